#include "ensemble/sweep.h"

#include "batch/draw.h"

#include <string.h>

/* So small that the terms of the map that hold hbar without dt are negligible. */
static const double HBAR_FOR_DT_ALONE = 1e-6;
/* In turns. Higher resonances, and angles farther from these, do the invariant no visible harm. */
static const double RESONANCE_WIDTH = 0.004;
enum { LARGEST_RESONANT_DENOMINATOR = 6, MOST_RESONANCES_LISTED = 6 };
/* A sweep of more angles is a scan, which is meant to cross resonances. */
enum { MOST_CHOSEN_ANGLES = 32 };
/* Within this of a pole or zero of cot(theta0/2), an angle was meant to lie on it. */
static const double SINGULAR_ANGLE = 1e-9;
/* Formulas hold the fourth power of a step and of its inverse, beside the system's own numbers. */
static const double LARGEST_STEP = 1e50, SMALLEST_STEP = 1e-50;
/* A longer step spans over half a turn, and its estimate of the error means little. */
static const double LARGEST_STEP_ERROR = 1e-3;
/* What rounding may leave between dt and tau*hbar when all three are typed. */
static const double STEP_MISMATCH = 1e-14;

static const char *INPUT_NAMES[INPUT_PARAMETERS] = {"hbar",        "tau",         "dt",
                                                    "theta0",      "tolerance",   "start_offset",
                                                    "cos(theta0)", "sin(theta0)", "cot(theta0/2)"};
static const SettingId SETTING_OF_INPUT[] = {SET_HBAR,   SET_TAU,       SET_DT,
                                             SET_THETA0, SET_TOLERANCE, SET_START_OFFSET};

typedef struct {
  int input;
  LocatedText text;
  int64_t count;
  double *values;
} Axis;

typedef struct {
  Arena *arena;
  const gyro_study *study;
  const System *system;
  const Method *method;
  const Times *times;
  Axis *axes;
  int axis_count;
  bool given[INPUT_PARAMETERS];
} Builder;

static bool is_step_error(const gyro_study *study, int input) {
  return input == INPUT_TOLERANCE && study_find(study, SET_STEP_ERROR);
}

static const char *input_name(const gyro_study *study, int input) {
  return is_step_error(study, input) ? "step_error" : INPUT_NAMES[input];
}

Names sweep_input_names(Arena *arena, const gyro_study *study, const System *system) {
  Names names = {0};
  for (int input = 0; input < INPUT_PARAMETERS; input++)
    names_add(arena, &names, input_name(study, input));
  names_add_all(arena, &names, system->parameters);
  return names;
}

gyro_status read_node_count(LocatedText where, const ConstantList *list, double most,
                            int64_t *count) {
  if (list->count != 3) return REFUSE_AT(where, "expected three arguments: from, to, how many");
  const double n = whole_if_near(list->values[2]);
  if (n < 1 || n > most || n != floor(n))
    return REFUSE_AT(where, "the number of values must be whole, from 1 to %.0f, not %g", most, n);
  if (!isfinite(list->values[1] - list->values[0]))
    return REFUSE_AT(where, "the range is too wide");
  *count = (int64_t)n;
  return GYRO_OK;
}

static gyro_status read_axis(Arena *arena, Axis *axis) {
  enum { LINSPACE, GEOMSPACE };
  ConstantList list;
  TRY(parse_constant_list(arena, axis->text, (Names){(const char *[]){"linspace", "geomspace"}, 2},
                          &list));
  axis->count = list.count;
  axis->values = list.values;
  if (list.form < 0) return GYRO_OK;
  TRY(read_node_count(axis->text, &list, MAX_SWEEP_POINTS, &axis->count));
  const double a = list.values[0], b = list.values[1];
  if (list.form == GEOMSPACE && !isnormal(fmax(b / a, 0)))
    return REFUSE_AT(axis->text, "geomspace needs two ends of one sign, neither 0");
  double *values = NEW(arena, double, axis->count);
  for (int64_t i = 0; i < axis->count; i++) {
    const bool linear = list.form == LINSPACE || i == axis->count - 1;
    values[i] =
        linear ? grid_node(a, b, i, axis->count) : a * pow(b / a, grid_node(0, 1, i, axis->count));
  }
  axis->values = values;
  return GYRO_OK;
}

gyro_status read_sweep_values(Arena *arena, LocatedText text, int64_t *count, double **values) {
  Axis axis = {.text = text};
  TRY(read_axis(arena, &axis));
  *count = axis.count, *values = axis.values;
  return GYRO_OK;
}

static gyro_status check_theta0(const Builder *b, LocatedText where, double theta0) {
  if (!b->method->rotates) return GYRO_OK;
  if (fabs(sin(theta0 / 2)) < SINGULAR_ANGLE)
    return REFUSE_AT(where, "theta0 = %g is a multiple of 2 pi, where the map is not defined",
                     theta0);
  if (fabs(cos(theta0 / 2)) < SINGULAR_ANGLE && b->method->excludes_half_turn)
    return REFUSE_AT(where, "theta0 = %g is an odd multiple of pi, which the method '%s' excludes",
                     theta0, b->method->name);
  return GYRO_OK;
}

static gyro_status check_value(const Builder *b, const Axis *axis, double value) {
  if (axis->input <= INPUT_DT && !(fabs(value) >= SMALLEST_STEP && fabs(value) <= LARGEST_STEP))
    return REFUSE_AT(axis->text, "%s cannot be %g: its size must be from 1e-50 to 1e50",
                     INPUT_NAMES[axis->input], value);
  if (is_step_error(b->study, axis->input) && !(value > 0 && value <= LARGEST_STEP_ERROR))
    return REFUSE_AT(axis->text, "the error of a step must be over 0 and at most %g, not %g",
                     LARGEST_STEP_ERROR, value);
  if (axis->input == INPUT_TOLERANCE && (value < 0 || value >= 1))
    return REFUSE_AT(axis->text, "the tolerance must be at least 0 and less than 1, not %g", value);
  return axis->input == INPUT_THETA0 ? check_theta0(b, axis->text, value) : GYRO_OK;
}

static gyro_status add_axis(Builder *b, Sweep *sweep, int input, LocatedText text,
                            const char *name) {
  Axis axis = {.input = input, .text = text};
  TRY(read_axis(b->arena, &axis));
  for (int64_t i = 0; i < axis.count; i++) TRY(check_value(b, &axis, axis.values[i]));
  if (axis.count > MAX_SWEEP_POINTS / sweep->count)
    return REFUSE_AT(text, "the sweep has over %d points", MAX_SWEEP_POINTS);
  sweep->count *= axis.count;
  if (axis.count > 1) names_add(b->arena, &sweep->swept, name);
  APPEND(b->arena, b->axes, b->axis_count, axis);
  return GYRO_OK;
}

static gyro_status read_axes(Builder *b, Sweep *sweep) {
  for (int input = 0; input < COUNT_OF(SETTING_OF_INPUT); input++) {
    const SettingId id = is_step_error(b->study, input) ? SET_STEP_ERROR : SETTING_OF_INPUT[input];
    const LocatedText text = input == INPUT_DT ? b->times->step.text : study_value(b->study, id);
    b->given[input] = text.text != NULL;
    if (text.text && !(input == INPUT_DT && b->times->step.is_formula))
      TRY(add_axis(b, sweep, input, text, input_name(b->study, input)));
  }
  const Names parameters = b->system->parameters;
  for (const Entry *e = NULL; (e = study_next(b->study, SET_PARAM, e));) {
    const int index = names_find(parameters, e->name.text);
    if (index < 0)
      return REFUSE_AT(e->name, "%s has no parameter '%.64s'%s", b->system->name, e->name.text,
                       names_hint(parameters, e->name.text));
    TRY(add_axis(b, sweep, INPUT_PARAMETERS + index, e->value, parameters.items[index]));
  }
  b->given[INPUT_DT] |= !b->given[INPUT_HBAR];
  return study_implies_step(b->study) || b->system->kind->is_discrete
             ? GYRO_OK
             : REFUSE(
                   "the step is not set: give --hbar or --dt, or --step-error to have it chosen");
}

/* Where each particle chooses its steps, dt gives only their direction and the run's rough length.
 */
static gyro_status compute_dt(const Builder *b, double *in) {
  const Times *t = b->times;
  if (t->step.is_formula) {
    in[INPUT_DT] = time_value(&t->step, in);
    return check_value(b, &(Axis){.input = INPUT_DT, .text = t->step.text}, in[INPUT_DT]);
  }
  if (t->step.text.text || b->given[INPUT_HBAR]) return GYRO_OK;
  const double length = t->end.text.text ? time_value(&t->end, in) - time_value(&t->start, in) : 0;
  in[INPUT_DT] = isnormal(length) && !b->system->kind->is_discrete
                     ? copysign(ldexp(1, ilogb(length)), length)
                     : 1;
  return GYRO_OK;
}

static gyro_status complete_tied_step(const Builder *b, const SystemKind *kind, double *in) {
  if (b->given[INPUT_TAU] || (b->given[INPUT_HBAR] && b->given[INPUT_DT]))
    return REFUSE("a %s system has hbar = %s*dt: give one of --dt and --hbar, and no --tau",
                  kind->name, kind->small_parameter);
  const double epsilon =
      in[INPUT_PARAMETERS + names_find(b->system->parameters, kind->small_parameter)];
  if (b->given[INPUT_DT])
    in[INPUT_HBAR] = epsilon * in[INPUT_DT];
  else
    in[INPUT_DT] = in[INPUT_HBAR] / epsilon;
  in[INPUT_TAU] = 1;
  return isfinite(in[INPUT_DT])
             ? GYRO_OK
             : REFUSE("with %s = %g, give --dt and not --hbar", kind->small_parameter, epsilon);
}

/* dt = tau * hbar */
static gyro_status complete_step(const Builder *b, double *in) {
  if (b->system->kind->small_parameter) return complete_tied_step(b, b->system->kind, in);
  const bool *given = b->given;
  if (!given[INPUT_HBAR])
    in[INPUT_HBAR] =
        given[INPUT_TAU] ? in[INPUT_DT] / in[INPUT_TAU] : copysign(HBAR_FOR_DT_ALONE, in[INPUT_DT]);
  if (!given[INPUT_TAU]) in[INPUT_TAU] = given[INPUT_DT] ? in[INPUT_DT] / in[INPUT_HBAR] : 1;
  const double product = in[INPUT_TAU] * in[INPUT_HBAR];
  if (!given[INPUT_DT]) in[INPUT_DT] = product;
  if (fabs(product / in[INPUT_DT] - 1) < STEP_MISMATCH) return GYRO_OK;
  return REFUSE("dt = %g is not tau*hbar = %g: give at most two of --hbar, --tau and --dt",
                in[INPUT_DT], product);
}

static void note_resonances(const Builder *b) {
  SCOPED_TEXT list = {0};
  int found = 0;
  for (const Axis *axis = b->axes; axis < b->axes + b->axis_count; axis++)
    for (int64_t i = 0;
         axis->input == INPUT_THETA0 && axis->count <= MOST_CHOSEN_ANGLES && i < axis->count; i++)
      for (int q = 1; q <= LARGEST_RESONANT_DENOMINATOR; q++) {
        const double turns = axis->values[i] / (2 * M_PI), p = round(turns * q);
        if (fabs(turns - p / q) > RESONANCE_WIDTH) continue;
        if (found++ < MOST_RESONANCES_LISTED)
          text_add(&list, "%s%.4g (%.0f/%d)", found > 1 ? ", " : "", axis->values[i], p, q);
        break;
      }
  if (found)
    WARN(&b->study->notes,
         "theta0 is near a resonant fraction of a turn, where the invariant holds less well: %s%s",
         list.data, found > MOST_RESONANCES_LISTED ? ", ..." : "");
}

gyro_status sweep_build(Arena *arena, const gyro_study *study, const System *system,
                        const Geometry *geometry, const Method *method, const Times *times,
                        Sweep *sweep) {
  Builder b = {.arena = arena, .study = study, .system = system, .method = method, .times = times};
  sweep->count = 1;
  sweep->swept = (Names){0};
  TRY(read_axes(&b, sweep));
  const size_t width = (size_t)geometry->input_count;
  if (spool_reserve(&sweep->points, (size_t)sweep->count * width) != GYRO_OK) return GYRO_BAD_INPUT;
  for (int64_t point = 0; point < sweep->count; point++) {
    double *in = sweep->points.data + (size_t)point * width;
    memcpy(in + INPUT_PARAMETERS, system->defaults,
           (size_t)system->parameters.count * sizeof(double));
    int64_t rest = point;
    for (int a = b.axis_count - 1; a >= 0; rest /= b.axes[a--].count)
      in[b.axes[a].input] = b.axes[a].values[rest % b.axes[a].count];
    TRY(compute_dt(&b, in));
    TRY(complete_step(&b, in));
    in[INPUT_COS_THETA0] = cos(in[INPUT_THETA0]);
    in[INPUT_SIN_THETA0] = sin(in[INPUT_THETA0]);
    in[INPUT_COT_HALF_THETA0] = 1 / tan(in[INPUT_THETA0] / 2);
    TRY(geometry_complete_inputs(system, geometry, in));
    sweep->has_tolerance |= method->implicit && in[INPUT_TOLERANCE] > 0;
  }
  if (method->rotates) note_resonances(&b);
  return GYRO_OK;
}
