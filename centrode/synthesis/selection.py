"""From the linkages that a search has found to those that are offered: the best that the builder can make."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from centrode.advice import Change, deferred, instruction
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
from centrode.synthesis.regions import kept_out
from centrode.synthesis.thumbnail import thumbnail
from centrode.synthesis.topologies import Linkages, Topology
from centrode.wording import label_and_unit, listing, rounded_down, rounded_up

# The builds that may fail before the rest of the candidates are given up.
_MOST_FAILURES = 12
_MORE_ROOM, _MOST_WIDENINGS = 1.25, 4
# A limit that is advised lies this far beyond what the nearest linkage needs.
_LEEWAY = 1.1


class _Written(NamedTuple):
    found: Linkages
    text: str
    design: Linkage
    result: Result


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
        candidates = search.best(kinds, within=within)
        for _ in range(0 if limits.keep_out is None else _MOST_WIDENINGS):
            if not self._intrudes(candidates):
                break
            limits = replace(limits, clearance=_MORE_ROOM * limits.clearance)
            candidates = replace(search, limits=limits).refitted(candidates, within=within)
        return Offers(self.job, self.limits, self.owner.unit, self._offers(candidates, count))

    def _intrudes(self, candidates: Sequence[Candidate]) -> bool:
        return any(check.code == "keep-out" for check in self._offers(candidates[:1], 1)[0].trial.failures)

    def _offers(self, candidates: Sequence[Candidate], count: int) -> list[Offer]:
        """Up to that many that build and meet the accuracy, or else that only build.

        If none builds, the best one alone, whose checks say why.
        """
        kept = [candidate for candidate in candidates if not candidate.missed]
        if not kept:
            raise self._out_of_reach(candidates)
        waiting = tracked(kept, SEARCH_SHARE, 1)
        inaccurate: list[_Written] = []
        failed: list[Offer | MechanismError] = []

        def accurate() -> Iterator[_Written]:
            for candidate in waiting:
                try:
                    written = self._written(candidate.linkage)
                except MechanismError as error:
                    failed.append(error)
                    continue
                if written.result.fails:
                    inaccurate.append(written)
                else:
                    yield written

        found = self._working(accurate(), count, failed) or self._working(inaccurate, count, failed)
        list(waiting)  # Runs the progress bar to its end.
        found = found or [offer for offer in failed if isinstance(offer, Offer)][:1]
        if not found:
            raise MechanismError(f"No linkage that the search found can be built. Of the best: {failed[0]}")
        return found

    def _working(self, linkages: Iterable[_Written], count: int, failed: list[Offer | MechanismError]) -> list[Offer]:
        """The first few that build. Those that do not are added to `failed`."""
        working: list[Offer] = []
        for found, text, design, result in linkages:
            try:
                with deferred():
                    trial = kept_out(design.build(force=True), self.limits.keep_out)
                (failed if trial.failures else working).append(Offer(found, text, design.in_mm(), result, trial))
            except MechanismError as error:
                failed.append(error)
            if len(working) == count or len(failed) >= _MOST_FAILURES:
                break
        return working

    def _written(self, found: Linkages) -> _Written:
        keys = linkage_keys(found, self.job.task.size / self.owner.unit, full_turn=self.limits.full_turn)
        text = design_text({"kind": "linkage", **keys, **self.shared})
        design = Linkage(**tomllib.loads(text))
        design._file = self.owner._file
        return _Written(found, text, design, self.job.measure(design, found))

    def _out_of_reach(self, candidates: Sequence[Candidate]) -> MechanismError:
        fault = "The search found no linkage that keeps all the limits."
        change = self._kept_by(candidates[0]) if candidates else {}
        if not change:
            lower = {"min_transmission_angle": round(math.degrees(self.limits.transmission) * 2 / 3)}
            return MechanismError(f"{fault} Give a larger max_link, or {instruction(lower)}.", change=lower)
        message = f"{fault} The nearest does not keep {listing(change)}. To allow it, {instruction(change)}."
        if "keep_out" in change:
            message += " Links keep out by half their width, so a smaller plates.width may also do."
        return MechanismError(message, change=change)

    def _kept_by(self, nearest: Candidate) -> Change:
        """For each limit that it misses, one that it keeps with room to spare. A region is left out."""
        lengths = nearest.linkage.lengths * self.job.task.size / self.owner.unit
        missed = {key: by for key, by in nearest.missed.items() if math.isfinite(by)}
        change: dict[str, float | None] = dict.fromkeys(key for key in missed if key != "span")
        if "max_link" in change:
            change["max_link"] = rounded_up(_LEEWAY * float(lengths.max()), 2)
        if "min_link" in change:
            change["min_link"] = rounded_down(float(lengths.min()) / _LEEWAY, 2)
        if excess := missed.get("min_transmission_angle"):
            cosine = math.cos(self.limits.transmission) + excess * math.sqrt(math.sin(self.limits.transmission))
            change["min_transmission_angle"] = math.floor(math.degrees(math.acos(min(cosine, 1))) / _LEEWAY)
        return change


@dataclass(frozen=True, eq=False)
class Offers:
    job: Job
    limits: Limits
    unit: float
    offers: Sequence[Offer]
    """The best first."""

    @property
    def works(self) -> bool:
        """Whether the best has passed every check and met the accuracy."""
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
        accepted = self.job.accepted(best.result, self.unit)
        checks = [deviation.check(accepted, self.unit) for deviation in best.result.deviations]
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
