schema_version: "2024.07"
paths:
  - id: out
    name: Out
    characteristic_sections:
      - {position: -500, speed: 80}
      - [1000, 80, 4]
      - {position: 2500, speed: 120, resistance: -2}
      - {position: 4000, speed: 120}
