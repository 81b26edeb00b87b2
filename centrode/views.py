"""Solids and pages of the model, for its convenience methods.

The exporters make them, and they stand on the model. So the model only names what it needs, and the package's
`__init__` supplies it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import cadquery

    from centrode.model.mechanism import Mechanism
    from centrode.model.part import Part

solid: Callable[[Part], cadquery.Solid]
assembly: Callable[[Mechanism, float | None], cadquery.Assembly]
page: Callable[[Mechanism], str]
