"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest

import centrode
from tests.reading import SAMPLES

ROOT = SAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def designs(page):
    return [text for text in blocks(page, "toml") if re.search(r"^kind =", text, re.MULTILINE)]


def pages_with(found):
    return pytest.mark.parametrize("page", [page for page in PAGES if found(page)], ids=lambda page: page.name)


@pytest.fixture
def workshop(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    shutil.copytree(SAMPLES / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("workshop")
@pages_with(designs)
def test_designs_build(page):
    for text in designs(page):
        Path("design.toml").write_text(text, encoding="utf-8")
        design = centrode.load("design.toml")
        assert text.startswith("# slow") or design.build().parts


@pytest.mark.usefixtures("workshop")
@pages_with(lambda page: blocks(page, "python"))
def test_python_runs(page):
    namespace = {"__name__": __name__}
    for text in blocks(page, "python"):
        code = compile(text, page.name, "exec")
        if not text.startswith("# slow"):
            exec(code, namespace)


def test_the_quoted_dwells_are_those_of_the_samples():
    page = (ROOT / "docs" / "dwell-linkage.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(samples/\S+)` \|(.*)", page, re.MULTILINE)
    assert rows
    for file, cells in rows:
        figures = centrode.load(ROOT / file).build().figures
        found = [f"{figures[name]:.1f}" for name in ("dwell_deg", "dwell_with_errors_deg", "dwell_with_play_deg")]
        assert re.findall(r"[\d.]+", cells) == found


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pages_with(Path.exists)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_picture_is_shown():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [file.name for file in (ROOT / "docs" / "pictures").iterdir() if f"pictures/{file.name}" not in text] == []
