"""A small kit that is written out by hand, and the same kit with one fault at a time."""

from dataclasses import replace

import numpy as np
import pytest

from centrode.geometry.contour import Region
from centrode.geometry.jet import arg, cis, dot, sqrt
from centrode.geometry.motion import fixed, turning
from centrode.geometry.shapes import circle, rectangle, rounded_hull
from centrode.model import (
    Anchor,
    Body,
    Contact,
    Hardware,
    Kit,
    Mechanism,
    Part,
    Preload,
    Scheme,
    Section,
    Spring,
    cycle,
)
from centrode.verify.verdict import inspect
from tests.firing import fires

PIVOT, THROW, RADIUS, HALF_WIDTH = -60, 3, 20, 6
HOOK = 100


def lever_angle(t):
    """The lever's lower edge touches the eccentric."""
    reach = THROW * cis(t) - PIVOT
    return arg(reach) + arg(sqrt(dot(reach, reach) - (RADIUS + HALF_WIDTH) ** 2) + 1j * (RADIUS + HALF_WIDTH))


def item(name, role, diameter, z, length, on, at, inner=0.0, **more):
    joint = name.rpartition("-")[2]
    return Hardware(name, role, diameter, length, z, fixed(), inner, on=on, at=at, item=role, joint=joint, **more)


def screw(joint, on, at, low, high):
    return [
        item(f"screw-{joint}", "screw", 4, low, high + 4 - low, on, at, head=[Section(low - 4, 4, 7)]),
        item(f"nut-{joint}", "nut", 8, high, 3, on, at, 4, fastened_to=[f"screw-{joint}"]),
    ]


def journal(joint, at):
    """A plate runs from z = 6.1 to 11.1 on a sleeve between two washers."""
    return [
        *screw(joint, "base", at, 0, 12.2),
        item(f"under-{joint}", "washer", 11, 5, 1, "base", at, 4.3),
        item(f"sleeve-{joint}", "sleeve", 6, 6, 5.2, "base", at, 4.3),
        item(f"over-{joint}", "washer", 11, 11.2, 1, "base", at, 4.3),
    ]


def eccentric_and_lever():
    base = Region(rectangle(-80 - 60j, 60 + 30j), [circle(2.15, at) for at in (0, PIVOT, 40 - 50j)])
    lever = Region(rounded_hull([0, HOOK], HALF_WIDTH), [circle(3.1), circle(2.15, HOOK)])
    parts = [
        Part("base", base, fixed(), 5),
        Part("disc", Region(circle(RADIUS, THROW), [circle(3.1)]), turning(lambda t: t), 5, 6.1, link="disc"),
        Part("lever", lever, turning(lever_angle, PIVOT), 5, 6.1, link="lever"),
    ]
    hardware = [*journal("O", 0j), *journal("P", PIVOT + 0j), *screw("S", "base", 40 - 50j, 0, 18)]
    hardware += [item("spacer-S", "spacer", 7, 5, 13, "base", 40 - 50j, 4.3)]
    hardware += [
        replace(each, head=[Section(5.3, 0.8, 7)] if each.head else ()) for each in screw("H", "lever", HOOK, 6.1, 18)
    ]
    hardware += [item("spacer-H", "spacer", 7, 11.1, 6.9, "lever", HOOK, 4.3)]
    anchors = Anchor("base", 40 - 50j, "screw-S"), Anchor("lever", HOOK, "screw-H")
    bodies = [Body(part.name, part.motion) for part in parts[1:]]
    return Mechanism(
        parts=parts,
        inputs=cycle()[::8],
        scheme=Scheme(bodies=bodies, input="disc", output="lever", preloads=[Preload("lever", "disc")]),
        contacts=[Contact("disc", "lever")],
        hardware=hardware,
        springs=[Spring("spring", anchors, 15, 5, 0.1, 60, "extension spring")],
        kit=Kit("base", "disc"),
    )


KIT = eccentric_and_lever()
BARE = replace(KIT, hardware=KIT.hardware[:10], springs=[])


def with_item(name, kit=KIT, **changes):
    return replace(kit, hardware=[replace(each, **changes) if each.name == name else each for each in kit.hardware])


def without(*names, kit=KIT):
    return replace(kit, hardware=[each for each in kit.hardware if each.name not in names])


def with_part(name, kit=KIT, **changes):
    return replace(kit, parts=[replace(part, **changes) if part.name == name else part for part in kit.parts])


def with_spring(**changes):
    return replace(KIT, springs=[replace(KIT.springs[0], **changes)])


@pytest.fixture(scope="module")
def sound():
    return inspect(KIT)


def test_a_sound_kit_passes_every_proof(sound):
    assert not [str(check) for check in sound.checks if check.status != "pass"]
    proofs = {"fastening", "running-fit", "retention", "end-play", "preload", "mobility", "assembly"}
    assert proofs <= {check.code for check in sound.checks}


def test_the_steps_add_everything_once_and_the_spring_last(sound):
    names = [name for step in sound.kit.steps for name in step.names]
    assert sorted(names) == sorted(each.name for each in (*KIT.parts, *KIT.hardware, *KIT.springs))
    assert names[-1] == "spring"
    (text,) = (step.text for step in sound.kit.steps if "screw-P" in step.names)
    assert "bottom up: (1) base; (2) washer; (3) sleeve, with lever round it; (4) washer" in text


def test_a_screw_whose_head_the_base_would_cover_goes_in_first():
    wide = Region(rectangle(-80 - 60j, 60 + 90j), KIT.part("base").region.holes)
    names = [name for step in inspect(with_part("base", region=wide)).kit.steps for name in step.names]
    assert names.index("screw-H") < names.index("screw-P")


def test_a_spindle_with_a_head_at_each_end_cannot_go_in():
    heads = [Section(-4, 4, 7), Section(16.2, 2, 7)]
    check = fires(inspect(with_item("screw-P", head=heads)), "assembly", "fail")
    assert "screw-P" in check.message


def test_a_plate_without_its_nut_slides_off():
    assert "lever" in fires(inspect(without("nut-P")), "retention", "fail").message


def test_a_plate_under_a_washer_that_falls_through_its_hole_slides_off():
    kit = with_item("nut-P", with_item("over-P", diameter=6), diameter=6)
    assert fires(inspect(kit), "retention", "fail").part == "lever"


def test_thin_plates_with_much_end_play_slip_over_each_other():
    kit = with_part("lever", with_part("disc", BARE, thickness=1.5), thickness=1.5)
    assert "slip over" in fires(inspect(kit), "retention", "fail").message


def test_a_plate_as_thick_as_its_sleeve_is_long_is_clamped():
    assert "lever" in fires(inspect(with_part("lever", BARE, z=6, thickness=5.2)), "end-play", "fail").message


def test_a_nut_over_a_short_sleeve_clamps_the_plate_when_it_is_tightened():
    assert fires(inspect(with_item("sleeve-P", length=4.5)), "end-play", "fail").part == "lever"


def test_a_sleeve_of_the_holes_own_size_does_not_strike_but_cannot_run():
    mechanism = inspect(with_item("sleeve-P", diameter=6.2))
    assert mechanism.failures == [fires(mechanism, "running-fit", "fail")]


def test_a_sleeve_far_smaller_than_its_hole_locates_nothing():
    assert fires(inspect(with_item("sleeve-P", diameter=4.8)), "mobility", "fail").part == "lever"


def test_without_its_spring_the_lever_lifts_off():
    mechanism = inspect(replace(KIT, springs=[]))
    assert "lever" in fires(mechanism, "preload", "fail").message
    assert fires(mechanism, "mobility", "fail").part == "lever"


def test_a_spring_that_pulls_the_wrong_way_does_not_hold_the_lever_on():
    anchors = Anchor("base", 30 + 150j, "screw-S"), KIT.springs[0].anchors[1]
    mechanism = inspect(with_spring(anchors=anchors))
    assert mechanism.failures == [fires(mechanism, "mobility", "fail")]


def test_a_spring_that_goes_slack_fails():
    position, angle = KIT.poses["lever"]
    shortest = abs(position + HOOK * np.exp(1j * angle) - (40 - 50j)).min()
    assert fires(inspect(with_spring(free_length=shortest + 0.1)), "preload").value == pytest.approx(shortest, abs=0.01)


def test_a_spring_at_the_height_of_a_plate_strikes_it():
    assert "spring" in fires(inspect(with_spring(z=13)), "collision", "fail").message


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("nut-P", {"z": 17}, "does not reach"),
        ("screw-P", {"fastened_to": ["base"]}, "larger"),
        ("screw-P", {"keyed_to": ["base"]}, "round hole"),
        ("sleeve-P", {"fastened_to": ["lever"]}, "move on each other"),
    ],
)
def test_a_fastening_that_does_not_grip_fails(name, changes, words):
    assert words in fires(inspect(with_item(name, **changes)), "fastening", "fail").message


@pytest.mark.parametrize("rolls", [True, False])
def test_only_friction_holds_a_round_wheel(rolls):
    wheels = [
        Part("disc", Region(circle(40), [circle(3.1)]), turning(lambda t: t), 5, 6.1, link="disc"),
        Part("lever", Region(circle(20), [circle(3.1)]), turning(lambda t: -2 * t, PIVOT), 5, 6.1, link="lever"),
    ]
    kit = replace(BARE, parts=[KIT.parts[0], *wheels])
    mechanism = inspect(replace(kit, contacts=[Contact("disc", "lever", rolls=rolls)]))
    assert [check.code for check in mechanism.failures] == (["preload"] if rolls else ["preload", "mobility"])


def test_a_keeper_that_covers_a_plate_for_only_part_of_the_cycle_does_not_hold_it():
    kit = without("nut-O", "over-O", kit=with_item("screw-O", BARE, fastened_to=["base"], diameter=4.3))
    keeper = replace(item("keeper", "screw", 4.3, 0, 12, "base", 40 - 50j), head=[Section(11.5, 2, 90)])
    mechanism = inspect(replace(kit, hardware=[*kit.hardware, replace(keeper, fastened_to=["base"])]))
    assert "disc" in fires(mechanism, "retention", "fail").message


def test_a_washer_whose_bore_passes_over_its_nut_is_not_held():
    assert fires(inspect(with_item("over-P", BARE, inner_diameter=8.2)), "retention", "fail")


def test_a_head_that_falls_through_a_washer_holds_nothing():
    kit = with_item("screw-P", BARE, z=-1, length=17.2, head=[Section(-5, 4, 7)])
    washer = item("wide-P", "washer", 12, -1, 1, "base", PIVOT, 7.2)
    assert "wide-P" in fires(inspect(replace(kit, hardware=[*kit.hardware, washer])), "retention", "fail").message
