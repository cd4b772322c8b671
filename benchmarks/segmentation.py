"""Repetitions and strides on real recordings, all with default settings."""

import numpy as np

from skimu import RepSegmenter, StrideSegmenter
from skimu.metrics import count_error, event_scores, interval_scores

from .data import load, squat_sets


def squat_boundaries(**settings):
    sets = squat_sets()
    return interval_scores(sets["reps"], RepSegmenter(**settings).transform(sets)["reps"])


def counts(name):
    sets = load(name)
    return sets.assign(found=RepSegmenter().transform(sets)["reps"].map(len))


def wrist_counts():
    """The constants were chosen on every other person, in order of their number."""
    sets = counts("wrist_counts")
    developed = sets["subject"].isin(np.unique(sets["subject"])[::2])
    people = {"everyone": sets, "development": sets[developed], "held out": sets[~developed]}
    return {
        (who, what): count_error(part["count"], part["found"])
        for who, own in people.items()
        for what, part in {
            "all": own,
            "squats": own[own["exercise"].str.contains("squat")],
            "not ten": own[own["count"] != 10],
        }.items()
    }


def rehab_counts():
    sets = counts("rehab_exercises")
    return count_error(sets["count"], sets["found"])


def running_contacts(method="auto"):
    runs = load("running_contacts")
    truth = [row.truth["contacts"] / row.recording.rate_hz for row in runs.itertuples()]
    found = StrideSegmenter(location="trunk", method=method).transform(runs)["contacts"]
    return event_scores(truth, found)


def stride_counts(method="auto"):
    """Return the strides of each runner's left leg, right leg and torso."""
    runs = load("running_legs")
    places = [("left_leg", "shank"), ("right_leg", "shank"), ("torso", "trunk")]
    found = [StrideSegmenter(*place, method=method).transform(runs)["reps"] for place in places]
    return np.column_stack([reps.map(len) for reps in found])


if __name__ == "__main__":
    for method in ("auto", "fft"):
        print(f"squat_technique, {method}:", squat_boundaries(method=method))
    for key, error in wrist_counts().items():
        print(f"wrist_counts {key}: within one {error.within_one:.3f}, exact {error.exact:.3f}")
    print("rehab_exercises:", rehab_counts())
    for method in ("auto", "paper"):
        print(f"running_contacts, {method}:", running_contacts(method))
        print(f"running_legs, {method} (left, right, torso):", stride_counts(method).tolist())
