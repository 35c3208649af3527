image: crate.pgm
mode: trinary
resolution: 0.25
origin: [3, 2, 0.1]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
