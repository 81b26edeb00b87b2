"""Writes the files that the readers' tests read."""

import zipfile
from xml.sax.saxutils import escape

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


def workbook(path, *sheets, first_row=1, more=""):
    """A minimal XLSX file. Each sheet is a list of rows of numbers, text and None, and ends with the XML `more`."""

    def cell(place, value):
        if value == "#REF!":
            return f'<c r="{place}" t="e"><v>{value}</v></c>'
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'

    numbers = range(1, len(sheets) + 1)
    names = "".join(f'<sheet name="Sheet{i}" sheetId="{i}" r:id="r{i}"/>' for i in numbers)
    links = "".join(f'<Relationship Id="r{i}" Type="{LINKS}/worksheet" Target="worksheets/s{i}.xml"/>' for i in numbers)
    book = f'<Relationship Id="r" Type="{LINKS}/officeDocument" Target="xl/workbook.xml"/>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", f'<Relationships xmlns="{PACKAGE}">{book}</Relationships>')
        archive.writestr(
            "xl/workbook.xml", f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>{names}</sheets></workbook>'
        )
        archive.writestr("xl/_rels/workbook.xml.rels", f'<Relationships xmlns="{PACKAGE}">{links}</Relationships>')
        for i, rows in zip(numbers, sheets, strict=True):
            body = "".join(
                f'<row r="{r}">{"".join(cell(f"{chr(65 + c)}{r}", value) for c, value in enumerate(row))}</row>'
                for r, row in enumerate(rows, first_row)
            )
            archive.writestr(
                f"xl/worksheets/s{i}.xml", f'<worksheet xmlns="{MAIN}"><sheetData>{body}{more}</sheetData></worksheet>'
            )
    return path


def damaged(data, random):
    """The bytes with a few slips: parts dropped, doubled or replaced."""
    scraps = [b"", b",", b";", b'"', b"\n", b"-", b".", b"e99", b"nan", b"\x00", b"\xff", b" ", b"#", b"0", b"\t", b"("]
    for _ in range(random.randint(1, 4)):
        start, other = random.randrange(len(data) + 1), random.randrange(len(data) + 1)
        scrap = random.choice([*scraps, data[other : other + 30]])
        data = data[:start] + scrap + data[start + random.choice([0, 1, 1, 5, 40]) :]
    return data
