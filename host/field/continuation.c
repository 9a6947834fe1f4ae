#include "field/continuation.h"

#include <lapacke.h>
#include <math.h>

/* Each layer of nodes is set from a polynomial that is fitted to the nodes within REACH of it. The
 * degree falls with the distance from the plasma, which keeps the far values tame. */
enum { REACH = 5, HIGHEST_DEGREE = 3, LAYERS_A_DEGREE = 4, MOST_TERMS = 10, UNKNOWN = -1 };
static const double SQUARED_WIDTH = 4;       /* of the fit's weight, in cells */
static const double RIDGE = 1e-9;            /* for nodes that do not fix every term */
static const double LEAST_FLAT_SHARE = 0.02; /* of the nodes */

typedef struct {
  int across, up;
  double *psi;
  int *layer; /* 0 where the file gives psi */
} Mesh;

static int layer_at(const Mesh *m, int i, int j) {
  return i < 0 || j < 0 || i >= m->across || j >= m->up ? UNKNOWN : m->layer[j * m->across + i];
}

/* The value that neighbours on the grid's edge share most often. */
static double fill_value(const Mesh *m) {
  double fill = NAN;
  int longest = 1;
  for (int side = 0; side < 4; side++) {
    const int length = side < 2 ? m->across : m->up, stride = side < 2 ? 1 : m->across;
    const double *edge = m->psi + side % 2 * (side < 2 ? (m->up - 1) * m->across : m->across - 1);
    for (int k = 1, run = 1; k < length; k++) {
      run = edge[k * stride] == edge[(k - 1) * stride] ? run + 1 : 1;
      if (run > longest) longest = run, fill = edge[k * stride];
    }
  }
  return fill;
}

/* A node within the plasma may have that value by chance, but then no neighbour has. */
static bool is_filled(const Mesh *m, double fill, int i, int j) {
  int alike = 0;
  for (int b = GREATER(j - 1, 0); b <= LESSER(j + 1, m->up - 1); b++)
    for (int a = GREATER(i - 1, 0); a <= LESSER(i + 1, m->across - 1); a++)
      alike += m->psi[b * m->across + a] == fill;
  return m->psi[j * m->across + i] == fill && alike > 1;
}

static bool borders_on(const Mesh *m, int layer, int i, int j) {
  return layer_at(m, i - 1, j) == layer || layer_at(m, i + 1, j) == layer ||
         layer_at(m, i, j - 1) == layer || layer_at(m, i, j + 1) == layer;
}

static double fitted_value(const Mesh *m, int layer, int i, int j) {
  const int degree = GREATER(HIGHEST_DEGREE - (layer - 1) / LAYERS_A_DEGREE, 1),
            terms = (degree + 1) * (degree + 2) / 2, reach = degree > 1 ? REACH : 2;
  double normal[MOST_TERMS][MOST_TERMS] = {{0}}, sums[MOST_TERMS] = {0};
  for (int y = -reach; y <= reach; y++)
    for (int x = -reach; x <= reach; x++) {
      const int from = layer_at(m, i + x, j + y);
      if (from == UNKNOWN || from == layer) continue;
      const double weight = exp(-(x * x + y * y) / SQUARED_WIDTH),
                   powers[MOST_TERMS] = {1,     x,         y,         x * x,     x * y,
                                         y * y, x * x * x, x * x * y, x * y * y, y * y * y};
      for (int a = 0; a < terms; a++) {
        sums[a] += weight * powers[a] * m->psi[(j + y) * m->across + i + x];
        for (int b = 0; b < terms; b++) normal[a][b] += weight * powers[a] * powers[b];
      }
    }
  for (int a = 1; a < terms; a++) normal[a][a] += RIDGE;
  LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', terms, 1, normal[0], MOST_TERMS, sums, MOST_TERMS);
  return sums[0];
}

const bool *continue_flux(Arena *arena, Geqdsk *f) {
  const int count = f->R.nodes * f->Z.nodes;
  const Mesh m = {f->R.nodes, f->Z.nodes, f->psi, NEW(arena, int, count)};
  const double fill = fill_value(&m);
  bool *filled = NEW(arena, bool, count);
  int *waiting = NEW(arena, int, count), left = 0;
  for (int node = 0; node < count; node++) {
    filled[node] = is_filled(&m, fill, node % m.across, node / m.across);
    if (filled[node]) waiting[left++] = node, m.layer[node] = UNKNOWN;
  }
  /* A grid that begins at R = 0 rightly has one value all along that edge. */
  if (left == count || left < LEAST_FLAT_SHARE * count || (f->R.first == 0 && left <= m.up))
    return NULL;
  for (int layer = 1; left; layer++) {
    const int listed = left;
    left = 0;
    for (const int *node = waiting; node < waiting + listed; node++) {
      const int i = *node % m.across, j = *node / m.across;
      if (borders_on(&m, layer - 1, i, j))
        m.psi[*node] = fitted_value(&m, layer, i, j), m.layer[*node] = layer;
      else
        waiting[left++] = *node;
    }
  }
  return filled;
}
