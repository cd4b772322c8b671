"""MbientLab MetaBase: one file for each sensor."""

import re

from .._layout import Clock, Layout, Options, named_columns, plain_axes
from .._names import scale_of, slug, split_unit
from .._text import Text


def mbientlab(text: Text, options: Options) -> Layout | None:
    row = text.find_row(r"epoch? ?\(ms\)")
    if row is None or text.find_row(r"elapsed ?\(s\)") != row:
        return None
    names, stem = [split_unit(name) for name in text.rows[row]], slug(text.member.stem)
    places = {name.removesuffix("_axis"): i for i, (name, _) in enumerate(names)}
    clock = Clock(next(i for name, i in places.items() if name.startswith("epoc")), "ms")
    columns = named_columns(text.rows[row], clock, {"euler": "deg"})
    if not columns and {"x", "y", "z"} <= set(places):
        unit = names[places["x"]][1]
        quantity = (
            "quat"
            if "w" in places
            else next((q for q in ("acc", "gyr", "mag") if scale_of(q, unit)), None)
        )
        if quantity == "acc":
            quantity = "freeacc" if "linear" in stem else "gravity" if "gravity" in stem else "acc"
        if quantity:
            columns = plain_axes([places[a] for a in "wxyz" if a in places], quantity, unit, clock)
    pairing = re.search(r"\d{4}_\d\d_\d\dt[\d_]+_[0-9a-f]{12}", stem)  # its start and MAC address
    return Layout("MbientLab", columns, recording_id=pairing and pairing[0])
