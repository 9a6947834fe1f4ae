#include "system/geometry.h"

#include "abi.h"
#include "formula/calculus.h"

typedef struct {
  Expr *metric, *inverse_metric, *inverse_omega;
} BlockMatrices;

static Block connected_block(const System *s, int first, bool *taken) {
  const int n = s->dimension;
  bool member[MAX_DIMENSION] = {0};
  member[first] = true;
  for (int round = 0; round < n; round++)
    for (int i = 0; i < n * n; i++)
      if (member[i / n] && (s->metric || !is_zero(s->omega[i]))) member[i % n] = true;
  Block block = {0};
  for (int i = 0; i < n; i++)
    if (member[i]) taken[i] = true, block.index[block.size++] = i;
  return block;
}

static Expr *omega_of(const System *s, Arena *arena, const Block *block) {
  const int m = block->size;
  Expr *omega = NEW(arena, Expr, m * m);
  for (int i = 0; i < m * m; i++)
    omega[i] = s->omega[block->index[i / m] * s->dimension + block->index[i % m]];
  return omega;
}

static Expr oriented(Graph *g, Expr value) {
  return multiply(g, call(g, OP_ORIENTATION, value), value);
}

static BlockMatrices planar_block(const Space *space, const Expr *omega, Block *block) {
  Graph *g = space->g;
  const Expr field = omega[2], inverse = divide(g, number(1), field);
  block->margin = oriented(g, field);
  Expr *inverse_omega = matrix_diagonal(space, number(0));
  inverse_omega[1] = inverse;
  inverse_omega[2] = scale(-1, inverse);
  return (BlockMatrices){
      matrix_diagonal(space, block->margin),
      matrix_diagonal(space, multiply(g, call(g, OP_ORIENTATION, field), inverse)), inverse_omega};
}

static Expr *dual_of(const Space *space, const Expr *w) {
  Expr *upper = matrix_diagonal(space, number(0));
  upper[1] = w[11], upper[2] = w[13], upper[3] = w[6];
  upper[6] = w[3], upper[7] = w[8], upper[11] = w[1];
  return matrix_add(space, upper, number(-1), matrix_transpose(space, upper));
}

/* With M = omega^T omega: g = (M + |Pf|)/t, where t^2 = tr(M)/2 + 2|Pf|, and 1/g = (t - g)/|Pf|. */
static BlockMatrices four_dimensional_block(const Space *space, const Expr *omega, Block *block) {
  Graph *g = space->g;
  const Expr *dual = dual_of(space, omega), one = number(1), pfaffian = dot(g, 4, omega, dual);
  const Expr size = block->margin = oriented(g, pfaffian);
  const Expr upper[] = {omega[1], omega[2], omega[3], omega[6], omega[7], omega[11]};
  const Expr t = block->root = call(g, OP_SQRT, add(g, dot(g, 6, upper, upper), scale(2, size)));
  const Expr *M = matrix_product(space, matrix_transpose(space, omega), omega);
  const Expr inverse_pfaffian = divide(g, one, pfaffian);
  Expr *metric = matrix_scale(space, divide(g, one, t),
                              matrix_add(space, M, one, matrix_diagonal(space, size)));
  const Expr inverse_size = multiply(g, call(g, OP_ORIENTATION, pfaffian), inverse_pfaffian);
  return (BlockMatrices){
      metric,
      matrix_scale(space, inverse_size,
                   matrix_add(space, matrix_diagonal(space, t), number(-1), metric)),
      matrix_scale(space, scale(-1, inverse_pfaffian), dual)};
}

/* Compatibility, (omega/g)^2 = -1, gives the inverse of omega from that of g. */
static BlockMatrices given_block(const Space *space, const Expr *omega, Expr *metric,
                                 Block *block) {
  Expr *inverse = matrix_invert_positive(space, metric, &block->margin);
  const Expr *product = matrix_product(space, inverse, matrix_product(space, omega, inverse));
  return (BlockMatrices){metric, inverse, matrix_scale(space, number(-1), product)};
}

static BlockMatrices constant_block(const Space *space, Block *block, int *input_count) {
  const Space flat = {space->g, space->arena, space->n * space->n};
  const int first = block->first_input = *input_count;
  block->margin = number(1);
  *input_count += 3 * flat.n;
  return (BlockMatrices){vector_of_variables(&flat, GROUP_INPUT, first),
                         vector_of_variables(&flat, GROUP_INPUT, first + flat.n),
                         vector_of_variables(&flat, GROUP_INPUT, first + 2 * flat.n)};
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
  const Expr *omega = omega_of(s, &s->arena, block);
  BlockMatrices found = {0};
  if (s->metric)
    found = given_block(&space, omega, s->metric, block);
  else if (m == 2)
    found = planar_block(&space, omega, block);
  else if (m == 4)
    found = four_dimensional_block(&space, omega, block);
  else if (m % 2 == 0 && polynomial_degree(&s->graph, m * m, omega) == 0)
    found = constant_block(&space, block, &geometry->input_count);
  else if (m % 2 == 0)
    return REFUSE(
        "%s: omega varies and couples %d coordinates (%s); above four, give a compatible 'metric'",
        s->name, m, block_names(s, block));
  if (!found.metric || is_zero(block->margin))
    return REFUSE("%s: %s is singular everywhere, in %s", s->name,
                  s->metric ? "the metric" : "omega", block_names(s, block));
  for (int i = 0; i < m * m; i++) {
    const int at = block->index[i / m] * s->dimension + block->index[i % m];
    geometry->metric[at] = found.metric[i];
    geometry->inverse_metric[at] = found.inverse_metric[i];
    geometry->inverse_omega[at] = found.inverse_omega[i];
  }
  return GYRO_OK;
}

gyro_status geometry_derive(System *s, Geometry *geometry) {
  *geometry = (Geometry){.input_count = INPUT_PARAMETERS + s->parameters.count, .given = s->metric};
  if (s->kind != SYSTEM_HAMILTONIAN) return GYRO_OK;
  const Space space = {&s->graph, &s->arena, s->dimension};
  geometry->metric = matrix_diagonal(&space, number(0));
  geometry->inverse_metric = matrix_diagonal(&space, number(0));
  geometry->inverse_omega = matrix_diagonal(&space, number(0));
  bool taken[MAX_DIMENSION] = {0};
  for (int i = 0; i < s->dimension; i++) {
    if (taken[i]) continue;
    Block block = connected_block(s, i, taken);
    TRY(derive_block(s, geometry, &block));
    APPEND(&s->arena, geometry->blocks, geometry->block_count, block);
  }
  return GYRO_OK;
}

static Expr block_dot(Graph *g, const Block *block, const Expr *a, const Expr *b) {
  Expr sum = number(0);
  for (int i = 0; i < block->size; i++)
    sum = add(g, sum, multiply(g, a[block->index[i]], b[block->index[i]]));
  return sum;
}

Expr geometry_product(const Space *space, const Geometry *geometry, Tangent a, Tangent b) {
  Graph *g = space->g;
  Expr sum = number(0);
  for (const Block *k = geometry->blocks; k < geometry->blocks + geometry->block_count; k++) {
    Expr part;
    if (!is_zero(k->root))
      part = divide(g,
                    add(g, block_dot(g, k, a.lowered, b.lowered),
                        multiply(g, k->margin, block_dot(g, k, a.vector, b.vector))),
                    k->root);
    else if (k->size == 2 && a.vector == b.vector && !geometry->given)
      part = multiply(g, k->margin, block_dot(g, k, a.vector, b.vector));
    else
      part = block_dot(g, k, matrix_apply(space, geometry->metric, a.vector), b.vector);
    sum = add(g, sum, part);
  }
  return sum;
}

bool geometry_fixes_parameter(System *s, const Geometry *geometry, int parameter) {
  const Expr input = variable(&s->graph, GROUP_INPUT, INPUT_PARAMETERS + parameter);
  for (int b = 0; b < geometry->block_count; b++) {
    const Block *block = &geometry->blocks[b];
    if (block->first_input &&
        depends_on(&s->graph, input, block->size * block->size, omega_of(s, &s->arena, block)))
      return true;
  }
  return false;
}
