"""
Which of these squats are bent over?
====================================

Train on a simulated person's labelled squats, then cut a new set of theirs and judge each squat.
"""

import matplotlib.pyplot as plt
import pandas as pd

from skimu import Recording, predict_reps
from skimu.datasets import make_squats
from skimu.report import RepetitionDisplay
from skimu.studies import technique_pipeline

data = make_squats(1, n_sets=6, labels=["acceptable", "bent_over"], random_state=0)
known = data.X["set"] < 4
model = technique_pipeline().fit(data.X[known], data.y[known])

# %%
# In the new recording they do five good squats, and then five bent over.
sets = data.sets.query("set >= 4")["recording"]
new = Recording(pd.concat([recording.to_frame() for recording in sets]), rate_hz=51.2)
reps = predict_reps(model, new)
print(reps[["start_s", "stop_s", "prediction"]].round(1))

ax = RepetitionDisplay.from_recording(new, reps[["start_s", "stop_s"]], channels="lumbar_acc_x").ax_
for rep in reps.itertuples():
    ax.text(
        (rep.start_s + rep.stop_s) / 2,
        0.02,
        "good" if rep.prediction == "acceptable" else "bent\nover",
        size=8,
        ha="center",
        transform=ax.get_xaxis_transform(),
    )
ax.set(title="A new recording, cut and judged (simulated)", ylabel="Lower back, forward (m/s²)")
ax.margins(y=0.25)
ax.get_legend().remove()
plt.show()
