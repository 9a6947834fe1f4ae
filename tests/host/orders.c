/* Each method has the order that its description states. */
#include "method/methods.h"
#include "support/harness.h"

SUITE(orders);

/* The orbit is x = cos(time). */
static double error_of_flow(const char *method, int steps) {
  const gyro_results *r =
      RUN("system=systems/oscillator.ini method=%s dt=2/%d steps=%d", method, steps, steps);
  return hypot(PARTICLE(r, "x", 0) - cos(2), PARTICLE(r, "p", 0) + sin(2));
}

/* The mean of q^2 is the action, 1/2, so the averaged slow motion is x = cos(time). The first-order
 * term depends on the fast phase, so the error is the largest over several. */
static double error_of_slow_motion(const char *method, int steps) {
  write_file("a.ini", "[system]\npositions = x\npotential = x^2/4\ncoupling = x^2/2\n"
                      "[parameters]\nepsilon = 1e-6\nphase = 0\n[start]\nq = cos(phase)\np = "
                      "sin(phase)\nx = 1\np_x = 0\n");
  const gyro_results *r = RUN("system=a.ini method=%s hbar=2/%d steps=%d start=phase=grid(0,3,8)",
                              method, steps, steps);
  double worst = 0;
  for (int i = 0; i < 8; i++)
    worst = fmax(worst, hypot(PARTICLE(r, "x", i) - cos(2), PARTICLE(r, "p_x", i) + sin(2)));
  return worst;
}

Test(orders, every_method_has_its_stated_order) {
#define ADDRESS(id) &id##_METHOD,
  const Method *const methods[] = {EACH_METHOD(ADDRESS)};
  for (int m = 0; m < COUNT_OF(methods); m++) {
    const Method *method = methods[m];
    if (method->only_for == &DISCRETE_SYSTEM) continue; /* it follows no flow */
    double (*error)(const char *, int) =
        method == &FAST_SLOW_METHOD ? error_of_slow_motion : error_of_flow;
    const int steps = method->order > 4 ? 4 : method->order > 2 ? 40 : 1000;
    const double found = log2(error(method->name, steps) / error(method->name, 2 * steps));
    /* Above its round-off, galerkin still converges faster than its order. */
    cr_expect(found > method->order - 0.2 &&
                  (found < method->order + 0.2 || method == &GALERKIN_METHOD),
              "%s shows order %g", method->name, found);
  }
}
