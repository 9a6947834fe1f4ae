#include "method/angles.h"

#include <math.h>

enum { LARGEST_DENOMINATOR = 1000 };
/* A number of cycles that is this near to whole, for its size, was meant to be. */
static const double NEARLY_WHOLE = 0x1p-46;

gyro_status add_angles(Model *m) {
  const Space *s = &m->space;
  Expr *given = vector_new(s);
  TRY(system_read_periods(m->system, given));
  m->angles = NEW(s->arena, int, s->n);
  m->periods = NEW(s->arena, Expr, 2 * s->n);
  for (int i = 0; i < s->n; i++) {
    if (is_zero(given[i])) continue;
    m->angles[m->angle_count] = m->system->kind->oscillator.count + i;
    m->periods[m->angle_count++] = given[i];
  }
  for (int i = 0; i < m->angle_count; i++)
    m->periods[m->angle_count + i] = divide(s->g, number(1), m->periods[i]);
  model_add_written(m, "periods", 0, 2 * m->angle_count, m->periods);
  return GYRO_OK;
}

/* What is left of a phase when whole cycles are taken off. */
static Expr phase_remainder(Graph *g, Expr phase) {
  const Expr cycles = scale(0.5 / M_PI, phase);
  const Expr rest = subtract(g, cycles, call(g, OP_FLOOR, add(g, cycles, number(0.5))));
  const Expr counts =
      apply(g, OP_GREATER, call(g, OP_ABS, rest), scale(NEARLY_WHOLE, call(g, OP_ABS, cycles)));
  return scale(2 * M_PI, apply(g, OP_GATE, counts, rest));
}

/* Whether a formula is a constant times a variable, plus what does not hold it. */
static bool is_linear(Graph *g, Expr formula, Expr variable, Expr *slope) {
  SCOPED_ARENA arena = {0};
  const bool *used = graph_reachable(&arena, g, 1, &formula);
  for (int i = 1; i < g->count; i++)
    if (used[i] && is_switch(g->nodes[i].op) &&
        depends_on(g, variable, 1, (Expr[]){node_value(g, i)}))
      return false;
  *slope = derivative_by(g, formula, variable);
  return !slope->varying;
}

/* While it is rewritten, a formula has a variable beyond the state for the polar angle. */
enum { POLAR_VARIABLE = MAX_STATE };

typedef struct {
  const Model *model;
  int count;        /* of the angles, with the polar one last if it is to be whole */
  Group bare_turns; /* of an angle that stands outside any sine, cosine or tangent */
} Winding;

static Expr angle_of(const Model *m, int i) {
  return variable(m->space.g, GROUP_A, i < m->angle_count ? m->angles[i] : POLAR_VARIABLE);
}
static Expr period_of(const Model *m, int i) {
  return i < m->angle_count ? m->periods[i] : number(2 * M_PI);
}

static bool is_polar_angle(Op op) { return op == OP_POLAR_ANGLE; }

/* A table and the energy need not be periodic in the polar angle, so they keep it as it is. */
static bool name_polar_angle(Graph *g, int node, void *model, Expr *replacement) {
  const Model *m = model;
  const Op op = g->nodes[node].op;
  *replacement = is_polar_angle(op) ? angle_of(m, m->angle_count) : node_value(g, node);
  return is_polar_angle(op) || op == OP_LINK || node == m->energy.varying;
}

static bool restore_polar_angle(Graph *g, int node, void *model, Expr *replacement) {
  const Model *m = model;
  if (node != angle_of(m, m->angle_count).varying) return false;
  *replacement = apply(g, OP_POLAR_ANGLE, variable(g, GROUP_A, 1), variable(g, GROUP_A, 0));
  return true;
}

static void rewrite_as_written(Graph *g, Replacer *replace, const void *context, int count,
                               Expr *formulas) {
  const bool outer = g->as_written;
  g->as_written = true;
  rewrite(g, replace, (void *)context, count, formulas, formulas);
  g->as_written = outer;
}

/* A sine is not given the whole angle, whose last bits are gone, but only the phase that the turns
 * leave over. That is mostly none. */
static bool with_turns(Graph *g, int index, void *context, Expr *replacement) {
  const Winding *w = context;
  const Model *m = w->model;
  const Node node = g->nodes[index];
  if (node.op == OP_LINK && w->bare_turns != GROUP_B) { /* a table does not make a section wind */
    *replacement = node_value(g, index);
    rewrite_as_written(g, with_turns, &(Winding){m, m->angle_count, GROUP_B}, 1, replacement);
    return true;
  }
  Expr phase = node.a, slope;
  for (int i = 0; i < w->count; i++) {
    const Expr angle = angle_of(m, i);
    if (angle.varying == index) {
      *replacement = add(g, angle, multiply(g, period_of(m, i), variable(g, w->bare_turns, i)));
      return true;
    }
    if (!is_trigonometric(node.op)) continue;
    if (!is_linear(g, node.a, angle, &slope)) return false;
    const Expr left_over = phase_remainder(g, multiply(g, slope, period_of(m, i)));
    phase = add(g, phase, multiply(g, left_over, variable(g, GROUP_B, i)));
  }
  if (is_trigonometric(node.op)) *replacement = call(g, node.op, phase);
  return is_trigonometric(node.op);
}

static void rewrite_angles(Winding w, int count, Expr *formulas) {
  const Model *m = w.model;
  const bool polar = w.count > m->angle_count;
  if (polar) rewrite_as_written(m->space.g, name_polar_angle, m, count, formulas);
  if (w.count) rewrite_as_written(m->space.g, with_turns, &w, count, formulas);
  if (polar) rewrite_as_written(m->space.g, restore_polar_angle, m, count, formulas);
}

static int angles_in(const Model *m, int count, const Expr *formulas) {
  return m->angle_count + uses_operation(m->space.g, is_polar_angle, count, formulas);
}

void use_whole_angles(const Model *m, int count, Expr *formulas) {
  rewrite_angles((Winding){m, angles_in(m, count, formulas), GROUP_B}, count, formulas);
}

/* The least whole number that makes all the ratios whole, or 0. */
static int common_denominator(int count, const Expr *ratios) {
  for (int denominator = 1; denominator <= LARGEST_DENOMINATOR; denominator++) {
    bool whole = true;
    for (int i = 0; i < count; i++) {
      const double multiple = whole_if_near(denominator * ratios[i].number);
      whole &= is_number(ratios[i]) && multiple == floor(multiple);
    }
    if (whole) return denominator;
  }
  return 0;
}

static gyro_status wind(const Model *m, int count, LocatedText text, Expr *section, Expr *laps) {
  Graph *g = m->space.g;
  Expr *gains = NEW(m->space.arena, Expr, count + 1),
       first = number(0); /* in a turn of each angle */
  *laps = number(0);
  if (!count) return GYRO_OK;
  Expr whole = *section;
  rewrite_angles((Winding){m, count, GROUP_C}, 1, &whole);
  for (int i = 0; i < count; i++) {
    const char *name =
        i < m->angle_count ? m->system->state.items[m->angles[i]] : m->system->polar.items[1];
    if (!is_linear(g, whole, variable(g, GROUP_C, i), &gains[i]))
      return REFUSE_AT(formula_place_of(text, name),
                       "'%s' is periodic, so a section can hold it only linearly, as in %s - 1, or "
                       "within sin, cos or tan",
                       name, name);
    if (is_zero(first)) first = gains[i];
  }
  g->as_written = true;
  substitute(g, (Binding){GROUP_C, count, NEW(m->space.arena, Expr, count)}, NO_BINDING, 1, &whole,
             section);
  g->as_written = false;
  if (is_zero(first)) return GYRO_OK;
  for (int i = 0; i < count; i++) gains[i] = divide(g, gains[i], first);
  const int denominator = common_denominator(count, gains);
  if (!denominator)
    return REFUSE_AT(
        text,
        "the angles in a section must stand in a ratio of whole numbers; otherwise take its sine");
  for (int i = 0; i < count; i++)
    *laps = add(g, *laps, scale(round(denominator * gains[i].number), variable(g, GROUP_A, i)));
  *laps = multiply(g, call(g, OP_SIGN, first), *laps);
  *section = divide(g, scale(denominator, *section), call(g, OP_ABS, first));
  return GYRO_OK;
}

gyro_status wind_section(const Model *m, LocatedText text, Expr *section, Expr *laps, bool *wraps) {
  const Expr written = *section;
  const int count = angles_in(m, 1, section);
  const gyro_status status = wind(m, count, text, section, laps);
  *wraps = status != GYRO_OK && count > m->angle_count;
  if (!*wraps) return status;
  *section = written;
  return wind(m, m->angle_count, text, section, laps);
}

Expr period_of_angle(const Model *m, Expr formula) {
  for (int i = 0; i < m->angle_count; i++)
    if (same_expr(formula, angle_of(m, i))) return m->periods[i];
  const bool is_polar = formula.varying && is_polar_angle(m->space.g->nodes[formula.varying].op) &&
                        same_expr(formula, node_value(m->space.g, formula.varying));
  return number(is_polar ? 2 * M_PI : 0);
}
