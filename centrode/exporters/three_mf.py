"""3MF: each part that is not bought, as a mesh in millimetres, for printing."""

from __future__ import annotations

import html
import zipfile
from pathlib import Path

import numpy as np

from centrode.exporters.meshes import Printed, printed
from centrode.exporters.number_rows import rows_of
from centrode.model import Mechanism

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MODEL = "3D/3dmodel.model"
_PACKAGE = {
    "[Content_Types].xml": (
        '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>'
    ),
    "_rels/.rels": (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="model" Target="/{_MODEL}" '
        'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>'
    ),
}
_BETWEEN_COPIES = 5.0


def write(mechanism: Mechanism, folder: Path) -> None:
    for mesh in printed(mechanism, folder, "3mf"):
        with zipfile.ZipFile(mesh.file, "w") as package:
            for name, text in {**_PACKAGE, _MODEL: _model(mesh)}.items():
                # An entry made in this way has no time of writing, so the bytes are the same every time.
                package.writestr(zipfile.ZipInfo(name), _XML + text, zipfile.ZIP_DEFLATED)


def _model(mesh: Printed) -> str:
    """As many copies as are needed, in rows on the printer's bed, whose corner is the origin."""
    corners, indices = np.unique(mesh.triangles.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    vertices = rows_of('<vertex x="%f" y="%f" z="%f"/>\n', [corners], 7)
    triangles = rows_of('<triangle v1="%d" v2="%d" v3="%d"/>\n', [indices.reshape(-1, 3)], 0)
    rows, columns = np.divmod(np.arange(mesh.quantity), np.ceil(np.sqrt(mesh.quantity)))
    places = np.column_stack([columns, rows, 0 * rows]) * (np.ptp(corners, axis=0) + _BETWEEN_COPIES) - corners.min(0)
    items = rows_of('<item objectid="1" transform="1 0 0 0 1 0 0 0 1 %f %f %f"/>\n', [places], 7)
    name = html.escape("".join(letter if letter.isprintable() else " " for letter in mesh.name))
    return (
        '<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">\n'
        f'<resources><object id="1" type="model" name="{name}"><mesh>\n'
        f"<vertices>\n{vertices}</vertices>\n<triangles>\n{triangles}</triangles>\n"
        f"</mesh></object></resources>\n<build>\n{items}</build>\n</model>\n"
    )
