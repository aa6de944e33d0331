include v42.inc
needs read 65005 mask 007C = 0 because "parameters without write protection"
