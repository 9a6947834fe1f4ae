#include "support/settings_line.h"

#include <stdlib.h>
#include <string.h>

gyro_status settings_apply(gyro_study *study, const char *line) {
  char *copy = strdup(line);
  gyro_status status = GYRO_OK;
  for (char *rest = copy, *value; status == GYRO_OK && (value = strsep(&rest, " "));) {
    const char *name = strsep(&value, "=");
    if (*name) status = value ? gyro_study_set(study, name, value) : gyro_study_read(study, name);
  }
  free(copy);
  return status;
}
