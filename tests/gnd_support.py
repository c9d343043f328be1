"""The GND corpus, read without the code under test, and the export's older layouts."""

import csv
import gzip
import re
import unicodedata
from collections import Counter
from xml.etree import ElementTree

import pymarc

from marcferry.mappings.changes import Journal
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.pica.gnd import CROSSWALK
from marcferry.mappings.site import DEFAULT_SITE

from support import CORPUS

GND = CORPUS / "gnd"


def there(pica, journal=None):
    return CROSSWALK.to_marc(pica, DEFAULT_SITE, journal or Journal())


def back(record):
    return CROSSWALK.from_marc(record, DEFAULT_SITE)


def pica_of(text):
    """From PICA Plain, a field to a line."""
    lines = [line.strip() for line in text.strip().split("\n")]
    return [re.sub(r"\$(\$?)", lambda sign: sign[1] or "\x1f", line) for line in lines]


def pica_records(path):
    text = (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode()
    if "\x1e" in text:
        records = [line.split("\x1e") for line in text.split("\n")]
    elif "ƒ" in text:
        records = [part.replace("ƒ", "\x1f").split("\n") for part in re.split(r"\n(?=001A)", text)]
    else:
        records = [pica_of(part) for part in text.split("\n\n")]
    fields = [[f.rstrip("\r") for f in r if re.match(r"\d{3}[A-Z@]\S* \x1f", f)] for r in records]
    return [r for r in fields if any(f.startswith("007K \x1fagnd") for f in r)]


def marc_records(path):
    if path.suffix == ".xml":
        found = ElementTree.parse(path).iterfind(".//{*}leader/..")
        records = [_from_xml(element) for element in found]
    else:
        data = (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes())
        records = [
            Record.of(str(r.leader), [(f.tag, f.as_marc("utf-8").decode()[:-1]) for f in r.fields])
            for r in pymarc.MARCReader(data.replace(b"\x1d\n", b"\x1d"), force_utf8=True)
            if r
        ]
    return [record for record in records if record.leader[6] == "z"]


def _from_xml(element):
    fields = [(f.get("tag"), f.text) for f in element.iterfind("{*}controlfield")]
    for f in element.iterfind("{*}datafield"):
        text = "".join(f"\x1f{s.get('code')}{s.text or ''}" for s in f)
        fields.append((f.get("tag"), f.get("ind1") + f.get("ind2") + text))
    return Record.of(element.findtext("{*}leader"), fields)


def tsv(name):
    with (GND / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def lines(record):
    """As `100 1# $aName`, in NFC, with << and >> around what does not file."""
    shown = []
    for tag, text in record.fields():
        if tag >= "010":
            text = f"{text[:2].replace(' ', '#')} {text[2:]}"
        shown.append(legible(f"{tag} {text}"))
    return shown


def legible(text):
    text = text.replace("\x1f", "$").replace("\x98", "<<").replace("\x9c", ">>")
    return unicodedata.normalize("NFC", text)


def marc_of(*shown, leader="00000nz  a2200000nc 4500"):
    """The reverse of `lines`."""
    fields = []
    for line in shown:
        tag, text = line[:3], line[4:].replace("<<", "\x98").replace(">>", "\x9c")
        if tag >= "010":
            text = text[:2].replace("#", " ") + text[3:].replace("$", "\x1f")
        fields.append((tag, text))
    return Record.of(leader, fields)


def layout_of(official):
    if official.has("075"):
        return "current"
    links = [line for line in lines(official) if line[0] == "5" and "$0(DE-588)" in line]
    old = "(uri)" in official.whole_text() or (links and "$0http" not in links[0])
    return "2015" if old else "2017"


def in_layout(record, layout):
    """The lines of a record as the export of that year would have had them."""
    current = lines(record)
    if layout == "current":
        return current
    text = "\n".join(current)
    [type_], [level] = re.findall(r"\$b(.)\$2gndgen", text), re.findall(r"042 ## \$agnd(.)", text)
    entities = "".join(f"$v{code}" for code in re.findall(r"\$b(\w+)\$2gndspec", text))
    changed = []
    for line in current:
        tag = line[:3]
        if tag in ("042", "075"):
            continue
        if tag == "079":
            line = line.replace("$ag", f"$ag$b{type_}$c{level}") + entities
        if tag == "040":
            line = re.sub(r"\$c[^$]*", "", line)
        if tag[0] == "7":
            script, numbers = r"\$9[UL]:[^$]*", r"\$0[^$]*"
            name, rest = re.match(
                r"((?:\$[a-z][^$]*)*)(.*)", re.sub(f"{script}|{numbers}", "", line[7:])
            ).groups()
            script, numbers = ("".join(re.findall(part, line)) for part in (script, numbers))
            if layout == "2015":
                numbers = numbers.replace("$0http", "$0(uri)http")
            line = line[:7] + script + name + numbers + rest
        line = re.sub(r"^(024 7# )\$a[^$]*\$0([^$]*)\$2gnd", r"\1$a\2$2uri", line)
        line = re.sub(r"\$4http[^$]*", "", line).replace("$4", "$94:").replace("23/ger", "22/ger")
        uri = r"$0http://d-nb.info/gnd/\1" if layout == "2017" else ""
        line = re.sub(r"\$0https://d-nb.info/gnd/([^$]*)", uri, line)
        line = re.sub("^677", "679", re.sub("^672 #0", "692 ##", line))
        changed.append(line.replace("$g", "$9g:") if layout == "2015" else line)
    return sorted(changed, key=lambda line: line[:3])


def only_in(these, those):
    return list((Counter(these) - Counter(those)).elements())
