# What the suite allows a controller. Copy this folder, and set your machine's own figures here.

let $REACTION = 2s # From the fault until the axis stands, and the alarm is said.
let $STANDSTILL = 1s # For so long the axis must then stand.
let $RECOVERY = 6s # From the encoder's return until it runs with its settings.
let $JUMP = 100000 # In steps: more than the axis can travel in a cycle.
