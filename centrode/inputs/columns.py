"""Finds the columns of numbers among a file's titles, headings, comments and notes."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Array
from centrode.inputs.cells import NUMBER, Row, read_rows
from centrode.inputs.choice import Choice
from centrode.inputs.headings import Heading, noted_unit, read_heading
from centrode.inputs.workbook import column_number
from centrode.wording import listing

_LARGEST_NUMBER = 1e9
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


@dataclass(frozen=True, eq=False)
class Column:
    """Its cells are only read when asked for, so that a gap in a column that is not used does no harm."""

    place: int
    heading: Heading
    rows: list[Row]
    marks: frozenset[str]
    """The decimal marks that the file uses beyond doubt."""
    noted_unit: str | None
    """The unit of length that a title gives for the whole file."""

    def __str__(self) -> str:
        return repr(self.heading.text) if self.heading.text else f"column {self.place + 1}"

    @cached_property
    def _cells(self) -> list[re.Match[str]]:
        cells = []
        for row in self.rows:
            text = row.cells[self.place] if self.place < len(row.cells) else ""
            if not (number := NUMBER.fullmatch(text)):
                found = f"{text[:40]!r} is not a number" if text else "the number is missing"
                found = f"the spreadsheet has the error {text[:12]}" if text.startswith("#") else found
                raise InputError(f"in {row}, column {self.place + 1}, {found}. Mend the row, or start it with #.")
            cells.append(number)
        return cells

    @cached_property
    def unit(self) -> str | None:
        """From the heading, or from the cells themselves, as in 12 mm."""
        unit = self.heading.unit
        for suffix, row in {cell["unit"]: row for cell, row in zip(self._cells, self.rows, strict=True)}.items():
            own = read_heading(f"({suffix})").unit if suffix else unit
            if unit not in (None, own):
                raise InputError(f"{row} is in {own}, but the rest of {self} is in {unit}. Use one unit.")
            unit = own
        return unit

    @cached_property
    def _digits(self) -> list[str]:
        """Each number with a point as its decimal mark, and no other mark."""
        texts = [cell["digits"].lower() for cell in self._cells]
        doubtful = {text[-4]: i for i, text in enumerate(texts) if _LIKE_THOUSANDS.fullmatch(text)}
        sure = {_decimal_mark(text) for text in texts} - {""}
        grouping = {mark for mark in doubtful if mark not in sure and (sure or len(doubtful) > 1)}
        for mark, index in doubtful.items():
            # 950 beside 1,050 may well be thousands, and so may any comma in a file whose other numbers have points.
            whole = [abs(float(text)) for text in texts if text.lstrip("+-").isdecimal() and float(text)]
            suspect = not sure and mark not in self.marks and ((whole and min(whole) >= 100) or self.marks)
            if (suspect and (mark == "," or whole)) or (mark in grouping and not _large(texts, mark)):
                raise InputError(
                    f"in {self.rows[index]}, the {mark!r} of {texts[index]} may mark decimals or thousands. "
                    "Save the numbers with one decimal mark and no thousands mark."
                )
        return [_plain_number(text, grouping) for text in texts]

    @cached_property
    def values(self) -> Array:
        numbers = np.array([float(text) for text in self._digits])
        if self.has_minutes:
            seconds = [60 * int(cell["minutes"] or 0) + int(cell["seconds"] or 0) for cell in self._cells]
            numbers += np.copysign(seconds, numbers) / 3600
        if abs(numbers).max() > _LARGEST_NUMBER:
            raise InputError(f"{self.rows[abs(numbers).argmax()]} has a number over the limit of {_LARGEST_NUMBER:g}.")
        return numbers

    @property
    def has_minutes(self) -> bool:
        """Whether it holds angles such as 12°30'."""
        return any(cell["minutes"] for cell in self._cells)

    @property
    def written_decimals(self) -> int:
        """The decimals that every number is written with, zeros included."""
        return min(0 if "e" in text else len(text.partition(".")[2]) for text in self._digits)

    @property
    def counts_rows(self) -> bool:
        if self.heading.quantity or self.heading.unit:
            return self.heading.quantity == "index"
        texts = [row.cells[self.place] if self.place < len(row.cells) else "" for row in self.rows]
        return texts[0] in ("0", "1") and texts == [str(int(texts[0]) + k) for k in range(len(texts))]


def _decimal_mark(text: str) -> str:
    """The decimal mark of a number, or nothing if it has none or it could be a thousands mark."""
    mark = text[max(text.rfind("."), text.rfind(","))]
    return mark if mark in ".," and text.count(mark) == 1 and not _LIKE_THOUSANDS.fullmatch(text) else ""


def _large(texts: list[str], mark: str) -> bool:
    """Whether a column has other numbers near a thousand, which makes 1,050 one of them."""
    others = (text for text in texts if not (_LIKE_THOUSANDS.fullmatch(text) and mark in text))
    return any(abs(float(_plain_number(text, set()))) >= 500 for text in others)


def _plain_number(text: str, grouping: set[str]) -> str:
    mark = text[-4] if _LIKE_THOUSANDS.fullmatch(text) and text[-4] not in grouping else _decimal_mark(text)
    return re.sub("[ ',.]", lambda found: "." if found[0] == mark else "", text)


def read_columns(data: bytes, choice: Choice) -> list[Column]:
    """The two columns that are chosen, or else all that hold numbers, but for one that only counts the rows."""
    rows = read_rows(data, choice.sheet)
    numeric = [tuple(row.numeric) for row in rows]
    patterns = Counter(places for places in numeric if len(places) > 1)
    if not patterns:
        found = f"It begins with {rows[0]}." if rows else "It is empty."
        raise InputError(f"the file has no rows of two numbers. {found}")
    places = patterns.most_common(1)[0][0]
    if choice.columns:  # A column that is asked for may be shorter than the others.
        places = tuple(sorted({place for found, count in patterns.items() if count > 2 for place in found} | {*places}))
    full = [i for i, found in enumerate(numeric) if len(set(found) & set(places)) > 1]
    first, last = _with_damaged_ends(rows, full[0], full[-1], places)
    above = [_regrouped(row, places[-1] + 1) for row in rows[:first]]
    header = _header(above, places)
    repeats = [row.cells for row in rows[:first][-3:]]
    body = [row for row in rows[first : last + 1] if not row.is_comment and row.cells not in repeats]
    _require_even_rows(rows[first : last + 1], numeric[first : last + 1], places, header, above[-3:])
    marks = frozenset(_decimal_mark(cell) for row in body[:500] for cell in row.cells if NUMBER.fullmatch(cell)) - {""}
    unit = noted_unit(" ".join(cell for row in rows[:first] for cell in row.cells))
    columns = [Column(place, read_heading(header.get(place, "")), body, marks, unit) for place in places]
    if choice.columns:
        return _without_blank_ends([_named(columns, name) for name in choice.columns])
    return columns[1:] if len(columns) > 2 and columns[0].counts_rows else columns


def _named(columns: list[Column], name: str | int) -> Column:
    """By its heading, whole or without the unit; by its letter in a spreadsheet; or by its place from 1."""
    text = str(name).strip().casefold()
    place = name if isinstance(name, int) else column_number(name) if re.fullmatch("[A-Z]{1,2}", name) else 0
    headings = [column.heading.text.casefold() if isinstance(name, str) else "" for column in columns]
    for fits in (
        [heading == text for heading in headings],
        [bool(re.match(rf"{re.escape(text)}(?![^\W_])", heading)) for heading in headings],
        [column.place + 1 == place for column in columns],
    ):
        if sum(fits) == 1:
            return columns[fits.index(True)]
    known = listing(
        (f"{column.place + 1} {column.heading.text!r}".removesuffix(" ''") for column in columns[:30]), "or"
    )
    raise InputError(f"columns: {name!r} is not one column of numbers. Choose from {known}.")


def _without_blank_ends(pair: list[Column]) -> list[Column]:
    """Without the rows that only longer columns beside them reach into."""
    if pair[0] is pair[1]:
        raise InputError(f"columns names {pair[0]} twice.")
    rows = [row for row in pair[0].rows if any(any(row.cells[column.place :][:1]) for column in pair)]
    return [replace(column, rows=rows) for column in pair]


def _regrouped(row: Row, count: int) -> Row:
    """Where spaces part the columns, a heading may have spaces too: the words are grouped to give `count` of them."""
    if not row.spaced or len(row.cells) == count:
        return row
    groups = [""]
    for word in row.cells:
        groups[-1] = f"{groups[-1]} {word}".strip()
        if read_heading(word).quantity:
            groups.append("")
    for cells in (re.split(r"\s{2,}", row.spaced.strip()), groups[:-1] if not groups[-1] else [], row.spaced.split()):
        if len(cells) == count:
            return row._replace(cells=cells)
    return row


def _with_damaged_ends(rows: list[Row], first: int, last: int, places: tuple[int, ...]) -> tuple[int, int]:
    """Takes in the rows next to the data that start like data, so that a slip there is not passed over as a title."""

    def damaged(row: Row) -> bool:
        start = row.cells[places[0]] if places[0] < len(row.cells) else ""
        if not row.is_comment and re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", start):
            return True
        if row.is_comment or re.match(r"\d+([-/.])\d+\1\d", start):  # The second is a date.
            return False
        if len(row.numeric) >= len(places) >= len(row.cells) - 1:  # All the numbers are there, behind a word.
            return True
        if places[-1] in row.numeric:
            return len(start) < 4 or bool(re.search("[0-9#]", start))
        worded = re.search(r"[^\W\d]{4}", " ".join(row.cells)) and places[0] not in row.numeric
        return bool(re.match(r"[-+(]?[.,]?[0-9]", start) and not worded)

    # A number alone above the data is a count of the rows, as many programs write.
    while first and damaged(rows[first - 1]) and rows[first - 1].cells != [str(last - first + 1)]:
        first -= 1
    while last + 1 < len(rows) and damaged(rows[last + 1]):
        last += 1
    return first, last


def _header(above: list[Row], places: tuple[int, ...]) -> dict[int, str]:
    """The names in the nearest row that has them, joined to a row of units under it."""
    header: dict[int, str] = {}
    for row in reversed(above):
        names = {place: row.cells[place] for place in places if place < len(row.cells) and row.cells[place]}
        headings = [read_heading(name) for name in names.values()]
        quantities = sum(heading.quantity is not None for heading in headings)
        has_units = any(heading.unit for heading in headings)
        is_prose = (
            row.is_comment and quantities < 2 and (len(row.cells) > places[-1] + 1 or not (quantities or has_units))
        )
        # Above a row that is already taken, only one that plainly names the columns is more than a title.
        wanted = quantities > 1 or (len(names) > 1 and not header) or (has_units and not quantities and not header)
        if (wanted or (quantities and len(names) > 1 and _only_units(header))) and not is_prose:
            header = {place: f"{names.get(place, '')} {header.get(place, '')}".strip() for place in places}
            if quantities:
                break
    return header


def _only_units(header: dict[int, str]) -> bool:
    return any(read_heading(name).unit for name in header.values())


def _require_even_rows(
    rows: list[Row], numeric: list[tuple[int, ...]], places: tuple[int, ...], header: dict[int, str], above: list[Row]
) -> None:
    """A number more than the other rows have, or than the header names, is most often half of a decimal."""
    last = places[-1]
    has_heading = bool(header) and any(len(row.cells) > last + 1 for row in above)
    for row, found in zip(rows, numeric, strict=True):
        unnamed = header and not header[last] and last in found and len(places) > 2
        is_halved = last + 1 in found and row.cells[last + 1].isdecimal() and not re.search("[.,]", row.cells[last])
        if unnamed or (is_halved and not (has_heading and row is rows[0])):
            raise InputError(
                f"{row} has more numbers than the table has columns. "
                "If commas mark the decimals, separate the columns with semicolons."
            )
