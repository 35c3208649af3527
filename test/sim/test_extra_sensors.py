"""Things with heights, and the sensors that find them."""

import math

import numpy as np
import pytest

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Mode, Reason
from stsafe_ros.sim.simulation import Simulation
from stsafe_ros.sim.trace import MemorySink
from stsafe_ros.sim.tracer import Tracer

SQUARE = [[1, -0.3], [1.4, -0.3], [1.4, 0.3], [1, 0.3]]
BOX = {"blocks": [{"outline": SQUARE, "top": 0.1}]}
BUMPER = {"type": "range", "role": "bumper", "mount": [0.17, 0, 0.03, 0, 0, 0]}


def simulation_of(world, *sensors, **robot):
    sensors = [{"topic": f"s{i}", "noise": 0, **each} for i, each in enumerate(sensors)]
    robot = {"mission": "teleop", "output": "twist", "sensors": sensors, **robot}
    scenario = parse_scenario({"world": world, "robots": [robot]})
    return Simulation(load_text(dump_scenario(scenario)))


def readings(simulation):
    return [stream.measure(0)[1] for stream in simulation.sensor_streams(0).values()]


def true_distance(simulation):
    sink = MemorySink()
    tracer = Tracer(simulation, sink)
    tracer.record(0, None, Mode.TRACKING, Reason.CLEAR)
    tracer.flush()
    return sink["robot"].obstacle_distance[0]


@pytest.mark.parametrize(
    ("bottom", "top", "seen", "touched"),
    [(0, 0.1, False, True), (0, 0.3, True, True), (0.3, 0.35, False, True), (0.7, 1, False, False)],
)
def test_a_block_is_seen_in_the_lidars_plane_and_touched_at_the_robots_heights(
    bottom, top, seen, touched
):
    simulation = simulation_of({"blocks": [{"outline": SQUARE, "bottom": bottom, "top": top}]})
    assert np.isfinite(simulation.scan(0).ranges).any() == seen
    assert true_distance(simulation) == (1 if touched else math.inf)


@pytest.mark.parametrize("seed", range(6))
def test_every_pixel_lies_on_the_first_surface_along_its_ray(seed):
    rng = np.random.default_rng(seed)
    mount = [0.1, 0.02, 0.3, *rng.uniform([-0.3, 0, -0.3], [0.3, 0.4, 0.3])]
    camera = {"type": "cloud", "mount": mount, "optical": seed % 2, "beams": 40}
    shelf = {"outline": SQUARE, "bottom": 0.45, "top": 0.5}
    world = {"blocks": [*BOX["blocks"], shelf], "walls": [[2.5, -9, 2.5, 9]]}
    start = Pose(*rng.uniform(-0.2, 0.2, 3))
    simulation = simulation_of(world, camera, start=list(start))
    [cloud] = readings(simulation)
    assert (cloud.height, cloud.width) == (30, 40)
    points = np.frombuffer(cloud.data, "<f4").reshape(-1, 3)
    points = points[np.isfinite(points[:, 0])]
    transform = simulation.scenario.robots[0].sensors[0].transform

    def depths(share):
        """How deep each point is in each solid, at that share of its way from the camera."""
        x, y, z = transform[:3, :3] @ (share * points.T) + transform[:3, 3:]
        place = start.to_parent(x + 1j * y)
        inside = np.minimum(0.2 - np.abs(place.real - 1.2), 0.3 - np.abs(place.imag))
        box, shelf = (np.minimum(inside, d) for d in (0.1 - z, 0.025 - np.abs(z - 0.475)))
        return np.array([-z, place.real - 2.5, box, shelf])

    assert len(points) > 700
    assert np.abs(depths(1).max(axis=0)).max() < 1e-4
    assert set(depths(1).argmax(axis=0)) == {0, 1, 2, 3}
    assert all(depths(share).max() < 0 for share in np.linspace(0, 0.999, 50))


def test_a_low_lidar_and_a_ranger_find_the_box_and_not_the_floor():
    low = {"mount": [0.1, 0, 0.05, 0, 0, 0]}
    scan, ahead = readings(simulation_of(BOX, low | {"type": "scan"}, low | {"type": "range"}))
    assert scan.ranges[180] == ahead.range == pytest.approx(0.9)
    assert np.isfinite(scan.ranges).sum() == 37
    assert readings(simulation_of({}, low | {"type": "range"}))[0].range == math.inf


@pytest.mark.parametrize("output", ["twist", "voltage"])
def test_a_bumper_closes_on_a_touch_and_the_body_stops_there(output):
    rear = BUMPER | {"mount": [-0.17, 0, 0.03, 0, 0, 3.14]}
    simulation = simulation_of(BOX, BUMPER, BUMPER | {"type": "cloud"}, rear, output=output)
    plant = simulation.plants[0]

    def drive(speed, seconds):
        plant.set_velocity(speed, 0) if output == "twist" else plant.set_voltages(speed, speed)
        for _ in range(50 * seconds):
            simulation.advance(simulation.time + 0.02)
        front, cloud, back = readings(simulation)
        return front.range, cloud.width, back.range

    assert drive(0.2, 4) == (math.inf, 0, math.inf)
    assert drive(0.2, 3) == (-math.inf, 1, math.inf)
    assert 0.16 <= true_distance(simulation) < 0.17
    assert (plant.v, plant.driven) == pytest.approx((0, plant.position.real), abs=0.02)
    assert drive(-0.2, 1) == (math.inf, 0, math.inf)


@pytest.mark.parametrize(("x", "over"), [(0.8, False), (0.9, True)])
def test_a_drop_is_found_by_cliff_sensors_and_is_contact_once_the_centre_is_over_it(x, over):
    level = {"type": "range", "role": "cliff", "mount": [0.15, 0, 0.02, 0, 0, 0]}
    down = level | {"mount": [0.15, 0, 0.02, 0, 1.57, 0]}
    ranger = down | {"role": "obstacles", "field_of_view": 0.1, "range_min": 0.01}
    simulation = simulation_of({"drops": [SQUARE]}, level, down, ranger, start=[x, 0, 0])
    detects_drop, detects_floor, depth = (each.range for each in readings(simulation))
    assert (detects_drop < 0, detects_floor < 0, depth > 0.5) == (over, not over, over)
    assert true_distance(simulation) == pytest.approx(1 - x + 0.17)


@pytest.mark.parametrize(
    ("sensors", "said"),
    [
        ([{"type": "cloud"}], "`s0` needs a `mount` to be simulated"),
        ([BUMPER | {"topic": "/scan"}], "already that of model.scan_topic"),
        ([BUMPER, BUMPER | {"topic": "s0"}], r"already that of sensors\[0\]"),
        ([BUMPER | {"topic": "my bumper"}], "must be a ROS topic"),
        ([BUMPER | {"type": "scan"}], "not scan"),
        ([BUMPER | {"mount": [0, 0, 0]}], "a list of 6 numbers"),
    ],
)
def test_refusals(sensors, said):
    with pytest.raises(InputError, match=said):
        readings(simulation_of({}, *sensors))
