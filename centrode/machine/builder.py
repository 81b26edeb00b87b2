"""Makes the machine from a kind's bodies and joints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from centrode.machine.features import fit_out
from centrode.model import Mechanism
from centrode.settings import KitOptions, PartOptions, Process, Stock


@dataclass(frozen=True)
class Order:
    """What a design asks of the builder."""

    stock: Stock
    parts: Mapping[str, PartOptions]
    kit: KitOptions | None
    process: Process | None


def construct(mechanism: Mechanism, order: Order) -> Mechanism:
    return fit_out(mechanism, order.parts, order.stock)
