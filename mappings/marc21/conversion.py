"""What a legacy system's mapping to MARC 21 provides."""

from .entry import Entry


class Conversion:
    """One legacy record on its way to MARC 21.

    It goes in steps, so that the pipeline can take many records through one step before the next.
    A mapping overrides those that it has work for.
    """

    def read_fixed_fields(self) -> None:
        pass

    def read_variable_fields(self) -> None:
        pass

    def entries(self) -> list[Entry]:
        return []

    def run(self) -> list[Entry]:
        self.read_fixed_fields()
        self.read_variable_fields()
        return self.entries()
