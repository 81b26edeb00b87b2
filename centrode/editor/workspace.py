"""The design's folder, outside of which the editor reads and writes nothing."""

from __future__ import annotations

import os
import re
import secrets
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path, PurePosixPath

from centrode.errors import CentrodeError, ExportError, InputError
from centrode.inputs.design_file import LARGEST_DESIGN_MB
from centrode.inputs.text import decoded, read_bytes

LARGEST_UPLOAD_MB = 10
_LARGEST_HELD_MB = 100
_DATA_ENDINGS = (".dxf", ".svg", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".toml")


class ChangedOnDisk(CentrodeError):
    """The file is not as the editor last saw it."""


class Workspace:
    """Data files that are dropped in or drawn are `held` in memory, until a design that names them is saved."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.held: dict[str, bytes] = {}

    def inside(self, name: str | Path) -> Path:
        """Where a file really is, with links followed."""
        try:
            path = Path(os.path.realpath(self.folder / name))
        except (OSError, ValueError):
            raise InputError("this cannot be the name of a file.") from None
        if not path.is_relative_to(self.folder):
            raise InputError(f"the editor uses only files inside {self.folder}. Copy the file there, or drop it in.")
        return path

    def design_path(self, name: str) -> Path:
        if not re.fullmatch(r'(?i)[^\\/:*?"<>|\0-\x1f]{1,120}\.toml', name):
            raise InputError(f"{name[:80]!r} cannot be saved: give a plain file name that ends in .toml.")
        try:
            return self.inside(name)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def read(self, name: str) -> str | None:
        """The text of a design as it is on the disk, or None if it is not there."""
        path = self.design_path(name)
        try:
            return decoded(read_bytes(path, megabytes=LARGEST_DESIGN_MB))[0] if os.path.lexists(path) else None
        except InputError as error:
            raise InputError(f"Cannot read the design {name}: {error}") from None

    def stamps(self, names: Iterable[str]) -> list[str]:
        """Each changes when its data file does."""
        found = []
        for name in names:
            try:
                status = self.inside(name).stat()
                found.append(f"{status.st_mtime_ns} {status.st_size}")
            except (OSError, InputError):
                found.append("")
        return found

    def hold(self, name: str, data: bytes) -> str:
        """Takes a data file, and returns its name: the one asked for, unless another file has that."""
        path = PurePosixPath(*map(plain_name, name.split("/")[-2:]))
        if path.suffix.lower() not in _DATA_ENDINGS:
            raise InputError(f"{path.name} is not a drawing or a table. Use a DXF, SVG, CSV or XLSX file.")
        if len(data) + sum(map(len, self.held.values())) > _LARGEST_HELD_MB * 1e6:
            raise InputError(
                f"The files dropped in come to over {_LARGEST_HELD_MB} MB. Save, and start the editor again."
            )
        names = (str(path.with_stem(f"{path.stem}-{number}") if number > 1 else path) for number in count(1))
        free = next(name for name in names if self.held.get(name, data) == data and self._is_free_for(name, data))
        self.held[free] = data
        return free

    def _is_free_for(self, name: str, data: bytes) -> bool:
        path = self.inside(name)
        return not path.exists() or (path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data)

    def named_in(self, text: str) -> dict[str, bytes]:
        return {name: data for name, data in self.held.items() if re.search(f"[\"']{re.escape(name)}[\"']", text)}

    def save(self, name: str, text: str, *, known: str | None) -> None:
        """Writes the design and its data files, if the disk still holds the text `known`."""
        path, files = self.design_path(name), self.named_in(text)
        if self.read(name) not in (known, text, None):
            raise ChangedOnDisk(f"{name} {'is there already' if known is None else 'was changed elsewhere'}.")
        for other, data in files.items():
            if not self._is_free_for(other, data):
                raise InputError(f"Another {other} has come into the folder. Drop yours in again for a new name.")
        try:
            line_end = "\r\n" if path.exists() and b"\r\n" in path.read_bytes() else "\n"
            for other, data in files.items():
                _replace(self.inside(other), data)
            _replace(path, text.replace("\n", line_end).encode("utf-8"))
        except OSError as error:
            raise ExportError(f"Cannot save {name}: {error.strerror}. The file is as it was.") from error
        # From now on the files on the disk count, so that a change to one of them is picked up.
        self.held = {other: data for other, data in self.held.items() if other not in files}


def plain_name(name: str) -> str:
    """One that any system takes, and that leads nowhere else."""
    return re.sub(r"[^\w .+()-]", "-", name)[-60:].strip(" .-") or "design"


def _replace(path: Path, data: bytes) -> None:
    """By one rename, so that another program watching the file never finds it missing or half written."""
    path.parent.mkdir(exist_ok=True)
    scratch = path.with_name(f".centrode-{secrets.token_hex(6)}")
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
