import numpy as np
import shapely

from centrode import FourBar
from centrode.geometry.contour import coordinates


def test_each_drawn_path_is_within_the_tolerance_up_to_the_ends_of_a_rocking_range():
    design = FourBar(frame=100, crank=70, coupler=60, rocker=50, point=[30, 90], plates={"pin": 2})
    mechanism = design.assemble()
    true = design.positions(np.linspace(*np.degrees(mechanism.inputs[[0, -1]]), 2003))
    paths = [sketch.points for sketch in mechanism.sketches if sketch.layer == "path"]
    for joint, path in zip("ABD", paths, strict=True):
        line = shapely.linestrings(coordinates(path))
        assert shapely.distance(line, shapely.points(coordinates(true[joint]))).max() <= design.tolerance
