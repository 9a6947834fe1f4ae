#include "system/geometry.h"

#include "abi/job.h"
#include "formula/calculus.h"
#include "formula/pfaffian.h"

typedef struct {
  Expr *metric, *inverse_metric, *inverse_omega;
} BlockMatrices;

const int UPPER_ENTRIES[6] = {1, 2, 3, 6, 7, 11};

static Block connected_block(System *s, bool whole, int first, bool *taken) {
  const int n = s->dimension;
  bool member[MAX_DIMENSION] = {0};
  member[first] = true;
  for (int round = 0; round < n; round++)
    for (int i = 0; i < n * n; i++)
      if (member[i / n] && (whole || !is_zero(s->omega[i]))) member[i % n] = true;
  Block block = {0};
  for (int i = 0; i < n; i++) {
    taken[i] |= member[i];
    if (member[i]) APPEND(&s->arena, block.index, block.size, i);
  }
  return block;
}

Expr *block_part(const Space *whole, const Block *block, const Expr *matrix) {
  const int m = block->size;
  Expr *part = NEW(whole->arena, Expr, m * m);
  for (int i = 0; i < m * m; i++)
    part[i] = matrix[block->index[i / m] * whole->n + block->index[i % m]];
  return part;
}

static Expr *omega_of(System *s, const Block *block) {
  return block_part(&(Space){&s->graph, &s->arena, s->dimension}, block, s->omega);
}

static Expr oriented(Graph *g, Expr value) {
  return multiply(g, call(g, OP_ORIENTATION, value), value);
}

static BlockMatrices planar_block(const Space *space, const Expr *omega, const Expr *scales,
                                  Block *block) {
  Graph *g = space->g;
  const Expr field = omega[2], inverse = divide(g, number(1), field);
  block->margin = oriented(g, field);
  const Expr inverse_size = multiply(g, call(g, OP_ORIENTATION, field), inverse);
  const Expr ratios[] = {divide(g, scales[1], scales[0]), divide(g, scales[0], scales[1])};
  const BlockMatrices found = {matrix_diagonal(space, number(0)), matrix_diagonal(space, number(0)),
                               matrix_diagonal(space, number(0))};
  for (int i = 0; i < 2; i++) {
    found.metric[3 * i] = multiply(g, ratios[i], block->margin);
    found.inverse_metric[3 * i] = multiply(g, ratios[1 - i], inverse_size);
    found.inverse_omega[1 + i] = scale(i ? -1 : 1, inverse);
  }
  return found;
}

static Expr *dual_of(const Space *space, const Expr *w) {
  Expr *upper = matrix_diagonal(space, number(0));
  upper[1] = w[11], upper[2] = w[13], upper[3] = w[6];
  upper[6] = w[3], upper[7] = w[8], upper[11] = w[1];
  return matrix_add(space, upper, number(-1), matrix_transpose(space, upper));
}

Expr four_dimensional_pfaffian(const Space *space, const Expr *omega) {
  return dot(space->g, 4, omega, dual_of(space, omega));
}

/* With M = omega^T omega: g = (M + |Pf|)/t, where t^2 = tr(M)/2 + 2|Pf|, and 1/g = (t - g)/|Pf|. */
FourMetric four_dimensional_metric(const Space *space, const Expr *omega, Expr pfaffian) {
  Graph *g = space->g;
  const Expr one = number(1);
  Expr upper[6];
  for (int i = 0; i < 6; i++) upper[i] = omega[UPPER_ENTRIES[i]];
  const Expr t = call(g, OP_SQRT, add(g, dot(g, 6, upper, upper), scale(2, pfaffian)));
  const Expr *M = matrix_product(space, matrix_transpose(space, omega), omega);
  Expr *metric = matrix_scale(space, divide(g, one, t),
                              matrix_add(space, M, one, matrix_diagonal(space, pfaffian)));
  const Expr *rest = matrix_add(space, matrix_diagonal(space, t), number(-1), metric);
  return (FourMetric){metric, matrix_scale(space, divide(g, one, pfaffian), rest), t};
}

/* From the metric and its inverse in the scales. */
static BlockMatrices unscaled(const Space *space, const Expr *scales, const Expr *metric,
                              const Expr *inverse_metric, Expr *inverse_omega) {
  const Expr *per_scale = vector_reciprocal(space, scales);
  return (BlockMatrices){matrix_weighted(space, per_scale, metric, per_scale),
                         matrix_weighted(space, scales, inverse_metric, scales), inverse_omega};
}

static BlockMatrices four_dimensional_block(const Space *space, const Expr *omega,
                                            const Expr *scales, Block *block) {
  Graph *g = space->g;
  const Expr pfaffian = four_dimensional_pfaffian(space, omega);
  block->orientation = call(g, OP_ORIENTATION, pfaffian);
  block->pfaffian = block->margin = oriented(g, pfaffian);
  if (is_zero(pfaffian)) return (BlockMatrices){0};
  for (int i = 0; i < 4; i++) block->pfaffian = multiply(g, scales[i], block->pfaffian);
  const FourMetric scaled = four_dimensional_metric(
      space, matrix_weighted(space, scales, omega, scales), block->pfaffian);
  block->root = scaled.root;
  return unscaled(space, scales, scaled.metric, scaled.inverse,
                  matrix_scale(space, divide(g, number(-1), pfaffian), dual_of(space, omega)));
}

/* Compatibility, (omega/g)^2 = -1, gives the inverse of omega from that of g. */
static BlockMatrices given_block(const Space *space, const Expr *omega, Expr *metric,
                                 Block *block) {
  Expr *inverse = matrix_invert_positive(space, metric, &block->margin);
  const Expr *product = matrix_product(space, inverse, matrix_product(space, omega, inverse));
  return (BlockMatrices){metric, inverse, matrix_scale(space, number(-1), product)};
}

/* The kernel computes the metric and its inverse, in the particle's scales. */
static BlockMatrices constant_block(const Space *space, const Expr *scales, Block *block,
                                    Geometry *geometry) {
  const Space flat = {space->g, space->arena, space->n * space->n};
  const int first = geometry_reach(geometry);
  block->margin = number(1);
  geometry->metric_entries += 2 * flat.n;
  return unscaled(space, scales, vector_of_variables(&flat, GROUP_INPUT, first),
                  vector_of_variables(&flat, GROUP_INPUT, first + flat.n),
                  vector_of_variables(&flat, GROUP_INPUT, block->first_input));
}

static BlockMatrices bare_block(const Space *space, const Expr *omega, Block *block) {
  Expr *inverse, pfaffian = number(1), *none = matrix_diagonal(space, number(0));
  if (block->first_input)
    inverse = vector_of_variables(&(Space){space->g, space->arena, space->n * space->n},
                                  GROUP_INPUT, block->first_input);
  else
    inverse = matrix_invert_skew(space, omega, &pfaffian);
  block->margin = oriented(space->g, pfaffian);
  return (BlockMatrices){none, none, inverse};
}

static const char *block_names(System *s, const Block *block) {
  Names names = {0};
  for (int i = 0; i < block->size; i++)
    names_add(&s->arena, &names, s->state.items[block->index[i]]);
  return names_join(&s->arena, names);
}

static gyro_status derive_block(System *s, Geometry *geometry, Block *block) {
  const int m = block->size;
  const Space space = {&s->graph, &s->arena, m};
  const Expr *omega = omega_of(s, block);
  Expr *scales = vector_new(&space);
  for (int i = 0; i < m; i++) scales[i] = geometry->scales[block->index[i]];
  BlockMatrices found = {0};
  if (geometry->given)
    found = given_block(&space, omega, s->metric, block);
  else if (m == 2)
    found = planar_block(&space, omega, scales, block);
  else if (m == 4)
    found = four_dimensional_block(&space, omega, scales, block);
  else if (m % 2 == 0 && !geometry->has_metric)
    found = bare_block(&space, omega, block);
  else if (block->first_input)
    found = constant_block(&space, scales, block, geometry);
  else if (m % 2 == 0)
    return REFUSE("%s: omega varies and couples %d coordinates (%s); above four, give a compatible "
                  "'metric', or use --method gauss or rk8, which need none",
                  s->name, m, block_names(s, block));
  if (!found.metric || is_zero(block->margin))
    return REFUSE("%s: %s is singular everywhere, in %s", s->name,
                  geometry->given ? "the metric" : "omega", block_names(s, block));
  if (!found.inverse_omega)
    return REFUSE("%s: omega varies and couples %d coordinates, too densely for its inverse to be "
                  "derived; write the system in canonical pairs, or give a compatible 'metric'",
                  s->name, m);
  for (int i = 0; i < m * m; i++) {
    const int at = block->index[i / m] * s->dimension + block->index[i % m];
    geometry->metric[at] = found.metric[i];
    geometry->inverse_metric[at] = found.inverse_metric[i];
    geometry->inverse_omega[at] = found.inverse_omega[i];
  }
  return GYRO_OK;
}

static gyro_status find_blocks(System *s, Geometry *geometry) {
  bool taken[MAX_DIMENSION] = {0};
  int coupled = 0;
  for (int i = 0; i < s->dimension; i++) {
    if (taken[i]) continue;
    Block block = connected_block(s, geometry->given, i, taken);
    const int m = block.size;
    if (!s->metric && m > 4 && m % 2 == 0 &&
        polynomial_degree(&s->graph, m * m, omega_of(s, &block)) == 0) {
      block.first_input = geometry->input_count;
      geometry->input_count += m * m;
    }
    coupled += block.first_input || geometry->given ? m * m : 0;
    if (coupled > MAX_COUPLED * MAX_COUPLED)
      return REFUSE(
          "%s: %s couples over %d coordinates; write the system in canonical pairs, which "
          "may number %d",
          s->name, geometry->given ? "the metric" : "omega", MAX_COUPLED, MAX_DIMENSION / 2);
    APPEND(&s->arena, geometry->blocks, geometry->block_count, block);
  }
  return GYRO_OK;
}

static gyro_status derive_blocks(System *s, Geometry *geometry) {
  if (!s->kind->has_omega) return GYRO_OK;
  const Space space = {&s->graph, &s->arena, s->dimension};
  geometry->metric = matrix_diagonal(&space, number(0));
  geometry->inverse_metric = matrix_diagonal(&space, number(0));
  geometry->inverse_omega = matrix_diagonal(&space, number(0));
  TRY(find_blocks(s, geometry));
  geometry->scales = vector_new(&space);
  for (int i = 0; i < s->dimension; i++)
    geometry->scales[i] = geometry->scale_count && !s->metric
                              ? variable(&s->graph, GROUP_INPUT, geometry->input_count + 1 + i)
                              : number(1);
  for (int b = 0; b < geometry->block_count; b++)
    TRY(derive_block(s, geometry, &geometry->blocks[b]));
  return GYRO_OK;
}

gyro_status geometry_derive(System *s, bool has_metric, Scaling scaling, Geometry *geometry) {
  const Geometry begun = {.scaling = scaling,
                          .blocks =
                              NEW(&s->arena, Block, 1), /* not NULL, even where there are none */
                          .input_count = INPUT_PARAMETERS + s->parameters.count,
                          .scale_count = scaling == SCALES_NONE ? 0 : s->dimension,
                          .has_metric = has_metric,
                          .given = has_metric && s->metric};
  *geometry = begun;
  const gyro_status status = derive_blocks(s, geometry);
  if (status == GYRO_OK || begun.given || !s->metric) return status;
  *geometry = begun; /* a compatible metric gives the inverse of any omega */
  geometry->given = true;
  return derive_blocks(s, geometry);
}

/* Each term has its scale to the power `exponent`. */
static Expr block_dot(Graph *g, const Geometry *geometry, const Block *block, int exponent,
                      const Expr *a, const Expr *b) {
  Expr sum = number(0);
  for (const int *i = block->index; i < block->index + block->size; i++) {
    const Expr weight = power(g, geometry->scales[*i], number(exponent));
    sum = add(g, sum, multiply(g, weight, multiply(g, a[*i], b[*i])));
  }
  return sum;
}

Expr geometry_product(const Space *space, const Geometry *geometry, Tangent a, Tangent b) {
  Graph *g = space->g;
  Expr sum = number(0);
  const Expr *lowered = NULL;
  for (const Block *k = geometry->blocks; k < geometry->blocks + geometry->block_count; k++) {
    Expr part;
    if (!is_zero(k->root)) {
      const Expr across = block_dot(g, geometry, k, 2, a.lowered, b.lowered),
                 along = block_dot(g, geometry, k, -2, a.vector, b.vector);
      part = divide(g, add(g, across, multiply(g, k->pfaffian, along)), k->root);
    } else if (k->size == 2 && a.vector == b.vector && !geometry->given) {
      const Expr area = multiply(g, geometry->scales[k->index[0]], geometry->scales[k->index[1]]);
      part = multiply(g, multiply(g, area, k->margin),
                      block_dot(g, geometry, k, -2, a.vector, b.vector));
    } else {
      if (!lowered) lowered = matrix_apply(space, geometry->metric, a.vector);
      part = block_dot(g, geometry, k, 0, lowered, b.vector);
    }
    sum = add(g, sum, part);
  }
  return sum;
}

bool geometry_fixes_parameter(System *s, const Geometry *geometry, int parameter) {
  const Expr input = variable(&s->graph, GROUP_INPUT, INPUT_PARAMETERS + parameter);
  for (int b = 0; b < geometry->block_count; b++) {
    const Block *block = &geometry->blocks[b];
    if (block->first_input &&
        depends_on(&s->graph, input, block->size * block->size, omega_of(s, block)))
      return true;
  }
  return false;
}
