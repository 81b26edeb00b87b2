"""The commented designs that come with the package."""

from __future__ import annotations

from pathlib import Path

from centrode.errors import InputError
from centrode.wording import nearest


def samples() -> dict[str, Path]:
    """In a wheel they lie inside the package, and in a checkout beside it."""
    package = Path(__file__).parent
    folder = package / "_samples" if (package / "_samples").is_dir() else package.parent / "samples"
    return dict(sorted((path.stem, path) for path in (*folder.glob("*.toml"), *folder.glob("slow/*.toml"))))


def sample(name: str) -> Path:
    """The sample of that name, or else the first one of that kind."""
    known = samples()
    of_kind = (path for path in known.values() if f'\nkind = "{name}"' in path.read_text("utf-8"))
    found = known.get(name) or next(of_kind, None)
    if found is None:
        raise InputError(f"There is no sample {name!r}. {nearest(name, known)}")
    return found


def caption(path: Path) -> str:
    """A sample's first line, which says what it is."""
    return path.read_text("utf-8").lstrip("# ").partition("\n")[0]
