#include "formula/emit.h"

#include "formula/core.h"
#include "formula/lookup.h"

#include <string.h>

/* A kernel inlines a function several times. So a heavy one is cut into pieces, which are compiled
 * once and by themselves. */
enum { HEAVIEST_PIECE = 400 };

/* A node, or with `node` 0 an output. */
typedef struct {
  int node, output, piece;
  Reads reads;
  const TableCall *call; /* that it makes first, or NULL */
  bool follows_call;
} Statement;

typedef struct {
  Emitter *e;
  const Function *function;
  Arena arena;
  Statement *statements;
  int count, pieces;
  int *last_piece; /* that reads each node */
  /* Values wait for a later piece in the array `kept`, a wide one in two entries. */
  int *place, *vacant, vacant_count, places;
} Body;

static void body_release(Body *body) { arena_release(&body->arena); }
static void emitter_release(Emitter *e) {
  arena_release(&e->arena), text_release(&e->table_functions);
}

static bool is_looked_up(const Emitter *e, int node) {
  return e->g->nodes[node].op == OP_TABLE && !(e->in_core && e->in_core[node]);
}

/* The tables are kept in their order, so that like calls are written alike. */
static void add_to_call(TableCall *call, const Lookup *l) {
  int i = 0;
  while (i < call->count && call->of[i].table < l->table) i++;
  if (i == call->count || call->of[i].table != l->table) {
    memmove(call->of + i + 1, call->of + i, (size_t)(call->count++ - i) * sizeof *call->of);
    call->of[i].table = l->table, call->of[i].order = 0;
  }
  call->of[i].order = GREATER(call->of[i].order, lookup_order(l));
}

/* All that one call gives follows the first look-up at its point, which is the last listed. */
static void list_call(Body *body, bool *needed) {
  const Graph *g = body->e->g;
  const int node = body->statements[body->count - 1].node;
  const Lookup first = lookup_of(g, node);
  TableCall *call = NEW(&body->arena, TableCall, 1);
  body->statements[body->count - 1].call = call;
  add_to_call(call, &first);
  for (int i = node + 1; i < g->count; i++) {
    if (!needed[i] || !is_looked_up(body->e, i)) continue;
    const Lookup other = lookup_of(g, i);
    if (other.point != first.point) continue;
    if (other.table != first.table &&
        !tables_share_axes(g->tables, g->table_forms, first.table, other.table))
      continue;
    APPEND(&body->arena, body->statements, body->count,
           (Statement){.node = i, .follows_call = true});
    add_to_call(call, &other);
    needed[i] = false;
  }
}

static void list_output(Body *body, int output, bool zeros_apart) {
  const Expr value = body->function->outputs[output];
  if (!zeros_apart || !is_zero(value))
    APPEND(&body->arena, body->statements, body->count,
           (Statement){.output = output, .reads = output_reads(body->e, value)});
}

/* Uniforms are many, so each is stored as soon as it is known, and holds no register. */
static void list_statements(Body *body, bool zeros_apart) {
  const Function *f = body->function;
  bool *needed = nodes_needed(&body->arena, body->e, f->count, f->outputs),
       *listed = NEW(&body->arena, bool, f->count);
  for (int i = 1; i < body->e->g->count; i++) {
    if (!needed[i]) continue;
    APPEND(&body->arena, body->statements, body->count,
           (Statement){.node = i, .reads = node_reads(body->e, i)});
    if (is_looked_up(body->e, i)) list_call(body, needed);
    for (int k = 0; k < f->count && body->e->preparing; k++)
      if (f->outputs[k].uniform == i) list_output(body, k, zeros_apart), listed[k] = true;
  }
  for (int k = 0; k < f->count; k++)
    if (!listed[k]) list_output(body, k, zeros_apart);
}

static void cut_into_pieces(Body *body) {
  int whole = 0, weight = 0;
  for (int i = 0; i < body->count; i++) whole += node_weight(body->e, body->statements[i].node);
  body->last_piece = NEW(&body->arena, int, body->e->g->count);
  body->pieces = 1;
  for (int i = 0; i < body->count; i++) {
    Statement *s = &body->statements[i];
    if (whole > (body->e->preparing ? HEAVIEST_PIECE : HEAVIEST_WHOLE) &&
        weight >= HEAVIEST_PIECE && !s->follows_call)
      weight = 0, body->pieces++;
    weight += node_weight(body->e, s->node);
    s->piece = body->pieces - 1;
    for (int k = 0; k < MOST_NODES_READ; k++) body->last_piece[s->reads.nodes[k]] = s->piece;
  }
}

static void write_statement(Body *body, const Statement *s, Text *source) {
  if (s->call) write_table_call(body->e, s->node, s->call, source);
  if (s->node)
    write_node(body->e, s->node, source);
  else
    write_output(body->e, s->output, body->function->outputs[s->output], source);
}

static void write_keeping(Body *body, int node, Text *source) {
  const int width = body->e->widening ? 2 : 1;
  const int at = body->place[node] =
      body->vacant_count ? body->vacant[--body->vacant_count] : (body->places += width) - width;
  if (is_held_wide(body->e, node))
    text_add(source, "  kept[%d] = t%d.mantissa, kept[%d] = t%d.exponent;\n", at, node, at + 1,
             node);
  else
    text_add(source, "  kept[%d] = t%d;\n", at, node);
}

static void write_recall(Body *body, int node, int piece, Text *source) {
  const int at = body->place[node];
  if (body->e->g->nodes[node].op == OP_VARIABLE) {
    write_node(body->e, node, source);
    return;
  }
  if (is_held_wide(body->e, node))
    text_add(source, "  const wide t%d = wide_from(kept[%d], kept[%d]);\n", node, at, at + 1);
  else
    text_add(source, "  const %s t%d = kept[%d];\n", number_type(body->e), node, at);
  if (body->last_piece[node] == piece) body->vacant[body->vacant_count++] = at;
}

static void write_signature(const Body *body, const char *kind, const char *name, const char *more,
                            Text *source) {
  const int arguments = body->function->arguments;
  const char *type = number_type(body->e);
  text_add(source, "%s void %s(const %s *u%s", kind, name, body->e->packed ? "real" : type,
           arguments ? ", real time" : "");
  for (int i = 0; i < arguments; i++) text_add(source, ", const %s *%c", type, 'a' + i);
  text_add(source, ", %s *out%s) {\n", type, more);
}

static void write_pieces(Body *body, const char *name, Text *source) {
  const Graph *g = body->e->g;
  int *named_in = NEW(&body->arena, int, g->count); /* the piece, from 1 */
  body->place = NEW(&body->arena, int, g->count);
  body->vacant = NEW(&body->arena, int, body->count);
  const Statement *s = body->statements, *end = s + body->count;
  for (int piece = 0; piece < body->pieces; piece++) {
    write_signature(
        body, body->e->rare ? "RARE_FUNCTION" : "SEPARATE_FUNCTION",
        arena_format(&body->arena, "%s_%d", name, piece),
        arena_format(&body->arena, ", %s *__restrict__ kept, mask *far", number_type(body->e)),
        source);
    for (; s < end && s->piece == piece; s++) {
      if (g->nodes[s->node].op == OP_VARIABLE) continue;
      for (const int *read = s->reads.nodes; read < s->reads.nodes + MOST_NODES_READ; read++) {
        if (*read && named_in[*read] <= piece) write_recall(body, *read, piece, source);
        named_in[*read] = piece + 1;
      }
      write_statement(body, s, source);
      named_in[s->node] = piece + 1;
      if (s->node && body->last_piece[s->node] > piece) write_keeping(body, s->node, source);
    }
    text_add(source, "}\n");
  }
}

/* Writes a function but for its closing brace. */
static void write_open_function(Emitter *e, const Function *f, const char *name, Text *source) {
  SCOPED(body_release) Body body = {.e = e, .function = f};
  const bool zeros_apart = f->count > HEAVIEST_PIECE;
  list_statements(&body, zeros_apart);
  cut_into_pieces(&body);
  e->in_pieces = body.pieces > 1;
  if (body.pieces > 1) write_pieces(&body, name, source);
  const bool apart = body.pieces > 1 || e->widening || e->in_core;
  write_signature(&body, apart ? "SEPARATE_FUNCTION" : "FORMULA", name, "", source);
  if (e->in_core)
    text_add(source, "  real core[shared_core_OUTPUTS];\n  shared_core(u, time, a, core);\n");
  text_add(source, "  mask far[1] = {no_lanes()};\n");
  if (zeros_apart)
    text_add(source, "  EACH_OF_MANY (i, %d) out[i] = %s_splat(0);\n", f->count, number_type(e));
  if (body.pieces > 1) text_add(source, "  %s kept[%d];\n", number_type(e), body.places + 1);
  for (int piece = 0; body.pieces > 1 && piece < body.pieces; piece++)
    text_add(source, "  %s_%d(u, %s%.*sout, kept, far);\n", name, piece,
             f->arguments ? "time, " : "", 3 * f->arguments, "a, b, c, ");
  for (int i = 0; body.pieces == 1 && i < body.count; i++)
    write_statement(&body, &body.statements[i], source);
}

/* The arguments are copied, or a GPU would have to keep the caller's arrays out of registers. */
static void write_wide_call(const Emitter *e, const Function *f, const bool *used, Text *source) {
  int lengths[GROUP_COUNT] = {e->preparing ? e->inputs : e->slot_count};
  for (int i = 1; i < e->g->count; i++) {
    const Node *node = &e->g->nodes[i];
    if (used[i] && node->op == OP_VARIABLE && (node->group != GROUP_INPUT || e->preparing))
      lengths[node->group] = GREATER(lengths[node->group], node->index + 1);
  }
  text_add(source, "  if (!RARELY(any(*far))) return;\n  real again[%d];\n", f->count);
  for (int i = 0; i <= f->arguments; i++)
    text_add(source, "  real copy%d[%d];\n  copy_reals(%d, %c, copy%d);\n", i, lengths[i] + 1,
             lengths[i], "uabc"[i], i);
  text_add(source, "  %s_wide(copy0, %s%.*sagain);\n  assign_reals(%d, *far, again, out);\n",
           f->name, f->arguments ? "time, " : "", 7 * f->arguments, "copy1, copy2, copy3, ",
           f->count);
}

/* Of the nodes that a function is made of, those that it computes itself. */
static bool *find_computed(Arena *arena, const Emitter *e, const Function *f) {
  bool *used = graph_reachable(arena, e->g, f->count, f->outputs);
  for (int i = 1; i < e->g->count && !e->preparing; i++) used[i] &= e->g->nodes[i].groups != 0;
  return used;
}

static void write_function(Emitter *e, const Function *f, Text *source) {
  SCOPED_ARENA arena = {0};
  bool *used = find_computed(&arena, e, f);
  e->as_written = f->as_written;
  e->widening = !e->in_single && find_ranges(e->g, used, e->ranges);
  const bool has_wide = e->widening;
  if (has_wide) {
    write_open_function(e, f, arena_format(&arena, "%s_wide", f->name), source);
    text_add(source, "}\n");
  }
  e->widening = false;
  write_open_function(e, f, f->name, source);
  if (has_wide) write_wide_call(e, f, used, source);
  text_add(source, "}\n#define %s_ARRAYS %d\n#define %s_OUTPUTS %d\n", f->name, f->arguments,
           f->name, f->count);
}

static void count_uses(Emitter *e, const Library *library) {
  Expr *roots = NULL;
  int root_count = 0;
  for (const Function *f = library->functions; f < library->functions + library->count; f++)
    for (int i = 0; i < f->count && !f->is_apart; i++)
      APPEND(&e->arena, roots, root_count, f->outputs[i]);
  bool *used = graph_reachable(&e->arena, e->g, root_count, roots);
  e->uses = NEW(&e->arena, int, e->g->count);
  for (int i = 0; i < root_count; i++) e->uses[roots[i].varying]++;
  for (int i = 1; i < e->g->count; i++) {
    e->uses[e->g->nodes[i].a.varying] += used[i];
    e->uses[e->g->nodes[i].b.varying] += used[i];
  }
}

bool emit_library(const Graph *g, const Library *library, Text *whole) {
  SCOPED(emitter_release)
  Emitter e = {.g = g,
               .lifted_zero = library->lifted_zero,
               .table_address = library->table_address,
               .inputs = library->inputs};
  SCOPED_TEXT functions = {0};
  Text *source = &functions;
  e.ranges = NEW(&e.arena, Range, g->count);
  count_uses(&e, library);
  for (int i = 0; library->reserved && i <= library->reserved; i++)
    APPEND(&e.arena, e.slots, e.slot_count, i ? number(0) : library->table_address);
  int leading_slots = e.slot_count, stepping_slots = e.slot_count;
  const Core core = core_find(&e, library);
  for (int f = 0, users = 0; f < library->count && e.operations <= library->most_operations; f++) {
    e.rare = f >= library->stepping;
    if (core.serves[f] && !users++) write_function(&e, &core.function, source);
    e.in_core = core.serves[f] ? core.places : NULL;
    write_function(&e, &library->functions[f], source);
    e.in_core = NULL;
    if (f < library->leading) leading_slots = e.slot_count;
    if (f < library->stepping) stepping_slots = e.slot_count;
  }
  text_add(source, "#define UNIFORMS %d\n", e.slot_count);
  text_add(source, "#define LEADING_UNIFORMS %d\n", leading_slots);
  text_add(source, "#define STEPPING_UNIFORMS %d\n", stepping_slots);
  text_add(source, "#define LIFTS_ZEROS %d\n", e.lifts);
  e.preparing = true;
  write_function(&e, &(Function){"prepare", 1, e.slot_count, .outputs = e.slots}, source);
  const SingleCode *singles = &library->singles;
  if (singles->text) {
    write_function(
        &e, &(Function){"prepare_singles", 1, singles->uniform_count, .outputs = singles->uniforms},
        source);
    text_add(source, "%s", singles->text);
  }
  text_add(whole, "%s%s", e.table_functions.length ? e.table_functions.data : "", functions.data);
  return e.operations <= library->most_operations;
}

SingleCode emit_in_single(Arena *arena, const Graph *g, bool packed, int count,
                          const Function *functions) {
  SCOPED(emitter_release) Emitter e = {.g = g, .in_single = true, .packed = packed};
  SCOPED_TEXT source = {0};
  e.ranges = NEW(&e.arena, Range, g->count);
  count_uses(&e, &(Library){.functions = functions, .count = count});
  for (int f = 0; f < count; f++) write_function(&e, &functions[f], &source);
  Expr *uniforms = NEW(arena, Expr, e.slot_count);
  for (int i = 0; i < e.slot_count; i++) uniforms[i] = e.slots[i];
  const char *tables = e.table_functions.length ? e.table_functions.data : "";
  return (SingleCode){arena_format(arena, "%s%s", tables, source.data), uniforms, e.slot_count};
}

int operation_count(const Graph *g, int count, const Expr *outputs) {
  SCOPED_ARENA arena = {0};
  const bool *used = graph_reachable(&arena, g, count, outputs);
  int operations = 0;
  for (int i = 1; i < g->count; i++)
    operations += used[i] && g->nodes[i].groups && g->nodes[i].op != OP_VARIABLE;
  return operations;
}
