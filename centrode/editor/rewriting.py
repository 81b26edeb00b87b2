"""Changes values in a design's text, and leaves its comments and layout as they are."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable

from centrode.errors import InputError
from centrode.exporters.html.text import toml_value
from centrode.inputs.design_file import changed, parse_design
from centrode.inputs.file_keys import FileKeys

# Keys of one table that say the same thing in different ways. Giving one takes the others away.
_RIVALS = (
    {"radius", "ratio", "motion", "lift", "ellipse", "eccentric_circle", "segments", "table", "outline"},
    {"path", "positions", "function"},
    {"points", "outline", "x"},
    {"rise", "fall", "dwell", "drop"},
)
# The keys that go with one that is taken away.
_COMPANIONS = {
    **dict.fromkeys(("table", "outline"), frozenset({*FileKeys.model_fields, "quantity", "timed"})),
    "points": frozenset({"closed", "step", "stretches"}),
    "x": frozenset({"y", "over", "timed"}),
}


def rewritten(text: str, changes: Mapping[str, Any]) -> str:
    """The text with new values at dotted keys. None takes a key out, or an entry out of its list."""
    old = parse_design(text)
    new = _pruned(changed(old, changes))
    _drop_rivals(old, new, given={key.rpartition(".")[2] for key in changes})
    try:
        document = tomlkit.parse(text)
        _update(document, old, new, tables=1)
        result = document.as_string()
        if _same(parse_design(result), new):
            return result
    except (TOMLKitError, InputError, ValueError, TypeError):
        pass
    raise InputError("The form cannot make this change without disturbing the design. Make it in the text.")


def _same(first: object, second: object) -> bool:
    """To Python true equals 1 and nan differs from itself, which will not do here."""
    plain = [json.loads(json.dumps(value, default=str), parse_int=float) for value in (first, second)]
    return json.dumps(plain[0], sort_keys=True) == json.dumps(plain[1], sort_keys=True)


def _pruned(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _pruned(item) for key, item in value.items() if item is not None}
    return [_pruned(item) for item in value if item is not None] if isinstance(value, list) else value


def _drop_rivals(old: Any, new: Any, *, given: set[str]) -> None:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for before, after in zip(old, new, strict=True):
            _drop_rivals(before, after, given=given)
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return
    for key in old.keys() & new.keys():
        _drop_rivals(old[key], new[key], given=given)
    for rivals in _RIVALS:
        added, beaten = rivals & new.keys() - old.keys(), rivals & old.keys()
        idle = {companion for key in beaten for companion in _COMPANIONS.get(key, ())}
        idle |= {"over", "law", "points"} if added & {"dwell", "drop"} else set()
        for key in (beaten | idle) - given if added else ():
            new.pop(key, None)


def _update(node: Any, old: dict[str, Any], new: dict[str, Any], *, tables: int) -> None:
    """New tables get a heading of their own down to `tables` levels from here, and are inline below that."""
    for key in old.keys() - new.keys():
        del node[key]
    for key, value in new.items():
        inner = tables + 1 if tables and key == "parts" else tables
        if key in old and _same(old[key], value):
            continue
        if key not in old or not _updated_in_place(node[key], old[key], value, tables=max(inner - 1, 0)):
            node[key] = _item(value, tables=inner)


def _updated_in_place(node: Any, old: Any, new: Any, *, tables: int = 0) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        if isinstance(node, InlineTable) and old.keys() != new.keys():
            return False  # It is written anew, since tomlkit would space it unevenly.
        _update(node, old, new, tables=0 if isinstance(node, InlineTable) else tables)
        return True
    if not (isinstance(old, list) and isinstance(new, list)) or abs(len(old) - len(new)) > 1:
        return False
    first = next((i for i, pair in enumerate(zip(old, new, strict=False)) if not _same(*pair)), len(old))
    if len(new) < len(old):
        first = min(first, len(new))
        del node[first]
        old = old[:first] + old[first + 1 :]
    elif len(new) > len(old):
        node.append(_item(new[-1], tables=int(isinstance(node, AoT))))
    for i, (before, after) in enumerate(zip(old, new, strict=False)):
        if not _same(before, after) and not _updated_in_place(node[i], before, after):
            node[i] = _item(after)
    return True


def _item(value: Any, *, tables: int = 0) -> Any:
    if isinstance(value, dict) and tables:
        table = tomlkit.table(is_super_table=True if tables > 1 and value else None)
        _update(table, {}, value, tables=tables - 1)
        return table
    text = toml_value(value)
    if isinstance(value, list) and len(text) > 60 and all(isinstance(item, list | dict) for item in value):
        text = "[\n" + "".join(f"    {toml_value(item)},\n" for item in value) + "]"
    return tomlkit.value(text)


def faults(message: str) -> list[dict[str, Any]]:
    """An error's lines, each with the key or the line of the text that it begins by naming."""
    if line := re.match(r"Line (\d+) ", message):
        return [{"message": message, "key": None, "line": int(line[1])}]
    keys = [(text, re.match(r"([\w.\[\]-]+)( = |: )", text)) for text in message.splitlines()]
    return [{"message": text, "key": key and key[1], "line": None} for text, key in keys]
