"""Total orientation error on the BROAD trials, against the optical reference."""

import numpy as np
import pandas as pd
import vqf
from scipy.spatial.transform import Rotation

from skimu import OrientationFusion

from .data import load


def rmse_deg(quat, truth):
    scored = truth["scored"] & np.isfinite(truth["reference_quat"]).all(axis=1)
    ours, theirs = (
        Rotation.from_quat(np.roll(q[scored], -1, axis=1)) for q in (quat, truth["reference_quat"])
    )
    return np.degrees(np.sqrt(np.mean((ours * theirs.inv()).magnitude() ** 2)))


def errors():
    rows = {}
    for trial in load("orientation").itertuples():
        recording = trial.recording
        acc, gyr, mag = (recording.data[:, i : i + 3].copy() for i in (0, 3, 6))
        quats = {
            "default": OrientationFusion().transform(recording).data[:, 9:13],
            "offline VQF": vqf.offlineVQF(gyr, acc, mag, 1 / recording.rate_hz)["quat9D"],
            "madgwick": OrientationFusion("madgwick", beta=0.12).transform(recording).data[:, 9:13],
        }
        rows[trial.file] = {name: rmse_deg(quat, trial.truth) for name, quat in quats.items()}
        rows[trial.file]["published Madgwick"] = trial.madgwick_total_deg
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    table = errors()
    print(pd.concat([table, table.mean().to_frame("mean").T]).round(2).to_string())
