/* One node or one output of a graph, as a statement of C. A node's value is named t and its index.
 */
#pragma once
#include "base/limits.h"
#include "base/text.h"
#include "formula/awkward.h"

/* One call looks a point up in all tables that have the same axes. Each gives its derivatives up to
 * an order, and they follow each other in one array. */
typedef struct {
  int count;
  struct {
    int table, order;
  } of[MAX_TABLES];
} TableCall;

typedef struct {
  const Graph *g;
  Arena arena;
  int *uses;   /* by all functions together, so that a node is rounded alike in each */
  Expr *slots; /* the entries of u[] */
  int slot_count, operations;
  Expr lifted_zero;   /* an input, for the nodes that lift a zero */
  bool lifts;         /* whether any did */
  Expr table_address; /* another input */
  int inputs;
  Text table_functions;
  TableCall *table_calls; /* one for each of those */
  int table_call_count;
  int latest_call, latest_call_node;

  bool in_single; /* all its functions are */
  bool packed;    /* see emit_in_single() */

  /* For the function in hand. */
  bool preparing;     /* uniform nodes are computed in place, not read from u[] */
  bool as_written;    /* no zero is lifted */
  bool widening;      /* it is the version of kernels/math/wide.h */
  bool rare;          /* no step calls it */
  bool in_pieces;     /* it is long, so the mathematics library is not inlined */
  const int *in_core; /* or NULL: a node that has a number here is read from core[], from 1 */
  Range *ranges;
} Emitter;

static inline const char *number_type(const Emitter *e) { return e->in_single ? "single" : "real"; }

enum { MOST_NODES_READ = 6 };
/* The nodes that a statement reads; 0 stands for none. */
typedef struct {
  int nodes[MOST_NODES_READ];
} Reads;

Reads node_reads(const Emitter *e, int node);
Reads output_reads(const Emitter *e, Expr output);
static inline bool is_held_wide(const Emitter *e, int node) {
  return e->widening && e->ranges[node].wide;
}
/* The nodes that the statements for some outputs name, as a flag for each. */
bool *nodes_needed(Arena *arena, const Emitter *e, int count, const Expr *outputs);
/* About how much a node's statement costs to compile and to run. */
int node_weight(const Emitter *e, int node);
/* A compiler's time grows faster than the length of a function, so none is heavier than this. */
enum { HEAVIEST_WHOLE = 2500 };
/* For the TABLE nodes that are written next, of which `node` is the first. */
void write_table_call(Emitter *e, int node, const TableCall *call, Text *source);
void write_node(Emitter *e, int node, Text *source);
void write_output(Emitter *e, int index, Expr output, Text *source);
