/* The same physics in other units gives the same orbit. Each coordinate, the time and the action
 * get a unit of their own, from 1e-30 to 1e30. */
#include "support/harness.h"

#include <stdlib.h>

SUITE(rescaling);

enum { MOST = 6 };
/* From the orbit in double precision: rounding shifts the phase, over 400 steps. */
static const double SINGLE_MISS = 1e-4;

/* Formulas are in X0, X1, ..., which the file defines as x0/unit0, x1/unit1, ... */
typedef struct {
  int n;
  const char *hamiltonian, *one_form[MOST], *definitions;
  double start[MOST], dt;
  int steps;
} Physics;

typedef struct {
  double unit[MOST], time, action;
} Units;

static Units draw_units(unsigned short *seed) {
  Units units;
  for (int i = 0; i < MOST; i++) units.unit[i] = pow(10, 60 * erand48(seed) - 30);
  units.time = pow(10, 60 * erand48(seed) - 30);
  units.action = pow(10, 60 * erand48(seed) - 30);
  return units;
}

/* Bit i of `corner` puts unit i at the top of the range, and the next two the time and action. */
static Units extreme_units(int n, int corner) {
  Units units = {.time = corner >> n & 1 ? 1e30 : 1e-30, .action = corner >> n & 2 ? 1e30 : 1e-30};
  for (int i = 0; i < n; i++) units.unit[i] = corner >> i & 1 ? 1e30 : 1e-30;
  return units;
}

static void write_system(const Physics *p) {
  SCOPED_TEXT file = {0};
  text_add(&file, "[system]\nhamiltonian = action/tick*(%s)\ncoordinates = x0", p->hamiltonian);
  for (int i = 1; i < p->n; i++) text_add(&file, ", x%d", i);
  for (int i = 0; i < p->n; i++)
    text_add(&file, "%saction/unit%d*(%s)", i ? ", " : "\none_form = ", i, p->one_form[i]);
  text_add(&file, "\n[definitions]\n%s\n", p->definitions ? p->definitions : "");
  for (int i = 0; i < p->n; i++) text_add(&file, "X%d = x%d/unit%d\n", i, i, i);
  text_add(&file, "[parameters]\ntick = 1\naction = 1\n");
  for (int i = 0; i < p->n; i++) text_add(&file, "unit%d = 1\n", i);
  write_file("rescaled.ini", file.data);
}

static const char *starts_in(const Physics *p, const Units *u) {
  SCOPED_TEXT starts = {0};
  for (int i = 0; i < p->n; i++)
    text_add(&starts, " param=unit%d=%.17g start=x%d=%.17g", i, u->unit[i], i,
             p->start[i] * u->unit[i]);
  return TEXT(" param=tick=%.17g param=action=%.17g%s", u->time, u->action, starts.data);
}

static const gyro_results *run_in(const Physics *p, const Units *u, const char *more) {
  return RUN("system=rescaled.ini dt=%.17g steps=%d%s %s", p->dt * u->time, p->steps,
             starts_in(p, u), more);
}

/* At a corner of the range a double may not hold the derivatives. Then the run must say so. */
static void expect_same_orbit(const Physics *p, const gyro_results *plain, const Units *u,
                              const char *more, bool may_warn) {
  const size_t told = strlen(notes_given());
  const gyro_results *r = run_in(p, u, more);
  if (may_warn && strstr(notes_given() + told, "range of a double")) return;
  cr_expect_null(strstr(notes_given() + told, "trusted"), "%s: %s", more, notes_given() + told);
  const bool in_single = strstr(more, "single");
  const char *where = TEXT("%s, units %g %g ..., time %g, action %g", more, u->unit[0], u->unit[1],
                           u->time, u->action);
  cr_assert_eq(PARTICLE(r, "status", 0), PARTICLE(plain, "status", 0), "%s", where);
  cr_expect_eq(PARTICLE(r, "steps", 0), PARTICLE(plain, "steps", 0), "%s", where);
  for (int i = 0; i < p->n; i++) {
    const double miss =
        PARTICLE(r, TEXT("x%d", i), 0) / u->unit[i] - PARTICLE(plain, TEXT("x%d", i), 0);
    cr_expect_lt(fabs(miss), in_single ? SINGLE_MISS : 1e-9, "x%d is off by %g with %s", i, miss,
                 where);
  }
  const double error = PARTICLE(r, "energy_error", 0) * u->time / u->action;
  EXPECT_NEAR(error, PARTICLE(plain, "energy_error", 0), in_single ? SINGLE_MISS / 10 : 1e-10);
  if (!strstr(more, "lorentz") || strstr(more, "slow") || in_single) return;
  const double drift = PARTICLE(plain, "invariant_drift", 0);
  cr_assert(isfinite(drift));
  EXPECT_NEAR(PARTICLE(r, "invariant_drift", 0), drift, 1e-3 * (1 + drift));
  cr_expect_eq(isnan(PARTICLE(r, "breakdown_step", 0)),
               isnan(PARTICLE(plain, "breakdown_step", 0)));
}

/* Each system tries one or two methods in single precision too, and a long test tries all. */
static void try_methods(Physics p, bool all_on_standin, const char *in_single) {
  const char *methods[] = {TEXT("method=lorentz window=%d", p.steps / 2),
                           TEXT("method=lorentz window=%d start-velocity=slow", p.steps / 2),
                           "method=midpoint",
                           "method=rk4",
                           "method=galerkin",
                           "method=gauss",
                           "method=rk8"};
  /* Each takes a kernel, so the stand-in tries most systems with the first alone. */
  const int count = (int)affordable(COUNT_OF(methods), all_on_standin ? COUNT_OF(methods) : 1);
  const Units ones = {{1, 1, 1, 1, 1, 1}, 1, 1};
  unsigned short seed[3] = {2021, 12, 15};
  write_system(&p);
  for (int m = 0; m < count; m++) {
    const gyro_results *plain = run_in(&p, &ones, methods[m]);
    cr_assert_eq(PARTICLE(plain, "status", 0), GYRO_FINISHED);
    for (int draw = 0; draw < affordable(20, 1); draw++) {
      const Units drawn = draw_units(seed), extreme = extreme_units(p.n, (int)nrand48(seed));
      expect_same_orbit(&p, plain, &drawn, methods[m], false);
      expect_same_orbit(&p, plain, &extreme, methods[m], p.n == 4);
      if (!getenv("GYROMAP_TEST_EFFORT") &&
          !strstr(in_single, TEXT("%.3s", strchr(methods[m], '=') + 1)))
        continue;
      expect_same_orbit(&p, plain, &drawn, TEXT("%s precision=single", methods[m]), false);
      expect_same_orbit(&p, plain, &extreme, TEXT("%s precision=single", methods[m]), p.n == 4);
    }
  }
}

/* The steps differ with the unit of time, which is a power of two, so only the error is the same.
 */
Test(rescaling, error_control) {
  const Physics p = {4,
                     "(X2^2 + X3^2)/2 - 1/sqrt(X0^2 + X1^2)",
                     {"X2", "X3", "0", "0"},
                     NULL,
                     {1.9, 0, 0, 0.23},
                     0,
                     0};
  const Units ones = {{1, 1, 1, 1}, 1, 1};
  unsigned short seed[3] = {2021, 12, 15};
  write_system(&p);
  const gyro_results *plain =
      RUN("system=rescaled.ini step-error=1e-12 time=9%s", starts_in(&p, &ones));
  for (int draw = 0; draw < 2 * affordable(10, 1); draw++) {
    const Units u = draw_units(seed);
    const gyro_results *r = RUN("system=rescaled.ini time=9*tick%s %s", starts_in(&p, &u),
                                draw % 2 ? "step-error=1e-7 precision=single" : "step-error=1e-12");
    for (int i = 0; i < p.n; i++)
      EXPECT_NEAR(PARTICLE(r, TEXT("x%d", i), 0) / u.unit[i], PARTICLE(plain, TEXT("x%d", i), 0),
                  draw % 2 ? SINGLE_MISS : 1e-9);
    if (draw % 2 == 0) EXPECT_NEAR(PARTICLE(r, "steps", 0), PARTICLE(plain, "steps", 0), 2);
  }
  EXPECT_SILENCE();
}

static void expect_unit_free(const char *in_single, Physics p) { try_methods(p, false, in_single); }

Test(rescaling, a_pendulum) {
  expect_unit_free("rk4", (Physics){2, "X1^2/2 - cos(X0)", {"X1", "0"}, NULL, {2, 0}, 0.05, 400});
}

Test(rescaling, a_field_that_varies) {
  try_methods((Physics){2,
                        "2 + X1^2 - X0^2 + X0^4/4",
                        {"0", "(2 + X1^2)*X0 - X0^3/3 + X0^5/20"},
                        NULL,
                        {1.8, 0},
                        0.05,
                        400},
              true, "lorentz galerkin");
}

Test(rescaling, a_form_that_is_no_polynomial) {
  expect_unit_free(
      "midpoint",
      (Physics){
          2, "log(X0) + 2*log(X1) - X0 - X1", {"X1 + log(X1)/X0", "X0"}, NULL, {2, 1}, 0.05, 400});
}

Test(rescaling, a_steep_well) {
  expect_unit_free(
      "rk8",
      (Physics){2, "X1^2/2 + 4*((1/X0)^12 - (1/X0)^6)", {"X1", "0"}, NULL, {1.3, 0}, 0.01, 400});
}

Test(rescaling, a_planet) {
  expect_unit_free("gauss", (Physics){4,
                                      "(X2^2 + X3^2)/2 - 1/sqrt(X0^2 + X1^2)",
                                      {"X2", "X3", "0", "0"},
                                      NULL,
                                      {1, 0, 0, 1.1},
                                      0.03,
                                      400});
}

Test(rescaling, a_constant_form_that_couples_six_coordinates) {
  expect_unit_free("midpoint", (Physics){6,
                                         "(X0^2 + X1^2 + X2^2 + X3^2 + X4^2 + X5^2)/2 + X0*X2*X4/5",
                                         {"X1", "X2/4", "X3", "X4/4", "X5", "0"},
                                         NULL,
                                         {1, 0, 0.5, 0, 0, 0.3},
                                         0.05,
                                         400});
}

static const Physics GUIDING_CENTRE = {4,
                                       "X3^2/2 + B/100",
                                       {"0", "5*X0", "X3*2/B - 2*X0", "0"},
                                       "B = 1 + sqrt(X0)*cos(X1)/5",
                                       {0.3, 0.5, 0, 0.1},
                                       1,
                                       400};

Test(rescaling, a_guiding_centre) { expect_unit_free("galerkin rk8", GUIDING_CENTRE); }

/* Omega is about 1e90 there, and the inverse square of its Pfaffian 1e-360. */
Test(rescaling, units_beyond_a_double_are_warned_of) {
  write_system(&GUIDING_CENTRE);
  run_in(&GUIDING_CENTRE, &(Units){{1e-30, 1e-30, 1e-30, 1e-30}, 1, 1e30}, "");
  expect_holds(notes_given(), "leave the range of a double");
}

Test(rescaling, a_form_that_couples_four_coordinates) {
  expect_unit_free("rk4", (Physics){4,
                                    "(X0^2 + X1^2 + X2^2 + X3^2)/2 + X0*X1*X3/5",
                                    {"X1 + X2*X3/4", "X3^2/5 + X2/3", "X3 + X0*X1/5", "X0*X2/6"},
                                    NULL,
                                    {0.3, 0.2, -0.1, 0.25},
                                    0.05,
                                    400});
}

/* Its form leaves two units free: the position's and its momentum's. Their product is that of q^2.
 */
Test(rescaling, a_fast_slow_system) {
  write_file("fast.ini", "[system]\npositions = x\npotential = P^2*(x/L)^4/4\n"
                         "coupling = P/L*sin(x/L)/4\n[parameters]\nepsilon = 1\nL = 1\nP = 1\n");
  const char *methods[] = {"fast-slow", "midpoint", "rk4", "gauss"},
             *columns[] = {"x", "p_x", "q", "p"};
  unsigned short seed[3] = {2021, 12, 15};
  for (int m = 0; m < COUNT_OF(methods); m++) {
    double plain[4];
    for (int draw = 0; draw <= affordable(20, 2); draw++) {
      const Units u = draw ? draw_units(seed) : (Units){{1, 1}, 1, 1};
      const double L = u.unit[0], P = u.unit[1], units[] = {L, P, sqrt(L * P), sqrt(L * P)};
      const gyro_results *r =
          RUN("system=fast.ini method=%s dt=0.25 steps=400 param=L=%.17g param=P=%.17g "
              "param=epsilon=%.17g start=x=%.17g start=p_x=0 start=q=%.17g start=p=0",
              methods[m], L, P, 0.05 * L / P, L, units[2]);
      cr_assert_eq(PARTICLE(r, "status", 0), GYRO_FINISHED);
      for (int i = 0; i < 4; i++) {
        if (!draw) plain[i] = PARTICLE(r, columns[i], 0);
        EXPECT_NEAR(PARTICLE(r, columns[i], 0) / units[i], plain[i], 1e-10);
      }
    }
  }
  cr_expect_null(strstr(notes_given(), "trusted"), "%s", notes_given());
}
