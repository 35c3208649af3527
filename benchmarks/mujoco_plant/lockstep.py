"""The stack on the Burger without ROS: repeatable, and faster than real time."""

from benchmarks.identification import Driver
from benchmarks.mujoco_plant.burger import Burger, Odom
from benchmarks.mujoco_plant.cases import CASES, PRESET, Run, setup, with_model
from stsafe_ros.identification.block import model_block
from stsafe_ros.identification.fit import identify
from stsafe_ros.identification.manoeuvre import DURATION
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Odometry, Scan
from stsafe_ros.stack import Stack


def _steps(burger, pilot, robot, duration):
    """Yields after each control step."""
    for step in range(round(duration * robot.control_rate)):
        now = step / robot.control_rate
        for sent in burger.advance(now):
            if isinstance(sent, Odom):
                pilot.on_odometry(Odometry(*sent), now)
            else:
                pilot.on_scan(Scan(*sent), now)
        command = pilot.step(now)
        if robot.output == "voltage":
            burger.set_voltages(command.left, command.right, now)
        else:
            burger.set_velocity(command.v, command.omega, now)
        yield now


def identified(duration=DURATION):
    """What `stsafe identify --drive` prints for the Burger, driven by voltages."""
    scenario = parse_scenario(with_model(CASES["circle"](), PRESET))
    robot, driver = scenario.robots[0], Driver(scenario, duration)
    for _ in _steps(Burger(robot.start), driver, robot, duration + 20):
        if driver.manoeuvre.ended:
            break
    return model_block(identify(driver.record(), robot.model), driver.record(), robot.model)


def run(case, **sensing):
    scenario = parse_scenario(case)
    burger, stack, references = Burger(**setup(case), **sensing), Stack(scenario), []
    for now in _steps(burger, stack, scenario.robots[0], scenario.duration):
        reference = stack.inputs.reference
        if reference is not None and reference.stamp == now:
            references.append((now, reference.position.real, reference.position.imag))
    return Run.of(burger.log, references)
