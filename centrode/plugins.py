"""Finds kinds and formats by entry point. The built-in ones register the same way, and none loads until it is used."""

from __future__ import annotations

import warnings
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from centrode.errors import InputError
from centrode.wording import nearest

KINDS = "centrode.kinds"
FORMATS = "centrode.exporters"
_NOUNS = {KINDS: "kind", FORMATS: "format"}


class PluginWarning(UserWarning):
    """A plugin is installed but cannot be used."""


def registered(group: str) -> dict[str, EntryPoint]:
    """By name. A plugin cannot take a built-in name, because that would change what a design builds."""
    points = sorted(entry_points(group=group), key=lambda point: point.module.startswith("centrode."))
    return dict(sorted({point.name: point for point in points}.items()))


def find(group: str, name: str) -> Any:
    known = registered(group)
    if name not in known:
        raise InputError(f"{_NOUNS[group]} = {name!r}: there is no such {_NOUNS[group]}. {nearest(name, known)}")
    try:
        return known[name].load()
    except (Exception, SystemExit) as error:
        raise InputError(f"The {_NOUNS[group]} {name!r} from {known[name].value} fails to load: {error!r}") from error


def working(group: str) -> dict[str, Any]:
    """Everything in the group that loads. Each that does not is named in a warning."""
    loaded = {}
    for name in registered(group):
        try:
            loaded[name] = find(group, name)
        except InputError as error:
            warnings.warn(str(error), PluginWarning, stacklevel=2)
    return loaded
