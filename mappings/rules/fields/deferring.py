"""What the field checks pass over, because an `obsolete.*` rule converts or reports it."""

from functools import cache

from ...tables import table


@cache
def _taken() -> frozenset[tuple[str, str, int | None, str]]:
    rows = table("rules/obsolete/elements")
    fields = {
        (row.get("family", "bibliographic"), tag, None, "")
        for row in rows["series"] + rows["fields"]
        for tag in row["tags"].split()
    }
    indicators = {
        (row.get("family", "bibliographic"), tag, at, value)
        for row in rows["indicators"]
        for tag in row["tags"].split()
        for at, key in enumerate(("first", "second"))
        for value in row.get(key, "").replace("#", " ")
    }
    return frozenset(fields | indicators)


def is_left_to_obsolete(family: str, tag: str, at: int | None = None, value: str = "") -> bool:
    """Of a whole field, or of a value of its indicator `at`, which is 0 or 1."""
    return (family, tag, at, value) in _taken()
