#include "particle/field_file.h"

#include "ensemble/sweep.h"
#include "field/cocos.h"

#include <math.h>

static const double LARGEST_SCALE = 1e4;

static gyro_status read_scale(const gyro_study *study, SettingId id, double *scale) {
  SCOPED_ARENA arena = {0};
  const LocatedText text = study_value(study, id);
  int64_t count = 1;
  double *values = &(double){1};
  if (text.text) TRY(read_sweep_values(&arena, text, &count, &values));
  if (count > 1)
    return REFUSE_AT(text,
                     "a run has one equilibrium, so this takes one number. An orbit depends on "
                     "it through its gyroradius, which a sweep of --param charge changes too");
  *scale = values[0];
  const double size = id == SET_FIELD_SCALE ? fabs(*scale) : *scale;
  return size >= 1 / LARGEST_SCALE && size <= LARGEST_SCALE
             ? GYRO_OK
             : REFUSE_AT(text, "expected a factor from %g to %g%s", 1 / LARGEST_SCALE,
                         LARGEST_SCALE,
                         id == SET_FIELD_SCALE ? ", or a negative one, which reverses B" : "");
}

gyro_status field_load(Equilibrium *e, const gyro_study *study) {
  SCOPED_ARENA arena = {0};
  uint64_t cocos = 0;
  TRY(study_integer(study, SET_COCOS, 1, 18, &cocos));
  if (cocos && !is_cocos((int)cocos))
    return REFUSE_AT(study_value(study, SET_COCOS), "a COCOS is from 1 to 8, or from 11 to 18");
  FieldOptions options = {.cocos = (int)cocos};
  TRY(read_scale(study, SET_FIELD_SCALE, &options.scales.field));
  TRY(read_scale(study, SET_SIZE_SCALE, &options.scales.size));
  return equilibrium_load(e, study_input_path(&arena, study_find(study, SET_FIELD)), options,
                          &study->notes);
}
