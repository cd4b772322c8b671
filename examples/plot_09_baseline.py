"""
What does one good set from a new person buy?
=============================================

People differ more than faults do. Subtracting a simulated person's own good set takes that away.
"""

import matplotlib.pyplot as plt
from sklearn.pipeline import make_pipeline

from skimu import BaselineRelative, SensorAlignment, SquatFeatures
from skimu.datasets import make_squats

labels = ["acceptable", "acceptable", "bent_over"]
data = make_squats(8, n_sets=3, labels=labels, sensors=["lumbar", "left_thigh"], random_state=0)
baselines = data.sets.query("set == 0").set_index("subject")["recording"]
X = data.X.query("set > 0").assign(baseline=lambda X: X["subject"].map(baselines))
features = BaselineRelative(make_pipeline(SensorAlignment(), SquatFeatures()), keep_absolute=True)
table = features.fit_transform(X)

# %%
# ``technique_pipeline(baseline=True)`` does this inside the model.
figure, axes = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
columns = {
    "trunk_lean_deg": "As measured",
    "trunk_lean_deg__relative": "Less the person's baseline",
}
for ax, (column, title) in zip(axes, columns.items(), strict=True):
    for label, own in table.groupby(data.y):
        ax.plot(X.loc[own.index, "subject"], own[column], "o", alpha=0.6, label=label)
    ax.set(title=title, xlabel="Person (simulated)", ylabel="Trunk lean (°)")
figure.legend(
    *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
)
plt.show()
