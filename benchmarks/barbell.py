"""The barbell pipeline on `squat_technique`: five techniques, four people."""

import numpy as np

from skimu.model_selection import LeaveOneSubjectOut, WithinSubject, evaluate
from skimu.studies import barbell_squat_pipeline

from .data import squat_reps


def accuracies(seed=0):
    X, model = squat_reps(), barbell_squat_pipeline(seed)
    shuffled = np.random.default_rng(seed).permutation(X["label"])
    tests = {
        "unseen person": (X["label"], LeaveOneSubjectOut()),
        "personal, other set": (X["label"], WithinSubject("set")),
        "shuffled labels": (shuffled, LeaveOneSubjectOut()),
    }
    return {k: evaluate(model, X, y, cv=cv).pooled["accuracy"][0] for k, (y, cv) in tests.items()}


if __name__ == "__main__":
    runs = [accuracies(seed) for seed in range(5)]
    for name in runs[0]:
        scores = [run[name] for run in runs]
        print(f"{name}: {np.mean(scores):.3f} (SD {np.std(scores):.3f} over five seeds)")
