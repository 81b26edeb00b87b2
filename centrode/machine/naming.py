"""Names that become file names, layers and columns must be safe as all of these, on every system."""

from __future__ import annotations

import re
from collections.abc import Iterable

from centrode.errors import InputError
from centrode.model import Mechanism

_PART = re.compile(r"\w([\w '+-]{0,58}[\w'+-])?")
_DOTTED = re.compile(r"\w([\w '+.-]{0,98}[\w'+-])?")
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
_OWN_FILES = (
    "report.json",
    "report.html",
    "failed.html",
    "motion.csv",
    "sheet.dxf",
    "assembly.dxf",
    "assembly.step",
    "bom.csv",
    "fit-strip.txt",
)


def check_names(mechanism: Mechanism) -> None:
    """Raises `InputError` for a name that could leave the folder, start a formula in a cell, or hide another."""
    parts = [part.name for part in mechanism.parts]
    _check_files("part", [*parts, *(name for name in mechanism.bodies if name not in parts)], _PART)
    _check_files("attached file", [*_OWN_FILES, *mechanism.attachments], _DOTTED)
    curves = [series.name for series in mechanism.curves]
    _check_spelling("joint", mechanism.joints, _DOTTED)
    _check_spelling("curve", curves, _DOTTED)
    placed = [part.name for part in mechanism.assembled]
    columns = ["input_deg", *(f"{name}.{axis}_mm" for name in (*placed, *mechanism.joints) for axis in "xy")]
    columns += [*(f"{name}.angle_deg" for name in placed), *curves]
    for column in columns:
        if columns.count(column) > 1:
            raise InputError(
                f"Two parts, joints or curves would share the column {column!r} of motion.csv. Rename one."
            )


def _check_files(noun: str, names: list[str], pattern: re.Pattern[str]) -> None:
    _check_spelling(noun, names, pattern)
    folded = [name.casefold() for name in names]
    for name in names:
        if _DEVICE.fullmatch(name):
            raise InputError(f"The {noun} {name!r} has a name that Windows keeps for a device. Rename it.")
        if folded.count(name.casefold()) > 1:
            raise InputError(f"The {noun} {name!r} has a name that is taken; capitals make no difference. Rename it.")


def _check_spelling(noun: str, names: Iterable[str], pattern: re.Pattern[str]) -> None:
    for name in names:
        if not pattern.fullmatch(name) or len(name.encode()) > 200:
            raise InputError(
                f"The {noun} {name!r} cannot be used as a name. Begin with a letter or a digit, "
                "and use up to 60 letters, digits, spaces, - and _."
            )
