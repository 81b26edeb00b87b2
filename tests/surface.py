"""Lists all that users and their programs may rely on. `python -m tests.surface` adds what is new to surface.json."""

import dataclasses
import inspect
import json
import re
import tempfile
from functools import cache, reduce
from importlib import import_module
from pathlib import Path

import typer

import centrode
from centrode import plugins
from centrode.cli.main import app
from centrode.settings import PROCESSES, Process
from tests.keys import keys_of
from tests.reading import Folder

HERE = Path(__file__).parent
PINNED = HERE / "surface.json"
FIXTURES = sorted((HERE / "fixtures").glob("*.toml"))
MEMBERS = {
    "Design": "build as_dict assemble analyse thickness unit with_changes",
    "Linkage": "positions",
    "Mechanism": "part assembly failures poses",
    "Part": "polygon solid",
}


def manual(page, heading):
    return (HERE.parent / "docs" / page).read_text(encoding="utf-8").split(heading, 1)[1]


def named(name, thing):
    """The name, and each argument with its place or its default."""
    yield name
    if inspect.isfunction(thing) or dataclasses.is_dataclass(thing) or hasattr(thing, "_fields"):
        for place, argument in enumerate(inspect.signature(thing).parameters.values()):
            plain = isinstance(argument.default, int | float | str | tuple | None)
            order = "" if argument.kind == argument.KEYWORD_ONLY else f"{place}: "
            yield f"{name}({order}{argument.name}{f'={argument.default!r}' if plain else ''})"


def python_names():
    paths = [*centrode.__all__, *(f"{owner}.{name}" for owner, names in MEMBERS.items() for name in names.split())]
    for path in paths:
        yield from named(path, reduce(getattr, path.split("."), centrode))
    for module, names in re.findall(r"\| `(centrode\.\S+)` \|(.*)", manual("plugins.md", "What a plugin may import")):
        for name in re.findall(r"`(\w+)`", names):
            yield from named(f"{module}.{name}", getattr(import_module(module), name))


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (name, *(f"{name} {flag}" for parameter in command.params for flag in parameter.opts))


def check_codes():
    """From the first column of every table in the manual that is headed Code."""
    pages = "\n".join(page.read_text(encoding="utf-8") for page in (HERE.parent / "docs").glob("*.md"))
    tables = re.findall(r"^\| Code \|.*\n(?:\|.*\n)+", pages, re.MULTILINE)
    rows = re.findall(r"^\| (`.*?) \|", "".join(tables), re.MULTILINE)
    return re.findall(r"`(.*?)`", " ".join(rows))


@cache
def built(fixture):
    with tempfile.TemporaryDirectory() as folder:
        centrode.export(centrode.load(fixture).build(), folder, to="dxf")
        return Folder(folder)


def report_fields():
    report = built(HERE / "fixtures" / "four-bar.toml").report
    rows = (f"{table}.{key}" for table in ("checks", "parts", "hardware") for key in report[table][0])
    with tempfile.TemporaryDirectory() as folder:
        centrode.export(centrode.load(HERE / "fixtures" / "eccentric.toml", changes={"kit": {}}), folder, to="")
        kit = json.loads(Path(folder, "report.json").read_text(encoding="utf-8"))
    return [*report, *rows, *(f"kit.{key}" for key in kit["kit"]), *(f"springs.{key}" for key in kit["springs"][0])]


def surface():
    def built_in(group):
        return [name for name, point in plugins.registered(group).items() if point.module.startswith("centrode.")]

    shared = keys_of(centrode.Design)
    found = {
        "python": python_names(),
        "flags": flags(),
        "formats": built_in(plugins.FORMATS),
        "processes": PROCESSES,
        "check codes": check_codes(),
        "report": report_fields(),
        "keys of every kind": shared,
        "keys of a process": keys_of(Process),
        **{f"keys of {kind}": keys_of(plugins.find(plugins.KINDS, kind)) - shared for kind in built_in(plugins.KINDS)},
        **{f"figures of {fixture.stem}": built(fixture).figures for fixture in FIXTURES},
        **{f"columns of {fixture.stem}": built(fixture).columns for fixture in FIXTURES},
    }
    return {topic: sorted(set(names)) for topic, names in found.items()}


def pinned():
    return json.loads(PINNED.read_text(encoding="utf-8"))


if __name__ == "__main__":
    before = pinned()
    merged = before | {topic: sorted({*names, *before.get(topic, ())}) for topic, names in surface().items()}
    PINNED.write_text(json.dumps(merged, indent=1) + "\n", encoding="utf-8")
