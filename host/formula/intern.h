/* Adding a node to the graph as it is, for the rules in simplify.c. */
#pragma once
#include "formula/graph.h"

/* The value of op(a, b): an existing node where one has that value, and otherwise a new one. */
Expr intern(Graph *g, Op op, Expr a, Expr b);
/* The same value, with its factor inside a node, where no later step moves or merges it. */
Expr held_as_node(Graph *g, Expr e);
