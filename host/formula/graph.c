#include "formula/graph.h"

#include "base/limits.h"
#include "formula/fingerprint.h"
#include "formula/intern.h"

#include <stdlib.h>

/* The slot that holds this fingerprint, or the empty one (-1) where it belongs. */
static int *slot_of(const Graph *g, Fingerprint fingerprint) {
  const uint64_t last = 2 * (uint64_t)g->capacity - 1;
  for (uint64_t at = fingerprint.residue[0];; at++) {
    int *slot = &g->table[at & last];
    if (*slot < 0 || fingerprint_equal(g->nodes[*slot].fingerprint, fingerprint)) return slot;
  }
}

/* The latest of equal nodes is the one to be found, but a variable must stay the only one. */
static void enter(Graph *g, int node) {
  int *slot = slot_of(g, g->nodes[node].fingerprint);
  if (*slot < 0 || g->nodes[*slot].op > OP_VARIABLE) *slot = node;
}

static int push(Graph *g, Node node) {
  if (g->count == g->capacity) {
    g->capacity = g->capacity ? 2 * g->capacity : 16;
    g->nodes = memory_resize(g->nodes, (size_t)g->capacity, sizeof(Node));
    g->table = memory_resize(g->table, 2 * (size_t)g->capacity, sizeof(int));
    for (int i = 0; i < 2 * g->capacity; i++) g->table[i] = -1;
    for (int i = 0; i < g->count; i++) enter(g, i);
  }
  g->nodes[g->count] = node;
  enter(g, g->count);
  return g->count++;
}

Graph graph_new(bool simplify) {
  SCOPED(graph_release) Graph begun = {.simplify = simplify};
  push(&begun, (Node){.op = OP_ONE, .is_total = true, .fingerprint = fingerprint_number(1)});
  const Graph g = begun;
  begun = (Graph){0};
  return g;
}

void graph_release(Graph *g) {
  free(g->nodes);
  free(g->table);
  *g = (Graph){0};
}

Expr node_value(const Graph *g, int node) {
  return g->nodes[node].groups ? (Expr){1, 0, node} : (Expr){1, node, 0};
}

static Fingerprint fingerprint_of(const Graph *g, Expr e) {
  return fingerprint_product(
      fingerprint_number(e.number),
      fingerprint_product(g->nodes[e.uniform].fingerprint, g->nodes[e.varying].fingerprint));
}

/* A twin that reads more argument arrays than `node` does could not be computed everywhere. */
static int find_twin(const Graph *g, const Node *node, Fingerprint fingerprint) {
  const int found = *slot_of(g, fingerprint);
  if (found < 0) return -1;
  const Node *twin = &g->nodes[found];
  const bool rounds_alike =
      twin->op <= OP_VARIABLE ||
      (twin->op == node->op && same_expr(twin->a, node->a) && same_expr(twin->b, node->b));
  const bool may_stand_in = !g->as_written && (twin->is_total || !g->has_branches);
  return !(twin->groups & ~node->groups) && (rounds_alike || may_stand_in) ? found : -1;
}

static Expr find_or_push(Graph *g, Node node) {
  if (g->simplify || node.op == OP_VARIABLE) {
    if (fingerprint_equal(node.fingerprint, (Fingerprint){{0, 0}})) return number(0);
    int twin = find_twin(g, &node, node.fingerprint);
    if (twin >= 0) return node_value(g, twin);
    twin = find_twin(g, &node, fingerprint_product(fingerprint_number(-1), node.fingerprint));
    if (twin >= 0) return scale(-1, node_value(g, twin));
  }
  if (g->count >= MAX_GRAPH_NODES) g->too_large = true;
  return g->too_large ? number(1) : node_value(g, push(g, node));
}

static bool is_total(const Graph *g, Expr e) {
  return g->nodes[e.uniform].is_total && g->nodes[e.varying].is_total;
}

Expr intern(Graph *g, Op op, Expr a, Expr b) {
  Node node = {.op = op, .a = a, .b = b};
  node.is_total = (op == OP_SUM || op == OP_PRODUCT || op == OP_SIN || op == OP_COS) &&
                  is_total(g, a) && is_total(g, b);
  if (op != OP_ORIENTATION) node.groups = g->nodes[a.varying].groups | g->nodes[b.varying].groups;
  const Fingerprint left = fingerprint_of(g, a), right = fingerprint_of(g, b);
  node.fingerprint = op == OP_SUM          ? fingerprint_sum(left, right)
                     : op == OP_PRODUCT    ? fingerprint_product(left, right)
                     : op == OP_RECIPROCAL ? fingerprint_reciprocal(left)
                                           : fingerprint_opaque(op, left, right);
  return find_or_push(g, node);
}

Expr held_as_node(Graph *g, Expr e) {
  if (!e.varying || (!e.uniform && e.number == 1)) return e;
  return intern(g, OP_PRODUCT, (Expr){e.number, e.uniform, 0}, (Expr){1, 0, e.varying});
}

Expr variable(Graph *g, Group group, int index) {
  const Fingerprint identity = {{group, (uint64_t)index}};
  return find_or_push(g,
                      (Node){.op = OP_VARIABLE,
                             .group = group,
                             .index = index,
                             .is_total = true,
                             .groups = group == GROUP_INPUT ? 0 : 1U << group,
                             .fingerprint = fingerprint_opaque(OP_VARIABLE, identity, identity)});
}

void variables(Graph *g, Group group, int first, int count, Expr *out) {
  for (int i = 0; i < count; i++) out[i] = variable(g, group, first + i);
}

bool *graph_reachable(Arena *arena, const Graph *g, int count, const Expr *roots) {
  bool *used = NEW(arena, bool, g->count);
  for (int i = 0; i < count; i++) used[roots[i].uniform] = used[roots[i].varying] = true;
  for (int i = g->count - 1; i > 0; i--) {
    if (!used[i]) continue;
    const Node *node = &g->nodes[i];
    used[node->a.uniform] = used[node->a.varying] = true;
    used[node->b.uniform] = used[node->b.varying] = true;
  }
  return used;
}
