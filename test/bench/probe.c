/* The master's seat in the benchmark. It is C, so that its own delays are small and the same for every node.
 *
 * Usage: probe vcan0|SLCAN_PORT MEASURE COUNT...     Prints one JSON object, with times in microseconds.
 *   sdo N, sync N       round trips of node 1
 *   heartbeat N, tpdo N periods at 1 ms
 *   busy N              periods of the heartbeat beside a process that never sleeps
 *   nodes N             from a SYNC to the last of N answers
 *   flood N             requests that go unanswered in N seconds of 8000 foreign frames a second
 *   slow N, fast N      the share of the only CPU that N seconds of a 100 ms or a 1 ms heartbeat take
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <linux/can.h>
#include <linux/sockios.h>
#include <math.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

enum { MOST_SAMPLES = 100000, PATIENCE_US = 10000000 };
static int bus, over_tcp;
static double samples[MOST_SAMPLES];

static void die(const char *what) {
  fprintf(stderr, "probe: %s\n", what);
  exit(1);
}

/* The kernel stamps frames with this clock. */
static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_REALTIME, &t);
  return t.tv_sec * 1e6 + t.tv_nsec / 1e3;
}

static void transmit(int id, int length, const void *data) {
  struct can_frame frame = {.can_id = id, .can_dlc = length};
  char line[32];
  memcpy(frame.data, data, length);
  int size = sprintf(line, "t%03X%d", id, length);
  for (int i = 0; over_tcp && i < length; i++) size += sprintf(line + size, "%02X", frame.data[i]);
  line[size++] = '\r';
  if ((over_tcp ? write(bus, line, size) : write(bus, &frame, sizeof frame)) < 0) die("cannot send");
}

static int readable_within(double microseconds) {
  struct pollfd wanted = {bus, POLLIN, 0};
  struct timespec timeout = {microseconds / 1e6, fmod(microseconds, 1e6) * 1e3};
  return ppoll(&wanted, 1, &timeout, NULL) > 0;
}

/* Returns when the next frame came, or 0 if none did in time. */
static double receive(struct can_frame *frame, double patience) {
  static char text[1 << 16];
  static int start, end;
  static double arrival;
  while (over_tcp) {
    char *line = text + start, *stop = memchr(line, '\r', end - start);
    if (stop) {
      start = stop + 1 - text;
      if (*line != 't') continue;
      char id[4] = {line[1], line[2], line[3], 0}, first[3] = {line[5], line[6], 0};
      frame->can_id = strtol(id, NULL, 16);
      frame->data[0] = strtol(first, NULL, 16);
      return arrival;
    }
    memmove(text, line, end -= start);
    start = 0;
    if (!readable_within(patience)) return 0;
    int size = read(bus, text + end, sizeof text - end);
    if (size <= 0) die("the connection ended");
    arrival = now();
    end += size;
  }
  struct timeval stamp;
  if (!readable_within(patience) || read(bus, frame, sizeof *frame) < 0) return 0;
  ioctl(bus, SIOCGSTAMP, &stamp);
  return stamp.tv_sec * 1e6 + stamp.tv_usec;
}

static struct can_frame latest;

static double next_with_id(unsigned id) {
  for (double time; (time = receive(&latest, PATIENCE_US));)
    if (latest.can_id == id) return time;
  die("the node does not answer");
  return 0;
}

static int set(int index, int sub_index, int size, unsigned value) {
  unsigned char request[8] = {0x33 - 4 * size, index, index >> 8, sub_index, value, value >> 8, value >> 16, value >> 24};
  transmit(0x601, 8, request);
  next_with_id(0x581);
  return latest.data[0] == 0x60;
}

/* Gives TPDO2 a type and a timer, and something to carry: the position or, in a peer that has none, 1001h. */
static void start_second_pdo(int type, int timer) {
  set(0x1801, 1, 4, 0x80000281);
  set(0x1A01, 0, 1, 0);
  if (!set(0x1A01, 1, 4, 0x60040020)) set(0x1A01, 1, 4, 0x10010008);
  set(0x1A01, 0, 1, 1);
  set(0x1801, 2, 1, type);
  set(0x1801, 5, 2, timer);
  set(0x1801, 1, 4, 0x281);
  transmit(0, 2, "\x01\x01");
  while (timer == 0 && receive(&latest, 200000)) {}
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void print_quantiles(int count) {
  qsort(samples, count, sizeof *samples, ascending);
  printf("\"median\":%.1f,\"p99\":%.1f", samples[count / 2], samples[count * 99 / 100]);
}

/* As many again come first, to warm the node up. */
static void round_trips(int count, int id, int length, const char *data, int answer, int answers) {
  for (int i = -count; i < count; i++) {
    double sent = now(), last = 0;
    transmit(id, length, data);
    for (int n = 0; n < answers; n++) last = next_with_id(answer + n);
    if (i >= 0) samples[i] = last - sent;
  }
  print_quantiles(count);
}

/* Drift is how far the usual phase within the millisecond has moved from the first second to the last. */
static void periods(int count, int id) {
  for (int i = 0; i < 500; i++) next_with_id(id);
  double first = next_with_id(id), last = first, x[2] = {0, 0}, y[2] = {0, 0};
  for (int i = 0; i < count; i++) {
    double time = next_with_id(id), angle = (time - first) / 1000 * 2 * M_PI;
    samples[i] = fabs(time - last - 1000);
    last = time;
    if (i >= 1000 && i < count - 1000) continue;
    x[i >= 1000] += cos(angle);
    y[i >= 1000] += sin(angle);
  }
  double drift = remainder(atan2(y[1], x[1]) - atan2(y[0], x[0]), 2 * M_PI) * 1000 / (2 * M_PI);
  printf("\"mean\":%.2f,\"drift\":%.1f,", (last - first) / count, drift);
  print_quantiles(count);
}

static void beside_busy_process(int count) {
  pid_t busy = fork();
  if (busy == 0)
    for (prctl(PR_SET_PDEATHSIG, SIGKILL);;) {}
  periods(count, 0x701);
  kill(busy, SIGKILL);
}

static void flood(int seconds) {
  int asked = 0, answered = 0;
  double start = now();
  for (int tick = 0; tick < 1000 * seconds; tick++) {
    for (int i = 0; i < 8; i++) transmit(0x190 + (8 * tick + i) % 100, 8, "foreign!");
    if (tick % 10 == 0) transmit(0x601, 8, "\x40\x00\x10\0\0\0\0\0"), asked++;
    while (receive(&latest, fmax(0, start + 1000.0 * (tick + 1) - now()))) answered += latest.can_id == 0x581;
  }
  double rate = 8000e6 * seconds / (now() - start);
  while (answered < asked && receive(&latest, 2000000)) answered += latest.can_id == 0x581;
  printf("\"asked\":%d,\"unanswered\":%d,\"rate\":%.0f", asked, asked - answered, rate);
}

static volatile sig_atomic_t rung;
static void ring(int number) { rung = number; }

/* User-mode Linux books CPU time by its 10 ms tick, which falls in step with any timer and so reads 0 or 100 %.
 * This takes all the time that is spare instead, and adds up the gaps. Such a guest is always an x86. */
static void share_taken(int seconds, int heartbeat) {
#ifdef __x86_64__
  enum { LONGEST_TURN = 3000 };
  set(0x1017, 0, 2, heartbeat);
  sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){0});
  signal(SIGALRM, ring);
  rung = alarm(seconds);
  unsigned long long first = __builtin_ia32_rdtsc(), last = first, gaps = 0;
  for (unsigned long long cycles; !rung; last = cycles)
    if ((cycles = __builtin_ia32_rdtsc()) - last > LONGEST_TURN) gaps += cycles - last;
  printf("\"percent\":%.1f", 100.0 * gaps / (last - first));
#endif
}

static void join(const char *name) {
  int on = 1;
  over_tcp = atoi(name) > 0;
  if (over_tcp) {
    struct sockaddr_in address = {AF_INET, htons(atoi(name)), {htonl(INADDR_LOOPBACK)}, {0}};
    bus = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(bus, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (connect(bus, (void *)&address, sizeof address) || write(bus, "O\r", 2) < 0) die("cannot connect");
  } else {
    struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = if_nametoindex(name)};
    struct timeval stamp;
    bus = socket(PF_CAN, SOCK_RAW, CAN_RAW);
    if (bind(bus, (void *)&address, sizeof address)) die("cannot open the interface");
    ioctl(bus, SIOCGSTAMP, &stamp); /* The first call switches the stamps on. */
  }
  for (int tries = 0; latest.can_id != 0x581; tries++) {
    if (tries == 300) die("no node 1 came up");
    transmit(0x601, 8, "\x40\x00\x10\0\0\0\0\0");
    while (receive(&latest, 200000) && latest.can_id != 0x581) {}
  }
  for (double end = now() + 200000; receive(&latest, fmax(0, end - now())) && now() < end;) {}
}

int main(int argc, char **argv) {
  if (argc < 4) die("see the head of probe.c for the arguments");
  join(argv[1]);
  for (int i = 2; i + 1 < argc; i += 2) {
    const char *measure = argv[i];
    int count = fmin(atoi(argv[i + 1]), MOST_SAMPLES);
    printf("%s\"%s\":{", i == 2 ? "{" : ",", measure);
    if (!strcmp(measure, "sdo")) round_trips(count, 0x601, 8, "\x40\x00\x10\0\0\0\0\0", 0x581, 1);
    if (!strcmp(measure, "sync")) start_second_pdo(1, 0), round_trips(count, 0x80, 0, "", 0x281, 1);
    if (!strcmp(measure, "nodes")) round_trips(1000, 0x80, 0, "", 0x281, count);
    if (!strcmp(measure, "heartbeat")) set(0x1017, 0, 2, 1), periods(count, 0x701), set(0x1017, 0, 2, 0);
    if (!strcmp(measure, "busy")) set(0x1017, 0, 2, 1), beside_busy_process(count), set(0x1017, 0, 2, 0);
    if (!strcmp(measure, "tpdo")) start_second_pdo(254, 1), periods(count, 0x281), set(0x1801, 5, 2, 0);
    if (!strcmp(measure, "flood")) flood(count);
    if (!strcmp(measure, "slow")) share_taken(count, 100);
    if (!strcmp(measure, "fast")) share_taken(count, 1);
    printf("}");
  }
  printf("}\n");
}
