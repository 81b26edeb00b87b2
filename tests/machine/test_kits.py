"""Kits, measured from their files."""

import csv
import re
from functools import cache
from itertools import product

import numpy as np
import pytest
import shapely
from shapely import affinity

import centrode
from centrode import Cam, FourBar, FrictionPair, GearPair, InputError, MechanismError, SliderCrank
from centrode.machine.catalogue import making_up, screws
from tests.assembling import Assembly, assert_kit_holds
from tests.firing import fires
from tests.reading import SAMPLES, as_points, exported

GEARS = {"pitch": {"ellipse": {"eccentricity": 0.25}}, "teeth": {"count": 25, "module": 3}}
LIFT = [{"rise": 15, "over": 150}, {"fall": 15, "over": 150}, {"dwell": 60}]
BARS = {"frame": 110, "crank": 40, "coupler": 100, "rocker": 80, "point": [60, 50]}
DESIGNS = {
    "gears": lambda: GearPair(**GEARS, kit={"drive": "nema17", "spokes": 4}),
    "ring": lambda: GearPair(mesh="internal", pitch={"radius": "1"}, teeth={"count": [20, 60], "module": 2}, kit={}),
    "friction": lambda: FrictionPair(pitch={"radius": "40 + 6*cos(phi)"}, kit={"drive": "shaft", "shaft": "keyed"}),
    "cam": lambda: Cam(segments=LIFT, load={"rpm": 60, "force": 12, "spring_rate": 0.8}, kit={}),
    "wooden": lambda: Cam(segments=LIFT, base_radius=30, follower={"type": "flat"}, kit={"shaft": "square"}),
    "balls": lambda: FourBar(**BARS, kit={"bearings": "ball"}),
    "inches": lambda: SliderCrank(units="in", crank=1.5, rod=5, stock={"thickness": 0.125}, kit={"fit": 0.012}),
}


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    return cache(lambda name: Assembly(exported(DESIGNS[name](), tmp_path_factory.mktemp(name))))


def items(assembly, role):
    return [item for item in assembly.hardware.values() if item["role"] == role]


def hole_round(assembly, part, item):
    axis = assembly.local(part, assembly.paths[item])[0]
    holes = (shapely.Polygon(ring) for ring in assembly.files.shapes[part].interiors)
    return affinity.translate(
        next(h for h in holes if h.contains(shapely.Point(axis.real, axis.imag))), -axis.real, -axis.imag
    )


@pytest.mark.parametrize("name", DESIGNS)
def test_a_kit_holds_together_and_lists_all_that_it_needs(kit, name):
    assembly = kit(name)
    assembly.files.assert_sound(poses=9, gap=0.2)
    assert_kit_holds(assembly.files)
    with (assembly.files.path / "bom.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    for item, count in assembly.bought().items():
        count += sum(each["quantity"] for each in assembly.files.report["kit"]["supplies"] if each["item"] == item)
        assert any(item in row and str(count) in row for row in rows), item


def test_metric_screws_have_stock_lengths_and_stand_out_of_their_nuts(kit):
    assembly = kit("balls")
    for screw in items(assembly, "screw"):
        assert screw["item"].startswith(f"ISO 4762 M{screw['diameter_mm']:g} × {screw['length_mm']:g}")
        assert screw["length_mm"] in (8, 10, 12, 16, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80)
        (nut,) = (nut for nut in items(assembly, "nut") if nut["fastened_to"] == [screw["name"]])
        assert screw["z_mm"] < nut["z_mm"] < nut["z_mm"] + nut["length_mm"] < screw["z_mm"] + screw["length_mm"]


def test_an_inch_design_buys_inch_hardware_and_has_the_fit_that_it_asks_for(kit):
    assembly = kit("inches")
    assert all(item.endswith(" in") or " in," in item or "#" in item for item in assembly.bought())
    sleeve = next(item for item in items(assembly, "spacer") + items(assembly, "sleeve") if "-A-" in item["name"])
    assert 2 * assembly.gap("screw-A", "coupler") - sleeve["diameter_mm"] == pytest.approx(0.012 * 25.4, abs=0.005)


def test_a_sliding_block_lies_between_keepers_that_are_wider_than_its_slot(kit):
    assembly = kit("inches")
    guide = assembly.slots["slider"]
    slot, faces = 2 * assembly.gap("screw-B", guide), assembly.faces(guide)
    keepers = [ring for ring in assembly.rings_on("screw-B") if assembly.hardware[ring.name]["diameter_mm"] > slot + 4]
    assert 0.1 <= faces.low - keepers[0].high <= 0.4
    assert 0.1 <= keepers[1].low - faces.high <= 0.4


def test_ball_bearings_are_pressed_into_every_plate_that_turns(kit):
    assembly = kit("balls")
    bearings = items(assembly, "bearing")
    assert len(bearings) == 5  # Three pivots, and the input shaft in two plates.
    for bearing in bearings:
        (plate,) = bearing["fastened_to"]
        assert 2 * assembly.gap(bearing["name"], plate) == pytest.approx(bearing["diameter_mm"], abs=0.005)


def test_the_flats_of_all_plates_on_a_shaft_line_up_with_its_own(kit):
    assembly = kit("balls")
    shaft = assembly.hardware["shaft-O"]
    assert set(shaft["keyed_to"]) == {"crank", "handle"}
    depth = float(re.search(r"flat (\S+) deep", shaft["item"])[1])
    for plate in shaft["keyed_to"]:
        hole = affinity.rotate(hole_round(assembly, plate, "shaft-O"), assembly.files.angle(plate)[0], (0, 0), True)
        radius = shaft["diameter_mm"] / 2
        assert hole.bounds == pytest.approx((-radius, -radius, radius - depth, radius), abs=0.005)


def test_a_nema_17_motor_finds_its_boss_and_its_square_of_screws(kit):
    assembly = kit("gears")
    assert 22 < 2 * assembly.gap("motor-driver-1", "bearing-plate") < 22.5
    holding = [item for item in items(assembly, "screw") if item["fastened_to"] == ["motor-driver-1"]]
    assert sorted(tuple(item["at_mm"]) for item in holding) == list(product((-15.5, 15.5), repeat=2))
    face = assembly.faces("bearing-plate").low
    assert all(item["diameter_mm"] == 3 and 2.5 <= face - item["z_mm"] <= 4.5 for item in holding)


def test_spokes_lighten_a_wheel_and_leave_its_teeth_alone(kit):
    plain, spoked = GearPair(**GEARS).build().part("driver").polygon(), kit("gears").files.shapes["driver"]
    assert shapely.hausdorff_distance(plain.exterior, spoked.exterior) < 0.01
    assert spoked.area < 0.9 * plain.area


def test_a_square_shaft_has_square_bores_and_cut_collars(kit):
    assembly = kit("wooden")
    side = assembly.files.parts["cam"]["bore_mm"]
    assert assembly.hardware["shaft-cam"]["item"].startswith(f"Square hardwood bar, {side:g} ×")
    for plate in ["cam", *assembly.hardware["shaft-cam"]["fastened_to"]]:
        assert hole_round(assembly, plate, "shaft-cam").area == pytest.approx(side**2)
    assert not items(assembly, "collar")


def spring_lengths(assembly):
    (spring,) = assembly.files.report["springs"]
    own, far = (assembly.world(anchor["on"], complex(*anchor["at_mm"])) for anchor in spring["anchors"])
    return spring, far - own


def test_the_spring_pulls_the_follower_onto_its_cam_with_the_force_asked_for(kit):
    spring, pull = spring_lengths(kit("cam"))
    assert (pull / abs(pull)).imag == pytest.approx(-1, abs=1e-3)
    assert spring["rate_n_mm"] == 0.8
    assert 0.8 * (abs(pull).min() - spring["free_length_mm"]) == pytest.approx(12, abs=0.2)
    assert np.ptp(abs(pull)) == pytest.approx(15, abs=0.01)


def test_friction_wheels_are_pressed_together_by_a_spring_on_an_arm(kit):
    assembly = kit("friction")
    spring, pull = spring_lengths(assembly)
    pivot, wheel = assembly.paths["screw-driven-arm"][0], assembly.files.position("driven")[0]
    anchor = complex(*spring["anchors"][0]["at_mm"])
    force = spring["rate_n_mm"] * (abs(pull[0]) - spring["free_length_mm"]) * pull[0] / abs(pull[0])
    moment, lever = ((anchor - pivot).conjugate() * force).imag, ((wheel - pivot).conjugate() * -1).imag
    assert moment / lever > 15
    assert len(items(assembly, "key")) == 1


def test_a_plate_that_differs_from_its_mirror_image_has_an_l_and_no_other_has(kit):
    def marks(shape):
        holes = (shapely.Polygon(ring) for ring in shape.interiors)
        return [hole for hole in holes if hole.area < 30 and hole.area < 0.9 * hole.convex_hull.area]

    shapes = kit("balls").files.shapes
    assert not marks(shapes["rocker"])
    (mark,) = marks(shapes["coupler"])
    middle = as_points(mark.envelope.centroid)[0]
    assert not mark.contains(shapely.Point(middle.real + 1, middle.imag + 1.5))
    assert mark.contains(shapely.Point(middle.real + 0.7, middle.imag - 1.6))


def test_the_frame_has_four_free_holes_on_a_rectangle(kit):
    assembly = kit("cam")
    holes = [shapely.Polygon(ring) for ring in assembly.files.shapes["frame"].interiors]
    centers = [as_points(hole.centroid)[0] for hole in holes if hole.area > 0.98 * hole.length**2 / (4 * np.pi)]
    free = [at for at in centers if all(abs(path - at).min() > 5 for path in assembly.paths.values())]
    assert len(free) == 4
    assert len({round(at.real, 3) for at in free}) == len({round(at.imag, 3) for at in free}) == 2


@pytest.mark.parametrize("sample", ["rolling-guide", "cardan-circles"])
def test_a_rolling_guide_is_held_on_by_slots_or_by_a_crank(sample, tmp_path):
    files = exported(centrode.load(SAMPLES / f"{sample}.toml", changes={"kit": {}}), tmp_path)
    assert_kit_holds(files)
    assert ("crank" in files.parts) == (sample == "cardan-circles")


@pytest.mark.parametrize(
    ("design", "error", "words"),
    [
        (FourBar(**BARS, kit={"screw": "M7"}), InputError, 'use "M2", "M3"'),
        (FourBar(**BARS, parts={"crank": {"bore": 7}}, kit={}), MechanismError, "Joint O: .* bore to 6 mm"),
        (Cam(segments=LIFT, follower={"roller_radius": 2}, kit={}), MechanismError, "Joint roller: .* larger"),
        (FourBar(**BARS, stock={"thickness": 18}, kit={"drive": "nema23"}), MechanismError, "plate.thickness = 13"),
        (FourBar(**BARS, parts={"crank": {"square": True}}, kit={"drive": "nema17"}), MechanismError, "square"),
        (Cam(form="linear", segments=LIFT, kit={"drive": "nema17"}), MechanismError, 'kit.drive = "handle"'),
    ],
)
def test_a_kit_that_cannot_be_made_names_the_joint_and_what_to_change(design, error, words):
    with pytest.raises(error, match=words):
        design.build()


def test_a_motor_goes_on_before_the_frame_hides_its_screws_and_is_coupled_last():
    kit = FourBar(frame=12, crank=70, coupler=65, rocker=70, kit={"drive": "nema17"}).build().kit
    adding = {name: number for number, step in enumerate(kit.steps) for name in step.names}
    (coupled,) = (number for number, step in enumerate(kit.steps) if "tighten the coupling" in step.text)
    assert adding["screw-O-1"] < adding["screw-bearing-plate-a"] < coupled


def test_a_bore_that_the_hardware_overrules_is_said():
    mechanism = FourBar(**BARS, parts={"frame": {"bore": 22}}, kit={}).build()
    assert fires(mechanism, "pin-fit", "warn").change == {"parts.frame.bore": None}


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ({"parts": {"slider": {"thickness": 12}}}, "fail"),
        ({"stock": {"thickness": 1}, "kit": {"bearings": "ball"}}, "fail"),
        ({"parts": {"coupler": {"hub": True}}}, "warn"),
        ({"parts": {"handle": {"keyway": True}}}, "warn"),
        ({"parts": {"crank": {"bolt_circle": {"diameter": 15, "hole": 2}}}}, "warn"),
    ],
    ids=["thick block", "thin bearing seat", "hub", "second drive", "bolts under a collar"],
)
def test_what_the_hardware_cannot_make_up_for_is_said(keys, status):
    design = SliderCrank(**{"crank": 40, "rod": 120, "kit": {}} | keys)
    assert fires(design.constructed(design.assemble()), "pin-fit", status).change


def test_any_space_is_made_up_from_stock_to_within_the_thinnest_shim():
    for screw, space in product([screws(inch=False)[2], screws(inch=True)[2]], np.arange(0.07, 70, 1.37)):
        rings = making_up(space - 0.13, space, screw.spacers + screw.shims)
        assert -0.13 - 1e-6 <= sum(ring.length for ring in rings) - space <= 1e-6


def listed(assembly):
    """The rows of the list that are to be bought."""
    with (assembly.files.path / "bom.csv").open(encoding="utf-8-sig", newline="") as file:
        return [row for row in csv.DictReader(file) if row["action"] == "buy"]


@pytest.mark.parametrize("name", ["gears", "cam", "wooden"])
def test_the_list_has_legs_that_lift_all_behind_the_frame_off_the_bench(kit, name):
    assembly = kit(name)
    legs = [row for row in listed(assembly) if "stand-off" in row["item"]]
    height = sum(int(row["quantity"]) * float(re.search(r"× (\d+)", row["item"])[1]) for row in legs) / 4
    depth = -min(section["z_mm"] for item in assembly.hardware.values() for section in item["sections"])
    assert depth < height < depth + 25
    assert [int(row["quantity"]) for row in legs if "female at both ends" in row["item"]] == [4]
    (screws,) = (row for row in listed(assembly) if "mounting-screw" in row["names"])
    assert float(re.search(r"× (\d+)", screws["item"])[1]) > assembly.faces("frame").high + 4


@pytest.mark.parametrize(("name", "glued"), [("wooden", True), ("cam", False)])
def test_glue_is_on_the_list_if_a_step_uses_it(kit, name, glued):
    assert ("glue" in str([step["text"] for step in kit(name).files.report["kit"]["steps"]])) == glued
    assert any(row["item"].startswith("Glue") for row in listed(kit(name))) == glued


def test_a_latch_is_not_glued():
    kit = centrode.load(SAMPLES / "variable-structure.toml", changes={"kit": {}}).build().kit
    (step,) = (step.text for step in kit.steps if "Latch pin" in step.text)
    assert "push fit" in step
    assert "glue" not in step


def test_the_smallest_roller_is_the_one_that_the_refusal_names():
    with pytest.raises(MechanismError, match=r"roller has only 3\.3 mm .* needs 3\.4 mm"):
        Cam(segments=LIFT, follower={"roller_radius": 3.3}, kit={}).build()
    design = Cam(segments=LIFT, follower={"roller_radius": 3.4}, kit={})
    assert any("M2" in item.item for item in design.constructed(design.assemble()).hardware)


def test_a_bore_that_no_sleeve_fits_is_changed_to_the_nearest_that_one_does():
    with pytest.raises(MechanismError, match="no sleeve") as refusal:
        FourBar(**BARS, parts={"coupler": {"bore": 7.5}}, kit={}).build()
    assert refusal.value.change == {"parts.coupler.bore": 8}


def test_a_crank_that_is_too_short_for_its_hardware_is_said_once():
    (failure,) = FourBar(frame=18, crank=5.2, coupler=18.5, rocker=23, kit={}).build(force=True).failures
    assert "The joints O and A come too close for their hardware" in failure.message


def test_collars_that_reach_over_a_small_wheel_are_said_to_clamp_its_mate():
    pitch = {"eccentric_circle": {"eccentricity": 0.56}}
    design = FrictionPair(mesh="internal", pitch=pitch, turns=[4, 1], center_distance=15, kit={"shaft": "square"})
    (failure,) = design.build(force=True).failures
    assert "reach over the edge" in failure.message


def test_a_spring_finds_a_place_beside_a_disc_that_is_far_wider_than_the_links():
    design = centrode.Eccentric(
        eccentricity=104, pitch_radius=680, follower={"roller_radius": 121}, fixed="follower", kit={}
    )
    assert len(design.build().springs) == 1


@pytest.mark.parametrize("direction", ["clockwise", "counter-clockwise"])
def test_the_last_step_says_which_way_to_turn(direction):
    kit = centrode.Eccentric(stroke=10, pitch_radius=40, direction=direction, kit={}).build().kit
    assert f"once round, {direction} as seen from the front" in kit.steps[-1].text
