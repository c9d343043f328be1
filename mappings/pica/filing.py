"""Where filing starts. PICA+ marks the place with @; MARC 21 encloses what stands before it."""

import re

START, END = "\x98", "\x9c"
_MARK = re.compile("@(?!(?<= @) )")  # one between two spaces is text
_ENCLOSED = re.compile(f"{START}([^{START}{END}]+){END}( *)")


def enclosed(text: str) -> str:
    """`Die @Räuber` as MARC 21 has it, with the space outside the marks."""
    if "@" not in text or not (mark := _MARK.search(text)):
        return text
    before, rest = text[: mark.start()], text[mark.end() :]
    article = before.rstrip(" ")
    return (article and START + article + END) + before[len(article) :] + rest


def marked(text: str) -> str:
    """The reverse of `enclosed`."""
    found = _ENCLOSED.match(text)
    return f"{found[1]}{found[2]}@{text[found.end() :]}" if found else text


def without_mark(text: str) -> str:
    return _MARK.sub("", text) if "@" in text else text


def unmarked(text: str) -> str:
    """Without the @, and without the { that makes filing skip a word."""
    return without_mark(text).replace("{", "")
