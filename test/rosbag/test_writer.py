import signal
import subprocess
import sys

import pytest
import yaml
from mcap.reader import make_reader
from support.bags import drive, only_robot

from stsafe_ros.commands.analyze import analyze
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag.writer import BagWriter

KILLED_SIMULATION = """
import os, signal, sys, time
from stsafe_ros.rosbag.writer import FLUSH_PERIOD
from stsafe_ros.bags.simulated import SimulationBag
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.sim.runner import simulate

def hook(now, agent):
    if now == 2:
        time.sleep(FLUSH_PERIOD + 0.05)
    if now == 3:
        os.kill(os.getpid(), signal.SIGKILL)

scenario = load_scenario("obstacle_avoidance")
simulate(scenario, lambda traces: None, hook=hook, observer=SimulationBag(sys.argv[1], scenario))
"""


def test_the_mcap_library_reads_what_was_written(tmp_path):
    records = list(drive())
    with BagWriter(tmp_path / "bag") as writer:
        writer.flush()
        for index, record in enumerate(records):
            writer.write(*record)
            if index % 10 == 0:
                writer.flush()
    with (tmp_path / "bag" / "bag.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        assert reader.get_header().profile == "ros2"
        assert reader.get_summary().statistics.message_count == len(records)
        found = list(reader.iter_messages())
    assert [(c.topic, s.name, m.log_time, m.data) for s, c, m in found] == records
    assert {(s.encoding, c.message_encoding) for s, c, _ in found} == {("ros2msg", "cdr")}
    assert all(b"MSG: std_msgs/Header" in schema.data for schema, _, _ in found)


def test_qos_is_spelt_as_humble_reads_it(tmp_path):
    with BagWriter(tmp_path / "bag") as writer:
        writer.write_text("mode", 0, "tracking")
        writer.write(*next(drive()))
    metadata = yaml.safe_load((tmp_path / "bag" / "metadata.yaml").read_text())
    information = metadata["rosbag2_bagfile_information"]
    topics = [each["topic_metadata"] for each in information["topics_with_message_count"]]
    qos = {each["name"]: yaml.safe_load(each["offered_qos_profiles"])[0] for each in topics}
    assert (information["version"], information["storage_identifier"]) == (8, "mcap")
    assert (qos["/mode"]["reliability"], qos["/mode"]["durability"]) == (1, 1)
    assert (qos["/odom"]["reliability"], qos["/odom"]["durability"]) == (1, 2)


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "bag").write_text("mine")
    for path in (tmp_path, tmp_path / "bag"):
        with pytest.raises(InputError, match="never overwritten"):
            BagWriter(path)
    assert (tmp_path / "bag").read_text() == "mine"


def test_a_killed_recording_is_analysed_up_to_the_last_flush(tmp_path, pytestconfig):
    command = [sys.executable, "-c", KILLED_SIMULATION, tmp_path / "bag"]
    assert subprocess.run(command, cwd=pytestconfig.rootpath).returncode == -signal.SIGKILL
    summary = analyze(tmp_path / "bag", tmp_path / "out")
    assert 1.95 <= only_robot(summary)["duration"] <= 3
    assert "cut short" in summary.text
