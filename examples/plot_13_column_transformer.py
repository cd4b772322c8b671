"""
How do I mix in load or sex?
============================

A trial table is a DataFrame, so a stock ColumnTransformer does it. Here the simulated label
depends on the load too.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from skimu import FeatureExtractor, SelectChannels
from skimu.datasets import make_squats

X, label = make_squats(
    8,
    n_sets=4,
    labels=["acceptable", "bent_over"],
    sensors=["lumbar"],
    random_state=0,
    return_X_y=True,
)
X["load_kg"] = np.random.default_rng(0).choice([20, 60, 100], len(X))
risky = (label == "bent_over") & (X["load_kg"] > 20)

# %%
# The signal branch needs the window as well as the recording.
signals = make_pipeline(SelectChannels(quantities="gyr"), FeatureExtractor("range"))
columns = ColumnTransformer(
    [
        ("signals", signals, ["recording", "start_s", "stop_s"]),
        ("load", "passthrough", ["load_kg"]),
        ("sex", OneHotEncoder(drop="first"), ["sex"]),
    ],
    verbose_feature_names_out=False,
)
model = make_pipeline(columns, StandardScaler(), LogisticRegression()).fit(X, risky)

weights = pd.Series(model[-1].coef_[0], index=model[:-1].get_feature_names_out())
weights.plot.barh(xlabel="Weight", title="What makes a risky squat (simulated)", figsize=(6, 3))
plt.tight_layout()
plt.show()
