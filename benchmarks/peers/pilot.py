"""What every peer needs round its solver: a state, obstacle points, a route and a wheel loop.

All of it is as lean as the simulated sensors allow. The stack's checks on its inputs, its filters
and its motion detector are left out, so the peers take whatever they see to be standing still.
"""

import cmath
from abc import ABC, abstractmethod
from collections import deque

import numpy as np

from stsafe_ros.geometry import clamp
from stsafe_ros.inputs.odometry import coast
from stsafe_ros.signals import Command, Mode, Reason, State, Status

SPACING = 0.02  # m between a route's samples
FAR = 10.0  # m; where an empty sector puts its point
WHEEL_GAIN = 8.0  # 1/s, on top of the wheel's own decay rate
APPROACH_GAIN = 2.0  # 1/s; speed for each metre left to the goal
TURN_GAIN = 8.0  # 1/s; likewise sideways
FADE = 1.0  # m from the goal
WAIT = Command(0.0, 0.0, 0.0, 0.0, Mode.STOPPED, Reason.NO_SCAN)


class Route:
    """The polyline from the start through the waypoints, and the robot's progress along it."""

    def __init__(self, robot, lead, veer):
        corners = np.array([robot.start.position, *robot.mission.points])
        lengths = np.concatenate(([0.0], np.abs(np.diff(corners)).cumsum()))
        along = np.append(np.arange(0.0, lengths[-1], SPACING), lengths[-1])
        self._samples = np.interp(along, lengths, corners).tolist()
        self._lead, self._veer, self._index = lead, veer, 0

    def ahead(self, distance=0.0):
        """The point that lies the lead and `distance` beyond the robot's progress."""
        index = self._index + round((self._lead + distance) / SPACING)
        return self._samples[min(index, len(self._samples) - 1)]

    def advance(self, position):
        """Move on while the next sample, or the leading point, is nearer to the robot."""
        samples, leading = self._samples, abs(self.ahead() - position)
        while self._index + 1 < len(samples):
            here = abs(samples[self._index] - position)
            if here <= leading and here <= abs(samples[self._index + 1] - position):
                break
            self._index += 1

    def veer(self, position):
        """The turn to the right that breaks deadlocks, as a factor. It fades near the goal."""
        return cmath.rect(1.0, -self._veer * min(1.0, abs(self._samples[-1] - position) / FADE))

    def velocity(self, state, speed):
        """Towards the leading point, in the robot's frame.

        Near the goal the forward part fades before the sideways one, or the robot would orbit it.
        """
        self.advance(state.position)
        aim = in_robot_frame(self.ahead() - state.position, state) * self.veer(state.position)
        full = speed / (abs(aim) + 1e-9)
        return complex(aim.real * min(APPROACH_GAIN, full), aim.imag * min(TURN_GAIN, full))


class PeerPilot(ABC):
    """Drives an untimed route by voltages. It goes on yielding at the goal, and so never ends."""

    status = Status.RUNNING

    def __init__(self, robot, lead, veer):
        self.model, self.speed = robot.model, robot.mission.speed
        self.route = Route(robot, lead, veer)
        self._half_track = robot.model.wheel_separation / 2
        self._top_wheel_speed = robot.model.top_wheel_speed
        self._odometry = deque(maxlen=20)

    @abstractmethod
    def on_scan(self, scan, now): ...

    @abstractmethod
    def speeds(self, state, now):
        """The wanted v and ω, or None while an input is missing."""

    def on_odometry(self, odometry, now):
        stamp, x, y, theta, v, omega = odometry
        self._odometry.append((stamp, State(complex(x, y), theta, v, omega)))

    def state(self, time):
        """The last odometry before that time, run on to it."""
        for stamp, state in reversed(self._odometry):
            if stamp <= time:
                return coast(state, time - stamp)
        return self._odometry[0][1]

    def nearest_by_sector(self, scan, sectors):
        """Each sector's nearest return, placed with the pose at the time of the scan."""
        ranges = np.fmin(scan.ranges, FAR)
        width = len(ranges) // sectors
        beams = ranges.reshape(sectors, width).argmin(1) + np.arange(0, len(ranges), width)
        position, theta, _, _ = self.state(scan.stamp)
        angles = theta + scan.angle_min + scan.angle_increment * beams
        return position + ranges[beams] * np.exp(1j * angles)

    def step(self, now):
        state = self.state(now)
        wanted = self.speeds(state, now)
        return WAIT if wanted is None else self._command(state, *wanted)

    def _command(self, state, v, omega):
        """u = (a·v* + k·(v* − v)) / b for each wheel, scaled so as not to bend the path."""
        model, half_track = self.model, self._half_track
        v = clamp(v, self.speed)
        excess = max(1.0, (abs(v) + abs(omega) * half_track) / self._top_wheel_speed)
        v, omega = v / excess, omega / excess
        mean = (model.a * v + WHEEL_GAIN * (v - state.v)) / model.b
        half = (model.a * omega + WHEEL_GAIN * (omega - state.omega)) * half_track / model.b
        excess = max(1.0, (abs(mean) + abs(half)) / model.max_voltage)
        left, right = (mean - half) / excess, (mean + half) / excess
        return Command(left, right, v, omega, Mode.TRACKING, Reason.CLEAR)


def in_robot_frame(vector, state):
    return vector * cmath.rect(1.0, -state.theta)
