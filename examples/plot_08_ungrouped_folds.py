"""
How much do ungrouped folds flatter a model?
============================================

Each simulated set gets a label by the toss of a coin, so there is nothing to learn. Shuffled
folds find it anyway.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from skimu import FeatureExtractor
from skimu.datasets import make_squats
from skimu.model_selection import LeaveOneSubjectOut, audit_split, evaluate

X = make_squats(24, n_sets=1, n_reps=8, sensors=["lumbar"], random_state=0).X
y = np.random.default_rng(0).permutation([0, 1] * 12)[X["subject"]]
model = make_pipeline(FeatureExtractor("mean"), KNeighborsClassifier(1))
folds = {
    "Shuffled rows": KFold(shuffle=True, random_state=0),
    "Unseen people": LeaveOneSubjectOut(),
}
scores = [evaluate(model, X, y, cv=cv).pooled["accuracy"][0] for cv in folds.values()]

_, ax = plt.subplots(figsize=(6, 2.4), layout="constrained")
ax.bar_label(ax.barh(list(folds), scores, color=["#D55E00", "#0072B2"]), fmt="%.2f", padding=3)
ax.axvline(0.5, color="0.3", ls="--")
ax.set(xlim=(0, 1.1), xlabel="Accuracy; chance is dashed", title="Random labels (simulated)")
plt.show()

# %%
# The audit says so before any model is fitted.
print(audit_split(X, y, folds["Shuffled rows"])["check"].tolist())
