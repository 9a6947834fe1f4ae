#include "formula/emit.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  const Graph *g;
  Text *source;
  Arena arena;
  int *uses;   /* by all functions together, so that a node is rounded alike in each */
  Expr *slots; /* the entries of u[] */
  int slot_count, operations;
  bool preparing; /* uniform nodes are computed in place, not read from u[] */
} Emitter;

static bool is_unit(Expr e) { return !e.uniform && fabs(e.number) == 1; }

static void write_slot(Emitter *e, Expr coefficient) {
  int slot = 0;
  while (slot < e->slot_count && (e->slots[slot].number != coefficient.number ||
                                  e->slots[slot].uniform != coefficient.uniform))
    slot++;
  if (slot == e->slot_count) APPEND(&e->arena, e->slots, e->slot_count, coefficient);
  text_add(e->source, "u[%d]", slot);
}

static void write_coefficient(Emitter *e, Expr x) {
  const double size = fabs(x.number);
  if (x.number < 0) text_add(e->source, "-");
  if (x.uniform && !e->preparing)
    write_slot(e, (Expr){size, x.uniform, 0});
  else if (x.uniform)
    text_add(e->source, "(splat(%a) * t%d)", size, x.uniform);
  else if (isfinite(size))
    text_add(e->source, "splat(%a)", size);
  else
    text_add(e->source, "splat(%s)", isnan(size) ? "NOT_A_NUMBER" : "UNBOUNDED");
}

static void write_value(Emitter *e, Expr x) {
  if (x.varying && is_unit(x)) {
    text_add(e->source, "%st%d", x.number < 0 ? "-" : "", x.varying);
    return;
  }
  text_add(e->source, "(");
  write_coefficient(e, x);
  if (x.varying) text_add(e->source, " * t%d", x.varying);
  text_add(e->source, ")");
}

/* How much is saved by fusing this term's last multiplication into a sum. */
static int fusion_gain(const Emitter *e, Expr term) {
  if (!term.varying) return 0;
  if (!is_unit(term)) return 2;
  if (e->g->nodes[term.varying].op != OP_PRODUCT) return 0;
  return e->uses[term.varying] == 1 ? 3 : 1;
}

/* A sum as factor * other_factor + addend. Returns false where there is nothing to fuse. */
static bool split_sum(const Emitter *e, const Node *sum, Expr parts[3]) {
  const bool first = fusion_gain(e, sum->a) > fusion_gain(e, sum->b);
  const Expr fused = first ? sum->a : sum->b;
  if (!fusion_gain(e, fused)) return false;
  const Node *product = &e->g->nodes[fused.varying];
  parts[0] =
      is_unit(fused) ? scale(fused.number, product->a) : (Expr){fused.number, fused.uniform, 0};
  parts[1] = is_unit(fused) ? product->b : (Expr){1, 0, fused.varying};
  parts[2] = first ? sum->b : sum->a;
  return true;
}

/* Signs go into the instruction, because compilers do not always put them there. */
static const char *fused_form(Expr parts[3]) {
  static const char *const NAMES[2][2] = {{"fma", "fms"}, {"fnma", "fnms"}};
  const char *name = NAMES[(parts[0].number < 0) != (parts[1].number < 0)][parts[2].number < 0];
  for (int i = 0; i < 3; i++) parts[i].number = fabs(parts[i].number);
  return name;
}

/* The function that computes a node, and its operands. */
static const char *lower(const Emitter *e, const Node *node, Expr operands[3], int *count) {
  *count = 3;
  if (node->op == OP_SUM && split_sum(e, node, operands)) return fused_form(operands);
  operands[0] = node->a;
  operands[1] = node->b;
  *count = OPERATIONS[node->op].operands;
  return OPERATIONS[node->op].name;
}

static void write_node(Emitter *e, int index) {
  static const char *const ARRAYS[GROUP_COUNT] = {"in", "a", "b", "c"};
  const Node *node = &e->g->nodes[index];
  text_add(e->source, "  const real t%d = ", index);
  if (node->op == OP_VARIABLE) {
    text_add(e->source, "%s[%d];\n", ARRAYS[node->group], node->index);
    return;
  }
  Expr operands[3];
  int count;
  text_add(e->source, "real_%s(", lower(e, node, operands, &count));
  for (int i = 0; i < count; i++) {
    if (i) text_add(e->source, ", ");
    write_value(e, operands[i]);
  }
  text_add(e->source, ");\n");
  e->operations++;
}

static void mark(const Emitter *e, bool *needed, Expr x) {
  needed[x.varying] = true;
  if (e->preparing) needed[x.uniform] = true;
}

static void write_body(Emitter *e, int count, const Expr *outputs, const char *array) {
  bool *needed = memory_new((size_t)e->g->count, sizeof(bool));
  for (int i = 0; i < count; i++) mark(e, needed, outputs[i]);
  for (int i = e->g->count - 1; i > 0; i--) {
    if (!needed[i]) continue;
    Expr operands[3];
    int operand_count;
    lower(e, &e->g->nodes[i], operands, &operand_count);
    for (int j = 0; j < operand_count; j++) mark(e, needed, operands[j]);
  }
  for (int i = 1; i < e->g->count; i++)
    if (needed[i]) write_node(e, i);
  for (int i = 0; i < count; i++) {
    text_add(e->source, "  %s[%d] = ", array, i);
    write_value(e, outputs[i]);
    text_add(e->source, ";\n");
  }
  text_add(e->source, "}\n");
  free(needed);
}

static void count_uses(Emitter *e, int count, const Function *functions) {
  Expr *roots = NULL;
  int root_count = 0;
  for (int f = 0; f < count; f++)
    for (int i = 0; i < functions[f].count; i++)
      APPEND(&e->arena, roots, root_count, functions[f].outputs[i]);
  bool *used = graph_reachable(e->g, root_count, roots);
  e->uses = NEW(&e->arena, int, e->g->count);
  for (int i = 0; i < root_count; i++) e->uses[roots[i].varying]++;
  for (int i = 1; i < e->g->count; i++) {
    e->uses[e->g->nodes[i].a.varying] += used[i];
    e->uses[e->g->nodes[i].b.varying] += used[i];
  }
  free(used);
}

int emit_functions(const Graph *g, int count, int leading, const Function *functions,
                   Text *source) {
  Emitter e = {.g = g, .source = source};
  count_uses(&e, count, functions);
  int leading_slots = 0;
  for (int f = 0; f < count; f++) {
    text_add(source, "FORMULA void %s(const real *u", functions[f].name);
    for (int i = 0; i < functions[f].arguments; i++) text_add(source, ", const real *%c", 'a' + i);
    text_add(source, ", real *out) {\n");
    write_body(&e, functions[f].count, functions[f].outputs, "out");
    if (f < leading) leading_slots = e.slot_count;
  }
  e.preparing = true;
  text_add(source, "#define UNIFORMS %d\n", GREATER(e.slot_count, 1));
  text_add(source, "#define LEADING_UNIFORMS %d\n", leading_slots);
  text_add(source, "FORMULA void prepare(const real *in, const real *a, real *u) {\n");
  write_body(&e, e.slot_count, e.slots, "u");
  arena_release(&e.arena);
  return e.operations;
}

int operation_count(const Graph *g, int count, const Expr *outputs) {
  bool *used = graph_reachable(g, count, outputs);
  int operations = 0;
  for (int i = 1; i < g->count; i++)
    operations += used[i] && g->nodes[i].groups && g->nodes[i].op != OP_VARIABLE;
  free(used);
  return operations;
}
