"""Accuracy on real data, and speed beside peers. Run one with ``python -m benchmarks.NAME``."""
