"""From sensors strapped on anyhow to the angles of ankle, knee and hip."""

from ._alignment import SensorAlignment
from ._ekf import JointAngleEKF, JointAngleStream
from ._projection import KneeProjectionAngle

__all__ = ["JointAngleEKF", "JointAngleStream", "KneeProjectionAngle", "SensorAlignment"]
