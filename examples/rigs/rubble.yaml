# Simulated: a tracked robot without encoders crosses a ramp and a pallet; side camera, IMU, commands.
format: 1
drive:
  type: tracked
  speed_m_s: 0.2
sensors:
  side:
    type: camera
    roles: [side]
    intrinsics: {fx: 300, fy: 300, cx: 159.5, cy: 119.5, distortion: [-0.08, 0.01, 0, 0]}
    source: frames/side
    mount: {xyz_m: [0, 0.15, 0.35], rpy_deg: [0, 0, 90]}
  imu:
    type: imu
    source: imu.csv
    mount: {xyz_m: [0.05, 0, 0.15], rpy_deg: [0, 0, 0]}
  command:
    type: command
    source: command.csv
truth:
  source: truth.tum
