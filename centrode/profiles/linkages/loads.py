"""The input torque and the joint forces under a `[load]`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Array
from centrode.geometry.linkage import FRAME, Chain, Movement, State
from centrode.geometry.linkage.forces import Drive, Effort, Mass, reactions, spin, torque_by_power
from centrode.machine.mass import mass_properties
from centrode.model import Analysis, Check, Figure, Part, Series
from centrode.profiles.linkages.driven import DEAD_ZONE, Driven, slides
from centrode.profiles.linkages.tables import Load
from centrode.wording import at_angle, listing, nearest

_GRAVITY = 9.80665
_BALANCE = 1e-6  # Of the greatest moment in the linkage.


def drive_of(load: Load) -> Drive:
    return Drive(load.rpm * math.tau / 60, load.acceleration)


class Loaded:
    """A linkage under its load."""

    def __init__(self, movement: Movement, plates: Iterable[Part], load: Load, driven: Driven) -> None:
        self.movement, self.load, self.driven = movement, load, driven
        chain = self.chain = movement.chain
        _refuse_idle_keys(chain, load, driven)
        lumps = [*load.masses.items(), *([(driven.joint, load.mass)] if driven.joint else [])]
        self.masses = [*_plate_masses(plates), *(Mass(*self._seat(joint), mass) for joint, mass in lumps)]
        self.stalls = [event.at for event in (*self.movement.limits, *self.movement.change_points)]

    def curves(self, inputs: Array) -> list[Series]:
        return [Series(name, found) for name, found in self._readings(inputs).items() if name != "imbalance"]

    def analysis(self) -> Analysis:
        at = self.movement.fine_inputs
        readings = self._readings(at)
        torque, imbalance = readings.pop("torque_n_m"), readings.pop("imbalance")
        if np.isnan(torque).all():
            return Analysis({}, self._dead_point_checks())
        peaks = {name.split(".")[0]: float(np.nanmax(found)) for name, found in readings.items()}
        figures: dict[str, Figure] = {
            "torque_max_n_m": float(np.nanmax(torque)),
            "torque_min_n_m": float(np.nanmin(torque)),
            "torque_mean_n_m": _mean(torque, at),
            "joint_force_max_n": max(peak for name, peak in peaks.items() if name in self.chain.joints),
            "most_loaded_joint": max((name for name in peaks if name in self.chain.joints), key=peaks.__getitem__),
        }
        if self.chain.guides:
            figures["guide_force_max_n"] = max(peaks[link] for link in self.chain.guides)
        scale = float(np.nanmax(abs(torque))) + max(peaks.values()) * self.chain.size / 1000
        return Analysis(figures, [_balance_check(imbalance, scale, at), *self._dead_point_checks()])

    def _readings(self, inputs: Array) -> dict[str, Array]:
        """NaN next to a dead point, and for a joint that is latched."""
        found: dict[str, Array] = {}
        for mode, rows in self.movement.modes(inputs):
            rows = rows & self._clear_of_stalls(inputs)
            state, drive = mode.state(inputs[rows], 2), drive_of(self.load)
            efforts = list(self._efforts(state))
            torque, joints, guides, _ = reactions(state, drive, self.masses, efforts)
            imbalance = abs(torque - torque_by_power(state, drive, self.masses, efforts))
            columns = {"torque_n_m": torque / 1000, "imbalance": imbalance / 1000}
            for name, column in (columns | {f"{name}.force_n": f for name, f in (joints | guides).items()}).items():
                found.setdefault(name, np.full(len(inputs), np.nan))[rows] = column
        return found

    def efforts(self, inputs: Array) -> dict[str, list[Effort]]:
        """All that acts on the links, by joint. Every force is NaN next to a dead point."""
        found: dict[str, list[Effort]] = defaultdict(list)
        clear = self._clear_of_stalls(inputs)
        for mode, rows in self.movement.modes(inputs):
            state = mode.state(inputs[rows & clear], 2)
            solved = reactions(state, drive_of(self.load), self.masses, list(self._efforts(state))).efforts
            for name, (link, at, force, torque) in ((key, each) for key in solved for each in solved[key]):
                columns = np.where(clear, 0j, np.nan) * np.ones((3, 1))
                columns[:, rows & clear] = np.broadcast_arrays(at, force, torque, inputs[rows & clear])[:3]
                found[name].append(Effort(link, columns[0] if np.ndim(at) else at, columns[1], columns[2].real))
        return found

    def _clear_of_stalls(self, inputs: Array) -> Array:
        movement = self.movement
        stalls = np.array([*self.stalls, *(at + movement.period for at in self.stalls if movement.closed)])
        return (abs(inputs[:, None] - stalls) >= self._dead_zone - 1e-9).all(axis=1)

    @property
    def _dead_zone(self) -> float:
        return min(DEAD_ZONE, (self.movement.end - self.movement.start) / 10)

    def _seat(self, joint: str) -> tuple[str, complex]:
        """A load at a joint acts on the last link there, which is the slider or the rocker."""
        link = self.chain.joints[joint][-1]
        return link, self.chain.links[link][joint]

    def _efforts(self, state: State) -> Iterator[Effort]:
        load, (link, joint) = self.load, self.driven
        yield from (Effort(*self._seat(name), complex(*force)) for name, force in load.forces.items())
        yield from (Effort(name, 0j, torque=1000 * torque) for name, torque in load.torques.items())
        if load.gravity:
            yield from (Effort(mass.link, mass.center, -1j * _GRAVITY * mass.mass) for mass in self.masses)
        if joint and load.force:
            yield Effort(*self._seat(joint), -load.force * _heading(state.joint(joint).d(1) / self.chain.size))
        if load.torque:
            yield Effort(link, 0j, torque=-1000 * load.torque * _heading(spin(state, link).d(1)))

    def _dead_point_checks(self) -> list[Check]:
        if not self.stalls:
            return []
        message = (
            f"The forces have no bound at input {listing(dict.fromkeys(map(at_angle, self.stalls)))}, where the "
            f"linkage is at a dead point. The figures leave out {at_angle(self._dead_zone)} on each side."
        )
        remedy = "Keep the load off the linkage there, or give a span that ends short of it."
        return [Check("dead-point", "warn", message, remedy=remedy, input_deg=math.degrees(self.stalls[0]))]


def _heading(rate: Array) -> Array:
    """A unit vector or a sign, and zero at rest."""
    return np.where(abs(rate) > 1e-12, rate / np.maximum(abs(rate), 1e-12), 0)


def _mean(torque: Array, at: Array) -> float:
    cells = (torque[1:] + torque[:-1]) / 2
    known = ~np.isnan(cells)
    return float(np.average(cells[known], weights=np.diff(at)[known])) if known.any() else float(np.nanmean(torque))


def _plate_masses(plates: Iterable[Part]) -> Iterator[Mass]:
    for plate in plates:
        if plate.link and plate.link != FRAME:
            found = mass_properties(plate)
            yield Mass(plate.link, found.center, found.mass, found.central_inertia)


def _balance_check(imbalance: Array, scale: float, at: Array) -> Check:
    worst = int(np.nanargmax(imbalance))
    error, limit = float(imbalance[worst]), _BALANCE * scale
    return Check(
        "power-balance",
        "pass" if error <= limit else "fail",
        f"The torque from the joint forces and that from the power balance differ by at most {error:.1g} N·m; "
        f"{limit:.2g} N·m is allowed.",
        error,
        limit,
        "The linkage is too near a dead point for its forces to be found: change a length, or give a span.",
        math.degrees(at[worst]),
        unit="N·m",
    )


def _refuse_idle_keys(chain: Chain, load: Load, driven: Driven) -> None:
    joints = [joint for joint, links in chain.joints.items() if FRAME not in links]
    turning = [link for link in chain.links if link != FRAME]
    _refuse_unknown("forces", load.forces, joints, "moving joint")
    _refuse_unknown("masses", load.masses, joints, "moving joint")
    _refuse_unknown("torques", load.torques, turning, "moving link")
    if load.torque and slides(chain, driven.link):
        raise InputError(
            f"load.torque = {load.torque:g}: {driven.link} slides and does not turn. "
            "Leave it out, and give load.force.",
            change={"load.torque": None},
        )
    for key in ("force", "mass"):
        if getattr(load, key) and driven.joint is None:
            raise InputError(
                f"load.{key} = {getattr(load, key):g}: {driven.link} has no moving joint for it to act on. "
                "Leave it out, and give load.torque, or name a joint under load.forces or load.masses.",
                change={f"load.{key}": None},
            )


def _refuse_unknown(key: str, given: Mapping[str, object], known: Iterable[str], what: str) -> None:
    for name in given.keys() - set(known):
        raise InputError(f"load.{key}.{name}: the linkage has no such {what}. {nearest(name, known)}")
