"""The facts of the published tables, set down apart from the tables that the product uses."""

# NOTIS label: 008 position, and every code listed for it. # is a blank.
NOTIS_AUTHORITY = {
    "SRC": (39, "#abcdu"),
    "ROM": (7, "abcdefgn?"),
    "MOD": (38, "sx#?"),
    "UNIQUE": (32, "nab?"),
    "GOVT": (28, "#ifamsclouz?"),
    "S/SYS": (11, "abcdkrvzn"),
    "D/I": (6, "#ndi?"),
    "SUBD": (17, "#nabcde?"),
    "NUM": (13, "nabc?"),
    "S/TYP": (12, "nabcz?"),
    "NAME": (14, "abc?n"),
    "SUBJ": (15, "abc?n"),
    "SER": (16, "abc?n"),
    "KIND": (9, "abcdefg?"),
    "H/ESTAB": (33, "abcdn?"),
    "T/EVAL": (29, "nab#?"),
    "IP": (31, "ab?"),
    "RULES": (10, "abcdn?"),
}
NOTIS_MAPS = {
    "SRC": (39, "#abcdu"),
    "MOD": (38, "sdxro#?"),
    "CM/TYP": (25, "abcde?"),
    "D/CODE": (6, "bdesctikmprnuq?"),
    "RELIEF": (18, "#abcdekfgijz?"),
    "SP/FORM": (33, "#ejklmnopqrz?"),
    "GOVT": (28, "#ifamsclouz?"),
    "INDX": (31, "01?"),
}
NOTIS_HOLDINGS = {"STAT": (5, "ncud"), "RT": (6, "vxy?"), "E/L": (17, "12345mz?")}

# Authority 008 position: 014A subfield, and MARC 21's codes.
CBS_AUTHORITY = {
    6: ("b", "#din"),
    7: ("c", "abcdefgn"),
    8: ("d", "#bef"),
    9: ("e", "abcdefg"),
    10: ("f", "abcdnz"),
    11: ("g", "abcdknrsvz"),
    12: ("h", "abcnz"),
    13: ("i", "abcn"),
    14: ("j", "ab"),
    15: ("k", "ab"),
    16: ("l", "ab"),
    17: ("m", "abcden"),
    28: ("x", "#acfilmosuz"),
    29: ("y", "abn"),
    31: ("A", "ab"),
    32: ("B", "abn"),
    33: ("C", "abcdn"),
    38: ("H", "#sx"),
    39: ("I", "#cdu"),
}
CBS_UNDEFINED = dict(zip([*range(18, 28), 30, *range(34, 38)], "nopqrstuvwzDEFG", strict=True))


def each_code(table):
    return [(label, at, code) for label, (at, codes) in table.items() for code in codes]
