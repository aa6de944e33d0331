# A lift whose drum winds up 0.5 m of rope in a revolution: vencoder run --config lift.yaml
bus: embedded
nodes:
  - node-id: 1
    model: tr-c582
    # The cabin stands at floor 1, half a metre above the pit. The buffers are at 0 and 7 m.
    shaft: 1
    mechanics: { limits: [0, 14] }
    # The inverter takes tenths of an rpm, and stops if its controller falls silent.
    actuator: { frame: 0x201, type: i16, sets: speed, scale: 0.1, lag: 100ms, timeout: 500ms }
