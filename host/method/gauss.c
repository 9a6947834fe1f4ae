/* The formulas and tables of kernels/methods/gauss.h. */
#include "method/drive.h"
#include "method/gauss_rule.h"
#include "method/methods.h"
#include "method/parts.h"
#include "method/tangent.h"

/* The integral from the step's start to `end` of the polynomial that is 1/weight at one node, and 0
 * at the others. In Legendre polynomials, that is the sum of (2k + 1) P_k(node) P_k. */
static long double share_until(int stages, int node, long double end) {
  const long double offset = gauss_node(stages, node).offset;
  long double sum = end + 0.5;
  for (int k = 1; k < stages; k++)
    sum += legendre_at(k, offset) * (legendre_at(k + 1, end) - legendre_at(k - 1, end)) / 2;
  return sum;
}

static void add_tables(Model *m, int s) {
  add_node_table(m, "NODE", s);
  double *weight = model_add_table(m, "WEIGHT", s), *share = model_add_table(m, "SHARE", s * s),
         *onward = model_add_table(m, "SHARE_ONWARD", s * s);
  for (int i = 0; i < s; i++) {
    const GaussNode node = gauss_node(s, i);
    weight[i] = (double)node.weight;
    for (int j = 0; j < s; j++)
      onward[i * s + j] = (double)(share_until(s, j, 1 + node.offset) - 1);
    /* A share below the diagonal is over 1/2, so the two sum to 1 exactly. */
    for (int j = 0; j <= i; j++) {
      share[i * s + j] = i == j ? 0.5 : model_rounded(m, share_until(s, j, node.offset));
      share[j * s + i] = 1 - share[i * s + j];
    }
  }
}

static void derive(Model *m) {
  const int stages = m->order / 2;
  m->memory = (1 + stages) * m->flowing;
  add_tables(m, stages);
  add_dense(m);
  sign_slope(m);
  add_iteration(m);
  add_stages(m, operation_count(m->space.g, m->flowing, m->flow));
  add_work_rate(m);
}

static void derive_tangent(Model *m) {
  enum { USUAL_SWEEPS = 7 };
  m->tangent_memory = m->order / 2 * m->flowing;
  add_linearised(m, "slope", mapping_of(m, "slope", (int[3]){m->flowing}), USUAL_SWEEPS);
}

const Method GAUSS_METHOD = {.name = "gauss",
                             .kernel_file = "methods/gauss.h",
                             .summary = "Gauss-Legendre collocation, of order 2 to 12",
                             .implicit = true,
                             .takes_order = true,
                             .lean_flow = true,
                             .order = 8,
                             .largest_error = 0.01,
                             .derive = derive,
                             .derive_tangent = derive_tangent};
