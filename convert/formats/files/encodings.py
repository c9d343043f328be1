"""The encodings that a user can name."""

import codecs

from ....mappings.errors import MarcferryError
from ....mappings.marc21.charsets import iso5426


def codec_name(encoding: str) -> str:
    """An encoding's canonical name."""
    if encoding.lower().replace("-", "") == "marc8":
        return "marc-8"
    try:
        "".encode(encoding) + b"a".decode(encoding, "replace").encode()
    except LookupError:
        raise MarcferryError(
            f'"{encoding}" is not an encoding. '
            f"Try utf-8, marc-8, {iso5426.NAME}, cp1252, cp1251, cp866 or cp037."
        ) from None
    return codecs.lookup(encoding).name
