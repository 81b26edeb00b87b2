"""The base of every kind of design, and the steps from a design to a checked mechanism."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, Literal, Self, cast

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from centrode import plugins
from centrode.advice import Change
from centrode.errors import CentrodeError, InputError
from centrode.fields import MM_PER_INCH, Distance, FileName, Table, as_typed, leaves, rescaled, usual
from centrode.inputs.design_file import changed, read_design
from centrode.inputs.formula_slips import formula_checks
from centrode.inputs.notes import collected_notes, note
from centrode.machine.builder import construct
from centrode.machine.order import Order
from centrode.model import Analysis, Mechanism
from centrode.remedies.proposals import Fault, dimensions_among, part_remedies, scaled
from centrode.remedies.search import add_whole_remedy, refusal_of, searched_remedy
from centrode.settings import (
    COARSEST_TOLERANCE,
    FINEST_TOLERANCE,
    KitOptions,
    Material,
    Output,
    PartOptions,
    Plates,
    Process,
    Stock,
)
from centrode.shop.cutting import prepare, read_process
from centrode.verify.verdict import inspect
from centrode.wording import listing


def _in_millimetres(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def converted(design: Design, /, *arguments: Any, **options: Any) -> Any:
        try:
            return method(design.in_mm(), *arguments, **options)
        except CentrodeError as error:
            # Code that knows no units marks the lengths of its remedy, which are in millimetres.
            for key, value in error.change.items():
                if isinstance(value, Distance):
                    error.change[key] = value / design.unit
            raise

    return converted


class Design(Table):
    """A kind subclasses this, adds its fields and its own `kind`, and writes `assemble`."""

    kind: str
    name: str | None = Field(None, max_length=200)
    """The title of the report, and the default output folder. Without it, the file's name."""
    format: Literal[1] = 1
    """The version of the design file's format."""
    units: Literal["mm", "in"] = "mm"
    """The unit of every length in this design and its data files."""
    stock: Stock = usual(Stock)
    parts: dict[str, PartOptions] = Field(default_factory=dict)
    kit: KitOptions | None = None
    output: Output = usual(Output)

    _file: Path | None = PrivateAttr(None)
    _in_mm: bool = PrivateAttr(False)

    def __init_subclass__(cls, **options: Any) -> None:
        """A kind's own methods count in millimetres, whoever calls them."""
        super().__init_subclass__(**options)
        for name in ("analyse", "assemble"):
            if name in vars(cls):
                setattr(cls, name, _in_millimetres(vars(cls)[name]))

    @model_validator(mode="after")
    def _tolerance_within_limits(self) -> Self:
        tolerance = self.output.tolerance * (self.unit if "tolerance" in self.output.model_fields_set else 1)
        if not FINEST_TOLERANCE <= tolerance <= COARSEST_TOLERANCE:
            limits = f"{FINEST_TOLERANCE:g} to {COARSEST_TOLERANCE:g} mm"
            raise ValueError(f"has output.tolerance = {self.output.tolerance:g}, outside the limits of {limits}")
        return self

    def build(self, *, force: bool = False, remedy: bool = False) -> Mechanism:
        """The checked mechanism. A failed check raises `MechanismError`, unless `force` is set.

        With `remedy`, a refused design is built again with changes, which may take seconds. The `change` of the error
        and of the first failed check is then one with which the whole design builds, if any was found.
        """
        try:
            mechanism = self._built()
        except CentrodeError as error:
            if remedy:
                add_whole_remedy(self, error)
            raise
        if not mechanism.failures:
            return mechanism
        refusal = refusal_of(mechanism)
        if remedy:
            add_whole_remedy(self, refusal)
        if not force:
            raise refusal
        return cast(Mechanism, refusal.mechanism)

    def _built(self) -> Mechanism:
        with np.errstate(all="ignore"), collected_notes() as notes:
            note(*formula_checks(self))
            mechanism = self.in_mm().checked()
        design = changed(self.as_dict(), mechanism.design)
        return replace(mechanism, checks=[*notes, *mechanism.checks], design=design)

    def _whole_remedy(self, error: CentrodeError) -> Change | None:
        """A change with which this refused design builds. A kind whose builds are slow has a search of its own."""
        return searched_remedy(self, error)

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        """Changes worth a trial on a refused design, the mildest first."""
        if fault.moves:
            yield from part_remedies(self, fault)

    def _enlarged(self, times: float) -> Change:
        """A larger machine, which has more room for hardware that comes only in stock sizes."""
        return scaled(self._dimensions(), times)

    def _dimensions(self) -> dict[str, Any]:
        """What was typed of the mechanism itself, by dotted key."""
        return dimensions_among({key: value for key, value in self._typed().items() if key not in Design.model_fields})

    def with_changes(self, changes: Mapping[str, Any], /) -> Self:
        """A copy with new values by dotted key, in the design's units, validated anew. None leaves a key out."""
        design = type(self)(**as_typed(changed(self._typed(), _marked(changes))))
        design._file = self._file
        return design

    def _typed(self) -> dict[str, Any]:
        """Only the keys that were given, in the design's units."""
        return as_typed(rescaled(self, given=1 / self.unit) if self._in_mm else self)

    def assemble(self) -> Mechanism:
        """A kind's parts, motions and own checks. Called on the design in millimetres."""
        raise NotImplementedError

    def analyse(self) -> Analysis:
        """Those of the mechanism's figures and checks that need no outline. Called on the design in millimetres."""
        return Analysis()

    def checked(self) -> Mechanism:
        """The mechanism with all its checks. A kind that can mend what they find overrides this."""
        return self.finish(self.assemble())

    def finish(self, mechanism: Mechanism) -> Mechanism:
        """Adds what every kind shares: the builder's parts and hardware, the verifier's checks and the shop's."""
        return prepare(inspect(self.measured(self.constructed(mechanism))), self._process())

    def constructed(self, mechanism: Mechanism) -> Mechanism:
        """The mechanism as the builder makes it, not yet checked."""
        name = self.name or (self._file.stem if self._file else self.kind)
        mechanism = replace(mechanism, kind=self.kind, name=name, units=self.units, output=self.output)
        return construct(mechanism, self._order())

    def _order(self) -> Order:
        """A kind that has a table `plates` lets its users size the links."""
        plates = getattr(self, "plates", None)
        return Order(
            stock=self.stock,
            parts=self.parts,
            plates=plates if isinstance(plates, Plates) else Plates(),
            has_plates=isinstance(plates, Plates),
            kit=self.kit,
            process=self._process(),
            printed=self.output.process == "print",
            unit=self.unit,
            tolerance=self.tolerance,
            cutter=max(self.output.kerf, self.output.gcode.tool or 0),
        )

    def measured(self, mechanism: Mechanism) -> Mechanism:
        """Lets a kind add the figures, checks and stresses that depend on the parts as built, such as their masses."""
        return mechanism

    def _process(self) -> Process | None:
        name = self.output.process
        if isinstance(name, FileName):
            try:
                return read_process(name, read_design(self.path(name), {}))
            except InputError as error:
                raise InputError(f"output.process = {name!r}: {error}") from None
        return read_process(name) if name else None

    def in_mm(self) -> Self:
        """This design with its length fields in millimetres. Formulas and tables are still multiplied by `unit`."""
        if self._in_mm or self.units == "mm":
            return self
        converted = rescaled(self, given=self.unit)
        converted._in_mm = True
        return converted

    def as_dict(self) -> dict[str, Any]:
        """The design as its file would hold it, with the defaults filled in."""
        typed = rescaled(self, given=1 / self.unit if self._in_mm else 1, default=1 / self.unit)
        return typed.model_dump(mode="json", exclude_none=True)

    @property
    def unit(self) -> float:
        """Millimetres in one of the design's units."""
        return MM_PER_INCH if self.units == "in" else 1.0

    @property
    def tolerance(self) -> float:
        return self.output.tolerance

    def thickness(self, part: str) -> float:
        return self.parts.get(part, PartOptions()).thickness or self.stock.thickness

    def material_of(self, part: str) -> Material | None:
        return self.parts.get(part, PartOptions()).material or self.stock.material

    def bore(self, part: str, default: float) -> float:
        """The bore that a part will have, for a kind that must make room for it."""
        asked = self.parts.get(part, PartOptions()).bore
        return default if asked is None else asked

    def path(self, name: str) -> Path:
        """Where a data file that the design names is. Windows' backslashes work everywhere."""
        return (self._file.parent if self._file else Path()) / name.replace("\\", "/")

    def data_files(self) -> list[Path]:
        return [self.path(leaf) for leaf in leaves(self) if isinstance(leaf, FileName)]


def load(path: str | os.PathLike[str], *, changes: Mapping[str, Any] | None = None) -> Design:
    """Reads a design file. `changes` replaces values by dotted key, as in `{"teeth.module": 3}`.

    None leaves a key out.
    """
    return from_data(as_typed(read_design(Path(path), _marked(changes or {}))), Path(path))


def _marked(changes: Mapping[str, Any]) -> dict[str, Any]:
    """With each key that is to be left out marked for `as_typed`."""
    return {key: ... if value is None else value for key, value in changes.items()}


def from_data(data: Mapping[str, Any], file: Path | None = None) -> Design:
    """The design that a file's tables describe. Data files are looked for beside `file`."""
    if not isinstance(data.get("kind"), str):
        kinds = listing(plugins.registered(plugins.KINDS), "or")
        raise InputError(f'kind: missing. The file must begin with a line such as kind = "gear-pair": {kinds}.')
    design: Design = plugins.find(plugins.KINDS, data["kind"])(**data)
    design._file = file
    return design
