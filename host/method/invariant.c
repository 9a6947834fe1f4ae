#include "method/invariant.h"

#include "abi/job.h"
#include "method/angles.h"
#include "method/kinds.h"
#include "method/triggers.h"

/* Unless the system has a name of its own like that. */
static bool names_the_action(System *s, const char *text) {
  return names_find(s->scope.known, "action") < 0 &&
         text_equal(text_trim(arena_copy(&s->arena, text)), "action");
}

gyro_status choose_invariant(Model *m, const Method *method, LocatedText given) {
  System *s = m->system;
  const LocatedText text = m->watched_text = given.text ? given : s->invariant;
  m->watches = m->has_invariant ? WATCHES_OWN : WATCHES_NONE;
  m->watched = m->invariant;
  if (text.text && names_the_action(s, text.text)) {
    m->watches = WATCHES_ACTION;
    return GYRO_OK;
  }
  if (text.text) {
    m->watches = WATCHES_FORMULA;
    TRY(parse_formula(&s->scope, text, &m->watched));
    TRY(check_state_used(m, method, text, m->watched));
    if (!reads_group(m->space.g, GROUP_A, 1, &m->watched))
      return REFUSE_AT(text, "an invariant must depend on the state");
  }
  if (m->watches != WATCHES_NONE) system_define(s, "invariant", m->watched);
  return GYRO_OK;
}

/* The length in the metric of the gradient by a map's fast variables. */
static Expr slope_across_slow_manifold(const Model *m, const Expr *slopes) {
  const Space *s = &m->space;
  if (!m->departure) return number(0);
  const Expr *fast = slopes + m->first_fast;
  return call(s->g, OP_SQRT,
              dot(s->g, s->n, fast, matrix_apply(s, m->geometry->inverse_metric, fast)));
}

void add_invariant_formula(Model *m) {
  Graph *g = m->space.g;
  Expr whole = m->watched, *slopes = NEW(m->space.arena, Expr, m->state_count);
  use_whole_angles(m, 1, &whole);
  model_add_written(m, "invariant_formula", 2, 1, &whole);
  model_sign(
      m, (Signature){{whole_state(m)},
                     kinds_of_seen(m, SEEN_OBSERVABLES + m->system->observables.count, 1, &whole),
                     .takes_turns = true,
                     .also_in_double = true});
  gradient(g, whole, GROUP_A, m->state_count, slopes);
  Expr noise[NOISE_COUNT] = {[NOISE_OF_FORMULA] = rounding_size(g, whole),
                             [NOISE_OF_FAST] = slope_across_slow_manifold(m, slopes)};
  for (int i = 0; i < m->state_count; i++)
    noise[NOISE_OF_STATE] = add(g, noise[NOISE_OF_STATE],
                                call(g, OP_ABS, multiply(g, variable(g, GROUP_A, i), slopes[i])));
  model_add_written(m, "invariant_noise", 2, NOISE_COUNT, noise);
}
