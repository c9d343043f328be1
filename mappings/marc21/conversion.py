"""What a legacy system's mapping to MARC 21 provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from .entry import Entry


class Conversion(ABC):
    """One legacy record on its way to MARC 21.

    It goes in steps, so that the pipeline can take many records through one step before the next.
    """

    @abstractmethod
    def read_fixed_fields(self) -> None: ...

    @abstractmethod
    def read_variable_fields(self) -> None: ...

    @abstractmethod
    def entries(self) -> list[Entry]: ...

    def run(self) -> list[Entry]:
        for step in STEPS:
            step(self)
        return self.entries()


STEPS: tuple[Callable[[Conversion], None], ...] = (
    lambda conversion: conversion.read_fixed_fields(),
    lambda conversion: conversion.read_variable_fields(),
)
