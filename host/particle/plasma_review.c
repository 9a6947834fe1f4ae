#include "particle/plasma_review.h"

#include "particle/backgrounds.h"
#include "particle/plasma.h"

#include <string.h>

enum { SAMPLES = 64 };
/* In 1/m^3. A lesser one was likely meant in another unit. */
static const double THIN_PLASMA = 1e15, NOTABLE_CHARGE = 0.1;

/* A profile, or the Coulomb logarithm, over the starts that lie within the plasma. */
typedef struct {
  int faults;
  double largest, fault, fault_label;
} Sampled;

static void note_sample(Sampled *sampled, double value, double least, double label) {
  sampled->largest = fmax(sampled->largest, value);
  if (isfinite(value) && !(value < least)) return;
  sampled->faults++;
  sampled->fault = value, sampled->fault_label = label;
}

/* Returns how many of the starts were within the plasma. */
static int sample_starts(Plan *plan, const Graph *g, const Expr *formulas, Sampled *sampled) {
  const int width = plan->shape.input_count, profiles = 2 * plan->shape.backgrounds.count;
  const Evaluator e = evaluator_new(&plan->arena, g, plasma_width(plan), formulas);
  double *inputs = NEW(&plan->arena, double, width), state[MAX_STATE];
  int inside = 0;
  for (int i = 0; i < SAMPLES; i++) {
    memcpy(inputs, plan_point(plan, i * plan->sweep.count / SAMPLES),
           (size_t)width * sizeof(double));
    const double time = time_value(&plan->times.start, inputs);
    starts_typical(&plan->starts, &plan->system, (i + 0.5) / SAMPLES, time, inputs, state);
    const double label =
        value_at_start(&e, formulas[PLASMA_LABEL], (StartValues){inputs, state, .time = time});
    if (!(label <= 1)) continue;
    inside++;
    for (int k = 0; k < profiles; k++) {
      const Expr *own = formulas + PLASMA_PROFILES + k * PROFILE_WIDTH;
      note_sample(&sampled[k], evaluator_value(&e, own[PROFILE_VALUE]),
                  evaluator_value(&e, own[PROFILE_LEAST]), label);
    }
    note_sample(&sampled[profiles], evaluator_value(&e, formulas[PLASMA_COULOMB_LOG]), 0, label);
  }
  return inside;
}

static void describe_plasma(const Plan *plan, const Sampled *sampled) {
  const Names names = plan->shape.backgrounds;
  const Notes *notes = &plan->study->notes;
  SCOPED_TEXT text = {0};
  double densest = 0, charges[2] = {0};
  for (int b = 0; b < names.count; b++) {
    const double density = sampled[2 * b].largest, charge = plan->backgrounds[b].charge;
    text_add(&text, "%s%s %.3g/m^3 and %.3g eV", b ? "; " : "", names.items[b], density,
             sampled[2 * b + 1].largest);
    densest = fmax(densest, density);
    charges[charge > 0] += fabs(charge) * density;
  }
  inform(notes, "where the particles start, the backgrounds reach: %s", text.data);
  if (densest > 0 && densest < THIN_PLASMA)
    WARN(notes, "the plasma is all but a vacuum; a density is in 1/m^3, such as 1e20");
  if (fabs(charges[1] - charges[0]) > NOTABLE_CHARGE * fmax(charges[0], charges[1]))
    inform(notes, "the backgrounds are not neutral, and gyromap adds no %s of its own",
           charges[1] > charges[0] ? "electrons" : "ions");
}

gyro_status plasma_review(Plan *plan) {
  const int profiles = 2 * plan->shape.backgrounds.count;
  SCOPED(system_release) System copy = {0};
  Expr *formulas = NEW(&plan->arena, Expr, plasma_width(plan));
  Sampled *sampled = NEW(&plan->arena, Sampled, profiles + 1);
  TRY(system_copy(&copy, &plan->system));
  if (plasma_formulas(plan, &copy, formulas) != GYRO_OK) return GYRO_OK; /* the kernel's will say */
  const int inside = sample_starts(plan, &copy.graph, formulas, sampled);
  if (!inside) return GYRO_OK;
  for (int k = 0; k <= profiles; k++) {
    if (sampled[k].faults < inside) continue;
    const double fault = sampled[k].fault;
    return REFUSE(
        "%s %s where the particles start, as at %s = %.4g", profile_title(&plan->arena, plan, k),
        fault < 0 ? arena_format(&plan->arena, "is negative, %.4g,", fault) : "has no finite value",
        plan->chart->places[PLACE_LABEL], sampled[k].fault_label);
  }
  describe_plasma(plan, sampled);
  return GYRO_OK;
}
