// Pulses lines of a gpio-sim chip at each whole second, and prints the clock before and after each edge.
// Lines 0 and 2 rise and line 1 falls. While /tmp/stall names a process, that is frozen across each edge.
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static long long now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void sleep_until(time_t second, long ns) {
  clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &(struct timespec){second, ns}, NULL);
}

static void set(int line, int high) {
  const char *pull = high ? "pull-up" : "pull-down";
  pwrite(line, pull, strlen(pull), 0);
}

int main(int count, char **arguments) {
  int lines[3];
  for (int i = 0; i < 3; i++) {
    char path[256];
    snprintf(path, sizeof path, "%s/sim_gpio%d/pull", arguments[count - 1], i);
    lines[i] = open(path, O_WRONLY);
  }

  nice(-20);
  for (;;) {
    time_t second = now_ns() / 1000000000 + 1;
    int stalled = 0;
    sleep_until(second - 1, 950000000);
    FILE *stall = fopen("/tmp/stall", "r");
    if (stall) {
      if (fscanf(stall, "%d", &stalled) == 1) kill(stalled, SIGSTOP);
      fclose(stall);
    }

    sleep_until(second, 0);
    for (int i = 0; i < 3; i++) {
      long long before = now_ns();
      set(lines[i], i != 1);
      printf("edge %d %lld %lld %d\n", i, before, now_ns(), stalled != 0);
    }

    fflush(stdout);
    sleep_until(second, 300000000);
    if (stalled) kill(stalled, SIGCONT);
    for (int i = 0; i < 3; i++) set(lines[i], i == 1);
  }
}
