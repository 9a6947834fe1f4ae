/* gyro_results_fit(): from the histogram of outcomes to the lifetimes that laws.c fits. */
#include "base/guard.h"
#include "base/text.h"
#include "results/laws.h"
#include "results/weights.h"

#include <math.h>

static bool attribute_is(const gyro_results *r, const char *name, const char *text) {
  const char *found = gyro_results_attribute(r, name);
  return found && text_equal(found, text);
}

/* A breakdown is seen only at the end of a window, and not before the first that is judged. Returns
 * false for orbits that failed, or ended before that. */
static bool lifetime_of(const gyro_results *r, const Bin *bin, int first_judged, Lifetime *life) {
  const double window = (double)r->shape.rules.window, at = bin->key[BIN_BREAKDOWN_STEP],
               earliest = first_judged * window,
               dt = fabs(
                   r->points.data[(int64_t)bin->key[BIN_POINT] * r->shape.input_count + INPUT_DT]);
  const double after = at == 0         ? floor(bin->key[BIN_STEPS] / window) * window
                       : at > earliest ? at - window
                                       : 0;
  *life = (Lifetime){.after = after * dt, .by = at == 0 ? INFINITY : at * dt};
  if (shape_has_own_clock(&r->shape)) {
    const double start =
        results_start_time(r, (int64_t)bin->key[BIN_POINT] * r->shape.rules.per_point);
    life->after = after > 0 ? fabs(bin->key[BIN_SOUND_TIME] - start) : 0;
    life->by = at == 0 ? INFINITY : fabs(bin->key[BIN_BREAKDOWN_TIME] - start);
  }
  return !status_is_failure(bin->key[BIN_STATUS]) && bin->key[BIN_STEPS] >= earliest;
}

/* The weights of each sweep point are scaled to add up to its effective size. */
static const Share *weigh_all_bins(Arena *arena, const gyro_results *r) {
  const Bin *bins = histogram_bins(&r->histogram);
  Share *shares = NEW(arena, Share, r->histogram.bins.count);
  for (int64_t point = 0, first = 0; point < r->shape.point_count; point++) {
    const int64_t count = count_bins_of(&r->histogram, bins + first, point);
    weigh_bins(r, bins + first, count, shares + first);
    Share sound = {0};
    for (int64_t i = first; i < first + count; i++)
      if (!status_is_failure(bins[i].key[BIN_STATUS])) share_add(&sound, shares[i]);
    for (const int64_t end = first + count; first < end; first++)
      shares[first].weight *= sound.weight / sound.squares;
  }
  return shares;
}

gyro_status gyro_results_fit(const gyro_results *r, const char *against, const int *chosen,
                             gyro_fit *fit) {
  if (!r || !against || !fit)
    return REFUSE("gyro_results_fit needs results, a setting's name and a place for the fit");
  GUARD(GYRO_FAILED);
  SCOPED_ARENA arena = {0};
  const Shape *s = &r->shape;
  if (!attribute_is(r, "watches_breakdown", "1"))
    return REFUSE("the run has no breakdown times: it needs an invariant, and --statistics on");
  if (!s->swept.count) return REFUSE("the run is no sweep, so there is nothing to fit against");
  if (names_find(s->swept, against) < 0)
    return REFUSE("'%.64s' is not swept; swept: %s", against, names_join(&arena, s->swept));
  const int input = names_find(s->inputs, against),
            first_judged = attribute_is(r, "first_judged_window", "1") ? 1 : 2;
  const Bin *bins = histogram_bins(&r->histogram), *end = bins + r->histogram.bins.count;
  const Share *shares = weigh_all_bins(&arena, r);
  Lifetime *lifetimes = NEW(&arena, Lifetime, r->histogram.bins.count), *life = lifetimes;
  int64_t last_point = -1, groups = 0;
  for (const Bin *bin = bins; bin < end; bin++) {
    const int64_t point = (int64_t)bin->key[BIN_POINT];
    const Share share = shares[bin - bins];
    if ((chosen && !chosen[point]) || share.count == 0 || !lifetime_of(r, bin, first_judged, life))
      continue;
    life->count = share.count, life->weight = share.weight;
    life->setting = fabs(r->points.data[point * s->input_count + input]);
    if (life->setting == 0)
      return REFUSE("neither law has a value at %s = 0; leave that out of the range", against);
    groups += point != last_point;
    last_point = point;
    life++->group = groups - 1;
  }
  *fit = fit_laws(lifetimes, life - lifetimes);
  return GYRO_OK;
}
