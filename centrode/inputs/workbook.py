"""The cells of a spreadsheet, as text."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from centrode.errors import InputError
from centrode.inputs.choice import number_text

MOST_CELLS = 2_000_000
_LARGEST_UNPACKED_MB = 100
# A cell that holds something, with its attributes. One that is only coloured is empty.
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*+)(?<!/)>(?!\s*</)")
_PLACE = re.compile(rb"""\br=["']([A-Za-z]+)([0-9]+)["']""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, wanted: str | int | None) -> dict[str, list[list[str]]]:
    """The visible sheets by name, or just the one that is `wanted`, by its name or its place from 1."""
    try:
        return dict(_sheets(data, wanted))
    except InputError:
        raise
    except BaseException as error:  # The reader is compiled, and its panics are not ordinary exceptions.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"the workbook cannot be read ({str(error)[:80]}). Save it again, or as CSV.") from error


def _sheets(data: bytes, wanted: str | int | None) -> Iterator[tuple[str, list[list[str]]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = _sheet_parts(data) if data.startswith(b"PK") else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        named = [sheet.name for sheet in sheets if sheet.name.strip().casefold() == str(wanted).strip().casefold()]
        placed = names[wanted - 1 : wanted] if isinstance(wanted, int) else []
        if not (placed or named):
            raise InputError(f"there is no sheet = {wanted!r}. The workbook has {', '.join(map(repr, names))}.")
        names = placed or named
    for name in names:
        errors = _error_cells(parts.get(name, b""))
        table = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = [[number_text(cell) if isinstance(cell, float) else str(cell) for cell in cells] for cells in table]
        for row, column, text in errors:
            rows += [[] for _ in range(row - len(rows))]
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = text
        yield name, rows


def _sheet_parts(data: bytes) -> dict[str, bytes]:
    """The XML of each sheet of an Excel workbook, by name. Other archives give none."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_UNPACKED_MB * 1e6:
            raise InputError(f"the workbook unpacks to more than the limit of {_LARGEST_UNPACKED_MB} MB.")
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        return {
            sheet.get("name", ""): archive.read(posixpath.normpath(targets[value]).lstrip("/"))
            for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and targets.get(value, "/xl/") != "/xl/"
        }


def _error_cells(part: bytes) -> list[tuple[int, int, str]]:
    """The row, column and text of each cell such as #REF!, which the reader would give as empty.

    The reader also lays out a sheet's whole rectangle, so one far-off cell could take all the memory. That is refused.
    """
    errors, height, widest = [], 0, (0, b"")
    for cell in _FILLED_CELL.finditer(part):
        if place := _PLACE.search(cell[1]):
            height, widest = max(height, int(place[2])), max(widest, (len(place[1]), place[1].upper()))
            if b't="e"' in cell[1].replace(b"'", b'"'):
                text = re.search(rb"v>(#[^<]{1,20})<", part[cell.end() : cell.end() + 2000])
                errors.append((int(place[2]), column_number(place[1].decode()), text[1].decode() if text else "#N/A"))
    if height * column_number(widest[1].decode()) > MOST_CELLS:
        reach = f"column {widest[1].decode()} and row {height:,}"
        raise InputError(f"a sheet reaches {reach}; the limit is {MOST_CELLS:,} cells.")
    return errors


def column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters.upper())))
