/* bench_peers: the cost of a given energy error, for gyromap and for other integrators. */
#include "peers/check.h"
#include "peers/search.h"
#include "support/bench.h"
#include "support/workloads.h"

static const char USAGE[] =
    "Runs the same ensembles through gyromap, Boost.odeint, GSL and heyoka, on one core.\n\n"
    "Usage: bench_peers [--limit SECONDS] [--long FACTOR] [--only LIST] [--python PROGRAM] [--csv "
    "FILE]\n"
    "  --limit   no single run is started that would take longer [20]\n"
    "  --long    the long horizon, in short ones [1000]\n"
    "  --only    the integrators whose names hold one of these words, as in rk8,heyoka [all]\n"
    "  --python  a Python that has heyoka ('pip install heyoka') [python3]\n"
    "  --csv     every run, for a work-precision plot by gyromap-plot\n";

enum { GOAL_COUNT = 3, COLUMNS = 2 * GOAL_COUNT, ROUNDS = 7 };
static const double GOALS[GOAL_COUNT] = {1e-3, 1e-6, 1e-10};
static const double TIMED_SECONDS = 0.05; /* a longer run is timed over a part of its horizon */
static const double CLOSE_RIVAL = 1.3;    /* an order this much slower may win the long horizon */
static double limit = 20, long_factor = 1000;

typedef struct {
  const Integrator *integrator;
  Finding found[COLUMNS]; /* the short horizon's goals, then the long one's */
  double seconds[COLUMNS];
} Row;

static double horizon_of(const Problem *p, int column) {
  return column < GOAL_COUNT ? p->horizon : p->horizon * long_factor;
}

static double cost_of(Finding f) { return f.trial.seconds > 0 ? f.trial.seconds : INFINITY; }

static void keep_faster(Finding *best, Finding other) {
  if (cost_of(other) < cost_of(*best)) *best = other;
}

/* A tighter goal or a longer horizon never allows a longer step, so each search starts from the
 * last. */
static void fill_row(Row *row, const Problem *p, FILE *csv) {
  const Integrator *integrator = row->integrator;
  enum { MOST_ORDERS = 5 };
  const int orders = (integrator->highest_order - integrator->lowest_order) / 2 + 1;
  Finding brief[MOST_ORDERS];
  for (int k = 0; k < orders; k++)
    brief[k] = (Finding){.choice.order = integrator->lowest_order + 2 * k};
  for (int g = 0; g < GOAL_COUNT; g++) {
    Search search = {integrator, p, p->horizon, GOALS[g], limit, csv};
    for (int k = 0; k < orders; k++) {
      if (g == 0 || brief[k].trial.seconds > 0)
        brief[k] = search_rungs(&search, brief[k].choice, 0);
      keep_faster(&row->found[g], brief[k]);
    }
    search.horizon = horizon_of(p, GOAL_COUNT);
    for (int k = 0; k < orders; k++)
      if (brief[k].trial.seconds > 0 && cost_of(brief[k]) <= CLOSE_RIVAL * cost_of(row->found[g]))
        keep_faster(&row->found[GOAL_COUNT + g],
                    search_rungs(&search, brief[k].choice, cost_of(brief[k]) * long_factor));
  }
}

/* A shared machine's speed wanders, so the integrators take turns, and each keeps its least time.
 */
static void time_column(Row *rows, int count, const Problem *p, int column) {
  for (int round = 0; round < ROUNDS; round++)
    for (Row *row = rows; row < rows + count; row++) {
      const Finding *f = &row->found[column];
      if (f->trial.seconds == 0) continue;
      const double share =
          fmin(1, fmax(TIMED_SECONDS / f->trial.seconds, p->horizon / horizon_of(p, column)));
      const double seconds =
          row->integrator->attempt(row->integrator, p, share * horizon_of(p, column), f->choice)
              .seconds /
          share;
      if (round == 0 || seconds < row->seconds[column]) row->seconds[column] = seconds;
    }
}

static const char *cell_of(const Row *row, int column) {
  if (row->seconds[column] == 0) return "over the limit";
  if (row->integrator->lowest_order == row->integrator->highest_order)
    return formatted("%.3g", row->seconds[column]);
  return formatted("%.3g (order %d)", row->seconds[column], row->found[column].choice.order);
}

static void print_table(const Row *rows, int count, const Problem *p) {
  printf("\n%s: seconds to keep the relative energy error of %d orbits under a goal\n%-18s %10s",
         p->name, PARTICLES, "", "steps/s");
  for (int c = 0; c < COLUMNS; c++)
    printf(" %20s", formatted("T=%g, %.0e", horizon_of(p, c), GOALS[c % GOAL_COUNT]));
  const Row *winners[COLUMNS] = {0};
  for (const Row *row = rows; row < rows + count; row++) {
    double rate = NAN;
    for (int c = 0; c < COLUMNS; c++) {
      if (row->seconds[c] == 0) continue;
      rate = row->found[c].trial.steps / row->seconds[c];
      if (!winners[c] || row->seconds[c] < winners[c]->seconds[c]) winners[c] = row;
    }
    printf("\n%-18s %10.3g", row->integrator->name, rate);
    for (int c = 0; c < COLUMNS; c++) printf(" %20s", cell_of(row, c));
  }
  printf("\n%-29s", "fastest");
  for (int c = 0; c < COLUMNS; c++)
    printf(" %20s", winners[c] ? winners[c]->integrator->name : "none");
  putchar('\n');
  fflush(stdout);
}

static bool is_listed(const char *name, const char *list) {
  for (const char *word = list; *word; word += strspn(word, ",")) {
    const size_t length = strcspn(word, ",");
    if (length && memmem(name, strlen(name), word, length)) return true;
    word += length;
  }
  return false;
}

static bool has_heyoka(const char *python) {
  char version[64];
  const bool found =
      run_program((const char *[]){python, beside_program("../share/gyromap/heyoka_peer.py"), NULL},
                  version, sizeof version) &&
      *version;
  puts(found
           ? formatted("heyoka %s", version)
           : formatted(
                 "heyoka is skipped: %s does not have it ('pip install heyoka', or give --python)",
                 python));
  return found;
}

static void read_starts(Problem *p) {
  gyro_results *r = run_once(study_from(formatted(
      "system=%s %s particles=%d method=rk4 dt=1 steps=0 record-every=1 backend=cpu threads=1",
      p->name, p->starts, PARTICLES)));
  read_states(r, "starts", PARTICLES, p->states);
  must(gyro_results_read(r, "trajectory", "energy", 0, PARTICLES, p->energies));
  snprintf(p->hardware, sizeof p->hardware, "%s", gyro_results_attribute(r, "hardware"));
  gyro_results_release(r);
}

int main(int count, char **words) {
  const char *path = NULL, *python = "python3", *only = NULL;
  options_parse(count, words, USAGE,
                (Option[]){{"limit", &limit, NULL},
                           {"long", &long_factor, NULL},
                           {"only", NULL, &only},
                           {"python", NULL, &python},
                           {"csv", NULL, &path},
                           {0}},
                NULL);
  const Integrator *chosen[INTEGRATOR_COUNT];
  int chosen_count = 0;
  for (const Integrator *i = INTEGRATORS; i < INTEGRATORS + INTEGRATOR_COUNT; i++)
    if ((!only || is_listed(i->name, only)) && (i->method || i->peer || has_heyoka(python)))
      chosen[chosen_count++] = i;
  if (!chosen_count) quit(GYRO_BAD_INPUT, "--only %s leaves no integrator", only);
  FILE *csv = csv_create(
      path, "system,horizon,integrator,setting,seconds,steps,energy_error,hardware,order");
  static Problem problems[] = {{.name = "figure-eight",
                                .starts = STANDARD_STARTS,
                                .system = PEER_FIGURE_EIGHT,
                                .horizon = 100,
                                .longest_step = 1},
                               {.name = "tokamak",
                                .starts = TOKAMAK_STARTS,
                                .system = PEER_TOKAMAK,
                                .horizon = 500,
                                .longest_step = 8},
                               {.name = "lotka-volterra",
                                .starts = LOTKA_VOLTERRA_STARTS,
                                .system = PEER_LOTKA_VOLTERRA,
                                .horizon = 100,
                                .longest_step = 1}};
  check_references("cpu", "double");
  for (Problem *p = problems; p < problems + COUNT_OF(problems); p++) {
    p->python = python;
    read_starts(p);
    if (p == problems) puts(p->hardware);
    Row rows[INTEGRATOR_COUNT] = {0};
    for (int i = 0; i < chosen_count; i++) {
      rows[i].integrator = chosen[i];
      check_integrator(chosen[i], p);
      fill_row(&rows[i], p, csv);
    }
    for (int column = 0; column < COLUMNS; column++) time_column(rows, chosen_count, p, column);
    print_table(rows, chosen_count, p);
  }
  csv_close(csv);
  return 0;
}
