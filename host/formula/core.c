#include "formula/core.h"

/* A function that reads more of the core's values would lose its gain in copying them. */
enum { MOST_READ = 64 };
/* A function that a step calls must need this share of the core, since it computes all of it. */
static const double LEAST_SHARE = 0.75;

static int weight_of(const Emitter *e, const bool *nodes) {
  int weight = 0;
  for (int i = 1; i < e->g->count; i++) weight += nodes[i] ? node_weight(e, i) : 0;
  return weight;
}

/* Whether it has no version in wide numbers, which could not call a plain core. */
static bool is_plain(const Emitter *e, const Function *f) {
  return f->arguments && !f->as_written && !may_widen(e->g, f->count, f->outputs);
}

/* Marks what a function reads of the nodes in `inside`, if it is to call the core. */
static bool serves(const Emitter *e, const Function *f, const int *inside, double least_weight,
                   int *read) {
  SCOPED_ARENA arena = {0};
  Emitter calling = *e;
  calling.in_core = inside;
  const bool *needed = nodes_needed(&arena, &calling, f->count, f->outputs);
  const int own = weight_of(&calling, needed),
            whole = weight_of(e, nodes_needed(&arena, e, f->count, f->outputs));
  int count = 0;
  for (int i = 1; i < e->g->count; i++) count += needed[i] && inside[i];
  if (count > MOST_READ || own > HEAVIEST_WHOLE || whole <= HEAVIEST_WHOLE ||
      whole - own < least_weight || !is_plain(e, f))
    return false;
  for (int i = 1; i < e->g->count; i++) read[i] |= needed[i] && inside[i];
  return true;
}

Core core_find(Emitter *e, const Library *library) {
  const Graph *g = e->g;
  const Function *flow = &library->flow;
  Core core = {{.name = "shared_core", .arguments = 1},
               NEW(&e->arena, bool, library->count),
               NEW(&e->arena, int, g->count)};
  const bool *needed = nodes_needed(&e->arena, e, flow->count, flow->outputs);
  const int weight = weight_of(e, needed);
  if (weight <= HEAVIEST_WHOLE || !is_plain(e, flow)) return core;
  int *inside = NEW(&e->arena, int, g->count);
  for (int i = 1; i < g->count; i++) inside[i] = needed[i] && g->nodes[i].op != OP_VARIABLE;
  for (int f = 0; f < library->count; f++)
    core.serves[f] = serves(e, &library->functions[f], inside,
                            f < library->stepping ? LEAST_SHARE * weight : 1, core.places);
  Expr *outputs = NULL;
  for (int i = 1; i < g->count; i++) {
    if (!core.places[i]) continue;
    APPEND(&e->arena, outputs, core.function.count, node_value(g, i));
    core.places[i] = core.function.count;
  }
  core.function.outputs = outputs;
  return core;
}
