"""A site's regular expressions, which must neither hang a run nor miss a letter for its form."""

from unicodedata import normalize

SECONDS_ALLOWED = 2.0  # for one value


class Pattern:
    """Raises ValueError for a faulty expression, and TimeoutError where one runs away."""

    def __init__(self, text: str) -> None:
        import regex  # unlike re, it can be told when to give up

        try:
            self._compiled = regex.compile(normalize("NFC", text))
        except (regex.error, RecursionError, OverflowError, KeyError) as error:
            raise ValueError(str(error)) from None
        self.groups = self._compiled.groups

    def is_in(self, value: str) -> bool:
        return bool(self._compiled.search(normalize("NFC", value), timeout=SECONDS_ALLOWED))

    def replaced(self, value: str, template: str) -> str:
        """Accents that stood apart from their letters, as MARC 21 has them, still do."""
        composed = normalize("NFC", value)
        if composed == value or normalize("NFD", value) != value:
            return self._compiled.sub(template, value, timeout=SECONDS_ALLOWED)
        return normalize("NFD", self._compiled.sub(template, composed, timeout=SECONDS_ALLOWED))

    def own_text_of(self, template: str) -> str:
        """What a replacement adds to the groups. ValueError if it names one that is not there."""
        import regex

        names = {number: f"?P<{name}>" for name, number in self._compiled.groupindex.items()}
        empty_groups = "".join(f"({names.get(n + 1, '')})" for n in range(self.groups))
        try:
            return regex.sub(empty_groups, template, "")
        except (regex.error, IndexError) as error:
            raise ValueError(str(error)) from None
