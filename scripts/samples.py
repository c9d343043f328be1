"""The benchmark's input files, each made when it is first asked for."""

import gzip
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import cycle, islice
from pathlib import Path

import pymarc

_PPN = re.compile(rb"(?<=003@ [$\x1f]0)\w+")


def _records_of(path: Path) -> Iterator[bytes]:
    while True:
        with path.open("rb") as file:
            while length := file.read(5):
                yield length + file.read(int(length) - 5)


def _revised(number: int, record: bytes) -> bytes:
    return record if number % 10 else record[:5] + b"d" + record[6:-3] + b"!" + record[-2:]


def _wiped(_: int, record: bytes) -> bytes:
    base = int(record[12:17])
    entry = next(at for at in range(24, base, 12) if record.startswith(b"008", at))
    start = base + int(record[entry + 7 : entry + 12])
    return record[: start + 6] + b"|" * 34 + record[start + 40 :]


class Samples:
    """`count` records of each kind, going round the sources, each record with an id of its own."""

    def __init__(self, source: Path, corpus: Path, count: int, folder: Path) -> None:
        self.source, self.corpus, self.count, self.folder = source, corpus, count, folder
        folder.mkdir(parents=True, exist_ok=True)

    def _file(self, name: str, pieces: Iterable[bytes]) -> Path:
        path = self.folder / name
        if not path.exists():
            with path.open("wb") as file:
                file.writelines(pieces)
        return path

    def _books(self, edit: Callable[[int, bytes], bytes] = lambda _, book: book) -> Iterator[bytes]:
        for number, record in enumerate(islice(_records_of(self.source), self.count)):
            base, width = int(record[12:17]), int(record[27:31]) - 1  # the 001 comes first
            own_id = (b"%d" % number).ljust(width)
            yield edit(number, record[:base] + own_id + record[base + width :])

    def _converted(self, source: Path, name: str, *options: str) -> Path:
        if not (path := self.folder / name).exists():
            command = ["-m", "marcferry.convert.cli", "convert", source, "-o", path, *options]
            subprocess.run([sys.executable, *command], stderr=subprocess.DEVNULL)
        return path

    def _pica(self, name: str, files: Iterable[Path], end: bytes, count: int) -> Path:
        def records() -> Iterator[bytes]:
            texts = (
                gzip.decompress(f.read_bytes()) if f.suffix == ".gz" else f.read_bytes()
                for f in files
            )
            found = [record for text in texts for record in text.strip(b"\n").split(end)]
            for number, record in enumerate(islice(cycle(found), count)):
                yield _PPN.sub(b"%09d" % number, record) + end

        return self._file(name, records())

    def config(self, name: str, text: str) -> Path:
        return self._file(f"{name}.toml", [text.encode()])

    def first_books(self, count: int) -> Path:
        return self._file(f"first-{count}.mrc", islice(self._books(), count))

    def as_marc(self, pica: Path) -> Path:
        return self._converted(pica, f"{pica.stem}.mrc")

    @property
    def books(self) -> Path:
        return self._file("books.mrc", self._books())

    @property
    def revised(self) -> Path:
        return self._file("revised.mrc", self._books(_revised))

    @property
    def wiped(self) -> Path:
        return self._file("wiped.mrc", self._books(_wiped))

    @property
    def marc8(self) -> Path:
        return self._converted(self.books, "marc8.mrc", "--to-encoding", "marc-8")

    @property
    def xml(self) -> Path:
        return self._converted(self.books, "books.xml")

    @property
    def cbs(self) -> Path:
        return self._converted(self.books, "books.pica")

    @property
    def notis(self) -> Path:
        return self._converted(self.books, "books.notis")

    @property
    def gnd(self) -> Path:
        return self._pica("gnd.dat", self.corpus.glob("gnd/pica/persons-*.gz"), b"\n", self.count)

    @property
    def titles(self) -> Path:
        """Half as many, since a title with its copies is that much longer."""
        files = sorted(self.corpus.glob("k10plus/pica/k10plus-*.pica"))
        return self._pica("titles.pica", files, b"\n\n", self.count // 2)

    @property
    def holdings(self) -> Path:
        """One for each book, in the opposite order."""

        def record(number: int) -> bytes:
            made = pymarc.Record(leader="00000nx  a22000001n 4500", force_utf8=True)
            controls = {
                "001": f"h{number}",
                "004": str(number),
                "008": "9503120u    8   1001uueng0950312",
            }
            made.add_field(*(pymarc.Field(tag, data=data) for tag, data in controls.items()))
            parts = [pymarc.Subfield("b", "MAIN"), pymarc.Subfield("p", str(number))]
            made.add_field(pymarc.Field("852", pymarc.Indicators("0", " "), parts))
            return made.as_marc()

        return self._file("holdings.mrc", map(record, reversed(range(self.count))))

    @property
    def linked(self) -> Path:
        person = b"002@ $0Tpv1\n003@ $0%09d\n007K $agnd$0%d\n028A $dMira$aTidewell %d\n\n"
        return self._file("linked.pica", (person % (n, n, n) for n in range(self.count)))

    @property
    def linking(self) -> Path:
        title = (
            b"002@ $0Aau\n003@ $0%d\n007G $iGBV$01\n011@ $a2003\n021A $aTides\n028A $9%09d$4aut\n\n"
        )
        titles = (title % (n, n * 7919 % self.count) for n in range(self.count))
        return self._file("linking.pica", titles)
