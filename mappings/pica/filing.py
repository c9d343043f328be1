"""Where filing starts. PICA+ marks the place with @; MARC 21 encloses what stands before it."""

import re

START, END = "\x98", "\x9c"
_ENCLOSED = re.compile(f"{START}([^{START}{END}]+){END}( *)")


def enclosed(text: str) -> str:
    """`Die @Räuber` as MARC 21 has it, with the space outside the marks."""
    if "@" not in text:
        return text
    before, _, rest = text.partition("@")
    article = before.rstrip(" ")
    return (article and START + article + END) + before[len(article) :] + rest


def marked(text: str) -> str:
    """The reverse of `enclosed`."""
    found = _ENCLOSED.match(text)
    return f"{found[1]}{found[2]}@{text[found.end() :]}" if found else text


def unmarked(text: str) -> str:
    """Without the @, and without the { that makes filing skip a word."""
    return text.replace("@", "").replace("{", "")
