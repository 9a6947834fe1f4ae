/* The part of geometry.h that works on numbers, not formulas. */
#include "formula/calculus.h"
#include "system/geometry.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

enum { MAX_ENTRIES = MAX_DIMENSION * MAX_DIMENSION };
static const double COMPATIBLE_WITHIN = 1e-9;

/* With omega = U S V^T, g = V S V^T. The decomposition leaves U in place of omega. */
static gyro_status complete_block(const System *s, const Block *block, const double *whole_omega,
                                  double *inputs) {
  const int m = block->size;
  double omega[MAX_ENTRIES], v[MAX_ENTRIES], sizes[MAX_DIMENSION], work[MAX_DIMENSION];
  for (int i = 0; i < m * m; i++) {
    omega[i] = whole_omega[block->index[i / m] * s->dimension + block->index[i % m]];
    if (!isfinite(omega[i]))
      return REFUSE("%s: omega is not finite with these parameters", s->name);
  }
  gsl_matrix_view omega_view = gsl_matrix_view_array(omega, (size_t)m, (size_t)m),
                  v_view = gsl_matrix_view_array(v, (size_t)m, (size_t)m);
  gsl_vector_view size_view = gsl_vector_view_array(sizes, (size_t)m),
                  work_view = gsl_vector_view_array(work, (size_t)m);
  gsl_linalg_SV_decomp(&omega_view.matrix, &v_view.matrix, &size_view.vector, &work_view.vector);
  if (!(sizes[m - 1] > 1e-14 * sizes[0]))
    return REFUSE("%s: omega is constant and singular everywhere", s->name);
  double *metric = inputs + block->first_input, *inverse = &metric[m * m],
         *inverse_omega = &inverse[m * m];
  for (int i = 0; i < m * m; i++) {
    metric[i] = inverse[i] = inverse_omega[i] = 0;
    for (int k = 0; k < m; k++) {
      const double part = v[i / m * m + k] * v[i % m * m + k];
      metric[i] += part * sizes[k];
      inverse[i] += part / sizes[k];
      inverse_omega[i] += v[i / m * m + k] * omega[i % m * m + k] / sizes[k];
    }
  }
  return GYRO_OK;
}

gyro_status geometry_complete_inputs(const System *s, const Geometry *geometry, double *inputs) {
  for (int b = 0; b < geometry->block_count; b++) {
    if (!geometry->blocks[b].first_input) continue;
    double omega[MAX_ENTRIES];
    const double anywhere[MAX_STATE] = {0};
    evaluate(&s->graph, (const double *[GROUP_COUNT]){inputs, anywhere},
             s->dimension * s->dimension, s->omega, omega);
    TRY(complete_block(s, &geometry->blocks[b], omega, inputs));
  }
  return GYRO_OK;
}

/* Replaces g by its Cholesky factor L. Returns false if g is not positive definite. */
static bool factor(int n, double *g) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++) {
      double rest = g[i * n + j];
      for (int k = 0; k < j; k++) rest -= g[i * n + k] * g[j * n + k];
      if (i == j && !(rest > 0)) return false;
      g[i * n + j] = i == j ? sqrt(rest) : rest / g[j * n + j];
    }
  return true;
}

/* Compatible means omega^T g^-1 omega = g, so that L^-1 omega L^-T is orthogonal. */
static double incompatibility(int n, const double *lower, double *omega) {
  gsl_matrix_const_view l = gsl_matrix_const_view_array(lower, (size_t)n, (size_t)n);
  gsl_matrix_view w = gsl_matrix_view_array(omega, (size_t)n, (size_t)n);
  gsl_blas_dtrsm(CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, 1, &l.matrix, &w.matrix);
  gsl_blas_dtrsm(CblasRight, CblasLower, CblasTrans, CblasNonUnit, 1, &l.matrix, &w.matrix);
  double worst = 0;
  for (int i = 0; i < n * n; i++) {
    double product = 0;
    for (int k = 0; k < n; k++) product += omega[i / n * n + k] * omega[i % n * n + k];
    worst = fmax(worst, fabs(product - (i / n == i % n)));
  }
  return worst;
}

gyro_status geometry_check_metric(const System *s, const double *inputs, const double *position) {
  const int n = s->dimension;
  const double *values[GROUP_COUNT] = {inputs, position};
  double g[MAX_ENTRIES], omega[MAX_ENTRIES];
  evaluate(&s->graph, values, n * n, s->metric, g);
  evaluate(&s->graph, values, n * n, s->omega, omega);
  for (int i = 0; i < n * n; i++) /* outside the system's domain, the particle's status will tell */
    if (!isfinite(g[i]) || !isfinite(omega[i])) return GYRO_OK;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++)
      if (fabs(g[i * n + j] - g[j * n + i]) >
          COMPATIBLE_WITHIN * sqrt(fabs(g[i * n + i] * g[j * n + j])))
        return REFUSE("%s: the metric is not symmetric in %s and %s", s->name, s->state.items[j],
                      s->state.items[i]);
  if (!factor(n, g))
    return REFUSE("%s: the metric is not positive definite where the particles start", s->name);
  const double error = incompatibility(n, g, omega);
  if (error > COMPATIBLE_WITHIN)
    return REFUSE("%s: the metric is not compatible with omega: omega^T g^-1 omega differs from g "
                  "by %.2g of its size",
                  s->name, error);
  return GYRO_OK;
}
