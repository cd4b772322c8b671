"""The running pipeline's last stages on `running_fatigue`: one runner's strides, as a 3-D array."""

import numpy as np

from skimu.model_selection import WithinSubject, evaluate
from skimu.studies import running_fatigue_pipeline

from .data import folder


def accuracy(cv, seed=0, **params):
    with np.load(folder("running_fatigue") / "runner_A.npz") as runner:
        X, y = runner["data"], runner["fatigued"]
    model = running_fatigue_pipeline(seed)[-3:].set_params(**params)
    result = evaluate(model, X, y, cv=WithinSubject(cv, random_state=seed), groups=np.zeros(len(y)))
    return result.pooled["accuracy"][0]


if __name__ == "__main__":
    for cv in ("kfold", "blocks"):
        scores = [accuracy(cv, seed) for seed in range(5)]
        print(f"{cv}: {np.mean(scores):.3f} (SD {np.std(scores):.3f} over five seeds)")
