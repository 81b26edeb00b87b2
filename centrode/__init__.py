"""Centrode turns a wanted motion into parts that can be made.

    mechanism = centrode.load("design.toml").build()
    centrode.export(mechanism, "out", to=["dxf", "step"])

Names load when they are first used, so that the command starts quickly.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from centrode import views

if TYPE_CHECKING:
    import cadquery

    from centrode.api import *  # noqa: F403
    from centrode.model import Mechanism, Part
else:

    def __getattr__(name: str) -> object:
        # Python also asks here for a submodule before it imports one, and those are in lower case.
        if name[:1].isupper() or name in ("export", "load", "__all__"):
            import centrode.api

            if name in (*centrode.api.__all__, "__all__"):
                return getattr(centrode.api, name)
        raise AttributeError(f"module 'centrode' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__getattr__("__all__"))


def _solid(part: Part) -> cadquery.Solid:
    from centrode.exporters.cad.assembly import part_solid

    return part_solid(part)


def _assembly(mechanism: Mechanism, input_deg: float | None) -> cadquery.Assembly:
    from centrode.exporters.cad.assembly import assemble

    return assemble(mechanism, {part.name: part.solid() for part in mechanism.assembled}, input_deg=input_deg)


def _page(mechanism: Mechanism) -> str:
    from centrode.exporters.html import framed

    return framed(mechanism)


views.solid, views.assembly, views.page = _solid, _assembly, _page
