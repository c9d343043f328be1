"""The two ways in which work stops: for one record, or altogether."""


class MarcferryError(Exception):
    """The work cannot be done. The message says where, why and what to do."""


class RecordError(MarcferryError):
    """One record cannot be read, mapped or written. A run rejects it and goes on."""

    def __init__(self, cause: str, record_id: str = "") -> None:
        super().__init__(cause)
        self.record_id = record_id


class SkippedRecord(RecordError):
    """A record is left out on purpose."""


class ForeignProfile(RecordError):
    """A sound PICA+ record whose profile cannot be told."""
