"""Names that are joined into ever larger groups."""

from __future__ import annotations


class Groups:
    def __init__(self) -> None:
        self._leader: dict[str, str] = {}

    def of(self, name: str) -> str:
        """One name that stands for the whole group."""
        while name in self._leader:
            name = self._leader[name]
        return name

    def join(self, *names: str) -> None:
        first, *others = dict.fromkeys(map(self.of, names))
        self._leader.update(dict.fromkeys(others, first))
