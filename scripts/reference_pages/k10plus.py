"""The fields of K10plus titles and copies, the code lists, and the related catalogues."""

from collections.abc import Iterator
from typing import Any

from marcferry.mappings.pica.k10plus.titles.tables import countries, entries, rows
from marcferry.mappings.tables import BASES, table

from .common import NOTICE, grid
from .gnd import codes

LISTS = {
    "kind": "002@, second character, and 951",
    "material": "013H and Leader/06",
    "material_by_content": "002C `$b`, and the code that stands in for 013H",
    "material_by_carrier": "002E `$b`, first letter, likewise",
    "material_by_form": "002@, first character, likewise",
    "hidden": "002@, third character, of a hidden title",
    "frequency": "018@ and 008/18",
    "contents": "013D and the nature of contents in 008",
    "continuing": "013D and 008/21",
    "network": "006L `$i` and the prefix of 035",
    "origin": "`$x` of a URL and 856 `$x`",
    "licence": "`$4` of a URL and 856 `$z`",
    "access": "`$4` of a URL and 856 `$7`",
    "rights": "017M `$g` and 540 `$2`",
    "restriction": "017R, without spaces, signs and capitals, and the first indicator of 506",
    "preservation": "046X `$a` and 583 `$a`",
    "keyword": "044N `$S`, and the tag with its first indicator",
}
DIALECTS = {"gbv": "GBV before 2019", "dnb": "DNB and ZDB"}


def moves(new_codes: dict[str, str]) -> str:
    return " ".join(
        f"`${old}`" if new in (old, "") else f"`${old}`→`${new}`" for old, new in new_codes.items()
    )


def remarks(head: str, entry: dict[str, Any]) -> str:
    row = rows()[head]
    said = [
        row.link and "may be linked",
        row.scripts and "880",
        row.source and f"`$2 {row.source}`",
        row.prefix and f"after `{row.prefix}`",
        *(f"`${code}` in {to[0]} {to[1]} `${to[2]}`" for code, to in row.elsewhere.items()),
        entry.get("dropped") and f"left out: {codes(entry['dropped'])}",
    ]
    return "; ".join(remark for remark in said if remark)


def titles() -> Iterator[list[str]]:
    for head, own in entries().items():
        entry = entries().get(own.get("like", ""), {}) | own
        if "marc" in entry:
            where = f"{entry['marc']} {entry.get('indicators', '')}".strip()
            bases = [codes(entry.get(basis, "")) for basis in BASES]
            mapped = moves(rows()[head].to_marc) if entry["marc"] > "009" else ""
            taken = ", ".join(f"`{pattern}`" for pattern in own.get("takes", ()))
            yield [head, entry["name"], where, mapped, *bases, remarks(head, entry), taken]


def dialect(name: str) -> list[str]:
    source = table(f"pica/k10plus/dialects/{name}")
    changed = (
        (
            tag,
            entry.get("as", tag),
            moves({word[0]: word[-1] for word in entry.get("codes", "").split()}) or "all",
        )
        for tag, listed in source["fields"].items()
        for entry in (listed if isinstance(listed, list) else [listed])
    )
    return [
        f"## {DIALECTS[name]}",
        f"{source['basis']} As in K10plus: {' '.join(source['same'].split())}.",
        grid(["PICA+", "In K10plus", "Subfields"], changed),
        f"These hold something else, and wait in the local field: {source['kept']}.",
    ]


def copies() -> list[str]:
    source = table("pica/k10plus/copies/fields")
    mapped = (
        (e["pica"], e["name"], e["marc"], moves(e["subfields"]), e["basis"])
        for e in source["field"]
    )
    loans = (
        (f"209A `${subfield}`", ", ".join(f"{code} = {e['name']}" for code, e in listed.items()))
        for subfield, listed in source["loan"].items()
        if len(subfield) == 1
    )
    return [
        "## Copies",
        grid(["PICA+", "Field", "MARC 21 Holdings", "Subfields", "Basis"], mapped),
        f"These wait in the local field: {' '.join(source['kept'])}.",
        grid(["Loan codes", "Meaning"], loans),
    ]


def page() -> list[str]:
    lists = table("pica/k10plus/titles/codes")
    coded = (
        (title, ", ".join(f"{code} = {value}" for code, value in lists[name].items()))
        for name, title in LISTS.items()
    )
    left_out = ((head, e["name"]) for head, e in entries().items() if not rows()[head].marc)
    seen = table("pica/k10plus/titles/countries")["seen"]
    heading = ["PICA+", "Field", "MARC 21", "Subfields", "Documented", "Seen", "Inferred"]
    return [
        "# K10plus fields and codes",
        f"{NOTICE} A mapping is *documented* by K10plus, *seen* in its exported records, or "
        "*inferred*. Only two titles were found in both forms, so *seen* mostly means that the "
        "MARC form is real and its cause a reading of it. The whole way back is inferred.",
        "## Titles",
        "*Made from* lists the MARC fields that become this one on the way back: the tag, the "
        "indicators (`?` for any), and a `$2` (`-` for none) or a subfield that must be there. "
        "The narrowest that fits wins. Fields that are made together, such as those of 245, 264, "
        "300, 490 and 689, have no entry there.",
        grid([*heading, "Remarks", "Made from"], titles()),
        "## Fields that the export leaves out",
        "That they are left out is inferred. They wait in the local field.",
        grid(["PICA+", "Field"], left_out),
        "## Codes",
        "Most of the MARC values were seen; which PICA+ code causes each is mostly inferred.",
        grid(["List", "Codes"], coded),
        f"The country in 019@ gives 008/15-17. These were seen, and the rest are inferred: "
        f"{' '.join(seen)}.",
        ", ".join(f"{iso} `{marc}`" for iso, marc in sorted(countries().items())),
        *copies(),
        *(part for name in DIALECTS for part in dialect(name)),
    ]
