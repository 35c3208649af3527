"""Drive the MuJoCo Burger by voltages, after identifying it, and by cmd_vel with the stock preset.

python -m benchmarks.mujoco_plant [CASE ...] [--output voltage|cmd_vel] [--lockstep] [--instant]
"""

import argparse
import signal
import sys
from functools import partial

import yaml

from benchmarks.mujoco_plant import live, lockstep
from benchmarks.mujoco_plant.cases import CASES, LONG, judge, with_model

OUTPUTS = "voltage", "cmd_vel"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"any of: {', '.join(CASES)}")
    add("--output", choices=OUTPUTS, help="only this one")
    add("--lockstep", action="store_true", help="without ROS, and faster than real time")
    add("--instant", action="store_true", help="instant scans and true wheel sizes")
    add("--seed", type=int, default=0, help="of the noise and the wheels' errors")
    add("--domain", type=int, default=58, help="an unused ROS_DOMAIN_ID, on localhost")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    identified, run = lockstep.identified, lockstep.run
    if not args.lockstep:
        identified, run = (partial(job, domain=args.domain) for job in (live.identified, live.run))
    all_hold = True
    for output in [args.output] if args.output else OUTPUTS:
        if output == "voltage":
            print(block := identified(), flush=True)
        for name in args.cases or [each for each in CASES if args.lockstep or each not in LONG]:
            case = CASES[name]()
            if output == "voltage":
                case = with_model(case, yaml.safe_load(block)["model"])
            figures, holds = judge(run(case, real=not args.instant, seed=args.seed), case)
            cells = [f"{key} {value:.3g}" for key, value in figures.items()]
            print(
                f"{output:8}{name:18}", *cells, "holds" if holds else "MISSED", sep="  ", flush=True
            )
            all_hold &= holds
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
