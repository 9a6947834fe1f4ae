/* How a plasma is given: species, formulas, files of profiles, and what is wrong with any of them.
 */
#include "support/equilibria.h"
#include "support/harness.h"

SUITE(backgrounds);

#define CENTRES "system=guiding-centre field=g species=deuteron method=rk4 dt=2e-8 "
#define SHORT CENTRES "steps=100 "

static void write_field(void) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1, .diverted = true}));
}

static void refused(const char *settings, const char *cause) {
  expect_error(GYRO_BAD_INPUT, TEXT(SHORT "%s", settings), cause);
}

Test(backgrounds, bad_input_is_named) {
  write_field();
  refused("background=electron,1e20", "expected a species, its density");
  refused("background=electron,1e20,1e3,4", "expected a species, its density");
  refused("background=muon,1e20,1e3", "unknown species 'muon'");
  refused("background=ion(0,2),1e20,1e3", "a charge number and a mass");
  refused("background=D,1e20*(1-psin),1e3", "psin");
  refused("background=D,1e20,1e3*vpar", "cannot depend on 'vpar'");
  refused("background=D,1e20,1e3 background=T,-1e20,1e3",
          "the density of the background triton, '-1e20', is negative");
  refused("background=e,1e20,sqrt(psi_n-1)",
          "the temperature of the background electron, 'sqrt(psi_n-1)', has no finite value");
  refused("background=e,1e20,1e3 coulomb-log=-3", "the Coulomb logarithm, '-3', is negative");
  refused("background=e,1e20,1e3 thermal-at=-1", "or 0 for never");
  refused("background=e,1e20,1e3 dt=-1e-8", "cannot go backward");
  refused("background=e,1e20,1e3 chaos=yes", "--chaos follows neighbouring orbits");
  refused("background=e,1e20,1e3 shells=0", "shells");
  refused("wall-cells=3,0.5", "such as 50,36");
  expect_error(GYRO_BAD_INPUT, "system=figure-eight dt=0.1 steps=1 background=e,1e20,1e3",
               "collisions need particles in an equilibrium");
  expect_holds(notes_of(SHORT "thermal-at=3"), "does nothing, because there is no --background");
}

/* One kernel serves all of them. */
#define SHAPED                                                                                     \
  SHORT "background=electron,n*(a-psi_n)^k,T*(1+b-psi_n) param=n=1e21 param=a=1 param=k=1 "        \
        "param=T=1e3 param=b=1 "
#define BEYOND "start=R=2.15 start=Z=0 start=pitch=1 param=kinetic_energy=5e3 "

Test(backgrounds, what_is_likely_a_slip_gets_a_warning) {
  write_field();
  expect_holds(notes_of(SHAPED "param=n=5e13"), "warning: the plasma is all but a vacuum");
  expect_holds(notes_given(), "adds no ions of its own");
  expect_holds(notes_of(SHAPED "param=kinetic_energy=1e3"), "are thermalised at once");
}

Test(backgrounds, a_profile_that_fails_where_a_particle_goes_is_named) {
  write_field();
  const gyro_results *r =
      RUN(SHAPED "param=a=0.6 param=kinetic_energy=5e3 start=psi_n=grid(0.1,0.9,2)");
  cr_expect(PARTICLE(r, "status", 0) == GYRO_FINISHED &&
            PARTICLE(r, "status", 1) == GYRO_NON_FINITE);
  expect_holds(notes_given(),
               "the density of the background electron, 'n*(a-psi_n)^k', is negative "
               "or has no value where 1 particle went, at psi_n from 0.");
  cr_expect_null(strstr(notes_given(), "singular"));
  r = RUN(SHAPED BEYOND "param=a=1.01 param=k=0.5");
  cr_expect_eq(PARTICLE(r, "status", 0), GYRO_FINISHED);
  expect_holds(notes_given(), "beyond the edge, and was taken for a vacuum");
}

/* Beyond the edge, these formulas are negative, have no value, or rise again. Below the X-point,
 * psi_n is under 1. */
Test(backgrounds, a_profile_that_falls_to_zero_leaves_a_vacuum_beyond_the_edge) {
  static const char *const PLACES[] = {BEYOND, BEYOND "start=R=1.7 start=Z=-0.87 steps=20"};
  write_field();
  for (int i = 0; i < COUNT_OF(PLACES); i++) {
    const gyro_results *r = RUN(SHAPED "%s param=k=1,0.25,1.5,2", PLACES[i]);
    cr_expect_eq(PARTICLE(r, "psi_n_now_end", 0) < 1, i);
    cr_expect_eq(column_sum(r, "particles", "collisions"), 0);
    cr_expect_eq(PARTICLE(RUN(SHAPED "%s param=a=2 param=b=0", PLACES[i]), "collisions", 0), 0);
    cr_expect_gt(PARTICLE(RUN(SHAPED "%s param=a=2", PLACES[i]), "collisions", 0), 10);
  }
  const gyro_results *r = RUN(SHAPED "param=b=0 start=psi_n=grid(0.99,1,30) steps=1000 "
                                     "param=kinetic_energy=1e3 param=n=1e24");
  cr_expect_eq(SUMMARY(r, "failed", 0), 0);
  cr_expect_gt(SUMMARY(r, "thermalised", 0), 0);
  cr_expect_null(strstr(notes_given(), "negative"), "%s", notes_given());
}

#define FROM_FILE SHORT "profiles=p.csv background=electron,ne,Te observe=n=ne observe=T=Te "

Test(backgrounds, a_file_of_profiles_gives_what_its_formulas_do_and_is_stored) {
  write_field();
  write_file("p.csv", "# a remark\nTe,unused,psi_n,ne\n0,x,1,0\n2e3,y,0,1e21\n1500,z,.25,7.5e20\n");
  const gyro_results *given =
      RUN(SHORT "background=electron,1e21*(1-psi_n),2e3*(1-psi_n) particles=3");
  RUN(FROM_FILE "particles=3 steps=50 output=a.h5");
  remove("p.csv");
  const gyro_results *read = resume("a.h5", "steps=100");
  for (int i = 0; i < 3; i++)
    EXPECT_NEAR(PARTICLE(read, "kinetic_energy_now_end", i),
                PARTICLE(given, "kinetic_energy_now_end", i), 1e-6);
  cr_expect_gt(fabs(PARTICLE(read, "kinetic_energy_now_end", 0) - 8e4), 1);
  write_file("own.ini", gyro_results_attribute(read, "system"));
  write_file("p.csv", "psi_n;ne;Te\n0;2e21;2e3\n1;0;0\n");
  const gyro_results *own = RUN(FROM_FILE "system=own.ini");
  EXPECT_NEAR(PARTICLE(own, "n_end", 0) / 2e21, 1 - PARTICLE(own, "psi_n_now_end", 0), 1e-9);
  EXPECT_SILENCE();
}

Test(backgrounds, a_mean_a_histogram_or_an_invariant_may_be_a_profile_s_only_use) {
  write_field();
  write_file("p.csv", "psi_n,a,b,c\n0,0,0,0\n1,2,4,8\n");
  const gyro_results *r = RUN(SHORT "profiles=p.csv start=psi_n=0.25 mean=a histogram=b=0,0.9,1.1 "
                                    "invariant=c sample-at=0 record-every=1");
  EXPECT_NEAR(cell(r, "means", "a_mean", 0), 0.5, 1e-6);
  cr_expect_eq(cell(r, "histogram", "weight", 1), 1);
  EXPECT_NEAR(cell(r, "trajectory", "invariant", 0), 2, 1e-6);
}

/* A spline through these would swing far below 0. */
Test(backgrounds, a_steep_profile_stays_between_its_values_and_reaches_the_ends) {
  write_field();
  write_file("p.csv", "rho_pol,ne,Te\n.1,1e20,9\n.3,1e20,7\n.5,1e20,5\n.7,1e17,3\n.9,1e17,1\n");
  const gyro_results *r = RUN(FROM_FILE "steps=0 start=psi_n=grid(0,0.999,200)");
  for (int i = 0; i < 200; i++) {
    const double rho = sqrt(PARTICLE(r, "psi_n", i)), n = PARTICLE(r, "n_end", i);
    cr_expect(n > 0 && n < 1.001e20, "%g at %g", n, rho);
    if (rho > 0.8) EXPECT_NEAR(n / 1e17, 1, 0.03);
    if (rho > 0.3) EXPECT_NEAR(PARTICLE(r, "T_end", i), 10 * (1 - rho), 1e-4);
  }
}

Test(backgrounds, a_bad_file_of_profiles_is_refused) {
  static const char *const CASES[][2] = {
      {"rho,ne,Te\n0,1,1\n1,0,0\n", "one of psi_n, rho_pol"},
      {"psi_n,ne,Te\n0,1,1\n", "a profile needs two"},
      {"psi_n,ne,Te\n0,1,1\n0,2,2\n1,0,0\n", "two rows for psi_n = 0"},
      {"psi_n,ne,Te\n-1,1,1\n1,0,0\n", "cannot be negative"},
      {"psi_n,ne,Te\n0,1,nan\n1,0,0\n", "p.csv:2"},
      {"psi_n,ne,Ti\n0,1,1\n1,0,0\n", "p.csv has no such column"},
      {"psi_n,ne,Te\n0,1e20,-5\n1,0,-5\n",
       "the temperature of the background electron, 'Te', is neg"},
      {"psi_n,ne,Te\n0.8,1e20,5\n0.9,0,5\n", "'ne', has no finite value"}};
  write_field();
  for (int i = 0; i < COUNT_OF(CASES); i++) {
    write_file("p.csv", CASES[i][0]);
    expect_error(GYRO_BAD_INPUT, FROM_FILE, CASES[i][1]);
  }
  refused("profiles=none.csv", "none.csv");
}
