# A short errand past a post, with few beams and slow rates, so that its recordings stay small.
duration: 15
seed: 1
world: {circles: [[0.8, 0.1, 0.1]]}
robots:
  - control_rate: 20
    lidar: {beams: 90}
    mission: {type: waypoints, points: [[0, 0], [1.6, 0]], speed: 0.35}
