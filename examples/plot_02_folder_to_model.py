"""
How do I get from a folder of exports to a model?
=================================================

A sheet names each file, its subject and its label. One line reads them all.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.metrics import ConfusionMatrixDisplay

from skimu.datasets import make_squats
from skimu.io import read_study, save_trials, write_csv
from skimu.model_selection import evaluate
from skimu.studies import technique_pipeline

# %%
# First, stand in for a lab: write simulated sets as CSV files, and a sheet of labels.
folder, labels = Path(tempfile.mkdtemp()), ["acceptable", "bent_over", "other"]
sets = make_squats(
    6, n_sets=3, labels=labels, sensors=["lumbar", "right_thigh"], random_state=0
).sets
sheet = pd.DataFrame(
    {"File": [f"set_{i}.csv" for i in sets.index], "Subject": sets["subject"], "Label": labels * 6}
)
for recording, name in zip(sets["recording"], sheet["File"], strict=True):
    write_csv(recording, folder / name)
write_csv(sheet, folder / "labels.csv")

# %%
# Each row is a whole set, which the pipeline cuts into repetitions and averages.
X, y = read_study(folder / "labels.csv", return_X_y=True)
save_trials(X.assign(label=y), folder / "study.skimu")
result = evaluate(technique_pipeline(), X, y)

matrix = ConfusionMatrixDisplay(result.confusion.to_numpy(), display_labels=result.classes)
matrix.plot(cmap="Blues", colorbar=False).ax_.set_title("Sets of unseen people (simulated)")
plt.tight_layout()
plt.show()
