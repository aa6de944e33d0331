# The manufacturer's objects have the defaults of 9.2. Those of the gear are a multi-turn device's.
needs read 2000 = 0 because "the mode as delivered"
needs read 2001 = 0 because "the TR direction as delivered"
needs read 2002 = 16777216 because "the TR range of a multi-turn device as delivered"
needs read 2003 = 4096 because "the TR numerator as delivered"
needs read 2004 = 1 because "the TR denominator as delivered"
needs read 2005 = 100 because "the speed unit as delivered"
needs read 2007 = 1 because "the speed factor as delivered"
needs read 2008 = 16 because "the integration time as delivered"
needs read 2101 = 1 because "2101h as delivered"
for $INDEX in 2010 2511 2512
  needs read $INDEX = 0 because "$INDEX as delivered"
end
