"""A refusal's whole remedy is one change, with which the design builds."""

import json

import pytest
from typer.testing import CliRunner

import centrode
from centrode.advice import deferred
from centrode.cli.main import app
from centrode.design import from_data

WATCH = {"kind": "slider-crank", "crank": 4, "rod": 12, "kit": {}}
TRIPLE_ROCKER = {"kind": "dwell-linkage", "frame": 4, "crank": 1.3, "coupler": 5.5, "rocker": 2.7, "units": "in"}
TRIPLE_ROCKER |= {"point": "ball", "position": 210}
SMALL_ROLLER = {"kind": "eccentric", "stroke": 10, "pitch_radius": 40, "follower": {"roller_radius": 2}, "kit": {}}
INCH_GEARS = {"kind": "gear-pair", "units": "in", "pitch": {"ratio": "1 + 0.1*cos(phi)"}, "kit": {}}
INCH_GEARS |= {"teeth": {"count": 20, "diametral_pitch": 64}}
CRANK = {"O": {"fixed": [0, 0]}, "A": {"crank": "O", "length": 30}}


def refusal(data, **options):
    with pytest.raises(centrode.CentrodeError) as caught:
        from_data(data).build(**options)
    return caught.value


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        ({"kind": "four-bar", "frame": 100, "crank": 10, "coupler": 40, "rocker": 45}, {"frame"}),
        (WATCH | {"load": {"torque": 1}}, {"load.torque", "crank", "rod"}),
        (TRIPLE_ROCKER, {"crank", "coupler", "rocker"}),
        ({"kind": "friction-pair", "pitch": {"radius": "3 + 0.3*cos(phi)"}, "kit": {}}, {"center_distance"}),
        (
            {"kind": "linkage", "joints": CRANK | {"S": {"slider": "A", "length": 90, "guide": {"on": "crank"}}}},
            {"joints.S.guide.on"},
        ),
    ],
    ids=["cannot close", "two faults", "inches", "sized by a formula", "rigid joint"],
)
def test_the_design_builds_with_the_change(data, keys):
    error = refusal(data, remedy=True)
    assert error.change.keys() == keys
    assert not from_data(data).with_changes(error.change).build().failures


def test_an_enlargement_is_not_much_more_than_is_needed():
    """The smallest pivot of a kit needs a roller of 3.4 mm, and the first trial has 8 mm."""
    change = refusal(SMALL_ROLLER, remedy=True).change
    assert change == {"follower.roller_radius": pytest.approx(3.7, abs=0.3)}
    assert from_data(SMALL_ROLLER).with_changes(change).build()


def test_a_remedy_in_inches_is_in_inches():
    assert refusal(TRIPLE_ROCKER).change["crank"] == pytest.approx(1.3)


def test_gears_are_enlarged_in_the_way_that_their_size_is_given():
    assert from_data(INCH_GEARS)._enlarged(2) == {"teeth.diametral_pitch": 32}


def test_nothing_is_tried_unless_it_is_asked_for_and_allowed():
    assert not refusal(WATCH).change
    with deferred() as trials:
        assert not refusal(WATCH, remedy=True).change
    assert trials.pending


def test_a_change_that_leaves_a_key_out_can_be_given_to_load(tmp_path):
    file = tmp_path / "press.toml"
    file.write_text('kind = "slider-crank"\ncrank = 30\nrod = 100\nload.torque = 1\n')
    with pytest.raises(centrode.InputError) as caught:
        centrode.load(file).build()
    assert centrode.load(file, changes=caught.value.change).load.torque == 0


def test_a_misspelt_name_is_not_answered_with_other_sizes():
    error = refusal(WATCH | {"crank": 30, "rod": 100, "parts": {"crnak": {"bore": 8}}}, remedy=True)
    assert "crank" in str(error)
    assert not error.change


def test_the_command_says_it_once_and_gives_it_as_data(tmp_path):
    file = tmp_path / "small.toml"
    file.write_text('kind = "slider-crank"\ncrank = 3\nrod = 9\n[kit]\n')
    result = CliRunner().invoke(app, ["build", str(file), "--json", "--out", str(tmp_path / "out")])
    report = json.loads(result.stdout)
    failures = [check for check in report["checks"] if check["status"] == "fail"]
    change = failures[0]["change"]
    assert report["change"] == change
    assert change["rod"] == pytest.approx(3 * change["crank"])
    assert str(failures).count(f"builds if you set crank = {change['crank']:g} and rod = {change['rod']:g}.") == 1
