#include "formula/statement.h"

#include "formula/lookup.h"

#include <math.h>
#include <string.h>

enum { CALL_WEIGHT = 10 }; /* of a call of the mathematics library */

static bool is_from_core(const Emitter *e, int node) { return e->in_core && e->in_core[node]; }
static bool is_unit(Expr e) { return !e.uniform && fabs(e.number) == 1; }

static bool is_wide(const Emitter *e, Expr x) {
  return is_held_wide(e, x.uniform) || is_held_wide(e, x.varying);
}

static int slot_of(Emitter *e, Expr coefficient) {
  int slot = 0;
  while (slot < e->slot_count && (e->slots[slot].number != coefficient.number ||
                                  e->slots[slot].uniform != coefficient.uniform))
    slot++;
  if (slot == e->slot_count) APPEND(&e->arena, e->slots, e->slot_count, coefficient);
  return slot;
}

static void write_size(double size, Text *source) {
  if (isfinite(size))
    text_add(source, "splat(%a)", size);
  else
    text_add(source, "splat(%s)", isnan(size) ? "NOT_A_NUMBER" : "UNBOUNDED");
}

static void write_coefficient(Emitter *e, Expr x, Text *source) {
  const double size = fabs(x.number);
  if (x.number < 0) text_add(source, "-");
  if (e->in_single && !x.uniform && (size == 0 || (size > 0x1p-30 && size < 0x1p30)))
    text_add(source, "single_splat(%af)", (double)(float)size);
  else if (e->in_single || (x.uniform && !e->preparing))
    text_add(source, e->packed ? "SINGLE_UNIFORM(%d)" : "u[%d]",
             slot_of(e, (Expr){size, x.uniform, 0}));
  else if (x.uniform && size == 1)
    text_add(source, "t%d", x.uniform);
  else if (x.uniform)
    text_add(source, "("), write_size(size, source), text_add(source, " * t%d)", x.uniform);
  else
    write_size(size, source);
}

static void write_plain(Emitter *e, Expr x, Text *source) {
  if (x.varying && is_unit(x)) {
    text_add(source, "%st%d", x.number < 0 ? "-" : "", x.varying);
    return;
  }
  text_add(source, "(");
  write_coefficient(e, x, source);
  if (x.varying) text_add(source, " * t%d", x.varying);
  text_add(source, ")");
}

static void write_wide(Emitter *e, Expr x, Text *source) {
  int *factor = is_held_wide(e, x.varying) ? &x.varying : &x.uniform;
  const int node = is_held_wide(e, *factor) ? *factor : 0;
  if (node) {
    *factor = 0;
    text_add(source, "wide_product(t%d, ", node);
    write_wide(e, x, source);
  } else {
    text_add(source, "widened(");
    write_plain(e, x, source);
  }
  text_add(source, ")");
}

static void write_real(Emitter *e, Expr x, Text *source) {
  if (!is_wide(e, x)) {
    write_plain(e, x, source);
    return;
  }
  text_add(source, "narrowed(");
  write_wide(e, x, source);
  text_add(source, ")");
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

/* The function that computes a node. */
typedef struct {
  const char *name;
  bool takes_wide;
  int count;
  Expr operands[3];
} Call;

static Call lower(const Emitter *e, int index) {
  const Node *node = &e->g->nodes[index];
  Call call = {.name = OPERATIONS[node->op].name,
               .takes_wide = is_held_wide(e, index) ||
                             (narrows(node->op) && (is_wide(e, node->a) || is_wide(e, node->b))),
               .count = OPERATIONS[node->op].operands,
               .operands = {node->a, node->b}};
  if (node->op == OP_SUM && !call.takes_wide && split_sum(e, node, call.operands)) {
    call.name = fused_form(call.operands);
    call.count = 3;
  }
  return call;
}

static Reads reads_of(const Emitter *e, int count, const Expr *operands) {
  Reads reads = {{0}};
  for (int i = 0; i < count; i++) {
    reads.nodes[2 * i] = operands[i].varying;
    if (e->preparing || is_held_wide(e, operands[i].uniform))
      reads.nodes[2 * i + 1] = operands[i].uniform;
  }
  return reads;
}

Reads node_reads(const Emitter *e, int node) {
  if (is_from_core(e, node)) return (Reads){{0}};
  if (e->g->nodes[node].op == OP_TABLE) {
    const Lookup lookup = lookup_of(e->g, node);
    return reads_of(e, MOST_AXES, lookup.arguments);
  }
  const Call call = lower(e, node);
  return reads_of(e, call.count, call.operands);
}

Reads output_reads(const Emitter *e, Expr output) { return reads_of(e, 1, &output); }

bool *nodes_needed(Arena *arena, const Emitter *e, int count, const Expr *outputs) {
  bool *needed = NEW(arena, bool, e->g->count);
  for (int i = 0; i < count; i++) {
    const Reads reads = output_reads(e, outputs[i]);
    for (int k = 0; k < MOST_NODES_READ; k++) needed[reads.nodes[k]] = true;
  }
  for (int i = e->g->count - 1; i > 0; i--) {
    const Reads reads = needed[i] ? node_reads(e, i) : (Reads){{0}};
    for (int k = 0; k < MOST_NODES_READ; k++) needed[reads.nodes[k]] = true;
  }
  return needed;
}

int node_weight(const Emitter *e, int node) {
  const Op op = e->g->nodes[node].op;
  if (op == OP_VARIABLE || op == OP_LINK || is_from_core(e, node)) return 0;
  return OPERATIONS[op].in_library || is_held_wide(e, node) ? CALL_WEIGHT : 1;
}

static void write_input(Emitter *e, Expr input, Text *source) {
  text_add(source, "u[%d]", e->preparing ? e->g->nodes[input.uniform].index : slot_of(e, input));
}

static void write_lift(Emitter *e, Text *source) {
  if (e->in_single)
    text_add(source, "SINGLE_LIFT");
  else
    write_input(e, e->lifted_zero, source);
}

static const char *prefix_of(const Emitter *e) { return e->in_single ? "single_" : ""; }

static int place_of(int order, const Lookup *l) {
  int by[MOST_AXES] = {0};
  for (int axis = 0; axis < l->form.axes; axis++)
    by[MOST_AXES - l->form.axes + axis] = l->orders[axis];
  return derivative_place(order, by[0], by[1], by[2]);
}

/* Where the derivatives of a call's table begin in its array. */
static int found_before(const TableCall *call, int index, int axes) {
  int length = 0;
  for (int i = 0; i < index; i++) length += (int)pow(orders_up_to(call->of[i].order), axes);
  return length;
}

static void write_table_function(Emitter *e, const TableCall *call, TableForm form) {
  Text *text = &e->table_functions;
  const char *type = number_type(e), *prefix = prefix_of(e);
  text_add(text,
           "SEPARATE_FUNCTION void %stable%d(const double *tables, %s x, %s y, %s z, %s *out) {\n"
           "  const %s point[] = {x, y, z};\n",
           prefix, e->table_call_count, type, type, type, type, type);
  if (form.polygon) {
    text_add(text, "  polygon_evaluate(tables, %d, %d, point, out);\n}\n", call->of->table,
             call->of->order);
    return;
  }
  int order = 0;
  for (int i = 0; i < call->count; i++) order = GREATER(order, call->of[i].order);
  text_add(text,
           "  const TableForm form = {%d, %uU, %uU, %uU, false, %d};\n"
           "  %sPlace place;\n"
           "  %sspline_place(tables, %d, form, %d, point, &place);\n",
           form.axes, form.periodic, form.uneven, form.centred, form.may_have_strips,
           e->in_single ? "Single" : "", prefix, call->of->table, order);
  for (int i = 0; i < call->count; i++)
    text_add(text, "  %sspline_sum(tables, %d, form, %d, &place, out + %d);\n", prefix,
             call->of[i].table, call->of[i].order, found_before(call, i, form.axes));
  text_add(text, "}\n");
}

void write_table_call(Emitter *e, int node, const TableCall *call, Text *source) {
  const Lookup l = lookup_of(e->g, node);
  int known = 0;
  while (known < e->table_call_count && memcmp(&e->table_calls[known], call, sizeof *call) != 0)
    known++;
  if (known == e->table_call_count) {
    write_table_function(e, call, l.form);
    APPEND(&e->arena, e->table_calls, e->table_call_count, *call);
  }
  text_add(source, "  %s found%d[%d];\n  %stable%d(tables_at(", number_type(e), node,
           found_before(call, call->count, l.form.axes), prefix_of(e), known);
  if (e->in_single)
    text_add(source, "u[TABLE_UNIFORM]");
  else
    write_input(e, e->table_address, source);
  text_add(source, ")");
  for (int axis = 0; axis < MOST_AXES; axis++)
    text_add(source, ", "), write_real(e, l.arguments[axis], source);
  text_add(source, ", found%d);\n", node);
  e->latest_call = known;
  e->latest_call_node = node;
  e->operations += call->count;
}

static void write_table_entry(const Emitter *e, int node, Text *source) {
  const TableCall *call = &e->table_calls[e->latest_call];
  const Lookup l = lookup_of(e->g, node);
  int i = 0;
  while (call->of[i].table != l.table) i++;
  text_add(source, "found%d[%d]", e->latest_call_node,
           found_before(call, i, l.form.axes) + place_of(call->of[i].order, &l));
}

/* A power of 1 or more has its value at zero, and a lift would give a force to a particle at rest.
 */
static void write_lift_for(Emitter *e, const Node *node, Text *source) {
  if (node->op == OP_POW) text_add(source, "%s_lift_for_power(", number_type(e));
  write_lift(e, source);
  if (node->op == OP_POW)
    text_add(source, ", "), write_real(e, node->b, source), text_add(source, ")");
}

/* A zero is lifted in the first operand. In hypot() it is the value's, as if under a root. */
static void write_call(Emitter *e, int index, Text *source) {
  const Call call = lower(e, index);
  const Node *node = &e->g->nodes[index];
  const Operation *operation = &OPERATIONS[node->op];
  const bool lifts = node->lifts_zero && !is_arctangent(node->op) && !e->as_written,
             lifts_value = lifts && node->op == OP_HYPOT, lifts_operand = lifts && !lifts_value;
  const char *type = call.takes_wide ? "wide" : number_type(e);
  const bool called = e->in_pieces && operation->in_library;
  if (lifts_value) text_add(source, "%s_lifted(", type);
  if (call.takes_wide || !(called || operation->is_special))
    text_add(source, "%s_%s(", type, call.name);
  else
    text_add(source, "%s%s_%s(", prefix_of(e), called ? "called" : "special", call.name);
  for (int i = 0; i < call.count; i++) {
    if (i) text_add(source, ", ");
    if (lifts_operand && !i) text_add(source, "%s_lifted(", type);
    (call.takes_wide ? write_wide : write_real)(e, call.operands[i], source);
    if (lifts_operand && !i)
      text_add(source, ", "), write_lift_for(e, node, source), text_add(source, ")");
  }
  text_add(source, ")");
  if (lifts_value)
    text_add(source, ", %s_sqrt(", type), write_lift(e, source), text_add(source, "))");
  e->lifts |= lifts;
  e->operations++;
}

void write_node(Emitter *e, int index, Text *source) {
  static const char *const ARRAYS[GROUP_COUNT] = {"u", "a", "b", "c"};
  const Node *node = &e->g->nodes[index];
  text_add(source, "  const %s t%d = ", is_held_wide(e, index) ? "wide" : number_type(e), index);
  if (node->op == OP_VARIABLE && node->group == GROUP_TIME)
    text_add(source, "time");
  else if (node->op == OP_VARIABLE)
    text_add(source, "%s[%d]", ARRAYS[node->group], node->index);
  else if (is_from_core(e, index))
    text_add(source, "core[%d]", e->in_core[index] - 1);
  else if (node->op == OP_TABLE)
    write_table_entry(e, index, source);
  else
    write_call(e, index, source);
  text_add(source, ";\n");
  if (!e->widening && e->ranges[index].may_grow)
    text_add(source, "  *far = either(*far, is_huge%s(t%d));\n",
             e->ranges[index].may_fade ? "_or_tiny" : "", index);
}

void write_output(Emitter *e, int index, Expr output, Text *source) {
  text_add(source, "  out[%d] = ", index);
  write_real(e, output, source);
  text_add(source, ";\n");
}
