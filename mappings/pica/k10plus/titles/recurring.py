"""Remembering only what recurs: the codes, links and notes that many titles share.

Half of all fields are never seen again. In an `lru_cache` they would push out the rest, and
freeing them long after they were made costs nearly as much as the cache saves.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar

_Key = TypeVar("_Key", bound=Hashable)
_Result = TypeVar("_Result")


class Recurring(dict[_Key, _Result]):
    """`self[key]` is `read(key)`, which is kept once the key has come a second time."""

    def __init__(self, read: Callable[[_Key], _Result], size: int = 4096) -> None:
        self._read, self._size = read, size
        self._seen: set[int] = set()

    def __missing__(self, key: _Key) -> _Result:
        result, seen = self._read(key), self._seen
        if (mark := hash(key)) in seen:
            if len(self) >= self._size:
                self.clear()
            self[key] = result
        else:
            if len(seen) >= self._size:
                seen.clear()
            seen.add(mark)
        return result
