"""What each target system needs, and what it does with a record that is not ready."""

from collections.abc import Iterable, Iterator

from marcferry.mappings.rules.targets import Target, target_named
from marcferry.mappings.rules.targets.demands import one_of
from marcferry.mappings.rules.targets.koha import FORMS, columns
from marcferry.mappings.rules.targets.target import Facts
from marcferry.mappings.site import TARGET_NAMES

from .common import NOTICE, grid

EFFECTS = {"refused": "Refused", "lost": "Data lost", "later": "Needs attention"}


def page() -> list[str]:
    return [
        "# Target systems",
        f"{NOTICE} Documented means that the sources state it or the system's code does it; the "
        "rest is inferred. Loaded means seen in a real load. "
        "[Preparing a load](../loading.md) says into which versions, and has the commands.",
        *(part for name in TARGET_NAMES for part in _section(target_named(name))),
    ]


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _cause(row: Facts) -> str:
    if "rules" in row:
        return _names(row["rules"])
    if "is" in row:
        return f"`{row['is']}` as its {_names(row['part'].split(', '))}"
    return (
        f"a `{row['part']}` of over {row['longer']}" if "longer" in row else f"no `{row['part']}`"
    )


def _scope(row: Facts) -> str:
    if "part" in row or row.get("of_copy"):
        return "copies"
    keys = ("families", "kinds", "fields")
    return ", ".join(name for key in keys for name in row.get(key, ())) or "all"


def _section(target: Target) -> Iterator[str]:
    facts = target.facts
    yield f"## {target.title}"
    yield f"From {facts['sources']}."
    if target.switches:
        yield f"Switched on by `--for {target.name}`: {_names(target.switches)}."
    yield grid(["The system", "For", "Basis"], _demands(facts))
    yield grid(
        ["Effect", "With", "For", "Why", "Basis"],
        (
            (title, _cause(row), _scope(row), row["reason"], row["basis"])
            for effect, title in EFFECTS.items()
            for row in (*facts["consequence"], *facts.get("copies", ()))
            if row["effect"] == effect
        ),
    )
    if "columns" in facts:
        yield grid(
            ["Subfield", "Column", "Holds"],
            (
                (f"{tag} ${code}", c.name, FORMS[c.form][1] if c.form else f"{c.width} characters")
                for tag in facts["columns"]
                for code, c in columns(tag).items()
            ),
        )


def _link(row: Facts) -> str:
    tags = ", ".join(row["tags"].split()).replace("XXX", "any field")
    return f"takes for its own authority number a `${row['code']}` {row['what']}, in {tags}"


def _demands(facts: Facts) -> Iterator[tuple[str, str, str]]:
    demands = [(row["use"], row) for row in facts.get("owns", {}).values()]
    demands += [(f"needs `{one_of(row['any'])}`", row) for row in facts.get("requires", ())]
    demands += [(f"minds {row['what']}", row) for row in facts.get("forbids", ())]
    demands += [(_link(row), row) for row in facts.get("links", ())]
    demands += [(f"minds as a subfield code {row['what']}", row) for row in facts.get("codes", ())]
    if row := facts.get("old_number"):
        demands.append(("replaces the 001", row))
    if row := facts.get("types"):
        verb = "loads" if "codes" in row else "does not load"
        demands.append((f"{verb} Leader/06 {_names(row.get('codes') or row['refuses'])}", row))
    if row := facts.get("size"):
        demands.append((f"takes 9,999 {row['unit']} a field and 99,999 a record", row))
    return ((text, _scope(row), row["basis"]) for text, row in demands)
