#include "diagnostic/diagnostic.h"
#include "formula/evaluate.h"
#include "results/summary.h"
#include "run/warnings.h"

#include <math.h>
#include <string.h>

enum { MOST_EXAMINED = 32, MOST_NAMED = 3 };
/* How far along the flow, in steps, a formula's edge is looked for. */
static const double NEAREST_LOOK = 0x1p-12, FARTHEST_LOOK = 8;

/* The entries of the system's formulas and of the definitions that they use, innermost first. */
typedef struct {
  Arena arena;
  Formula *formulas; /* with one entry each */
  Expr *values, *slopes;
  int count;
  double *inputs, *found, state[MAX_STATE], time;
  int definitions; /* how many come first */
} Suspects;

static void suspects_release(Suspects *s) { arena_release(&s->arena); }

static void add_suspect(Suspects *s, const char *name, LocatedText text, Expr value) {
  int count = s->count;
  APPEND(&s->arena, s->formulas, count, (Formula){.name = name, .text = text});
  APPEND(&s->arena, s->values, s->count, value);
}

static void list_suspects(Suspects *s, Plan *plan) {
  System *system = &plan->system;
  /* A definition's uses are listed after those of the definitions that it uses. */
  bool *listed = NEW(&s->arena, bool, system->defined.count);
  for (int i = 0; i < system->dependency_count; i++) {
    const int used = system->dependencies[i].used;
    const Definition *definition = &system->definitions[used];
    if (definition->in_dynamics && !listed[used])
      add_suspect(s, system->defined.items[used], definition->formula, definition->value);
    listed[used] = true;
  }
  s->definitions = s->count;
  for (const Formula *f = system->formulas; f < system->formulas + system->formula_count; f++)
    for (int i = 0; i < f->count; i++) add_suspect(s, f->name, f->text, f->values[i]);
  Expr direction[MAX_STATE];
  for (int i = 0; i < plan->model.flowing; i++) direction[i] = number(2 + sin(i));
  s->slopes = NEW(&s->arena, Expr, s->count);
  derivative_along(&system->graph, (Binding){GROUP_A, plan->model.flowing, direction}, NO_BINDING,
                   s->count, s->values, s->slopes);
  s->inputs = NEW(&s->arena, double, plan->shape.input_count);
  s->found = NEW(&s->arena, double, s->count);
}

static void load_particle(Suspects *s, const Plan *plan, const gyro_results *r, int64_t i) {
  plan_inputs(plan, r, i, s->inputs);
  s->time = results_time(r, i);
  for (int k = 0; k < r->shape.state.count; k++)
    s->state[k] = results_at(r, r->shape.layout.state + k)[i];
}

/* An infinite part may still give a finite whole, so it counts only where nothing is NaN. */
static int first_without_value(const Suspects *s, const Plan *plan, const Expr *formulas,
                               const double *state, double time) {
  evaluate(&plan->system.graph,
           (const double *[GROUP_COUNT]){s->inputs, state, [GROUP_TIME] = &time}, s->count,
           formulas, s->found);
  bool harmless = plan->system.graph.has_branches; /* a definition may serve only the other one */
  for (int i = s->definitions; i < s->count; i++) harmless &= isfinite(s->found[i]) != 0;
  if (harmless) return -1;
  for (int i = 0; i < s->count; i++)
    if (isnan(s->found[i])) return i;
  for (int i = 0; i < s->count; i++)
    if (isinf(s->found[i])) return i;
  return -1;
}

static int first_ahead(const Suspects *s, const Plan *plan) {
  const int n = plan->model.flowing;
  double flow[MAX_STATE], ahead[MAX_STATE] = {0};
  evaluate(&plan->system.graph,
           (const double *[GROUP_COUNT]){s->inputs, s->state, [GROUP_TIME] = &s->time}, n,
           plan->model.resolved_flow, flow);
  for (int doublings = 0; ldexp(NEAREST_LOOK, doublings) <= FARTHEST_LOOK; doublings++) {
    for (int i = 0; i < n; i++) {
      ahead[i] = s->state[i] + ldexp(NEAREST_LOOK, doublings) * flow[i];
      if (!isfinite(ahead[i])) return -1;
    }
    const int culprit = first_without_value(
        s, plan, s->values, ahead,
        s->time +
            (plan->system.scales_time ? 0 : ldexp(NEAREST_LOOK, doublings) * s->inputs[INPUT_DT]));
    if (culprit >= 0) return culprit;
  }
  return -1;
}

/* NULL where no formula is to blame. */
static const char *blame(Suspects *s, const Plan *plan) {
  const char *fault = "has no finite value";
  int culprit = first_without_value(s, plan, s->values, s->state, s->time);
  if (culprit < 0) culprit = first_ahead(s, plan);
  if (culprit < 0) {
    culprit = first_without_value(s, plan, s->slopes, s->state, s->time);
    fault = "has no finite derivative";
  }
  if (culprit < 0) return NULL;
  const Formula *f = &s->formulas[culprit];
  return arena_format(&s->arena, "'%s' (%s:%d) %s", f->name, f->text.origin, f->text.line, fault);
}

static const char *place_of(Suspects *s, const Plan *plan) {
  SCOPED_TEXT text = {0};
  const Shape *shape = &plan->shape;
  for (int i = 0; i < LESSER(plan->system.own_dimension, 6); i++)
    text_add(&text, "%s%s = %.6g", i ? ", " : "",
             plan->system.state.items[shape->first_position + i],
             s->state[shape->first_position + i]);
  return arena_format(&s->arena, "%s%s%s", text.data, plan->system.own_dimension > 6 ? ", ..." : "",
                      shape->driven ? arena_format(&s->arena, ", time = %.6g", s->time) : "");
}

static bool lacks_start(const gyro_results *r, int64_t particle) {
  return strided_at(results_quantity(r, &UNDEFINED, 0), particle) == UNDEFINED_START;
}

/* The collisions say why. */
static bool lacks_plasma(const gyro_results *r, int64_t particle) {
  return strided_at(results_quantity(r, &PLASMA_FAULT_LABEL, 0), particle) <= 1;
}

static void explain_non_finite(Plan *plan, const gyro_results *r, const Notes *notes) {
  SCOPED(suspects_release) Suspects s = {0};
  Names named = {0};
  list_suspects(&s, plan);
  for (int64_t i = 0, examined = 0;
       i < shape_particles(&r->shape) && examined < MOST_EXAMINED && named.count < MOST_NAMED;
       i++) {
    if (results_at(r, AT_STATUS)[i] != STATUS_NON_FINITE || lacks_start(r, i) || lacks_plasma(r, i))
      continue;
    examined++;
    load_particle(&s, plan, r, i);
    const bool unresolved = !plan->model.adapts && strided_at(results_quantity(r, &STEP_ANGLE, 0),
                                                              i) > plan_longest_angle(plan);
    const char *cause = blame(&s, plan);
    if (!cause) cause = "the flow is singular or overflows";
    if (names_find(named, cause) >= 0) continue;
    names_add(&s.arena, &named, cause);
    WARN(notes, "non-finite: %s at or just past %s, where particle %lld ended; %s%s", cause,
         place_of(&s, plan), (long long)i, unresolved ? "shorten the step, or " : "",
         "if particles are lost there, say so with --stop");
  }
}

static void explain_collapse(Plan *plan, const gyro_results *r, const Notes *notes) {
  SCOPED(suspects_release) Suspects s = {0};
  list_suspects(&s, plan);
  int64_t i = 0;
  while (results_at(r, AT_STATUS)[i] != STATUS_STEP_COLLAPSED) i++;
  load_particle(&s, plan, r, i);
  WARN(notes,
       "step-collapsed: at %s, where particle %lld ended at the time %.6g, %s; if particles are "
       "lost there, say so with --stop",
       place_of(&s, plan), (long long)i, s.time,
       plan->model.adapts ? "no step is short enough for --step-error. The flow is singular there, "
                            "as at a collision"
                          : "time_scale is 0 or less, so the clock has stopped");
}

static void warn_about_statuses(Plan *plan, const gyro_results *r, const Notes *notes) {
  const double unsolved = summary_total(r, SUMMARY_STATUSES + STATUS_NO_CONVERGENCE),
               non_finite = summary_total(r, SUMMARY_STATUSES + STATUS_NON_FINITE),
               collapsed = summary_total(r, SUMMARY_STATUSES + STATUS_STEP_COLLAPSED),
               late = summary_total(r, SUMMARY_FAILED_AFTER_BREAKDOWN);
  double unstarted = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) unstarted += lacks_start(r, i);
  if (unstarted == summary_total(r, SUMMARY_FAILED)) {
    WARN(notes,
         "%.0f of %lld particles have no start; they are marked non-finite, and count in no "
         "statistic",
         unstarted, (long long)shape_particles(&r->shape));
    return;
  }
  SCOPED_TEXT others = {0};
  text_add(&others, "%.0f degenerate", summary_total(r, SUMMARY_STATUSES + STATUS_DEGENERATE));
  if (plan_has_own_clock(plan)) text_add(&others, ", %.0f step-collapsed", collapsed);
  WARN(notes,
       "%.0f of %lld particles failed (%.0f no-convergence, %.0f non-finite, %s); "
       "they keep their last good state and count in no statistic",
       summary_total(r, SUMMARY_FAILED), (long long)shape_particles(&r->shape), unsolved,
       non_finite, others.data);
  if (shape_is_weighted(&r->shape) && summary_total(r, SUMMARY_FAILED_WEIGHT) > 0)
    WARN(notes, "they have %.3g%% of the weight",
         100 / (1 + summary_total(r, SUMMARY_WEIGHT) / summary_total(r, SUMMARY_FAILED_WEIGHT)));
  if (late > 0)
    WARN(notes,
         "%.0f of them had broken down first; with --on-breakdown stop they would count as "
         "breakdowns",
         late);
  if (unsolved > 0)
    WARN(notes, "no-convergence: the flow goes on there, so the step is too long; %s",
         plan->as_printed ? "lower --hbar or, for a system in physical units, give --dt alone, "
                            "which chooses scales"
         : plan->method->may_resonate ? "lower --dt or, if that does not help, use --method gauss"
         : plan->method->has_metric ? "lower --dt or, if that does not help, use --method midpoint"
                                    : "lower --dt");
  if (unsolved > 0 && plan->model.in_single)
    WARN(notes, "a step also fails where its formulas cancel or overflow in single precision; try "
                "--precision double");
  if (unsolved > 0 && plan->system.may_kink)
    WARN(notes, "where a force jumps, an implicit step may have no solution however short it is; "
                "smooth the formula, or use --method rk8");
  if (collapsed > 0) explain_collapse(plan, r, notes);
  if (non_finite > 0) explain_non_finite(plan, r, notes);
}

static long long orbits_with_bit(const gyro_results *r, int bit) {
  const Strided bits = results_quantity(r, &UNDEFINED, 0);
  long long count = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++)
    count += fmod(ldexp(strided_at(bits, i), -LESSER(bit, UNDEFINED_BITS - 1)), 2) >= 1;
  return count;
}

static void warn_about_triggers(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const KernelOptions *o = &plan->options;
  const int triggers = o->stop_count + o->section_count;
  for (int bit = 0; bit < LESSER(2 * triggers, UNDEFINED_BITS); bit++) {
    const long long count = orbits_with_bit(r, bit);
    if (!count) continue;
    const int k = bit % triggers;
    const bool stop = k < o->stop_count;
    const char *text = (stop ? o->stops[k] : o->sections[k - o->stop_count]).text,
               *plural = count > 1 ? "s" : "";
    if (bit + 1 == UNDEFINED_BITS)
      WARN(notes, "on %lld orbit%s a stop or section had no value, or the step is too long for it",
           count, plural);
    else if (bit < triggers)
      WARN(notes, "the %s '%.200s' had no value on part of %lld orbit%s, where it %s",
           stop ? "stop" : "section", text, count, plural,
           stop ? "was taken not to hold" : "can show no crossing");
    else
      WARN(notes, "on %lld orbit%s the %s '%.200s' %s, because the step is too long for it", count,
           plural, stop ? "stop" : "section", text,
           stop ? "may have held unseen" : "lacks crossings");
  }
}

static void warn_about_no_weight(const gyro_results *r, const Notes *notes) {
  long long count = 0;
  for (int64_t point = 0; point < r->shape.point_count; point++) {
    const double *row = r->summary.data + point * SUMMARY_WIDTH;
    count += row[SUMMARY_WEIGHT] == 0 && row[SUMMARY_FAILED] < row[SUMMARY_PARTICLES];
  }
  if (count)
    WARN(notes, "every weight is 0 at %lld of %lld sweep points, so they have no statistics", count,
         (long long)r->shape.point_count);
}

void warn_about_failures(Plan *plan, const gyro_results *r, const Notes *notes) {
  if (summary_total(r, SUMMARY_FAILED) > 0) warn_about_statuses(plan, r, notes);
  warn_about_no_weight(r, notes);
  warn_about_triggers(plan, r, notes);
}
