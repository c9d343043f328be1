"""What the package's own tables and templates compile to, kept as Python keeps bytecode.

It lies in `__pycache__`, under the same settings, and holds for as long as its source is the same.
"""

import marshal
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.util import cache_from_source, source_hash
from pathlib import Path
from typing import TypeVar, cast

Result = TypeVar("Result")


def compiled(path: Path, source: str, make: Callable[[], Result]) -> Result:
    """What `make` gives for the file at `path`. `source` is all that this depends on."""
    kept, stamp = Path(cache_from_source(f"{path}.py")), source_hash(source.encode())
    with suppress(OSError, EOFError, ValueError, TypeError):
        content = kept.read_bytes()
        if content.startswith(stamp):
            return cast(Result, marshal.loads(content[len(stamp) :]))
    result = make()
    if not sys.dont_write_bytecode:
        with suppress(OSError):  # the package may be another user's
            _keep(kept, stamp + marshal.dumps(result))  # type: ignore[arg-type]
    return result


def _keep(path: Path, content: bytes) -> None:
    """Whole or not at all, since other processes may be doing the same."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.urandom(4).hex()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
