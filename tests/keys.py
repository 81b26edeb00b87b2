"""The dotted keys that a design class takes."""

from typing import get_args, get_origin

from pydantic import BaseModel


def keys_of(table):
    """Those that hold values, not tables. A name of the user's own, as in `parts.NAME.bore`, is a star."""
    table.model_rebuild()
    return {
        key
        for name, field in table.model_fields.items()
        for key in _below(field.alias or name, field.annotation) or {field.alias or name}
    }


def _below(key, annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {f"{key}.{inner}" for inner in keys_of(annotation)}
    named = {f"{key}.*"} if get_origin(annotation) is dict else set()
    return {found for inner in get_args(annotation) for found in _below(*named or [key], inner)} or named
