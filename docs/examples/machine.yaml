# All five encoders on one shaft: vencoder run --config machine.yaml
bus: embedded
follow: 1
nodes:
  - { node-id: 1, model: tr-c582, rpm: 6, operational: true, set: [6200=100] }
  - { node-id: 2, model: tr-c582-profinet, station-name: motor }
  # Behind a gear of 3 to 1.
  - { node-id: 3, model: heidenhain-profinet, station-name: table, follow: 1 1/3 }
  # A spindle of 5 mm a revolution, which begins 100 mm from the rod's head.
  - { node-id: 4, model: tr-la-profibus, follow: 1 5 100 }
  - { node-id: 5, model: tr-ze-interbus }
