"""The [target] table of a configuration."""

import re
from dataclasses import replace

from ...mappings.rules.targets.target import owned_tags
from ...mappings.site import ITEM_SOURCE, TARGET_NAMES, Site
from .table import Table

_DATA_TAG = r"(?!00|880)[0-9]{3}", "the tag of a data field, such as 945"


def with_target(site: Site, top: Table) -> Site:
    target = top.table("target", ("system", "move", "items"))
    return replace(
        site,
        target=target.choice("system", TARGET_NAMES, ""),
        target_moves=_moves(target.table("move", None), site),
        target_items=_item_sources(target.table("items", None)),
    )


def _moves(table: Table, site: Site) -> dict[str, str]:
    """Held to the tags of every target, since an option may name another than the file does."""
    if not table.values:
        return {}
    owners, moves = owned_tags(), {}
    for tag in table.values:
        if tag not in owners:
            raise table.error(
                tag,
                f"is not a tag that a target owns: those are {', '.join(sorted(owners))}. "
                "An [[edit]] moves any other.",
            )
        moves[tag] = new = table.text(tag, *_DATA_TAG)
        if new in owners:
            raise table.error(tag, f'is "{new}", which {owners[new]} owns. Name a free tag.')
        if new == site.local_field:
            raise table.error(tag, f'is "{new}", which is the local_field. Name a free tag.')
    return moves


def _item_sources(table: Table) -> dict[str, str]:
    for code in table.values:
        if not re.fullmatch("[a-z0-9]", code):
            raise table.error(code, "must be the code of a subfield of Koha's 952, such as y.")
    shape = 'a subfield of the holdings record such as "852$c", or a value with no $ in it'
    return {
        code: table.text(code, rf"{ITEM_SOURCE}|[^$\x00-\x1f]*", shape) for code in table.values
    }
