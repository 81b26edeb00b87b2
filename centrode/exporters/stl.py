"""STL: each part that is not bought, as a watertight mesh in millimetres, for printing."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from centrode.exporters.meshes import printed
from centrode.model import Mechanism

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_HEADER = b"Binary STL from Centrode, in millimetres".ljust(80)


def write(mechanism: Mechanism, folder: Path) -> None:
    for file, _, _, triangles in printed(mechanism, folder, "stl"):
        facets = np.zeros(len(triangles), _FACET)
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        facets["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        facets["corners"] = triangles
        file.write_bytes(_HEADER + len(facets).to_bytes(4, "little") + facets.tobytes())
