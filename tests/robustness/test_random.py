"""A few random designs of every kind. `python -m benchmarks.random_designs` runs thousands."""

import json
from pathlib import Path

import pytest

from centrode import plugins
from tests.robustness.trial import DRAWS, as_kit, drawn, trial

SEEDS = range(3)
PAST_FAULTS = json.loads(Path(__file__).with_name("past_faults.json").read_text(encoding="utf-8"))


def test_every_kind_is_drawn():
    built_in = {
        name for name, point in plugins.registered(plugins.KINDS).items() if point.module.startswith("centrode.")
    }
    assert set(DRAWS) == built_in


@pytest.mark.parametrize("kind", DRAWS)
def test_random_designs_build_soundly_or_are_refused_with_a_reason(kind, tmp_path_factory):
    outcomes = [trial(drawn(kind, seed), tmp_path_factory.mktemp("design")) for seed in SEEDS]
    assert any(outcome.built for outcome in outcomes)


@pytest.mark.parametrize("kind", [kind for kind in DRAWS if kind != "copier"])
def test_every_kind_builds_as_a_kit(kind, tmp_path_factory):
    kits = (as_kit(drawn(kind, seed), seed + len(kind)) for seed in range(3, 12))
    assert any(trial(kit, tmp_path_factory.mktemp("kit")).built for kit in kits)


@pytest.mark.parametrize("design", PAST_FAULTS, ids=lambda design: design["kind"])
def test_designs_that_once_went_wrong_build_soundly_or_are_refused_for_their_own_fault(design, tmp_path):
    outcome = trial({key: value for key, value in design.items() if key != "refused_with"}, tmp_path)
    assert design["refused_with"] in outcome.message if "refused_with" in design else outcome.built
