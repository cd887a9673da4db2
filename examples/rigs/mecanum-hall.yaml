# Simulated: a mecanum base goes 4.8 m sideways, from concrete onto turf; tilted camera, wheels.
format: 1
drive:
  type: mecanum
  wheel_radius_m: 0.11
  track_m: 0.55
  wheelbase_m: 0.5
sensors:
  floor:
    type: camera
    roles: [ground]
    intrinsics: {fx: 300, fy: 300, cx: 159.5, cy: 119.5, distortion: [-0.08, 0.01, 0, 0]}
    source: frames/floor
    mount: {xyz_m: [0.4, 0, 0.45], rpy_deg: [0, 45, 0]}
  wheels:
    type: wheels
    reading: position
    unit: ticks
    ticks_per_turn: 4096
    wraps_at: 65536
    source: wheels.csv
    learnt:
      straying_angle_deg: {value: 43.03, sigma: 0.5}
truth:
  source: truth.tum
