"""``skimu demo``: a small simulated barbell study."""

import warnings
from pathlib import Path

from ..core import DataWarning
from ..datasets import make_squats
from ..studies import barbell_squat_study


def demo(output: Path) -> None:
    from matplotlib.figure import Figure

    print("Simulating 8 people who do 30 squats each, with five sensors...", flush=True)
    X, y = make_squats(8, n_sets=3, n_reps=10, random_state=0, return_X_y=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the table counts who is scored
        result = barbell_squat_study(
            X,
            y,
            combinations=["all", "lumbar"],
            tasks=["binary"],
            personal_cv="set",
            random_state=0,
            verbose=False,
        )
    columns = ["sensors", "validation", "n_subjects", "accuracy", "sensitivity", "specificity"]
    print("\nAcceptable or aberrant? Simulated scores, which say nothing about real people:\n")
    print(result.scores[columns].round(2).to_string(index=False))
    print("\nglobal: tested on a new person. personal: trained on that person's other sets.")
    figure = Figure(figsize=(4.8, 4.8), layout="constrained")
    result.plot_roc(ax=figure.subplots()).ax_.set_title("Barbell squats, five sensors (simulated)")
    figure.savefig(output, dpi=150)
    print(f"Saved the ROC curves to {output}")
