"""What is measured in each case of the benchmarks. Every distance is the simulator's truth."""

import math

import numpy as np

from benchmarks import flats, rooms, walkers, worlds
from benchmarks.drivers import RandomDriver, WallSeeker, unsupervised
from benchmarks.peers.referee import variation
from benchmarks.strollers import Strollers
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.signals import Reason
from stsafe_ros.sim.movers import Movers
from stsafe_ros.sim.runner import simulate_in_memory


def in_a_room(mapping):
    """Walls 0.7 m outside a fence in an empty field, where nothing would show the drift."""
    if "world" in mapping or "fence" not in mapping:
        return mapping
    outline = np.array(mapping["fence"]["keep_in"]) @ [1, 1j]
    low, high = (complex(end(outline.real), end(outline.imag)) for end in (min, max))
    room = flats.rectangle(low - (0.7 + 0.7j), high + (0.7 + 0.7j))
    return mapping | {"world": {"polygons": [worlds.pairs(room)]}}


def run(mapping, profile, hook=None):
    """A `profile` that ends in `+real` puts the world on real sensing."""
    profile, _, sensing = profile.partition("+")
    if sensing:
        mapping = worlds.on_sensing(in_a_room(mapping))
    scenario = parse_scenario(mapping, profile=profile)
    return scenario, *simulate_in_memory(scenario, hook=hook)


def error(trace):
    return np.hypot(trace.x - trace.x_ref, trace.y - trace.y_ref)


def least_share(trace):
    return float(np.nanmin(trace.distance / trace.safe_distance))


def switches(trace):
    """The rows at which safety control begins, and those at which it ends."""
    steps = np.diff(np.isin(trace.mode, ("avoiding", "rejoining")).astype(int))
    return np.flatnonzero(steps > 0) + 1, np.flatnonzero(steps < 0) + 1


def clearance(scenario, traces):
    """The least room between any robot's body and anything solid; negative is contact."""
    return min(
        float(trace.obstacle_distance.min()) - robot.model.radius
        for robot, trace in zip(scenario.robots, traces, strict=True)
    )


def posts(profile, speed, lidar, seed):
    _, _, [trace] = run(worlds.two_posts(speed, lidar) | {"seed": seed}, profile)
    entries, exits = switches(trace)
    return {"share": least_share(trace), "entries": len(entries), "exits": len(exits)}


def rejoining(profile, lidar, seed):
    mapping = worlds.two_posts(0.1 * math.pi, lidar) | {"seed": seed}
    _, _, [trace] = run(mapping, profile)
    last_off = trace.t[error(trace) > 0.01][-1]
    return {"seconds": last_off - trace.t[switches(trace)[1][-1]]}


def tracking(profile, a_scale, b_scale, seed):
    plant = {"a_scale": a_scale, "b_scale": b_scale, "disturbance": 0.1}
    _, _, [trace] = run(worlds.free_circle(lidar="ideal", plant=plant) | {"seed": seed}, profile)
    return {"rms_mm": 1e3 * math.sqrt(np.mean(error(trace)[trace.t >= 10] ** 2))}


def chatter(profile, disturbance):
    def variation(profile):
        mapping = worlds.free_circle(control_rate=20, plant={"disturbance": disturbance})
        _, _, [trace] = run(mapping, profile)
        steady = trace.t >= 20
        return sum(np.abs(np.diff(u[steady])).sum() for u in (trace.u_left, trace.u_right)) / 40

    own = variation(profile)
    return {"volts_per_second": own, "share_of_paper": own / variation("paper")}


def patrol(profile, border, real, direction, seed):
    _, _, [trace] = run(worlds.patrol(border, real, direction) | {"seed": seed}, profile)
    settled = trace.t >= 3
    swept = np.unwrap(np.arctan2(trace.y + 0.8, trace.x + 0.8))
    return {
        "least": trace.distance.min(),
        "above_0.45": np.mean(trace.distance >= 0.45),
        "mean": trace.distance[settled].mean(),
        "speed_share": trace.v[settled].mean() / 0.5,
        "laps": (swept[-1] - swept[0]) / math.tau * (1 if direction == "ccw" else -1),
    }


def geofence(profile, border, speed, direction):
    _, _, [trace] = run(worlds.geofence(border, speed, direction), profile)
    return {"least": trace.distance.min(), "final_error": error(trace)[-1]}


def head_on(profile, lidar, seed, has_walls=False):
    room = {"polygons": [worlds.pairs(flats.rectangle(-2.5 - 2.5j, 2.5 + 2.5j))] * has_walls}
    _, _, (one, other) = run(worlds.head_on(lidar) | {"seed": seed, "world": room}, profile)
    return {
        "apart": np.hypot(one.x - other.x, one.y - other.y).min(),
        "final_error": max(error(one)[-1], error(other)[-1]),
    }


def journey(mapping, profile):
    scenario, outcome, traces = run(mapping, profile)
    return {
        "arrived": not outcome.incomplete,
        "clearance": clearance(scenario, traces),
        "share": min(map(least_share, traces)),
        "seconds": outcome.duration,
        "mean_speed": np.mean([np.abs(trace.v).mean() for trace in traces]),
    }


def swap(profile, seed):
    return journey(worlds.swap(seed), profile)


def crossing(profile, seed):
    return journey(worlds.crossing(seed), profile)


def crowd(profile, seed):
    return journey(worlds.crowd(seed), profile)


def contacts(scenario, trace, movers=None):
    """Whether a mover touched the robot, and the robot's own speed towards it at that moment."""
    touching = trace.obstacle_distance < scenario.robots[0].model.radius
    radii = np.array([mover.radius for mover in scenario.world.movers])
    movers, towards = movers or Movers(scenario.world.movers), [0.0]
    for row in np.flatnonzero(touching[1:] & ~touching[:-1]) + 1:
        offsets = np.array(movers.positions(trace.t[row])) - complex(trace.x[row], trace.y[row])
        offset = offsets[np.nanargmin(np.abs(offsets) - radii)]
        towards.append(trace.v[row] * math.cos(np.angle(offset) - trace.theta[row]))
    return {"speed_towards": max(towards), "touched": len(towards) > 1}


def fast_crossing(profile, seed):
    scenario, _, [trace] = run(worlds.crossing(seed, fast=True), profile)
    return contacts(scenario, trace)


def trap(profile, name, seed):
    return journey(worlds.trap(name, seed), profile)


def barn(profile, world, planned):
    return journey(worlds.barn(world, planned), profile)


def guard_alone(profile, seed):
    """The teleop drivers on every preset, under a supervisor that calls every way clear."""
    model = {"preset": list(PRESETS)[seed % len(PRESETS)], "delay": 0.1 * (seed % 3 == 0)}
    output = "voltage" if seed % 4 < 2 else "twist"
    scenario = parse_scenario(worlds.cluttered_room(seed, model=model, output=output))
    driver = (WallSeeker if seed % 2 else RandomDriver)(seed)
    _, traces = simulate_in_memory(scenario, make_pilot=unsupervised, hook=driver)
    return {"clearance": clearance(scenario, traces), "share": least_share(traces[0])}


def on_map(profile, name, seed):
    return journey(worlds.on_map(name, seed), profile)


def teleop(profile, seed):
    driver = (WallSeeker if seed % 2 else RandomDriver)(seed)
    mapping = worlds.cluttered_room(seed, output="twist" if seed % 4 < 2 else "voltage")
    scenario, _, [trace] = run(mapping, profile, driver)
    return {
        "clearance": clearance(scenario, [trace]),
        "least": trace.distance.min(),
        "metres": np.abs(trace.v).mean() * trace.t[-1],
    }


def flat(profile, preset, seed):
    """Way and time are over the shortest way's, driven at the mission's speed."""
    mapping = flats.flat(seed, preset)
    scenario, outcome, [trace] = run(mapping, profile)
    mission, shortest = scenario.robots[0].mission, flats.shortest_way(seed, preset)
    places = trace.x + 1j * trace.y
    return {
        "arrived": not outcome.incomplete,
        "clearance": clearance(scenario, [trace]),
        "within_0.10": abs(places[-1] - mission.points[-1]) <= 0.1,
        "way": np.abs(np.diff(places)).sum() / shortest,
        "time": outcome.duration * mission.speed / shortest,
    }


def errand(profile, world, seed):
    return journey(getattr(rooms, world)(seed), profile)


def ring(profile, sensing, seed, has_walls=False):
    """A robot fails to arrive if drift has put another's goal on its own."""
    mapping = worlds.on_sensing(rooms.ring(seed, has_walls=has_walls), sensing)
    scenario, outcome, traces = run(mapping, profile)
    return {
        "arrived": not outcome.incomplete,
        "robots_arrived": sum(trace.reason[-1] == Reason.ARRIVED for trace in traces),
        "clearance": clearance(scenario, traces),
        "seconds": outcome.duration,
    }


def fence_patrol(profile, preset, seed):
    _, _, [trace] = run(rooms.fence_patrol(seed, preset), profile)
    return {"share": least_share(trace), "mean_speed": trace.v.mean()}


def room_patrol(profile, seed):
    scenario, _, [trace] = run(rooms.room_patrol(seed), profile)
    late = trace.t > 20
    return {
        "clearance": clearance(scenario, [trace]),
        "span": min(np.ptp(trace.x[late]) / 6, np.ptp(trace.y[late]) / 5),
    }


def corridor(profile, seed):
    both, alone = (journey(rooms.corridor(seed, robots=count), profile) for count in (2, 1))
    return both | {"time": both["seconds"] / alone["seconds"]}


def sunlight(profile, seed):
    sunlit, usual = (journey(rooms.sunlit(seed, islands=count), profile) for count in (1, 0))
    return sunlit | {"time": sunlit["seconds"] / usual["seconds"]}


def doorway(profile, seed):
    """Someone stands in the only doorway for 40 s."""
    scenario, outcome, [trace] = run(rooms.blocked_doorway(seed), profile)
    return {
        "arrived": not outcome.incomplete,
        "clearance": clearance(scenario, [trace]),
        "from_door_at_40": np.hypot(trace.x, trace.y)[trace.t.searchsorted(40)],
        "seconds": outcome.duration,
    }


def goal_by_wall(profile, seed):
    _, outcome, [trace] = run(rooms.goal_by_wall(seed), profile)
    return {"arrived": not outcome.incomplete, "from_wall": trace.distance[-1]}


def among_people(profile, mapping, crowd=None):
    """People who never give way, crossed by this stack and by a blind driver."""
    scenario = parse_scenario(mapping, profile=profile)
    outcome, [trace] = simulate_in_memory(scenario, movers=crowd)
    blind = simulate_in_memory(scenario, make_pilot=walkers.BlindPilot, movers=crowd)[1]
    figures = contacts(scenario, trace, crowd)
    return figures | {
        "driving_towards": figures["speed_towards"] > 0.005,
        "blind_touched": clearance(scenario, blind) < 0,
        "arrived": not outcome.incomplete,
        "seconds": outcome.duration,
    }


def stream(profile, seed):
    return among_people(profile, walkers.stream(seed))


def square(profile, seed):
    crowd = Strollers(seed)
    return among_people(profile, crowd.scenario(), crowd)


def social_stream(profile, seed):
    from benchmarks.social_walkers import SocialWalkers

    scenario = parse_scenario(walkers.stream(seed), profile=profile)
    crowd = SocialWalkers(scenario)
    outcome, traces = simulate_in_memory(scenario, movers=crowd, hook=crowd.notice)
    return {"arrived": not outcome.incomplete, "clearance": clearance(scenario, traces)}


def shipped(profile, name, seed):
    _, traces = simulate_in_memory(load_scenario(name, profile=profile, seed=seed))
    return {
        "volts_per_second": max(variation(trace, len(trace.t)) for trace in traces),
        "entries": max(len(switches(trace)[0]) for trace in traces),
    }
