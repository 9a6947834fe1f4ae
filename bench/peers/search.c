#include "peers/search.h"

#include "support/bench.h"

enum { MOST_TRIALS = 24, CAUTIOUS_RUNGS = 4, MOST_RUNGS = 240 };
/* A larger error says nothing of the order. */
static const double TELLING_ERROR = 1e-2;

static Trial attempt(const Search *s, Choice choice) {
  const Problem *p = s->problem;
  const Trial t = s->integrator->attempt(s->integrator, p, s->horizon, choice);
  fprintf(s->csv, "%s,%g,%s,%.6g,%.4g,%.4g,%.4g,\"%s\",%d\n", p->name, s->horizon,
          s->integrator->name, t.setting, t.seconds, t.steps, t.error, p->hardware, choice.order);
  return t;
}

/* How many rungs the order says that the goal is away. */
static double rungs_to_goal(const Search *s, Choice choice, Trial trial) {
  return log(trial.error / s->goal) / log(gain_of_rung(choice));
}

Finding search_rungs(const Search *s, Choice choice, double expected) {
  Finding met = {0};
  int missed = choice.rung - 1;
  for (int trials = 0; trials < MOST_TRIALS && expected <= s->limit && choice.rung < MOST_RUNGS;
       trials++) {
    const Trial trial = attempt(s, choice);
    if (trial.error <= s->goal)
      met = (Finding){choice, trial};
    else
      missed = choice.rung;
    const bool found = met.trial.seconds > 0;
    const double away = rungs_to_goal(s, choice, trial);
    if (found && (met.choice.rung == missed + 1 || (away <= 0 && away > -1))) break;
    int next = choice.rung +
               (trial.error < TELLING_ERROR ? (int)ceil(fmax(away, -MOST_RUNGS)) : CAUTIOUS_RUNGS);
    if (found && (next <= missed || next >= met.choice.rung))
      next = (missed + met.choice.rung + 1) / 2;
    expected = trial.seconds * pow(cost_of_rung(choice), next - choice.rung);
    choice.rung = next;
  }
  return met;
}
