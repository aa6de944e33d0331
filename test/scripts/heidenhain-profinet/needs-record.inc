# The case sends record BF00h, whose layout is ours. A device with another one fails here, before anything is written.

needs read from-memory = 0 because "parameters that come from the record"
