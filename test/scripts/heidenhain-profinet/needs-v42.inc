# The case may write the PNUs of profile V4.2, and keeps the function bits.

needs read 65004 as $CONTROL because "profile V4.2"
needs read 65005 = 0 because "parameters that come from the record, without write protection"
