"""The benchmark's input files, each made when it is first asked for."""

import gzip
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, cycle, islice
from pathlib import Path

_PPN = re.compile(rb"(?<=003@ [$\x1f]0)\w+")
_LIBRARIES = ("MAIN", "EASTSIDE", "HARBOURSIDE", "LAW", "MUSIC")
_LOCATIONS = ("STACKS", "REFERENCE", "OVERSIZE", "STORAGE")
_NO_HOLDINGS = b"00026nx  a22000251i 4500\x1e\x1d"
_MIGRATION = """
[copies.codes]
library = "libraries.csv"

[[edit]]
name = "links"
replace = "856$u"
pattern = "^http://"
with = "https://"
"""


def _copies_of(number: int) -> Iterator[tuple[str, ...]]:
    """One to three, as the values of Symphony's $a $w $c $i $l $m $n $p $r $s $t $u."""
    for nth in range(1 + number % 3):
        varied = number * 7919 + nth * 104_729
        yield (
            f"QA{varied % 9000} .B{varied % 977} {1950 + number % 60}",
            "LC",
            str(nth + 1),
            f"39{varied % 9973:04}{number:07}{nth}",
            _LOCATIONS[varied % 4],
            _LIBRARIES[varied % 5],
            str(varied % 40),
            f"${5 + varied % 90}.95",
            "N" if varied % 4 == 1 else "Y",
            "Y",
            "BOOK",
            f"{1 + varied % 12}/{1 + varied % 28}/{1990 + varied % 29}",
        )


def _with_fields(record: bytes, fields: list[tuple[str, str]]) -> bytes:
    base = int(record[12:17])
    directory, body = record[24 : base - 1], record[base:-1]
    for tag, text in fields:
        data = text.encode() + b"\x1e"
        directory += b"%s%04d%05d" % (tag.encode(), len(data), len(body))
        body += data
    base = 25 + len(directory)
    leader = b"%05d%s%05d%s" % (base + len(body) + 1, record[5:12], base, record[17:24])
    return leader + directory + b"\x1e" + body + b"\x1d"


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
        self.out = folder / "out.mrc"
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
    def symphony(self) -> Path:
        """The books, each with its copies in 949s."""

        def record(number: int, book: bytes) -> bytes:
            fields = [
                "  "
                + "".join(
                    f"\x1f{code}{value}" for code, value in zip("awcilmnprstu", copy, strict=True)
                )
                for copy in _copies_of(number)
            ]
            return _with_fields(book, [("949", text) for text in fields])

        return self._file("symphony.mrc", self._books(record))

    @property
    def holdings(self) -> Path:
        """The same copies, each in a holdings record, in the opposite order."""

        def record(number: int, copy: tuple[str, ...]) -> bytes:
            call_number, _, nth, barcode, location, library, _, price, _, _, _, acquired = copy
            month, day, year = map(int, acquired.split("/"))
            fields = [
                ("001", f"h{barcode}"),
                ("004", str(number)),
                ("008", "9503120u    8   1001uueng0950312"),
                ("852", f"0 \x1fb{library}\x1fc{location}\x1fh{call_number}"),
                ("876", f"  \x1fp{barcode}\x1ft{nth}\x1fc{price}\x1fd{year}{month:02}{day:02}"),
            ]
            return _with_fields(_NO_HOLDINGS, fields)

        records = (record(n, c) for n in reversed(range(self.count)) for c in _copies_of(n))
        return self._file("holdings.mrc", records)

    @property
    def table(self) -> Path:
        """The same copies, each in a row."""
        header = "call_number,scheme,copy,barcode,location,library,loans,price,loan,permanent,type"
        rows = (f"{','.join(c)},{n}\n" for n in range(self.count) for c in _copies_of(n))
        return self._file(
            "copies.csv", map(str.encode, chain([f"{header},acquired,bib_id\n"], rows))
        )

    @property
    def migration(self) -> Path:
        """A site's configuration: a look-up table for the library, and one edit."""
        self._file(
            "libraries.csv",
            [
                b"from,to\n",
                *(b"%s,L%d\n" % (name.encode(), n) for n, name in enumerate(_LIBRARIES)),
            ],
        )
        return self.config("migration", _MIGRATION)

    @property
    def linking(self) -> Path:
        """Titles whose links lead to the records of linked.pica, which this makes too."""
        person = b"002@ $0Tpv1\n003@ $0%09d\n007K $agnd$0%d\n028A $dMira$aTidewell %d\n\n"
        self._file("linked.pica", (person % (n, n, n) for n in range(self.count)))
        title = (
            b"002@ $0Aau\n003@ $0%d\n007G $iGBV$01\n011@ $a2003\n021A $aTides\n028A $9%09d$4aut\n\n"
        )
        titles = (title % (n, n * 7919 % self.count) for n in range(self.count))
        return self._file("linking.pica", titles)
