/* Exact properties of the nearly-periodic map of high order. */
#include "support/oracle.h"

SUITE(galerkin);

/* Scales that a pilot chose would differ from start to start, and with them the map. */
static void step(const Oracle *o, const char *settings, int count, State *states) {
  const int n = dimension_of(o);
  const char *names[MOST], *scales = "";
  for (int i = 0; i < n; i++) {
    names[i] = TEXT("%c", o->coordinates[i]);
    names[n + i] = TEXT("rho_%c", o->coordinates[i]);
    scales = TEXT("%s start=scale_%c=1", scales, o->coordinates[i]);
  }
  map_states(TEXT("system=%s method=galerkin%s %s", o->system, scales, settings), 2 * n, names,
             count, states);
}

static void gyrating_start(const Oracle *o, double radius, double *z) {
  const int n = dimension_of(o);
  memcpy(z, o->start, n * sizeof *z);
  for (int i = 0; i < n; i++) z[n + i] = radius * cos(i + 1);
}

typedef struct {
  const Oracle *oracle;
  const char *settings;
} Trial;

/* The step in the variables q = centre + rho, and d = p - theta(q) = -omega(q) rho. */
static void step_defects(const void *context, int count, State *states) {
  const Trial *trial = context;
  const int n = dimension_of(trial->oracle);
  double omega[MOST * MOST], d[MOST];
  for (State *z = states; z < states + count; z++) {
    oracle_omega(trial->oracle, *z, omega);
    for (int i = 0; i < n; i++) d[i] = -(*z)[n + i];
    divide_by(n, omega, d, *z + n);
    for (int i = 0; i < n; i++) (*z)[i] -= (*z)[n + i];
  }
  step(trial->oracle, TEXT("%s steps=1", trial->settings), count, states);
  for (State *z = states; z < states + count; z++) {
    for (int i = 0; i < n; i++) (*z)[i] += (*z)[n + i], d[i] = -(*z)[n + i];
    oracle_omega(trial->oracle, *z, omega);
    multiply_by(n, omega, d, *z + n);
  }
}

static void preserved_form(const void *context, const double *z, double *form) {
  oracle_extended_form(((const Trial *)context)->oracle, z, form);
}

static double defect_of(const Oracle *o, const char *settings) {
  State z;
  gyrating_start(o, 0.01, z);
  return symplectic_defect(step_defects, &(Trial){o, settings}, 2 * dimension_of(o), z,
                           preserved_form);
}

/* The map is a step and then a rotation. So its inverse is the map with (-dt, -theta0), between a
 * rotation back and a rotation forth. A step of no length rotates by pi where the degree is odd,
 * and by 0 else. */
static void check_inverse(const Oracle *o, int order) {
  const int n = dimension_of(o);
  State start, z;
  gyrating_start(o, 0.01, start);
  memcpy(z, start, sizeof z);
  step(o, TEXT("order=%d dt=0.3 theta0=2 steps=10", order), 1, &z);
  cr_expect_gt(distance(n, z, start), 0.1);
  step(o, TEXT("order=%d dt=-1e-40 theta0=-2 steps=1", order), 1, &z);
  step(o, TEXT("order=%d dt=-0.3 theta0=-2 steps=10", order), 1, &z);
  step(o, TEXT("order=%d dt=1e-40 theta0=2 steps=1", order), 1, &z);
  EXPECT_NEAR(distance(2 * n, z, start), 0, 1e-12);
}

/* As dt and rho go to 0, rho turns by exp(-theta0 J), where g = omega J. */
static double rotation_error(const Oracle *o, int order, double theta0) {
  const int n = dimension_of(o);
  const double radius = 1e-6;
  State z, rotated, expected;
  double omega[MOST * MOST], g[MOST * MOST];
  gyrating_start(o, radius, z);
  oracle_omega(o, z, omega);
  oracle_metric(o, z, g);
  multiply_by(n, g, z + n, rotated);
  divide_by(n, omega, rotated, rotated);
  for (int i = 0; i < n; i++) expected[i] = cos(theta0) * z[n + i] - sin(theta0) * rotated[i];
  step(o, TEXT("order=%d dt=1e-6 theta0=%g steps=1", order, theta0), 1, &z);
  return distance(n, z + n, expected) / radius;
}

static void check_all(const Oracle *o, int order) {
  EXPECT_NEAR(defect_of(o, TEXT("order=%d dt=0.3", order)), 0, 1e-9);
  if (order % 4 == 0) check_inverse(o, order);
  EXPECT_NEAR(rotation_error(o, order, 2), 0, 1e-4);
  EXPECT_NEAR(rotation_error(o, order, -0.7), 0, 1e-4);
}

Test(galerkin, figure_eight_at_order_two) { check_all(&FIGURE_EIGHT, 2); }
Test(galerkin, figure_eight) { check_all(&FIGURE_EIGHT, 8); }
Test(galerkin, field_with_no_one_form) { check_all(&WAVY, 8); }
Test(galerkin, negative_field) { check_all(&NEGATIVE, 6); }
Test(galerkin, lotka_volterra) { check_all(&LOTKA_VOLTERRA, 4); }
Test(galerkin, four_coupled_dimensions) { check_all(&COUPLED, 8); }
Test(galerkin, six_dimensions_with_a_given_metric) { check_all(&SHEARED, 4); }

Test(galerkin, an_inexact_solve_is_not_symplectic) {
  cr_expect_gt(defect_of(&FIGURE_EIGHT, "order=2 dt=0.3 tolerance=0.01"), 1e-6);
}

/* From a plain NumPy statement of the equations, which shares no code with the kernel. */
Test(galerkin, steps_of_the_pendulum) {
  const char *run = "system=systems/pendulum.ini method=galerkin dt=0.8 steps=20 start=scale_phi=1 "
                    "start=scale_p=1";
  EXPECT_NEAR(PARTICLE(RUN("%s order=4", run), "phi", 0), 31.606286507911467, 1e-12);
  EXPECT_NEAR(PARTICLE(RUN("%s order=6", run), "p", 0), 2.4981868600477344, 1e-12);
}

static double gauge_effect(const char *gauge, double dt) {
  write_file("gauged.ini",
             TEXT("[system]\ncoordinates = x, y\nhamiltonian = log(x) + 2*log(y) - x - y\n"
                  "one_form = y + log(y)/x + a*(%s)\n[parameters]\na = 0\n"
                  "[start]\nx = 2\ny = 1\n",
                  gauge));
  const gyro_results *r =
      RUN("system=gauged.ini method=galerkin order=4 dt=%g steps=%g param=a=0,1", dt, 2 / dt);
  return hypot(PARTICLE(r, "x", 0) - PARTICLE(r, "x", 1),
               PARTICLE(r, "y", 0) - PARTICLE(r, "y", 1));
}

/* The step and the rotation both integrate the differential of a quadratic exactly. */
Test(galerkin, a_quadratic_gauge_changes_nothing) {
  EXPECT_NEAR(gauge_effect("2*x + 3*y + 7), x + a*(3*x - y", 0.1), 0, 1e-13);
}

/* The map's own error is of order 4, and so would the gauge's effect be with one node fewer. */
Test(galerkin, any_other_gauge_acts_only_beyond_the_order) {
  const char *gauge = "y*cos(x*y)), x + a*(x*cos(x*y)";
  const double coarse = gauge_effect(gauge, 0.04), fine = gauge_effect(gauge, 0.02);
  cr_expect_gt(log2(coarse / fine), 5.5);
}

/* A field far from the origin gets no one-form, whose powers would cancel. */
Test(galerkin, a_shifted_field_gives_the_shifted_orbit) {
  write_file("shifted.ini", "[system]\ncoordinates = x, y\nmagnetic_field = B\nhamiltonian = B\n"
                            "[definitions]\nB = 2 + y^2 - (x - 1e4)^2 + (x - 1e4)^4/4\n");
  const char *run = "method=galerkin dt=0.1 steps=50 start=y=0";
  EXPECT_NEAR(PARTICLE(RUN("system=shifted.ini start=x=10001.8 %s", run), "x", 0) - 1e4,
              PARTICLE(RUN("system=figure-eight start=x=1.8 %s", run), "x", 0), 1e-10);
}

static double energy_growth(const char *run, const char *method) {
  const double early = PARTICLE(RUN("%s method=%s steps=1e4", run, method), "energy_error", 0),
               late = PARTICLE(RUN("%s method=%s steps=1e6", run, method), "energy_error", 0);
  return late / early;
}

/* That Gauss drifts shows that the systems are not reversible. */
Test(galerkin, the_energy_does_not_drift_in_a_million_steps) {
  if (affordable(1, 0) == 0) cr_skip_test("long to run");
  const char *runs[] = {"system=lotka-volterra dt=0.2", "system=systems/tilted.ini dt=1 order=4"};
  for (int i = 0; i < COUNT_OF(runs); i++) {
    cr_expect_lt(energy_growth(runs[i], "galerkin"), 1.25);
    cr_expect_gt(energy_growth(runs[i], "gauss"), 10);
  }
}

/* There one coordinate is smaller than the other's rounding errors, which the rotation brings into
 * it.
 */
Test(galerkin, short_steps_across_an_axis) {
  const gyro_results *r =
      RUN("system=figure-eight method=galerkin dt=1e-8,1e-6,1e-4 start=x=grid(1.6,2.2,8) steps=50");
  for (int point = 0; point < 3; point++) cr_expect_eq(SUMMARY(r, "finished", point), 8);
  r = RUN("system=systems/wavy.ini method=galerkin dt=0.5 start=x=0 start=y=0 steps=5");
  cr_expect_eq(PARTICLE(r, "status", 0), GYRO_FINISHED);
}

Test(galerkin, an_offset_gives_an_invariant_that_is_kept) {
  const gyro_results *r = RUN("system=figure-eight start=x=2.1 method=galerkin dt=0.02 "
                              "start-offset=1e-3 steps=2000 window=1000");
  EXPECT_NEAR(PARTICLE(r, "invariant_mean", 0) / 0.5e-6, 1, 0.05);
  EXPECT_NEAR(PARTICLE(r, "invariant_drift", 0), 0, 0.2);
}

Test(galerkin, a_resonance_is_warned_of) {
  const char *run = "system=figure-eight method=galerkin start=x=1.92 steps=3000";
  expect_holds(notes_of(TEXT("%s dt=0.6", run)), "resonate");
  cr_expect_str_empty(notes_of(TEXT("%s dt=0.2", run)));
}
