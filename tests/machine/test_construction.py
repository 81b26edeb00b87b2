"""The builder finds a construction that runs, and takes the simplest."""

import numpy as np
import pytest

import centrode
from centrode import Cam, FourBar, Linkage, SlottedLink
from tests.assembling import Assembly, assert_assembles
from tests.firing import fires
from tests.reading import Folder, check_of, exported

DRAG_LINK = {"frame": 30, "crank": 80, "coupler": 70, "rocker": 85}
QUICK_RETURN = {
    "O": {"fixed": [0, 0]},
    "P": {"fixed": [0, -30]},
    "A": {"crank": "O", "length": 60},
    "B": {"slot": ["P", "A"], "length": 45, "side": "behind", "links": ["lever", "block"]},
    "C": {"slider": "B", "length": 170, "guide": {"through": [0, -30]}, "links": ["rod", "ram"]},
}
INVERSOR = {
    "O": {"fixed": [0, 0]},
    "C": {"fixed": [40, 0]},
    "A": {"crank": "C", "length": 40},
    "B": {"pin": ["O", "A"], "lengths": [130, 65], "side": "left"},
    "D": {"pin": ["O", "A"], "lengths": [130, 65], "side": "right"},
    "P": {"pin": ["B", "D"], "lengths": [65, 65], "side": "left"},
}


@pytest.mark.parametrize(
    ("design", "added"),
    [
        (FourBar(frame=100, crank=35, coupler=90, rocker=70), set()),
        (FourBar(**DRAG_LINK), {"bridge"}),
        (FourBar(frame=45, crank=110, coupler=45, rocker=110, branch="crossed"), {"bridge"}),
        (SlottedLink(frame=20, crank=60, driver="slot", parts={"crank": {"flat": 0.3}}), {"bridge"}),
        (Linkage(joints=QUICK_RETURN), {"bridge", "lever-arm"}),
    ],
    ids=["crank-rocker", "drag link", "antiparallelogram", "rotating slotted link", "Whitworth"],
)
def test_a_linkage_turns_fully_with_only_the_plates_that_it_needs(design, added, tmp_path):
    files = exported(design, tmp_path)
    assert np.ptp(files.inputs) == pytest.approx(360)
    assert set(files.parts) - set(design.chain().links) == added
    files.assert_sound(poses=25)
    assert_assembles(files)


def test_where_no_construction_exists_the_build_fails_and_names_the_pair(tmp_path):
    mechanism = FourBar(**DRAG_LINK, plates={"bridge": False}).build(force=True)
    centrode.export(mechanism, tmp_path, to="dxf", force=True)
    message = fires(mechanism, "pin-sweep", "fail").message
    assert fires(mechanism, "construction").change == {"plates.bridge": None}
    assert any(item in message and plate in message for item, plate in Assembly(Folder(tmp_path)).struck())


def test_smaller_pins_are_taken_where_they_spare_a_wall_and_that_is_said(tmp_path):
    # The crank pin passes 13 mm from the rocker's pivot, and the rocker as near the crank's.
    usual = FourBar(frame=100, crank=87, coupler=100, rocker=95)
    mechanism = usual.build()
    fixed = usual.with_changes({"plates.pin": 15, "plates.bridge": False}).build(force=True)
    assert fixed.failures
    assert "bridge" not in {part.name for part in mechanism.parts}
    assert "smaller" in fires(mechanism, "construction").message


def test_a_rocking_input_stops_before_its_parts_strike(tmp_path):
    files = exported(Linkage(joints=INVERSOR), tmp_path)
    closes = 2 * np.degrees(np.arccos((130 - 65) / 80))
    assert 0.7 * closes < files.inputs[-1] < closes
    assert files.columns["P.x_mm"] == pytest.approx((130**2 - 65**2) / 80)
    assert any("strike" in check["message"] for check in files.report["checks"] if check["code"] == "input-range")
    assert_assembles(files)


def test_a_cam_that_sweeps_over_its_rockers_pivot_lies_beyond_the_end_of_that_pin(tmp_path):
    follower = {"type": "rocker", "roller_radius": 10, "arm": 55, "pivot_distance": 12}
    design = Cam(form="linear", length=70, lift="11*(phi/(2*pi))^2", follower=follower)
    fires(design.build(), "pivot", "warn")
    files = exported(design, tmp_path)
    assert files.parts["follower"]["z_mm"] < files.parts["cam"]["z_mm"]
    assert not Assembly(files).struck()


def test_a_cams_shaft_and_pins_are_listed_with_what_they_travel_with(tmp_path):
    design = Cam(segments=[{"rise": 10, "over": 180}, {"fall": 10, "over": 180}], parts={"cam": {"bore": 5}})
    mechanism = design.build()
    assert check_of(mechanism, "pin-fit").status == "pass"
    assembly = Assembly(exported(design, tmp_path))
    shaft = assembly.hardware["shaft-cam"]
    assert (shaft["on"], shaft["diameter_mm"], shaft["fastened_to"]) == ("cam", 5, ["cam"])
    assert [plate.name for plate in assembly.joined("shaft-cam")] == ["frame", "cam"]
    assert [plate.name for plate in assembly.joined("roller-pin")] == ["roller", "follower"]
