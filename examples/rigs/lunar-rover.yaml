# Simulated: a rover's 700 m field trial on sand; four flow chips, tactical IMU, range, wheels.
format: 1
site: {planet: earth, latitude_deg: 47}
drive:
  type: skid
  wheel_radius_m: 0.33
  track_m: 1.4
  wheelbase_m: 1.2
sensors:
  imu:
    type: imu
    grade: tactical
    source: imu.csv
    mount: {xyz_m: [0.05, 0, 0.15], rpy_deg: [0, 0, 0]}
  wheels:
    type: wheels
    reading: position
    unit: ticks
    ticks_per_turn: 4096
    wraps_at: 65536
    source: wheels.csv
  height:
    type: range
    source: height.csv
    mount: {xyz_m: [0.4, 0.05, 0.4], rpy_deg: [0, 0, 0]}
  flow_25:
    type: flow
    counts_per_rad: 400
    height_from: height
    group: unit
    focus_m: 0.25
    height_scale:
      day: [0.74, 0.8, -0.7]
      night: [0.8, 0.8, -0.7]
    lighting: night
    source: flow_25.csv
    mount: {xyz_m: [0.4, 0, 0.4], rpy_deg: [0, 0, 0]}
  flow_35:
    type: flow
    counts_per_rad: 560
    height_from: height
    group: unit
    focus_m: 0.35
    source: flow_35.csv
    mount: {xyz_m: [0.4, 0, 0.4], rpy_deg: [0, 0, 0]}
  flow_50:
    type: flow
    counts_per_rad: 800
    height_from: height
    group: unit
    focus_m: 0.5
    source: flow_50.csv
    mount: {xyz_m: [0.4, 0, 0.4], rpy_deg: [0, 0, 0]}
  flow_70:
    type: flow
    counts_per_rad: 1120
    height_from: height
    group: unit
    focus_m: 0.7
    source: flow_70.csv
    mount: {xyz_m: [0.4, 0, 0.4], rpy_deg: [0, 0, 0]}
truth:
  source: truth.tum
