schema_version: "2022.05"
trains:
  - {id: local, formation: [engine, coach, coach]}
vehicles:
  - {id: engine, vehicle_type: traction unit, length: 20, mass: 90, mass_traction: 60, speed_limit: 160,
     base_resistance: 2.5, rolling_resistance: 1.5, air_resistance: 6, rotation_mass: 1.1, a_braking: -0.6,
     tractive_effort: [[0, 200000], [60, 200000], [160, 70000]]}
  - {id: coach, vehicle_type: passenger, length: 25, mass: 40, load_limit: 5, speed_limit: 140,
     base_resistance: 2, rolling_resistance: 0.9, air_resistance: 3}
