"""Linkages that a synthesis finds, measured again from the design files that it writes."""

import tomllib

import numpy as np
import pytest
import shapely

import centrode
from centrode import FourBar, InputError, Linkage, MechanismError, Synthesis
from centrode.model import Check
from centrode.progress import watched
from centrode.synthesis import memory
from centrode.synthesis.kind import _for_a_synthesis
from centrode.synthesis.linkage_search import SEARCH_SHARE
from centrode.synthesis.regions import corners, kept_out
from tests.firing import fires
from tests.reading import as_points, check_of, distances, exported

KNOWN = FourBar(frame=100, crank=35, coupler=90, rocker=70, point=(50, 40))
QUICK = {"effort": 0.06, "runners_up": 0}
SQUARE = [[0, 0], [60, 0], [60, 60], [0, 60]]
LOGARITHM = {"y": "log10(x)", "x": [1, 2], "input_swing": 60, "output_swing": 60, "frame": 60}


def listed(points, *more):
    return np.column_stack([points.real, points.imag, *more]).tolist()


def written(mechanism, name="linkage"):
    return Linkage(**tomllib.loads(mechanism.attachments[f"{name}.toml"]))


def test_a_coupler_curve_is_recovered_and_its_cognate_is_the_runner_up(tmp_path):
    points, shares = KNOWN.positions(np.cumsum(np.resize([9, 31, 20], 17)))["D"], []
    with watched(shares.append):
        files = exported(Synthesis(path={"points": listed(points)}, effort=0.1, runners_up=1), tmp_path)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert files.inputs[-1] == 360
    assert files.figures["path_error_max_mm"] < 1e-4
    frames = []
    for name in ("linkage", "runner-up-1"):
        joints = centrode.load(tmp_path / f"{name}.toml").positions(np.linspace(0, 360, 7201))
        assert distances(points, shapely.LineString(listed(joints["D"]))).max() < 1e-3
        frames.append(abs(joints["C"][0] - joints["O"][0]))
        assert (tmp_path / f"{name}.svg").exists()
    assert sorted(frames) == pytest.approx([100 * abs(40 - 40j) / 90, 100], abs=0.01)


def test_timed_points_are_met_at_their_inputs_and_the_same_seed_gives_the_same_linkage():
    points = KNOWN.positions(-25 * np.arange(9))["D"] / 25.4
    design = Synthesis(units="in", path={"points": listed(points), "step": 25}, **QUICK)
    mechanism = design.assemble()
    assert mechanism.figures["last_point_input_deg"] == pytest.approx(-200)
    assert written(mechanism).positions(-25 * np.arange(9))["D"] == pytest.approx(25.4 * points, abs=1e-3)
    memory._FOUND.clear()
    assert design.assemble().attachments == mechanism.attachments


@pytest.mark.parametrize(("by", "count"), [("four-bar", 5), ("four-bar", 7), ("slider-crank", 3)])
def test_positions_are_met_in_order(by, count):
    joints = KNOWN.positions(np.linspace(10, 200, count))
    turns = np.angle(joints["B"] - joints["A"])
    mechanism = Synthesis(by=by, positions={"poses": listed(joints["D"], np.degrees(turns) + 33)}, **QUICK).assemble()
    inputs = [0, *(mechanism.figures[f"position_{n}_input_deg"] for n in range(2, count + 1))]
    assert abs(np.sign(np.diff(inputs)).sum()) == count - 1
    found = written(mechanism).positions(inputs)
    assert found["D"] == pytest.approx(joints["D"], abs=1e-4)
    assert np.ptp(np.unwrap(np.angle(found["B"] - found["A"]) - turns)) < 1e-6


def test_a_function_has_the_equal_ripples_of_a_least_greatest_error():
    mechanism = Synthesis(function=LOGARITHM, max_link=250, effort=0.15, runners_up=0).assemble()
    inputs = np.linspace(0, 60, 601)
    joints = written(mechanism).positions(inputs)
    turned = np.degrees(np.unwrap(np.angle(joints["B"] - 60)))
    errors = abs(turned - turned[0]) - 60 * np.log2(1 + inputs / 60)
    errors -= (errors.max() + errors.min()) / 2
    assert mechanism.figures["function_error_deg"] == pytest.approx(errors.max(), rel=0.01)
    assert errors.max() < 0.0038
    # Five unknowns, and so six peaks of alternate signs.
    assert np.count_nonzero(np.diff(np.sign(errors[abs(errors) > 0.95 * errors.max()]))) >= 5


def test_a_slider_crank_has_its_stroke_and_time_ratio():
    design = Synthesis(by="slider-crank", function={"stroke": 60, "time_ratio": 1.25}, **QUICK)
    joints = tomllib.loads(design.assemble().attachments["linkage.toml"])["joints"]
    crank, rod, offset = joints["A"]["length"], joints["B"]["length"], abs(joints["B"]["guide"]["through"][1])
    reaches = np.array([rod + crank, rod - crank])
    between = np.degrees(np.ptp(np.arcsin(offset / reaches)))
    assert np.ptp(np.sqrt(reaches**2 - offset**2)) == pytest.approx(60, abs=1e-3)
    assert (180 + between) / (180 - between) == pytest.approx(1.25, abs=1e-4)


def test_an_accuracy_that_is_missed_fails_and_names_a_kind_that_meets_it():
    design = Synthesis(function={"output_swing": 50, "time_ratio": 2}, **QUICK)
    with pytest.raises(MechanismError, match='set by = "six-bar"') as refusal:
        design.build(remedy=True)
    mended = design.with_changes(fires(refusal.value.mechanism, "accuracy", "fail").change).assemble()
    joints = written(mended).positions(np.arange(3600) / 10)
    turned = np.degrees(np.unwrap(np.angle(joints["F"] - joints["G"])))
    assert np.ptp(turned) == pytest.approx(50, abs=0.01)
    assert abs(turned.argmax() - turned.argmin()) in (1200, 2400)


def test_errors_are_accepted_together_without_a_new_search():
    poses = [[0, 0, 0], [30, 10, 15], [50, 35, 10], [40, 60, 40], [10, 70, 30], [-20, 50, 70]]
    design = Synthesis(positions={"poses": poses, "angle_accuracy": 0.03}, accuracy=0.02, **QUICK)
    with pytest.raises(MechanismError) as refusal:
        design.build()
    change, shares = refusal.value.change, []
    assert change["positions.angle_accuracy"] / change["accuracy"] == pytest.approx(1.5)
    with watched(shares.append):
        assert design.with_changes(change).build().figures["position_error_max_mm"] <= change["accuracy"]
    assert min(shares) > SEARCH_SHARE


def test_a_linkage_that_cannot_be_built_gives_way_to_the_next(monkeypatch):
    def refuse_the_first(design):
        tried.append(design.joints)
        if design.joints == tried[0]:
            raise MechanismError("It cannot be stacked.")
        return checked(design)

    tried, checked = [], Linkage.checked
    monkeypatch.setattr(Linkage, "checked", refuse_the_first)
    mechanism = Synthesis(positions={"poses": [[0, 0, 0], [30, 10, 15], [50, 35, 45]]}, **QUICK).build()
    assert written(mechanism).joints == tried[-1] != tried[0]
    assert mechanism.figures["position_error_max_mm"] < 1e-4


def test_a_change_to_a_key_that_only_a_linkage_has_is_not_offered():
    checks = [Check("input-range", "warn", "", change=change) for change in ({"span": [0, 9]}, {"plates.pin": 3})]
    assert [_for_a_synthesis(check).change for check in checks] == [{}, {"plates.pin": 3}]


def test_links_too_short_for_a_kit_s_screws_are_given_room():
    poses = [[0, 0, 0], [0.1, 0.05, 15], [0.2, 0.15, 40]]
    design = Synthesis(units="in", positions={"poses": poses}, max_link=0.4, kit={}, **QUICK | {"effort": 0.03})
    with pytest.raises(MechanismError, match="The whole design builds if") as refusal:
        design.build(remedy=True)
    assert refusal.value.change["min_link"] * 25.4 >= 12


def test_play_that_exceeds_the_accuracy_warns():
    design = Synthesis(positions={"poses": [[0, 0, 0], [30, 10, 15], [50, 35, 40]]}, accuracy=0.01, **QUICK)
    mechanism = design.build()
    assert fires(mechanism, "accuracy", "warn").value == mechanism.figures["path_play_error_mm"] > 0.1


def test_a_straight_stretch_keeps_its_line_and_the_linkage_its_regions(tmp_path):
    path = {"points": [[0, 0], [60, 0]], "stretches": [{"points": [1, 2], "accuracy": 0.05}]}
    limits = {"pivots": [[-60, 30], [120, 120]], "keep_out": [[-99, -50], [199, -8]], "min_transmission_angle": 40}
    files = exported(Synthesis(path=path, full_turn=False, max_link=120, min_link=20, **limits, **QUICK), tmp_path)
    traced, joints = files.position("D"), [files.position(name) for name in "OABC"]
    assert sorted(traced.real[[0, -1]]) == pytest.approx([0, 60], abs=0.05)
    assert 0.9 * files.figures["stretch_1_error_mm"] - 0.01 < abs(traced.imag).max() <= 0.05
    assert all(-60 <= at[0].real <= 120 and 30 <= at[0].imag <= 120 for at in (joints[0], joints[3]))
    assert 20 <= abs(joints - np.roll(joints, 1, axis=0)).min() <= abs(joints - np.roll(joints, 1, axis=0)).max() <= 120
    assert files.columns["transmission_angle_deg"].min() >= 40
    assert min(as_points(files.placed("coupler", row)).imag.min() for row in files.rows(20)) > -8


def test_an_arc_through_three_points_is_followed_all_along():
    path = {"points": [[30, 0], [0, 30], [-18, 24]], "stretches": [{"points": [1, 3], "shape": "arc"}]}
    traced = Synthesis(path=path, full_turn=False, effort=0.06, runners_up=0).assemble().joints["D"]
    assert abs(traced) == pytest.approx(30, abs=0.05)


def test_a_part_that_enters_the_region_fails():
    mechanism = KNOWN.build()
    inside, outside = (kept_out(mechanism, corners([[0, low], [50, 200]])) for low in (60, 150))
    assert "coupler" in fires(inside, "keep-out", "fail").message
    assert check_of(outside, "keep-out").status == "pass"


def test_the_strokes_of_a_drawing_are_joined_with_a_warning(tmp_path):
    strokes = '<path d="M0 0Q15 9 30 10"/><path d="M34 10Q48 9 60 0"/>'
    (tmp_path / "a.svg").write_text(
        f'<svg width="99mm" height="99mm" viewBox="0 0 99 99"><g fill="none" stroke="red">{strokes}</g></svg>'
    )
    mechanism = Synthesis(path={"outline": tmp_path / "a.svg"}, full_turn=False, **QUICK).assemble()
    assert fires(mechanism, "path-joined").value == pytest.approx(4, abs=1e-3)
    assert np.ptp(mechanism.joints["D"].real) == pytest.approx(60, abs=0.5)
    assert mechanism.figures["path_error_max_mm"] < 0.5


@pytest.mark.parametrize(
    ("design", "changes"),
    [
        (
            {"path": {"points": SQUARE, "stretches": [{"points": [1, 2]}]}},
            {"path.points": SQUARE[::-1], "path.closed": True, "path.step": 40, "path.stretches[1].points": [2, 3]}
            | {"path.stretches[1].accuracy": 1, "accuracy": 2, "min_transmission_angle": 40, "full_turn": False}
            | {"max_link": 200, "min_link": 9, "pivots": SQUARE, "keep_out": SQUARE},
        ),
        (
            {"path": {"x": "9*phi", "y": "phi^2"}},
            {"path.x": "phi", "path.y": "phi", "path.over": 99, "path.timed": True},
        ),
        ({"positions": {"poses": [[0, 0, 0], [9, 9, 9]]}}, {"positions.angle_accuracy": 3, "positions.poses[2][3]": 8}),
        (
            {"function": LOGARITHM},
            {"function.y": "x", "function.x": [1, 3], "function.sense": "same"}
            | {f"function.{key}": 70 for key in ("input_swing", "output_swing", "frame")},
        ),
    ],
)
def test_every_key_reaches_the_search(design, changes):
    """A search takes too long to run for each."""

    def asked(design):
        return memory._plain((job := design._job()).task), memory._plain(design._limits(job)), job.allowance

    design = Synthesis(**design)
    assert [key for key, value in changes.items() if asked(design.with_changes({key: value})) == asked(design)] == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "just one of the tables"),
        ({"path": {"points": SQUARE, "step": 130}}, "add up to 390°"),
        ({"path": {"points": SQUARE, "step": [10, 20]}}, "4 points need 3"),
        ({"path": {"points": SQUARE, "timed": True}}, "timed, which points does not take"),
        ({"path": {"points": SQUARE, "closed": True}, "full_turn": False}, "takes a full turn"),
        ({"path": {"points": SQUARE, "stretches": [{"points": [1, 3]}]}}, "along a straight line"),
        ({"path": {"points": SQUARE, "stretches": [{"points": [3, 5]}]}}, "only 4 points"),
        ({"path": {"points": SQUARE}, "pivots": [[0, 0], [9, 0]]}, "opposite corners"),
        ({"path": {"x": "phi", "y": "1/(phi - 2)"}}, "path.y = .* no finite value near"),
        ({"positions": {"poses": [[5, 5, 0], [5, 5, 40]]}}, "a plain pivot"),
        ({"function": LOGARITHM | {"y": 2}}, "same at every x"),
        ({"function": LOGARITHM, "max_link": 50}, "function.frame"),
        ({"function": {"stroke": 50, "time_ratio": 1.2}}, 'Set by = "slider-crank"'),
    ],
)
def test_a_task_that_makes_no_sense_says_why(keys, words):
    with pytest.raises(InputError, match=words):
        Synthesis(**keys).build()


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"pivots": [[0, 0], [5, 5]], "min_link": 30}, r"does not keep .*(pivots|min_link)"),
        ({"min_transmission_angle": 85}, "no linkage that keeps all the limits"),
    ],
)
def test_limits_that_no_linkage_keeps_are_named_with_a_change_that_builds(limits, words):
    design = Synthesis(path={"points": SQUARE}, **limits, **QUICK | {"effort": 0.03})
    with pytest.raises(MechanismError, match=words) as refusal:
        design.build(remedy=True)
    assert refusal.value.change.keys() <= limits.keys()
    assert not design.with_changes(refusal.value.change).build().failures
