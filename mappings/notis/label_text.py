"""Labels and their values in a line of text, where a blank value leaves no trace."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from ..errors import RecordError
from ..site import Site
from .labels import RECORD_LABELS, RECORD_NUMBER, widths

_ONE_WORD = frozenset(RECORD_LABELS) - {"REC/SRC"}
_LABEL_SHAPE = re.compile(r"[A-Z][A-Z0-9/]+")


def parse_labels(text: str, site: Site) -> dict[str, str]:
    known = widths(site)
    tokens = _split_glued(text.split(), known) if "?" in text else text.split()
    if shape := _shape(tuple(map(_names(site).get, tokens))):
        values = shape.values_in([*tokens, ""])
        if not _LABEL_SHAPE.search(" ".join(values)):
            return dict(zip(shape.names, values, strict=False))
    return _one_by_one(tokens, known)


@lru_cache(maxsize=8)
def _names(site: Site) -> dict[str, str]:
    return {name: name for name in widths(site)}


class _Shape(NamedTuple):
    names: tuple[str, ...]
    values_in: Callable[[list[str]], tuple[str, ...]]  # the tokens, with a blank one at the end


@lru_cache(maxsize=4096)
def _shape(tokens: tuple[str | None, ...]) -> _Shape | None:
    """Where the values stand, if each label is given once and has at most one word, here None."""
    names = tuple(filter(None, tokens))
    pairs = list(enumerate(pairwise([*tokens, "end"]), 1))
    places = [-1 if following else at for at, (name, following) in pairs if name]
    has_stray_words = len(names) + sum(at > 0 for at in places) < len(tokens)
    if has_stray_words or len(set(names)) < len(names) or len(names) < 2:
        return None
    return _Shape(names, itemgetter(*places))


def _one_by_one(tokens: list[str], known: Mapping[str, int]) -> dict[str, str]:
    pairs, name, value = [], "", ""
    for at, token in enumerate(tokens):
        if token in known:
            is_label = name != "REC/SRC" or not _is_operator(token, value)
        else:
            in_capitals = "A" < token < "["
            is_label = in_capitals and _is_unknown_label(tokens[at : at + 2], name, value, known)
        if is_label:
            pairs.append((name, value))
            name, value = token, ""
        elif not value:
            value = token
        elif name in _ONE_WORD:
            raise RecordError(f'"{token[:20]}" stands after {name} {value}, where a label should')
        else:
            value += " " + token
    pairs.append((name, value))
    _, unlabelled = pairs.pop(0)  # what stood before the first label
    if unlabelled:
        raise RecordError(f'"{unlabelled[:20]}" stands where a label should')
    found = dict(pairs)
    return found if len(found) == len(pairs) else collect(pairs)


def reads_back(name: str, value: str, site: Site) -> bool:
    """Whether a label with this value could be told from its neighbours on a screen."""
    try:
        return parse_labels(f"{name} {value}", site) == {name: " ".join(value.split())}
    except RecordError:
        return False


def collect(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Labels by name. One may be repeated, as on a further screen, but not contradicted."""
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise RecordError(f'{name} is given twice, as "{values[name]}" and as "{value}"')
    return values


def _split_glued(tokens: list[str], known: Mapping[str, int]) -> list[str]:
    """Part a label from fill that follows it without a space, as in MOD?."""
    parted = []
    for token in tokens:
        if token[-1] == "?" and (name := token.rstrip("?")) in known:
            parted += [name, token[len(name) :]]
        else:
            parted.append(token)
    return parted


def _is_operator(token: str, record_source: str) -> bool:
    """Whether a token such as IP or OA is the last part of a REC/SRC that names another unit."""
    number, *rest = record_source.split(" ")
    is_unit = len(token) == 2 and token not in ("DT", "RT", "BL", "CC")
    return is_unit and len(rest) == 1 and bool(RECORD_NUMBER.fullmatch(number))


def _is_unknown_label(tokens: list[str], name: str, value: str, known: Mapping[str, int]) -> bool:
    """Values are lower case as a rule, but a keyed `LANG ENG` must not become a label."""
    token, *following = tokens
    if not _LABEL_SHAPE.fullmatch(token):
        return False
    if not name:
        return True
    if name == "REC/SRC":
        return "/" in token or len(f"{value} {token}") > known[name] + 2
    has_value = any(not _LABEL_SHAPE.fullmatch(other) for other in following)
    return bool(value) or "/" in token or has_value or len(token) > known.get(name, 0)


def format_labels(values: Mapping[str, str]) -> list[str]:
    return [f"{name} {value or ' '}" for name, value in values.items()]
