# The manual gives no defaults for these.
needs read 2501 = 1 because "the SSI data as delivered"
needs read 2503 = 25 because "the SSI length as delivered"
needs read 2504 = 20 because "the SSI mono time as delivered"
needs read 2521 = 1024 because "the pulses as delivered"
for $INDEX in 2006 2011 2502 2522 2523 2524 2525 2526 2531 2532 2533 2534 2535
  needs read $INDEX = 0 because "$INDEX as delivered"
end
