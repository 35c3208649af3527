"""Simulated odometry: what a base believes of its own motion."""

import numpy as np

from stsafe_ros.geometry import Pose, along_arc, wrap
from stsafe_ros.scenario.schema import OdometrySource, Robot
from stsafe_ros.signals import Odometry
from stsafe_ros.sim.plant import Plant


class Odometer:
    """Its frame is the world's at the start. With wheels of the wrong size, it then drifts."""

    def __init__(self, robot: Robot, plant: Plant, rng: np.random.Generator) -> None:
        source = OdometrySource() if robot.lidar.ideal else robot.odometry
        self.drifts = bool(source.wheel_error or source.separation_error)
        self._source, self._plant, self._rng = source, plant, rng
        self._separation = robot.model.wheel_separation
        self._position, self._theta = plant.position, plant.theta
        self._driven = self._turned = 0.0  # the plant's, at the last reading
        self._scales = [1.0, 1.0, 1.0]  # believed over true: each wheel, and their separation
        if self.drifts:
            bounds = np.array([source.wheel_error, source.wheel_error, source.separation_error])
            self._scales = (1 + rng.uniform(-bounds, bounds)).tolist()

    def read(self) -> Odometry:
        plant, source = self._plant, self._source
        v, omega = self._believed(plant.v, plant.omega) if self.drifts else (plant.v, plant.omega)
        if source.noise:
            left, right = self._rng.normal(0.0, source.noise, 2).tolist()
            v += (right + left) / 2
            omega += (right - left) / self._separation
        if source.speed_noise or source.turn_noise:
            v += source.speed_noise * self._rng.standard_normal()
            omega += source.turn_noise * self._rng.standard_normal()
        self._catch_up()
        return Odometry(plant.time, self._position.real, self._position.imag, self._theta, v, omega)

    def world_frame(self) -> Pose:
        """Where the world lies in the odometry frame, as a perfect localiser would say."""
        self._catch_up()
        plant = self._plant
        true = Pose(plant.position.real, plant.position.imag, plant.theta)
        return Pose(self._position.real, self._position.imag, self._theta).compose(true.inverse())

    def _catch_up(self) -> None:
        plant = self._plant
        if not self.drifts:
            self._position, self._theta = plant.position, plant.theta
            return
        length, turn = self._believed(plant.driven - self._driven, plant.turned - self._turned)
        self._driven, self._turned = plant.driven, plant.turned
        self._position = along_arc(self._position, self._theta, length, turn)
        self._theta = wrap(self._theta + turn)

    def _believed(self, length: float, turn: float) -> tuple[float, float]:
        """A true length and turn, or their rates, as the encoders make them out."""
        left_scale, right_scale, separation_scale = self._scales
        swing = turn * self._separation / 2
        left, right = (length - swing) * left_scale, (length + swing) * right_scale
        return (right + left) / 2, (right - left) / (self._separation * separation_scale)
