"""The members of zip and tar archives, in name order and without unpacking them to disk."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from operator import attrgetter
from typing import IO, NamedTuple

from .compression import Unreadable, compression_of, reading
from .limits import ARCHIVE_DEPTH, MIB, LimitExceeded, check_expansion, naming
from .source import Source

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = re.compile(rb".{257}ustar(?:\x00|  \x00)", re.S)
# Office documents are zips too, and are known by their first member.
_DOCUMENT = re.compile(
    rb"PK\x03\x04.{26}(?:\[Content_Types\]\.xml|_rels/|docProps/|xl/|word/|mimetype)", re.S
)
_MAC_METADATA = re.compile(r"(?:\A|/)(?:__MACOSX(?:/|\Z)|\._[^/]*\Z)")
_READ_AHEAD = 32 * MIB


class _Member(NamedTuple):
    name: str
    offset: int
    size: int
    open: Callable[[], IO[bytes] | None]


def is_mac_metadata(name: str) -> bool:
    return bool(_MAC_METADATA.search(name))


def is_archive(source: Source) -> bool:
    if source.head.startswith(_ZIP):
        return not (_DOCUMENT.match(source.head) or source.name.lower().endswith(".xlsx"))
    return bool(_TAR.match(source.head) or compression_of(source.head))


class Archive:
    """One input and the archives within it, which share one limit on what they unpack to."""

    def __init__(self, source: Source, notes: list[str]) -> None:
        self._source, self._notes, self._unpacked = source, notes, 0

    def sources(self) -> Iterator[Source]:
        with naming(self._source.name):
            yield from self._within(self._source, 1)

    def _within(self, archive: Source, depth: int) -> Iterator[Source]:
        if depth > ARCHIVE_DEPTH:
            raise LimitExceeded(
                f"{archive.name} is an archive more than {ARCHIVE_DEPTH} levels deep, the limit"
            )
        for name, stream in self._streams(archive):
            with closing(Source(name, stream)) as source:
                if is_archive(source):
                    yield from self._within(source, depth + 1)
                else:
                    yield source
                self._count(source.unpacked - source.position)

    def _count(self, size: int) -> None:
        self._unpacked += size
        check_expansion(self._source.position, self._unpacked)

    def _streams(self, archive: Source) -> Iterator[tuple[str, IO[bytes]]]:
        stream = archive.rewound()
        if compression_of(archive.head):  # compressed twice
            yield archive.name, stream
            return
        is_zip = archive.head.startswith(_ZIP)
        with reading(archive.name, "zip" if is_zip else "tar"):
            listed = (self._zip_members if is_zip else self._tar_members)(archive.name, stream)
            members = [member for member in listed if not is_mac_metadata(member.name)]
        self._count(sum(member.size for member in members))
        for group in _groups(sorted(members, key=lambda member: member.name.split("/"))):
            # A compressed stream goes back only by starting again, so take a group as it lies.
            opened = {
                member: _opened(member, in_memory=len(group) > 1)
                for member in sorted(group, key=attrgetter("offset"))
            }
            yield from ((member.name, opened.pop(member)) for member in group)

    def _zip_members(self, name: str, stream: IO[bytes]) -> Iterator[_Member]:
        import zipfile

        try:
            archive = zipfile.ZipFile(stream)
        except (NotImplementedError, ValueError) as error:
            raise zipfile.BadZipFile(error) from None
        for info in archive.infolist():
            if info.filename.endswith("/") and not info.file_size:
                continue
            path = f"{name}/{info.filename}"
            if info.flag_bits & 1:
                raise Unreadable(f"{path} is protected by a password. Unpack the archive first.")
            check_expansion(info.compress_size, info.file_size)
            yield _Member(path, info.header_offset, info.file_size, partial(archive.open, info))

    def _tar_members(self, name: str, stream: IO[bytes]) -> Iterator[_Member]:
        import tarfile

        archive = tarfile.TarFile(fileobj=stream, errors="backslashreplace")
        for info in archive:
            path = f"{name}/{info.name.removeprefix('./')}"
            if info.isfile():
                yield _Member(path, info.offset, info.size, partial(archive.extractfile, info))
            elif not info.isdir():
                self._notes.append(f"{path} was not read: it is a link or a device")
        # tarfile takes a damaged header for the end, and says nothing of what follows it.
        stream.seek(archive.offset)
        if not (block := stream.read(MIB)):
            self._notes.append(f"{name}: the archive has no end mark, so members may be missing")
        while block:
            if block.strip(b"\0"):
                raise tarfile.ReadError(f"what follows byte {archive.offset} is not a member")
            block = stream.read(MIB)


def _groups(members: list[_Member]) -> Iterator[list[_Member]]:
    """Neighbours that fit in memory together. A larger member stands alone."""
    group, size = list[_Member](), 0
    for member in members:
        if group and size + member.size > _READ_AHEAD:
            yield group
            group, size = [], 0
        group.append(member)
        size += member.size
    yield group


def _opened(member: _Member, *, in_memory: bool) -> IO[bytes]:
    with reading(member.name):
        try:
            stream = member.open() or io.BytesIO()
        except (NotImplementedError, ValueError) as error:
            raise Unreadable(
                f"{member.name} cannot be read ({error}). Unpack the archive first."
            ) from None
        # One byte more than is promised reaches the end, where the checksum is tested.
        return io.BytesIO(stream.read(member.size + 1)) if in_memory else stream
