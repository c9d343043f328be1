"""A form's fields, each of which stands for a key of the configuration."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from flask import request

from ....mappings.errors import MarcferryError
from ..mistakes import WHOLE_FORM, FieldError, mistakes_of
from ..shared_file import one_at_a_time
from .config_file import Values, config_file, put, value_at

Texts = list[str]  # a field's content, as a browser sends it


@dataclass(frozen=True)
class Setting:
    key: str
    label: str
    hint: str = ""
    section: str = ""
    kind: Literal["text", "tick", "choice", "several", "files", "pairs"] = "text"
    choices: Mapping[str, str] = field(default_factory=dict)

    def texts_of(self, value: Any) -> Texts:
        if self.kind == "tick":
            return ["on"] if value else []
        if self.kind == "pairs":
            return [f"{left} = {right}" for left, right in (value or {}).items()]
        return sorted(value) if isinstance(value, list) else [value] if value else []

    def typed(self) -> Texts:
        lines = (line for text in request.form.getlist(self.key) for line in text.splitlines())
        texts = [*filter(None, map(str.strip, lines))]
        return texts if self.kind == "pairs" else sorted(texts)

    def value_of(self, texts: Texts) -> Any:
        """None for a setting that is not given."""
        if not texts:
            return None
        if self.kind == "pairs":
            return self._pairs(texts)
        return {"tick": True, "several": texts, "files": texts}.get(self.kind, texts[0])

    def _pairs(self, lines: Texts) -> dict[str, str]:
        pairs: dict[str, str] = {}
        for line in lines:
            at = line.find("=", 1)
            left, right = line[:at].strip(), line[at + 1 :].strip()
            if at < 0 or not right:
                raise FieldError(self.key, f'"{line}" must have two parts, with = between them.')
            if pairs.setdefault(left, right) != right:
                raise FieldError(self.key, f'"{left}" stands on two lines. Remove one.')
        return pairs


class Filled(NamedTuple):
    setting: Setting
    texts: Texts
    seen: Texts  # what the file had, by which a change made elsewhere is noticed


def filled(settings: Iterable[Setting], mistakes: Mapping[str, str]) -> list[Filled]:
    """From the file, or as typed if the form has come back."""
    values = config_file().values()
    found = []
    for setting in settings:
        now = setting.texts_of(value_at(values, setting.key))
        if (seen := _seen(setting)) is None:
            found.append(Filled(setting, now, now))
        else:  # whoever has been told of a change may save over it
            found.append(Filled(setting, setting.typed(), now if setting.key in mistakes else seen))
    return found


def _seen(setting: Setting) -> Texts | None:
    return request.form.get(f"seen:{setting.key}", type=json.loads)


def values_as_typed(settings: Iterable[Setting]) -> Values:
    """The file's values, with those fields that a person has changed."""
    values = config_file().values()
    for setting in settings:
        typed, seen = setting.typed(), _seen(setting)
        if seen is None or typed == seen:
            continue
        if (now := setting.texts_of(value_at(values, setting.key))) not in (seen, typed):
            raise FieldError(
                setting.key,
                f"This was changed elsewhere after the page was opened, to "
                f"{', '.join(now) or 'nothing'}. Save again to replace that.",
            )
        put(values, setting.key, setting.value_of(typed))
    return values


def save(settings: list[Setting]) -> dict[str, str]:
    """All or nothing. Returns the mistakes, by field."""
    mistakes: dict[str, str] = {}
    with one_at_a_time:
        while WHOLE_FORM not in mistakes:
            # The file tells of one mistake at a time, so it is asked again without that field.
            sound = [setting for setting in settings if setting.key not in mistakes]
            try:
                text = config_file().text_with(values_as_typed(sound))
                if mistakes:
                    config_file().site_of(text)
                else:
                    config_file().save(text)
                break
            except (MarcferryError, OSError) as error:
                mistake = placed(error, [setting.key for setting in sound])
                mistakes |= mistakes_of(mistake)
    return mistakes


def placed(error: Exception, keys: Iterable[str]) -> FieldError:
    """An error of the configuration begins with its key, which says at which field it belongs."""
    if isinstance(error, FieldError):
        return error
    path, _, complaint = str(error).partition(" ")
    for key in keys:
        if path == key or path.startswith(f"{key}."):
            return FieldError(key, f"{path[len(key) + 1 :] or 'This'} {complaint}")
    return FieldError(WHOLE_FORM, str(error))
