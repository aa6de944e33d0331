# Data_Exchange without outputs. The case checks the answer.

let $FCS = $HEAD % 256
> 10.$SLAVE:1.$MASTER:1.6D.$FCS:1.16
