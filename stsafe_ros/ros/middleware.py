"""The environment that the nodes' middleware is started in. This module imports no ROS at first.

`ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST` only stops a node from searching the network. The node
still answers a host that knows its address, and still calls the peers in a profile. So a simulation
gets a profile of its own, whose only network interface is the loopback.
"""

import shlex
from collections.abc import Mapping
from pathlib import Path

from stsafe_ros.ros.discovery import localhost_only

FAST_DDS = ("rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp")
CYCLONE = "rmw_cyclonedds_cpp"
PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
SERVERS = ("ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE", "FASTDDS_ENVIRONMENT_FILE")
PEERS = ("ROS_STATIC_PEERS", "ROS_LOCALHOST_ONLY")  # each makes ROS add to the profile
# Without multicast each process needs an index, and by default Cyclone DDS has only ten.
MORE_INDICES = "<Discovery><MaxAutoParticipantIndex>99</MaxAutoParticipantIndex></Discovery>"


def middleware(environment: Mapping[str, str]) -> str:
    if name := environment.get("RMW_IMPLEMENTATION"):
        return name
    from rclpy.utilities import get_rmw_implementation_identifier

    return str(get_rmw_implementation_identifier())


def with_room(environment: Mapping[str, str]) -> dict[str, str]:
    """The environment with room for every node's process. The user's own settings prevail."""
    uri = environment.get("CYCLONEDDS_URI", "")
    if middleware(environment) != CYCLONE or MORE_INDICES in uri or uri == _cyclone_profile():
        return dict(environment)
    return {**environment, "CYCLONEDDS_URI": f"{MORE_INDICES},{uri}"}


def confined(environment: Mapping[str, str]) -> dict[str, str]:
    """The environment that keeps a simulation on this machine, as far as the middleware allows."""
    name = middleware(environment)
    if name in FAST_DDS:
        profiles = PROFILE_VARIABLES[: 1 if environment.get("ROS_DISTRO", "") >= "kilted" else 2]
        own = {**dict.fromkeys(profiles, _profile("fastdds")), "SKIP_DEFAULT_XML_FILE": "1"}
    elif name == CYCLONE:
        own = {"CYCLONEDDS_URI": _cyclone_profile()}
    else:
        return {**environment, **localhost_only()}
    dropped = (*PROFILE_VARIABLES, *SERVERS, *PEERS)
    kept = {key: value for key, value in environment.items() if key not in dropped}
    return {**kept, **own, "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT"}


def confinement_notice(environment: Mapping[str, str]) -> str | None:
    """What a user with this environment needs to know about `confined`, if anything."""
    name = middleware(environment)
    if name not in (*FAST_DDS, CYCLONE):
        return (
            f"warning: a simulation on {name} cannot be kept on this machine, and a real robot "
            "that hears its commands will obey them. Give it a ROS_DOMAIN_ID of its own"
        )
    inside = confined(environment)
    changed = {key for key, value in environment.items() if value and inside.get(key) != value}
    if name in FAST_DDS and changed.isdisjoint((*SERVERS, *PROFILE_VARIABLES)):
        return None  # a terminal with the same settings sees the simulation
    steps = [f"unset {key}" for key in sorted(changed - inside.keys())]
    steps += [f"export {k}={shlex.quote(v)}" for k, v in inside.items() if environment.get(k) != v]
    if not steps:
        return None
    return f"note: the simulation stays on this machine. In another terminal: {'; '.join(steps)}"


def _cyclone_profile() -> str:
    return f"file://{_profile('cyclonedds')}"


def _profile(name: str) -> str:
    """A middleware passes over a missing file, which would leave it unconfined."""
    return str(Path(__file__).with_name(f"loopback_{name}.xml").resolve(strict=True))
