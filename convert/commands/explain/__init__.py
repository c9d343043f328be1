"""Explaining fixed fields position by position, from a file or from a pasted value."""

from collections.abc import Iterator
from os import fspath
from pathlib import Path
from typing import TYPE_CHECKING

from ....mappings.errors import MarcferryError
from ....mappings.kinds import KINDS
from ....mappings.site import DEFAULT_SITE
from ....mappings.tables import nearest
from .pasted import explain_pasted
from .rows import Explanation

if TYPE_CHECKING:
    from ..arguments import File

__all__ = ["Explanation", "explain"]


def explain(
    subject: "File",
    *,
    id: str | None = None,
    kind: str | None = None,
    config: "File | None" = None,
    profile: str | None = None,
) -> Iterator[Explanation]:
    """Explain a file's fixed fields, or a Leader, 008, 014A, M08A or NOTIS line given as text.

    `id` picks one record of a file. `kind` says what a pasted 008 belongs to; without it, the
    kind that fits best is taken.
    """
    if kind and kind not in KINDS:
        raise MarcferryError(f'"{kind}" is not a kind of record. {nearest(kind, KINDS)}')
    name, site = fspath(subject), DEFAULT_SITE
    if config or profile:
        from ...settings.config import load_site

        site = load_site(config, profile)
    if _is_file(name):
        from .files import explain_file

        rows = explain_file(name, id and id.strip(), site)
    else:
        rows = explain_pasted(name, kind, site)
    first = next(rows, None)
    if first is None:
        raise MarcferryError(
            f'{name} has no record with the id "{id}".' if id else f"{name} has nothing to explain."
        )
    yield first
    yield from rows


def _is_file(name: str) -> bool:
    try:
        return name == "-" or Path(name).exists()
    except (OSError, ValueError):
        return False
