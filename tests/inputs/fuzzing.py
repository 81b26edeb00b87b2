"""Random inputs for every reader, sound and damaged, and what each reader must make of them.

A sound input must give the values that were written. A damaged one must be read to a finite curve, or refused with
one of Centrode's own errors.
"""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import ezdxf
import numpy as np

import centrode
from centrode.errors import CentrodeError
from centrode.geometry.jet import values
from centrode.inputs.formula import Formula, require_finite
from centrode.inputs.outline_file import read_outline
from centrode.inputs.table import read_table
from tests.inputs.saving import damaged, workbook
from tests.reading import SAMPLES

TURN = np.linspace(0, math.tau, 73)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]
WORDS = 'x φ 2 0 0.5 0,5 1e9 1e-300 pi e sin tg ln sqrt abs max pow atan2 ( ( ) ) [ | + - * / ^ ² √ ° , ; = . " ½ ٣ ∞'
ODD_NUMBERS = ["0", "-0", "1e-300", "1e300", "1e999", "-1", "999999999", "1e9", "0.0000001", "nan", "inf", "1,000", ""]
ODD_VALUES = [*ODD_NUMBERS, '""', '"\\u0000"', "true", "[]", "[[]]", "[1]", "{}", "[{}]", "{ a = 1 }", "1979-05-27"]


class Reader(NamedTuple):
    draw: Callable
    """From a `random.Random` to the bytes of a sound input, and the values that it must give, if they are known."""
    read: Callable[[Path], np.ndarray]
    within: float = 0.0


def wave(chance):
    """A radius with no symmetry."""
    size, first, second = chance.uniform(20, 90), chance.uniform(0.02, 0.2), chance.uniform(0.01, 0.05)
    return lambda phi: size * (1 + first * np.cos(phi - 1) + second * np.sin(3 * phi))


def angles(chance):
    count = chance.choice([36, 72, 120])
    even = np.arange(count) * 360 / count
    return even + np.array([chance.choice([-0.5, 0, 0.5]) for _ in even]) * chance.choice([0, 1])


def saved(chance, headings, rows):
    """The rows as some program might save them."""
    separator, mark = chance.choice([(",", "."), (", ", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")])
    lines = [separator.join(f"{number:.4f}".replace(".", mark) for number in row) for row in rows]
    lines.insert(chance.randrange(len(lines)), chance.choice(["", "# measured again"]))
    above = [*chance.choice([[], ["Wheel 12", ""]]), *chance.choice([[], [separator.join(headings)]])]
    return chance.choice(["\n", "\r\n", "\r"]).join([*above, *lines]).encode(chance.choice(ENCODINGS))


def draw_formula(chance):
    """As it might be typed, beside the same thing in numpy."""

    def term(depth):
        number = round(chance.uniform(0.1, 9), 2)
        if not depth:
            return chance.choice([("φ", TURN), (f"{number}", number + 0 * TURN), (f"({number}φ)", number * TURN)])
        (a, x), (b, y) = term(depth - 1), term(chance.randrange(depth))
        forms = {
            f"({a} + {b})": x + y,
            f"({a} − {b})": x - y,
            f"({a}·{b})": x * y,
            f"({a}/(2 + Cos({b})))": x / (2 + np.cos(y)),
            f"(sin({a})^2)": np.sin(x) ** 2,
            f"ln(1 + ({a})²)": np.log(1 + x**2),
            f"tg(sin({a}))": np.tan(np.sin(x)),
            f"({number}cos(π*{a}))": number * np.cos(math.pi * x),
        }
        return chance.choice(list(forms.items()))

    text, truth = term(chance.randrange(4))
    return text.replace("φ", chance.choice(["φ", "phi", "theta", "PHI"])).encode(), truth


def read_formula(file):
    formula = Formula(file.read_text("utf-8", "replace"))
    require_finite(formula, 0, math.tau, "radius")
    return values(formula, TURN)


def draw_table(chance):
    radius, at = wave(chance), angles(chance)
    return saved(chance, ["angle", "radius"], zip(at, radius(np.radians(at)), strict=True)), radius(TURN)


def draw_workbook(chance):
    radius, at = wave(chance), angles(chance)
    rows = [["angle", "radius"], *zip(at.tolist(), radius(np.radians(at)).round(4).tolist(), strict=True)]
    return workbook(io.BytesIO(), rows).getvalue(), radius(TURN)


def read_law(file):
    return values(read_table(file, key="table").fit(period=math.tau).law, TURN)


def draw_points(chance):
    radius, at = wave(chance), np.radians(angles(chance))[:: chance.choice([1, -1])]
    points = radius(at) * np.exp(1j * at)
    return saved(chance, ["x", "y"], zip(points.real, points.imag, strict=True)), radius(TURN)


def draw_dxf(chance):
    """A slot of loose lines and arcs, a polyline, an ellipse or a spline, perhaps in a mirrored block."""
    document = ezdxf.new(chance.choice(["R2000", "R2018"]), units=4)
    space = document.blocks.new("shape") if chance.random() < 0.3 else document.modelspace()
    if space is not document.modelspace():
        document.modelspace().add_blockref("shape", (0, 0), {"xscale": -1, "rotation": chance.uniform(0, 360)})
    form, a, b = chance.randrange(4), chance.uniform(5, 30), chance.uniform(10, 30)
    if form == 0:
        for side in (1, -1):
            space.add_line((-a, side * b), (a, side * b))
            space.add_arc((side * a, 0), b, -90 * side, 90 * side)
    elif form == 1:
        space.add_lwpolyline([(-a, -b, 0), (a, -b, 1), (a, b, 0), (-a, b, 1)], "xyb", close=True)
    else:
        ellipse = space.add_ellipse((0, 0), (a + b, 0), b / (a + b))
        if form == 3:
            ellipse.to_spline()
    if chance.random() < 0.5:
        space.add_circle((1, 1), 2)
        space.add_line((-2 * a, 0), (2 * a, 0))
        space.add_text("part")
        document.modelspace().add_lwpolyline([(-99, -99), (99, -99), (99, 99), (-99, 99)], close=True)
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode(), None


def draw_svg(chance):
    """A circle about the origin, drawn in one of five ways, perhaps cloned, turned and mirrored, or with a hole."""
    radius, scale = round(chance.uniform(10, 40), 2), chance.choice([0.5, 1.0, 2.0])
    r, handle = radius / scale, radius / scale * 4 / 3 * math.tan(math.pi / 32)
    corners = np.exp(1j * np.linspace(0, math.tau, 17))
    cubics = np.column_stack([corners[:-1] * (r + 1j * handle), corners[1:] * (r - 1j * handle), corners[1:] * r])
    shape = chance.choice(
        [
            f'<circle r="{r}"/>',
            f'<ellipse rx="{r}" ry="{r}"/>',
            f'<rect x="{-r}" y="{-r}" width="{2 * r}" height="{2 * r}" rx="{r}"/>',
            f'<path d="m{r},0.0a{r},{r} 0.0 1 0 {-2 * r},0.0A{r} {r} 0.0 0 0 {r} 0.0z"/>',
            f'<path d="M{r},0.0C{" ".join(f"{p.real:.9f},{p.imag:.9f}" for p in cubics.flat)}Z"/>',
        ]
    )
    shape += chance.choice(["", '<path d="M1.0 1.0h2.0q1.0 1.0 0.0 2.0t-1.0 0.5z"/><text x="1.0">part</text>'])
    if chance.random() < 0.3:
        shape = f'<defs><g id="a" transform="translate(-3.0)">{shape}</g></defs><use href="#a" x="3.0"/>'
    placing = f"rotate({chance.uniform(0, 360):.2f}) scale({scale} {chance.choice([1, -1]) * scale})"
    page = 'xmlns="http://www.w3.org/2000/svg" width="10.0cm" height="100.0mm" viewBox="-50.0 -50.0 100.0 100.0"'
    return f'<svg {page}><g transform="{placing}">{shape}</g></svg>'.encode(chance.choice(ENCODINGS)), radius + 0 * TURN


def read_shape(file):
    """Both as a copier takes an outline and as a gear does."""
    outline = read_outline(file, key="outline", unit=1)
    assert np.isfinite(outline.chain()[0].lengths).all()
    return values(outline.polar(0j).law, TURN)


def draw_design(chance):
    text = chance.choice(sorted(SAMPLES.glob("*.toml"))).read_text("utf-8")
    return text.replace("\n", chance.choice(["\n", "\r\n"])).encode(chance.choice(ENCODINGS[:-1])), None


def read_design(file):
    design = centrode.load(file)
    assert design.in_mm().as_dict()["kind"] == design.kind
    return np.zeros(0)


READERS = {
    "formula": Reader(draw_formula, read_formula, 1e-8),
    "table": Reader(draw_table, read_law, 0.001),
    "workbook": Reader(draw_workbook, read_law, 0.001),
    "points": Reader(draw_points, read_shape, 0.001),
    "dxf": Reader(draw_dxf, read_shape),
    "svg": Reader(draw_svg, read_shape, 0.001),
    "design": Reader(draw_design, read_design),
}


def spoiled(name, data, chance):
    """Slips in the bytes, or a sound file that holds odd values, or for a formula its words in any order."""
    if name == "formula" and chance.random() < 0.6:
        return chance.choice(["", " "]).join(chance.choices(WORDS.split(), k=chance.randint(1, 9))).encode()
    if name == "workbook" and chance.random() < 0.8:
        return _with_spoiled_sheet(data, chance)
    if name == "dxf" and chance.random() < 0.8:
        head, mark, rest = data.partition(b"BLOCKS" if b"INSERT\n" in data else b"ENTITIES")
        body, end, tail = rest.partition(b"OBJECTS")
        return head + mark + _with_odd_values(body, ODD_NUMBERS, chance) + end + tail
    if chance.random() < 0.5:
        return damaged(data, chance)
    return _with_odd_values(data, ODD_VALUES if name == "design" else ODD_NUMBERS, chance)


def _with_odd_values(data, odd, chance):
    for _ in range(chance.randint(1, 3)):
        if found := list(
            re.finditer(rb'(?<== )"[^"\n]*"|-?[0-9]+\.[0-9]+|(?<=[=\[,] )[0-9]+|(?<=\n)[0-9]+(?=\n)', data)
        ):
            start, end = chance.choice(found).span()
            data = data[:start] + chance.choice([*map(str.encode, odd), chance.choice(found)[0]]) + data[end:]
    return data


def _with_spoiled_sheet(data, chance):
    """Inside the archive, since damage from outside only breaks its checksums."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        for entry in old.namelist():
            new.writestr(entry, spoiled("table", old.read(entry), chance) if "sheets/" in entry else old.read(entry))
    return stream.getvalue()


def outcome(name, file, truth=None, *, sound=False):
    """Whether the file is "read" or "refused". Any exception is a fault."""
    reader = READERS[name]
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            found = reader.read(file)
        except CentrodeError:
            if sound:
                raise
            return "refused"
    assert np.isfinite(found).all(), "read to values that are not finite"
    if sound and truth is not None:
        assert np.allclose(found, truth, rtol=1e-9, atol=reader.within), f"misread by {abs(found - truth).max():.3g}"
    return "read"
