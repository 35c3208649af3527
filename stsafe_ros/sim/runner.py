"""The lockstep simulation: deterministic, and as fast as the machine allows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from stsafe_ros.geometry import Pose
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.signals import Status
from stsafe_ros.sim.agent import Agent, Observer, Pilot
from stsafe_ros.sim.movers import Movers
from stsafe_ros.sim.simulation import Simulation
from stsafe_ros.sim.stream import SECOND, Post
from stsafe_ros.sim.trace import MemorySink, Sink, Trace
from stsafe_ros.sim.tracer import Tracer
from stsafe_ros.stack import Stack

REST_SPEED = 0.002  # m/s, of the faster wheel
LONGEST_SETTLING = 3.0  # s; a disturbed robot never comes wholly to rest


class Outcome(NamedTuple):
    duration: float
    statuses: dict[str, Status]
    incomplete: tuple[str, ...]  # the robots with a finite mission that did not arrive
    cut_short: bool  # by `until`


def make_stack(scenario: Scenario, robot: Robot) -> Stack:
    """A stack for the simulated world, where the map and odometry frames coincide."""
    stack = Stack(scenario, robot)
    if scenario.frame == "map":
        stack.set_map_frame(Pose())
    return stack


def simulate(
    scenario: Scenario,
    sink: Sink,
    *,
    make_pilot: Callable[[Scenario, Robot], Pilot] = make_stack,
    hook: Callable[[float, Agent], None] | None = None,
    observer: Observer | None = None,
    until: Callable[[float, Sequence[Agent]], bool] | None = None,
    movers: Movers | None = None,
) -> Outcome:
    """Run for the scenario's duration, or until every mission has ended and the robots rest.

    At each instant the plants advance, the sensors report, and then each robot whose control step
    is due has `hook(now, agent)` called and steps. After that a true `until(now, agents)` ends
    the run. `sink` gets every row, even if the run ends in an exception. `movers` replaces the
    scenario's own.
    """
    simulation = Simulation(scenario, movers)
    tracer, post = Tracer(simulation, sink), Post()
    agents = [
        Agent(simulation, index, make_pilot(scenario, robot), observer)
        for index, robot in enumerate(scenario.robots)
    ]
    clock, end = 0, round(scenario.duration * SECOND)
    last_busy, cut_short = 0.0, False
    # Arrivals with jitter are too many to advance every plant to. They wait for the next instant.
    punctual = not any(robot.lidar.jitter or robot.odometry.jitter for robot in scenario.robots)
    try:
        while clock <= end:
            now = clock / SECOND
            simulation.advance(now)
            clock, stepped = _run_instant(clock, agents, post, tracer, hook)
            if punctual:
                clock = post.next_arrival(clock)
            if not stepped:
                continue
            if not _all_finished(agents):
                last_busy = now
            elif now - last_busy >= LONGEST_SETTLING or all(map(_at_rest, agents)):
                break
            if until and until(now, agents):
                cut_short = True
                break
    finally:
        tracer.flush()
    statuses = {agent.robot.name: agent.pilot.status for agent in agents}
    incomplete = tuple(
        agent.robot.name
        for agent in agents
        if agent.pilot.status is not Status.ARRIVED and agent.has_finite_mission
    )
    return Outcome(simulation.time, statuses, incomplete, cut_short)


def simulate_in_memory(
    scenario: Scenario,
    *,
    make_pilot: Callable[[Scenario, Robot], Pilot] = make_stack,
    hook: Callable[[float, Agent], None] | None = None,
    until: Callable[[float, Sequence[Agent]], bool] | None = None,
    movers: Movers | None = None,
) -> tuple[Outcome, list[Trace]]:
    """`simulate`, for short runs: also returns each robot's whole trace."""
    sink = MemorySink()
    outcome = simulate(scenario, sink, make_pilot=make_pilot, hook=hook, until=until, movers=movers)
    return outcome, sink.traces()


def _run_instant(
    clock: int,
    agents: list[Agent],
    post: Post,
    tracer: Tracer,
    hook: Callable[[float, Agent], None] | None,
) -> tuple[int, bool]:
    """Do all that is due. Returns when the next thing is due, and whether any robot stepped."""
    following, stepped = clock + round(SECOND), False
    for agent in agents:
        if agent.sensing_due == clock:
            agent.sense(clock, post)
    post.deliver(clock)
    for agent in agents:
        if agent.control.due == clock:
            if hook:
                hook(clock / SECOND, agent)
            command = agent.step()
            tracer.record(agent.index, agent.reference(), command.mode, command.reason)
            stepped = True
        following = min(following, agent.sensing_due, agent.control.due)
    return following, stepped


def _all_finished(agents: list[Agent]) -> bool:
    return agents[0].finished and all(agent.finished for agent in agents)


def _at_rest(agent: Agent) -> bool:
    swing = agent.plant.omega * agent.robot.model.wheel_separation / 2
    return abs(agent.plant.v) + abs(swing) < REST_SPEED
