"""Names that are joined into ever larger groups."""

from __future__ import annotations


class Groups:
    def __init__(self) -> None:
        self._leader: dict[str, str] = {}

    def of(self, name: str) -> str:
        """One name that stands for the whole group."""
        leader = name
        while leader in self._leader:
            leader = self._leader[leader]
        if leader != name:
            self._leader[name] = leader
        return leader

    def join(self, *names: str) -> None:
        first, *others = dict.fromkeys(map(self.of, names))
        self._leader.update(dict.fromkeys(others, first))
