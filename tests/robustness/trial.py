"""One random design, built and read back. Each module in `kinds/` may define:

DRAWS    {kind: function(rng) -> design}. A design may carry its data files as `"files": {name: text}`.
INSPECT  {kind: function(design, Folder)}, which asserts what is true of that kind's files.
CHANGES  {kind: [(design, {dotted key: other value})]}. A tuple of keys takes a tuple of values, set together.
REFUSED  {kind: (design, {dotted key: value})}, for the keys of a shared table that this kind has no use for.
"""

import re
import zlib
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

import centrode
from centrode.advice import deferred
from centrode.design import from_data
from tests.assembling import STEP, Assembly, assert_kit_holds
from tests.reading import Folder

TOPICS = [
    import_module(f"tests.robustness.kinds.{file.stem}") for file in sorted(Path(__file__).parent.glob("kinds/*.py"))
]
DRAWS = {kind: draw for topic in TOPICS for kind, draw in getattr(topic, "DRAWS", {}).items()}
INSPECT = {kind: inspect for topic in TOPICS for kind, inspect in getattr(topic, "INSPECT", {}).items()}
CHANGES = [(kind, *case) for topic in TOPICS for kind, cases in getattr(topic, "CHANGES", {}).items() for case in cases]
REFUSED = [(kind, *case) for topic in TOPICS for kind, case in getattr(topic, "REFUSED", {}).items()]

SOLVER_TALK = re.compile(r"\b(nan|inf|converge\w*|iteration\w*|bracket|array|index)\b", re.IGNORECASE)
ADVICE = re.compile(
    r"\b(set|use|make|give|keep|leave|add|try|choose|move|turn|raise|lower|shorten|lengthen|widen|multiply|change"
    r"|round|let|take|ends with|must|needs?|should|works?)\b",
    re.IGNORECASE,
)


# A design that only warns of one of these has not built.
STRIKES = {"collision", "pin-sweep", "hub"}


class Outcome(NamedTuple):
    built: bool
    message: str = ""
    change: dict | None = None
    mended: bool = False
    """Whether a refused design builds with its refusal's change."""


def drawn(kind, seed):
    return {"kind": kind, **DRAWS[kind](np.random.default_rng([zlib.crc32(kind.encode()), seed]))}


def as_kit(design, seed):
    """The design as a kit, which sizes its own links and bores."""
    kits = [{}, {"drive": "nema17"}, {"bearings": "ball"}, {"shaft": "square"}, {"shaft": "keyed", "spokes": 5}, {}]
    return {key: value for key, value in design.items() if key not in ("plates", "parts")} | {"kit": kits[seed % 6]}


def loaded(design, folder):
    """The design as if its file, and its data files, stood in the folder."""
    design = dict(design)
    for name, text in design.pop("files", {}).items():
        (Path(folder) / name).write_text(text, encoding="utf-8")
    return from_data(design, Path(folder) / "design.toml")


def trial(design, folder, formats="dxf", *, thorough=False):
    """Raises unless the design builds to sound files, or is refused with a reason that a designer can act on.

    A thorough trial reads the files at ten times the poses, and follows a refusal's advice.
    """
    typed = None
    try:
        typed = loaded(design, folder)
        mechanism = typed.build(remedy=thorough)
    except centrode.CentrodeError as error:
        message = str(error)
        assert not SOLVER_TALK.search(message), f"a solver speaks: {message}"
        assert ADVICE.search(message), f"no advice: {message}"
        return Outcome(False, message, error.change, thorough and typed is not None and builds(typed, error.change))
    assert not [check for check in mechanism.checks if check.code in STRIKES and check.status != "pass"]
    centrode.export(mechanism, Path(folder) / "built", to=formats)
    files, step = Folder(Path(folder) / "built"), 1 if thorough else STEP
    gaps = [contact.gap + (contact.mesh.backlash / 2 if contact.mesh else 0) for contact in mechanism.contacts]
    files.assert_sound(poses=230 if thorough else 23, gap=max([*gaps, files.figures.get("step_clearance_mm", 0)]))
    assert np.diff(files.inputs).max() <= 0.5 + 1e-8
    if "kit" in design:
        assert_kit_holds(files, step)
    else:
        assert not Assembly(files, step).struck()
    if design["kind"] in INSPECT:
        INSPECT[design["kind"]](design, files)
    return Outcome(True)


def builds(design, change):
    try:
        with deferred():
            return bool(change) and bool(design.with_changes(change).build())
    except centrode.CentrodeError:
        return False
