/* Choosing the invariant whose breakdown is watched: the method's own, a formula, or the action. */
#pragma once
#include "method/methods.h"

/* `given` is --invariant, whose text may be NULL. Sets model->watches and model->watched, and makes
 * that the meaning of `invariant` in later formulas. */
gyro_status choose_invariant(Model *model, const Method *method, LocatedText given);
/* Adds invariant_formula() and invariant_noise(), for one that is a formula. */
void add_invariant_formula(Model *model);
