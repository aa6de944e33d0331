# Gives the rod time for the last request, and asks for its diagnosis. The case checks the answer.

wait 100ms
let $SAP = 60
include ask.inc
