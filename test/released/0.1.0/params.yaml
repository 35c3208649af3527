# The launch files give this file to every node. Copy it, and pass it as params_file:=FILE.
# docs/ros.md lists every parameter.
#
# Gains, limits and rates come from the scenario, its profile and the robot's preset. A line that
# you uncomment replaces that value for every robot, and the controller logs it. Keep such lines
# under /**, so that all nodes agree. The values here are only examples.
/**:
  ros__parameters:
    watchdog_timeout: 0.3  # s
    marker_rate: 5.0  # Hz

    # Gains. These can also change at run time: ros2 param set /controller gains.c_q 3
    # gains.c_q: 4.0
    # gains.k_q1: 3.0
    # gains.k_q2: 1.5
    # gains.c_zeta: 2.0
    # gains.k_zeta1: 4.0
    # gains.k_zeta2: 0.04

    # Limits
    # safe_distance: 0.35  # m
    # model.max_speed: 0.7  # m/s
    # model.max_turn_rate: 5.95  # rad/s
    # model.max_voltage: 0.7  # V

    # Rates
    # control_rate: 50.0  # Hz
    # odometry.rate: 20.0  # Hz, simulated
    # lidar.rate: 5.0  # Hz, simulated

    # The base
    # output: voltage
    # model.voltage_topic: wheel_voltages
    # model.wheel_order: left_right
    # model.voltage_scale: 1.0
