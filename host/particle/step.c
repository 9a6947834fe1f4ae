#include "particle/particle.h"

/* A whole part of the end time, if there is one. Otherwise it is rounded down to two digits. */
static const char *step_text(Arena *arena, double step, double end_time) {
  SCOPED_TEXT text = {0};
  text_add_number(&text, end_time);
  if (end_time != 0) return arena_format(arena, "%s/%.0f", text.data, ceil(fabs(end_time) / step));
  const double exponent = floor(log10(step));
  const int tenths = (int)(10 * step / pow(10, exponent));
  return arena_format(arena, "%d.%de%.0f", tenths / 10, tenths % 10, exponent);
}

gyro_status particle_set_step(Plan *plan, double longest) {
  double end_time = 0;
  if (study_find(plan->study, SET_TIME))
    TRY(parse_constant(study_value(plan->study, SET_TIME), &end_time));
  Entry *placeholder = &plan->completed.entries[plan->completed.entry_count - 1];
  placeholder->value.text = step_text(&plan->arena, longest, end_time);
  return GYRO_OK;
}
