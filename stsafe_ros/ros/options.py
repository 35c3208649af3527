"""The nodes' own parameters and the launch arguments. This module needs no ROS."""

from dataclasses import dataclass

from stsafe_ros.declare import setting

STACK = ("controller", "supervisor", "trajectory_generator", "distance_sensor")


@dataclass(frozen=True)
class SourceOptions:
    """All but `player`."""

    scenario: str = setting("obstacle_avoidance", "A scenario file, or a shipped name.")
    profile: str = setting("", "`robust` or `paper`; empty keeps the scenario's.")
    robot: str = setting("", "A preset that replaces the scenario's model.")
    robot_name: str = setting("", "Which of several robots; by default the namespace says.")
    seed: int = setting(-1, "Of the simulated noise; −1 keeps the scenario's.", at_least=-1)


@dataclass(frozen=True)
class ControllerOptions:
    """`controller`."""

    require_watchdog: bool = setting(False, "Stand still until a watchdog has been heard.")
    require_base: bool = setting(True, "Stand still while no base takes the commands.")


@dataclass(frozen=True)
class WatchdogOptions:
    """`watchdog`."""

    watchdog_timeout: float = setting(
        0.3, "Silence on the command topic that ends in zero.", "s", at_least=0.05, at_most=5
    )
    parent_pid: int = setting(0, "End soon after this parent process does; 0 never.", at_least=0)


@dataclass(frozen=True)
class PlantOptions:
    """`plant`."""

    wait_for: str = setting("", "The world starts once these nodes, comma-separated, are up.")
    real_time_factor: float = setting(
        1.0, "With `use_sim_time`: simulated seconds a second.", at_least=0.01, at_most=20
    )


@dataclass(frozen=True)
class VisualiserOptions:
    """`visualiser`."""

    marker_rate: float = setting(5.0, "Drawings a second.", "Hz", at_least=0.1, at_most=50)
    marker_frame: str = setting("", "Draw in the scenario's frame, under this name; else in odom.")


@dataclass(frozen=True)
class ReportOptions:
    """`reporter`, `plant`, `composed`."""

    out: str = setting("", "Folder for the results. The run then ends as `stsafe sim` would.")
    duration: float = setting(0.0, "Of such a run; 0 keeps the scenario's.", "s", at_least=0)
    exit_with_result: bool = setting(True, "Exit with 1 after contact or a mission not completed.")


@dataclass(frozen=True)
class RecorderOptions:
    """`recorder`, `composed`."""

    bag: str = setting("", "The bag folder to create; `recorder` defaults to a dated name.")


@dataclass(frozen=True)
class SimOptions:
    """`composed`, `controller`, `watchdog`, `visualiser`."""

    sim: bool = setting(False, "The robot is simulated: command only `plant`, and draw its world.")


@dataclass(frozen=True)
class NetworkOptions:
    """`composed`."""

    network: bool = setting(False, "With `sim`: let other hosts hear the simulation.")


@dataclass(frozen=True)
class PlayerOptions:
    """`player`."""

    bag: str = setting("", "The recording: any form that `stsafe analyze` reads.")
    rate: float = setting(1.0, "Recorded seconds a second.", at_least=0.01, at_most=100)
    loop: bool = setting(False, "Start again at the end.")
    paused: bool = setting(False, "Hold the clock. It can be changed while playing.")
    scan: str = setting("", "The bag's LaserScan topic, where several fit.")
    odom: str = setting("", "The bag's Odometry topic, where several fit.")


@dataclass(frozen=True)
class LaunchArguments:
    """The case studies' launch files and `composed.launch.py`."""

    scenario: str = setting("obstacle_avoidance", "A scenario file, or a shipped name.")
    profile: str = setting("", "`robust` or `paper`; empty keeps the scenario's.")
    sim: bool = setting(True, "Simulate the robot. False drives what publishes `odom` and `scan`.")
    robot: str = setting("", "A preset that replaces the scenario's model.")
    robot_name: str = setting("", "With `sim:=false`: start only this one of several robots.")
    namespace: str = setting("", "Of every node. Several robots add their names to it.")
    use_sim_time: bool = setting(False, "Follow `/clock`, which the plant then publishes.")
    record: bool = setting(False, "Record a bag.")
    bag: str = setting("", "The bag folder to create; by default a dated name.")
    rviz: bool = setting(False, "Open RViz.")
    out: str = setting("", "Folder for the results. The launch then ends with the run.")
    duration: float = setting(0.0, "Of such a run; 0 keeps the scenario's.", "s", at_least=0)
    params_file: str = setting("", "ROS parameters; by default the package's `params.yaml`.")
    watchdog: bool = setting(True, "Start the watchdog. False if it runs on the robot instead.")
    network: bool = setting(False, "Let other hosts hear a simulation.")


@dataclass(frozen=True)
class WatchdogArguments:
    """`watchdog.launch.py`."""

    scenario: str = setting("obstacle_avoidance", "Gives the command's topic and type.")
    robot: str = setting("", "A preset that replaces the scenario's model.")
    robot_name: str = setting("", "Which of several robots.")
    namespace: str = setting("", "As given to the stack.")
    use_sim_time: bool = setting(False, "Stamp commands from `/clock`.")
    params_file: str = setting("", "As given to the stack.")


@dataclass(frozen=True)
class ReplayArguments(PlayerOptions):
    """`replay.launch.py`."""

    scenario: str = setting("", "A scenario; by default the settings in the bag.")
    profile: str = setting("", "`robust` or `paper`; empty keeps the scenario's.")
    robot: str = setting("", "A preset that replaces the scenario's model.")
    rviz: bool = setting(False, "Open RViz.")
    params_file: str = setting("", "ROS parameters; by default the package's `params.yaml`.")
    network: bool = setting(False, "Let other hosts hear the replay.")
