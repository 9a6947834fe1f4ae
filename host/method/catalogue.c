#include "method/catalogue.h"

#define POINT_TO_METHOD(id) &id##_METHOD,
const Method *const METHODS[] = {EACH_METHOD(POINT_TO_METHOD) NULL};

gyro_status method_find(const char *name, const System *system, const Method **method) {
  SCOPED_ARENA arena = {0};
  Names known = {0};
  for (int i = 0; METHODS[i]; i++) {
    const Method *m = METHODS[i];
    const bool suits = m->only_for ? m->only_for == system->kind : !system->kind->is_discrete;
    names_add(&arena, &known, m->name);
    if (name ? !text_equal_any_case(name, m->name) : !suits) continue;
    *method = m;
    return suits ? GYRO_OK
                 : REFUSE("the method '%s' is not for %s, which is a %s system; 'gyromap info' "
                          "lists the others",
                          m->name, system->name, system->kind->name);
  }
  return REFUSE("unknown method '%.64s'%s", name, names_hint(known, name));
}
