# yaml-language-server: $schema=scenario.schema.json
#
# Units are SI. Distances run from the robot's centre to a surface or a fence line.
# Only `robots`, each with a `mission`, is required. Paths start from this file's folder.
#
#   stsafe check FILE             find what cannot work
#   stsafe sim FILE --out out     simulate it, and write out/report.html
#   stsafe run FILE --no-plant    drive a robot that publishes odom and scan
version: 1
duration: 120  # a finite mission ends earlier
profile: robust  # or paper: the published controller
frame: start  # the robot's first pose is `start`; or odom, or map

world:  # solid, simulated, and seen only through the lidar
  circles: [[1.5, 0.05, 0.1]]  # x, y, radius
  # walls: [[-0.9, 1, 0.5, 1]]  # x1, y1, x2, y2
  # polygons: [[[1, 0.8], [1.5, 0.8], [1.5, 1.2]]]
  # movers: [{radius: 0.2, speed: 0.1, path: [[2, 3], [2, -1]]}]
  # map: my_map.yaml  # a Nav2 map

fence:  # virtual: known to the robot, invisible to the lidar
  keep_in: [[-1, -1.5], [4, -1.5], [4, 3], [-1, 3]]
  # keep_out: [[[1, 1], [2, 1], [2, 1.4]]]
  # mask: my_keepout.yaml  # a Nav2 keep-out mask

robots:
  # Presets: paper, turtlebot3_burger, turtlebot3_waffle_pi, turtlebot4, kobuki.
  # To change one: {preset: turtlebot3_burger, radius: 0.25}
  - model: turtlebot3_burger
    start: [0, 0, 0]  # x, y, heading
    safe_distance: 0.35  # the robot's radius is 0.124
    # output: twist  # voltage, twist, twist_stamped or auto; the preset gives the default
    # lidar: {range_max: 3.5, mount: [0, 0, 0]}  # changes to the preset's; or: ideal
    # gains: {look_ahead: 0.6}  # changes to the profile's
    mission:
      type: waypoints
      points: [[0, 0], [3, 0], [3, 2], [0, 2]]  # or `file: route.csv`, with x, y and perhaps time
      speed: 0.16  # the robot's top speed is 0.211
    # Other missions:
    # mission: {type: circle, center: [0, 0.5], radius: 0.5, speed: 0.15, start_angle: -1.571}
    # mission: {type: figure_eight, center: [1.5, 1], size: 1.5, speed: 0.15}
    # mission: {type: patrol, speed: 0.15, direction: ccw}  # along keep_in, or else a wall
    # mission: {type: external, speed: 0.15}  # follows `plan` and `goal_pose`
    # mission: {type: teleop}  # filters `cmd_vel_in`
