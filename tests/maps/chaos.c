/* --chaos: the Lyapunov exponent and MEGNO. */
#include "results/results.h"
#include "support/equilibria.h"
#include "support/harness.h"

#include <stdlib.h>

SUITE(chaos);

static double in_checkpoint(const gyro_results *r, const char *name) {
  const Table *table = &r->tables[TABLE_CHECKPOINT];
  for (const Column *c = table->columns; c < table->columns + table->column_count; c++)
    if (text_equal(c->name, name)) return strided_at(c->values, 0);
  cr_assert_fail("there is no '%s'", name);
  return NAN;
}

static const double OFFSETS[] = {-2, -1, 1, 2},
                    STENCIL[] = {1.0 / 12, -8.0 / 12, 8.0 / 12, -1.0 / 12};

/* Starts on either side of the first particle's, along its tangent. The map's own variables are
 * left for gyromap to start. */
static void write_neighbours(const gyro_results *start, double distance) {
  SCOPED_TEXT file = {0};
  const char *name;
  for (int row = 0; row <= COUNT_OF(OFFSETS); row++) {
    for (int c = 1, written = 0; (name = gyro_results_column(start, "starts", c)); c++) {
      if (!strncmp(name, "v_", 2) || !strncmp(name, "rho_", 4)) continue;
      const double move = names_find(start->shape.state, name) < 0
                              ? 0
                              : in_checkpoint(start, TEXT("tangent_%s", name));
      text_add(
          &file, "%s%s", written++ ? "," : "",
          row ? TEXT("%.17g", cell(start, "starts", name, 0) + OFFSETS[row - 1] * distance * move)
              : name);
    }
    text_add(&file, "\n");
  }
  write_file("neighbours.csv", file.data);
}

typedef struct {
  const char *study, *length;
  double tolerance;
} Case;

static void expect_tangent_follows_neighbours(Case c) {
  const char *study = TEXT("%s chaos=yes", c.study);
  const gyro_results *r = RUN("%s %s", study, c.length), *plain = RUN("%s %s", c.study, c.length);
  cr_assert_eq(PARTICLE(r, "status", 0), GYRO_FINISHED, "%s", study);
  const char *difference = first_difference(plain, r);
  cr_expect_null(difference, "%s changes %s", study, difference);

  const double growth = PARTICLE(r, "lyapunov", 0) * fabs(PARTICLE(r, "time", 0)),
               distance = 2e-4 * exp(-growth);
  write_neighbours(RUN("%s steps=0", study), distance);
  const gyro_results *near =
      RUN("%s %s initial=neighbours.csv precision=double", c.study, c.length);
  const double stretch = exp(growth - in_checkpoint(r, "log_norm"));
  double square = 0, squared_miss = 0;
  for (int i = 0; i < r->shape.state.count; i++) {
    const char *name = r->shape.state.items[i];
    if (names_find(r->shape.hidden, name) >= 0) continue;
    const double weight = in_checkpoint(r, TEXT("norm_weight_%s", name));
    double apart = 0;
    for (int k = 0; k < COUNT_OF(STENCIL); k++)
      apart += STENCIL[k] * PARTICLE(near, name, k) / distance;
    square += pow(weight * apart, 2);
    squared_miss += pow(weight * (apart - stretch * in_checkpoint(r, TEXT("tangent_%s", name))), 2);
  }
  cr_expect_lt(fabs(log(square) / 2 - growth), c.tolerance, "%s: a growth of %.9g, for %.9g", study,
               growth, log(square) / 2);
  /* Under a time scale, the stored tangent is that of equal steps and not of equal times. */
  if (!r->shape.hidden.count)
    cr_expect_lt(sqrt(squared_miss / square), c.tolerance, "%s: off by %g", study,
                 sqrt(squared_miss / square));
}

/* The cases after `usual` are left to a long test. */
static void try_cases(const Case *cases, int count, int usual) {
  for (int i = 0; i < (getenv("GYROMAP_TEST_EFFORT") ? count : usual); i++)
    expect_tangent_follows_neighbours(cases[i]);
}

/* The steps are so long that each method's tangent is far from the flow's. */
#define BREATHING "system=systems/breathing.ini "
Test(chaos, the_tangent_is_that_of_the_map_in_a_driven_system_whose_omega_varies) {
  const Case cases[] = {{BREATHING "method=lorentz dt=0.4", "steps=30", 1e-8},
                        {BREATHING "method=galerkin order=4 dt=0.7", "steps=30", 1e-8},
                        {BREATHING "method=gauss order=4 dt=0.9", "steps=30", 1e-8},
                        {BREATHING "method=midpoint dt=0.5", "steps=30", 1e-8},
                        {BREATHING "method=rk4 dt=-0.7", "steps=30", 1e-8},
                        {BREATHING "method=rk8 dt=1.5", "steps=30", 1e-8}};
  try_cases(cases, COUNT_OF(cases), COUNT_OF(cases));
}

Test(chaos, the_tangent_of_each_form_of_the_maps) {
  write_file("two.csv", "x,y\n1,0.3\n");
  write_file("six.csv", "a,b,c,d,e,f\n0.3,0.2,0.1,0.4,0,0\n");
  write_file("twelve.csv", "a,b,c,d,e,f,g,h,i,j,k,l\n0.3,0.2,0.1,0.4,0,0,0,0,0,0,0,0\n");
  const Case cases[] = {
      {"system=figure-eight hbar=0.25 theta0=0.5", "steps=100", 1e-7},
      {"system=hidden-gravity dt=300", "steps=40", 1e-7},
      {"system=systems/sheared.ini dt=0.1 initial=six.csv", "steps=40", 1e-7},
      {"system=systems/rotor.ini method=galerkin dt=0.5 action=2", "steps=40", 1e-7},
      {"system=systems/wavy.ini method=galerkin dt=2 initial=two.csv", "steps=20", 1e-7},
      {"system=tokamak dt=0.5", "steps=100", 1e-7},
      {"system=tokamak dt=2 method=galerkin", "steps=100", 1e-7},
      {"system=tokamak dt=2 method=gauss", "steps=100", 1e-7},
      {"system=tokamak dt=2 method=rk4", "steps=100", 1e-7},
      {"system=systems/constant.ini dt=0.1 initial=twelve.csv", "steps=40", 1e-7},
      {"system=systems/froeschle.ini dt=0.3", "steps=40", 1e-7},
      {"system=lotka-volterra dt=0.3", "steps=40", 1e-7},
      {"system=hidden-gravity dt=3 method=midpoint", "steps=40", 1e-7},
      {"system=hidden-gravity dt=1 method=gauss", "steps=40", 1e-7},
      {"system=dipole method=rk8 dt=0.01", "steps=400", 1e-7}};
  try_cases(cases, COUNT_OF(cases), 4);
}

#define ELLIPSE "param=e=0.7 system=systems/"
Test(chaos, with_steps_that_differ_the_neighbour_is_taken_at_the_same_time) {
  const Case cases[] = {
      {ELLIPSE "ellipse.ini step-error=1e-13", "time=20", 1e-6},
      {ELLIPSE "scaled.ini method=gauss dt=0.01", "time=20", 1e-4},
      {ELLIPSE "scaled.ini method=lorentz dt=0.002", "time=20", 1e-4},
      {ELLIPSE "scaled.ini method=galerkin dt=0.01", "time=20", 1e-4},
      {ELLIPSE "scaled.ini method=midpoint dt=0.002", "time=20", 1e-4},
      {ELLIPSE "scaled.ini method=rk8 dt=0.01 precision=single", "time=20", 1e-3}};
  try_cases(cases, COUNT_OF(cases), 2);
}

#define SINGLE " precision=single"
Test(chaos, the_tangent_in_single_precision) {
  const Case cases[] = {{"system=figure-eight dt=0.1" SINGLE, "steps=100", 1e-3},
                        {BREATHING "method=gauss dt=0.5" SINGLE, "steps=30", 1e-4},
                        {BREATHING "method=lorentz dt=0.4" SINGLE, "steps=30", 1e-4},
                        {BREATHING "method=galerkin dt=0.5" SINGLE, "steps=30", 1e-4},
                        {BREATHING "method=midpoint dt=0.5" SINGLE, "steps=30", 1e-4},
                        {BREATHING "method=rk4 dt=0.5" SINGLE, "steps=30", 1e-4},
                        {BREATHING "method=rk8 dt=0.5" SINGLE, "steps=30", 1e-4},
                        {"system=hidden-gravity dt=300" SINGLE, "steps=40", 1e-3},
                        {"system=tokamak dt=0.5" SINGLE, "steps=100", 1e-3},
                        {"system=tokamak dt=2 method=galerkin" SINGLE, "steps=100", 1e-3},
                        {"system=tokamak dt=2 method=gauss" SINGLE, "steps=100", 1e-3},
                        {"system=dipole method=rk8 dt=0.01" SINGLE, "steps=400", 1e-3}};
  try_cases(cases, COUNT_OF(cases), 2);
}

#define DEUTERON "system=guiding-centre species=deuteron field=g "
Test(chaos, the_tangent_of_a_guiding_centre_in_tables) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  const Case cases[] = {{DEUTERON "dt=1e-7", "steps=100", 1e-6},
                        {DEUTERON "dt=1e-7" SINGLE, "steps=100", 1e-3},
                        {DEUTERON "dt=1e-7 method=gauss", "steps=100", 1e-6},
                        {DEUTERON "dt=1e-7 method=galerkin", "steps=100", 1e-6},
                        {DEUTERON "dt=2e-8 method=lorentz", "steps=100", 1e-6}};
  try_cases(cases, COUNT_OF(cases), 1);
}

#define HENON_HEILES "system=" TESTS "/../docs/example/henon-heiles.ini chaos=yes "

/* Its variational equations give 0.05 by the time 1000, about which single orbits scatter by 0.013.
 */
Test(chaos, henon_heiles_has_its_known_exponent_and_megno_its_two_limits) {
  const int count = (int)affordable(256, 8);
  const gyro_results *r =
      RUN(HENON_HEILES "method=rk8 dt=0.4 time=1000 start=y=grid(-0.25,-0.249,%d)", count);
  double lyapunov = 0, megno = 0;
  for (int i = 0; i < count; i++)
    lyapunov += PARTICLE(r, "lyapunov", i) / count, megno += PARTICLE(r, "megno", i) / count;
  EXPECT_NEAR(lyapunov, 0.05, 4 * 0.013 / sqrt(count));
  EXPECT_NEAR(megno / (lyapunov * 1000 / 2), 1, 0.15);
  r = RUN(HENON_HEILES "method=rk8 dt=0.4 time=%g start=y=0.1", affordable(2e4, 1000));
  EXPECT_NEAR(PARTICLE(r, "megno", 0), 2, affordable(0.02, 0.2));
  EXPECT_SILENCE();
}

/* At the top of a pendulum the tangent grows as exp(t). In a harmonic well it stays bounded. */
Test(chaos, an_equilibrium_and_a_harmonic_well_have_their_exact_values) {
  const gyro_results *r =
      RUN("system=systems/pendulum.ini method=rk8 dt=0.25,-0.25 steps=100 chaos=yes "
          "start=phi=grid(0,pi,2) start=p=0");
  for (int point = 0; point < 2; point++) {
    EXPECT_NEAR(PARTICLE(r, "lyapunov", 2 * point), 0, 1e-9);
    EXPECT_NEAR(PARTICLE(r, "megno", 2 * point), 0, 1e-9);
  }
  EXPECT_NEAR(PARTICLE(r, "lyapunov", 1), 1, 0.01);
  EXPECT_NEAR(PARTICLE(r, "megno", 1), 12.5, 0.2);
}

/* The orbit lies in the plane x = px = 0, across which it is unstable. */
Test(chaos, no_unit_changes_them_even_of_variables_at_rest) {
  write_file("a.ini",
             "[system]\ncoordinates = x, y, px, py\none_form = px, py, 0, 0\n"
             "hamiltonian = (px^2 + py^2)/(2*m) + m*(L/T)^2*((X^2 + Y^2)/2 + X^2*Y - Y^3/3)\n"
             "[definitions]\nX = x/L\nY = y/L\n[parameters]\nm = 1\nL = 1\nT = 1\n"
             "[start]\nx = 0\ny = 0.6*L\npx = 0\npy = 0.27*m*L/T\n");
  const char *studies[] = {"method=gauss", "method=rk8 precision=single"};
  for (int i = 0; i < COUNT_OF(studies); i++) {
    const char *study = TEXT("system=a.ini chaos=yes dt=0.25*T steps=400 %s", studies[i]);
    const gyro_results *plain = RUN("%s", study),
                       *r = RUN("%s param=m=9e-31 param=L=3e-9 param=T=7e-16", study);
    cr_expect_gt(PARTICLE(plain, "lyapunov", 0), 0.06);
    EXPECT_NEAR(PARTICLE(r, "lyapunov", 0) * 7e-16, PARTICLE(plain, "lyapunov", 0),
                i ? 1e-5 : 1e-12);
    EXPECT_NEAR(PARTICLE(r, "megno", 0), PARTICLE(plain, "megno", 0), i ? 1e-3 : 1e-10);
  }
}

/* A passing particle kicks an oscillator, which until then is all but at rest. */
Test(chaos, a_variable_that_is_driven_late_needs_a_scale) {
  const char *system = "[system]\ncoordinates = x, y, px, py\none_form = px, py, 0, 0\n"
                       "hamiltonian = (px^2 + py^2 + y^2)/2 + y*exp(-x^2)/10\n"
                       "[start]\nx = -12\ny = 0\npx = 1\npy = 0\n",
             *study = "system=a.ini method=rk4 dt=0.1 time=100 chaos=yes";
  write_file("a.ini", TEXT("%s[scales]\nx = 1\ny = 1\npx = 1\npy = 1\n", system));
  const gyro_results *r = RUN("%s", study);
  cr_expect_eq(in_checkpoint(r, "norm_weight_py"), 1);
  cr_expect_lt(PARTICLE(r, "megno", 0), 2.5);
  EXPECT_SILENCE();
  write_file("a.ini", system);
  expect_holds(notes_of(study), "warning: 'y' grew to");
}

Test(chaos, their_bits_depend_on_no_lane_batch_or_restart) {
  const char *studies[] = {
      BREATHING "method=galerkin order=4 dt=0.7", BREATHING "method=gauss order=4 dt=0.9",
      BREATHING "method=lorentz dt=0.4", "system=systems/ellipse.ini step-error=1e-8",
      "system=systems/scaled.ini method=gauss dt=0.1"};
  for (int i = 0; i < COUNT_OF(studies); i++) {
    const char *study =
        TEXT("%s chaos=yes start=x=grid(0.5,2.5,%g) force=yes", studies[i], affordable(11, 3));
    RUN("%s time=3 batch=1 output=a.h5", study);
    expect_same_bits(resume("a.h5", "time=9 batch=2"), RUN("%s time=9", study));
  }
}

Test(chaos, what_could_be_rounding_is_left_out) {
  const gyro_results *r =
      RUN("system=" TESTS "/../docs/example/standard-map.ini chaos=yes precision=single "
          "steps=12000 start=p=0 start=theta=grid(0.01,2.5,2)");
  cr_expect_gt(PARTICLE(r, "lyapunov", 0), 0.05);
  cr_expect(isnan(PARTICLE(r, "lyapunov", 1)) && isnan(PARTICLE(r, "megno", 1)));
  expect_holds(notes_given(), "warning: lyapunov and megno are empty on 1 of 2 orbits");
  expect_holds(notes_given(), "may fall into a false cycle");
}

Test(chaos, a_tangent_that_cannot_be_trusted_gets_a_warning) {
  write_file("a.ini",
             "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = p^2/2 + abs(x)\n"
             "[start]\nx = 1\np = 0\n");
  expect_holds(notes_of("system=a.ini method=rk4 dt=0.1 steps=1 chaos=yes"),
               "does not see a force that jumps");
  /* At rest the orbit's own solve ends at once, however long the step. */
  expect_holds(
      notes_of("system=systems/pendulum.ini method=gauss dt=40 steps=2 chaos=yes start=p=0"),
      "1 of 1 orbits have no lyapunov");
}
