"""Most of these stop at the scheme, which needs no outline to be fitted."""

import math

import numpy as np
import pytest

import centrode
from centrode import plugins
from centrode.geometry.contour import Region
from centrode.geometry.motion import poses, turning
from centrode.geometry.shapes import rounded_hull
from centrode.model import cycle
from tests.firing import fires

TEETH = {"count": 30, "module": 2}
PRESS = {"name": "press", "kind": "slider-crank", "crank": 30, "rod": 120}
ROCKER = {"name": "rock", "kind": "four-bar", "frame": 100, "crank": 30, "coupler": 100, "rocker": 70}
INDEX = {"name": "index", "kind": "geneva", "slots": 4, "center_distance": 80}
CAM = {"kind": "cam", "segments": [{"rise": 10, "over": 90}, {"fall": 10, "over": 90}, {"dwell": 180}]}


def gears(ratio=None, name="gears", **more):
    return {"name": name, "kind": "gear-pair", "teeth": TEETH, **({"pitch": {"ratio": ratio}} if ratio else {}), **more}


def assembled(*stages, **keys):
    return centrode.Train(stages=list(stages), **keys).assemble()


def curve(mechanism, name):
    return next(series for series in mechanism.curves if series.name == name)


def pose(mechanism, body):
    return poses(mechanism.scheme.body(body).motion, mechanism.inputs)


def ram(crank_angle):
    return 30 * np.cos(crank_angle) + np.sqrt(120**2 - (30 * np.sin(crank_angle)) ** 2)


def assert_joints_hold(mechanism):
    for pivot in mechanism.scheme.pivots:
        found = [(pose(mechanism, body) if body != "frame" else (0, 0), at) for body, at in pivot.at.items()]
        first, *others = (position + np.exp(1j * angle) * at + 0 * mechanism.inputs for (position, angle), at in found)
        assert all(abs(other - first).max() < 1e-7 for other in others), pivot.name


@pytest.fixture(scope="module")
def press():
    stages = [gears("1 + 0.3*cos(phi)"), PRESS | {"phase": 40, "orientation": 90}]
    return centrode.Train(stages=stages, load={"force": 100}).build()


def test_the_ram_follows_the_gears_from_its_phase_in_its_orientation(press):
    expected = ram(press.inputs + 0.3 * np.sin(press.inputs) + math.radians(40))
    assert press.poses["press-slider"][0] - press.poses["gears-driven"][0] == pytest.approx(1j * expected, abs=1e-7)
    assert_joints_hold(press)


def test_the_gear_and_the_crank_are_one_body_on_one_frame(press):
    assert press.part("gears-driven").link == press.part("press-crank").link
    assert all(part.name.startswith(("gears-", "press-", "frame")) for part in press.parts)
    assert {"timing.gears_deg", "timing.press_mm", "gears.ratio"} <= {series.name for series in press.curves}


def test_the_load_passes_back_to_the_input_and_onto_the_teeth(press):
    assert press.figures["torque_mean_n_m"] == pytest.approx(100 * 2 * 0.060 / math.tau, rel=1e-4)
    assert press.figures["gears.driver_torque_max_n_m"] == pytest.approx(press.figures["torque_max_n_m"], rel=1e-3)


@pytest.mark.parametrize(("own", "total"), [({"rpm": 1}, 4), ({"torque": 1}, 5), ({"driven_torque": 1}, 6)])
def test_gears_with_a_load_of_their_own_are_rated_for_the_train_s_too(own, total):
    stage = gears("2", load=own) | {"teeth": {"count": [40, 20], "module": 2}}
    figures = assembled(stage, load={"torque": 2}).figures
    assert (figures["gears.driver_torque_max_n_m"], figures["torque_max_n_m"]) == pytest.approx((total, total))


def test_a_load_of_their_own_that_helps_the_drive_does_not_lessen_the_rating_of_gears():
    figures = assembled(gears("1", load={"torque": -2}), load={"torque": 3}).figures
    assert abs(figures["gears.driver_torque_max_n_m"]) == pytest.approx(5)


def test_a_cam_s_own_load_counts_once_and_with_its_follower_as_built():
    cam = CAM | {"base_radius": 30, "load": {"rpm": 600, "force": 50}}
    alone, train = centrode.Cam(**cam).analyse().figures, assembled(cam | {"name": "cam"})
    assert train.figures["torque_max_n_m"] == pytest.approx(alone["torque_max_n_m"], rel=1e-3)
    assert train.figures["cam.inertia_force_max_n"] == pytest.approx(alone["inertia_force_max_n"])
    assert [check.code for check in train.checks].count("lift-off") == 1


def test_a_cam_that_is_too_small_for_its_kit_is_sized_again():
    cam = {"name": "cam", "kind": "cam", "segments": [{"rise": 7, "over": 120}, {"fall": 7, "over": 240}]}
    assert assembled(cam).figures["cam.base_radius_mm"] < 6
    assert centrode.Train(stages=[cam], kit={"shaft": "keyed"}).build().figures["cam.base_radius_mm"] == 9


def test_the_recorded_design_builds_the_same_train(press):
    again = centrode.Train(**press.design).assemble()
    assert curve(again, "travel_mm").values == pytest.approx(curve(press, "travel_mm").values)


def test_two_pairs_fold_together_but_keep_their_shafts_clear():
    train = assembled(gears("1", "first"), gears("1", "second"))
    first, _, last = (pivot.at["frame"] for pivot in train.scheme.pivots)
    assert 32 + 10 < abs(last - first) < 60 + 1e-6


def test_the_cycle_lasts_until_every_stage_is_back():
    train = assembled(INDEX, PRESS)
    assert (train.figures["cycle_deg"], train.figures["stroke_mm"]) == pytest.approx((1440, 60))
    assert sum(end - start for start, end in curve(train, "timing.index_deg").spans_deg) == pytest.approx(1080, abs=12)
    assert_joints_hold(train)


def test_a_train_that_does_not_repeat_says_how_far_it_was_checked():
    assert fires(assembled(INDEX | {"name": "first", "slots": 7}, INDEX, PRESS), "train-cycle", "warn")


def test_cams_share_a_camshaft_at_their_phases_whichever_way_they_are_drawn():
    other = CAM | {"name": "b", "same_shaft_as": "a", "phase": 90, "direction": "clockwise"}
    train = assembled(CAM | {"name": "a", "direction": "counter-clockwise"}, other)
    first, second = (curve(train, f"timing.{name}_mm").values[:-1] for name in "ab")
    assert second - second.min() == pytest.approx(np.roll(first - first.min(), -180), abs=1e-7)
    assert [plate.name for plate in train.scheme.body(train.scheme.input).plates] == ["a-cam", "b-cam"]


def test_a_plugin_that_states_only_parts_is_a_stage(monkeypatch):
    class Lever(centrode.Design):
        def assemble(self):
            lever = centrode.Part("lever", Region(rounded_hull([0, 30], 8)), turning(lambda phi: phi), 5, bore=6)
            return centrode.Mechanism(parts=[lever], inputs=cycle())

    find = plugins.find
    monkeypatch.setattr(plugins, "find", lambda group, name: Lever if name == "lever" else find(group, name))
    train = assembled(INDEX, {"name": "flag", "kind": "lever"}, PRESS)
    assert [plate.name for plate in train.scheme.body("press-crank").plates] == ["index-driven", "flag-lever"]
    assert_joints_hold(train)


def test_a_rocker_drives_a_stage_within_its_range_or_is_given_the_phase_that_fits():
    train = centrode.Train(stages=[ROCKER, PRESS | {"span": [0, 60]}])
    with pytest.raises(centrode.MechanismError, match="would leave that range") as refusal:
        train.assemble()
    assert_joints_hold(train.with_changes(refusal.value.change).assemble())


@pytest.mark.parametrize(
    ("stages", "words"),
    [
        ([PRESS, ROCKER], "because it slides"),
        ([INDEX, PRESS | {"span": [0, 200]}], "turns on for ever"),
        ([ROCKER, PRESS | {"span": [0, 20]}], "turns through"),
        ([INDEX, {"name": "ramp", "kind": "cam", "form": "linear", "length": 200, "lift": "phi"}], "is no shaft"),
    ],
)
def test_an_output_that_cannot_drive_the_next_input_is_refused(stages, words):
    with pytest.raises(centrode.MechanismError, match=words):
        assembled(*stages)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stages": [PRESS, ROCKER | {"crnk": 3}]}, r"stages\[2\]\.crnk: unknown key"),
        ({"stages": [PRESS, PRESS]}, "an earlier stage has that name"),
        ({"stages": [PRESS, ROCKER | {"same_shaft_as": "pres"}]}, "Did you mean press"),
        ({"stages": [PRESS | {"units": "in"}]}, "at the top of its file"),
        ({"stages": [gears(), PRESS]}, r"stages\[1\]\.pitch: missing"),
        ({"stages": [PRESS], "motion": {"dwell": 100}}, "every stage has its law"),
    ],
)
def test_a_slip_is_named_by_its_key(keys, words):
    with pytest.raises(centrode.InputError, match=words):
        centrode.Train(**keys)


def test_an_inch_train_passes_its_units_and_parts_to_its_stages():
    stage = INDEX | {"center_distance": 4, "parts": {"pin": {"thickness": 0.5}}}
    train = assembled(stage, PRESS | {"crank": 1, "rod": 4}, units="in", stock={"thickness": 0.25})
    assert (train.part("index-pin").thickness, train.part("index-lock").thickness) == pytest.approx((12.7, 6.35))
    assert train.figures["stroke_mm"] == pytest.approx(50.8)


@pytest.mark.parametrize(
    ("start", "end", "between"), [(20, 50, []), (45, 15, [ROCKER | {"frame": 12, "crank": 80, "coupler": 80}])]
)
def test_gears_are_solved_for_a_ram_at_constant_speed(start, end, between):
    train = assembled(gears(), *between, PRESS, motion={"steady": {"start": start, "end": end, "over": 100}})
    inputs, reach = np.degrees(train.inputs), abs(train.joints["press-B"] - train.joints["press-O"])
    assert (reach - 90)[inputs <= 100] == pytest.approx(start + (end - start) * inputs[inputs <= 100] / 100, abs=1e-4)


def test_gears_are_solved_for_a_whole_law_which_is_scaled_to_the_stroke():
    train = assembled(gears(), PRESS, motion={"law": "25*sin(phi)"})
    assert curve(train, "travel_mm").values == pytest.approx(30 * np.sin(train.inputs), abs=1e-5)
    assert fires(train, "stroke", "warn").value == pytest.approx(60)


def test_gears_are_solved_for_a_longer_dwell():
    train = assembled(gears(), PRESS, motion={"dwell": 50})
    travel = curve(train, "travel_mm").values
    assert np.ptp(travel[np.degrees(train.inputs) <= 50]) == pytest.approx(0.6, abs=1e-3)
    assert train.figures["dwell_deg"] == pytest.approx(50, abs=0.01)


def test_gears_behind_a_drag_link_undo_its_unevenness():
    drag = ROCKER | {"frame": 10, "crank": 60, "coupler": 70, "rocker": 60}
    train = assembled(drag, gears(), motion={"ratio": "1"})
    assert curve(train, "ratio").values == pytest.approx(1, abs=1e-6)


def test_a_ratio_too_steep_for_one_pair_is_split_over_two():
    ratio = "1 + 0.6*cos(phi)"
    train = assembled(gears(name="a"), gears(name="b"), motion={"ratio": ratio})
    assert curve(train, "ratio").values == pytest.approx(1 + 0.6 * np.cos(train.inputs), abs=1e-6)
    spreads = [train.figures[f"{name}.ratio_max"] / train.figures[f"{name}.ratio_min"] for name in "ab"]
    assert spreads == pytest.approx([2, 2], rel=1e-4)


@pytest.mark.parametrize(
    ("motion", "words"),
    [
        ({"law": "30*sin(2*phi)"}, "turns back 4 times"),
        ({"steady": {"start": 0, "end": 50, "over": 100}}, "inside the stroke"),
        ({"ratio": "1"}, "goes to and fro"),
    ],
)
def test_a_motion_that_gears_cannot_give_is_refused(motion, words):
    with pytest.raises(centrode.MechanismError, match=words):
        assembled(gears(), PRESS, motion=motion)
