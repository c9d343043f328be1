"""A mistake in a form, and the field at which it is shown."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...mappings.errors import MarcferryError
from .ways_out import in_app_terms

WHOLE_FORM = ""


class FieldError(MarcferryError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@contextmanager
def at_field(field: str) -> Iterator[None]:
    """Whatever goes wrong inside is this field's mistake."""
    try:
        yield
    except (MarcferryError, OSError) as error:
        raise FieldError(getattr(error, "field", field), str(error)) from None


def mistakes_of(error: Exception) -> dict[str, str]:
    """As the templates take them: by field."""
    return {getattr(error, "field", WHOLE_FORM): in_app_terms(str(error))}
