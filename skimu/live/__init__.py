"""Feedback from a stream, chunk by chunk."""

from ._coach import Event, SquatCoach
from ._goniometer import KneeGoniometer

__all__ = ["Event", "KneeGoniometer", "SquatCoach"]
