"""Each effect of real sensing, against its definition."""

import math

import numpy as np
import pytest

from stsafe_ros.geometry import Pose
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.signals import Command, Mode, Reason, Status
from stsafe_ros.sim.runner import simulate_in_memory
from stsafe_ros.sim.simulation import Simulation

ROOM = {"polygons": [[[-3, -2], [3, -2], [3, 2], [-3, 2]]]}
ONLY_SWEEP = {"sweep": True, "noise": 0}


def scenario_of(world=ROOM, seed=0, others=(), duration=60, **robot):
    robots = [{"mission": "teleop", "output": "twist", **robot}, *others]
    return parse_scenario({"seed": seed, "duration": duration, "world": world, "robots": robots})


def ranges_of(world=ROOM, **lidar):
    return Simulation(scenario_of(world, lidar={"noise": 0, **lidar})).scan(0).ranges


def brute_range(eye, discs, outlines):
    hits = [math.inf]
    for center, radius in discs:
        seen = eye.to_child(center)
        if abs(seen.imag) <= radius and seen.real > 0:
            hits.append(seen.real - math.sqrt(radius**2 - seen.imag**2))
    for outline in map(eye.to_child, outlines):
        for a, b in zip(outline, np.roll(outline, 1), strict=True):
            if a.imag * b.imag <= 0:
                hits.append(a.real + (b.real - a.real) * a.imag / (a.imag - b.imag))
    return min(hit for hit in hits if hit > 0)


@pytest.mark.parametrize("seed", range(12))
def test_each_beam_is_cast_from_where_everything_is_at_its_moment(seed):
    rng = np.random.default_rng(seed)
    order, stamped = ("first_to_last", "last_to_first")[seed % 2], ("start", "end")[seed // 2 % 2]
    lidar = ONLY_SWEEP | {"beam_order": order, "stamped_at": stamped, "range_max": 9}
    lidar |= {"beams": 150, "mount": [-0.05, 0.02, rng.uniform(-3, 3)]}
    lidar |= {"field_of_view": 4.5} if seed % 3 == 0 else {}
    places = rng.uniform(1.1, 1.8, 12) * np.exp(1j * rng.uniform(0, math.tau, 12))
    world = {
        "polygons": [*ROOM["polygons"], places[0] + np.array([0, 0.3, 0.3j])],
        "circles": [[p.real, p.imag, 0.08] for p in places[1:]],
        "movers": [{"radius": 0.2, "speed": 1.4, "path": [[-0.9, -1], [-0.9, 3]]}],
    }
    other = {"mission": "teleop", "output": "twist", "start": [0.3, -0.8, 0]}
    scenario = scenario_of(world, others=[other], lidar=lidar, start=[0, 0, rng.uniform(-3, 3)])
    speeds = (rng.uniform(-0.4, 0.4), rng.uniform(-2.5, 2.5)), (0.3, 0.0)

    def driven():
        simulation = Simulation(scenario)
        for plant, command in zip(simulation.plants, speeds, strict=True):
            plant.set_velocity(*command)
        return simulation

    simulation = driven()
    simulation.advance(0.9)
    scan = simulation.scan(0)
    assert scan.scan_time == pytest.approx(0.2)
    assert scan.time_increment == pytest.approx(0.2 * scan.angle_increment / math.tau)
    first = scan.stamp - (stamped == "end") * 149 * scan.time_increment
    assert first + 149 * scan.time_increment == pytest.approx(0.9)

    simulation, truth = driven(), np.empty(150)
    for count, beam in enumerate(range(150)[:: 1 if order == "first_to_last" else -1]):
        simulation.advance(first + count * scan.time_increment)
        own, neighbour = simulation.plants
        eye = Pose(own.position.real, own.position.imag, own.theta)
        eye = eye.compose(scenario.robots[0].lidar.mount)
        eye = eye.compose(Pose(0, 0, scan.angle_min + beam * scan.angle_increment))
        discs = [(place, 0.08) for place in places[1:]]
        discs += [(complex(-0.9, 1.4 * simulation.time - 1), 0.2), (neighbour.position, 0.17)]
        truth[beam] = brute_range(eye, discs, scenario.world.polygons)
    np.testing.assert_allclose(scan.ranges, truth, atol=2e-3)


def test_a_sweep_of_nothing_has_no_return_and_an_instant_scan_has_no_timing():
    assert np.isinf(ranges_of({}, sweep=True)).all()
    scan = Simulation(scenario_of(model="turtlebot4")).scan(0)
    assert scan.time_increment == scan.scan_time == 0


def test_the_simulated_lidar_can_differ_from_what_the_stack_is_told():
    lidar = ONLY_SWEEP | {"stamped_at": "end", "true_stamped_at": "start"}
    assert Simulation(scenario_of(lidar=lidar)).scan(0).stamp == pytest.approx(-0.2, abs=1e-3)
    post = {"circles": [[1, 0, 0.1]]}
    assert ranges_of(post).argmin() == 180
    assert ranges_of(post, true_mount=[0, 0, math.pi]).argmin() == 0


@pytest.mark.parametrize(("distance", "deviation"), [(0.3, 0.005), (1, 0.01), (3, 0.03)])
def test_noise_is_a_hundredth_of_the_range_and_at_least_5_mm(distance, deviation):
    wall, narrow = {"walls": [[distance, -1, distance, 1]]}, {"field_of_view": 0.01, "beams": 4000}
    ranges = ranges_of(wall, noise=0.01, noise_grows=True, **narrow)
    assert ranges.std() == pytest.approx(deviation, rel=0.05)


@pytest.mark.parametrize(("step", "share"), [(0.1, 0), (0.8, 0.3), (1.7, 0)])
def test_at_some_edges_the_farther_beam_lands_between_the_surfaces(step, share):
    def ring(radius, angles):
        ends = radius * np.exp(1j * (angles[:, None] + np.array([-0.0025, 0.0025])))
        return ends.view(float).tolist()

    angles = -math.pi + math.tau / 1000 * np.arange(1000)
    world = {"walls": ring(1, angles[::4]) + ring(1 + step, np.delete(angles, np.s_[::4]))}
    clean, mixed = (ranges_of(world, beams=1000, edge_points=p) for p in (0, 0.3))
    moved = mixed != clean
    assert moved.sum() / 500 == pytest.approx(share, abs=0.06)
    assert ((mixed[moved] > 0.999) & (mixed[moved] < clean[moved])).all()


def test_sunlight_puts_an_island_of_two_beams_at_a_new_bearing_in_each_scan():
    simulation = Simulation(scenario_of({}, lidar={"noise": 0, "sunlight": 1}))
    scans = [simulation.scan(0).ranges for _ in range(20)]
    islands = np.array([np.flatnonzero(np.isfinite(ranges)) for ranges in scans])
    assert (np.diff(islands) == 1).all()
    assert len(set(islands[:, 0])) > 15
    assert all(0.2 <= ranges.min() <= 0.8 for ranges in scans)


def drift(seed, v, omega, **odometry):
    """What odometry makes of the distance and the turn of 10 s, over the truth."""
    simulation = Simulation(scenario_of({}, seed, odometry=odometry))
    plant, readings = simulation.plants[0], []
    plant.set_velocity(v, omega)
    for time in np.linspace(0, 10, 101):
        simulation.advance(time)
        readings.append(simulation.odometry(0))
    _, x, y, theta, _, _ = np.array(readings).T
    believed = simulation.odometers[0].world_frame().to_parent(plant.position)
    assert believed == pytest.approx(complex(x[-1], y[-1]))
    return np.abs(np.diff(x + 1j * y)).sum() / plant.driven, np.unwrap(theta)[-1] / plant.turned


def test_wheels_of_the_wrong_size_make_the_odometry_drift_within_their_bounds():
    lengths = np.array([drift(seed, 0.3, 1e-3, wheel_error=0.01)[0] for seed in range(10)])
    turns = np.array([drift(seed, 0.1, 1.0, separation_error=0.015)[1] for seed in range(10)])
    assert 0.004 < np.abs(lengths - 1).max() <= 0.01
    assert 0.01 < np.abs(1 / turns - 1).max() <= 0.015


class Listener:
    status = Status.RUNNING

    def __init__(self):
        self.odometry, self.scans = [], []

    def on_odometry(self, odometry, now):
        self.odometry.append((now, odometry))

    def on_scan(self, scan, now):
        self.scans.append((now, scan))

    def step(self, now):
        return Command(0, 0, 0.05 * (now >= 15), 0, Mode.TRACKING, Reason.CLEAR)


@pytest.mark.parametrize(
    ("preset", "sweep_after_stamp"), [("turtlebot3_burger", 0), ("kobuki", 1079 / 1080 / 8)]
)
def test_real_sensing_is_late_noisy_and_slow_by_its_definition(preset, sweep_after_stamp):
    pilot, scenario = Listener(), scenario_of(model=preset, sensing="real", duration=16)
    _, [trace] = simulate_in_memory(scenario, make_pilot=lambda *_: pilot)
    lateness = [now - each.stamp for now, each in pilot.odometry]
    assert (min(lateness), max(lateness)) == pytest.approx((0, 0.03), abs=1e-3)
    assert (np.diff([each.stamp for _, each in pilot.odometry]) > 0).all()
    lateness = [now - each.stamp - sweep_after_stamp for now, each in pilot.scans]
    assert (min(lateness), max(lateness)) == pytest.approx((0.02, 0.05), abs=2e-3)
    assert pilot.scans[0][1].stamp >= 0
    twists = [(each.v, each.omega) for now, each in pilot.odometry if now < 15]
    assert np.std(twists, axis=0) == pytest.approx((0.004, 0.03), rel=0.12)
    lost = np.mean([~np.isfinite(each.ranges) for _, each in pilot.scans])
    assert lost == pytest.approx(0.05, rel=0.1)
    speeds = np.interp([15.08, 15.24], trace.t, trace.v)
    assert speeds == pytest.approx([0, 0.05 * (1 - 1 / math.e)], abs=1e-4)


@pytest.mark.parametrize(("frame", "least", "most"), [("map", 0, 0.03), ("odom", 0.1, 1)])
def test_on_a_map_a_perfect_localiser_takes_out_the_drift(frame, least, most):
    mission = {"type": "waypoints", "points": [[0, 2]], "speed": 0.5}
    robot = {"mission": mission, "odometry": {"separation_error": 0.1}}
    _, [trace] = simulate_in_memory(parse_scenario({"frame": frame, "seed": 1, "robots": [robot]}))
    assert least <= math.hypot(trace.x[-1], trace.y[-1] - 2) <= most


def test_a_key_overrides_real_sensing_and_a_dump_keeps_both():
    scenario = scenario_of(sensing="real", lidar={"sweep": False}, plant={"lag_scale": 1})
    [robot] = load_text(dump_scenario(scenario)).robots
    assert robot == scenario.robots[0]
    assert (robot.lidar.sweep, robot.lidar.dropout) == (False, 0.05)
    assert (robot.plant.lag_scale, robot.plant.delay_scale) == (1, 1.6)


def test_only_a_real_base_puts_a_shipped_scenario_on_real_sensing():
    def sweeps(robot):
        return [each.lidar.sweep for each in load_scenario("robot_passing", robot=robot).robots]

    assert sweeps(None) == sweeps("paper") == [False, False]
    assert sweeps("turtlebot4") == [True, True]


def test_a_walker_is_two_swinging_legs_to_a_lidar_and_a_disc_to_touch():
    walker = {"radius": 0.2, "speed": 1.4, "path": [[1, -2], [1, 9]], "legs": True}
    scenario = scenario_of({"movers": [walker]}, duration=3)
    movers = Simulation(scenario).movers
    times = np.linspace(0.1, 3, 60)
    legs = np.array([movers.seen(t, t).centers for t in times]) - movers.positions(times[:, None])
    np.testing.assert_allclose(legs.real, [[-0.09, 0.09]] * 60, atol=1e-9)
    np.testing.assert_allclose(legs.sum(axis=1), 0, atol=1e-9)
    assert np.abs(legs.imag).max() == pytest.approx(0.3, abs=0.005)
    assert movers.seen(1, 1).radii.tolist() == [0.055, 0.055]
    _, [trace] = simulate_in_memory(scenario, make_pilot=lambda *_: Listener())
    assert trace.obstacle_distance.min() == pytest.approx(0.8, abs=1e-3)


def test_a_mover_can_wait_and_then_leave_for_good():
    mover = {"radius": 0.2, "speed": 1, "path": [[1, 0], [1, 3]], "wait": 40, "once": True}
    movers = Simulation(scenario_of({"movers": [mover | {"legs": True}]})).movers
    places = movers.positions(np.array([[0], [40], [41], [50]])).ravel()
    np.testing.assert_allclose(places, [1, 1, 1 + 1j, 1 + 3j])
    assert movers.seen(5, 5.2).centers == pytest.approx([0.91, 1.09])


@pytest.mark.parametrize(("forward", "least", "most"), [(0, 0, 1e-3), (5, 0.15, 0.19)])
def test_a_create_3_reverses_only_over_ground_that_it_has_just_driven(forward, least, most):
    simulation = Simulation(scenario_of({}, model="turtlebot4"))
    plant, farthest = simulation.plants[0], 0.0
    for time in np.arange(0, forward + 5, 0.02):
        simulation.advance(time)
        plant.set_velocity(0.2 if time < forward else -0.16, 0.0)
        farthest = max(farthest, plant.position.real)
    assert least <= farthest - plant.position.real <= most
    plant.set_velocity(-0.1, 1.0)
    simulation.advance(simulation.time + 0.5)
    assert abs(plant.v) < 1e-3
    assert plant.omega > 0.9
