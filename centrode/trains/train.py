"""A train: stages of any kinds on one frame, each driven by the output of the one before."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, PrivateAttr

from centrode.design import Design, from_data
from centrode.errors import InputError, MechanismError
from centrode.fields import as_typed, usual
from centrode.geometry.jet import Array, Law, values
from centrode.model import Analysis, Figure, Mechanism, Series
from centrode.settings import Plates
from centrode.trains.chain import StageChain, drivers_of
from centrode.trains.loads import TrainLoad, with_loads
from centrode.trains.merging import merged
from centrode.trains.placing import orient_stages
from centrode.trains.solving import Solved, output_of, solve_stages
from centrode.trains.stages import (
    SHARED_KEYS,
    Assembled,
    Stage,
    as_formula,
    change_in_train,
    key_in_train,
    naming_the_stage,
)
from centrode.trains.wanted import WantedMotion, longest_rest, solved
from centrode.verify.motion import motion_checks

# Of its peak speed: an output that is slower is shown as resting.
_AT_REST = 0.01
_CAMS = ("cam", "eccentric")


class Train(Design):
    """Mechanisms of any kinds on one frame, each driven by the output of the one before."""

    kind: Literal["train"] = "train"
    stages: list[Stage] = Field(min_length=1, max_length=12)
    motion: WantedMotion | None = None
    load: TrainLoad | None = None
    plates: Plates = usual(Plates)

    _cams_suit_the_kit: bool = PrivateAttr(False)

    def __init__(self, /, **fields: Any) -> None:
        super().__init__(**_with_parts_hoisted(fields))
        drivers_of(self.stages)
        blank = [number for number, stage in enumerate(self.stages, 1) if stage.lacks_its_law]
        if blank and not self.motion:
            raise InputError(f"stages[{blank[0]}].pitch: missing. Give it, or state [motion] to have it solved.")
        if self.motion and not blank:
            raise InputError(
                "motion: every stage has its law. Leave out the pitch of the gear stage that is to be solved."
            )
        self._designs()

    def _design(self, index: int, ratio: Law | None = None) -> Design:
        """A stage as a design of its own. The `ratio` is for one that lacks its law."""
        stage, shared = self.stages[index], self._typed()
        data = as_typed(stage.model_extra or {})
        with naming_the_stage(index + 1, stage.name):
            if stage.kind == self.kind:
                raise InputError("kind = 'train': list that train's stages here instead.")
            output = {"type": data.pop("output")} if isinstance(data.get("output"), str) else data.pop("output", {})
            for key in SHARED_KEYS:
                if key in data and data.pop(key) != shared.get(key, "mm" if key == "units" else None):
                    raise InputError(f"{key}: a train sets this for all its stages, at the top of its file.")
            if not isinstance(output, dict) or output.keys() - {"type"}:
                raise InputError("output: a train sets this for all its stages, at the top of its file.")
            parts = {
                name.removeprefix(f"{stage.name}-"): options
                for name, options in shared.get("parts", {}).items()
                if name.startswith(f"{stage.name}-")
            }
            data |= {key: shared[key] for key in ("units", "stock") if key in shared}
            data |= {"kind": stage.kind, "parts": parts, "output": {**shared.get("output", {}), **output}}
            if self._cams_suit_the_kit and stage.kind in _CAMS:
                data["kit"] = shared["kit"]
            if stage.lacks_its_law:
                data["pitch"] = {"ratio": as_formula(ratio) if ratio else 1}
            return from_data(data, self._file)

    def _designs(self) -> list[Design]:
        return [self._design(index) for index in range(len(self.stages))]

    def _dimensions(self) -> dict[str, Any]:
        """Those of the stages, whose own kinds know which numbers are lengths."""
        return {
            key_in_train(key, number, stage.name): value
            for number, (stage, design) in enumerate(zip(self.stages, self._designs(), strict=True), 1)
            for key, value in design._dimensions().items()
        }

    def data_files(self) -> list[Path]:
        return list(dict.fromkeys([*super().data_files(), *(file for d in self._designs() for file in d.data_files())]))

    def as_dict(self) -> dict[str, Any]:
        stages = []
        for stage, design in zip(self.stages, self._designs(), strict=True):
            whole = design.as_dict()
            left_out = {*SHARED_KEYS, "format", *(["pitch"] if stage.lacks_its_law else [])}
            own = {key: value for key, value in whole.items() if key not in left_out}
            own |= {"output": {"type": whole["output"]["type"]}} if "type" in whole["output"] else {}
            stages.append(
                {key: value for key in Stage.model_fields if (value := getattr(stage, key)) is not None} | own
            )
        return Design.as_dict(self.model_copy(update={"stages": []})) | {"stages": stages}

    def checked(self) -> Mechanism:
        """A cam is made as small as its limits allow. If the kit then fails, it is sized to leave room for hardware."""
        mechanism = super().checked()
        if not (mechanism.failures and self.kit and any(stage.kind in _CAMS for stage in self.stages)):
            return mechanism
        roomier = self.model_copy()
        roomier._cams_suit_the_kit = True
        with suppress(MechanismError):
            if not (second := Design.checked(roomier)).failures:
                return second
        return mechanism

    def analyse(self) -> Analysis:
        mechanism = self.assemble()
        return Analysis(mechanism.figures, mechanism.checks)

    def assemble(self) -> Mechanism:
        chain, solution = self._chain()
        orientations, torque = orient_stages(chain), with_loads(chain, self.load)
        whole = merged([self._moved(chain, index) for index in range(len(self.stages))])
        figures, curves = _end_to_end(chain, torque)
        checks, design = [*whole.checks, *chain.checks], dict[str, Any]()
        for stage, orientation in zip(chain.stages, orientations, strict=True):
            found = {key: value for key, value in stage.mechanism.design.items() if not key.startswith(SHARED_KEYS)}
            found = {key: value for key, value in found.items() if not stage.table.lacks_its_law or "pitch" not in key}
            design |= change_in_train({**found, "orientation": orientation}, stage.number, stage.name)
        if solution and whole.scheme:
            whole = replace(whole, scheme=replace(whole.scheme, asked=solution.solution.asked))
            figures |= {f"{self.stages[index].name}.phase_deg": phase for index, phase in solution.phases.items()}
            checks += solution.solution.checks
        return replace(
            whole, figures={**figures, **whole.figures}, checks=checks, curves=[*curves, *whole.curves], design=design
        )

    def _chain(self) -> tuple[StageChain, Solved | None]:
        drivers, solution, ratios = drivers_of(self.stages), None, dict[int, Law]()

        @cache
        def assembled(index: int) -> Assembled:
            return Assembled.of(self.stages[index], index + 1, self._design(index, ratios.get(index)))

        if self.motion:
            solver = partial(solved, self.motion, unit=self.unit, tolerance=self.tolerance)
            solution = solve_stages(self.stages, drivers, assembled, solver)
            ratios.update(solution.ratios)
        stages = [assembled(index) for index in range(len(self.stages))]
        for index, phase in solution.phases.items() if solution else ():
            stages[index] = replace(stages[index], table=stages[index].table.model_copy(update={"phase": phase}))
        return StageChain(stages, drivers), solution

    def _moved(self, chain: StageChain, index: int) -> Mechanism:
        """With the verdict on the stage's own law, which the train's scheme no longer states."""
        move, stage = chain.moves[index], chain.stages[index]
        checks = [*move.mechanism.checks, *motion_checks(stage.mechanism)]
        checks = [replace(check, change=change_in_train(check.change, stage.number, stage.name)) for check in checks]
        stresses = [
            replace(stress, cures=[change_in_train(cure, stage.number, stage.name) for cure in stress.cures])
            for stress in move.mechanism.stresses
        ]
        return replace(move, mechanism=replace(move.mechanism, checks=checks, stresses=stresses)).result()


def _with_parts_hoisted(given: Mapping[str, Any]) -> dict[str, Any]:
    """A stage's own `[parts.PART]` is the train's `[parts.STAGE-PART]`."""
    fields: dict[str, Any] = as_typed(dict(given))
    stages, parts = fields.get("stages"), fields.get("parts", {})
    for stage in stages if isinstance(stages, list) and isinstance(parts, dict) else ():
        if isinstance(stage, dict) and isinstance(stage.get("parts"), dict):
            for name, options in stage.pop("parts").items():
                if parts.setdefault(key := f"{stage.get('name')}-{name}", options) != options:
                    raise InputError(f"parts.{key}: its stage gives this table too. Keep one of them.")
            fields["parts"] = parts
    return fields


def _end_to_end(chain: StageChain, torque: Array | None) -> tuple[dict[str, Figure], list[Series]]:
    output, inputs = output_of(chain), chain.inputs
    scale, ending = (1.0, "mm") if output.slides else (math.degrees(1), "deg")
    travel, rate = values(output.law, inputs), values(output.law, inputs, 1)
    turns_on = chain.stages[0].repeats and abs(output.advance) > 1e-6
    sense = np.sign(output.advance) if turns_on else 1.0
    figures: dict[str, Figure] = {"cycle_deg": math.degrees(output.period)}
    if turns_on:
        figures |= {"ratio_min": float((sense * rate).min()), "ratio_max": float((sense * rate).max())}
    else:
        figures["stroke_mm" if output.slides else "swing_deg"] = float(np.ptp(travel)) * scale
    if chain.stages[0].repeats and not turns_on and np.ptp(travel) > 1e-9 and not chain.checks:
        figures["dwell_deg"] = math.degrees(longest_rest(output).length)
    curves = [
        Series(f"travel_{ending}", sense * (travel - travel[0]) * scale),
        Series("ratio_mm_rad" if output.slides else "ratio", sense * rate),
        *_timing(chain),
    ]
    if torque is not None:
        figures |= {"torque_max_n_m": float(abs(torque).max()), "torque_mean_n_m": float(torque[:-1].mean())}
        curves.append(Series("torque_n_m", torque))
    return figures, curves


def _timing(chain: StageChain) -> Iterator[Series]:
    """One lane of the timing diagram for each stage's output, shaded where it rests for five degrees or more."""
    for index, stage in enumerate(chain.stages):
        law, slides = chain.output(index)
        travel = values(law, chain.inputs)
        speed, degrees = abs(np.diff(travel)), np.degrees(chain.inputs)
        edges = np.flatnonzero(np.diff(speed <= _AT_REST * speed.max(), prepend=False, append=False)).reshape(-1, 2)
        rests = tuple((start, end) for start, end in degrees[edges].tolist() if end - start >= 5)
        travel = (travel - travel[0]) * (1 if slides else math.degrees(1))
        yield Series(f"timing.{stage.name}_{'mm' if slides else 'deg'}", travel, spans_deg=rests, span_label="at rest")
