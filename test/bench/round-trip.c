// Times a request and its answer on a terminal or a TCP port of loopback, and prints the median and p99 in µs.
// Usage: round-trip PATH|PORT COUNT (HEX ANSWER_SIZE)...   The last pair is timed, and those before it are sent once.
// With -- among the pairs, all behind it are timed together.
#include <arpa/inet.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define WARM_UP 5000

static void fail(const char *what) {
  perror(what);
  exit(1);
}

static int join(const char *place) {
  if (place[0] == '/') {
    struct termios settings;
    int terminal = open(place, O_RDWR | O_NOCTTY);
    if (terminal < 0 || tcgetattr(terminal, &settings)) fail(place);
    cfmakeraw(&settings);
    tcsetattr(terminal, TCSANOW, &settings);
    return terminal;
  }
  struct sockaddr_in address = {AF_INET, htons(atoi(place)), {htonl(INADDR_LOOPBACK)}};
  int stream = socket(AF_INET, SOCK_STREAM, 0), on = 1;
  if (connect(stream, (struct sockaddr *)&address, sizeof address)) fail(place);
  setsockopt(stream, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return stream;
}

static double exchange(int line, const char *hex, int size) {
  unsigned char request[512], answer[4096];
  size_t length = strlen(hex) / 2;
  struct timespec began, ended;
  for (size_t i = 0; i < length; i++) sscanf(hex + 2 * i, "%2hhx", request + i);
  clock_gettime(CLOCK_MONOTONIC, &began);
  if (write(line, request, length) != (ssize_t)length) fail("write");
  for (int got; size > 0; size -= got)
    if ((got = read(line, answer, sizeof answer)) <= 0) fail("read");
  clock_gettime(CLOCK_MONOTONIC, &ended);
  return (ended.tv_sec - began.tv_sec) * 1e6 + (ended.tv_nsec - began.tv_nsec) / 1e3;
}

static int ascending(const void *a, const void *b) {
  return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

int main(int argc, char **argv) {
  int line = join(argv[1]), count = atoi(argv[2]);
  double *times = malloc(count * sizeof *times);
  alarm(120);
  int timed = argc - 2;
  for (int i = 3; i < argc; i++)
    if (!strcmp(argv[i], "--")) timed = i + 1;
  for (int i = 3; i + 1 < timed; i += 2) exchange(line, argv[i], atoi(argv[i + 1]));
  for (int i = -WARM_UP; i < count; i++) {
    double time = 0;
    for (int pair = timed; pair < argc; pair += 2) time += exchange(line, argv[pair], atoi(argv[pair + 1]));
    times[i < 0 ? 0 : i] = time;
  }
  qsort(times, count, sizeof *times, ascending);
  printf("{\"median\": %.1f, \"p99\": %.1f}\n", times[count / 2], times[count * 99 / 100]);
}
