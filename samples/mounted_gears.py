"""Takes a gear pair into CadQuery: adds a crank pin to one gear, and mounts the pair on a plate.

Run it with `python samples/mounted_gears.py`. It writes two STEP files into the current folder.
"""

from pathlib import Path

import cadquery as cq

import centrode

mechanism = centrode.load(Path(__file__).with_name("elliptical-gears.toml")).build()

# A part is a solid in its own axes, with the pivot at the origin and its underside on z = 0.
driven = mechanism.part("driven")
pin = cq.Workplane("XY", origin=(15, 0, driven.thickness)).circle(3).extrude(12)
cq.Workplane(obj=driven.solid()).union(pin).export("gear-with-pin.step")

# A mechanism is an assembly, here with the driver turned by 90°. Positions are complex numbers.
assembly = mechanism.assembly(input_deg=90)
shafts = [positions[0] for positions, _ in mechanism.poses.values()]
middle, span = sum(shafts) / 2, abs(shafts[1] - shafts[0])
plate = cq.Workplane("XY", origin=(middle.real, middle.imag, -7)).slot2D(span + 30, 30).extrude(6)
holes = cq.Workplane("XY").pushPoints([(shaft.real, shaft.imag) for shaft in shafts]).circle(driven.bore / 2)
assembly.add(plate.cut(holes.extrude(-7)), name="plate", color=cq.Color("gray"))
assembly.export("mounted-gears.step")
