/* bench_peers: the cost of a given energy error, for gyromap and for other integrators. */
#include "peers/check.h"
#include "peers/problems.h"
#include "peers/search.h"
#include "support/bench.h"

static const char USAGE[] =
    "Runs the same ensembles through gyromap, Boost.odeint, GSL and heyoka, on one core.\n\n"
    "Usage: bench_peers [--limit SECONDS] [--long FACTOR] [--only LIST] [--systems LIST]\n"
    "                   [--field FILE --from START] [--python PROGRAM] [--csv FILE]\n"
    "  --limit   no single run is started that would take longer [20]\n"
    "  --long    the long horizon, in short ones; some systems take a part of it [1000]\n"
    "  --only    the integrators whose names hold one of these words, as in rk8,heyoka [all]\n"
    "  --systems those of figure-eight, tokamak, lotka-volterra, kepler and logarithmic [all]\n"
    "  --field   in their place, alphas in this equilibrium, with and without error control\n"
    "  --from    where those start, as in s=0.25 or psi_n=0.8\n"
    "  --python  a Python that has heyoka ('pip install heyoka') [python3]\n"
    "  --csv     every run, for a work-precision plot by gyromap-plot\n";

enum { COLUMNS = 2 * GOAL_COUNT, ROUNDS = 7 };
static const double TIMED_SECONDS = 0.05; /* a longer run is timed over a part of its horizon */
static const double CLOSE_RIVAL = 1.3;    /* an order this much slower may win the long horizon */
static double limit = 20, long_factor = 1000;

typedef struct {
  const Integrator *integrator;
  Finding found[COLUMNS]; /* the short horizon's goals, then the long one's */
  double seconds[COLUMNS];
} Row;

static double horizon_of(const Problem *p, int column) {
  return column < GOAL_COUNT ? p->horizon : p->horizon * fmax(p->long_share * long_factor, 1);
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
    Search search = {integrator, p, p->horizon, p->goals[g], limit, csv};
    for (int k = 0; k < orders; k++) {
      if (g == 0 || brief[k].trial.seconds > 0)
        brief[k] = search_rungs(&search, brief[k].choice, 0);
      keep_faster(&row->found[g], brief[k]);
    }
    search.horizon = horizon_of(p, GOAL_COUNT);
    for (int k = 0; k < orders; k++)
      if (brief[k].trial.seconds > 0 && cost_of(brief[k]) <= CLOSE_RIVAL * cost_of(row->found[g]))
        keep_faster(&row->found[GOAL_COUNT + g],
                    search_rungs(&search, brief[k].choice,
                                 cost_of(brief[k]) * search.horizon / p->horizon));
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
  printf("\n%s: seconds to keep the relative energy error of %d orbits under a goal\n%-20s %10s",
         p->name, p->particles, "", "steps/s");
  for (int c = 0; c < COLUMNS; c++)
    printf(" %20s", formatted("T=%g, %.0e", horizon_of(p, c), p->goals[c % GOAL_COUNT]));
  const Row *winners[COLUMNS] = {0};
  for (const Row *row = rows; row < rows + count; row++) {
    double rate = NAN;
    for (int c = 0; c < COLUMNS; c++) {
      if (row->seconds[c] == 0) continue;
      rate = row->found[c].trial.steps / row->seconds[c];
      if (!winners[c] || row->seconds[c] < winners[c]->seconds[c]) winners[c] = row;
    }
    printf("\n%-20s %10.3g", row->integrator->name, rate);
    for (int c = 0; c < COLUMNS; c++) printf(" %20s", cell_of(row, c));
  }
  printf("\n%-31s", "fastest");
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

/* A symplectic method's error should be the same over both horizons. */
static void print_drift(const Row *row, const Problem *p) {
  const Finding *f = &row->found[1];
  const double horizon = p->horizon * long_factor;
  if (f->trial.seconds == 0 || f->trial.seconds * long_factor > 15 * limit) return;
  gyro_results *r = run_problem(p, true,
                                formatted("method=gauss order=%d dt=%.17g time=%.17g",
                                          f->choice.order, f->trial.setting, horizon));
  printf("%s, of order %d at ds = %.3g: the energy error is %.2g by T=%g, and %.2g by T=%g\n",
         row->integrator->name, f->choice.order, f->trial.setting, f->trial.error, p->horizon,
         relative_energy_error(p, r), horizon);
  gyro_results_release(r);
}

static void compare(Problem *p, const Integrator *const *chosen, int chosen_count, FILE *csv) {
  Row rows[INTEGRATOR_COUNT] = {0};
  int count = 0;
  for (int i = 0; i < chosen_count; i++)
    if (chosen[i]->kinds & p->kind) rows[count++].integrator = chosen[i];
  if (!count) return;
  for (Row *row = rows; row < rows + count; row++) {
    check_integrator(row->integrator, p);
    fill_row(row, p, csv);
  }
  for (int column = 0; column < COLUMNS; column++) time_column(rows, count, p, column);
  print_table(rows, count, p);
  for (const Row *row = rows; row < rows + count; row++)
    if (row->integrator->scales_time && strcmp(row->integrator->method, "gauss") == 0)
      print_drift(row, p);
}

int main(int count, char **words) {
  const char *path = NULL, *python = "python3", *only = NULL, *systems = NULL, *field = NULL,
             *start = NULL;
  options_parse(count, words, USAGE,
                (Option[]){{"limit", &limit, NULL},
                           {"long", &long_factor, NULL},
                           {"only", NULL, &only},
                           {"systems", NULL, &systems},
                           {"field", NULL, &field},
                           {"from", NULL, &start},
                           {"python", NULL, &python},
                           {"csv", NULL, &path},
                           {0}},
                NULL);
  if (!field != !start) quit(GYRO_BAD_INPUT, "give both --field and --from, or neither");
  const Integrator *chosen[INTEGRATOR_COUNT];
  int chosen_count = 0;
  for (const Integrator *i = INTEGRATORS; i < INTEGRATORS + INTEGRATOR_COUNT; i++)
    if ((!only || is_listed(i->name, only)) &&
        (i->method || i->peer || (!field && has_heyoka(python))))
      chosen[chosen_count++] = i;
  if (!chosen_count) quit(GYRO_BAD_INPUT, "--only %s leaves no integrator", only);
  Problem problems[PROBLEM_COUNT];
  int problem_count = 0;
  if (field) problems[problem_count++] = problem_in_field(field, start);
  for (int i = 0; i < PROBLEM_COUNT && !field; i++)
    if (!systems || is_listed(PROBLEMS[i].name, systems)) problems[problem_count++] = PROBLEMS[i];
  if (!problem_count) quit(GYRO_BAD_INPUT, "--systems %s leaves no system", systems);
  FILE *csv = csv_create(
      path, "system,horizon,integrator,setting,seconds,steps,energy_error,hardware,order");
  check_references("cpu", "double");
  for (Problem *p = problems; p < problems + problem_count; p++) {
    p->python = python;
    read_starts(p);
    if (p == problems) puts(p->hardware);
    compare(p, chosen, chosen_count, csv);
  }
  csv_close(csv);
  return 0;
}
