# Asks the service $SAP, which takes no data. The case checks the answer.

let $FCS = ($HEAD + $SAP + 0x3E) % 256
> 68050568.$ADDRESSES:2.6D.$SAP:1.3E.$FCS:1.16
