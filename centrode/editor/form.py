"""The form of a design, from its kind's JSON Schema and the values that the text gives."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from centrode import plugins
from centrode.exporters.html.text import toml_value
from centrode.fields import MM_PER_INCH, Distance, FileName
from centrode.settings import MATERIALS, PROCESSES
from centrode.wording import label_and_unit

Schema = dict[str, Any]
Node = dict[str, Any]

_NOT_SHOWN = ("kind", "format")
_SHARED = ("kit", "stock", "parts", "output", "name", "units")  # They follow the kind's own fields.
_ALWAYS_OFFERED = ("kit", "kit.drive", "stock", "stock.thickness", "stock.material", "by")
# What the schema cannot tell: the units that are no lengths, and the words that a text may be.
_UNITS = {
    "rpm": "rpm",
    "mass": "kg",
    "force": "N",
    "torque": "N·m",
    "spring_rate": "N/mm",
    "inertia": "kg·mm²",
    "density": "kg/m³",
    **dict.fromkeys(("modulus", "root_limit", "flank_limit"), "MPa"),
}
_WORDS = {"material": list(MATERIALS), "process": list(PROCESSES)}
_DATA = ("table", "outline")  # Each is a file or its rows.
_ANGLE = re.compile(r"(.*_)?(angle|swing)|step")
_DEGREES_BOUND = 36000
_DEEPEST = 8


class _Marking(GenerateJsonSchema):
    """Also says which numbers are lengths, and which texts name files."""

    def function_after_schema(self, schema: Any) -> Schema:
        function = schema["function"]["function"]
        mark = {"length": True} if function is Distance else {"file": True} if function is FileName else {}
        return super().function_after_schema(schema) | mark


@cache
def _schema(kind: str) -> Schema:
    return plugins.find(plugins.KINDS, kind).model_json_schema(schema_generator=_Marking)


def form(data: Mapping[str, Any], parts: Sequence[str] = ()) -> list[Node]:
    """Tables, lists and fields. Each of the `parts` is offered under `[parts]`."""
    return _Form({}, {}, "in" if data.get("units") == "in" else "mm", parts).of_design("", data)


def without_defaults(data: Mapping[str, Any]) -> dict[str, Any]:
    """A report's copy of a design, less the values that were only filled in."""

    def kept(nodes: Sequence[Node], table: Mapping[str, Any]) -> dict[str, Any]:
        result = dict(table)
        for node in (node for node in nodes if node["given"]):
            name = node["name"]
            if node["type"] == "table":
                result[name] = kept(node["children"], table[name])
            if node.get("text") == node.get("default", False) or (result[name] == {} and not node.get("optional")):
                del result[name]
        return result

    return kept(form(data), {key: value for key, value in data.items() if key != "format"})


@dataclass(frozen=True)
class _Form:
    definitions: Schema
    design: Mapping[str, Any]
    unit: str
    parts: Sequence[str]

    def of_design(self, key: str, data: Mapping[str, Any]) -> list[Node]:
        schema = _schema(str(data.get("kind")))
        inner = replace(self, definitions=schema.get("$defs", {}), design=data)
        nodes = inner._children(key, inner._branches(schema)[0], data)
        shown = [node for node in nodes if node["name"] not in _NOT_SHOWN]
        return sorted(shown, key=lambda node: _SHARED.index(node["name"]) if node["name"] in _SHARED else -1)

    def _branches(self, schema: Schema) -> list[Schema]:
        """The forms that a value may take."""
        if "$ref" in schema:
            return self._branches(self.definitions[schema["$ref"].rpartition("/")[2]])
        outer = {key: value for key, value in schema.items() if key in ("ge", "gt", "le", "lt", "length", "file")}
        inner = schema.get("anyOf", schema.get("oneOf"))
        found = [schema] if inner is None else [outer | one for item in inner for one in self._branches(item)]
        return [branch for branch in found if branch.get("type") != "null"]

    def _children(self, key: str, table: Schema, data: Mapping[str, Any]) -> list[Node]:
        """Those that the text gives come first, in its order."""
        fields, required = table.get("properties", {}), table.get("required", ())
        entry = table.get("additionalProperties")
        if isinstance(entry, dict):
            fields = dict.fromkeys([*data, *(self.parts if key == "parts" else ())], entry) | fields
        return [
            self._node(f"{key}.{name}".lstrip("."), name, fields[name], data.get(name))
            | {"common": name in data or name in required or f"{key}.{name}".lstrip(".") in _ALWAYS_OFFERED}
            | ({} if name in table.get("properties", {}) else {"label": name})
            for name in dict.fromkeys([*(name for name in data if name in fields), *fields])
        ]

    def _node(self, key: str, name: str, schema: Schema, value: Any) -> Node:
        branches = self._branches(schema)
        tables = [branch for branch in branches if branch.get("type") == "object"]
        described = schema.get("description") or (tables[0].get("description", "") if tables else "")
        node = {"key": key, "name": name, "label": label_and_unit(name)[0], "given": value is not None}
        node["help"] = described.partition("\n\n")[0].replace("`", "")
        if key.count(".") > _DEEPEST:
            return node | self._field(name, schema, branches, value)
        if tables and (
            isinstance(value, dict) or (value is None and (len(tables) == len(branches) or key == "output"))
        ):
            optional = "default" in schema and schema["default"] is None
            children = [] if optional and value is None else self._table(key, tables, value or {})
            return node | {"type": "table", "optional": optional, "children": children}
        entries = [branch["items"] for branch in branches if isinstance(branch.get("items"), dict)]
        if entries and isinstance(value, list | None) and self._branches(entries[0])[0].get("type") == "object":
            one = re.sub("(?<=ch)es$|s$", "", str(node["label"]))
            items = [
                self._node(f"{key}[{i}]", str(i), entries[0], item)
                | {"common": True, "help": "", "label": f"{one} {i}"}
                for i, item in enumerate(value or (), 1)
            ]
            return node | {
                "type": "list",
                "children": items,
                "longer": toml_value(_longer(value or [])),
            }
        return node | self._field(name, schema, branches, value) | {"expands": bool(tables)}

    def _table(self, key: str, tables: Sequence[Schema], data: Mapping[str, Any]) -> list[Node]:
        table = max(tables, key=lambda table: len(data.keys() & table.get("properties", {}).keys()))
        own = self._children(key, table, data)
        if not (isinstance(data.get("kind"), str) and data["kind"] in plugins.registered(plugins.KINDS)):
            return own
        # A stage of a train also has the keys of its kind, but takes the shared tables from the train.
        of_kind = [node for node in self.of_design(key, data) if node["given"] or node["name"] not in _SHARED]
        return own + [node for node in of_kind if node["name"] not in table.get("properties", {})]

    def _field(self, name: str, schema: Schema, branches: Sequence[Schema], value: Any) -> Node:
        types = {branch.get("type") for branch in branches} - {"object"}
        words = [word for branch in branches for word in branch.get("enum", [branch.get("const")]) if word is not None]
        choices = [*words, *_WORDS.get(name, ()), *((True, False) if "boolean" in types else ())]
        arrays = [branch for branch in branches if branch.get("type") == "array"]
        items = [one for array in arrays for item in array.get("prefixItems", ()) for one in self._branches(item)]
        is_formula = {"string", "number"} <= types and not words
        number = next((one for one in (*branches, *items) if one.get("type") in ("number", "integer")), None)
        default = schema.get("default")
        if number and number.get("length") and self.unit == "in" and isinstance(default, int | float):
            default = round(default / MM_PER_INCH, 12)
        return {
            "type": "field",
            "text": _shown(value),
            "default": _shown(default),
            "choices": [_shown(choice) for choice in choices],
            "closed": all("enum" in one or "const" in one or one.get("type") == "boolean" for one in branches),
            "textual": types == {"string"},
            "listed": bool(arrays),
            "file": any(branch.get("file") for branch in branches) or (name in _DATA and "string" in types),
            "unit": self._unit(name, number) if number and not is_formula else _UNITS.get(name, ""),
            "range": _range(number) | {"count": len(items)} if number and not is_formula else None,
        }

    def _unit(self, name: str, number: Schema) -> str:
        follower = self.design.get("follower")
        if name in ("over", "dwell", "at") and not number.get("length"):
            return self.unit if self.design.get("form") == "linear" else "°"
        if name in ("rise", "fall", "drop", "lift"):
            return "°" if isinstance(follower, dict) and "rocker" in str(follower.get("type")) else self.unit
        is_angle = number.get("maximum") == _DEGREES_BOUND or _ANGLE.fullmatch(name)
        return self.unit if number.get("length") else "°" if is_angle else _UNITS.get(name, "")


def _longer(entries: list[Any]) -> list[Any]:
    """With one entry more: the last one twice. A segment is cut in half, so that the turn still closes."""
    *others, last = entries or [None]
    if not isinstance(last, dict):
        return [*entries, {}]
    halved = () if "points" in last else ("dwell", "over", "rise", "fall", "drop")
    last = {key: item / 2 if key in halved and isinstance(item, float | int) else item for key, item in last.items()}
    return [*others, last, last]


def _range(number: Schema) -> Node:
    """Pydantic leaves a second bound on a field under its own short name."""
    least = max(number.get(key, -math.inf) for key in ("minimum", "exclusiveMinimum", "ge", "gt"))
    most = min(number.get(key, math.inf) for key in ("maximum", "exclusiveMaximum", "le", "lt"))
    return {
        "least": max(least, -1e12),
        "most": min(most, 1e12),
        "open": [number.get(key) for key in ("exclusiveMinimum", "gt", "exclusiveMaximum", "lt") if key in number],
        "whole": number["type"] == "integer",
    }


def _shown(value: Any) -> str:
    """As it is typed into a field: text without its quotes, and a list without its brackets."""
    if value is None or isinstance(value, str):
        return value or ""
    text = toml_value(round(value, 9) if isinstance(value, float) else value)
    return text[1:-1] if isinstance(value, list) and len(value) > 1 and not isinstance(value[0], list) else text
