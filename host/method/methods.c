#include "method/methods.h"

const Method METHODS[] = {
    {"lorentz", "lorentz.h", "the symplectic Lorentz map, for Hamiltonian systems", true, false,
     true, true, derive_lorentz},
    {"fast-slow", "fast_slow.h", "the fast-slow map, for fast-slow systems", false, true, true,
     true, derive_fast_slow},
    {"midpoint", "midpoint.h", "the implicit midpoint rule, a baseline", true, true, false, true,
     derive_midpoint},
    {"rk4", "rk4.h", "the classical Runge-Kutta method, a baseline", true, true, false, false,
     derive_rk4},
    {0},
};

gyro_status method_find(const char *name, const System *system, const Method **method) {
  SCOPED_ARENA arena = {0};
  Names known = {0};
  const bool fast_slow = system->kind == SYSTEM_FAST_SLOW;
  for (const Method *m = METHODS; m->name; m++) {
    const bool suits = fast_slow ? m->for_fast_slow : m->for_hamiltonian;
    names_add(&arena, &known, m->name);
    if (name ? !text_equal_any_case(name, m->name) : !suits) continue;
    *method = m;
    return suits ? GYRO_OK
                 : REFUSE("the method '%s' is not for %s, which is %sa fast-slow system", m->name,
                          system->name, fast_slow ? "" : "not ");
  }
  return REFUSE("unknown method '%.64s'%s", name, names_hint(known, name));
}
