"""Seeded simulators of squats and running, with their true boundaries and angles."""

from ._running import make_running
from ._squats import make_single_leg_squats, make_squats

__all__ = ["make_running", "make_single_leg_squats", "make_squats"]
