"""A run's configuration file, as the app reads and saves it."""

import os
import tomllib
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from flask import g

from ....mappings.errors import MarcferryError
from ....mappings.site import Site
from ...ledger.queries import Ledger
from ...settings.config import parse_config
from .. import opened
from ..bounds import Bounds, bounds, files_named, real
from ..recipe import Recipe
from ..shared_file import SharedFile
from .toml_text import rewritten

Values = dict[str, Any]


class ConfigFile:
    """The one that the run used. A run that had none gets OUTPUT.toml, once something is saved."""

    def __init__(self, recipe: Recipe, bounds: Bounds) -> None:
        self._bounds, self._is_the_runs = bounds, bool(recipe.config)
        beside = recipe.report.with_name(f"{opened.name_of(recipe.report)}.toml")
        own = beside if bounds.may_write(beside) else recipe.report / beside.name
        self.path = recipe.config or own
        self.name = bounds.name(self.path)

    @cached_property
    def _file(self) -> SharedFile:
        return SharedFile(self._bounds.to_read(self.path))

    @property
    def text(self) -> str:
        return self._file.text

    @cached_property
    def problem(self) -> str:
        """Why no form can show it."""
        try:
            parse_config(self.text, self.name, with_edits=False)
        except (MarcferryError, OSError) as error:
            return str(error)
        return ""

    def values(self) -> Values:
        """A copy, to change and give to `save`."""
        if self.problem:
            raise MarcferryError(f'{self.problem} Mend it under Set up, "As text".')
        return tomllib.loads(self.text)

    def site_of(self, text: str) -> Site:
        """Checked as a run would check it. An error begins with the key that is wrong."""
        try:
            for path in files_named(text, self.path):
                self._bounds.check_all_in(path)
            return parse_config(text, str(self.path))
        except MarcferryError as error:
            said = str(error).removeprefix(f"{self.path}: ")
            raise MarcferryError(said.replace(str(self.path), "This")) from None

    def choices(self, files: Iterable[str]) -> dict[str, str]:
        """Files of the app's folder, by their names as the configuration must give them."""
        root, folder = self._bounds.root, self.path.parent
        return {Path(os.path.relpath(root / name, folder)).as_posix(): name for name in files}

    def text_with(self, values: Values) -> str:
        return rewritten(self.text, values)

    def save(self, text: str) -> None:
        self._bounds.to_write(self.path)
        self.site_of(text)
        if text != self.text:
            self._file.save(text.encode())
        g.pop("config_file", None)

    def for_a_run(self) -> Path | None:
        return self.path if self._is_the_runs or self.path.is_file() else None

    def is_newer_than(self, ledger: Ledger) -> bool:
        """Whether it, or a file that it names, has changed since a run."""
        if self.text != (ledger.value("config") or "").removeprefix("\ufeff"):
            return True
        made = ledger.path.stat().st_mtime_ns
        return any(real(p).stat().st_mtime_ns > made for p in files_named(self.text, self.path))


def config_file() -> ConfigFile:
    if "config_file" not in g:
        g.config_file = ConfigFile(opened.recipe(), bounds())
    found: ConfigFile = g.config_file
    return found


def has_new_settings() -> bool:
    try:
        return config_file().is_newer_than(opened.ledger())
    except (MarcferryError, OSError):  # the next run will say what is wrong
        return True


def value_at(values: Values, key: str) -> Any:
    """None if a dotted key is not set."""
    for name in key.split("."):
        if not isinstance(values, dict) or name not in values:
            return None
        values = values[name]
    return values


def put(values: Values, key: str, value: object) -> None:
    """None takes the key out, and with it a table that is left empty."""
    name, _, rest = key.partition(".")
    if rest:
        put(values.setdefault(name, {}), rest, value)
        value = values[name] or None
    if value is None:
        values.pop(name, None)
    else:
        values[name] = value
