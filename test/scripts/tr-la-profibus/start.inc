# Starts the rod up with one module of class 2.

include set-prm-17.inc
include chk-cfg.inc
include ready.inc
