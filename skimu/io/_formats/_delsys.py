"""Delsys Trigno: each channel goes by the time column to its left."""

import re

from .._layout import Clock, Column, Layout, Options
from .._names import slug, split_unit, unit_key
from .._text import Text

_CHANNEL = re.compile(r"(.+): *(acc|gyro|mag)[ \d]*\.([xyz])\b.*", re.I)


def delsys(text: Text, options: Options) -> Layout | None:
    if (row := text.find_row(r"x ?\[s\](\.\d+)?")) is None:
        return None
    columns, clock = [], None
    for i, name in enumerate(text.rows[row]):
        if re.fullmatch(r"x_s(_\d+)?", slug(name)):
            clock = Clock(i, "s")
        elif found := _CHANNEL.fullmatch(name):
            quantity, label = found[2][:3].lower(), re.escape(name.lower())
            stated = re.search(rf"label: {label} sampling.*? unit: (\S+)", text.preamble)
            units = [
                split_unit(name)[1],
                stated and stated[1],
                {"acc": "g", "gyr": "deg/s"}.get(quantity),
            ]
            unit = next((u for u in units if u and unit_key(u) != "im" and "\ufffd" not in u), None)
            columns.append(Column(i, found[1], quantity, found[3].lower(), unit, clock=clock))
    layout = Layout("Delsys", columns, ragged=True)
    first = text.rows[text.first_data] if text.first_data < len(text.rows) else []
    if columns and first and not re.search("[1-9]", "".join(first)):
        layout.warnings.append(
            "It opens with rows of zeros, which are padding; start your windows after them."
        )
    return layout
