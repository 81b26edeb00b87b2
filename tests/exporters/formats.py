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
