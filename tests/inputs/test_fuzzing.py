"""A quick run of what `python -m benchmarks.fuzz_readers` does at length."""

import random
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.inputs.fuzzing import READERS, outcome, spoiled

QUICK = settings(derandomize=True, deadline=None, database=None)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzing") / "input"


@pytest.mark.parametrize("name", READERS)
@settings(QUICK, max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_a_sound_input_gives_what_was_written(name, file, seed):
    data, truth = READERS[name].draw(random.Random(seed))
    file.write_bytes(data)
    assert outcome(name, file, truth, sound=True) == "read"


@pytest.mark.parametrize("name", READERS)
@settings(QUICK, max_examples=12)
@given(seed=st.integers(0, 10**6))
def test_a_damaged_input_is_read_or_refused(name, file, seed):
    chance = random.Random(seed)
    file.write_bytes(spoiled(name, READERS[name].draw(chance)[0], chance))
    assert outcome(name, file) in ("read", "refused")


@pytest.mark.parametrize("name", ["formula", "table", "points", "design"])
@settings(QUICK, max_examples=100)
@given(data=st.binary() | st.text().map(str.encode) | st.text('0123456789.,;-e"=[]( \t\n').map(str.encode))
@example(data=b"")
def test_any_bytes_are_read_or_refused(name, file, data):
    file.write_bytes(data)
    assert outcome(name, file) in ("read", "refused")


@pytest.mark.parametrize("kept", sorted(Path(__file__).with_name("faults").iterdir()), ids=lambda kept: kept.stem)
def test_inputs_that_once_hung_or_broke_a_reader_are_refused(kept):
    assert outcome(kept.stem.partition("-")[0], kept) == "refused"
