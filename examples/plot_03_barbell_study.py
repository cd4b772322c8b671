"""
Does a personal model beat a global one?
========================================

The barbell squat study, on simulated people and two of its ten sensor combinations.
"""

import matplotlib.pyplot as plt

from skimu.datasets import make_squats
from skimu.studies import barbell_squat_study

X, y = make_squats(6, n_sets=3, n_reps=10, random_state=0, return_X_y=True)
result = barbell_squat_study(
    X,
    y,
    combinations=["all", "left_thigh"],
    tasks=["binary"],
    personal_cv="set",
    n_estimators=64,
    random_state=0,
    verbose=False,
)
print(result)

result.plot_roc().ax_.set_title("Acceptable or aberrant (simulated)")
plt.show()
