"""`centrode new`, `centrode list` and `centrode schema`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path

from pydantic.json_schema import models_json_schema
from rich.table import Table
from rich.text import Text

from centrode import plugins
from centrode.cli.terminal import console, print_json, say
from centrode.errors import InputError
from centrode.samples import caption, sample, samples
from centrode.settings import PROCESSES


def copy_sample(name: str, file: Path | None) -> None:
    from centrode.design import load

    source, target = sample(name), file or Path(f"{name}.toml")
    copies = {target: source} | {
        target.parent / data.relative_to(source.parent): data for data in load(source).data_files()
    }
    for path, original in copies.items():
        if path.exists() and (path == target or path.read_bytes() != original.read_bytes()):
            raise InputError(f"{path} exists already. Name another file: centrode new {name} FOLDER/FILE")
    for path, original in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(original.read_bytes())
    say(f"Wrote {', '.join(map(str, copies))}. Next: centrode build {target}")


def print_catalogue() -> None:
    kinds, formats = plugins.working(plugins.KINDS), plugins.working(plugins.FORMATS)
    _print_group("Samples", {name: caption(path) for name, path in samples().items()})
    _print_group("Kinds", {name: kind.__doc__ for name, kind in kinds.items()})
    _print_group("Formats", {name: sys.modules[write.__module__].__doc__ for name, write in formats.items()})
    _print_group("Processes", {name: _limits(limits) for name, limits in PROCESSES.items()})


def _limits(process: Mapping[str, float]) -> str:
    def least(key: str, floor: float = 0) -> str:
        share = process[f"{key}_per_thickness"]
        return f"{max(process[key], floor):g} mm" + (f" or {share:g} × thickness" if share else "")

    radius = process["inside_radius"]
    return (
        f"Hole {least('least_hole', 2 * radius)}, web {least('least_web')}, "
        f"inside radius {radius:g} mm, accuracy {process['accuracy']:g} mm, fit {process['fit']:g} mm."
    )


def _print_group(title: str, descriptions: Mapping[str, str | None]) -> None:
    table = Table.grid(padding=(0, 2), pad_edge=True)
    table.add_column(no_wrap=True)
    for name, description in descriptions.items():
        table.add_row(Text(name), Text((description or "").strip().partition("\n")[0], style="dim"))
    say(title, bold=True)
    console().print(table, soft_wrap=False)


def print_schema() -> None:
    kinds = plugins.working(plugins.KINDS)
    references, definitions = models_json_schema([(kind, "validation") for kind in kinds.values()])
    cases = [
        {"if": {"properties": {"kind": {"const": name}}}, "then": references[kind, "validation"]}
        for name, kind in kinds.items()
    ]
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Centrode design",
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(kinds)}},
        "allOf": cases,
    }
    print_json(schema | definitions)
