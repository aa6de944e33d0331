// How often the machine holds up a real-time program that does nothing, as a virtual one does when its host is busy.
// Usage: stalls LONGEST_US SECONDS
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

int main(int argc, char **argv) {
  int stalls = 0;
  for (double last = now(), end = last + 1e6 * atof(argv[2]), time; last < end; last = time) {
    nanosleep(&(struct timespec){0, 1000000}, NULL);
    stalls += (time = now()) - last > atof(argv[1]);
  }
  printf("%d\n", stalls);
}
