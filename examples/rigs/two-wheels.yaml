# The smallest useful robot: two driven wheels that report their speed, and an IMU.
format: 1
drive: {type: differential, track_m: 0.4}
sensors:
  imu: {type: imu, source: imu.csv}
  wheels: {type: wheels, source: wheels.csv, reading: velocity, unit: m}
