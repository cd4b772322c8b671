"""Summaries of sets. Appraisals here are indexed by the position of their set."""

import numpy as np
import pandas as pd

NORMALIZED = ("descent_s", "ascent_s", "descent_deg", "ascent_deg")


def normalized(reps: pd.DataFrame, name: str) -> pd.Series:
    """Scale a measure from 0 to 1 over the squats of each set; 0 if they are all alike."""
    values = reps[name].where(reps["is_squat"])
    low, high = (values.groupby(level=0).transform(how) for how in ("min", "max"))
    return (values - low) / (high - low).replace(0, np.inf)


def summarize(reps: pd.DataFrame, n_sets: int) -> pd.DataFrame:
    squats = reps[reps["is_squat"]]
    squats = squats.assign(
        tempo_s=squats["stop_s"] - squats["start_s"], good=squats["verdict"] == "good"
    )
    counts = {
        "count": ("rep", "size"),
        "n_good": ("good", "sum"),
        "n_depth_reached": ("depth_reached", "sum"),
    }
    means = ["score", "tempo_s", "thigh_rom_deg", "knee_rom_deg", *NORMALIZED]
    table = squats.groupby(level=0).agg(
        **counts,
        **{name: (name, "mean") for name in [*means, *(f"{n}_normalized" for n in NORMALIZED)]},
        tempo_sd_s=("tempo_s", "std"),
        thigh_rom_sd_deg=("thigh_rom_deg", "std"),
        slipped=("slipped", "sum"),
    )
    table = table.reindex(range(n_sets))
    table[[*counts, "slipped"]] = table[[*counts, "slipped"]].fillna(0).astype(int)
    return table.astype({"slipped": bool})
