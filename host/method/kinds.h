/* The kinds of what a step's functions take and give, by which single precision gives them units.
 * Each state variable is a kind. Then come what observe() gives, and the method's own. */
#pragma once
#include "method/model.h"

Kinds kinds_of_state(const Model *model, int first, int count);
static inline Kinds whole_state(const Model *m) { return kinds_of_state(m, 0, m->state_count); }
/* Where `guides` is not NULL, they are formulas of the sizes of these kinds. */
Kinds kinds_of_seen(Model *model, int first, int count, const Expr *guides);
Kinds kind_of_work(Model *model);
Kinds kinds_add(Model *model, int count, const Expr *guides);
/* For a method with a metric. It must be the first to add any. `one_form` may be NULL. */
Kinds kinds_add_momenta(Model *model, const Expr *one_form);

Kinds kinds_joined(const Model *model, Kinds first, Kinds second);
Kinds kinds_squared(const Model *model, Kinds kinds);
/* Of the derivatives of `rows` by `columns`. */
Kinds kinds_of_jacobian(const Model *model, Kinds rows, Kinds columns);

/* A step calls the function that was added last, on these kinds. */
void model_sign(Model *model, Signature signature);
/* A formula as large as a step can move a position in the metric, where it is `moves` in each. */
Expr reach_in_metric(const Model *model, int position, const Expr *moves);
