"""What stands round the entities of a DXF file: the header, the tables, the blocks and the objects.

A DXF file is a list of *tags*, each a group code on one line and its value on the next. A *record* is the tags of one
entity, table entry or object. R2000 also gives each record its owner's handle and the names of its subclasses.

This is written without ezdxf, whose import took a quarter of a whole command and whose writer took five sixths of an
export. The tests read every form back with it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count

DECIMALS = 10

_TABLES = ("VPORT", "LTYPE", "LAYER", "STYLE", "VIEW", "UCS", "APPID", "DIMSTYLE", "BLOCK_RECORD")
_ENTRY_SUBCLASSES = {
    "VPORT": "Viewport",
    "LTYPE": "Linetype",
    "LAYER": "Layer",
    "STYLE": "TextStyle",
    "APPID": "RegApp",
    "DIMSTYLE": "DimStyle",
    "BLOCK_RECORD": "Block",
}
# The records that others point to have the same handle in every file.
_OBJECTS = ("root", "groups", "layouts", "Model", "Layout1", "plot styles", "Normal", "multiline styles", "Standard")
_HANDLES = {name: f"{i:X}" for i, name in enumerate([*_TABLES, *_OBJECTS, "*Model_Space", "*Paper_Space"], 1)}
_MODEL_SPACE = _HANDLES["*Model_Space"]


def tags(values: Mapping[int, object]) -> str:
    """By group code. A complex number is a point in the plane z = 0, and takes the codes of y and z too."""
    lines = []
    for code, value in values.items():
        if isinstance(value, complex):
            lines.append(f"{code:3}\n{number(value.real)}\n{code + 10:3}\n{number(value.imag)}\n{code + 20:3}\n0.0\n")
        else:
            lines.append(f"{code:3}\n{number(value) if isinstance(value, float) else value}\n")
    return "".join(lines)


def number(value: float) -> str:
    """With no exponent and no negative zero, which some controllers misread."""
    text = f"{value:z.{DECIMALS}f}".rstrip("0")
    return text + "0" if text[-1] == "." else text


class Document:
    """Collects the layers, blocks and entities of one file. Lengths are in the file's own unit."""

    def __init__(self, *, r12: bool, metric: bool) -> None:
        self.r12, self.metric = r12, metric
        self.layers = {"0": 7, "Defpoints": 7}
        """Their colours. CAD programs never print the second, on which dimensions keep their points."""
        self.entities: list[str] = []
        self._numbers = count(len(_HANDLES) + 1)
        self._blocks: dict[str, tuple[str, Sequence[str]]] = {}

    def new_handle(self) -> str:
        return f"{next(self._numbers):X}"

    def entity(self, kind: str, layer: str, subclasses: Mapping[str, str], *, owner: str = _MODEL_SPACE) -> str:
        """A record with a new handle. The `subclasses` are their tags by name."""
        return self._record(kind, self.new_handle(), owner, {"AcDbEntity": f"  8\n{layer}\n", **subclasses})

    def subclass(self, name: str) -> str:
        return "" if self.r12 else f"100\n{name}\n"

    def add_dimension_block(self, handle: str, entities: Sequence[str]) -> str:
        """The picture of one dimension, of entities whose owner is `handle`. Returns its name."""
        name = f"*D{len(self._blocks) + 1}"
        self._blocks[name] = handle, entities
        return name

    def text(self, low: complex, high: complex) -> str:
        """The whole file, for a drawing between these two corners."""
        spaces = {name: (_HANDLES[name], ()) for name in ("*Model_Space", "*Paper_Space") if not self.r12}
        blocks = spaces | self._blocks
        sections = {
            "CLASSES": _CLASSES,
            "TABLES": self._tables(blocks, low, high),
            "BLOCKS": "".join(self._block(name, *block) for name, block in blocks.items()),
            "ENTITIES": "".join(self.entities),
            "OBJECTS": _objects() + _layout("Model", "*Model_Space", 0, low, high),
        }
        if self.r12:
            del sections["CLASSES"], sections["OBJECTS"]
        # The header is made last, because it holds the first handle that is still free.
        sections = {"HEADER": self._header(low, high), **sections}
        texts = [f"  0\nSECTION\n  2\n{name}\n{body}  0\nENDSEC\n" for name, body in sections.items()]
        return "".join([*texts, "  0\nEOF\n"])

    def _record(self, kind: str, handle: str, owner: str, subclasses: Mapping[str, str]) -> str:
        head = f"  0\n{kind}\n{105 if kind == 'DIMSTYLE' else 5:3}\n{handle}\n"
        if self.r12:
            return head + "".join(subclasses.values())
        return f"{head}330\n{owner}\n" + "".join([f"100\n{name}\n{body}" for name, body in subclasses.items()])

    def _header(self, low: complex, high: complex) -> str:
        variables: dict[str, dict[int, object]] = {
            "ACADVER": {1: "AC1009" if self.r12 else "AC1015"},
            "DWGCODEPAGE": {3: "ANSI_1252"},
            "INSBASE": {10: 0j},
            "EXTMIN": {10: low},
            "EXTMAX": {10: high},
            "LIMMIN": {10: low.real, 20: low.imag},
            "LIMMAX": {10: high.real, 20: high.imag},
            "LUNITS": {70: 2},  # Decimal.
            "LUPREC": {70: 4},
        }
        if self.r12:
            variables["HANDLING"] = {70: 1}
        else:
            variables |= {"MEASUREMENT": {70: int(self.metric)}, "INSUNITS": {70: 4 if self.metric else 1}}
            variables |= {"EXTNAMES": {290: 1}, "PSTYLEMODE": {290: 1}}  # Long layer names; plot styles by colour.
        variables["HANDSEED"] = {5: self.new_handle()}
        return "".join(f"  9\n${name}\n{tags(value)}" for name, value in variables.items())

    def _tables(self, blocks: Mapping[str, tuple[str, Sequence[str]]], low: complex, high: complex) -> str:
        entries = {
            "VPORT": {"*Active": _viewport(low, high)},
            "LTYPE": dict.fromkeys(["Continuous"] if self.r12 else ["ByBlock", "ByLayer", "Continuous"], _SOLID_LINE),
            "LAYER": {name: self._layer(name, color) for name, color in self.layers.items()},
            "STYLE": {"Standard": _TEXT_STYLE},
            "APPID": {"ACAD": tags({70: 0})},
            "DIMSTYLE": {"Standard": _DIMENSION_STYLE},
        }
        tables = [
            self._table(kind, [(name, self.new_handle(), body) for name, body in entries.get(kind, {}).items()])
            for kind in _TABLES[:-1]
        ]
        if not self.r12:
            layouts = {"*Model_Space": _HANDLES["Model"], "*Paper_Space": _HANDLES["Layout1"]}
            records = [(name, handle, tags({340: layouts.get(name, 0)})) for name, (handle, _) in blocks.items()]
            tables.append(self._table("BLOCK_RECORD", records))
        return "".join(tables)

    def _table(self, kind: str, entries: Sequence[tuple[str, str, str]]) -> str:
        """Each entry is its name, its handle and its other tags."""
        lines = [f"  0\nTABLE\n  2\n{kind}\n"]
        if not self.r12:
            lines.append(f"  5\n{_HANDLES[kind]}\n330\n0\n100\nAcDbSymbolTable\n")
        lines.append(f" 70\n{len(entries)}\n")
        if kind == "DIMSTYLE":
            lines.append(self.subclass("AcDbDimStyleTable"))
        for name, handle, body in entries:
            subclasses = {
                "AcDbSymbolTableRecord": "",
                f"AcDb{_ENTRY_SUBCLASSES[kind]}TableRecord": f"  2\n{name}\n{body}",
            }
            lines.append(self._record(kind, handle, _HANDLES[kind], subclasses))
        return "".join([*lines, "  0\nENDTAB\n"])

    def _layer(self, name: str, color: int) -> str:
        plotting = {290: int(name != "Defpoints"), 370: -3, 390: _HANDLES["Normal"]}
        return tags({70: 0, 62: color, 6: "Continuous", **({} if self.r12 else plotting)})

    def _block(self, name: str, handle: str, entities: Sequence[str]) -> str:
        anonymous = int(name in self._blocks)
        begin = {"AcDbBlockBegin": tags({2: name, 70: anonymous, 10: 0j, 3: name, 1: ""})}
        first = self.entity("BLOCK", "0", begin, owner=handle)
        return "".join([first, *entities, self.entity("ENDBLK", "0", {"AcDbBlockEnd": ""}, owner=handle)])


_SOLID_LINE = tags({70: 0, 3: "", 72: 65, 73: 0, 40: 0.0})
_TEXT_STYLE = tags({70: 0, 40: 0.0, 41: 1.0, 50: 0.0, 71: 0, 42: 2.5, 3: "txt", 4: ""})
# The usual metric sizes for lettering of 2.5 mm, with the text along the line and above it.
_DIMENSION_STYLE = tags(
    {70: 0, 40: 1.0, 41: 2.5, 42: 0.625, 43: 3.75, 44: 1.25, 140: 2.5, 141: 2.5, 144: 1.0, 147: 0.625}
    | {73: 0, 74: 0, 77: 1, 78: 8, 172: 1}
)
_CLASSES = "".join(
    tags({0: "CLASS", 1: kind, 2: name, 3: "ObjectDBX Classes", 90: 0, 280: 0, 281: 0})
    for kind, name in (
        ("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault"),
        ("ACDBPLACEHOLDER", "AcDbPlaceHolder"),
        ("LAYOUT", "AcDbLayout"),
    )
)
_WINDOW = tags({70: 0, 10: 0.0, 20: 0.0, 11: 1.0, 21: 1.0})
_GRID_AND_DIRECTION = tags({13: 0.0, 23: 0.0, 14: 0.5, 24: 0.5, 15: 0.5, 25: 0.5, 16: 0.0, 26: 0.0, 36: 1.0, 17: 0j})
_LENS_AND_MODES = tags(
    {41: 1.34, 42: 50.0, 43: 0.0, 44: 0.0, 50: 0.0, 51: 0.0, 71: 0, 72: 1000, 73: 1, 74: 3, 75: 0, 76: 0, 77: 0, 78: 0}
)
# A page of A3 with its margins, plotted at full size.
_PAPER = tags({1: "", 4: "A3", 6: "", 40: 7.5, 41: 20.0, 42: 7.5, 43: 20.0, 44: 420.0, 45: 297.0})
_PLOT_WINDOW = tags({46: 0.0, 47: 0.0, 48: 0.0, 49: 0.0, 140: 0.0, 141: 0.0, 142: 1.0, 143: 1.0})
_PLOT_SCALE = tags({72: 1, 73: 0, 74: 5, 7: "", 75: 16, 147: 1.0, 148: 0.0, 149: 0.0})


def _viewport(low: complex, high: complex) -> str:
    """A view from above that shows the whole drawing."""
    middle, height = (low + high) / 2, abs(high - low) or 1.0
    return (
        _WINDOW + tags({12: middle.real, 22: middle.imag}) + _GRID_AND_DIRECTION + tags({40: height}) + _LENS_AND_MODES
    )


@cache
def _objects() -> str:
    """All but the layout of the model, which holds the extents."""
    root = {
        "ACAD_GROUP": "groups",
        "ACAD_LAYOUT": "layouts",
        "ACAD_MLINESTYLE": "multiline styles",
        "ACAD_PLOTSTYLENAME": "plot styles",
    }
    multiline = tags({100: "AcDbMlineStyle", 2: "Standard", 70: 0, 3: "", 62: 256, 51: 90.0, 52: 90.0, 71: 2})
    strands = [tags({49: offset, 62: 256, 6: "BYLAYER"}) for offset in (0.5, -0.5)]
    return "".join(
        [
            _dictionary("root", root),
            _dictionary("groups", {}),
            _dictionary("layouts", {"Layout1": "Layout1", "Model": "Model"}),
            _dictionary("multiline styles", {"Standard": "Standard"}),
            _dictionary("plot styles", {"Normal": "Normal"}, kind="ACDBDICTIONARYWDFLT"),
            tags({100: "AcDbDictionaryWithDefault", 340: _HANDLES["Normal"]}),
            _object("ACDBPLACEHOLDER", "Normal", "plot styles"),
            _object("MLINESTYLE", "Standard", "multiline styles") + multiline + "".join(strands),
            _layout("Layout1", "*Paper_Space", 1, 0j, 420 + 297j),
        ]
    )


def _object(kind: str, name: str, owner: str) -> str:
    return tags({0: kind, 5: _HANDLES[name], 330: 0 if name == owner else _HANDLES[owner]})


def _dictionary(name: str, entries: Mapping[str, str], *, kind: str = "DICTIONARY") -> str:
    listed = "".join(tags({3: key, 350: _HANDLES[entry]}) for key, entry in entries.items())
    return _object(kind, name, "root") + tags({100: "AcDbDictionary", 281: 1}) + listed


def _layout(name: str, block: str, tab: int, low: complex, high: complex) -> str:
    plotting = tags({100: "AcDbPlotSettings"}) + _PAPER + _PLOT_WINDOW + tags({70: 0 if tab else 1024}) + _PLOT_SCALE
    limits = {10: 0.0, 20: 0.0, 11: 420.0, 21: 297.0, 12: 0j, 14: low, 15: high}
    axes = {146: 0.0, 13: 0j, 16: 1 + 0j, 17: 1j, 76: 1}
    layout = tags({100: "AcDbLayout", 1: name, 70: 1, 71: tab, **limits, **axes, 330: _HANDLES[block]})
    return _object("LAYOUT", name, "layouts") + plotting + layout
