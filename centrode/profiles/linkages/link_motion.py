"""The motion of one link of a linkage design, for the kinds that ride on it or reproduce it."""

from __future__ import annotations

from pathlib import Path

from centrode.design import load
from centrode.errors import CentrodeError, InputError
from centrode.profiles.linkages.base import LinkageDesign, LinkMotion

__all__ = ["LinkMotion", "link_motion"]


def link_motion(path: Path, link: str) -> LinkMotion:
    """Reads a design file of any linkage kind. Errors begin with that file's name."""
    try:
        design = load(path)
        if not isinstance(design, LinkageDesign):
            raise InputError(f'kind = "{design.kind}" has no links. Name the design of a linkage, such as a four-bar.')
        return design.in_mm().link_motion(link)
    except CentrodeError as error:
        raise type(error)(str(error) if path.name in str(error) else f"{path.name}: {error}") from error
