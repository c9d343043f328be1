#!/usr/bin/env python3
"""Write the pages in docs/reference from the tables. A test checks that they are current."""

from pathlib import Path

from reference_pages import copies, gnd, k10plus, mappings, obsolete, rules, targets

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "reference"
PAGES = {
    "copies.md": copies.page,
    "gnd.md": gnd.page,
    "k10plus.md": k10plus.page,
    "mappings.md": mappings.page,
    "obsolete.md": obsolete.page,
    "rules.md": rules.page,
    "targets.md": targets.page,
}


def pages() -> dict[Path, str]:
    return {FOLDER / name: "\n\n".join(page()) + "\n" for name, page in PAGES.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
