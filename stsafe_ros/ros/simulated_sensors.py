"""The topics of a simulated robot's extra sensors."""

from stsafe_ros.ros.bus import SignalBus
from stsafe_ros.ros.extra_sensors import MESSAGE_TYPES, mount_message, reading_message
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import QUEUED
from stsafe_ros.sim.simulation import Simulation


class SimulatedSensors:
    """Each sensor's frame is named after its topic. `mounts` are their fixed transforms."""

    def __init__(self, node: BaseNode, bus: SignalBus, simulation: Simulation, base: str) -> None:
        streams = simulation.sensor_streams(bus.index)
        self.mounts, self._outlets = [], []
        for sensor in bus.robot.sensors:
            topic, transform = bus.topic(sensor.topic), sensor.transform
            frame = f"{topic.lstrip('/')}_link"
            publisher = node.create_publisher(MESSAGE_TYPES[sensor.type], topic, QUEUED)
            self._outlets.append((streams[sensor.topic], publisher, frame))
            if transform is not None:
                self.mounts.append(mount_message(base, frame, transform))

    def sense(self, horizon: float, origin: float) -> None:
        """Publish what is due by `horizon`. Stamps are the world's time plus `origin`."""
        for stream, publisher, frame in self._outlets:
            for reading in stream.poll(horizon):
                stamped = reading._replace(stamp=origin + reading.stamp)
                publisher.publish(reading_message(stamped, frame))
