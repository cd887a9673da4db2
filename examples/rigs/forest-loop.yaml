# Simulated: a 200 m loop among trees, with slipping turns and a kerb; 160x120 camera, IMU, wheels.
format: 1
drive:
  type: differential
  wheel_radius_m: 0.16
  track_m: 0.62
sensors:
  front:
    type: camera
    roles: [horizon]
    intrinsics: {fx: 115, fy: 115, cx: 79.5, cy: 59.5, distortion: [-0.08, 0.01, 0, 0]}
    source: frames/front
    mount: {xyz_m: [0.3, 0.1, 0.9], rpy_deg: [0, 8, 15]}
  imu:
    type: imu
    source: imu.csv
    mount: {xyz_m: [0.05, 0, 0.15], rpy_deg: [0, 0, 0]}
  wheels:
    type: wheels
    reading: position
    unit: ticks
    ticks_per_turn: 4096
    wraps_at: 65536
    source: wheels.csv
truth:
  source: truth.tum
