"""Splits a text file or a workbook into rows of cells, and tells which cells are numbers."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from centrode.errors import InputError
from centrode.inputs.text import decoded

MOST_ROWS = 200_000
LARGEST_TABLE_MB = 20
_MOST_CELLS = 2_000_000
_LONGEST_LINE = 2_000
_LARGEST_UNPACKED_MB = 100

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

    @property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        return [] if self.is_comment else [i for i, cell in enumerate(self.cells) if NUMBER.fullmatch(cell)]

    def __str__(self) -> str:
        return f"row {self.number} ({' | '.join(self.cells)[:60]})"


def read_rows(data: bytes) -> list[Row]:
    """The rows that are not empty."""
    is_workbook = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return _workbook_rows(data) if is_workbook else _text_rows(decoded(data)[0])


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).translate(_SIGNS)


def _require_few_rows(count: int) -> None:
    if count > MOST_ROWS + 100:
        raise InputError(f"the file has {count:,} rows; the limit is {MOST_ROWS:,}.")


def _text_rows(text: str) -> list[Row]:
    lines = [(number, line) for number, line in enumerate(_plain(text).split("\n"), 1) if line.strip()]
    _require_few_rows(len(lines))
    for number, line in lines:
        if len(line) > _LONGEST_LINE:
            raise InputError(f"row {number} has {len(line):,} characters; the limit is {_LONGEST_LINE:,}.")
    sample = lines[:: len(lines) // 200 + 1]
    separator = max(_SEPARATORS, key=lambda mark: sum(len(_split(*line, mark).numeric) > 1 for line in sample))
    if sum(len(line.split(separator.strip(" ") or None)) for _, line in lines) > _MOST_CELLS:
        raise InputError(f"the file has more than the limit of {_MOST_CELLS:,} cells. Keep only the columns needed.")
    return [row for line in lines if (row := _split(*line, separator)).cells]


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
    return _row(number, cells, is_comment=is_comment)


def _words(line: str) -> list[str]:
    """Splits at spaces, but keeps a unit with the number or the name before it."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+', line):
        if cells and re.fullmatch(r"[(\[/].*|°|deg(rees)?|rad(ians)?|[mc]m|in(ch|ches)?|мм|рад|град", word.lower()):
            cells[-1] += f" {word}"
        else:
            cells.append(word[1:-1] if word[0] == word[-1] == '"' else word)
    return cells


def _row(number: int, cells: list[str], *, is_comment: bool = False) -> Row:
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells, is_comment)


def _workbook_rows(data: bytes) -> list[Row]:
    """The rows of the one visible sheet that holds a table."""
    try:
        sheets = dict(_sheets(data))
    except InputError:
        raise
    except BaseException as error:  # The reader is compiled, and its panics are not ordinary exceptions.
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise InputError(f"the workbook cannot be read ({str(error)[:80]}). Save it again, or as CSV.") from error
    tables = {name: rows for name, rows in sheets.items() if sum(len(row.numeric) > 1 for row in rows[:200]) > 2}
    if len(tables) > 1:
        names = ", ".join(map(repr, tables))
        raise InputError(f"several sheets hold a table: {names}. Hide or remove all but one.")
    return next(iter((tables or sheets).values()), [])


def _sheets(data: bytes) -> Iterator[tuple[str, list[Row]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(b"PK"):
        _require_small_archive(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
            table = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            _require_few_rows(len(table))
            rows = [_row(number, [_cell_text(cell) for cell in cells]) for number, cells in enumerate(table, 1)]
            yield sheet.name, [row._replace(is_comment=bool(_COMMENT.match(row.cells[0]))) for row in rows if row.cells]


def _cell_text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else _plain(str(cell))


def _require_small_archive(data: bytes) -> None:
    """The reader lays out a sheet's whole rectangle, so one far-off cell could take all the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_UNPACKED_MB * 1e6:
            raise InputError(f"the workbook unpacks to more than the limit of {_LARGEST_UNPACKED_MB} MB.")
        for name in archive.namelist():
            places = re.findall(rb"""\br=["']([A-Za-z]+)([0-9]+)["']""", archive.read(name))
            if "sheets/" in name and places:
                letters = max({column.upper() for column, _ in places}, key=lambda column: (len(column), column))
                width = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
                height = max(int(row) for _, row in places)
                if width * height > _MOST_CELLS:
                    reach = f"column {letters.decode()} and row {height:,}"
                    raise InputError(f"a sheet reaches {reach}; the limit is {_MOST_CELLS:,} cells.")
