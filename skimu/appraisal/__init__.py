"""The rule-based appraisal of the back squat thesis."""

from ._appraiser import RuleBasedSquatAppraiser
from ._tables import truth_table

__all__ = ["RuleBasedSquatAppraiser", "truth_table"]
