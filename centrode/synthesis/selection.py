"""From the linkages that a search has found to those that are offered: the best that the builder can make."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from centrode.advice import deferred
from centrode.design import Design
from centrode.errors import MechanismError
from centrode.model import Mechanism
from centrode.profiles.linkages.linkage import Linkage
from centrode.progress import tracked
from centrode.synthesis.design_text import design_text
from centrode.synthesis.jobs import Job, Result
from centrode.synthesis.limits import Limits
from centrode.synthesis.linkage_file import linkage_keys, stick_figure
from centrode.synthesis.linkage_search import SEARCH_SHARE, Candidate, LinkageSearch
from centrode.synthesis.memory import remembered
from centrode.synthesis.regions import kept_out
from centrode.synthesis.thumbnail import thumbnail
from centrode.synthesis.topologies import Linkages, Topology
from centrode.wording import label_and_unit, listing

# The builds that may fail before the rest of the candidates are given up.
_MOST_FAILURES = 12
_MORE_ROOM, _MOST_WIDENINGS = 1.25, 4


class Offer(NamedTuple):
    found: Linkages
    text: str
    design: Linkage
    """What that text says, in millimetres."""
    result: Result
    trial: Mechanism


@dataclass(frozen=True, eq=False)
class Selection:
    owner: Design
    shared: Mapping[str, Any]
    """The keys that every linkage takes over from the owner, as they were typed."""
    job: Job
    limits: Limits
    """In millimetres."""

    def searched(self, kinds: Sequence[Topology], count: int, *, seed: int, effort: float) -> Offers:
        """How wide a link is, only the builder knows. If the best enters its region, the search leaves more room."""
        task, limits = self.job.task, self.limits.scaled(1 / self.job.task.size)
        search, within = LinkageSearch(task, limits, seed, effort), self.job.within
        candidates = remembered(partial(search.best, kinds, within=within), search, kinds, within)
        for _ in range(0 if limits.keep_out is None else _MOST_WIDENINGS):
            if not self._intrudes(candidates):
                break
            limits = replace(limits, clearance=_MORE_ROOM * limits.clearance)
            candidates = replace(search, limits=limits).refitted(candidates, within=within)
        return Offers(self.job, self.limits, self.owner.unit, self._offers(candidates, count))

    def _intrudes(self, candidates: Sequence[Candidate]) -> bool:
        return any(check.code == "keep-out" for check in self._offers(candidates[:1], 1)[0].trial.failures)

    def _offers(self, candidates: Sequence[Candidate], count: int) -> list[Offer]:
        """Up to that many that work. If none does, the best one alone, whose checks say why."""
        kept = [candidate for candidate in candidates if not candidate.missed]
        if not kept:
            raise MechanismError(_out_of_reach(candidates))
        working: list[Offer] = []
        failed: list[Offer | MechanismError] = []
        for candidate in tracked(kept, SEARCH_SHARE, 1):
            if len(working) == count or len(failed) == _MOST_FAILURES:
                continue
            try:
                offer = self._offer(candidate.linkage)
                (failed if offer.trial.failures else working).append(offer)
            except MechanismError as error:
                failed.append(error)
        accurate = [offer for offer in working if not offer.result.fails]
        found = accurate or working or [offer for offer in failed if isinstance(offer, Offer)][:1]
        if not found:
            raise MechanismError(f"No linkage that the search found can be built. Of the best: {failed[0]}")
        return found

    def _offer(self, found: Linkages) -> Offer:
        keys = linkage_keys(found, self.job.task.size / self.owner.unit, full_turn=self.limits.full_turn)
        text = design_text({"kind": "linkage", **keys, **self.shared})
        design = Linkage(**tomllib.loads(text))
        design._file = self.owner._file
        with deferred():
            trial = kept_out(design.build(force=True), self.limits.keep_out)
        return Offer(found, text, design.in_mm(), self.job.measure(design, found), trial)


@dataclass(frozen=True, eq=False)
class Offers:
    job: Job
    limits: Limits
    unit: float
    offers: Sequence[Offer]
    """The best first."""

    @property
    def works(self) -> bool:
        return not (self.offers[0].result.fails or self.offers[0].trial.failures)

    def measured(self, built: Mechanism) -> Mechanism:
        return kept_out(self.offers[0].design.measured(built), self.limits.keep_out)

    def assembled(self) -> Mechanism:
        """The best, not yet built, with the task laid over it and the others beside it."""
        best, mechanism, files = self.offers[0], self.offers[0].design.assemble(), {}
        for place, offer in enumerate(self.offers):
            name = f"runner-up-{place}" if place else "linkage"
            figure = stick_figure(offer.found, self.job.task.size, full_turn=self.limits.full_turn)
            files[f"{name}.toml"] = f"# {self._caption(offer, place)}\n{offer.text}"
            files[f"{name}.svg"] = thumbnail([*figure, *self.job.sketches()])
        own = {"linkage": best.found.topology.name, **best.result.figures, "link_max_mm": self._longest(best)}
        checks = [deviation.check(self.unit) for deviation in best.result.deviations]
        return replace(
            mechanism,
            figures={**own, **mechanism.figures},
            checks=[*checks, *self.job.checks, *mechanism.checks],
            curves=[*self.job.curves(best.design, best.found, mechanism.inputs), *mechanism.curves],
            sketches=[*mechanism.sketches, *self.job.sketches()],
            attachments=files,
        )

    def _longest(self, offer: Offer) -> float:
        return self.job.task.size * float(offer.found.lengths.max())

    def _caption(self, offer: Offer, place: int) -> str:
        errors = {
            name: value for name, value in offer.result.figures.items() if not name.endswith(("_input_deg", "_sense"))
        }
        angle = offer.trial.figures["transmission_angle_min_deg"]
        figures = {**errors, "transmission_angle_min_deg": angle, "link_max_mm": self._longest(offer)}
        facts = [
            f"{label.lower()} {round(float(value or 0), 6):.3g}{' mm' if unit == 'mm' else unit}"
            for name, value in figures.items()
            for label, unit in [label_and_unit(name)]
        ]
        rank = f"Runner-up {place}" if place else "The best"
        return f"{rank}, a {offer.found.topology.name}: {', '.join(facts)}."


def _out_of_reach(candidates: Sequence[Candidate]) -> str:
    fault = "The search found no linkage that keeps all the limits."
    keys = (
        [key for key, by in candidates[0].missed.items() if key != "span" and math.isfinite(by)] if candidates else []
    )
    if not keys:
        return f"{fault} Lower min_transmission_angle, or give a larger max_link."
    width = " Links keep out by half their width, so a smaller plates.width may also do." if "keep_out" in keys else ""
    return f"{fault} The nearest does not keep {listing(keys)}. Make that less strict.{width}"
