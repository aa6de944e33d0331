// Stands for a PLC's cyclic side. It answers each PROFINET input frame with an output frame, and times the inputs.
// Usage: cyclic INTERFACE OUTPUT_FRAME_HEX PERIOD_US SECONDS [FIRST_FRAME_HEX]...
// It sends the first frames, a second apart, and says "ready". It measures once a line has come on stdin.
#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <math.h>
#include <net/if.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PROFINET 0x8892
#define MOST_FRAMES (1 << 24)

static double microseconds(const struct timespec *time) { return time->tv_sec * 1e6 + time->tv_nsec / 1e3; }

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_REALTIME, &time);
  return microseconds(&time);
}

/** Gives the kernel's time of arrival, so that this program's own delays are not measured. */
static double receive(int wire, unsigned char *frame, size_t size) {
  char control[CMSG_SPACE(sizeof(struct timespec))];
  struct iovec part = {frame, size};
  struct msghdr message = {NULL, 0, &part, 1, control, sizeof control, 0};
  if (recvmsg(wire, &message, 0) < 0) exit(1);
  return microseconds((struct timespec *)CMSG_DATA(CMSG_FIRSTHDR(&message)));
}

static int ascending(const void *a, const void *b) { return (*(float *)a > *(float *)b) - (*(float *)a < *(float *)b); }

static size_t unhex(const char *text, unsigned char *bytes) {
  for (size_t i = 0; text[2 * i]; i++) sscanf(text + 2 * i, "%2hhx", bytes + i);
  return strlen(text) / 2;
}

int main(int argc, char **argv) {
  unsigned char output[1500], input[2048];
  size_t length = unhex(argv[2], output), count = 0, silences = 0;
  double period = atof(argv[3]), span = 1e6 * atof(argv[4]), began = INFINITY, last[256] = {0}, longest = 0;
  float *errors = malloc(MOST_FRAMES * sizeof *errors);
  int wire = socket(AF_PACKET, SOCK_RAW, 0), on = 1, room = 1 << 22;
  struct sockaddr_ll address = {AF_PACKET, htons(PROFINET), if_nametoindex(argv[1])};
  if (bind(wire, (struct sockaddr *)&address, sizeof address)) return perror(argv[1]), 1;
  setsockopt(wire, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
  setsockopt(wire, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
  for (int i = 5; i < argc; i++) send(wire, input, unhex(argv[i], input), 0), sleep(1);
  fputs("ready\n", stderr);

  struct pollfd sources[] = {{wire, POLLIN}, {STDIN_FILENO, POLLIN}};
  while (now() < began + span && count < MOST_FRAMES) {
    poll(sources, isinf(began) ? 2 : 1, 100);
    if (isinf(began) && sources[1].revents) began = now();
    if (!sources[0].revents) continue;
    double time = receive(wire, input, sizeof input), *before = last + input[11];
    if (input[14] < 0x80 || input[14] >= 0xfc) continue;
    memcpy(output, input + 6, 6);
    if (!++output[length - 3]) output[length - 4]++; // The cycle counter has to move on.
    send(wire, output, length, 0);
    if (*before > 0 && time > began && time < began + span) {
      errors[count++] = fabs(time - *before - period);
      silences += time - *before > 3 * period;
      longest = fmax(longest, time - *before);
    }
    *before = time;
  }
  qsort(errors, count, sizeof *errors, ascending);
  printf("{\"frames\": %zu, \"median\": %.1f, \"p99\": %.1f, \"longest\": %.0f, \"silences\": %zu}\n", count,
         errors[count / 2], errors[count * 99 / 100], longest, silences);
}
