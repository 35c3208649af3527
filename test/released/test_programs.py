"""Programs as the release's documentation taught people to write them."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from stsafe_ros.control.gains import PAPER_BORDERS, PAPER_OBSTACLES, ROBUST, Gains
from stsafe_ros.control.linearisation import inputs_for, lead_acceleration, lead_point
from stsafe_ros.control.model import RobotModel
from stsafe_ros.control.paper import safety_bound, tracking_bound
from stsafe_ros.control.super_twisting import ImplicitSuperTwisting, SuperTwisting
from stsafe_ros.control.supervisor import next_mode
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import load_scenario, parse_fences, parse_scenario
from stsafe_ros.signals import Command, Mode, Mount, Odometry, Reason, Scan, State, Status
from stsafe_ros.sim.runner import simulate, simulate_in_memory
from stsafe_ros.sim.simulation import Simulation
from stsafe_ros.stack import Stack

RATE, BEAMS = 50, 360
POST, POST_RADIUS = 1 + 0.05j, 0.1
ROUTE = {"type": "waypoints", "points": [[2, 0]], "speed": 0.2}


class Robot:
    """Somebody else's simulator: a base that does as it is told, with a lidar at its centre."""

    def __init__(self, mission, post=POST, **top):
        robot = {"model": "turtlebot3_burger", "mission": mission}
        self.scenario = parse_scenario({"robots": [robot], **top})
        self.stack = Stack(self.scenario, robot=self.scenario.robots[0])
        self.stack.set_mount(Mount(0.0, 0.0, 0.0, upside_down=False))
        self.post, self.least = post, math.inf
        self.steps, self.place, self.theta, self.v, self.omega = 0, 0j, 0.0, 0.0, 0.0

    @property
    def now(self):
        return self.steps / RATE

    def ranges(self):
        bearings = self.theta + np.arange(BEAMS) * math.tau / BEAMS
        local = (self.post - self.place) * np.exp(-1j * bearings)
        depth = POST_RADIUS**2 - local.imag**2
        hit = (depth > 0) & (local.real > 0)
        return np.where(hit, local.real - np.sqrt(np.abs(depth)), np.inf).tolist()

    def drive(self, seconds, each_step=lambda: None):
        """Returns the last command."""
        for _ in range(round(seconds * RATE)):
            now, stack = self.now, self.stack
            pose = self.place.real, self.place.imag, self.theta
            stack.on_odometry(Odometry(now, *pose, self.v, self.omega), now)
            if self.steps % 10 == 0:
                stack.on_scan(Scan(now, 0.0, math.tau / BEAMS, 0.16, 8.0, self.ranges()), now)
            each_step()
            command = stack.step(now)
            self.v, self.omega, self.steps = command.v, command.omega, self.steps + 1
            self.place += cmath.rect(self.v / RATE, self.theta)
            self.theta += self.omega / RATE
            self.least = min(self.least, abs(self.place - self.post) - POST_RADIUS)
        return command


def test_a_loop_of_ones_own_drives_round_a_post_and_reads_every_output():
    robot = Robot(ROUTE)
    assert robot.stack.status is Status.WAITING
    left, right, v, omega, mode, reason = robot.drive(2)
    assert robot.stack.status is Status.RUNNING
    assert max(abs(left), abs(right)) <= 12 and 0 < v <= 0.211 and abs(omega) <= 2.635
    assert mode in (Mode.TRACKING, Mode.AVOIDING, Mode.REJOINING) and isinstance(reason.value, str)
    inputs = robot.stack.inputs
    assert inputs.reference.status is Status.RUNNING and inputs.decision.mode is mode
    assert np.abs(inputs.surroundings.points - POST).max() < POST_RADIUS + 0.05

    assert robot.drive(23) == Command(0, 0, 0, 0, Mode.STOPPED, Reason.ARRIVED)
    assert robot.stack.status is Status.ARRIVED
    assert abs(robot.place - 2) < 0.06 and robot.least > 0.3


def test_the_same_calls_give_the_same_commands():
    assert Robot(ROUTE).drive(3) == Robot(ROUTE).drive(3)


def test_the_emergency_stop_holds_until_it_is_released():
    robot = Robot(ROUTE)
    robot.drive(1)
    robot.stack.on_estop(True)
    assert robot.drive(1)[2:] == (0, 0, Mode.STOPPED, Reason.ESTOP)
    robot.stack.on_estop(pressed=False)
    assert robot.drive(2).v > 0


def test_goals_and_plans():
    robot = Robot("external", post=3j)
    assert robot.drive(0.5).reason is Reason.NO_GOAL
    robot.stack.on_goal(0.4 + 0j, robot.now)
    robot.drive(5)
    assert robot.stack.status is Status.ARRIVED and abs(robot.place - 0.4) < 0.06
    robot.stack.on_plan([0.4 + 0j, 1 + 0j, 2 + 0.5j], robot.now)
    assert robot.drive(1.5).v > 0
    robot.stack.on_plan([], robot.now)
    assert robot.drive(1).v == 0
    with pytest.raises(InputError):
        robot.stack.on_plan(np.array([1, math.nan], complex), robot.now)


def test_teleop_passes_a_safe_command_and_stops_without_one():
    robot = Robot("teleop", post=3j)
    command = robot.drive(2, lambda: robot.stack.on_teleop(0.1, 0.2, robot.now))
    assert (command.v, command.omega) == pytest.approx((0.1, 0.2), abs=0.015)
    assert robot.drive(1)[2:] == (0, 0, Mode.STOPPED, Reason.NO_TELEOP)


def test_fences_and_gains_can_be_replaced():
    robot = Robot(ROUTE, post=3j)
    robot.stack.set_fences(parse_fences("keep_in: [[-1, -1], [1, -1], [1, 1], [-1, 1]]"))
    robot.stack.set_gains(replace(robot.scenario.robots[0].gains, c_q=3.0))
    robot.drive(6)
    assert 0.3 < robot.place.real < 0.7


def test_a_mission_in_the_map_waits_for_the_map():
    robot = Robot({**ROUTE, "points": [[0, -1]]}, post=3j, frame="map")
    assert robot.drive(0.5).reason is Reason.NO_MAP_FRAME
    robot.stack.set_map_frame(Pose(-0.5, 0.0, math.pi / 2))
    robot.drive(6)
    assert robot.stack.status is Status.ARRIVED and abs(robot.place - 0.5) < 0.06


def test_loading_and_dumping_scenarios(tmp_path):
    shipped = load_scenario("geofence", robot="turtlebot4", profile="paper", seed=3)
    again = load_text(dump_scenario(shipped))
    assert (again.profile, again.seed, again.robots[0].model.preset) == ("paper", 3, "turtlebot4")
    (tmp_path / "route.csv").write_text("x,y\n0,0\n1,2\n")
    mapping = {"robots": [{"mission": {"type": "waypoints", "file": "route.csv"}}]}
    own = parse_scenario(mapping, tmp_path, profile="paper", seed=1, robot="kobuki")
    assert own.robots[0].mission.points.tolist() == [0, 1 + 2j]
    with pytest.raises(InputError):
        parse_scenario({"robots": [{"mission": "patrol", "safe_distanse": 1}]})


def test_a_hook_drives_a_simulated_robot():
    def joystick(now, agent):
        agent.send_teleop(0.3, 0.0)
        agent.send_estop(now > 1)
        assert agent.stack.status in Status and agent.plant.v < 0.4

    outcome, [trace] = simulate_in_memory(
        load_scenario("teleop"), hook=joystick, until=lambda now, agents: now >= 2
    )
    assert outcome.duration == pytest.approx(2) and trace.distance.min() > 0.17
    assert trace.v.max() > 0.2 and trace.reason[-1] == "emergency stop"


class OldObserver:
    """It takes the released arguments, and no others."""

    def __init__(self):
        self.heard = set()

    def on_odometry(self, robot, odometry, now):
        self.heard.add("odometry")

    def on_scan(self, robot, scan, now):
        self.heard.add("scan")

    def on_estop(self, robot, engaged, now):
        self.heard.add("estop")

    def on_teleop(self, robot, v, omega, now):
        self.heard.add("teleop")

    def on_plan(self, robot, points, now):
        self.heard.add("plan")

    def on_goal(self, robot, point, now):
        self.heard.add("goal")

    def on_step(self, robot, command, stack, now):
        self.heard.add("step")


def test_a_sink_gets_the_trace_and_an_observer_every_input():
    def operator(now, agent):
        agent.send_estop(False)
        if agent.robot.name == "driven":
            agent.send_teleop(0.1, 0.0)
        elif now == 0:
            agent.send_plan(np.array([0, 1], complex))
            agent.send_goal(1 + 0j)

    robots = [{"name": "driven", "mission": "teleop", "start": [0, 3, 0]}, {"mission": "external"}]
    scenario, chunks, observer = (
        parse_scenario({"duration": 1, "robots": robots}),
        [],
        OldObserver(),
    )
    simulate(scenario, chunks.extend, hook=operator, observer=observer)
    assert observer.heard == {"odometry", "scan", "estop", "teleop", "plan", "goal", "step"}
    assert sum(len(chunk.t) for chunk in chunks if chunk.robot == "driven") == 51


class OldPilot:
    status = Status.RUNNING

    def __init__(self, scenario, robot):
        self.scans = 0

    def on_odometry(self, odometry, now):
        self.speed = odometry.v

    def on_scan(self, scan, now):
        self.scans += 1

    def step(self, now):
        volts = 0.2 if self.scans else 0.0
        return Command(volts, volts, volts, 0.0, Mode.TRACKING, Reason.CLEAR)


def test_another_controller_drives_the_same_plant():
    scenario = parse_scenario({"duration": 3, "robots": [{"mission": "teleop"}]})
    _, [trace] = simulate_in_memory(scenario, make_pilot=OldPilot)
    assert trace.v[-1] == pytest.approx(0.2, abs=1e-3)


def test_the_simulation_alone():
    world = {"walls": [[1, -5, 1, 5]]}
    simulation = Simulation(parse_scenario({"world": world, "robots": [{"mission": "teleop"}]}))
    simulation.plants[0].drive(Command(0.2, 0.2, 0.2, 0.0, Mode.TRACKING, Reason.CLEAR))
    simulation.advance(2.0)
    x = simulation.odometry(0).x
    assert x == pytest.approx(0.2 * (2 - 1 / 3.85), abs=1e-3)
    assert simulation.scan(0).ranges.min() == pytest.approx(1 - x, abs=0.04)


def test_the_papers_gains_model_and_bounds():
    assert Gains() == ROBUST
    published = {"c_q": 10, "k_q1": 2, "k_q2": 0.5, "k_zeta1": 0.8, "k_zeta2": 0.04}
    assert replace(PAPER_OBSTACLES, **published, c_zeta=1, c_v=5, c_omega=5) == PAPER_OBSTACLES
    assert replace(PAPER_BORDERS, **published, c_zeta=10, c_v=3, c_omega=3) == PAPER_BORDERS
    model = RobotModel()
    plant = model.a, model.b, model.max_voltage, model.wheel_separation
    assert plant == (3.85, 3.85, 0.7, 0.235)
    assert (model.top_wheel_speed, model.top_speed) == pytest.approx((0.7, 0.7))
    assert (model.top_turn_rate, model.steady_voltage(0.3)) == pytest.approx((5.95, 0.3))
    assert tracking_bound(*plant) == pytest.approx(1.2198, abs=1e-4)
    assert safety_bound(*plant, 0.35) == pytest.approx(0.49 * (2 / 0.235 - 1 / 0.35))


def test_the_papers_laws():
    state = State(1 + 2j, 0.0, 0.3, 0.5)
    assert lead_point(state, 0.1) == pytest.approx((1.1 + 2j, 0.3 + 0.05j))
    u_v, u_omega = inputs_for(0.2 - 0.1j, state, 0.1, 4.0, 2.0)
    accelerations = 2 * u_v - 4 * state.v, 2 * u_omega - 4 * state.omega
    assert lead_acceleration(state, *accelerations, 0.1) == pytest.approx(0.2 - 0.1j)
    assert SuperTwisting().step(0.25, 0.1, 2.0, 0.5, 5.0, 0.02) == pytest.approx(-0.9)
    assert ImplicitSuperTwisting().control(0.001, 2.0, 0.5, 0.1) == pytest.approx(-0.02)
    assert next_mode(Mode.TRACKING, True, False, False) is Mode.AVOIDING
    assert next_mode(Mode.AVOIDING, False, True, False) is Mode.REJOINING
    assert next_mode(Mode.REJOINING, False, True, True) is Mode.TRACKING
