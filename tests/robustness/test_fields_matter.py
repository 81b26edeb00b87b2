"""Every key of every kind changes what is built: none is read and then ignored."""

import hashlib
import json
import re
from functools import cache

import numpy as np
import pytest

import centrode
from centrode import plugins
from centrode.exporters.records import report
from centrode.inputs.design_file import changed
from tests.keys import keys_of
from tests.robustness.trial import CHANGES, DRAWS, REFUSED, loaded

# These say what the file is, and have one value for a kind.
IDENTITY = {"kind", "format"}


def fingerprint(design, folder, formats):
    """All that a build gives, apart from the echo of the design. Writing files is slow, so it is done on request."""
    mechanism = loaded(design, folder).build(force=True)
    digest = hashlib.sha256(json.dumps(report(mechanism) | {"design": None}).encode())
    arrays = [
        *(loop for part in mechanism.parts for loop in part.boundary.loops),
        *(column for pose in mechanism.poses.values() for column in pose),
        *(series.values for series in mechanism.curves),
        *mechanism.joints.values(),
    ]
    for array in arrays:
        digest.update((np.round(array, 7) + 0).tobytes())
    for file in centrode.export(mechanism, folder / "built", to=formats, force=True) if formats else ():
        digest.update(b"" if file.name == "report.json" else file.read_bytes())
    return digest.hexdigest()


def quick_figures(design, folder):
    """Those that need no outline. Where one of them differs, no build is needed to see a change."""
    return loaded(design, folder).in_mm().analyse().figures


def as_changes(key, value):
    return dict(zip(key, value, strict=True)) if isinstance(key, tuple) else {key: value}


def plain(key):
    """`segments[2].over` becomes `segments.over`."""
    return re.sub(r"\[\d+\]", "", key)


def keys_in(key, value):
    """The key, and those inside a table that is its value."""
    yield plain(key)
    for item in value if isinstance(value, list) else [value]:
        for inner, entry in item.items() if isinstance(item, dict) else ():
            yield from keys_in(f"{key}.{inner}", entry)


@pytest.mark.filterwarnings("ignore:The G-code runs on the outline")
@pytest.mark.parametrize(("kind", "design", "changes"), CHANGES, ids=[case[0] for case in CHANGES])
def test_each_change_shows(kind, design, changes, tmp_path):
    design = {"kind": kind, **design}
    formats = "pdf" if "output.paper" in changes else "dxf,gcode" * any("output." in str(key) for key in changes)
    figures, before = quick_figures(design, tmp_path), cache(lambda: fingerprint(design, tmp_path, formats))

    def shows(other):
        quick = quick_figures(other, tmp_path)
        return (
            any(quick.get(name) != figures[name] for name in figures)
            or fingerprint(other, tmp_path, formats) != before()
        )

    assert [key for key, value in changes.items() if not shows(changed(design, as_changes(key, value)))] == []


@pytest.mark.parametrize(("kind", "design", "changes"), REFUSED, ids=[case[0] for case in REFUSED])
def test_a_key_that_would_do_nothing_is_refused(kind, design, changes, tmp_path):
    for key, value in changes.items():
        with pytest.raises(centrode.InputError, match=key.rpartition(".")[2]):
            loaded(changed({"kind": kind, **design}, {key: value}), tmp_path).build()


def tried_keys(kind=None):
    return {
        found
        for name, _, changes in CHANGES + REFUSED
        if kind in (None, name)
        for keys, values in changes.items()
        for key, value in as_changes(keys, values).items()
        for found in keys_in(key, value)
    }


def untried(keys, tried):
    return [key for key in sorted(keys) if not any(re.fullmatch(key.replace("*", "[^.]+"), each) for each in tried)]


def test_every_shared_key_is_tried():
    assert not untried(keys_of(centrode.Design) - IDENTITY, tried_keys())


@pytest.mark.parametrize("kind", DRAWS)
def test_every_key_of_a_kind_is_tried(kind):
    own = keys_of(plugins.find(plugins.KINDS, kind)) - keys_of(centrode.Design)
    # A search for each key would be too slow, and the keys beside a file are one class. Their own tests try these.
    searched = {key for key in own if kind == "synthesis" or key.startswith("optimize.")}
    of_files = {key for key in own if set(key.split(".")) & {"layer", "inside", "sheet", "columns", "period"}}
    assert not untried(own - searched - of_files, tried_keys(kind))
