"""
Which sensor shows that a runner is tired?
==========================================

The running fatigue study on simulated runners, with the personal scores beside the global one.
"""

import matplotlib.pyplot as plt

from skimu.datasets import make_running
from skimu.studies import running_fatigue_study

runs = make_running(5, rate_hz=128, random_state=0).sets
result = running_fatigue_study(
    runs, runs["state"], classifiers=["naive_bayes"], random_state=0, verbose=False
)
print(result.tables["personal"].filter(regex="sensor|accuracy").round(2))

scores = result.scores.query("signals == 'acc + gyr + mag + euler'")
table = scores.pivot(index="sensor", columns="validation", values="accuracy")
ax = table.plot.bar(rot=0, ylim=(0, 1.2), ylabel="Accuracy", title="Fresh or fatigued (simulated)")
ax.legend(ncols=3, loc="upper center", frameon=False, fontsize="small")
plt.show()
