"""Changes to the text, the form that is made from it, and designs that are opened from a report."""

import json
import tomllib

import pytest

import centrode
from centrode.design import from_data
from centrode.editor.form import form
from centrode.editor.handles import handles
from centrode.editor.opening import from_argument
from centrode.editor.rewriting import faults, rewritten
from centrode.errors import InputError
from centrode.samples import samples

CAM = """\
# A cam.
kind = "cam"  # its kind
segments = [  # from input 0
    { rise = 10, over = 100 },  # up
    { dwell = 160 },  # wait
    { fall = 10, over = 100 },  # down
]

# What follows it.
[follower]
roller_radius = 8   # mm
"""


def flat(nodes):
    return {
        key: found for node in nodes for key, found in ({node["key"]: node} | flat(node.get("children", []))).items()
    }


@pytest.mark.parametrize(
    ("changes", "old", "new"),
    [
        ({"follower.roller_radius": 9.5}, "= 8 ", "= 9.5 "),
        ({"segments[3].over": 90}, "fall = 10, over = 100", "fall = 10, over = 90"),
        ({"segments[1].law": "3-4-5"}, "rise = 10, over = 100", 'rise = 10, over = 100, law = "3-4-5"'),
        ({"segments[1].dwell": 100}, "rise = 10, over = 100", "dwell = 100"),
        ({"segments[2]": None}, "    { dwell = 160 },  # wait\n", ""),
        ({"follower.offset": 2}, "# mm\n", "# mm\noffset = 2\n"),
        ({"kit": {}}, "# mm\n", "# mm\n\n[kit]\n"),
        ({"parts.cam.hub.length": 4}, "# mm\n", "# mm\n\n[parts.cam]\nhub = { length = 4 }\n"),
        ({"follower.offset": None}, "", ""),
    ],
)
def test_a_change_touches_nothing_else(changes, old, new):
    assert rewritten(CAM, changes) == CAM.replace(old, new)


def test_a_new_key_stands_above_the_tables_and_text_stays_text():
    name = 'a "b"\n[kit]\\'
    text = rewritten(CAM, {"name": name})
    assert tomllib.loads(text) == tomllib.loads(CAM) | {"name": name}
    assert set(CAM.splitlines()) <= set(text.splitlines())


def test_another_source_takes_the_place_of_the_first_and_of_its_options():
    text = 'kind = "gear-pair"\n[pitch]\ntable = "a.csv"\nsmooth = 0.1\nquantity = "ratio"\n'
    assert tomllib.loads(rewritten(text, {"pitch.ratio": "1"}))["pitch"] == {"ratio": "1"}
    changes = {"pitch.outline": "a.dxf", "pitch.smooth": "auto"}
    assert tomllib.loads(rewritten(text, changes))["pitch"] == {"outline": "a.dxf", "smooth": "auto"}


def test_lists_of_tables_grow_and_shrink_in_either_form():
    text = 'kind = "cam"\n[[segments]]\nrise = 1  # up\n[[segments]]\nfall = 1\n'
    for start in (text, CAM):
        segments = tomllib.loads(start)["segments"]
        for wanted in ([*segments, {"dwell": 5}], segments[:-1]):
            result = rewritten(start, {"segments": wanted})
            assert (tomllib.loads(result)["segments"], "# up" in result) == (wanted, True)


def test_a_fault_is_placed_by_its_key_or_its_line():
    with pytest.raises(InputError) as caught:
        from_data(tomllib.loads(rewritten(CAM, {"segments[2].dwell": -1, "stock.thick": 1})))
    assert {fault["key"] for fault in faults(str(caught.value))} == {"segments[2].dwell", "stock.thick"}
    with pytest.raises(InputError) as caught:
        rewritten(CAM.replace("= 8", "= 8,5"), {"name": "a"})
    assert faults(str(caught.value))[0]["line"] == 11


def test_fields_have_units_bounds_and_choices_and_the_given_ones_come_first():
    fields = flat(form(tomllib.loads(CAM) | {"units": "in"}, ["cam"]))
    keys = ["follower.roller_radius", "segments[1].over", "segments[1].rise", "max_pressure_angle", "stock.density"]
    assert [fields[key]["unit"] for key in keys] == ["in", "°", "in", "°", "kg/m³"]
    assert [fields["max_pressure_angle"]["range"][end] for end in ("least", "most")] == [0.1, 80]
    assert float(fields["stock.thickness"]["default"]) == pytest.approx(5 / 25.4)
    assert "groove" in fields["form"]["choices"]
    assert fields["table"]["file"]
    assert "parts.cam.bore" in fields
    assert [node["key"] for node in form(tomllib.loads(CAM))][:2] == ["segments", "follower"]


@pytest.mark.parametrize("name", samples())
def test_a_sample_has_a_field_for_each_key_and_is_the_same_when_opened_from_a_report(name, tmp_path):
    data = tomllib.loads(samples()[name].read_text("utf-8"))
    fields = flat(form(data))
    assert data.keys() - {"kind"} <= fields.keys()
    assert {f"stages[{i}].{key}" for i, stage in enumerate(data.get("stages", ()), 1) for key in stage} <= fields.keys()
    for handle in handles(data):
        for rule in [*handle.get("rules", ()), *handle.get("across", ()), *handle.get("up", ())]:
            assert rule["key"] in fields or rule["key"].partition("[")[0] in fields
    design = centrode.load(samples()[name]).as_dict()
    (tmp_path / "report.json").write_text(json.dumps({"name": "../a", "design": design}))
    _, opened = from_argument(tmp_path / "report.json")
    assert (opened["name"], from_data(tomllib.loads(opened["text"])).as_dict()) == ("a.toml", design)
    assert "gcode" not in opened["text"]
