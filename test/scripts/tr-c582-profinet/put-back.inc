include parameters-back.inc
read 65001:8 = $OWN_OFFSET
