# Slave_Cfg_Chk_Fault and Station_Not_Ready, and no Parameter_Fault.

include slave-diag.inc
< (68????68|A2)??????3E3C.[????]* mask 4600 = 0x0600
