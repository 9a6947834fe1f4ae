/* The invariant to all orders, against exact values and a prototype that shares no code with it. */
#include "support/harness.h"

#include <gsl/gsl_sf_ellint.h>

SUITE(action);

/* A column's range over its first value. */
static double variation(const gyro_results *r, const char *table, const char *column) {
  const double *values = column_of(r, table, column);
  double low = INFINITY, high = -INFINITY;
  for (int64_t i = 0; i < gyro_results_rows(r, table); i++) {
    cr_assert(isfinite(values[i]), "%s, row %lld", column, (long long)i);
    low = fmin(low, values[i]), high = fmax(high, values[i]);
  }
  cr_assert_gt(gyro_results_rows(r, table), 1);
  return (high - low) / values[0];
}

static double largest(const gyro_results *r, const char *column) {
  double most = 0;
  for (int64_t i = 0; i < gyro_results_rows(r, "trajectory"); i++)
    most = fmax(most, cell(r, "trajectory", column, i));
  return most;
}

#define DIPOLE_START                                                                               \
  "start=x=1 start=vx=0 start=vy=gyroradius*sin(0.7) start=vz=gyroradius*cos(0.7)"

static void write_canonical_dipole(void) {
  write_file("a.ini",
             "[system]\ncoordinates = x, y, z, px, py, pz\none_form = px, py, pz, 0, 0, 0\n"
             "hamiltonian = ((px + y/r^3)^2 + (py - x/r^3)^2 + pz^2)/2\n"
             "fast_frequency = sqrt(r^2 + 3*z^2)/r^4\n[parameters]\nv = 0.01\n"
             "[definitions]\nr = sqrt(x^2 + y^2 + z^2)\n"
             "[start]\nx = 1\ny = 0\nz = 0\npx = 0\npy = 1 + v*sin(0.7)\npz = v*cos(0.7)\n");
}

Test(action, in_a_dipole_it_holds_where_the_magnetic_moment_swings) {
  write_canonical_dipole();
  const char *run =
      TEXT("method=rk8 dt=0.1 time=%g record-every=%g", affordable(1200, 7), affordable(79, 16));
  const gyro_results *r = RUN("system=dipole action=8 " DIPOLE_START " %s", run),
                     *canonical = RUN("system=a.ini action=12 %s", run);
  cr_expect_lt(variation(r, "trajectory", "action"), 1e-7);
  cr_expect_gt(variation(r, "trajectory", "invariant"), 0.1);
  cr_expect_lt(variation(canonical, "trajectory", "action"), 1e-6);
  EXPECT_NEAR(PARTICLE(canonical, "action", 0), PARTICLE(r, "action", 0), 2e-11);
  cr_expect_lt(largest(r, "action_uncertainty"), 1e-6);
  EXPECT_SILENCE();
}

/* Near the equator the computed action then swings by 8%, and the true jump is far smaller. */
Test(action, its_error_is_known_and_is_no_breakdown_where_more_turns_do_not_help) {
  write_canonical_dipole();
  const gyro_results *r =
      RUN("system=a.ini method=rk8 dt=0.1 time=%g record-every=7 window=7 action=12 "
          "start=px=-v*0.558 start=py=1-v*0.322 param=v=0.04 invariant=action breakdown-at=0.02",
          affordable(300, 8));
  const double swing = variation(r, "trajectory", "action");
  cr_expect(swing > 0.04 && largest(r, "action_uncertainty") > swing / 2, "%g", swing);
  cr_expect(isnan(PARTICLE(r, "breakdown_step", 0)));
  expect_holds(notes_given(), "not to be trusted");
}

static void write_ramp(void) {
  write_file("a.ini",
             "[system]\ncoordinates = x, p\none_form = p, 0\nfast_frequency = factor*omega\n"
             "hamiltonian = (p^2 + omega^2*x^2)/2\ninvariant = energy/omega\n"
             "[parameters]\ne = 0.5\nmiddle = 100\nphase = 0\nfactor = 1\n"
             "[definitions]\nomega = sqrt(2.5 + 1.5*tanh(e*(time - middle)))\n"
             "[start]\nx = cos(phase)\np = sin(phase)\n");
}

/* The change has only the second harmonic of the phase, so two phases give its mean. */
Test(action, a_ramp_of_the_frequency_changes_it_by_the_exact_amount) {
  write_ramp();
  const gyro_results *r = RUN(
      "system=a.ini method=rk8 dt=0.05 time=200 window=4000 action=4 start=phase=grid(0,pi/2,2)");
  const double exact = 2 * pow(sinh(M_PI), 2) / (sinh(2 * M_PI) * sinh(4 * M_PI));
  EXPECT_NEAR(PARTICLE(r, "action_start", 0), 0.5, 1e-10);
  EXPECT_NEAR((PARTICLE(r, "action", 0) + PARTICLE(r, "action", 1)) / 2 / 0.5 - 1, exact, 1e-10);
  EXPECT_NEAR(PARTICLE(r, "action_drift", 0),
              fabs(PARTICLE(r, "action", 0) / PARTICLE(r, "action_start", 0) - 1), 1e-15);
}

Test(action, that_of_a_driven_flow_holds_within_a_slow_ramp_in_either_direction) {
  write_ramp();
  const gyro_results *r =
      RUN("system=a.ini method=gauss dt=0.2,-0.2 steps=200 action=6 param=e=0.02 "
          "param=middle=0 record-every=37 section=x");
  cr_expect_lt(variation(r, "trajectory", "action"), 1e-7);
  cr_expect_lt(variation(r, "section", "action"), 1e-7);
  cr_expect_gt(variation(r, "trajectory", "invariant"), 1e-3);
}

Test(action, a_wrong_frequency_is_warned_about) {
  write_ramp();
  const char *factors[] = {"0.5", "0.8", "1.3", "20"};
  for (int i = 0; i < COUNT_OF(factors); i++)
    expect_holds(notes_of(TEXT("system=a.ini method=rk8 dt=0.05 steps=0 action=4 param=factor=%s",
                               factors[i])),
                 "Either fast_frequency is wrong");
}

/* J = (4/pi) sqrt(m) E(1/m) for a pendulum that goes round, with m = (H + 1)/2. */
Test(action, the_fast_motion_may_be_an_angle_that_goes_round) {
  const char *text = "[system]\ncoordinates = x, p\none_form = %s\nhamiltonian = H\n"
                     "fast_frequency = pi*sqrt(m)/ellipk(1/m)\n[definitions]\nH = p^2/2 - cos(x)\n"
                     "m = (H + 1)/2\n[periodic]\nx = 2*pi\n[start]\nx = 0\np = 4\n";
  write_file("a.ini", TEXT(text, "p, 0"));
  const gyro_results *r = RUN("system=a.ini method=rk8 dt=0.05 steps=30 action=3");
  EXPECT_NEAR(PARTICLE(r, "action", 0), 8 / M_PI * gsl_sf_ellint_Ecomp(0.5, GSL_PREC_DOUBLE), 1e-9);
  EXPECT_SILENCE();
  write_file("a.ini", TEXT(text, "0, -x"));
  cr_expect(isnan(PARTICLE(RUN("system=a.ini method=rk8 dt=0.05 steps=30 action=3"), "action", 0)));
  expect_holds(notes_given(), "not periodic");
}

Test(action, the_lorentz_map_has_the_prototype_s_values) {
  const char *run = TEXT("system=figure-eight start=x=1.8 theta0=2.6 action=16 record-every=50 "
                         "time=%g",
                         affordable(20, 2));
  const gyro_results *r = RUN("%s hbar=0.025", run);
  EXPECT_NEAR(PARTICLE(r, "action_start", 0), 1.07318e-3, 1e-8);
  cr_expect_lt(variation(r, "trajectory", "action"), 1e-6);
  r = RUN("%s hbar=0.0125", run);
  EXPECT_NEAR(PARTICLE(r, "action_start", 0), 2.74442864e-4, 1e-12);
  cr_expect_lt(variation(r, "trajectory", "action"), 2e-10);
  cr_expect_gt(variation(r, "trajectory", "action"), largest(r, "action_uncertainty") / 10);
  EXPECT_SILENCE();
}

/* A wrong inverse would put a kink in the trial orbit. */
Test(action, each_map_keeps_its_own_which_is_near_its_leading_order) {
  const char *maps[] = {
      "system=hidden-gravity hbar=0.025",
      "system=figure-eight method=galerkin order=6 dt=0.0125 start-offset=1e-3",
      "system=systems/breathing.ini method=galerkin order=4 dt=0.01 start-offset=1e-3",
      "system=systems/breathing.ini hbar=0.005 start-offset=10"};
  for (int m = 0; m < affordable(COUNT_OF(maps), 2); m++) {
    const gyro_results *r =
        RUN("%s theta0=2.6 action=16 steps=%g record-every=9", maps[m], affordable(200, 20));
    const double action = PARTICLE(r, "action", 0), swing = variation(r, "trajectory", "invariant");
    cr_expect_lt(variation(r, "trajectory", "action"), 1e-4 * swing, "%s", maps[m]);
    EXPECT_NEAR(cell(r, "trajectory", "invariant", 0), action, 0.1 * action);
  }
}

Test(action, it_leaves_the_orbit_s_bits_and_is_resumed) {
  const char *studies[] = {
      "system=dipole method=rk8 dt=0.2 start=gyro_phase=grid(0,2,5) stop=z>0.04",
      "system=figure-eight hbar=0.02 theta0=2.6,1 start=x=grid(1.7,1.9,2)"};
  for (int i = 0; i < COUNT_OF(studies); i++) {
    const char *plain = TEXT("%s window=15 section=sin(9*time) record-every=20", studies[i]),
               *taken = TEXT("%s action=2", plain);
    RUN("%s steps=20 output=part.h5 force=yes batch=2", taken);
    resume("part.h5", "steps=30");
    const gyro_results *r = resume("part.h5", "steps=40"), *without = RUN("%s steps=40", plain);
    expect_same_bits(r, RUN("%s steps=40", taken));
    for (int particle = 0; particle < 4; particle++)
      expect_same_particle(without, particle, r, particle);
  }
}

Test(action, it_can_be_what_breaks_down) {
  write_ramp();
  const gyro_results *r =
      RUN("system=a.ini method=rk8 dt=0.1 steps=2000 window=500 invariant=action "
          "action=2 param=middle=25,125 param=e=0.3,9 breakdown-at=0.01 "
          "on-breakdown=stop record-every=500");
  const double steps[] = {2000, 500, 2000, 1500};
  for (int i = 0; i < 4; i++) {
    const int expected = 2 * (PARTICLE(r, "middle", i) > 100) + (PARTICLE(r, "e", i) > 1);
    cr_expect_eq(PARTICLE(r, "steps", i), steps[expected]);
    cr_expect_eq(PARTICLE(r, "status", i), expected % 2 ? GYRO_BREAKDOWN : GYRO_FINISHED);
    EXPECT_NEAR(PARTICLE(r, "invariant_drift", i), PARTICLE(r, "action_drift", i) / 0.01, 1e-12);
  }
  EXPECT_NEAR(cell(r, "trajectory", "invariant", 1), cell(r, "trajectory", "action", 1), 0);
}

Test(action, a_user_s_own_names_keep_their_meaning) {
  write_file("dipole",
             "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = (p^2 + x^2)/2\n"
             "fast_frequency = 1\n[observables]\naction = 7*x\n[start]\nx = 1\np = 0\n");
  const gyro_results *r =
      RUN("system=dipole method=rk8 dt=0.1 steps=0 action=2 invariant=action record-every=1");
  cr_expect(cell(r, "trajectory", "invariant", 0) == 7 && cell(r, "trajectory", "action", 0) == 7);
  EXPECT_NEAR(PARTICLE(r, "action_", 0), 0.5, 1e-10);
}

Test(action, what_cannot_be_taken_is_named) {
  expect_error(GYRO_BAD_INPUT, "system=figure-eight method=rk4 dt=0.1 steps=1 action=8",
               "needs 'fast_frequency'");
  expect_error(GYRO_BAD_INPUT, "system=dipole method=rk8 dt=0.1 steps=1 action=0", "from 1 to 64");
  cr_expect(isnan(PARTICLE(RUN("system=hidden-gravity hbar=0.025 theta0=pi action=16 steps=1 "
                               "record-every=9"),
                           "action", 0)));
  expect_holds(notes_given(), "too near to a multiple of pi");
}
