#include "cli/cli.h"

#include <math.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

static volatile sig_atomic_t stop_asked, checkpoint_asked;
static struct {
  bool wanted, shown, watching;
  double started;
} bar;

static void on_signal(int number) {
  if (number == SIGUSR1)
    checkpoint_asked = 1;
  else
    stop_asked = 1;
}

static void handle_signals(void (*handler)(int)) {
  const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  sigaction(SIGUSR1, &action, NULL);
}

void observer_ignore_signals(void) { handle_signals(SIG_IGN); }

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void print_duration(double seconds) {
  if (seconds < 100)
    fprintf(stderr, "%.0f s", seconds);
  else if (seconds < 6000)
    fprintf(stderr, "%.0f min", seconds / 60);
  else if (seconds < 2e5)
    fprintf(stderr, "%.1f h", seconds / 3600);
  else
    fprintf(stderr, "%.3g days", seconds / 86400);
}

static void draw_bar(double fraction) {
  if (fraction <= 0 || bar.started == 0) bar.started = now();
  const double elapsed = now() - bar.started;
  fputs("\r[", stderr);
  for (int i = 0; i < BAR_WIDTH; i++) fputc(i < floor(fraction * BAR_WIDTH) ? '#' : '.', stderr);
  fprintf(stderr, "] %5.1f%%", 100 * fraction);
  if (fraction > 0 && elapsed > 0.5) {
    fputs("  about ", stderr);
    print_duration(elapsed * (1 - fraction) / fraction);
    fputs(" left", stderr);
  }
  fputs("\033[K", stderr);
  bar.shown = true;
}

void observer_clear(void) {
  if (bar.shown) fputs("\r\033[K", stderr);
  bar.shown = false;
}

static gyro_request on_progress(void *context, double fraction) {
  (void)context;
  /* Until now there was nothing to save, and Ctrl-C ended the process as usual. */
  if (!bar.watching) handle_signals(on_signal);
  bar.watching = true;
  if (bar.wanted) draw_bar(fraction);
  if (stop_asked) return GYRO_STOP;
  if (!checkpoint_asked) return GYRO_CONTINUE;
  checkpoint_asked = 0;
  return GYRO_CHECKPOINT;
}

static void on_note(void *context, const char *message) {
  (void)context;
  observer_clear();
  fprintf(stderr, "gyromap: %s\n", message);
}

void observer_attach(gyro_study *study, bool quiet) {
  bar.wanted = !quiet && isatty(STDERR_FILENO);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
  signal(SIGXFSZ, SIG_IGN); /* a file-size limit is then an error that can be reported */
  gyro_study_observe(study, on_progress, on_note, NULL);
}
