"""Fit a shipped scenario, which is written for the paper's robot, to another."""

import math
from dataclasses import replace
from itertools import pairwise

from stsafe_ros.scenario.schema import Circle, Robot, Scenario, Teleop

SPEED_SHARE = 0.75  # of the top speed; the rest is for turning and catching up
BODY_ROOM = 0.08  # m, as the paper's closest pass leaves
SIGHT_ROOM = 0.05  # m
WALL_ROOM = 1.25  # m, enough to pass a post or another robot on the outside


def blind_radius(robot: Robot) -> float:
    """How far from the robot's centre a surface can be too near for the lidar."""
    lidar = robot.lidar
    return lidar.range_min + abs(lidar.mount.position) if lidar.range_min else 0.0


def fit_to_robots(scenario: Scenario) -> Scenario:
    """Slow the whole scene and widen safe distances as the robots need, and note each change."""
    notes = list(scenario.notes)
    pace = min(_pace(robot) for robot in scenario.robots)
    robots = tuple(_widen(_slow(robot, pace, notes), notes) for robot in scenario.robots)
    movers = tuple(
        replace(mover, speed=mover.speed * pace, wait=mover.wait / pace)
        for mover in scenario.world.movers
    )
    duration = float(math.ceil(scenario.duration / pace))
    if pace < 1:
        slowed = ", and movers slowed alike" if movers else ""
        notes.append(f"Duration raised from {scenario.duration:g} to {duration:g} s{slowed}.")
    world = replace(scenario.world, movers=movers)
    if any(robot.sensing == "real" for robot in robots):
        notes.append("A simulation has real sensing: the lidar sweeps and the odometry drifts.")
        if not world.walls:
            world = replace(world, walls=_room(scenario))
            notes.append("It also has a room, by whose walls the robot corrects that drift.")
    return replace(scenario, robots=robots, world=world, duration=duration, notes=tuple(notes))


def _room(scenario: Scenario) -> tuple[tuple[float, float, float, float], ...]:
    """Four walls, well clear of the fence and of every circle that is driven."""
    places = [robot.start.position for robot in scenario.robots]
    if scenario.fence.keep_in is not None:
        places += scenario.fence.keep_in.tolist()
    for robot in scenario.robots:
        if isinstance(circle := robot.mission, Circle):
            places += [circle.center + circle.radius * way for way in (1 + 1j, -1 - 1j)]
    xs, ys = [place.real for place in places], [place.imag for place in places]
    left, bottom = min(xs) - WALL_ROOM, min(ys) - WALL_ROOM
    right, top = max(xs) + WALL_ROOM, max(ys) + WALL_ROOM
    corners = (left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)
    return tuple((*a, *b) for a, b in pairwise(corners))


def _pace(robot: Robot) -> float:
    if isinstance(robot.mission, Teleop):
        return 1.0
    return min(1.0, SPEED_SHARE * robot.model.top_speed / robot.mission.speed)


def _slow(robot: Robot, pace: float, notes: list[str]) -> Robot:
    if pace == 1 or isinstance(robot.mission, Teleop):
        return robot
    speed = round(robot.mission.speed * pace, 3)
    notes.append(
        f"{robot.name}: speed scaled from {robot.mission.speed:.3g} to {speed:g} m/s for "
        f"{robot.model.preset}, whose top speed is {robot.model.top_speed:.3g} m/s."
    )
    return replace(robot, mission=replace(robot.mission, speed=speed))


def _widen(robot: Robot, notes: list[str]) -> Robot:
    least = round(max(robot.model.radius + BODY_ROOM, blind_radius(robot) + SIGHT_ROOM), 3)

    def widened(distance: float) -> float:
        if distance < least:
            notes.append(
                f"{robot.name}: safe distance raised from {distance:g} to {least:g} m for the "
                f"body and lidar of {robot.model.preset}."
            )
        return max(distance, least)

    zones = tuple(
        replace(zone, safe_distance=widened(zone.safe_distance))
        for zone in robot.safe_distance_zones
    )
    return replace(robot, safe_distance=widened(robot.safe_distance), safe_distance_zones=zones)
