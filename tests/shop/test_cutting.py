import math
import re
import tomllib
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely

import centrode
from centrode import InputError
from centrode.geometry.contour import Region
from centrode.geometry.motion import fixed
from centrode.geometry.shapes import circle, rectangle, rounded_hull
from centrode.inputs.design_file import changed
from centrode.settings import PROCESSES
from tests.firing import fires
from tests.reading import check_of, read_loops
from tests.shop.plates import apart, bar, built, comb, disc, lobe, true_lobe

GEARS = 'kind = "gear-pair"\npitch = { ellipse = { eccentricity = 0.2 } }\nteeth = { count = 21, module = 3 }'


def gears(changes):
    return centrode.GearPair(**changed(tomllib.loads(GEARS), changes)).build(force=True)


def cut_loops(mechanism, folder):
    centrode.export(mechanism, folder, to="dxf")
    return read_loops(folder / "dxf" / f"{mechanism.parts[0].name}.dxf")


@pytest.mark.parametrize("process", PROCESSES)
def test_every_preset_can_cut_a_plain_disc(process):
    checks = built(disc(), output={"process": process.upper()}).checks
    assert {"least-hole", "least-web"} <= {check.code for check in checks}
    assert any(check.code == "inside-radius" for check in checks) == (process != "print")
    assert all(check.status == "pass" for check in checks)


def test_a_narrow_slot_and_a_thin_finger_are_found_where_they_are():
    mechanism = built(comb(), output={"process": "laser"})
    slot, finger = fires(mechanism, "least-hole"), fires(mechanism, "least-web")
    assert (slot.status, slot.value, slot.limit, slot.place.real) == ("warn", pytest.approx(2), 2.5, pytest.approx(13))
    assert (finger.status, finger.value, finger.place.real) == ("warn", pytest.approx(1), pytest.approx(14.5))
    thinner = float(re.search(r"stock of (\S+) mm", finger.remedy)[1])
    assert all(check.status == "pass" for check in built(comb(thickness=thinner), output={"process": "laser"}).checks)


def test_a_small_round_hole_warns_that_it_must_be_drilled():
    mechanism = built(lobe(thickness=8), output={"process": "laser"})
    check = check_of(mechanism, "least-hole")
    assert (check.status, check.value, check.place) == ("warn", 3, 8 + 6j)
    assert not mechanism.failures


def test_a_square_corner_keeps_what_the_cutter_cannot_reach():
    window = replace(disc(bore=None), region=Region(circle(20), [rectangle(-5 - 5j, 5 + 5j)]))
    check = fires(built(window, output={"process": "mill"}), "inside-radius")
    assert (check.status, check.value) == ("warn", pytest.approx(1.5 * (math.sqrt(2) - 1), abs=0.02))
    assert abs(check.place) == pytest.approx(5 * math.sqrt(2))


def test_what_is_left_fails_only_if_another_part_runs_into_it():
    tongue = bar("tongue", 1.8, 12, motion=fixed(112.1 + 9j))
    assert check_of(built(comb(), output={"process": "mill"}), "inside-radius").status == "warn"
    (failure,) = built(comb(), tongue, output={"process": "mill"}).failures
    assert (failure.code, failure.part) == ("inside-radius", "comb")
    assert not built(comb(), tongue, output={"process": "mill", "gcode": {"tool": 2 * failure.limit}}).failures


def test_backlash_is_held_against_the_accuracy():
    changes = {"output.process": "waterjet", "teeth.backlash": 0.2}
    check = fires(gears(changes), "backlash", "warn")
    assert "0.3 mm or more" in check.remedy
    assert check_of(gears(changes | check.change), "backlash").status == "pass"


def test_a_process_file_is_read_beside_the_design_in_its_own_unit(tmp_path):
    (tmp_path / "gears.toml").write_text(GEARS)
    (tmp_path / "Ours.toml").write_text('units = "in"\nleast_hole = 0.1\n')
    design = centrode.load(tmp_path / "gears.toml", changes={"output.process": "Ours.toml"})
    assert check_of(design.build(), "least-hole").limit == pytest.approx(2.54)
    assert design.data_files() == [tmp_path / "Ours.toml"]
    (tmp_path / "Ours.toml").write_text("least_hoel = 1\n")
    with pytest.raises(InputError, match=r"Ours.toml.*least_hoel.*Did you mean least_hole"):
        design.build()
    (tmp_path / "Ours.toml").write_text("")
    with pytest.raises(InputError, match=r"Ours.toml.*sets no limit"):
        design.build()


@pytest.mark.parametrize(
    ("output", "key"),
    [
        ({"process": "lazer"}, "output.process"),
        ({"process": "missing.toml"}, "output.process"),
        ({"kerf": -1}, "output.kerf"),
        ({"layers": {"cut": "a/b"}}, "output.layers.cut"),
        ({"layers": {"cut": {"color": "mauve"}}}, "output.layers.cut.color"),
        ({"layers": {"holes": "cut"}}, "output.layers"),
        ({"layers": {"mark": "ETCH"}}, "labels"),
    ],
)
def test_wrong_settings_name_their_key(output, key):
    with pytest.raises(InputError, match=key):
        built(disc(), output=output)


def test_kerf_moves_every_edge_by_half_and_only_in_the_cut_files(tmp_path):
    mechanism = built(lobe(), output={"kerf": 0.6})
    assert apart(shapely.MultiPolygon(cut_loops(mechanism, tmp_path)).boundary, true_lobe(0.3)) < 0.005
    assert apart(mechanism.parts[0].polygon().boundary, true_lobe()) < 0.005
    assert mechanism.figures["kerf_mm"] == 0.6


def test_kerf_keeps_lines_and_arcs(tmp_path):
    link = replace(disc(), region=Region(rounded_hull([0, 40], 10)))
    centrode.export(built(link, output={"kerf": 1}), tmp_path, to="dxf")
    bore, outline = ezdxf.readfile(tmp_path / "dxf" / "disc.dxf").modelspace()
    assert bore.dxf.radius == 4.5
    edges = list(outline.virtual_entities())
    assert [edge.dxf.radius for edge in edges if edge.dxftype() == "ARC"] == pytest.approx([10.5] * 4)
    assert len(edges) == 6


@pytest.mark.parametrize("kerf", [0.4, 2, 3])
def test_kerf_leaves_no_loop_in_a_slot(kerf, tmp_path):
    mechanism = built(comb(), output={"kerf": kerf})
    (loop,) = cut_loops(mechanism, tmp_path)
    assert loop.is_valid
    assert loop.symmetric_difference(mechanism.parts[0].polygon().buffer(kerf / 2, quad_segs=64)).area < 0.02


def test_the_kerfed_outline_of_a_gear_keeps_its_distance(tmp_path):
    mechanism = gears({"output.kerf": 1.8})
    corners = shapely.points(shapely.get_coordinates(cut_loops(mechanism, tmp_path)[0])[::7])
    assert np.ptp(shapely.distance(mechanism.parts[0].polygon(), corners) - 0.9) < 0.02


def test_a_hole_under_the_kerf_warns_but_a_lost_bore_fails(tmp_path):
    marked = built(lobe(), output={"kerf": 3.2})
    assert (check_of(marked, "kerf").status, check_of(marked, "kerf").place) == ("warn", 8 + 6j)
    assert len(cut_loops(marked, tmp_path)) == 2
    for units, kerf in (("mm", 3.2), ("in", 0.125)):
        failure = fires(built(disc(bore=3), units=units, output={"kerf": kerf}), "kerf", "fail")
        assert not built(disc(bore=3), units=units, output={"kerf": failure.change["output.kerf"]}).failures


def test_lost_bolt_holes_share_one_warning():
    bolts = {"disc": {"bolt_circle": {"diameter": 26, "hole": 2, "count": 6}}}
    (warning,) = (c for c in built(disc(), parts=bolts, output={"kerf": 2.5}).checks if c.status != "pass")
    assert "with 5 more" in warning.message
