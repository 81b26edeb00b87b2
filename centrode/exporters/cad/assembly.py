"""Parts and mechanisms as CadQuery objects, for scripts that go on modelling. Writing STEP does not need this."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from centrode.exporters.cad.components import body_shapes, components, plate_shape
from centrode.exporters.cad.solids import Solids, placement
from centrode.model import Mechanism, Part

if TYPE_CHECKING:
    import cadquery


def part_solid(part: Part) -> cadquery.Solid:
    import cadquery

    return cadquery.Solid(Solids()[plate_shape(part)])


def assemble(
    mechanism: Mechanism, plates: Mapping[str, cadquery.Solid], *, input_deg: float | None = None
) -> cadquery.Assembly:
    """A flat assembly, with the solids in `plates` for the parts."""
    import cadquery

    whole, shapes = cadquery.Assembly(name="assembly"), {name: plate_shape(mechanism.part(name)) for name in plates}
    solids = Solids({shapes[name]: solid.wrapped for name, solid in plates.items()})
    for each in components(mechanism, shapes | body_shapes(mechanism, shapes), input_deg=input_deg):
        place = cadquery.Location(placement(each.position, each.angle, each.z))
        whole.add(cadquery.Solid(solids[each.shape]), name=each.name, loc=place, color=cadquery.Color(*each.color))
    return whole
