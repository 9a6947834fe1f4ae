/* The part of runner.h that fills the ensemble. */
#include "diagnostic/diagnostic.h"
#include "results/weights.h"
#include "run/runner.h"
#include "run/timing.h"

#include <math.h>

static gyro_status copy_column(const Starts *starts, const BackendPool *leader, int column,
                               int offset, double *batch) {
  const NumberTable *table = &starts->table;
  for (int64_t i = 0; i < leader->count; i++)
    batch[i] =
        table->values
            .data[(leader->first + i) % starts->per_point / starts->per_row * table->names.count +
                  column];
  return leader->members[0]->ops->write(leader->members[0], offset, 0, leader->count, batch);
}

/* The start that the number at an offset is filled from, or -1. */
static int start_of(const Plan *plan, int offset) {
  const Shape *shape = &plan->shape;
  const System *s = &plan->system;
  const int variable = offset - shape->layout.state, parameter = offset - shape->layout.parameters,
            scale = offset - shape->layout.scales;
  if (offset == shape_offset(shape, &WEIGHT)) return plan->starts.derived.weight;
  if (variable >= 0 && variable < shape->state.count) return variable;
  if (parameter >= 0 && parameter < shape->own_parameters.count)
    return s->state.count + plan->options.own_parameters[parameter] - INPUT_PARAMETERS;
  return scale >= 0 && scale < shape->scales.count ? s->state.count + s->parameters.count + scale
                                                   : -1;
}

/* The particles for which a formula is the first to have no value. */
typedef struct {
  int64_t count;
  const char *example;
} Undefined;

static const char *example_of(Plan *plan, const DerivedStart *f, StartValues values,
                              int64_t particle) {
  enum { MOST_SHOWN = 6 };
  const DerivedStarts *d = &plan->starts.derived;
  SCOPED_TEXT text = {0};
  text_add(&text, "particle %lld", (long long)particle);
  if (f->placer) return arena_format(&plan->arena, "%s %s", text.data, f->placer->failure);
  for (int i = 0; i < LESSER(f->use_count, MOST_SHOWN); i++)
    text_add(&text, "%s%s = %.6g", i ? ", " : ", with ", derived_name(d, f->uses[i]),
             *derived_place(d, values, f->uses[i]));
  return arena_format(&plan->arena, "%s%s", text.data, f->use_count > MOST_SHOWN ? ", ..." : "");
}

/* Turns what was drawn into the formulas' values, with the results as room to work in. */
static gyro_status compute_formulas(Run *run, const BackendPool *leader, Undefined *undefined) {
  Plan *plan = &run->plan;
  const DerivedStarts *d = &plan->starts.derived;
  Backend *backend = leader->members[0];
  SCOPED_ARENA arena = {0};
  double state[MAX_STATE] = {0};
  StartValues values = {NEW(&arena, double, plan->shape.input_count), state,
                        .weight = &(double){0}};
  struct {
    int offset;
    double *batch, *place;
  } *held = NULL;
  int count = 0;
  const Layout *layout = &plan->shape.layout;
  for (int offset = 0; offset < layout->width; offset++) {
    if (start_of(plan, offset) < 0 || (offset >= layout->scales && offset < layout->memory))
      continue;
    double *batch = results_at(run->results, offset) + leader->first;
    TRY(backend->ops->read(backend, offset, 0, leader->count, batch));
    APPEND(&arena, held, count,
           (__typeof__(*held)){offset, batch, derived_place(d, values, start_of(plan, offset))});
  }
  const int undefined_at = shape_offset(&plan->shape, &UNDEFINED);
  const bool polar = shape_is_polar(&plan->shape);
  double *marks = results_at(run->results, undefined_at) + leader->first;
  for (int64_t i = 0; i < leader->count; i++) {
    plan_inputs(plan, run->results, leader->first + i, values.inputs);
    for (int k = 0; k < count; k++) *held[k].place = held[k].batch[i];
    values.time = time_value(&plan->times.start, values.inputs);
    values.particle = (leader->first + i) % plan->starts.per_point;
    const DerivedStart *f = derived_compute(d, values);
    marks[i] = f ? UNDEFINED_START : 0;
    if (f && !undefined[f - d->formulas].count++)
      undefined[f - d->formulas].example = example_of(plan, f, values, leader->first + i);
    const double angle = state[1];
    derived_leave_polar(d, state);
    for (int k = 0; k < count; k++) held[k].batch[i] = *held[k].place;
    if (!polar) continue;
    results_at(run->results, plan->shape.layout.polar_start)[leader->first + i] = angle;
    results_at(run->results, shape_polar_turns(&plan->shape))[leader->first + i] =
        round((angle - atan2(state[1] + 0.0, state[0])) / (2 * M_PI)) + 0.0;
  }
  for (int k = 0; k < count; k++)
    TRY(backend->ops->write(backend, held[k].offset, 0, leader->count, held[k].batch));
  const int set[] = {undefined_at, shape_polar_turns(&plan->shape), plan->shape.layout.polar_start};
  for (int k = 0; k < (polar ? COUNT_OF(set) : 1); k++)
    TRY(backend->ops->write(backend, set[k], 0, leader->count,
                            results_at(run->results, set[k]) + leader->first));
  return GYRO_OK;
}

static gyro_status report_undefined(const Run *run, const Undefined *undefined) {
  const DerivedStarts *d = &run->plan.starts.derived;
  const long long particles = shape_particles(&run->plan.shape);
  int64_t total = 0;
  for (int i = 0; i < d->count; i++) total += undefined[i].count;
  for (int i = 0; i < d->count; i++) {
    const Placer *placer = d->formulas[i].placer;
    if (placer && placer->report) placer->report(placer, &run->study->notes);
    if (!undefined[i].count) continue;
    if (placer && total == particles)
      return REFUSE("no particle has a start: %s", undefined[i].example);
    if (placer) {
      WARN(&run->study->notes, "%lld of %lld particles cannot be placed: %s",
           (long long)undefined[i].count, particles, undefined[i].example);
      continue;
    }
    const char *name = derived_name(d, d->formulas[i].start);
    if (total == particles)
      return REFUSE_AT(d->formulas[i].text,
                       "the start of '%s' is undefined for %s, and no particle has a start", name,
                       undefined[i].example);
    WARN(&run->study->notes,
         "the start of '%s', %.200s, is undefined for %lld of %lld particles, such as %s; they "
         "take no step",
         name, d->formulas[i].text.text, (long long)undefined[i].count, particles,
         undefined[i].example);
  }
  return GYRO_OK;
}

static gyro_status set_clocks(Run *run, const BackendPool *leader) {
  const Shape *shape = &run->plan.shape;
  Backend *backend = leader->members[0];
  for (int k = 0; k < shape->own_parameters.count; k++) {
    const int offset = shape->layout.parameters + k;
    TRY(backend->ops->read(backend, offset, 0, leader->count,
                           results_at(run->results, offset) + leader->first));
  }
  TRY(timing_set_clocks(&run->plan, run->results, leader->first, leader->count));
  for (const ClockQuantity *c = CLOCK_QUANTITIES; c->kind == TIMED_CLOCK; c++) {
    const int offset = shape_offset(shape, c->quantity);
    TRY(backend->ops->write(backend, offset, 0, leader->count,
                            results_at(run->results, offset) + leader->first));
  }
  return GYRO_OK;
}

static gyro_status draw_batch(Run *run, BackendPool *leader, Undefined *undefined) {
  Backend *backend = leader->members[0];
  for (int offset = 0; offset < run->plan.shape.layout.width; offset++) {
    const int start = start_of(&run->plan, offset);
    const StartSource *source = start < 0 ? NULL : &run->plan.starts.sources[start];
    Draw draw = source ? source->draw
                       : (Draw){.kind = offset == AT_PARTICLE ? DRAW_PARTICLE_NUMBER : DRAW_FIXED,
                                .a = shape_place(&run->plan.shape, offset)->quantity->initial,
                                .per_point = 1};
    draw.offset = offset;
    if (source && source->column >= 0)
      TRY(copy_column(&run->plan.starts, leader, source->column, offset,
                      results_at(run->results, offset) + leader->first));
    else
      TRY(backend->ops->sample(backend, &draw, leader->first, leader->count));
  }
  return plan_computes_starts(&run->plan) ? compute_formulas(run, leader, undefined) : GYRO_OK;
}

static gyro_status start_batch(Run *run, BackendPool *leader) {
  Backend *backend = leader->members[0];
  const int weights = shape_offset(&run->plan.shape, &RELATIVE_WEIGHT);
  if (weights != NOT_HELD)
    TRY(backend->ops->write(backend, weights, 0, leader->count,
                            results_at(run->results, weights) + leader->first));
  if (run->plan.options.timed) TRY(set_clocks(run, leader));
  TRY(pool_begin(leader, PASS_START));
  for (Progress progress = {.live = 1}; progress.live;) {
    if (run_report(run, 0) == GYRO_STOP)
      return FAIL("interrupted before the first step; nothing was saved");
    TRY(pool_work(leader, REPORT_SECONDS, run->results, &progress));
  }
  return pool_download(leader, run->results);
}

/* A particle that has no start counts nowhere, so its weight needs no value. */
static gyro_status check_weights(Run *run, const BackendPool *leader) {
  const Starts *starts = &run->plan.starts;
  const Strided weights = results_quantity(run->results, &WEIGHT, 0),
                undefined = results_quantity(run->results, &UNDEFINED, 0);
  Backend *backend = leader->members[0];
  TRY(backend->ops->read(backend, shape_offset(&run->plan.shape, &WEIGHT), 0, leader->count,
                         weights.data + leader->first));
  for (int64_t i = leader->first; i < leader->first + leader->count; i++) {
    const double weight = strided_at(weights, i);
    if (is_a_weight(weight) ||
        (plan_computes_starts(&run->plan) && strided_at(undefined, i) == UNDEFINED_START))
      continue;
    const bool is_listed = starts->sources[starts->derived.weight].column >= 0;
    return REFUSE("%s %lld%s has the weight %g, and a weight must be finite and not negative",
                  is_listed ? "row" : "particle",
                  (long long)(is_listed ? i % starts->per_point / starts->per_row + 1 : i),
                  is_listed ? " of the table of starts" : "", isnan(weight) ? NAN : weight);
  }
  return GYRO_OK;
}

static void set_relative_weights(gyro_results *r) {
  const Strided weights = results_quantity(r, &WEIGHT, 0);
  double *relative = results_quantity(r, &RELATIVE_WEIGHT, 0).data, unit = 1;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    if (i % r->shape.rules.per_point == 0) unit = weight_unit(r, i / r->shape.rules.per_point);
    relative[i] = relative_weight(strided_at(weights, i), unit);
  }
}

static void leader_release(BackendPool *leader) { spool_release(&leader->rows.values); }

static gyro_status draw_all(Run *run, bool starts_them, Undefined **undefined) {
  const int64_t particles = shape_particles(&run->plan.shape);
  SCOPED(leader_release) BackendPool leader = pool_leader(&run->pool);
  *undefined = NEW(&run->plan.arena, Undefined, run->plan.starts.derived.count);
  for (; leader.first < particles; leader.first += leader.count) {
    leader.count = LESSER(particles - leader.first, leader.capacity);
    TRY(draw_batch(run, &leader, *undefined));
    if (run->plan.starts.is_weighted) TRY(check_weights(run, &leader));
    if (starts_them) TRY(start_batch(run, &leader));
  }
  return pool_collect(&leader, run->results);
}

/* The first sample needs the unit of the weights, so those are drawn once beforehand. */
gyro_status run_draw_starts(Run *run) {
  Undefined *undefined;
  if (shape_offset(&run->plan.shape, &RELATIVE_WEIGHT) != NOT_HELD) {
    TRY(draw_all(run, false, &undefined));
    set_relative_weights(run->results);
  }
  TRY(draw_all(run, true, &undefined));
  spool_release(&run->plan.starts.table.values);
  return report_undefined(run, undefined);
}
