# Two robots that wait for an operator, one driven by voltages and one by velocities.
duration: 600
world: {circles: [[1.5, 1, 0.1]]}
robots:
  - {name: sent, mission: external, control_rate: 20, lidar: {beams: 60}}
  - {name: driven, mission: teleop, control_rate: 20, lidar: {beams: 60}, output: twist, start: [0, 2, 0]}
