# Neither fault, nor Station_Not_Ready, nor Prm_Req: 8.2.1.1 and 8.2.1.2.

include slave-diag.inc
< (68????68|A2)??????3E3C.[????]* mask 4601 = 0
