include parameters-back.inc
connect protects-all=0
preset $OWN_POSITION
connect protects-all=$OWN_ALL
read 65001:8 in $OWN_OFFSET - 2..$OWN_OFFSET + 2
