"""
Which joint angles give away knee valgus?
=========================================

The single-leg squat study on simulated people: 210 features of joint angles, and the vote of 18
selectors.
"""

import matplotlib.pyplot as plt

from skimu.datasets import make_single_leg_squats
from skimu.report import FeatureVoteDisplay
from skimu.studies import single_leg_squat_pipeline, single_leg_squat_study

X, y = make_single_leg_squats(8, mounting_deg="random", random_state=0, return_X_y=True)
settings = {"features": ["all", "spca"], "classifiers": ["svm", "knn"], "validations": ["subject"]}
print(single_leg_squat_study(X, y, **settings, random_state=0, verbose=False))

# %%
# Groups reach the wrapper selectors as a fit parameter, so that they too split by person.
model = single_leg_squat_pipeline(0).fit(X, y, majorityvoteselector__groups=X["subject"])
FeatureVoteDisplay.from_estimator(model["majorityvoteselector"]).ax_.set_title("Votes (simulated)")
plt.show()
