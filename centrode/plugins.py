"""Finds kinds and formats by entry point. The built-in ones register the same way, and none loads until it is used."""

from __future__ import annotations

import sys
import warnings
from functools import lru_cache
from importlib.metadata import EntryPoint, EntryPoints, distributions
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
    points = sorted(_installed(*sys.path).select(group=group), key=lambda point: point.module.startswith("centrode."))
    return dict(sorted({point.name: point for point in points}.items()))


@lru_cache(maxsize=1)
def _installed(*search_path: str) -> EntryPoints:
    """Read once for each search path: going through every installed package takes as long as writing the DXF."""
    # Of two copies of a package, the earlier on the path must win, as it does for an import.
    return EntryPoints(point for package in reversed(list(distributions())) for point in package.entry_points)


def find(group: str, name: str) -> Any:
    known = registered(group)
    if name not in known:
        raise InputError(f"{_NOUNS[group]} = {name!r}: there is no such {_NOUNS[group]}. {nearest(name, known)}")
    try:
        loaded = known[name].load()
        if not callable(loaded) or (group == KINDS and not hasattr(loaded, "assemble")):
            raise TypeError(f"it is not a {'subclass of Design' if group == KINDS else 'function'}")
        return loaded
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
