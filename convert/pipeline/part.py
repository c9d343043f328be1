"""One file of a finished output."""

from pathlib import Path
from typing import NamedTuple


class Part(NamedTuple):
    name: str  # that it will have
    path: Path  # where it lies until the run has succeeded
    records: int
    family: str = ""  # if the output is split by kind
