# A box lies on the route, below the lidar's plane. The depth camera sees it, and the robot goes round.
# Take the camera out, and the robot finds the box with one touch of its bumper.
duration: 60  # the run ends earlier, on arrival
world:
  walls: [[-1, -1.8, 5, -1.8], [5, -1.8, 5, 1.8], [5, 1.8, -1, 1.8], [-1, 1.8, -1, -1.8]]
  blocks:
    - {outline: [[1.85, -0.12], [2.15, -0.12], [2.15, 0.18], [1.85, 0.18]], top: 0.1}
robots:
  - start: [0, 0, 0]
    sensors:  # mounts are x, y, z, roll, pitch and yaw
      - {topic: camera/points, type: cloud, mount: [0.08, 0, 0.25, 0, 0.2, 0]}
      - {topic: bumper, type: range, role: bumper, mount: [0.12, 0, 0.03, 0, 0, 0]}
    mission: {type: waypoints, points: [[4, 0]], speed: 0.25}
