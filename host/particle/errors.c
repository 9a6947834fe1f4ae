#include "particle/errors.h"

#include "diagnostic/diagnostic.h"
#include "formula/lookup.h"
#include "particle/particle.h"
#include "results/energy_errors.h"

#include <math.h>

/* Beyond this, orbits in public equilibria were centimetres off after a few hundred transits. */
static const double LARGEST_ERROR = 1e-4;
/* The spline's roughness keeps the error from falling faster than about this power of the step. */
enum { HIGHEST_ORDER_SEEN = 5 };

static void warn_about_step(const Plan *plan, const gyro_results *r, int64_t count, int64_t worst,
                            double error, double excess, const Notes *notes) {
  const double *inputs = results_point(r, worst), gain = 0.1 / excess;
  const bool adapts = plan->model.adapts;
  WARN(
      notes,
      "%lld of %lld orbits are not to be trusted, because the step is too long for the field where "
      "they go: the error of particle %lld is %.2g; lower %s, to about %.1g%s",
      (long long)count, (long long)shape_particles(&r->shape), (long long)worst, error,
      adapts ? "--step-error" : "--dt",
      adapts
          ? gain * inputs[INPUT_TOLERANCE]
          : fabs(inputs[INPUT_DT]) * pow(gain, 1.0 / LESSER(plan->model.order, HIGHEST_ORDER_SEEN)),
      plan->model.in_single
          ? ". If that does not help, the cause is rounding: use --precision double"
          : "");
}

static bool hide_table(Graph *g, int node, void *context, Expr *replacement) {
  Lookup lookup;
  if (!is_lookup(g, node_value(g, node), &lookup) ||
      !text_equal(((System *)context)->table_sources[lookup.table].path.text, "field"))
    return false;
  *replacement = variable(g, GROUP_B, node);
  return true;
}

/* A field that has a p_phi is axisymmetric, whatever its tables' axes. */
bool is_axisymmetric(System *s) {
  Graph *g = &s->graph;
  for (const Formula *f = s->formulas; f < s->formulas + s->formula_count; f++) {
    Expr *rest = NEW(&s->arena, Expr, f->count);
    rewrite(g, hide_table, s, f->count, f->values, rest);
    if (depends_on(g, variable(g, GROUP_A, PLACE_TOROIDAL), f->count, rest)) return false;
  }
  return true;
}

void report_orbit_errors(Plan *plan, const gyro_results *r, const Notes *notes) {
  const Names parameters = plan->system.parameters;
  const int charge = names_find(parameters, "charge"),
            flux = names_find(parameters, plan->chart->edge_flux),
            momentum = flux >= 0 && is_axisymmetric(&plan->system)
                           ? names_find(r->shape.observables, "p_phi")
                           : -1;
  if (!plan->options.statistics) {
    if (plan->chooses_step)
      WARN(notes, "with --statistics off, nothing tells where the default step is too long");
    return;
  }
  double *inputs = NEW(&plan->arena, double, plan->shape.input_count), in_energy = 0,
         in_momentum = 0, worst_error = 0, worst_excess = 0;
  const EnergyErrors energy = energy_errors_of(r);
  const Strided momentum_error = results_quantity(r, &LARGEST_CHANGE, GREATER(momentum, 0));
  int64_t doubtful = 0, worst = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    if (status_is_failure(results_at(r, AT_STATUS)[i])) continue;
    if (momentum >= 0) plan_inputs(plan, r, i, inputs);
    const double of_energy = relative_energy_error(&energy, i),
                 of_momentum = momentum < 0 ? 0
                                            : strided_at(momentum_error, i) /
                                                  fabs(inputs[INPUT_PARAMETERS + charge] *
                                                       inputs[INPUT_PARAMETERS + flux]),
                 error = fmax(of_energy, of_momentum);
    const double excess =
        error /
        (LARGEST_ERROR + fmax(error_hidden_by_drag(&energy, i) / size_at(&energy.energy, i), 0));
    doubtful += excess > 1;
    if (excess > worst_excess) worst = i, worst_error = error, worst_excess = excess;
    in_energy = fmax(in_energy, of_energy), in_momentum = fmax(in_momentum, of_momentum);
  }
  SCOPED_TEXT text = {0};
  text_add(&text, "the largest error of the energy is %.2g of itself", in_energy);
  if (momentum >= 0)
    text_add(&text, ", and that of p_phi is %.2g of the charge times the edge's flux", in_momentum);
  inform(notes, "%s", text.data);
  if (doubtful) warn_about_step(plan, r, doubtful, worst, worst_error, worst_excess, notes);
}
