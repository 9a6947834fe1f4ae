#include "method/survey.h"

#include "abi/job.h"
#include "method/drive.h"

void add_survey_functions(Model *m) {
  Graph *g = m->space.g;
  const int n = m->flowing;
  const Binding direction = {GROUP_A, n,
                             vector_of_variables(&(Space){g, m->space.arena, n}, GROUP_B, 0)};
  Expr *changes = NEW(m->space.arena, Expr, n + 2), *slopes = NEW(m->space.arena, Expr, n);
  gradient(g, m->energy, GROUP_A, n, slopes);
  changes[n] = dot(g, n, slopes, direction.values);
  derivative_along(g, direction, NO_BINDING, n, m->resolved_flow, changes);
  derivative_along(g, direction, NO_BINDING, 1, &changes[n], &changes[n + 1]);
  model_add_function(m, "flow_change", 2, n + 2, changes);

  const int count = LANDMARK_MARGINS + m->geometry->block_count;
  Expr *landmarks = NEW(m->space.arena, Expr, count);
  landmarks[LANDMARK_ENERGY] = m->energy;
  landmarks[LANDMARK_ROUNDING] = rounding_size(g, m->energy);
  landmarks[LANDMARK_DRIVE] = drive_angle(m);
  for (int i = LANDMARK_MARGINS; i < count; i++)
    landmarks[i] = m->geometry->blocks[i - LANDMARK_MARGINS].margin;
  model_add_function(m, "landmarks", 1, count, landmarks);
}

/* omega and its inverse in the scales, for each constant block. */
static void add_constant_forms(Model *m) {
  const Geometry *geometry = m->geometry;
  const Space *s = &m->space;
  const Expr *per_scale = vector_reciprocal(s, geometry->scales);
  const Expr *whole[] = {matrix_weighted(s, geometry->scales, m->system->omega, geometry->scales),
                         matrix_weighted(s, per_scale, geometry->inverse_omega, per_scale)};
  Expr *forms = NULL;
  int count = 0;
  for (const Block *k = geometry->blocks; k < geometry->blocks + geometry->block_count; k++)
    for (int which = 0; which < 2 && k->first_input; which++) {
      const Expr *part = block_part(s, k, whole[which]);
      for (int i = 0; i < k->size * k->size; i++) APPEND(s->arena, forms, count, part[i]);
    }
  model_add_function(m, "constant_forms", 0, count, forms);
}

void add_metric_functions(Model *m) {
  const Space *s = &m->space;
  const Expr *vector = vector_of_variables(s, GROUP_B, 0);
  model_add_function(m, "lowered", 2, s->n, matrix_apply(s, m->geometry->metric, vector));
  model_add_function(m, "raised", 2, s->n, matrix_apply(s, m->geometry->inverse_metric, vector));
  if (m->geometry->metric_entries) add_constant_forms(m);
}

static Expr *skew_of_variables(const Space *four, int first) {
  Expr *upper = matrix_diagonal(four, number(0));
  for (int i = 0; i < 6; i++) upper[UPPER_ENTRIES[i]] = variable(four->g, GROUP_A, first + i);
  return matrix_add(four, upper, number(-1), matrix_transpose(four, upper));
}

static Expr trace_of_product(const Space *s, const Expr *a, const Expr *b) {
  return dot(s->g, s->n * s->n, a, matrix_transpose(s, b));
}

/* tr(1/g DY^T g DY) + tr((1/g dg)^2) for one sample (A) of a block of four, and its derivatives by
 * the logarithms of the scales (B). */
static void add_roughness(Model *m) {
  Graph *g = m->space.g;
  const Space four = {g, m->space.arena, 4}, flat = {g, m->space.arena, 16}, *s = &four;
  const Expr *scales = vector_of_variables(s, GROUP_B, 0);
  const Expr *omega = matrix_weighted(s, scales, skew_of_variables(s, 0), scales);
  const Expr *DY = matrix_weighted(s, vector_reciprocal(s, scales),
                                   vector_of_variables(&flat, GROUP_A, BLOCK_FORM), scales);
  const FourMetric found = four_dimensional_metric(
      s, omega,
      multiply(g, variable(g, GROUP_A, BLOCK_FORM - 1), four_dimensional_pfaffian(s, omega)));
  Expr change[16], outputs[5];
  derivative_along(g, (Binding){GROUP_A, 6, vector_of_variables(&flat, GROUP_A, 6)}, NO_BINDING, 16,
                   found.metric, change);
  const Expr *stretch = matrix_product(s, found.inverse, change);
  outputs[0] = add(g,
                   trace_of_product(s, matrix_product(s, found.inverse, matrix_transpose(s, DY)),
                                    matrix_product(s, found.metric, DY)),
                   trace_of_product(s, stretch, stretch));
  gradient(g, outputs[0], GROUP_B, 4, outputs + 1);
  for (int i = 0; i < 4; i++) outputs[1 + i] = multiply(g, scales[i], outputs[1 + i]);
  model_add_function(m, "roughness", 2, 5, outputs);
}

static void add_block_forms(Model *m) {
  const Geometry *geometry = m->geometry;
  Expr *forms = NULL;
  int count = 0;
  for (const Block *k = geometry->blocks; k < geometry->blocks + geometry->block_count; k++) {
    if (is_zero(k->root)) continue;
    const Expr *omega = block_part(&m->space, k, m->system->omega);
    Expr form[BLOCK_FORM] = {[BLOCK_FORM - 1] = k->orientation};
    for (int i = 0; i < 6; i++) form[i] = omega[UPPER_ENTRIES[i]];
    derivative_along(m->space.g, (Binding){GROUP_A, m->space.n, m->flow}, model_time_step(m), 6,
                     form, form + 6);
    for (int i = 0; i < BLOCK_FORM; i++) APPEND(m->space.arena, forms, count, form[i]);
  }
  if (!count) return;
  model_add_function(m, "block_forms", 1, count, forms);
  add_roughness(m);
}

gyro_status add_scale_functions(Model *m) {
  Graph *g = m->space.g;
  const int n = m->space.n, count = m->geometry->scale_count;
  if (m->geometry->scaling == SCALES_CHOSEN) add_block_forms(m);
  m->file_scales = vector_new(&m->space);
  if (count) TRY(system_read_scales(m->system, m->file_scales));
  for (int i = 0; i < count && m->system->metric; i++)
    if (is_zero(m->file_scales[i]))
      m->file_scales[i] = divide(g, number(1), call(g, OP_SQRT, m->system->metric[i * n + i]));
  model_add_written(m, "file_scales", 1, count, m->file_scales);
  return GYRO_OK;
}
