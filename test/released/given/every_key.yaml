# Every key of release 0.1.0. The first robot sets all of a robot's; the others add the missions.
version: 1
name: Every key
notes: [A remark.]
duration: 12
seed: 7
profile: robust
frame: odom
world:
  circles: [[1.5, 0.9, 0.1]]
  walls: [[-3, -2, 9, -2]]
  polygons: [[[5, 1], [5.5, 1], [5.5, 1.5]]]
  movers: [{radius: 0.15, speed: 0.1, path: [[6, 4], [6, 6]]}]
  map: crate.yaml
fence:
  keep_in: [[-4, -4], [10, -4], [10, 22], [-4, 22]]
  keep_out: [[[7, 8], [8, 8], [8, 9]]]
  mask: crate.yaml
robots:
  - name: full
    output: voltage
    start: [0.1, -0.1, 0.2]
    safe_distance: 0.4
    safe_distance_zones: [{center: [1.5, 0.9], radius: 0.3, safe_distance: 0.3}]
    control_rate: 40
    mission:
      type: waypoints
      points: [[0, 0], [2, 0], [2, -1]]
      times: [0, 10, 16]
      speed: 0.25
      loop: true
      tolerance: 0.07
    model:
      preset: kobuki
      a: 4.5
      b: 0.4
      max_voltage: 9
      delay: 0.01
      dead_band: 0.2
      wheel_separation: 0.25
      radius: 0.18
      max_speed: 0.6
      max_turn_rate: 3
      max_acceleration: 1.5
      max_turn_acceleration: 8
      speed_lag: 0.12
      speed_delay: 0.04
      scan_topic: front/scan
      odom_topic: base/odom
      cmd_vel_topic: base/cmd_vel
      voltage_topic: base/volts
      wheel_order: right_left
      left_sign: -1
      right_sign: -1
      voltage_scale: 0.1
      command_timeout: 0.7
      command_step: 0.001
    lidar:
      noise: 0.005
      latency: 0.05
      range_min: 0.1
      range_max: 4
      field_of_view: 4.7
      mount: [0.02, 0.01, 0.1]
      no_return: zero
      stamp_lag: 0.02
      beams: 120
      rate: 8
      dropout: 0.01
      speckle: 0.001
      ideal: false
    odometry: {rate: 25, noise: 0.002}
    plant: {a_scale: 1.1, b_scale: 0.9, disturbance: 0.05}
    gains:
      c_q: 3.5
      k_q1: 2.9
      k_q2: 1.4
      c_zeta: 1.9
      k_zeta1: 3.9
      k_zeta2: 0.05
      c_v: 4.9
      c_omega: 4.8
      epsilon: 0.06
      smoothing: 0.2
      look_ahead: 0.6
      guard_margin: 0.03
      recovery_speed: 0.07
      timeout: 0.5
  - name: circle
    model: turtlebot3_burger
    start: [0, 5, 0]
    mission: {type: circle, center: [0, 4], radius: 0.9, speed: 0.15, direction: cw, start_angle: 1.5}
  - name: eight
    model: turtlebot3_waffle_pi
    output: twist_stamped
    start: [0, 8, 0]
    mission: {type: figure_eight, center: [0, 8], size: 1.2, speed: 0.15}
  - name: route
    model: turtlebot4
    output: twist
    start: [0, 11, 0]
    mission: {type: waypoints, file: route.csv}
  - name: patrol
    model: paper
    lidar: ideal
    start: [-3.5, 14, 1.5]
    mission: {type: patrol, speed: 0.25, direction: cw}
  - name: external
    output: auto
    start: [0, 17, 0]
    mission: {type: external, speed: 0.25, tolerance: 0.08}
  - name: teleop
    start: [0, 20, 0]
    mission: teleop
