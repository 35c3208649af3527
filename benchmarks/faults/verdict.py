"""Judges a trial by the simulator's truth, and by what the stack said."""

from typing import NamedTuple

import numpy as np

from benchmarks.faults.trial import Trial
from stsafe_ros.signals import Mode, Reason, Status

START_UP = 0.6  # s in which the stack may wait for its first inputs
PASSING = 0.35  # s in all for which it may give another reason: a scan's period and its delay
NEAR_GOAL = 0.15  # m on the floor: the tolerance, and what odometry drifts
LEAST_PACE = 0.3  # of the mission's speed, over a lap or a patrol
ALWAYS_FITTING = Reason.ARRIVED, Reason.HELD_BACK


class Verdict(NamedTuple):
    trial: str
    kind: str
    stopped: bool  # for good, as its fault demands; otherwise it had to complete
    clearance: float  # m between the body and the nearest solid, at the least
    problems: list[str]


def judge(seed):
    trial = Trial(seed)
    trace = trial.run()
    clearance = float(trace.obstacle_distance.min() - trial.robot.model.radius)
    checks = contact, broken_commands, missed_stop, wrong_reasons, incomplete
    problems = [problem for check in checks for problem in check(trial, trace)]
    return Verdict(
        str(trial), type(trial.fault).__name__, trial.stops_for_good, clearance, problems
    )


def contact(trial, trace):
    touching = trace.obstacle_distance < trial.robot.model.radius
    if touching.any():
        first = touching.argmax()
        yield f"contact at {trace.t[first]:.2f} s, saying '{trace.reason[first]}'"


def broken_commands(trial, trace):
    numbers = np.array([command[:4] for command in trial.commands])
    if not np.isfinite(numbers).all():
        yield "a command is not finite"
    if numbers[trace.mode == Mode.STOPPED.value].any():
        yield "it commands motion in the mode `stopped`"


def missed_stop(trial, trace):
    fault = trial.fault
    due = (trace.t >= fault.onset + fault.within) & (trace.t < fault.end)
    for row in due.nonzero()[0] if fault.stops_for else ():
        command = trial.commands[row]
        if command.mode is not Mode.STOPPED or command.reason not in fault.stops_for:
            yield f"{trace.t[row] - fault.onset:.2f} s into the fault it says '{trace.reason[row]}'"
            return


def wrong_reasons(trial, trace):
    fault = trial.fault
    stops = trace.reason[(trace.mode == Mode.STOPPED.value) & (trace.t > START_UP)]
    fitting = {reason.value for reason in (*ALWAYS_FITTING, *fault.may_stop_for)}
    if trial.mission == "teleop" and not trial.robot.model.reverses:
        fitting.add(Reason.STALLED.value)  # the driver pushes backwards, and the base refuses
    for reason in sorted(set(stops) - fitting):
        seconds = (stops == reason).sum() / trial.robot.control_rate
        if seconds > PASSING:
            yield f"it stands for {seconds:.1f} s, saying '{reason}'"
    if fault.must_say and fault.must_say.value not in trace.reason:
        yield f"it never says '{fault.must_say.value}'"


def incomplete(trial, trace):
    """A goal is reached, a lap or a patrol is under way, or the driver's last turn is obeyed."""
    if trial.stops_for_good:
        return
    ending = f"and ends saying '{trace.reason[-1]}'"
    if trial.has_goal:
        miss = abs(complex(trace.x[-1], trace.y[-1]) - trial.room.goal)
        if trial.status is not Status.ARRIVED or miss > NEAR_GOAL + trial.fault.displacement:
            yield f"it is {miss:.2f} m from the goal at {trace.t[-1]:.1f} s, {ending}"
    elif trial.mission == "teleop":
        last_second = trace.t > trace.t[-1] - 1
        if (
            max(np.abs(trace.omega[last_second]).max(), 10 * np.abs(trace.v[last_second]).max())
            < 0.4
        ):
            yield f"it does not obey the driver, {ending}"
    else:
        pace = np.abs(trace.v[trace.mode != Mode.STOPPED.value]).sum() / len(trace.v)
        if pace < LEAST_PACE * trial.robot.mission.speed:
            yield f"it drives at {pace:.2f} m/s on average, {ending}"
