"""The running pipeline's last stages on `running_fatigue`: one runner's strides, as a 3-D array."""

import numpy as np
from sklearn.pipeline import make_pipeline

from skimu import Derivative
from skimu.model_selection import WithinSubject, evaluate
from skimu.studies import running_fatigue_pipeline

from .data import folder


def accuracy(cv, seed=0, jerk=False):
    with np.load(folder("running_fatigue") / "runner_A.npz") as runner:
        X, y = runner["data"], runner["fatigued"]
    model = running_fatigue_pipeline(seed)[-3:]
    if jerk:  # the rate only scales the derivative, which neither ranks nor trees notice
        model = make_pipeline(Derivative(rate_hz=1), model)
    result = evaluate(model, X, y, cv=WithinSubject(cv, random_state=seed), groups=np.zeros(len(y)))
    return result.pooled["accuracy"][0]


if __name__ == "__main__":
    for cv, jerk in [("kfold", False), ("blocks", False), ("kfold", True), ("blocks", True)]:
        scores = [accuracy(cv, seed, jerk) for seed in range(5)]
        print(f"{cv}, jerk={jerk}: {np.mean(scores):.3f} (SD {np.std(scores):.3f}, five seeds)")
