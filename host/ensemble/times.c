#include "ensemble/times.h"

#include "abi/job.h"
#include "formula/calculus.h"

static gyro_status read_formula(Times *t, Arena *arena, const System *system, TimeSetting *s) {
  if (!t->system.name) TRY(system_copy(&t->system, system));
  TRY(parse_formula(&t->system.scope, s->text, &s->value));
  if (s->value.varying) return REFUSE_AT(s->text, "a time can depend only on parameters");
  s->is_formula = !is_number(s->value);
  s->evaluator = evaluator_new(arena, &t->system.graph, 1, &s->value);
  return GYRO_OK;
}

static gyro_status read_time(Times *t, Arena *arena, const System *system, TimeSetting *s) {
  return !s->text.text || parse_constant(s->text, &s->value.number) == GYRO_OK
             ? GYRO_OK
             : read_formula(t, arena, system, s);
}

LocatedText step_of_study(Arena *arena, const gyro_study *study) {
  if (!study_divides_time(study)) return study_value(study, SET_DT);
  LocatedText step = study_value(study, SET_TIME);
  const char *start = study_value(study, SET_START_TIME).text;
  if (start) step.text = arena_format(arena, "(%s) - (%s)", step.text, start);
  step.text = arena_format(arena, "(%s)/(%s)", step.text, study_value(study, SET_STEPS).text);
  return step;
}

gyro_status times_read(Times *t, Arena *arena, const gyro_study *study, const System *system) {
  times_release(t);
  *t = (Times){.start = {.text = study_value(study, SET_START_TIME)},
               .end = {.text = study_value(study, SET_TIME)},
               .step = {.text = step_of_study(arena, study)}};
  TRY(read_time(t, arena, system, &t->start));
  TRY(read_time(t, arena, system, &t->end));
  /* A step that names nothing of the system is the sweep's to read. */
  bool has_name = false;
  for (int i = 0; i < system->scope.known.count && t->step.text.text; i++)
    has_name |= formula_find(t->step.text.text, system->scope.known.items[i]) != NULL;
  if (!has_name) return GYRO_OK;
  TRY(read_formula(t, arena, system, &t->step));
  t->step.is_formula = true;
  return GYRO_OK;
}

void times_release(Times *t) { system_release(&t->system); }

double time_value(const TimeSetting *s, const double *inputs) {
  if (!s->is_formula) return s->value.number;
  evaluator_run(&s->evaluator, (const double *[GROUP_COUNT]){inputs});
  return evaluator_value(&s->evaluator, s->value);
}

bool time_reads_parameter(Times *t, const TimeSetting *s, int parameter) {
  Graph *g = &t->system.graph;
  return s->is_formula &&
         depends_on(g, variable(g, GROUP_INPUT, INPUT_PARAMETERS + parameter), 1, &s->value);
}
