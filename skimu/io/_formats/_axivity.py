"""Axivity CSV. It has no header, so it is known only by its shape."""

import re

import numpy as np

from .._body import time_kind
from .._layout import Clock, Layout, Options, plain_axes
from .._text import NUMBER, Text


def axivity(text: Text, options: Options) -> Layout | None:
    rows = text.rows[text.first_data :]
    if (
        not rows
        or len(rows[0]) not in (4, 7)
        or any(len(r) > 3 for r in text.rows[: text.first_data])
    ):
        return None
    if time_kind(text, 0) == "number" and not re.fullmatch(r"1\d{9}([.,]\d*)?", rows[0][0]):
        return None
    cells = [row[1:4] for row in rows if len(row) > 3 and all(map(NUMBER.fullmatch, row[1:4]))]
    sizes = [
        np.linalg.norm([float(c.replace(",", ".").replace("−", "-")) for c in row]) for row in cells
    ]
    # Values far too large for g mean that this is some other logger's file.
    units = ("g", "deg/s") if sizes and np.median(sizes) < 4 else (None, None)
    clock = Clock(0, "s")
    columns = plain_axes([1, 2, 3], "acc", units[0], clock)
    return Layout(
        "Axivity",
        columns + (plain_axes([4, 5, 6], "gyr", units[1], clock) if len(rows[0]) == 7 else []),
    )
