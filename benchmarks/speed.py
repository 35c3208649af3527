"""The cost of a control step in clutter, ours beside the peers'.

    python -m benchmarks.speed --out DIR [--only NAME ...]

The stack drives some BARN worlds and some flats at 50 Hz, with odometry at 20 Hz and 360-beam scans
at 5 Hz. Every pilot is then given those same messages, in turn, for several rounds. A step costs
all that the pilot does from the messages to the voltages; making a pilot, and compiling, do not
count. A replay repeats exactly, so each step's cost is its median over the rounds, which leaves out
other processes. A quiet step is one with no new scan and no decision.

The MPC solves at every fifth step. `cbfpy` runs on ElastiQP, the solver that it recommends for a
CPU, and `cbfpy_qpax` on its default one. The stack's harder cases have their own recordings.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks import flats, timing, worlds
from benchmarks.peers.roster import ENTRANTS, INSTALL_HINT, chosen, missing
from stsafe_ros.progress import Progress
from stsafe_ros.scenario.load import parse_scenario


def as_it_is(mapping):
    return mapping


def with_dense_scans(mapping):
    return mapping | {"robots": [mapping["robots"][0] | {"lidar": {"beams": 3600}}]}


def with_fine_fence(mapping):
    """A wavy oval of 1,000 vertices round the route, in sight all the way."""
    angles = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    oval = (2.0 * np.cos(angles) + 6.5j * np.sin(angles)) * (1 + 0.02 * np.sin(40 * angles))
    return mapping | {"fence": {"keep_in": worlds.pairs(oval + complex(-2.25, 8.0))}}


def on_a_real_turtlebot4(mapping):
    """Real sensing, with 1,080 beams at 8 Hz."""
    return flats.flat(mapping["seed"], "turtlebot4")


def field_flats(count):
    """Errands across flats for the paper's robot, which the peers can drive."""
    mappings = [flats.flat(seed) for seed in range(count)]
    kept = ("start", "safe_distance", "mission")
    return [each | {"robots": [{key: each["robots"][0][key] for key in kept}]} for each in mappings]


CASES = {  # the entrant, changes to its setting, and the change to the scene
    "stsafe": ("stsafe", {}, as_it_is),
    "cbfpy": ("cbfpy", {}, as_it_is),
    "osqp_cbf": ("osqp_cbf", {}, as_it_is),
    "casadi_mpc": ("casadi_mpc", {}, as_it_is),
    "cbfpy_qpax": ("cbfpy", {"backend": "qpax"}, as_it_is),
    "stsafe_3600_beams": ("stsafe", {}, with_dense_scans),
    "stsafe_1000_vertex_fence": ("stsafe", {}, with_fine_fence),
    "stsafe_turtlebot4": ("stsafe", {}, on_a_real_turtlebot4),
}
ONLY_IN = {"stsafe_1000_vertex_fence": "barn", "stsafe_turtlebot4": "flats"}
SCENES = {"barn": timing.clutter, "flats": field_flats}
STATISTICS = ("mean", "p99", "worst", "quiet")
RATIOS = {  # a statistic of ours, over one of the cheapest of some peers
    "mean over the MPC's": ("mean", ("casadi_mpc",), "mean"),
    "99th percentile over the MPC's": ("p99", ("casadi_mpc",), "p99"),
    "quiet step over the faster filter's mean": ("quiet", ("cbfpy", "osqp_cbf"), "mean"),
}


def measure(names, mappings, rounds):
    """For each case the cost of each step in µs, and whether that step was quiet."""
    costs, quiet = defaultdict(list), defaultdict(list)
    with Progress("speed", len(mappings) * rounds) as progress:
        for done, mapping in enumerate(mappings):
            scenarios = {CASES[name][2]: parse_scenario(CASES[name][2](mapping)) for name in names}
            tapes = {change: timing.record(scenario) for change, scenario in scenarios.items()}
            rows = defaultdict(list)
            for turn in range(rounds):
                for name in names:
                    entrant, more, change = CASES[name]
                    make_pilot = ENTRANTS[entrant].prepare(**chosen(entrant, "barn"), **more)
                    rows[name].append(timing.replay(scenarios[change], tapes[change], make_pilot))
                progress.update(done * rounds + turn + 1)
            for name in names:
                costs[name].extend(np.median(rows[name], axis=0))
                quiet[name].extend(step.is_quiet for step in tapes[CASES[name][2]])
    return {name: (np.array(costs[name]), np.array(quiet[name])) for name in names}


def summarise(steps):
    figures = {}
    for name, (costs, quiet) in steps.items():
        values = costs.mean(), np.quantile(costs, 0.99), costs.max(), costs[quiet].mean()
        figures[name] = {
            key: round(value, 1) for key, value in zip(STATISTICS, values, strict=True)
        }
    ratios = {
        title: round(figures["stsafe"][ours] / min(figures[peer][theirs] for peer in peers), 3)
        for title, (ours, peers, theirs) in RATIOS.items()
        if {"stsafe", *peers} <= set(figures)
    }
    return {"step_us": figures, "ratios": ratios}


def show(scene, figures):
    print(f"{scene + ', µs a step':26}", *(f"{key:>8}" for key in STATISTICS))
    for name, values in figures["step_us"].items():
        print(f"{name:26}", *(f"{value:8.0f}" for value in values.values()))
    for title, ratio in figures["ratios"].items():
        print(f"{title}: {ratio:.2f}")


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="folder for speed.json")
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--worlds", type=int, default=4)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args(arguments)
    if min(args.worlds, args.rounds) < 1:
        parser.error("--worlds and --rounds must be at least 1")
    if absent := missing({CASES[name][0] for name in args.only}):
        parser.error(f"no {', '.join(absent)}: {INSTALL_HINT}")
    figures = {}
    for scene, mappings in SCENES.items():
        names = [name for name in dict.fromkeys(args.only) if ONLY_IN.get(name, scene) == scene]
        figures[scene] = summarise(measure(names, mappings(args.worlds), args.rounds))
        show(scene, figures[scene])
    clutter = "BARN" if timing.has_barn() else "generated posts, for want of the BARN data"
    inputs = {"clutter": clutter, "worlds": args.worlds, "rounds": args.rounds}
    timing.write_figures(args.out / "speed.json", figures | {"inputs": inputs})


if __name__ == "__main__":
    main()
