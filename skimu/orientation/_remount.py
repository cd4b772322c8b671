"""Express a recording as if its sensors had been mounted differently."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial.transform import Rotation

from ..core import Recording
from ..core._channels import axes_of, sensors_with
from ..core._typing import Array
from ._rotations import complete_orientation, euler_to_quat, to_quat, to_rotation


def remount(recording: Recording, matrices: Mapping[str, Array]) -> Recording:
    """Turn each named sensor's channels by its matrix, from the old frame to the new."""
    changes = {}
    for sensor, matrix in matrices.items():
        for quantity in ("acc", "freeacc", "gyr", "mag", "quat", "euler"):
            if sensor not in sensors_with(recording.channels, quantity):
                continue
            values = recording._vectors(sensor, quantity)
            if quantity in ("quat", "euler"):
                old = to_rotation(values if quantity == "quat" else euler_to_quat(values))
                out = np.empty((7, recording.n_samples))
                out[:4] = to_quat(old * Rotation.from_matrix(matrix).inv())
                complete_orientation(out)
                changes[axes_of(sensor, quantity)] = out[:4] if quantity == "quat" else out[4:]
            else:
                changes[axes_of(sensor, quantity)] = matrix @ values
    return recording._with(changes)
