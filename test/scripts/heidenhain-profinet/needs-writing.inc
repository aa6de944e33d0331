# The case may write PNUs. This write changes nothing, and unlike PNU 65005 it is there in every profile version.

read 925 as $TOLERATED
needs write 925 = $TOLERATED because "parameters without write protection"
