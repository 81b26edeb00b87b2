"""The shapes of an SVG as exact pieces, in the user units of its root, with y pointing down."""

from __future__ import annotations

import cmath
import io
import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from centrode.errors import InputError
from centrode.geometry.contour import Arc, Line, Piece, Trace
from centrode.geometry.spline import Spline
from centrode.inputs.drawing import (
    Drawing,
    Run,
    mapped,
    missing_layer,
    refusing_damage,
    require_few_pieces,
    sound_point,
)
from centrode.inputs.text import decoded

_DEEPEST_GROUPS = 100
_MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6, "q": 0.25}
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NAMES = ("label", "data-name", "id")
_NOT_SHOWN = {"defs", "symbol", "marker", "mask", "clipPath", "pattern"}
_WITHOUT_SHAPES = {"metadata", "foreignObject", "image", "flowRoot", "font", "script"}
# Rounded coordinates leave a path a little short of its start. A closing line under this share of its size is that.
_ROUNDING_SHARE = 5e-4
# A handle of no length leaves a curve with no direction at that end, so it is drawn out by this share of the way.
_LEAST_HANDLE = 1e-5


def read_svg(data: bytes, layer: str | None, *, close_filled: bool) -> Drawing:
    """With `close_filled`, a path that is only filled is closed as it looks, even if it does not say so."""
    import svgelements

    text = decoded(data)[0].strip()
    with refusing_damage():
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text))
        _simplify(root, layer)
        unit, page, doubt = _take_viewport(root, text)
        shown = svgelements.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False, on_error="raise")
        elements = list(_leaves(shown, ()))
        shapes = [(shape, names) for shape, names in elements if isinstance(shape, svgelements.Shape)]
        chosen = [(shape, names) for shape, names in shapes if layer is None or _is_among(layer, names)]
        runs = [run for shape, names in chosen for run in _runs(shape, names, close_filled)]
        labels = [_place(label) for label, _ in elements if isinstance(label, svgelements.Text)]
    if not runs and layer is not None:
        depth = max((len(names) for _, names in shapes), default=0)
        raise missing_layer(layer, (names[k] for k in range(depth) for _, names in shapes if k < len(names)))
    if not runs:
        raise InputError("the drawing shows no paths or shapes. Text and pictures must be turned into paths first.")
    require_few_pieces(sum(len(run.pieces) for run in runs))
    return Drawing(runs, unit, labels, page, y_down=True, doubt=doubt)


def _is_among(layer: str, names: tuple[str, ...]) -> bool:
    """Illustrator writes a space in a layer's name as an underscore."""
    return layer.casefold().replace("_", " ") in (name.casefold().replace("_", " ") for name in names)


def _names(attributes: dict[str, str]) -> tuple[str, ...]:
    return tuple(attributes[key] for key in _NAMES if key in attributes)


def _simplify(root: Element, layer: str | None) -> None:
    """Rewrites what the library would misread, and shows the layer that is asked for even if it is hidden."""
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
        if layer is not None and _is_among(layer, _names(element.attrib)):
            element.set("style", f"{element.get('style', '')};display:inline")
    by_id = {f"#{element.get('id')}": element for element in root.iter() if "id" in element.attrib}
    _count(root, by_id, {}, 0)
    hidden, styles = Element("defs"), list(root.iter("style"))
    for parent in list(root.iter()):
        hidden.extend(child for child in parent if child.tag in _NOT_SHOWN)
        parent[:] = [child for child in parent if child.tag not in _NOT_SHOWN | _WITHOUT_SHAPES | {"style"}]
        target = by_id.get(parent.get("href", "")) if parent.tag == "use" else None
        if target is not None and target.tag == "symbol" and "viewBox" in target.attrib:
            _fit_symbol(parent, target)
    root[:] = [*styles, *root, hidden]


def _count(element: Element, by_id: dict[str, Element], known: dict[Element, int], depth: int) -> int:
    """The elements that there are once every clone is unpacked."""
    if depth > _DEEPEST_GROUPS:
        raise InputError(f"groups and clones are nested more than {_DEEPEST_GROUPS} deep, or one holds itself.")
    if element not in known:
        target = by_id.get(element.get("href", "")) if element.tag == "use" else None
        inner = [*element] if target is None else [*element, target]
        own = 1 + len(element.get("d", "") + element.get("points", "")) // 100
        known[element] = own + sum(_count(child, by_id, known, depth + 1) for child in inner)
        require_few_pieces(known[element])
    return known[element]


def _fit_symbol(use: Element, symbol: Element) -> None:
    """Puts the scaling of a symbol into the transform of its clone."""
    import svgelements

    box = svgelements.Viewbox(symbol.get("viewBox"))
    given = {"x": 0, "y": 0, "width": symbol.get("width", box.width), "height": symbol.get("height", box.height)}
    port = [svgelements.Length(use.attrib.pop(key, usual)).value(ppi=96) for key, usual in given.items()]
    fitting = box.viewbox_transform(*port, box.x, box.y, box.width, box.height, symbol.get("preserveAspectRatio"))
    use.set("transform", f"{use.get('transform', '')} {fitting}")


def _take_viewport(root: Element, text: str) -> tuple[float, complex, str]:
    """The millimetres in a user unit, the page in those units, and any doubt. The root is left with no scaling."""
    per_inch = _pixels_per_inch(root, text)
    lengths = [re.fullmatch(rf"\s*({_NUMBER})\s*([a-zA-Z]*)\s*", root.attrib.pop(k, "")) for k in ("width", "height")]
    sides = [float(found[1]) * _MM_PER_UNIT.get(found[2].lower(), 25.4 / per_inch) if found else 0 for found in lengths]
    box = [float(number) for number in re.findall(_NUMBER, root.attrib.pop("viewBox", ""))]
    unit, page = 25.4 / per_inch, complex(*sides) * per_inch / 25.4
    if box and (len(box) != 4 or not min(box[2:]) > 0):
        raise InputError("the drawing's viewBox is not four numbers with a width and a height above 0.")
    if box:
        scales = [side / across for side, across in zip(sides, box[2:], strict=True) if side] or [unit]
        aspect = root.get("preserveAspectRatio", "")
        unit, page = max(scales) if "slice" in aspect else min(scales), complex(*box[2:])
        if "none" in aspect and len(scales) == 2:
            root.set("transform", f"scale({scales[0] / unit},{scales[1] / unit}) {root.get('transform', '')}")
    if not 1e-9 < unit < 1e9:
        raise InputError("the drawing's width and height must be lengths above 0.")
    if page.real > 0 and page.imag > 0:  # For lengths in per cent.
        root.attrib |= {"width": repr(page.real), "height": repr(page.imag), "viewBox": f"0 0 {page.real} {page.imag}"}
    is_stated = box and any(found and found[2].lower() in _MM_PER_UNIT for found in lengths)
    return unit, page, "" if is_stated else f"is drawn in pixels, which were taken at {per_inch} to the inch"


def _pixels_per_inch(root: Element, text: str) -> int:
    """The standard has 96, but two programs had their own before it did."""
    if "Generator: Adobe Illustrator" in text[:1000] or re.fullmatch(r"Layer_\d+", root.get("id", "")):
        return 72
    return 90 if re.search(r"""inkscape:version=["']0\.(4|91)""", text[:5000]) else 96


def _leaves(element: Any, names: tuple[str, ...]) -> Iterator[tuple[Any, tuple[str, ...]]]:
    """Each element that shows, with the names of the groups round it and its own."""
    style = element.values
    if re.fullmatch(r"0*\.?0*", style.get("opacity", "1")):
        return
    names = (*names, *_names(style.get("attributes", {})))
    if isinstance(element, list):
        for child in element:
            yield from _leaves(child, names)
    elif style.get("visibility") not in ("hidden", "collapse"):
        yield element, names


def _axes(element: Any) -> tuple[complex, complex, complex]:
    matrix = element.transform
    return sound_point(matrix.e, matrix.f), sound_point(matrix.a, matrix.b), sound_point(matrix.c, matrix.d)


def _place(text: Any) -> complex:
    origin, x, y = _axes(text)
    return origin + x * text.x + y * text.y


def _runs(shape: Any, names: tuple[str, ...], close_filled: bool) -> Iterator[Run]:
    import svgelements

    is_filled, is_stroked = (shape.values.get(paint, "none") != "none" for paint in ("fill", "stroke"))
    is_dashed = is_stroked and bool(re.search("[1-9]", shape.values.get("stroke-dasharray", "")))
    if isinstance(shape, svgelements.Circle | svgelements.Ellipse):
        centre, radii = sound_point(shape.cx, shape.cy), sound_point(shape.rx, shape.ry)
        subpaths = [mapped([Arc(0j, 1.0, 0.0, math.tau)], centre, radii.real, 1j * radii.imag)]
    else:
        close = close_filled and is_filled and not is_stroked
        subpaths = [_pieces(each, close=close) for each in _subpaths(shape.segments(transformed=False))]
    origin, x, y = _axes(shape)
    for pieces in filter(None, subpaths if (x * y.conjugate()).imag else ()):
        yield Run(mapped(pieces, origin, x, y), " ".join(names[:-1]), is_dashed or not (is_filled or is_stroked))


def _subpaths(segments: Any) -> Iterator[list[Any]]:
    import svgelements

    require_few_pieces(len(segments))
    subpath: list[Any] = []
    for segment in segments:
        if not isinstance(segment, svgelements.Move):
            subpath.append(segment)
        if subpath and isinstance(segment, svgelements.Move | svgelements.Close):
            yield subpath
            subpath = []
    if subpath:
        yield subpath


def _pieces(segments: list[Any], *, close: bool) -> list[Piece]:
    import svgelements

    close = close or isinstance(segments[-1], svgelements.Close)
    drawn = [segment for segment in segments if not isinstance(segment, svgelements.Close)]
    if not drawn:
        return []
    controls = np.array([_controls(segment) for segment in drawn])
    first, last, size = controls[0, 0], controls[-1, -1], abs(controls - controls[0, 0]).max()
    if close and abs(last - first) < _ROUNDING_SHARE * size:
        controls[-1, 2:] += first - last
        last = first
    p0, p1, p2, p3 = controls.T
    p1, p2 = (
        np.where(abs(handle - end) < 1e-9 * size, end + _LEAST_HANDLE * (other - end), handle)
        for end, handle, other in ((p0, p1, p2), (p3, p2, p1))
    )
    terms = [p0, 3 * (p1 - p0), 3 * (p2 - 2 * p1 + p0), p3 - 3 * p2 + 3 * p1 - p0]
    curve = Spline(np.arange(len(drawn) + 1.0), np.array(terms))
    heights = abs(((controls - p0[:, None]) * np.exp(-1j * np.angle(p3 - p0))[:, None]).imag).max(axis=1)
    pieces: list[Piece] = []
    for i, segment in enumerate(drawn):
        if isinstance(segment, svgelements.Arc) and segment.sweep:
            pieces += _arc(segment)
        elif heights[i] > 1e-9 * size:
            pieces.append(Trace(curve, i, i + 1 - 1e-10))
        elif p0[i] != p3[i]:
            pieces.append(Line(complex(p0[i]), complex(p3[i])))
    return [*pieces, Line(complex(last), complex(first))] if close and last != first and len(pieces) > 0 else pieces


def _controls(segment: Any) -> list[complex]:
    """The four points of a cubic. A line or an arc gives its ends twice."""
    start, end = sound_point(*segment.start), sound_point(*segment.end)
    if hasattr(segment, "control1"):
        return [start, sound_point(*segment.control1), sound_point(*segment.control2), end]
    if hasattr(segment, "control"):
        middle = sound_point(*segment.control)
        return [start, (start + 2 * middle) / 3, (end + 2 * middle) / 3, end]
    return [start, start, end, end]


def _arc(segment: Any) -> list[Piece]:
    centre = sound_point(*segment.center)
    x, other = sound_point(*segment.prx) - centre, sound_point(*segment.pry) - centre
    flatness = 1.0 if math.isclose(abs(other), abs(x)) else abs(other / x)
    start = (sound_point(*segment.start) - centre) / x
    angle = cmath.phase(complex(start.real, start.imag / flatness))
    return mapped([Arc(0j, 1.0, angle, segment.sweep)], centre, x, 1j * x * flatness)
