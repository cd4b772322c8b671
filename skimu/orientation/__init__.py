"""Sensor fusion: from accelerometer, gyroscope and magnetometer to orientation."""

from ._fusion import OrientationFusion

__all__ = ["OrientationFusion"]
