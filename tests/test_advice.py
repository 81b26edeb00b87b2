import pytest

from centrode import MechanismError, advice
from centrode.model import Check


def test_only_failed_trials_count_among_the_tries():
    def works(number):
        if number == 1:
            raise MechanismError("refused")
        return None if number == 2 else number == 4

    assert advice.first_that_works(range(1, 6), works, tries=2) == 4
    assert advice.first_that_works(range(1, 6), works, tries=1) is None


def test_no_trial_runs_while_advice_is_deferred_nor_inside_another():
    with advice.deferred() as later:
        assert not later.pending
        assert advice.first_that_works([1], pytest.fail) is None
    assert later.pending
    assert advice.first_that_works([1], lambda _: not advice.trials_allowed()) == 1


def test_a_remedy_is_worded_as_it_is_typed():
    check = advice.advised(Check("drive", "fail", "No."), None, {"a.b": (1, 2.5), "c": None}, {"d": "pom", "e": True})
    assert check.remedy == 'To fix this, set a.b = [1, 2.5] and leave out c, or set d = "pom" and e = true.'
    assert check.change == {"a.b": (1, 2.5), "c": None}
