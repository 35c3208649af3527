"""`stsafe identify`."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from stsafe_ros.commands.run import HOW_TO_GET_ROS
from stsafe_ros.errors import InputError
from stsafe_ros.identification.block import model_block
from stsafe_ros.identification.fit import check_wiring, identify
from stsafe_ros.identification.manoeuvre import DURATION, REACH, SPEED, Manoeuvre, free_radius
from stsafe_ros.identification.sources import Choices, as_taken, read_recording
from stsafe_ros.ros.discovery import absolute, within
from stsafe_ros.scenario.choose import find_robot
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.scenario.schema import Robot, Scenario

PLAIN = "obstacle_avoidance"  # stands in for a scenario: one robot, and no fence
DURATIONS = 4.0, 120.0  # s
PROBING = 10.0  # s, roughly, that finding the voltages adds
NOT_DRIVEN = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("recording", nargs="?", type=Path, help="a bag, or a trace.csv")
    source.add_argument("--drive", action="store_true", help="move the robot in a short test")
    add = parser.add_argument
    add("--scenario", metavar="S", help="a file or a shipped name: the robot, wiring and topics")
    add("--robot", metavar="PRESET", help="the kind of robot")
    add("--namespace", metavar="NS", help="of the robot's topics")
    add = parser.add_argument_group("for a bag").add_argument
    add("--odom", metavar="TOPIC", help="the Odometry topic, where several fit")
    add("--cmd-vel", metavar="TOPIC", help="the velocity command's topic, likewise")
    add = parser.add_argument_group("for --drive").add_argument
    add("--yes", action="store_true", help="do not ask before moving")
    add(
        "--duration",
        type=float,
        default=DURATION,
        metavar="S",
        help="of the strokes: %(default)g s",
    )
    add("--bag", type=Path, metavar="DIR", help="record a rosbag in a new folder")
    add("--no-watchdog", action="store_true", help="the command watchdog runs on the robot")
    add("--use-sim-time", action="store_true", help="take the time from /clock")


def main(args: argparse.Namespace) -> int:
    named = args.scenario or args.robot
    scenario = load_scenario(args.scenario or PLAIN, robot=args.robot) if named else None
    if args.drive:
        if scenario is None:
            raise InputError("--drive needs --robot PRESET or --scenario S, to know what it drives")
        return _from_drive(args, scenario)
    if args.bag:
        raise InputError("--bag records a --drive; give a bag to read without it")
    notes: list[str] = []
    choices = Choices(scenario, args.namespace, args.odom, args.cmd_vel)
    record, model = read_recording(args.recording, choices, notes)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    print(model_block(identify(record, model), record, model))
    return 0


def _from_drive(args: argparse.Namespace, scenario: Scenario) -> int:
    if args.odom or args.cmd_vel:
        raise InputError("--drive takes its topics from the scenario's `model`, not from flags")
    if not DURATIONS[0] <= args.duration <= DURATIONS[1]:
        raise InputError("--duration must be from {:g} to {:g} s".format(*DURATIONS))
    namespace = absolute(args.namespace or "")
    robot = find_robot(scenario, "", namespace)
    try:
        import_module("rclpy")
    except ImportError as error:
        raise InputError(f"--drive needs ROS 2 ({error}). {HOW_TO_GET_ROS}") from error
    from stsafe_ros.live.identify import drive

    print(_warning(robot, namespace, args.duration), file=sys.stderr)
    if not (args.yes or _confirmed()):
        print("Nothing was sent to the robot.", file=sys.stderr)
        return NOT_DRIVEN
    manoeuvre = Manoeuvre(robot, args.duration)
    source = {"scenario": args.scenario or PLAIN, "robot": args.robot or ""}
    source["use_sim_time"] = args.use_sim_time
    drive(manoeuvre, scenario, robot, source, namespace, not args.no_watchdog, args.bag)
    record = manoeuvre.log.record()
    record = record._replace(commands=as_taken(record, robot.model))
    if manoeuvre.hindrance or not manoeuvre.ended:
        what = "did not start" if manoeuvre.started is None else "was broken off"
        print(f"The drive {what}: {manoeuvre.hindrance or 'interrupted'}.", file=sys.stderr)
        check_wiring(record, robot.model)
        return NOT_DRIVEN
    print(model_block(identify(record, robot.model), record, robot.model))
    return 0


def _warning(robot: Robot, namespace: str, duration: float) -> str:
    model, by_voltage = robot.model, robot.output == "voltage"
    topic = within(namespace, model.voltage_topic if by_voltage else model.cmd_vel_topic)
    return (
        f"The robot on {topic} will drive to and fro and turn on the spot for about "
        f"{duration + PROBING * by_voltage:.0f} s, at up to about {SPEED:g} m/s and within "
        f"{REACH:g} m of where it stands.\nClear a level floor for {free_radius(robot):.2f} m all "
        "round its centre: the lidar sees neither drops nor low things. Ctrl-C or `estop` stops it."
    )


def _confirmed() -> bool:
    print("Start? [y/N] ", end="", file=sys.stderr, flush=True)
    if not (answer := sys.stdin.readline() if sys.stdin else ""):
        raise InputError("nobody answered; --yes drives without asking")
    return answer.strip().lower() in ("y", "yes")
