# Global_Control with $COMMAND, for all groups of this slave alone. It has no answer.

let $FCS = ($SLAVE + $MASTER + 0x46 + 0x3A + 0x3E + $COMMAND) % 256
> 68070768.$ADDRESSES:2.46.3A3E.$COMMAND:1.00.$FCS:1.16
