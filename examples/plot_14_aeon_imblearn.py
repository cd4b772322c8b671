"""
How do I feed aeon and imbalanced-learn?
========================================

TimeNormalizer gives aeon its three-axis array, and the stages go into imbalanced-learn's Pipeline
as they are.
"""

import matplotlib.pyplot as plt
import pandas as pd
from aeon.classification.distance_based import KNeighborsTimeSeriesClassifier
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import make_pipeline as make_sampling_pipeline
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skimu import FeatureExtractor, SelectChannels, TimeNormalizer
from skimu.datasets import make_squats
from skimu.model_selection import evaluate

labels = ["acceptable", "acceptable", "acceptable", "bent_over"]
X, y = make_squats(8, n_sets=4, labels=labels, sensors=["lumbar"], random_state=0, return_X_y=True)
gyroscope, features = SelectChannels(quantities="gyr"), FeatureExtractor(["range", "std"])
linear = StandardScaler(), LogisticRegression()
models = {
    "aeon, nearest curve": make_pipeline(
        gyroscope, TimeNormalizer(30), KNeighborsTimeSeriesClassifier(distance="euclidean")
    ),
    "logistic": make_pipeline(gyroscope, features, *linear),
    "logistic with SMOTE": make_sampling_pipeline(
        gyroscope, features, SMOTE(random_state=0), *linear
    ),
}
scores = {
    name: evaluate(model, X, y, pos_label="bent_over").pooled.iloc[0]
    for name, model in models.items()
}

table = pd.DataFrame(scores).T[["sensitivity", "specificity"]].astype(float)
ax = table.plot.bar(rot=0, ylim=(0, 1.15), title="Finding the rare fault in new people (simulated)")
ax.legend(ncols=2, loc="upper center", frameon=False)
plt.show()
