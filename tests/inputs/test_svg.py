"""SVG files, against shapes whose size, area and centre are known."""

import math

import numpy as np
import pytest
import shapely

from centrode.errors import InputError
from centrode.geometry.contour import Arc, Contour, coordinates
from centrode.inputs.choice import Choice
from centrode.inputs.outline_file import read_outline, read_strokes

pytestmark = pytest.mark.filterwarnings("ignore:.*was taken as the outline")

PAGE = 'width="100mm" height="80mm" viewBox="0 0 100 80"'
SPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)
TRIANGLE = '<path d="M10 10h30L10 70z"/>'


@pytest.fixture
def saved(tmp_path):
    def save(body, page=PAGE, *, before="", encoding="utf-8"):
        (tmp_path / "d.svg").write_text(f"{before}<svg {SPACES} {page}>{body}</svg>", encoding)
        return tmp_path / "d.svg"

    return save


def shape_of(file, **choice):
    chain = read_outline(file, key="outline", unit=1, choice=Choice(**choice)).chain()[0]
    assert chain.gaps.max() < 1e-6
    return shapely.Polygon(coordinates(chain.points(1e-5)))


SHAPES = {
    "rect": ('<rect x="10" y="20" width="40" height="30"/>', 1200, (30, 35)),
    "rounded rect": ('<rect width="40" height="30" rx="5"/>', 1200 - 25 * (4 - math.pi), (20, 15)),
    "circle": ('<circle cx="50%" cy="30" r="20"/>', 400 * math.pi, (50, 30)),
    "ellipse": ('<ellipse rx="30" ry="10" transform="translate(50 40) rotate(30)"/>', 300 * math.pi, (50, 40)),
    "polygon": ('<polygon points="10,10 40,10 10,70"/>', 900, (20, 30)),
    "filled polyline": ('<polyline points="10,10 40,10 10,70"/>', 900, (20, 30)),
    "cubics": ('<path d="M10,40C10,0 90,0 90,40S10,80 10,40Z"/>', 3840, (50, 40)),
    "parabola": ('<path d="m0 0q30 60 60 0z"/>', 1200, (30, 12)),
    "no handles": ('<path d="M0 0C0 0 60 0 60 0C60 0 0 30 0 30z"/>', 900, (20, 10)),
    "half disc": ('<path d="M0 0A30 30 0 0 0 60 0z"/>', 450 * math.pi, (30, 40 / math.pi)),
    "slanting arcs": (
        '<path d="M0 0a25 10 53.130102354 1 1 30 40a25 10 53.130102354 0 1-30-40"/>',
        250 * math.pi,
        (15, 20),
    ),
    "mirrored": (f'<g transform="matrix(-2 0 0 1 100 0)"><g transform="skewX(45)">{TRIANGLE}</g></g>', 1800, (0, 30)),
    "clone": ('<defs><path id="a" d="M10 10h30L10 70z"/></defs><use xlink:href="#a" x="5"/>', 900, (25, 30)),
    "symbol": (
        '<symbol id="a" viewBox="-5 -5 10 10"><circle r="5"/></symbol><use href="#a" x="10" width="40" height="40"/>',
        400 * math.pi,
        (30, 20),
    ),
    "loose lines": (
        '<g stroke="red"><line x1="10" y1="10" x2="40" y2="10"/><path d="M10 10V70L40 10"/></g>',
        900,
        (20, 30),
    ),
    "among what does not show": (
        '<marker><circle r="90"/></marker><circle r="91" class="off"/><circle r="92" visibility="hidden"/>'
        '<g style="display:none"><circle r="93"/></g><circle r="94" opacity="0"/><path d="M0 0h99v79H0z" fill="none"/>'
        f"<text>Heart</text>{TRIANGLE}<style>.off{{display:none}}</style>",
        900,
        (20, 30),
    ),
    "on a background": (f'<rect width="100%" height="100%" fill="white"/>{TRIANGLE}', 900, (20, 30)),
    "with a hole": ('<path d="M10 10h30L10 70zm5 5h4v4h-4z"/>', 900, (20, 30)),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes_keep_their_size_and_look_as_on_the_screen(saved, name):
    body, area, (x, y) = SHAPES[name]
    shape = shape_of(saved(body))
    assert shape.area == pytest.approx(area, rel=1e-5)
    assert shape.centroid.coords[0] == pytest.approx((x, -y), abs=1e-3)


@pytest.mark.parametrize(
    ("page", "width"),
    [
        ('width="4in" height="2in" viewBox="0 0 400 200"', 30 * 0.254),
        ('width="10cm" viewBox="-25 -25 50 50"', 60),
        ('width="200mm" height="80mm" viewBox="0 0 100 80"', 30),
        ('width="200mm" height="80mm" viewBox="0 0 100 80" preserveAspectRatio="none"', 60),
        ('width="72pt" height="72pt" viewBox="0,0,100,100"', 30 * 0.254),
    ],
)
def test_the_page_gives_the_unit(saved, page, width):
    left, _, right, _ = shape_of(saved(TRIANGLE, page, encoding="utf-16")).bounds
    assert (left, right - left) == pytest.approx((width / 3, width), rel=1e-12)


@pytest.mark.parametrize(
    ("page", "before", "per_inch"),
    [
        ('viewBox="0 0 100 80"', "", 96),
        ('width="210mm" height="297mm" inkscape:version="0.48.4"', "", 90),
        ('x="0px" viewBox="0 0 100 80"', '<?xml version="1.0"?><!-- Generator: Adobe Illustrator 27.0 -->', 72),
    ],
)
def test_pixels_are_those_of_the_program_and_are_named(saved, page, before, per_inch):
    with pytest.warns(UserWarning, match=f"pixels, which were taken at {per_inch} to the inch"):
        assert shape_of(saved(TRIANGLE, page, before=before)).area == pytest.approx(900 * (25.4 / per_inch) ** 2)


def test_a_circle_stays_an_arc_and_places_count_as_on_the_page(saved):
    outline = read_outline(
        saved('<circle cx="50" cy="30" r="20"/><circle cx="55" cy="35" r="3"/>'), key="outline", unit=1
    )
    assert outline.chain()[0].circle == Arc(50 - 30j, 20, 0, -math.tau)
    assert outline.pivot((55, 35)) == pytest.approx(outline.hole)
    with pytest.raises(InputError, match=r"pivot = \[55.0, 35.0\] for the round hole"):
        outline.polar(0j)


def test_rounded_coordinates_leave_no_sliver_where_a_path_closes(saved):
    file = saved('<path d="M10,40c0-40 80-40 80,0s-80.01,40-80.01,0z"/>')
    chain = read_outline(file, key="outline", unit=1).chain()[0]
    assert (len(chain), list(chain.corners)) == (2, [0, 0])


def test_a_layer_is_picked_by_its_label_or_id_even_if_hidden(saved):
    hidden = '<g inkscape:label="Cam plate" style="display:none"><circle id="disc" cx="70" r="20"/></g>'
    file = saved(f'<g id="Other_part">{TRIANGLE}</g>{hidden}')
    assert shape_of(file, layer="other part").area == pytest.approx(900)
    assert shape_of(file, layer="Cam plate").area == pytest.approx(400 * math.pi, rel=1e-5)
    with pytest.raises(InputError, match=r"nothing is drawn on layer = 'x'. Choose from 'Other_part'"):
        shape_of(file, layer="x")


def test_open_and_crossing_strokes_come_in_the_order_drawn(saved):
    file = saved('<path d="M40 0Q20 20 0 0M0 10L30 40H0L30 10z"/>')
    line, loop = read_strokes(file, key="path", unit=1)
    assert line.grid(np.array([0, 0.5, 1])).value[0] == pytest.approx([40, 20 - 10j, 0], abs=1e-7)
    assert (isinstance(line, Contour), isinstance(loop, Contour), len(loop)) == (False, True, 4)


BOMB = "".join(f'<g id="g{i}">' + f'<use href="#g{i - 1}"/>' * 10 + "</g>" for i in range(1, 10))


@pytest.mark.parametrize(
    ("body", "page", "cause"),
    [
        ("<text>Heart</text>", PAGE, "turned into paths"),
        ('<path d="M0 0L10 10L20" stroke="red"/>', PAGE, "damaged"),
        ("<g>", PAGE, "damaged"),
        ('<g id="a"><use href="#a"/></g>', PAGE, "holds itself"),
        (f'<circle id="g0" r="1"/>{BOMB}', PAGE, "limit of 50,000"),
        ('<path d="M0 0L1e99 0L0 5z"/>', PAGE, "has a point at"),
        (TRIANGLE, 'viewBox="0 0 0 80"', "viewBox"),
        ('<path d="M0 0h30v30h-30" stroke="red"/>', PAGE, r"open: a gap of 30 lies between \(0, 0\) and \(0, 30\)"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(saved, body, page, cause):
    with pytest.raises(InputError, match=f"outline = 'd.svg': .*{cause}"):
        shape_of(saved(body, page))
