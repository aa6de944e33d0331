# A servo drive, and an encoder behind a gear of 4 to 1.
bus: embedded
nodes:
  - node-id: 1
    model: cia402-drive
    mechanics: { inertia: 0.005, friction: 0.05, limits: [0, 100] }
    shaft: 0.5
  - node-id: 2
    model: cia406
    follow: 1 0.25
