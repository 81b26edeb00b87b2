"""Readers for the formats, written from their specifications. Each gives rows of complex points in millimetres."""

import re
from xml.etree import ElementTree

import numpy as np

from tests.shop.plates import arc_points


def read_svg(file):
    """With y up again."""
    loops = []
    for element in ElementTree.parse(file).iter("{http://www.w3.org/2000/svg}path"):
        loop = []
        for letter, numbers in re.findall(r"([MLAZ])([^MLAZ]*)", element.get("d")):
            values = [float(number) for number in numbers.split()]
            end = complex(*values[-2:]) if values else loop[0]
            if letter == "A":
                radius, _, _, large, sweep = values[:5]
                half = (end - loop[-1]) / 2
                side = np.sqrt(radius**2 / abs(half) ** 2 - 1) * (1 if large != sweep else -1)
                loop += list(arc_points(loop[-1], end, loop[-1] + half * (1 + 1j * side), clockwise=not sweep))
            else:
                loop.append(end)
        loops.append(np.conjugate(loop))
    return loops


def read_stl(file):
    """Normals and triangles."""
    data = file.read_bytes()
    facets = np.frombuffer(data, np.dtype([("vectors", "<f4", (4, 3)), ("spare", "<u2")]), offset=84)["vectors"]
    assert len(facets) == int.from_bytes(data[80:84], "little")
    return facets[:, 0].astype(float), facets[:, 1:].astype(float)


def read_gcode(file):
    """The depth and the path of each pass. Holds the program to Grbl's rules as it goes."""
    unit, here, z, passes = None, 0j, 0.0, []
    for line in file.read_text("ascii").splitlines():
        assert len(line) < 80
        assert not set(line) & set("!~?%;")
        code = re.sub(r"^\([^()]*\)$", "", line)
        assert re.fullmatch(r"([GMXYZIJFS]-?[\d.]+ ?)*", code)
        unit = 25.4 if "G20" in code.split() else 1.0 if "G21" in code.split() else unit
        words = {word[0]: float(word[1:]) for word in code.split()}
        if "Z" in words:
            z = words["Z"] * unit
            passes += [(z, [here])] if z < 0 else []
        elif "X" in words:
            end = complex(words["X"], words["Y"]) * unit
            assert (z > 0) == (words["G"] == 0)
            if words["G"] in (2, 3):
                center = here + complex(words["I"], words["J"]) * unit
                assert abs(abs(end - center) - abs(here - center)) < 0.001
                assert end != here
                passes[-1][1].extend(arc_points(here, end, center, clockwise=words["G"] == 2))
            elif z < 0:
                passes[-1][1].append(end)
            here = end
    assert z > 0
    return [(depth, np.array(path)) for depth, path in passes]
