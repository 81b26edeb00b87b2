"""The base of every table in a design, the types of its fields, and the wording of its errors."""

from __future__ import annotations

import ast
import inspect
import reprlib
import textwrap
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    ValidationError,
)
from pydantic_core import CoreSchema

from centrode.errors import InputError
from centrode.wording import listing, nearest

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass

MM_PER_INCH = 25.4
LONGEST_LENGTH = 1e5


class Distance(float):
    """Marks a length, so that a design in inches can be turned into millimetres."""


class FileName(str):
    """Marks the name of a data file, relative to the design file."""


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


Number = Annotated[float, Field(ge=-1e12, le=1e12), BeforeValidator(_no_truth_value)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_no_truth_value)]
Degrees = Annotated[float, Field(ge=-36000, le=36000), BeforeValidator(_no_truth_value)]
_AS_LENGTH = (BeforeValidator(_no_truth_value), AfterValidator(Distance))
Coordinate = Annotated[float, Field(ge=-LONGEST_LENGTH, le=LONGEST_LENGTH), *_AS_LENGTH]
"""A length of either sign."""
Length = Annotated[float, Field(gt=0, le=LONGEST_LENGTH), *_AS_LENGTH]
LengthOrZero = Annotated[float, Field(ge=0, le=LONGEST_LENGTH), *_AS_LENGTH]
Point = tuple[Coordinate, Coordinate]
DataFile = Annotated[str, Field(min_length=1), BeforeValidator(str), AfterValidator(FileName)]


if TYPE_CHECKING:

    class _TableType(ModelMetaclass):
        """Keeps type checkers from taking each field's type for its argument's, which may also be a dict or a text."""

else:
    _TableType = type(BaseModel)


class Table(BaseModel, metaclass=_TableType):
    """A table of a design file. The docstring under each field becomes its description in the JSON Schema."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_default=True,
        defer_build=True,
    )

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler, /) -> dict[str, Any]:
        # Pydantic's own option reads the source as each class is made, which is a tenth of a whole command.
        schema = handler(core_schema)
        described = {name: text for base in reversed(cls.__mro__) for name, text in _field_docstrings(base).items()}
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for name, field in cls.model_fields.items():
            if name in described and (key := field.alias or name) in properties:
                properties[key].setdefault("description", described[name])
        return schema

    def __init__(self, /, **fields: Any) -> None:
        validated(type(self), fields, lambda: super(Table, self).__init__(**fields))

    # Tells pydantic to validate a table inside another one directly, so that errors carry the whole key.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def one_of(self, *keys: str) -> str:
        """The one key of these that is given. For use in a validator."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"not {listing(given, 'and')} together" if given else "but none is there"
            raise ValueError(f"needs one of {listing(keys, 'or')}, {found}")
        return given[0]


@cache
def _field_docstrings(table: type) -> dict[str, str]:
    if not issubclass(table, Table):
        return {}
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(table))).body
    except (OSError, TypeError, SyntaxError):  # A class typed at the prompt has no source.
        return {}
    found = {}
    for pair in pairwise(getattr(definition, "body", ())):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = inspect.cleandoc(text)
    return found


def usual(table: type[Table]) -> Any:
    """A field whose default is that table with its own defaults. Tables are frozen, so all designs share one."""
    return Field(default_factory=cache(lambda: table()))


def short_form(key: str | None, typed: Any, *, switch: bool = False) -> BeforeValidator:
    """Lets a bare value stand for a table with that one `key`, and `true` for one with all its defaults."""

    def expand(value: object) -> object:
        if value is False or (value is True and switch):
            return {} if value else None
        return value if key is None or value is None or isinstance(value, dict | Table) else {key: value}

    return BeforeValidator(expand, json_schema_input_type=typed)


Value = TypeVar("Value")


def rescaled(value: Value, *, given: float = 1.0, default: float = 1.0) -> Value:
    """A copy in which the lengths that the user gave, and those left at their defaults, are multiplied."""

    def walk(item: Any, factor: float) -> Any:
        if isinstance(item, Distance):
            return Distance(item * factor)
        if isinstance(item, BaseModel):
            copy = item.model_copy()
            for key, field in vars(item).items():
                vars(copy)[key] = walk(field, factor if key in item.model_fields_set else default)
            return copy
        if isinstance(item, dict):
            return {key: walk(entry, factor) for key, entry in item.items()}
        return type(item)(walk(entry, factor) for entry in item) if type(item) in (list, tuple) else item

    return walk(value, given)


def as_typed(value: Any) -> Any:
    """Tables as dicts of only the keys that were given. A key whose value is `...` is left out."""
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        given = {
            field.alias or name: getattr(value, name)
            for name, field in fields.items()
            if name in value.model_fields_set
        }
        value = given | (value.model_extra or {})
    if isinstance(value, dict):
        return {key: as_typed(entry) for key, entry in value.items() if entry is not ...}
    return [as_typed(entry) for entry in value] if isinstance(value, list | tuple) else value


def leaves(value: object) -> Iterator[object]:
    """Every plain value in a table and the tables inside it."""
    if isinstance(value, BaseModel | dict | list | tuple):
        inner = vars(value) if isinstance(value, BaseModel) else value
        for item in inner.values() if isinstance(inner, dict) else inner:
            yield from leaves(item)
    else:
        yield value


def validated(model: type[BaseModel], data: Mapping[str, Any], validate: Callable[[], Value]) -> Value:
    """Runs pydantic, and words its complaints as `key = value: what is wrong`."""
    try:
        return validate()
    except ValidationError as error:
        faults: dict[str, str] = {}
        for fault in sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden"):
            key = _key(fault["loc"], data, missing=fault["type"] == "missing")
            faults.setdefault(key, _complaint(model, key, fault))
        raise InputError("\n".join(faults.values())) from None


def _key(location: tuple[int | str, ...], data: Any, *, missing: bool) -> str:
    """The dotted key as the user wrote it, without the labels that pydantic adds for unions."""
    key = ""
    for depth, step in enumerate(location, 1):
        present = (
            step in data if isinstance(data, Mapping) else isinstance(data, list | tuple) and isinstance(step, int)
        )
        if missing and depth == len(location):
            data = None
        elif present:
            data = data[step]
        else:
            continue
        key += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
    return key.lstrip(".")


def _complaint(model: type[BaseModel], key: str, fault: Any) -> str:
    if fault["type"] == "extra_forbidden":
        return f"{key}: unknown key. {_advice_on_key(model, fault['loc'])}"
    if fault["type"] == "missing":
        return f"{key}: missing."
    message = str(fault["msg"]).removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    message = message.replace("a valid dictionary or instance of", "a table such as").replace("valid tuple", "list")
    found = fault["input"]
    shown = f" = {reprlib.Repr().repr(found) if len(repr(found)) > 80 else repr(found)}"
    if isinstance(found, Mapping | BaseModel) or found is None:
        shown = ""
    return f"{key}{shown}: {message}." if key else f"The design {message}." if message[0].islower() else f"{message}."


def _tables_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [table for inner in get_args(annotation) for table in _tables_in(inner)]


def tables_by_key(table: type[BaseModel]) -> dict[str, list[type[BaseModel]]]:
    """Each key as a file spells it, with the tables that it may hold."""
    return {field.alias or name: _tables_in(field.annotation) for name, field in table.model_fields.items()}


def _advice_on_key(model: type[BaseModel], location: tuple[int | str, ...]) -> str:
    word, tables = str(location[-1]), [model]
    for step in location[:-1]:
        tables = [inner for table in tables for inner in tables_by_key(table).get(str(step), ())] or tables
    homes = [
        name for name, inner in tables_by_key(model).items() if any(word in tables_by_key(table) for table in inner)
    ]
    if word in tables_by_key(model):
        return "It belongs at the top of the file, before the first [table]."
    if homes:
        return f"It belongs under [{homes[0]}{'.NAME' if homes[0] == 'parts' else ''}]."
    return nearest(word, {key for table in tables for key in tables_by_key(table)})
