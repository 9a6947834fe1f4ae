/* The starts are drawn by rejection, which is exact wherever the bound holds. That bound is the
 * product of one on the density, in each cell of a grid, and one on the volume element, in each
 * shell. What exceeds it is counted. */
#include "particle/source.h"

#include "base/random.h"
#include "particle/forces.h"

enum { SHELLS = 64, PROBES = 512, MOST_TRIALS = 1000000 };
/* Along each axis of the grid, by how many it has. The second row is for a grid that each particle
 * needs anew. */
static const int CELLS[2][PLACES + 1] = {{1, 4096, 384, 72}, {1, 256, 32, 12}};
static const double DENSITY_MARGIN = 1.2, VOLUME_MARGIN = 1.1, NOTABLE_EXCESS = 1e-3;
/* A profile is often singular on the axis or at the edge, so neither is evaluated. */
static const double LEAST_LABEL = 1e-12, GREATEST_LABEL = 1 - 1e-5;
static const double GOLDEN = 0.6180339887498949, NOTABLE_JUMP = 0.01;

typedef struct {
  Placer placer;
  Plan *plan;
  uint64_t seed;
  int starts[PLACES]; /* of the chart's places */
  bool is_free[PLACES], is_read[PLACES];
  Expr density, volume;
  Evaluator of_density, of_volume;
  double *volume_bounds; /* by shell; NULL until the first particle */
  /* The grid holds for these values of what else the density reads. */
  int condition_count, *conditions;
  double *condition_values, time;
  bool has_grid, is_sound;
  int cells[PLACES], nodes[PLACES];
  double *values, *bounds, *cumulative; /* by node; by cell */
  double drawn, excess;
  const char *aperiodic; /* an angle in which the density jumps, or NULL */
  char failure[256];
} Source;

static double *place_of(const Source *s, StartValues values, int start) {
  return derived_place(&s->plan->starts.derived, values, start);
}

static double inside(double label) { return fmax(fmin(label, GREATEST_LABEL), LEAST_LABEL); }

/* The cells are even in the label's root, and in the angles. */
static double edge_of(int axis, int node, int cells) {
  const double share = (double)node / cells;
  return axis == PLACE_LABEL ? share * share : 2 * M_PI * share;
}

/* ---- The volume element ---- */

static double volume_at(const Source *s, StartValues values) {
  double *label = place_of(s, values, s->starts[PLACE_LABEL]);
  const double given = *label;
  *label = inside(given);
  const double volume = value_at_start(&s->of_volume, s->volume, values);
  *label = given;
  return volume;
}

static void bound_volume(Source *s, StartValues values) {
  double kept[PLACES], *places[PLACES];
  for (int a = 0; a < PLACES; a++) kept[a] = *(places[a] = place_of(s, values, s->starts[a]));
  s->volume_bounds = NEW(&s->plan->arena, double, SHELLS);
  for (int node = 0; node <= SHELLS; node++)
    for (int probe = 0; probe < PROBES; probe++) {
      *places[PLACE_LABEL] = edge_of(PLACE_LABEL, node, SHELLS);
      *places[PLACE_POLOIDAL] = 2 * M_PI * probe / PROBES;
      *places[PLACE_TOROIDAL] =
          2 * M_PI * fmod(probe * GOLDEN, 1) / GREATER(s->plan->field.periods, 1);
      const double bound = VOLUME_MARGIN * volume_at(s, values);
      for (int shell = GREATER(node - 1, 0); shell <= LESSER(node, SHELLS - 1); shell++)
        s->volume_bounds[shell] = fmax(s->volume_bounds[shell], bound);
    }
  for (int a = 0; a < PLACES; a++) *places[a] = kept[a];
}

static double volume_bound(const Source *s, double least_label, double greatest_label) {
  double bound = 0;
  for (int shell = (int)(SHELLS * sqrt(inside(least_label)));
       shell <= (int)(SHELLS * sqrt(inside(greatest_label))); shell++)
    bound = fmax(bound, s->volume_bounds[shell]);
  return bound;
}

/* ---- The grid ---- */

static int product(const int *counts) { return counts[0] * counts[1] * counts[2]; }

static void split_index(int index, const int *counts, int *parts) {
  for (int a = PLACES - 1; a >= 0; index /= counts[a--]) parts[a] = index % counts[a];
}

static bool is_a_density(Source *s, StartValues values, double density) {
  if (density >= 0 && density < INFINITY) return true;
  SCOPED_TEXT text = {0};
  text_add(&text, "cannot be drawn, because --source is %g", isnan(density) ? NAN : density);
  for (int a = 0, named = 0; a < PLACES; a++)
    if (s->is_read[a])
      text_add(&text, "%s%s = %.4g", named++ ? ", " : " at ", s->plan->chart->places[a],
               *place_of(s, values, s->starts[a]));
  snprintf(s->failure, sizeof s->failure, "%s; a density must be finite and not negative",
           text.data);
  return false;
}

static bool sample_density(Source *s, StartValues values) {
  double largest = 0, jumps[PLACES] = {0};
  for (int node = 0, at[PLACES]; node < product(s->nodes); node++) {
    split_index(node, s->nodes, at);
    for (int a = 0; a < PLACES; a++) {
      const double edge = edge_of(a, at[a], s->cells[a]);
      if (s->is_free[a])
        *place_of(s, values, s->starts[a]) = a == PLACE_LABEL ? inside(edge) : edge;
    }
    s->values[node] = value_at_start(&s->of_density, s->density, values);
    if (!is_a_density(s, values, s->values[node])) return false;
    largest = fmax(largest, s->values[node]);
    for (int a = PLACES - 1, stride = 1; a > PLACE_LABEL; stride *= s->nodes[a--])
      if (at[a] == s->nodes[a] - 1)
        jumps[a] = fmax(jumps[a], fabs(s->values[node] - s->values[node - at[a] * stride]));
  }
  for (int a = PLACE_POLOIDAL; a < PLACES; a++)
    if (jumps[a] > NOTABLE_JUMP * largest) s->aperiodic = s->plan->chart->places[a];
  if (largest == 0)
    snprintf(s->failure, sizeof s->failure,
             "cannot be drawn, because --source is 0 wherever it was tried");
  return largest > 0;
}

static void bound_cells(Source *s) {
  double sum = 0;
  for (int cell = 0, at[PLACES]; cell < product(s->cells); cell++) {
    split_index(cell, s->cells, at);
    double bound = 0;
    for (int corner = 0; corner < 1 << PLACES; corner++) {
      int node = 0;
      for (int a = 0; a < PLACES; a++)
        node = node * s->nodes[a] + LESSER(at[a] + (corner >> a & 1), s->nodes[a] - 1);
      bound = fmax(bound, DENSITY_MARGIN * s->values[node]);
    }
    const double inner = edge_of(PLACE_LABEL, at[PLACE_LABEL], s->cells[PLACE_LABEL]),
                 outer = edge_of(PLACE_LABEL, at[PLACE_LABEL] + 1, s->cells[PLACE_LABEL]);
    s->bounds[cell] = s->is_free[PLACE_LABEL] ? bound * volume_bound(s, inner, outer) : bound;
    s->cumulative[cell] = sum += s->bounds[cell] * (outer - inner);
  }
}

static bool differs_by_particle(const Starts *starts, int start) {
  const DerivedStarts *d = &starts->derived;
  bool differs =
      starts->sources[start].column >= 0 || starts->sources[start].draw.kind != DRAW_FIXED;
  for (const DerivedStart *f = d->formulas; f < d->formulas + d->count; f++)
    for (int i = 0; i < f->use_count && f->start == start && !f->placer; i++)
      differs |= differs_by_particle(starts, f->uses[i]);
  return differs;
}

/* Only now is it known which starts differ by particle. */
static void lay_out_grid(Source *s) {
  bool by_particle = false, is_axis[PLACES];
  int axes = 0;
  for (int i = 0; i < s->condition_count; i++)
    by_particle |= differs_by_particle(&s->plan->starts, s->conditions[i]);
  for (int a = 0; a < PLACES; a++)
    axes += is_axis[a] = s->is_free[a] && (s->is_read[a] || a == PLACE_LABEL);
  for (int a = 0; a < PLACES; a++) {
    s->cells[a] = is_axis[a] ? CELLS[by_particle][axes] : 1;
    s->nodes[a] = s->cells[a] + is_axis[a];
  }
  s->values = NEW(&s->plan->arena, double, product(s->nodes));
  s->bounds = NEW(&s->plan->arena, double, product(s->cells));
  s->cumulative = NEW(&s->plan->arena, double, product(s->cells));
}

static bool ready_grid(Source *s, StartValues values) {
  if (!s->volume_bounds) bound_volume(s, values), lay_out_grid(s);
  s->has_grid &= s->time == values.time;
  s->time = values.time;
  for (int i = 0; i < s->condition_count; i++) {
    const double value = *place_of(s, values, s->conditions[i]);
    s->has_grid &= s->condition_values[i] == value;
    s->condition_values[i] = value;
  }
  if (s->has_grid) return s->is_sound;
  s->has_grid = true;
  s->is_sound = sample_density(s, values);
  if (s->is_sound) bound_cells(s);
  return s->is_sound;
}

/* ---- Drawing ---- */

static int cell_at(const Source *s, double share) {
  int low = 0, high = product(s->cells) - 1;
  const double wanted = share * s->cumulative[high];
  while (low < high) {
    const int middle = (low + high) / 2;
    if (s->cumulative[middle] < wanted)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* A start's own draw is at the counter's second word 0, so these are at the others. */
static bool draw(Placer *placer, StartValues values) {
  enum { OF_CELL = PLACES, OF_HEIGHT, PAIRS = 3 };
  Source *s = (Source *)placer;
  for (int a = 0; a < PLACES && values.particle < 0; a++)
    if (s->is_free[a])
      *place_of(s, values, s->starts[a]) =
          (a == PLACE_LABEL ? 1 : 2 * M_PI) *
          fmod(0.5 - (double)values.particle * sqrt((double[]){2, 3, 5}[a]), 1);
  if (values.particle < 0) return true;
  if (!ready_grid(s, values)) return false;
  for (uint32_t trial = 0; trial < MOST_TRIALS; trial++) {
    double u[2 * PAIRS];
    for (uint32_t pair = 0; pair < PAIRS; pair++)
      uniform_pair(s->seed, 0, 1 + PAIRS * trial + pair, (uint64_t)values.particle, u + 2 * pair);
    int at[PLACES];
    const int cell = cell_at(s, u[OF_CELL]);
    split_index(cell, s->cells, at);
    for (int a = 0; a < PLACES; a++) {
      const double low = edge_of(a, at[a], s->cells[a]), high = edge_of(a, at[a] + 1, s->cells[a]);
      if (s->is_free[a]) *place_of(s, values, s->starts[a]) = low + u[a] * (high - low);
    }
    const double label = *place_of(s, values, s->starts[PLACE_LABEL]),
                 density = value_at_start(&s->of_density, s->density, values);
    if (!is_a_density(s, values, density)) return s->has_grid = false;
    const double height = density * volume_at(s, values) / s->bounds[cell] /
                          (s->is_free[PLACE_LABEL] ? 1 : volume_bound(s, label, label));
    if (!(height >= u[OF_HEIGHT])) continue;
    s->drawn++, s->excess += fmax(height - 1, 0);
    return true;
  }
  snprintf(s->failure, sizeof s->failure,
           "cannot be drawn, because --source is too narrow to be hit");
  return false;
}

static void report(const Placer *placer, const Notes *notes) {
  const Source *s = (const Source *)placer;
  if (s->excess > NOTABLE_EXCESS * s->drawn)
    WARN(
        notes,
        "--source has peaks that are too narrow for the grid that it is drawn on, so about %.2g of "
        "it is missing from the starts; widen them, or give starts and weights of your own",
        s->excess / (s->excess + s->drawn));
  if (s->aperiodic)
    WARN(notes, "--source is drawn for %s from 0 to 2 pi, and is not the same at those two ends",
         s->aperiodic);
}

/* ---- Reading ---- */

/* In a cylindrical chart, R and Z follow from the label and the angle, unless they are given. */
static gyro_status read_density(Source *s, LocatedText text) {
  Plan *plan = s->plan;
  System *system = &plan->starts.derived.system;
  const FieldChart *chart = plan->chart;
  const bool has_position = chart->is_cylindrical && (is_given(plan, "R") || is_given(plan, "Z"));
  for (int a = 0; a < PLACES; a++) {
    s->starts[a] = names_find(plan->starts.variables, chart->places[a]);
    if (s->starts[a] < 0)
      return REFUSE_AT(text, "%s has no start '%s' to draw", system->name, chart->places[a]);
    s->is_free[a] = !is_given(plan, chart->places[a]) && (a == PLACE_TOROIDAL || !has_position);
  }
  if (has_position) text.text = with_present_place(&plan->arena, system, chart, text.text);
  s->volume = number(1);
  plan->starts.derived.draw = &(Draw){.kind = DRAW_FIXED};
  TRY(read_formula_of_position(system, text, &s->density));
  if (plan->starts.derived.draw->kind != DRAW_FIXED)
    return REFUSE_AT(text, "a density holds no draw");
  if (has_position) return GYRO_OK;
  TRY(system_formula(system, chart->volume_element, &s->volume));
  Expr position[2];
  for (int i = 0; i < 2 && chart->is_cylindrical; i++) {
    if (!system->starts[i].text)
      return REFUSE_AT(text, "%s has no [start] for '%s'", system->name, system->state.items[i]);
    TRY(parse_formula(&system->scope, system->starts[i], &position[i]));
  }
  if (chart->is_cylindrical)
    substitute(&system->graph, (Binding){GROUP_A, 2, position}, NO_BINDING, 1, &s->density,
               &s->density);
  return GYRO_OK;
}

static int place_number(const Source *s, int start) {
  for (int a = 0; a < PLACES; a++)
    if (s->starts[a] == start) return a;
  return -1;
}

/* Where it reads nothing that is drawn, only the volume element is left. */
static void sort_uses(Source *s, DerivedStart *entry) {
  Arena *arena = &s->plan->arena;
  bool reads_free = false, reads_given = false;
  for (int i = 0; i < entry->use_count; i++) {
    const int a = place_number(s, entry->uses[i]);
    if (a >= 0) s->is_read[a] = true;
    if (a >= 0 && s->is_free[a])
      reads_free = true;
    else
      APPEND(arena, s->conditions, s->condition_count, entry->uses[i]);
    reads_given |= a >= 0 && !s->is_free[a];
  }
  if (reads_given && !reads_free) {
    WARN(
        &s->plan->study->notes,
        "--source depends only on coordinates that are given, so it draws the others as a constant "
        "density would");
    s->density = number(1), s->condition_count = 0;
  }
  s->condition_values = NEW(arena, double, s->condition_count);
  for (int a = 0; a < PLACES; a++)
    if (!s->is_free[a])
      APPEND(&s->plan->starts.derived.system.arena, entry->uses, entry->use_count, s->starts[a]);
}

gyro_status source_add(Plan *plan) {
  const LocatedText text = study_value(plan->study, SET_SOURCE);
  DerivedStarts *d = &plan->starts.derived;
  Source *s = NEW(&plan->arena, Source, 1);
  *s = (Source){.placer = {draw, report, .failure = s->failure}, .plan = plan};
  TRY(study_integer(plan->study, SET_SEED, 0, UINT64_MAX, &s->seed));
  TRY(read_density(s, text));
  for (int a = 0; a < PLACES; a++)
    if (s->is_free[a]) s->placer.sets[s->placer.count++] = s->starts[a];
  if (!s->placer.count) {
    WARN(&plan->study->notes, "--source does nothing, because the whole position is given");
    return GYRO_OK;
  }
  starts_leave_to(&plan->starts, &s->placer);
  plan->starts.random = true;
  sort_uses(s, derived_add_placer(d, &s->placer, text, s->density, false));
  s->of_density = evaluator_new(&plan->arena, &d->system.graph, 1, &s->density);
  s->of_volume = evaluator_new(&plan->arena, &d->system.graph, 1, &s->volume);
  return GYRO_OK;
}
