"""Real nodes in real processes, on a DDS domain of the test's own, watched through rclpy."""

import fcntl
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest
import yaml

rclpy = pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from diagnostic_msgs.msg import DiagnosticArray  # noqa: E402
from rcl_interfaces.srv import SetParameters  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from rclpy.signals import SignalHandlerOptions  # noqa: E402
from std_msgs.msg import String  # noqa: E402

from stsafe_ros.ros.discovery import localhost_only  # noqa: E402
from stsafe_ros.ros.qos import LATCHED_QUEUE, LOSSY_QUEUE, QUEUED  # noqa: E402

ROOT = Path(__file__).parents[2]
DOMAINS = [*range(60, 70), *range(80, 101)]  # the benchmarks use those between
PATIENCE = 40.0  # s; reached only by a test that fails


@contextmanager
def free_domain():
    """A domain that no other test on this machine is using."""
    first = time.monotonic_ns() % len(DOMAINS)  # not the one whose processes have just died
    for domain in [*DOMAINS[first:], *DOMAINS[:first]]:
        with open(
            Path(tempfile.gettempdir(), f"stsafe-{os.getuid()}-domain-{domain}"), "w"
        ) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("every DDS domain for tests is taken")


class Process(subprocess.Popen):
    """In a process group of its own, with its output in a file."""

    def __init__(self, command, folder, environment):
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".log", delete=False) as file:
            self._log = Path(file.name)
            super().__init__(
                list(map(str, command)),
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def signal_group(self, number):
        """As a terminal does."""
        with suppress(ProcessLookupError):
            os.killpg(self.pid, number)


class Graph:
    """Starts processes, and has a node of its own that runs while the test waits."""

    def __init__(self, folder, domain):
        self.folder, self.processes = folder, []
        path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        self.environment = {
            **os.environ,
            "ROS_DOMAIN_ID": str(domain),
            "ROS_LOG_DIR": str(folder / "ros-log"),
            "ROS_PYTHON_CHECK_FIELDS": "1",  # as Humble always does
            "PYTHONPATH": path,
        }
        self._context = rclpy.Context()
        rclpy.init(
            args=[],
            context=self._context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("base", context=self._context, start_parameter_services=False)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def spawn(self, *command, **variables):
        self.processes.append(Process(command, self.folder, self.environment | variables))
        return self.processes[-1]

    def start(self, executable, namespace="/", remap=None, **parameters):
        """A node. Two underscores in a parameter's name stand for a dot."""
        arguments = ["--ros-args", "-r", f"__ns:={namespace}"]
        for name, other in (remap or {}).items():
            arguments += ["-r", f"{name}:={other}"]
        for name, value in parameters.items():
            arguments += ["-p", f"{name.replace('__', '.')}:={json.dumps(value)}"]
        return self.spawn(sys.executable, "-m", f"stsafe_ros.nodes.{executable}", *arguments)

    def stsafe(self, *arguments):
        return self.spawn(sys.executable, "-m", "stsafe_ros", *arguments)

    def scenario(self, top=None, **robot):
        """A file for one robot, by default on a long straight route at 0.2 m/s by Twist."""
        mission = {"type": "waypoints", "points": [[0, 0], [50, 0]], "speed": 0.2}
        robots = [{"output": "twist", "mission": mission, **robot}]
        path = self.folder / f"scenario_{len(self.processes)}.yaml"
        path.write_text(yaml.safe_dump({"duration": 600, **(top or {}), "robots": robots}))
        return str(path)

    def until(self, condition, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not (result := condition()):
            assert time.monotonic() < deadline, "it never happened\n" + self.logs()
            self._executor.spin_once(timeout_sec=0.02)
        return result

    def wait(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() >= end, seconds + 1)

    def ended(self, process, patience=PATIENCE):
        """Its exit status, once it has one."""
        self.until(lambda: process.poll() is not None, patience)
        return process.returncode

    def hear(self, kind, topic, qos=LOSSY_QUEUE):
        """A list that fills with the topic's messages."""
        heard = []
        self.node.create_subscription(kind, topic, lambda message: heard.append(message), qos)
        return heard

    def texts(self, topic):
        """A list that fills with a latched String's values, after an empty one."""
        heard = [""]
        self.node.create_subscription(String, topic, lambda m: heard.append(m.data), LATCHED_QUEUE)
        return heard

    def diagnostics(self):
        """Each node's latest status, by name."""
        latest = {}
        self.node.create_subscription(
            DiagnosticArray,
            "/diagnostics",
            lambda report: latest.update((each.name, each) for each in report.status),
            QUEUED,
        )
        return latest

    def says(self, diagnostics, node, text):
        self.until(lambda: node in diagnostics and text in diagnostics[node].message)

    def publisher(self, kind, topic, qos=QUEUED, listeners=1):
        """A publisher, once it is heard."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(lambda: publisher.get_subscription_count() >= listeners)
        return publisher

    def call(self, kind, service, patience=3, **fields):
        """The answer. A request is repeated, since DDS may lose the answer to a new client."""
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        for _ in range(10):
            future, end = client.call_async(kind.Request(**fields)), time.monotonic() + patience
            self.until(lambda future=future, end=end: future.done() or time.monotonic() > end)
            if future.done():
                self.node.destroy_client(client)
                return future.result()
        raise AssertionError(f"{service} does not answer\n{self.logs()}")

    def set_parameter(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0]

    def logs(self):
        return "\n".join(process.log[-3000:] for process in self.processes)

    def close(self):
        for process in self.processes:
            process.signal_group(signal.SIGINT)
        for process in self.processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(15)
            process.signal_group(signal.SIGKILL)
            process.wait()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()


@contextmanager
def live_graph(folder, **variables):
    """`variables` are set for the test's own node too."""
    with ExitStack() as cleanup:
        patch = cleanup.enter_context(pytest.MonkeyPatch.context())
        for name, value in (localhost_only() | variables).items():
            patch.setenv(name, value)
        graph = Graph(folder, cleanup.enter_context(free_domain()))
        cleanup.callback(graph.close)
        yield graph
