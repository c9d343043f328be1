"""Files for the tools to read. Every value is exact, and there is no byte-order mark."""

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path


def write_table(file: Path, rows: Iterable[Sequence[str]]) -> None:
    with file.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)


def write_json(file: Path, content: object) -> None:
    file.write_bytes(json.dumps(content, indent=2).encode() + b"\n")
