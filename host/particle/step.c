#include "particle/particle.h"

/* A whole part of the run's length, if there is one. Otherwise it is rounded down to two digits. */
static const char *step_text(Arena *arena, double step, double length) {
  SCOPED_TEXT text = {0};
  text_add_number(&text, length);
  if (length != 0) return arena_format(arena, "%s/%.0f", text.data, ceil(fabs(length) / step));
  const double exponent = floor(log10(step));
  const int tenths = (int)(10 * step / pow(10, exponent));
  return arena_format(arena, "%d.%de%.0f", tenths / 10, tenths % 10, exponent);
}

void particle_set_step(Plan *plan, double longest) {
  const Times *t = &plan->times;
  const bool is_known = t->end.text.text && !t->end.is_formula && !t->start.is_formula;
  Entry *placeholder = &plan->completed.entries[plan->completed.entry_count - 1];
  placeholder->value.text =
      step_text(&plan->arena, longest, is_known ? t->end.value.number - t->start.value.number : 0);
}
