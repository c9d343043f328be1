"""Filling SQLite tables quickly."""

import sqlite3
from typing import Any

_ROWS_A_STATEMENT = 64


def insert_values(database: sqlite3.Connection, table: str, values: list[Any], width: int) -> None:
    """Insert rows of `width` values, given end to end: that is quickest to send and to insert."""
    row, step = f"({','.join('?' * width)})", _ROWS_A_STATEMENT * width
    whole = len(values) - len(values) % step
    database.executemany(
        f"INSERT INTO {table} VALUES {','.join([row] * _ROWS_A_STATEMENT)}",
        (values[at : at + step] for at in range(0, whole, step)),
    )
    database.executemany(
        f"INSERT INTO {table} VALUES {row}",
        (values[at : at + width] for at in range(whole, len(values), width)),
    )
