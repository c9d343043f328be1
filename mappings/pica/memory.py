"""Remembering the latest results of a step, since many fields recur from record to record."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar, cast

_Step = TypeVar("_Step", bound=Callable[..., Any])

_RESULTS = 4096  # of each step
_LONG = 500  # characters in a field
_ROOM_FOR_LONG = 2_000_000


class _Memory:
    """Bounded by the number of results, and by the characters that long fields bring."""

    def __init__(self) -> None:
        self._forgetters: list[Callable[[], None]] = []
        self._room = _ROOM_FOR_LONG

    def remembered(self, step: _Step) -> _Step:
        """For a function of its arguments alone, whose results nobody changes."""
        cached = lru_cache(_RESULTS)(step)
        self._forgetters.append(cached.cache_clear)
        return cast("_Step", cached)

    def make_room_for(self, fields: Sequence[str] | Sequence[bytes]) -> None:
        if max(map(len, fields), default=0) > _LONG:
            self._room -= sum(length for length in map(len, fields) if length > _LONG)
            if self._room < 0:
                self._room = _ROOM_FOR_LONG
                for forget in self._forgetters:
                    forget()


_MEMORY = _Memory()
remembered, make_room_for = _MEMORY.remembered, _MEMORY.make_room_for
