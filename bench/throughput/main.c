#include "peers/check.h"
#include "throughput/throughput.h"

static const char USAGE[] =
    "Measures particle-steps a second on the CPU and on GPU 0, in double and in single\n"
    "precision, after checking the results.\n\n"
    "Usage: bench_throughput [--only PART] [--seconds S] [--largest N] [--csv FILE]\n"
    "  --only     ratios (against odeint and others), kernels (each system and method) or\n"
    "             sizes (ensembles of 100 particles and up) [all three]\n"
    "  --seconds  about how long one measurement steps [0.5]\n"
    "  --largest  the largest ensemble [1e7]\n"
    "  --csv      the kernels and sizes, for gyromap-plot\n";

static double seconds = 0.5, largest = 1e7;
static bool has_gpu;
static FILE *csv;

/* Ends the row of the table with a speed-up where `cpu_rate` is a number. */
static double measure(const char *part, Workload w, const char *backend, double particles,
                      double cpu_rate) {
  gyro_study *study = workload_study(w, formatted("backend=%s particles=%.0f", backend, particles));
  const Timing t = time_for(study, seconds);
  gyro_study_release(study);
  const double share = t.rate * fp64_per_step(w) / t.fp64_peak;
  const bool compared = !isnan(cpu_rate);
  printf("%-15s %-10s %-6s %-5s %9.0f %10.3g %10.2g %10.2g %10.2g %9s %10s\n", w.system, w.method,
         w.precision, backend, particles, t.rate, t.compile_seconds, t.transfer_seconds,
         t.stepping_seconds, compared ? formatted("%.3g", t.rate / cpu_rate) : "",
         compared ? formatted("%.0f%%", 100 * share) : "");
  /* A reader that knows of no precision must not take such rows for those in double. */
  if (strcmp(w.precision, "single") == 0) part = formatted("%s-single", part);
  fprintf(csv, "%s,%s,%s,%s,%.0f,%.0f,%.4g,%.4g,%.4g,%.4g,%s,\"%s\",%s\n", part, w.system, w.method,
          backend, particles, t.steps, t.rate, t.compile_seconds, t.transfer_seconds,
          t.stepping_seconds, compared ? formatted("%.4g,%.4g", t.rate / cpu_rate, share) : ",",
          t.hardware, w.precision);
  return t.rate;
}

static void print_heading(const char *title) {
  printf("\n%s\n%-39s %9s %10s %10s %10s %10s %9s %10s\n", title, "", "particles", "steps/s",
         "compile s", "transfer s", "stepping s", has_gpu ? "speed-up" : "",
         has_gpu ? "FP64 peak" : "");
}

static void report_kernels(void) {
  print_heading("Every system and method, with all threads");
  for (int i = 0; i < WORKLOAD_COUNT; i++) {
    const double cpu_rate = measure("kernels", workload(i), "cpu", fmin(4096, largest), NAN);
    if (has_gpu) measure("kernels", workload(i), "cuda", fmin(1 << 18, largest), cpu_rate);
  }
}

static void report_sizes(Workload w) {
  print_heading(formatted(
      "The standard workload in %s precision by ensemble size, with all threads", w.precision));
  double wins_from = NAN;
  for (int64_t size = 100; (double)size <= largest; size *= 10) {
    const double cpu_rate = measure("sizes", w, "cpu", (double)size, NAN);
    if (!has_gpu) continue;
    const bool wins = measure("sizes", w, "cuda", (double)size, cpu_rate) > cpu_rate;
    wins_from = wins ? fmin(wins_from, (double)size) : NAN;
  }
  if (has_gpu)
    puts(isnan(wins_from) ? "The GPU does not win at the largest size."
                          : formatted("The GPU wins from %.0f particles on.", wins_from));
}

static void check_gpu(const char *precision) {
  enum { COUNT = 333 };
  check_references("cuda", precision);
  double ends[2][COUNT][4];
  for (int gpu = 0; gpu < 2; gpu++) {
    gyro_results *r = run_once(
        study_from(formatted(STANDARD_WORKLOAD " particles=%d steps=100 backend=%s precision=%s",
                             COUNT, gpu ? "cuda" : "cpu", precision)));
    read_states(r, "particles", COUNT, ends[gpu]);
    gyro_results_release(r);
  }
  for (int i = 0; i < COUNT; i++)
    if (ends[0][i][0] != ends[1][i][0] || ends[0][i][1] != ends[1][i][1])
      quit(GYRO_FAILED,
           "the GPU and the CPU differ on the standard workload; run 'gyromap selftest'");
}

int main(int count, char **words) {
  const char *path = NULL, *only = NULL;
  options_parse(count, words, USAGE,
                (Option[]){{"only", NULL, &only},
                           {"seconds", &seconds, NULL},
                           {"largest", &largest, NULL},
                           {"csv", NULL, &path},
                           {0}},
                NULL);
  const bool ratios = !only || strcmp(only, "ratios") == 0,
             kernels = !only || strcmp(only, "kernels") == 0,
             sizes = !only || strcmp(only, "sizes") == 0;
  if (!ratios && !kernels && !sizes)
    quit(GYRO_BAD_INPUT, "--only takes ratios, kernels or sizes, not '%s'", only);
  csv = csv_create(path, "part,system,method,backend,particles,steps,steps_per_second,compile_"
                         "seconds,transfer_seconds,"
                         "stepping_seconds,speed_up,fp64_peak_share,hardware,precision");
  char *backends = gyro_describe("backends");
  printf("gyromap %s\n%s", gyro_version(), backends);
  free(backends);
  has_gpu = gyro_device_count() > 0;
  if (!has_gpu) printf("There are no GPU rows, because %s.\n", gyro_error());
  for (int i = 0; i < WORKLOAD_COUNT; i += WORKLOADS_A_PRECISION) {
    check_references("cpu", workload(i).precision);
    if (has_gpu) check_gpu(workload(i).precision);
  }
  puts("The results match the reference steps.");
  if (ratios) report_ratios(seconds);
  if (kernels) report_kernels();
  if (sizes) report_sizes(workload(0)), report_sizes(workload(WORKLOADS_A_PRECISION));
  csv_close(csv);
  return 0;
}
