"""One message's obstacles, with no memory: for the analysis of recordings."""

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats, Points
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import Reading
from stsafe_ros.sensing.extra.switches import is_switch, touches
from stsafe_ros.sensing.extra.views import VIEWS
from stsafe_ros.sensing.extra.voxels import VOXEL, columns_of


def obstacle_points(
    sensor: SensorModel, reading: Reading, transform: Floats, radius: float, height: float
) -> Points | None:
    """In the base frame, or None if the message is malformed. A switch gives what it touches."""
    try:
        if is_switch(sensor, reading, transform):
            closed = touches(sensor, reading, transform, radius)
            return np.array([touch.place for touch in closed], complex)
        view = VIEWS[sensor.type](sensor, transform, radius, height)
        view.take(reading)
    except InputError:
        return None
    points = (view.hits[0] + 1j * view.hits[1]).astype(complex)
    return np.asarray(points[np.unique(columns_of(points, VOXEL / 2), return_index=True)[1]])
