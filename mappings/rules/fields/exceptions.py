"""What the definitions do not allow, and the field checks pass over all the same."""

from ...tables import table


def _is_listed(section: str, family: str, tag: str, part: str, value: str) -> bool:
    return any(
        tag in row["tags"].split()
        and (value.replace(" ", "#") in row.get(part, "") if part else len(row) == 1)
        for row in table("rules/fields/exceptions")[section].get(family, ())
    )


def is_left_to_obsolete(family: str, tag: str, part: str = "", value: str = "") -> bool:
    """Whether an `obsolete.*` rule speaks of this field, or of this value in a part of it."""
    return _is_listed("left-to-obsolete", family, tag, part, value)


def is_customary(family: str, tag: str, part: str = "", value: str = "") -> bool:
    """Whether a library network writes this field, or this value in a part of it, on purpose."""
    return _is_listed("customary", family, tag, part, value)
