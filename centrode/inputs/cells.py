"""Splits a text file or a workbook into rows of cells, and tells which cells are numbers."""

from __future__ import annotations

import csv
import re
import unicodedata
from typing import NamedTuple

from centrode.errors import InputError
from centrode.inputs.text import decoded
from centrode.inputs.workbook import MOST_CELLS, is_workbook, read_sheets

MOST_ROWS = 200_000
_LONGEST_LINE = 2_000

NUMBER = re.compile(
    r"""(?P<digits>[-+]?(?:
            [0-9]+(?:[.,][0-9]+|\.)? | [.,][0-9]+
            | [1-9][0-9]{0,2}(?P<group>[ ',.])[0-9]{3}(?:(?P=group)[0-9]{3})*(?:(?!(?P=group))[.,][0-9]+)?
        )(?:e[-+]?[0-9]+)?)
        \ ?(?P<unit>°|deg|rad|mm|cm|in|")?
        (?:(?<=[0-9]°)\ ?(?P<minutes>[0-5]?[0-9])(?:'\ ?(?P<seconds>[0-5]?[0-9])"?|')?)?""",
    re.VERBOSE | re.IGNORECASE,
)
_COMMENT = re.compile(r"""\s*"?(?!#[A-Z/0]+[!?]|#N/A|###+\s*[;,\t])(?:#|//|%|!)+""")
# In order of trust: a comma may also be a decimal mark, and a space may also group thousands.
_SEPARATORS = (";", "\t", "|", " ", ",")
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("\u200b\u200e\u200f\u2060", "") | dict.fromkeys("’′", "'")
)


class Row(NamedTuple):
    number: int
    """As the user's editor or spreadsheet counts."""
    cells: list[str]
    is_comment: bool = False
    spaced: str = ""
    """The line itself, if only spaces part its cells."""

    @property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        return [] if self.is_comment else [i for i, cell in enumerate(self.cells) if NUMBER.fullmatch(cell)]

    def __str__(self) -> str:
        return f"row {self.number} ({' | '.join(self.cells)[:60]})"


def read_rows(data: bytes, sheet: str | int | None) -> list[Row]:
    """The rows that are not empty."""
    if is_workbook(data):
        return _workbook_rows(data, sheet)
    if sheet is not None:
        raise InputError("this is no workbook, so it has no sheets. Leave sheet out.")
    return _text_rows(decoded(data)[0])


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).translate(_SIGNS)


def _require_few_rows(count: int) -> None:
    if count > MOST_ROWS + 100:
        raise InputError(f"the file has {count:,} rows; the limit is {MOST_ROWS:,}.")


def _text_rows(text: str) -> list[Row]:
    lines = [(number, line) for number, line in enumerate(_plain(text).split("\n"), 1) if line.strip()]
    lines = _one_pair_a_line(lines)
    _require_few_rows(len(lines))
    for number, line in lines:
        if len(line) > _LONGEST_LINE:
            raise InputError(f"row {number} has {len(line):,} characters; the limit is {_LONGEST_LINE:,}.")
    sample = lines[:: len(lines) // 200 + 1]
    separator = max(_SEPARATORS, key=lambda mark: sum(len(_split(*line, mark).numeric) > 1 for line in sample))
    if sum(len(line.split(separator.strip(" ") or None)) for _, line in lines) > MOST_CELLS:
        raise InputError(f"the file has more than the limit of {MOST_CELLS:,} cells. Keep only the columns needed.")
    return [row for line in lines if (row := _split(*line, separator)).cells]


def _one_pair_a_line(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Breaks up pairs that all stand on one line, as in `0 1, 2 3, 4 5` or `[[0, 1], [2, 3], [4, 5]]`."""
    data = [i for i, (_, line) in enumerate(lines[:20]) if not _COMMENT.match(line) and re.search(r"\d\W+\d", line)]
    if len(data) != 1 or len(lines) > 20:
        return lines
    number, line = lines[data[0]]
    parts = re.split(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)", line)
    numbers, marks = parts[1::2], [mark.strip() for mark in parts[2:-1:2]]
    is_regular = len(set(marks[::2])) == len(set(marks[1::2])) == 1 and not re.search(r"\w", "".join(marks))
    if len(numbers) < 6 or len(numbers) % 2 or not is_regular:
        return lines
    pairs = [(number, f"{x};{y}") for x, y in zip(numbers[::2], numbers[1::2], strict=True)]
    return [*((at, re.sub(r"[,\t]", ";", text)) for at, text in lines[: data[0]]), *pairs]


def _split(number: int, line: str, separator: str) -> Row:
    comment = _COMMENT.match(line)
    if comment and line[comment.end() :].startswith(separator) and separator != " ":
        line, is_comment = "no" + line[comment.end() :], True  # A column of row numbers, headed "#".
    else:
        line, is_comment = line[comment.end() :] if comment else re.sub(r"\s(#|//)\s.*", "", line), bool(comment)
    if (bare := line.strip(" ,")).startswith(("(", "[")) and re.fullmatch(r".[-+0-9.,; e]+[)\]]", bare):
        line = bare[1:-1]
    if separator == " ":
        cells = _words(line)
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return _row(number, cells, is_comment=is_comment, spaced=line if separator == " " else "")


def _words(line: str) -> list[str]:
    """Splits at spaces, but keeps a unit with the number or the name before it."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+', line):
        if cells and re.fullmatch(r"[(\[/].*|°|deg(rees)?|rad(ians)?|[mc]m|in(ch|ches)?|мм|рад|град", word.lower()):
            cells[-1] += f" {word}"
        else:
            cells.append(word[1:-1] if word[0] == word[-1] == '"' else word)
    return cells


def _row(number: int, cells: list[str], *, is_comment: bool = False, spaced: str = "") -> Row:
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells, is_comment, spaced)


def _workbook_rows(data: bytes, sheet: str | int | None) -> list[Row]:
    """The rows of the chosen sheet, or of the one visible sheet that holds a table."""
    sheets = {}
    for name, table in read_sheets(data, sheet).items():
        _require_few_rows(len(table))
        rows = [_row(number, [_plain(cell) for cell in cells]) for number, cells in enumerate(table, 1)]
        sheets[name] = [row._replace(is_comment=bool(_COMMENT.match(row.cells[0]))) for row in rows if row.cells]
    tables = {name: rows for name, rows in sheets.items() if sum(len(row.numeric) > 1 for row in rows[:200]) > 2}
    if len(tables) > 1:
        names = ", ".join(map(repr, tables))
        raise InputError(f'several sheets hold a table: {names}. Name one, as in sheet = "{next(iter(tables))}".')
    return next(iter((tables or sheets).values()), [])
