# The case may write PNU 65000, and keeps its value. Telegram 88 has 65002 in its place.

include needs-narrow.inc
include needs-writing.inc
needs read 922 != 88 because "another telegram than 88"
read 65000 as $VALUE
