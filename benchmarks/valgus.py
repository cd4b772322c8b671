"""The single-leg pipeline on `squat_technique`: two-legged squats with acted valgus."""

from skimu.feature_selection import selection_stability
from skimu.model_selection import evaluate
from skimu.studies import single_leg_squat_pipeline

from .data import squat_reps

if __name__ == "__main__":
    X = squat_reps().query("label in ('correct', 'knee_valgus')")
    params = {"majorityvoteselector__groups": X["subject"]}
    result = evaluate(
        single_leg_squat_pipeline(0), X, X["label"], params=params, return_estimators=True
    )
    print(result, result.by_subject.round(2), selection_stability(result.estimators), sep="\n")
