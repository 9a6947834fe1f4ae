#include "run/discrete_rules.h"

gyro_status discrete_check_settings(const Plan *plan, const gyro_study *study) {
  static const SettingId STEPS[] = {SET_DT, SET_HBAR, SET_TAU, SET_STEP_ERROR};
  if (!plan_is_discrete(plan)) return GYRO_OK;
  for (int i = 0; i < COUNT_OF(STEPS); i++)
    if (study_find(study, STEPS[i]))
      return REFUSE_AT(study_value(study, STEPS[i]),
                       "%s is a discrete map, and takes no step: each iteration adds 1 to the time",
                       plan->system.name);
  if (study_divides_time(study))
    return REFUSE_AT(study_value(study, SET_TIME), "give either the steps or the time, not both");
  return study_find(study, SET_SECTION)
             ? REFUSE_AT(study_value(study, SET_SECTION),
                         "a discrete map crosses nothing between its iterates; --record-every 1 "
                         "keeps them all")
             : GYRO_OK;
}

gyro_status discrete_check_times(const Plan *plan, const gyro_study *study) {
  const Rules *rules = &plan->shape.rules;
  for (int sampled = 0; sampled < 2 && plan_is_discrete(plan); sampled++)
    if (plan_passes_within_steps(plan, sampled ? rules->sums.times : rules->recorded_times))
      return REFUSE_AT(study_value(study, sampled ? SET_SAMPLE_AT : SET_RECORD_AT),
                       "a discrete map has no state between its iterates, so give whole times");
  return GYRO_OK;
}
