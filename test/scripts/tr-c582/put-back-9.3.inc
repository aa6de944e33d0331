# The limits of the work area must lie in the range, so they are written under the widest.
write 2000 = 1
write 2002 = 0
write 6401:1 = 0
write 6402:1 = $HIGH
write 6401:1 = $LOW
write 2000 = 0
for $INDEX in 6000 6001 6002 6200
  write $INDEX = $WAS$INDEX within 5s
end
