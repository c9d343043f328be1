#!/usr/bin/env python3
"""Round-trip every ISO 2709 and MARCXML file of a corpus via PICA+, and print the totals.

    python3 scripts/corpus_figures.py FOLDER [PROFILE]

FOLDER has an INVENTORY.tsv with the columns `file` and `format`.
"""

import csv
import sys
from collections import Counter
from pathlib import Path

from marcferry.convert import roundtrip_file


def main(folder: Path, profile: str | None = None) -> None:
    totals, by_rule = Counter(), Counter()
    inventory = (folder / "INVENTORY.tsv").read_text(encoding="utf-8").splitlines()
    for entry in csv.DictReader(inventory, delimiter="\t"):
        if entry["format"].startswith(("iso2709", "marcxml")):
            with roundtrip_file(folder / entry["file"], via="pica", profile=profile) as result:
                outcomes = ("identical", "explained", "unexplained", "rejected")
                totals.update({"files": 1} | {name: getattr(result, name) for name in outcomes})
                by_rule.update(result.by_rule)
    for name, count in [*totals.items(), *by_rule.most_common()]:
        print(f"{count:>7,}  {name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:3])
