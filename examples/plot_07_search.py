"""
Which cut-off, segmenter, sensors and classifier work best together?
====================================================================

All of them are parameters of one stock search. The cache processes each simulated recording once
for each setting.
"""

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline

from skimu import FeatureExtractor, Filter, RepSegmenter, SelectChannels
from skimu.datasets import make_squats
from skimu.model_selection import LeaveOneSubjectOut

labels = ["acceptable", "bent_over", "knee_valgus"]
X, y = make_squats(6, n_sets=3, labels=labels, random_state=0, return_X_y=True)
model = Pipeline(
    [
        ("filter", Filter()),
        ("cut", RepSegmenter()),
        ("select", SelectChannels()),
        ("features", FeatureExtractor(["range", "std"])),
        ("classify", GaussianNB()),
    ]
)
grid = {
    "filter__cutoff_hz": [2, 20],
    "cut__method": ["auto", "fft"],
    "select__sensors": ["lumbar", "*_thigh", "*_shank", "*"],
    "classify": [GaussianNB(), LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.3)],
}
search = GridSearchCV(model, grid, cv=LeaveOneSubjectOut()).fit(X, y)
print(search.best_params_)

# %%
# The best of many scores is optimistic. For an honest one, cross-validate the search itself.
results = pd.DataFrame(search.cv_results_)
results["classifier"] = results["param_classify"].map(lambda model: type(model).__name__)
_, ax = plt.subplots(figsize=(6.5, 3.5), layout="constrained")
for name, own in results.groupby("classifier"):
    ax.plot(own["mean_test_score"], own["param_select__sensors"], "o", alpha=0.6, label=name)
ax.set(xlabel="Accuracy on unseen people", ylabel="Sensors", title="32 settings (simulated)")
ax.legend()
plt.show()
