"""Test a valid scenario against the paper's conditions, and for what cannot work."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.model import RobotModel
from stsafe_ros.scenario.angles import suspect_angles
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.scenario.fit import blind_radius
from stsafe_ros.scenario.maps import in_cells
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.schema import Patrol, Robot, Scenario, Teleop, Waypoints, World
from stsafe_ros.sensing.fence import Fence

Level = Literal["ok", "warning", "error"]
Verdicts = Iterator[tuple[Level, str]]

_DISTURBANCE_FREQUENCY = 1.0  # rad/s, the most that the simulated disturbance has
_ROUTE_SAMPLES = 10_000
_ROUNDING = 1.001  # a reference planned right up to a limit is within it


class Finding(NamedTuple):
    robot: str
    level: Level
    text: str

    def __str__(self) -> str:
        return f"{self.level}: {self.robot}: {self.text}"


class _Demands(NamedTuple):
    speed: float
    turn_rate: float
    wheel_speed: float


def check_scenario(scenario: Scenario) -> list[Finding]:
    """Every robot's findings. An error means that the run cannot go as the scenario asks."""
    fence = Fence(scenario.fence.keep_in, scenario.fence.keep_out, scenario.fence.mask)
    mapped = Fence(None, (), scenario.world.solid_map)
    findings = []
    for robot in scenario.robots:
        mission = make_mission(robot)
        demands = _Demands(*mission.demands())
        verdicts = (
            *_lemma_1(robot.model, scenario.profile),
            *_gains(robot, demands),
            *_body(robot),
            *_sight(robot),
            *_reference(robot, demands),
            *_route(robot, scenario.duration, fence),
            *_unmapped(np.append(robot.start.position, mission.route()), scenario.world),
            *_start(robot, scenario, fence, mapped),
            *_rates(robot),
            *_sensors(robot),
            *_set_up(robot, scenario),
            *_angles(robot, scenario),
        )
        findings += [Finding(robot.name, level, text) for level, text in verdicts]
    return findings


def _lemma_1(model: RobotModel, profile: str) -> Verdicts:
    """U < a²d/b leaves the linearised inputs the positive bound U_q = 2bU(1 − bU/(a²d))."""
    volts, ceiling = model.max_voltage, model.a**2 * model.wheel_separation / model.b
    sides = f"U = {volts:.4g} V", f"a²d/b = {ceiling:.4g} V"
    if volts < ceiling:
        bound = 2 * model.b * volts * (1 - volts / ceiling)
        yield "ok", f"Lemma 1 holds: {sides[0]} is below {sides[1]}, so U_q = {bound:.4g} m/s²"
        return
    failure = f"Lemma 1 fails: {sides[0]} is not below {sides[1]}"
    if profile == "paper":
        yield "error", f"{failure}, so the law has no bound to work in; lower model.max_voltage"
    else:
        yield "warning", f"{failure}; `robust` does not need it, but `paper` would"


def _gains(robot: Robot, demands: _Demands) -> Verdicts:
    """k2 > L_Δ and k1 > 2√k2, for both super-twisting laws.

    A wheel disturbance A·sin(Ωt + φ) changes at up to AΩ. The tracking law sees it turned by the
    heading, which adds A·|ω|. It reaches the safety law only through the wheel loops, so there the
    bound is cautious and failing it is a warning.
    """
    gains, amplitude = robot.gains, robot.plant.disturbance
    drift = amplitude * _DISTURBANCE_FREQUENCY
    turned = drift + amplitude * demands.turn_rate
    yield from _twisting("tracking", "k_q", gains.k_q1, gains.k_q2, turned, "error")
    yield from _twisting("safety", "k_zeta", gains.k_zeta1, gains.k_zeta2, drift, "warning")


def _twisting(law: str, gain: str, k1: float, k2: float, drift: float, level: Level) -> Verdicts:
    root, integral = f"{gain}1 = {k1:g}", f"{gain}2 = {k2:g}"
    least_root, least_integral = f"2√{gain}2 = {2 * math.sqrt(k2):.3g}", f"L_Δ = {drift:.3g}"
    if k1 <= 2 * math.sqrt(k2):
        yield "error", f"{law} gains: {root} must exceed {least_root}; raise gains.{gain}1"
    if k2 <= drift:
        yield level, f"{law} gains: {integral} must exceed {least_integral}; raise gains.{gain}2"
    elif k1 > 2 * math.sqrt(k2):
        yield "ok", f"{law} gains: {root} > {least_root}, and {integral} > {least_integral}"


def _safe_distances(robot: Robot) -> list[float]:
    return [robot.safe_distance, *(zone.safe_distance for zone in robot.safe_distance_zones)]


def _body(robot: Robot) -> Verdicts:
    least, radius = min(_safe_distances(robot)), robot.model.radius
    advised = radius + robot.gains.guard_margin + 2 * robot.lidar.noise
    safe, body = f"the safe distance of {least:g} m", f"the robot's radius of {radius:g} m"
    fix = f"it counts from the centre, so make safe_distance at least {advised:.3g} m"
    if least <= radius:
        yield "error", f"{safe} is within {body}: {fix}"
    elif least < round(advised, 3):
        yield "warning", f"{safe} leaves no room for sensing error beyond {body}: {fix}"
    else:
        yield "ok", f"{safe} leaves {least - radius:.3g} m beyond {body}"


def _sight(robot: Robot) -> Verdicts:
    lidar, distances, blind = robot.lidar, _safe_distances(robot), blind_radius(robot)
    if min(distances) <= blind:
        yield (
            "warning",
            f"the lidar is blind within {blind:.3g} m of the centre, so it cannot see an obstacle "
            f"at the safe distance of {min(distances):g} m; raise safe_distance",
        )
    reach = f"the lidar's range of {lidar.range_max:g} m"
    if lidar.range_max <= max(distances):
        yield "error", f"{reach} ends within the safe distance of {max(distances):g} m"
    elif lidar.range_max < max(distances) + robot.gains.look_ahead:
        yield "warning", f"{reach} ends before gains.look_ahead does, so detours start late"
    if abs(math.remainder(lidar.mount.theta, math.tau)) > lidar.field_of_view / 2:
        yield "error", "the lidar does not see straight ahead; check its mount and field_of_view"


def _reference(robot: Robot, demands: _Demands) -> Verdicts:
    mission, model = robot.mission, robot.model
    if isinstance(mission, Teleop):
        return
    timed_route = isinstance(mission, Waypoints) and mission.times is not None
    speed = demands.speed if timed_route else max(demands.speed, mission.speed)
    fix = "allow more time between the points" if timed_route else "lower mission.speed"
    for asked, limit, unit, what in (
        (speed, model.top_speed, "m/s", "a speed"),
        (demands.turn_rate, model.top_turn_rate, "rad/s", "a turn rate"),
        (demands.wheel_speed, model.top_wheel_speed, "m/s", "an outer wheel speed"),
    ):
        if asked > limit * _ROUNDING:
            yield (
                "error",
                f"the reference asks for {what} of {asked:.3g} {unit}, past the robot's "
                f"{limit:.3g} {unit} limit; {fix}",
            )
            return
    yield "ok", f"the robot can drive the reference: {speed:.3g} of {model.top_speed:.3g} m/s"


def _route(robot: Robot, duration: float, fence: Fence) -> Verdicts:
    route = robot.mission
    if not isinstance(route, Waypoints) or route.loop:
        return
    length = float(np.abs(np.diff(route.points)).sum())
    needed = (length - route.tolerance) / route.speed if route.times is None else route.times[-1]
    if needed > duration:
        yield "warning", f"the route takes at least {needed:.0f} s, but duration is {duration:g} s"
    if fence.clearance(complex(route.points[-1])) < -route.tolerance:
        yield "warning", "the route ends on the wrong side of a fence, so the robot cannot arrive"


def _unmapped(route: Points, world: World) -> Verdicts:
    if world.map is None or world.map.unknown is None or world.unknown == "solid":
        return
    along = np.abs(np.diff(route, prepend=route[0])).cumsum()
    places = np.asarray(np.interp(np.linspace(0, along[-1], _ROUTE_SAMPLES), along, route), complex)
    if share := in_cells(world.map, world.map.unknown, places).mean():
        yield (
            "warning",
            f"{max(100 * share, 1):.0f} % of the route crosses unknown cells of world.map, which "
            "are simulated as free; `unknown: solid` beside `map` blocks them",
        )


def _start(robot: Robot, scenario: Scenario, fence: Fence, mapped: Fence) -> Verdicts:
    here = robot.start.position
    fenced = fence.clearance(here)
    others = (other for other in scenario.robots if other is not robot)
    solid, what = min(
        (min(_clearance(scenario.world, robot), mapped.clearance(here)), "an obstacle"),
        *((abs(o.start.position - here) - o.model.radius, f"robot {o.name}") for o in others),
        (math.inf, ""),
    )
    if solid < robot.model.radius:
        yield "error", f"it starts in contact with {what}; move `start`"
    if fenced < 0:
        yield "warning", f"it starts {-fenced:.3g} m on the wrong side of a fence"
    for distance, limit, name in ((solid, robot.model.radius, what), (fenced, 0.0, "a fence")):
        if limit <= distance < min(_safe_distances(robot)) - 0.01:
            yield "warning", f"it starts {distance:.3g} m from {name}, inside the safe distance"


def _clearance(world: World, robot: Robot) -> float:
    """From a robot to the nearest circle, wall, outline or mover at the start."""
    here, height = robot.start.position, robot.model.height
    outlines = [*world.polygons, *(each.outline for each in world.blocks if each.bottom <= height)]
    discs = [abs(complex(x, y) - here) - radius for x, y, radius in world.circles]
    discs += [abs(mover.path[0] - here) - mover.radius for mover in world.movers]
    walls = np.array(world.walls, float).reshape(-1, 4).view(complex)
    starts = np.concatenate([walls[:, 0], *outlines])
    spans = np.concatenate([walls[:, 1], *(np.roll(p, -1) for p in outlines)]) - starts
    shares = ((here - starts) * spans.conj()).real / np.maximum(np.abs(spans) ** 2, 1e-18)
    edges = np.abs(starts + np.clip(shares, 0, 1) * spans - here)
    return float(min([*discs, edges.min(initial=math.inf)]))


def _rates(robot: Robot) -> Verdicts:
    timeout = robot.gains.timeout
    sensors = {"lidar": robot.lidar.rate, "odometry": robot.odometry.rate}
    for name, rate in ({} if robot.lidar.ideal else sensors).items():
        gap = f"{name}.rate gives a message every {1 / rate:.3g} s"
        if 1 / rate >= timeout:
            yield "error", f"{gap}, so the robot keeps stopping at gains.timeout, {timeout:g} s"
        elif 2 / rate > timeout:
            yield "warning", f"{gap}, so losing one stops the robot at gains.timeout, {timeout:g} s"
    base_timeout = robot.model.command_timeout
    if base_timeout is not None and 1 / robot.control_rate >= base_timeout:
        yield "error", f"the base stops after {base_timeout:g} s unattended; raise control_rate"


def _set_up(robot: Robot, scenario: Scenario) -> Verdicts:
    world, fence, stock = scenario.world, scenario.fence, PRESETS[robot.model.preset]
    borders = (world.circles, world.walls, world.polygons, world.map, fence.keep_out, fence.mask)
    if isinstance(robot.mission, Patrol) and fence.keep_in is None and not any(borders):
        yield "warning", "a simulation has no border to patrol; add fence.keep_in or world.walls"
    grids = {"fence.mask": fence.mask, "world.map": world.map, "prior_map": scenario.prior_map}
    for key, grid in grids.items():
        if grid is not None and not grid.occupied.any():
            yield "warning", f"{key} has no occupied cell; check its negate and occupied_thresh"
    nominal = (robot.model.a, robot.model.b) == (stock.model.a, stock.model.b)
    if robot.output == "voltage" and stock.output != "voltage" and nominal:
        yield (
            "warning",
            f"a stock {robot.model.preset} takes no voltages, and its preset's a and b are "
            "nominal; measure them with `stsafe identify`",
        )


def _sensors(robot: Robot) -> Verdicts:
    for sensor in robot.sensors:
        name = f"the sensor on `{sensor.topic}`"
        if sensor.mount is None:
            yield "warning", f"{name} has no `mount`: it needs TF, and cannot be simulated"
        if sensor.rate and sensor.timeout and 1 / sensor.rate >= sensor.timeout:
            yield "error", f"{name} is silent for longer than its timeout; raise its rate or that"


def _angles(robot: Robot, scenario: Scenario) -> Verdicts:
    for settings in (robot, replace(scenario, robots=())):
        yield from (("warning", text) for text in suspect_angles(settings))
