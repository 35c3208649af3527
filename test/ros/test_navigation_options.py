import sys

import pytest

from stsafe_ros.errors import InputError
from stsafe_ros.ros.navigation_options import cruising_speed, require_nav2_msgs
from stsafe_ros.scenario.load import load_scenario


def test_without_nav2_msgs_the_refusal_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "nav2_msgs", None)
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    with pytest.raises(InputError, match="sudo apt install ros-jazzy-nav2-msgs"):
        require_nav2_msgs()


def test_only_an_external_mission_takes_goals():
    assert cruising_speed(load_scenario("external").robots[0]) == 0.3
    with pytest.raises(InputError, match="needs `mission: external`"):
        cruising_speed(load_scenario("geofence").robots[0])
