"""What was released keeps working: no public name goes, and a design file of each kind keeps opening."""

import re

import pytest

import centrode
from tests.surface import FIXTURES, HERE, check_codes, pinned, surface


def test_no_public_name_is_gone_and_each_new_one_is_pinned():
    now, before = surface(), pinned()
    gone = {topic: sorted(set(names) - set(now.get(topic, ()))) for topic, names in before.items()}
    assert not any(gone.values()), {topic: names for topic, names in gone.items() if names}
    assert now == before, "Run `python -m tests.surface`, if the new names are to be a promise."


def test_each_kind_has_a_fixture():
    kinds = {topic.removeprefix("keys of ") for topic in pinned() if topic.startswith("keys of ")}
    assert {centrode.load(fixture).kind for fixture in FIXTURES} == kinds - {"every kind", "a process"}


def test_the_manual_lists_just_the_check_codes_that_exist():
    source = "".join(file.read_text(encoding="utf-8") for file in (HERE.parent / "centrode").rglob("*.py"))
    assert set(re.findall(r'Check\(\s*"([a-z-]+)"', source)) <= set(check_codes())
    assert [code for code in check_codes() if f'"{code}"' not in source] == []


@pytest.mark.parametrize("topic", [topic for topic in pinned() if topic.startswith("keys of ")])
def test_the_manual_names_every_key(topic):
    manual = "".join(page.read_text(encoding="utf-8") for page in (HERE.parent / "docs").glob("*.md"))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`\n]+`", manual, re.DOTALL))))
    assert [key for key in pinned()[topic] if key.removesuffix(".*").rpartition(".")[2] not in words] == []
