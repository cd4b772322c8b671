"""Accuracy on real recordings, and speed beside peers. Run each as ``python -m benchmarks.NAME``."""
