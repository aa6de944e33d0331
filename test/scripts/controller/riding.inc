# Each case begins while the controller is at work.
include limits.inc

setup
baseline
expect working for 300ms
