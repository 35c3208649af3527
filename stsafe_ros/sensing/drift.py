"""How odometry errs, learnt from the scans.

Most of its error is steady: wheels that are not as far apart as it takes them to be scale every
turn, and wheels of unequal size make it veer. A Kalman filter learns both, so a scan need only
correct the little that is random, and the drift is still taken out where there is nothing to match.
"""

import math

import numpy as np

from stsafe_ros.geometry import Floats
from stsafe_ros.sensing.matching import Fit

TURN_ERROR, VEER = 0.02, 0.002  # deviations at first: a share of each turn, and rad for each metre
# Deviations of what is random, after a metre or a radian: in x, y, heading, and those two.
RANDOM = np.array([0.0015, 0.0015, 0.001, 1e-4, 5e-5])
MOST_DISTRUST = 50.0  # times those: it follows the corrections needed
USUAL = 0.7  # times the expected square of a correction, from which odometry is trusted less
SLIP = 3.0  # times more than that, from which a correction says less and less about the wheels

# The state: errors of x, y and heading among the marks in sight; the turn error and the veer; and
# errors of x, y and heading on the floor, which include those of the marks.
NEAR, STEADY, WHOLE = slice(0, 3), slice(3, 5), slice(5, 8)
_SAME = np.eye(8)
_BOTH = np.eye(5)[[0, 1, 2, 3, 4, 0, 1, 2]]  # what happens to the pose happens to both its errors
_RANDOM = _BOTH * RANDOM**2 @ _BOTH.T


class Drift:
    def __init__(self) -> None:
        self.distrust = 1.0
        self._noise: Floats | None = None  # the covariance that its ranges gave the newest fit
        self._steady = np.zeros(2)
        self._shift, self._length, self._turn, self._way = 0j, 0.0, 0.0, 0.0  # of the newest steps
        # The filter's own, and what its errors would be if the odometry were exact.
        self._covariances = np.zeros((2, 8, 8))
        self._covariances[0, STEADY, STEADY] = np.diag([TURN_ERROR**2, VEER**2])

    def drive(self, shift: complex, length: float, turn: float) -> float:
        """Take a step of the odometry, and say how much more the robot really turned in it."""
        self._shift, self._way = self._shift + shift, self._way + abs(length) + abs(turn)
        self._length, self._turn = self._length + length, self._turn + turn
        return self._steady.item(0) * turn + self._steady.item(1) * length

    def doubt(self) -> Floats:
        """The covariance of x, y and heading among the marks in sight, after those steps."""
        if self._way:
            slopes = _SAME.copy()
            for x, y, heading in (0, 1, 2), (5, 6, 7):
                slopes[x, heading], slopes[y, heading] = -self._shift.imag, self._shift.real
                slopes[heading, 3], slopes[heading, 4] = self._turn, self._length
            self._transform(slopes)
            self._covariances[0] += _RANDOM * (self._way * self.distrust**2)
            self._shift, self._length, self._turn, self._way = 0j, 0.0, 0.0, 0.0
        return self._covariances[0, NEAR, NEAR]

    def straying(self) -> tuple[float, float]:
        """The deviations in position and heading by which it would mislead exact odometry."""
        x, y, heading = self._covariances[1].diagonal()[WHOLE].tolist()
        return math.sqrt(abs(x + y)), math.sqrt(abs(heading))

    def correct(self, fit: Fit, doubt: Floats) -> Floats:
        """The part of a fit that is the pose's error. Its `doubt` also held the scan's own."""
        spring, spread = fit.spring, doubt - fit.doubt  # the covariance of the offset
        shown = spread @ spring  # how much of an error in the pose the offset shows
        surprise = float(fit.offset @ spring @ fit.offset / (shown.trace() + 0.1)) / USUAL
        distrust = self.distrust * math.sqrt(0.8 + 0.2 * min(surprise, 25.0))
        self.distrust = min(max(distrust, 1.0), MOST_DISTRUST)

        gain = _BOTH @ self._covariances[0, :5, NEAR] @ spring
        gain[STEADY] /= max(surprise / SLIP, 1.0)
        noise, slopes = spread - shown @ self.doubt() @ shown.T, _SAME.copy()
        slopes[:, NEAR] -= gain @ shown
        self._transform(slopes)
        self._covariances += gain @ noise @ gain.T
        self._noise = shown @ fit.doubt
        change: Floats = gain @ fit.offset
        self._steady += change[STEADY]
        return change[NEAR]

    def renew(self, share: float, blur: float) -> None:
        """A scan has made that share of the marks in sight, and they have its error.

        That is the fit's noise or, if it was not matched, the error of the pose.
        """
        noise, self._noise = self._noise, None
        if noise is None:
            self._covariances[:, NEAR] *= 1 - share
            self._covariances[:, :, NEAR] *= 1 - share
            self._covariances[:, 2, 2] += (share * blur) ** 2
        else:
            self._covariances[:, NEAR, NEAR] += share**2 * noise

    def _transform(self, slopes: Floats) -> None:
        self._covariances = slopes @ self._covariances @ slopes.T
