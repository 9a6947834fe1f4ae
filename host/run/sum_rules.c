#include "run/sum_rules.h"

#include "results/sum_tables.h"

#include <string.h>

/* An amount has a word for its whole part, and more where it can be other than 1. Six words reach
 * beyond the 1e100 by which weights may differ, and so may a step and its dt. */
enum { WORDS_OF_RANGE = 6 };
static const double WORDS_A_MEGABYTE = 0x1p17;

static gyro_status add_name(Plan *plan, LocatedText text, Names *names) {
  text = located_from(text, text.text + strspn(text.text, " \t\n"));
  const char *name = text.text = text_trim(arena_copy(&plan->arena, text.text));
  if (!*name || check_name(text, name) != GYRO_OK)
    return REFUSE_AT(text, "expected the name of a variable or an observable; a formula gets a "
                           "name by --observe NAME=FORMULA");
  if (names_find(*names, name) >= 0) return REFUSE_AT(text, "'%s' is given twice", name);
  int count = plan->shape.means.count + plan->shape.axes.count;
  APPEND(&plan->arena, plan->summed, count, text);
  names_add(&plan->arena, names, name);
  return GYRO_OK;
}

/* The text up to a separator, or all of it. Moves *rest past that, or sets its text to NULL. */
static LocatedText take_until(Arena *arena, LocatedText *rest, char separator) {
  LocatedText part = *rest;
  const char *end = strchr(part.text, separator);
  rest->text = NULL;
  if (!end) return part;
  *rest = located_from(part, end + 1);
  part.text = arena_copy_part(arena, part.text, (size_t)(end - part.text));
  return part;
}

static gyro_status read_histogram_axis(Plan *plan, LocatedText text) {
  Names *axes = &plan->shape.axes;
  if (axes->count == MOST_HISTOGRAM_AXES)
    return REFUSE_AT(text, "a histogram has at most %d axes", MOST_HISTOGRAM_AXES);
  const LocatedText name = take_until(&plan->arena, &text, '=');
  if (!text.text) return REFUSE_AT(name, "expected NAME=EDGES, such as x=linspace(-1,1,21)");
  TRY(add_name(plan, name, axes));
  int64_t count;
  double *edges;
  TRY(read_sweep_values(&plan->arena, text, &count, &edges));
  if (count < 2)
    return REFUSE_AT(text, "expected the edges of the bins, such as linspace(-1,1,21) for 20 bins");
  for (int64_t i = 1; i < count; i++)
    if (!(edges[i] > edges[i - 1] && isfinite(edges[i] - edges[0])))
      return REFUSE_AT(text, "the edges must rise, over a finite range, but %.17g follows %.17g",
                       edges[i], edges[i - 1]);
  plan->shape.rules.sums.edges[axes->count - 1] = plan_list(plan, edges, count);
  return GYRO_OK;
}

gyro_status sum_rules_read(Plan *plan, const gyro_study *study) {
  Shape *shape = &plan->shape;
  for (const Entry *e = NULL; (e = study_next(study, SET_MEAN, e));)
    for (LocatedText rest = e->value; rest.text;) {
      if (shape->means.count == MAX_MEANS)
        return REFUSE_AT(rest, "there are over %d means", MAX_MEANS);
      TRY(add_name(plan, take_until(&plan->arena, &rest, ','), &shape->means));
    }
  for (LocatedText rest = study_value(study, SET_HISTOGRAM); rest.text;)
    TRY(read_histogram_axis(plan, take_until(&plan->arena, &rest, ';')));
  const LocatedText times = study_value(study, SET_SAMPLE_AT);
  if (times.text) TRY(plan_list_times(plan, times, &shape->rules.sums.times));
  if (!shape_has_sums(shape)) shape->rules.sums.times.count = 0;
  plan->options.steps_call_flow |=
      shape_has_sums(shape) && !shape->rules.sums.times.count && plan_has_own_clock(plan);
  return GYRO_OK;
}

static gyro_status lay_out_banks(Plan *plan) {
  Shape *shape = &plan->shape;
  SumRules *s = &shape->rules.sums;
  if (!shape_has_sums(shape)) return GYRO_OK;
  const bool over_run = !s->times.count, own_clock = plan_has_own_clock(plan);
  const int range = over_run && own_clock ? WORDS_OF_RANGE : 0;
  s->fraction_words = over_run + range + (plan->starts.is_weighted ? WORDS_OF_RANGE : 0);
  s->amount_words = s->fraction_words + 1 + (range ? range + 1 : 0);
  const double rows = (double)shape->point_count * (double)rows_a_point(s),
               bins = bins_a_row(shape);
  if (rows * bins > MAX_BINS)
    return REFUSE(
        "the histogram has %.15g bins, and %.15g over all its times and sweep points; the "
        "most is %d",
        bins, rows * bins, MAX_BINS);
  s->row_words = bin_at(s, shape->means.count, (long long)bins + (bins > 0));
  const double words = rows * (double)s->row_words * (1 + own_clock);
  if (words > MAX_SUM_WORDS)
    return REFUSE(
        "the means and the histogram would take %.0f MB, and the most is %.0f; take fewer "
        "times, sweep points, means or bins",
        ceil(words / WORDS_A_MEGABYTE), MAX_SUM_WORDS / WORDS_A_MEGABYTE);
  s->bank_words = (long long)rows * s->row_words;
  plan->samples_within_steps = plan_passes_within_steps(plan, s->times);
  return GYRO_OK;
}

gyro_status sum_rules_lay_out(Plan *plan) {
  Shape *shape = &plan->shape;
  CollisionRules *c = &shape->rules.collisions;
  TRY(lay_out_banks(plan));
  plan->sum_words = c->first_word = shape->rules.sums.bank_words * (1 + plan_has_own_clock(plan));
  if (shape_collides(shape)) plan->sum_words = collision_sums_at(c, shape->point_count);
  if (plan->sum_words <= MAX_SUM_WORDS) return GYRO_OK;
  return REFUSE("with collisions, the ensemble's sums would take %.0f MB, and the most is %.0f; "
                "take fewer sweep points or --shells",
                ceil((double)plan->sum_words / WORDS_A_MEGABYTE), MAX_SUM_WORDS / WORDS_A_MEGABYTE);
}
