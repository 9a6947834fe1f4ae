#include "ensemble/checks.h"

#include "formula/evaluate.h"

#include <string.h>

enum { START_CHECKS = 16, MOST_PERIOD_CHECKS = 1024, PLACES_IN_PERIOD = 5 };
/* A formula is periodic if a period changes it by no more than this share, and these roundings. */
static const double PERIODIC_WITHIN = 1e-10, PERIODIC_ROUNDINGS = 0x1p-46;
/* Nor by much more than this share of a period does. That shows the noise of a table's derivative.
 */
static const double NUDGE = 0x1p-40, PERIODIC_NUDGES = 64;

typedef struct {
  const Model *model;
  double *inputs, state[MAX_STATE], time;
} Sample;

static void evaluate_at(const Sample *s, int count, const Expr *formulas, double *values) {
  evaluate(s->model->space.g,
           (const double *[GROUP_COUNT]){s->inputs, s->state, [GROUP_TIME] = &s->time}, count,
           formulas, values);
}

static gyro_status check_scales(Sample at_start) {
  const Model *m = at_start.model;
  double scales[MAX_DIMENSION];
  evaluate_at(&at_start, m->geometry->scale_count, m->file_scales, scales);
  for (int i = 0; i < m->geometry->scale_count; i++)
    if (m->system->scales[i].text && !(scales[i] > 0 && isfinite(scales[i])))
      return REFUSE_AT(m->system->scales[i], "a scale must be positive, and at a start this is %g",
                       scales[i]);
  return GYRO_OK;
}

static gyro_status check_time_scale(Sample at_start) {
  const System *s = at_start.model->system;
  double scale;
  evaluate_at(&at_start, 1, &s->time_scale, &scale);
  return scale <= 0 ? REFUSE_AT(s->formulas[s->formula_count - 1].text,
                                "time_scale must be positive, and at a start it is %g", scale)
                    : GYRO_OK;
}

/* Of the energy and the flow, the first that a period changes, or -1. A discrete map may move an
 * angle by whole periods. */
static int first_changed(Sample s, int which, const double *periods) {
  const Model *m = s.model;
  const int angle = m->angles[which];
  const double period = periods[which];
  Expr formulas[MAX_STATE + 1] = {m->energy};
  memcpy(formulas + 1, m->flow, (size_t)m->flowing * sizeof(Expr));
  double before[MAX_STATE + 1], nudged[MAX_STATE + 1], after[MAX_STATE + 1];
  double noise[MAX_STATE + 1] = {0}, change[MAX_STATE + 1] = {0};
  for (int place = 0; place < PLACES_IN_PERIOD; place++) {
    const double start = period * (0.213 * place - 0.941);
    s.state[angle] = start;
    evaluate_at(&s, 1 + m->flowing, formulas, before);
    s.state[angle] = start + NUDGE * period;
    evaluate_at(&s, 1 + m->flowing, formulas, nudged);
    s.state[angle] = start + period;
    evaluate_at(&s, 1 + m->flowing, formulas, after);
    for (int a = 0; a < m->angle_count && m->system->kind->is_discrete; a++) {
      const int i = 1 + m->angles[a];
      after[i] = before[i] + remainder(after[i] - before[i], periods[a]);
      noise[i] = fmax(noise[i], PERIODIC_WITHIN * periods[a]);
    }
    for (int i = 0; i <= m->flowing; i++) { /* fmax() passes over what has no value */
      noise[i] = fmax(noise[i], fmax(PERIODIC_WITHIN * fabs(before[i]),
                                     PERIODIC_NUDGES * fabs(nudged[i] - before[i])));
      change[i] = fmax(change[i], fabs(after[i] - before[i]));
    }
  }
  for (int i = 0; i <= m->flowing; i++) {
    double rounding;
    if (!(change[i] > noise[i])) continue;
    evaluate_at(&s, 1, (Expr[]){rounding_size(m->space.g, formulas[i])}, &rounding);
    if (!(change[i] <= PERIODIC_ROUNDINGS * rounding)) return i;
  }
  return -1;
}

/* A start often has coordinates at 0, which would hide terms, so every other check moves them. */
static gyro_status check_periods(Sample s, int check) {
  const Model *m = s.model;
  double periods[MAX_DIMENSION];
  evaluate_at(&s, m->angle_count, m->periods, periods);
  for (int i = 0; i < m->flowing && check % 2; i++)
    if (s.state[i] == 0) s.state[i] = 0.1 * sin(1 + 7 * i + 3 * check);
  for (int i = 0; i < m->angle_count; i++) {
    const LocatedText text = m->system->periods[m->angles[i] - m->system->kind->oscillator.count];
    if (!(periods[i] > 0 && isfinite(periods[i])))
      return REFUSE_AT(text, "a period must be positive, and this is %g", periods[i]);
    const int changed = first_changed(s, i, periods);
    if (changed >= 0)
      return REFUSE_AT(text, "%.17g is no period of '%s': adding it changes the %s", periods[i],
                       m->system->state.items[m->angles[i]],
                       m->system->kind->is_discrete ? "map"
                       : changed                    ? "flow"
                                                    : "Hamiltonian");
  }
  return GYRO_OK;
}

gyro_status check_at_starts(const Model *m, const Sweep *sweep, const Times *times,
                            const Starts *starts) {
  SCOPED_ARENA arena = {0};
  const System *system = m->system;
  const int width = m->geometry->input_count;
  const int checks = m->angle_count
                         ? (int)LESSER(GREATER(2 * sweep->count, START_CHECKS), MOST_PERIOD_CHECKS)
                         : START_CHECKS;
  Sample s = {m, NEW(&arena, double, width), {0}, 0};
  for (int check = 0; check < checks; check++) {
    const double fraction = (check + 0.5) / checks;
    memcpy(s.inputs, &sweep->points.data[(int64_t)(fraction * (double)sweep->count) * width],
           (size_t)width * sizeof(double));
    s.time = time_value(&times->start, s.inputs);
    if (!starts_typical(starts, system, fraction, s.time, s.inputs, s.state)) continue;
    const Sample at_start = s;
    s.time += pow(check % START_CHECKS, 3) * s.inputs[INPUT_DT];
    if (m->geometry->given) TRY(geometry_check_metric(system, s.inputs, s.state, s.time, check));
    if (system->has_scales) TRY(check_scales(at_start));
    if (system->scales_time) TRY(check_time_scale(at_start));
    TRY(check_periods(s, check));
  }
  return GYRO_OK;
}
