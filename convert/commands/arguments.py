"""Files as the API's callers name them."""

from collections.abc import Sequence
from os import PathLike, fspath
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..formats.files.source import STANDARD_STREAM

File = str | PathLike[str]


def as_list(files: File | Sequence[File]) -> list[str]:
    return [fspath(files)] if isinstance(files, str | PathLike) else [fspath(f) for f in files]


def file_names(inputs: File | Sequence[File]) -> list[str]:
    """The inputs as a list, each known to be there before any work starts."""
    names = as_list(inputs)
    if not names:
        raise MarcferryError("No input was given.")
    for name in names:
        if name != STANDARD_STREAM and not Path(name).exists():
            raise MarcferryError(f"{name} does not exist.")
    return names
