import shutil
import subprocess

import pytest

from benchmarks.hosts import ADDRESSES, Unavailable, linked_hosts
from stsafe_ros.ros.middleware import confined, confinement_notice, with_room

FAST = {"RMW_IMPLEMENTATION": "rmw_fastrtps_cpp"}
CYCLONE = {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}
ZENOH = {"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}
# What ROS_LOCALHOST_ONLY=1 makes Humble put before CYCLONEDDS_URI.
HUMBLE = '<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>,'


@pytest.mark.parametrize("environment", [FAST, CYCLONE, ZENOH])
def test_a_confined_environment_stays_as_it_is(environment):
    inside = confined({**environment, "ROS_STATIC_PEERS": "robot", "ROS_DOMAIN_ID": "7"})
    assert confined(inside) == with_room(inside) == inside
    assert inside["ROS_DOMAIN_ID"] == "7" and not inside.get("ROS_STATIC_PEERS")


def test_the_user_is_told_what_cannot_be_confined_and_how_to_watch():
    assert confinement_notice(FAST) is None
    assert confinement_notice(confined(CYCLONE)) is None
    assert "rmw_zenoh_cpp cannot be kept on this machine" in confinement_notice(ZENOH)
    assert "export CYCLONEDDS_URI=file://" in confinement_notice(CYCLONE)
    served = {**FAST, "ROS_DISCOVERY_SERVER": "robot:11811"}
    assert "unset ROS_DISCOVERY_SERVER" in confinement_notice(served)


@pytest.fixture
def hosts():
    if not shutil.which("ddsperf"):
        pytest.skip("needs ddsperf, from cyclonedds-tools")
    try:
        with linked_hosts() as hosts:
            yield hosts
    except Unavailable as error:
        pytest.skip(str(error))


def ddsperf(host, uri, *mode):
    command = *host.prefix, "env", f"CYCLONEDDS_URI={uri}", "ddsperf", "-D2", *mode
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_thirteen_cyclone_processes_start_on_localhost(hosts):
    uri = HUMBLE + with_room(CYCLONE)["CYCLONEDDS_URI"]
    processes = [ddsperf(hosts[0], uri, "-k1", "sub") for _ in range(13)]
    assert all("new (self)" in each.communicate()[0] for each in processes)


def test_confined_cyclone_is_heard_on_its_host_and_not_by_a_peer(hosts):
    def calling(address):
        peers = f'<Peers><Peer address="{address}"/></Peers>'
        return f"<Discovery><ParticipantIndex>auto</ParticipantIndex>{peers}</Discovery>"

    uri = confined({**CYCLONE, "CYCLONEDDS_URI": calling(ADDRESSES[1])})["CYCLONEDDS_URI"]
    listeners = ddsperf(hosts[0], uri, "sub"), ddsperf(hosts[1], calling(ADDRESSES[0]), "sub")
    ddsperf(hosts[0], uri, "pub", "20Hz").communicate()
    assert ["total" in each.communicate()[0] for each in listeners] == [True, False]
