/* Orbits in equilibrium files, against the drift equations in the fields that the files sample. */
#include "support/equilibria.h"
#include "support/harness.h"

#include <unistd.h>

SUITE(guiding_centres);

#define DEUTERONS "system=guiding-centre species=deuteron "
static const char *const CYLINDRICAL[] = {"R", "Z", "phi", "vpar"};
static const char *const BOOZER[] = {"s", "theta", "zeta", "vpar"};
static const double SPEED = 2.7689e6; /* at 80 keV */

static void read_start(const gyro_results *r, const char *const *names, int row, double *state) {
  for (int i = 0; i < 4; i++) state[i] = cell(r, "starts", names[i], row);
}

static void expect_state(const gyro_results *r, const char *const *names, int row,
                         const double *wanted, double tolerance) {
  cr_assert_eq(PARTICLE(r, "status", row), GYRO_FINISHED);
  for (int i = 0; i < 4; i++) {
    const double miss = PARTICLE(r, names[i], row) - wanted[i];
    EXPECT_NEAR(i == 3 ? miss / SPEED : remainder(miss, 2 * M_PI), 0, tolerance);
  }
}

Test(guiding_centres, a_tokamak_in_every_cocos_gives_the_drift_orbits) {
  for (int i = 0; i < (int)affordable(64, 2); i++) {
    const Tokamak t = {.cocos = 1 + i % 8 + 10 * (i / 8 % 2),
                       .reversed_field = i / 16 % 2,
                       .reversed_current = i / 32};
    write_file("g", tokamak_text(&t));
    const gyro_results *r = RUN(DEUTERONS "field=g %s time=2e-5 start=pitch=grid(-0.9,0.3,2)",
                                t.cocos % 2 ? "" : TEXT("cocos=%d", t.cocos));
    if (t.cocos % 2) expect_holds(notes_given(), TEXT("give COCOS %d or %d", t.cocos, t.cocos + 1));
    double state[4];
    read_start(r, CYLINDRICAL, i % 2, state);
    tokamak_orbit(&t, cell(r, "starts", "mu", i % 2), 2e-5, state);
    expect_state(r, CYLINDRICAL, i % 2, state, 1e-5);
  }
  EXPECT_SILENCE();
}

Test(guiding_centres, the_methods_of_high_order_follow_a_banana_and_keep_its_momentum) {
  const Tokamak t = {.cocos = 1};
  write_file("g", tokamak_text(&t));
  const char *methods[] = {"rk8", "gauss", "galerkin"};
  for (int m = 0; m < COUNT_OF(methods) && m < affordable(3, 1); m++) {
    const gyro_results *r =
        RUN(DEUTERONS "field=g method=%s time=4e-5 start=pitch=0.3 start=theta=0 section=vpar",
            methods[m]);
    double state[4];
    read_start(r, CYLINDRICAL, 0, state);
    tokamak_orbit(&t, cell(r, "starts", "mu", 0), 4e-5, state);
    expect_state(r, CYLINDRICAL, 0, state, 1e-5);
    cr_expect_gt(gyro_results_rows(r, "section"), 0);
    cr_expect_lt(PARTICLE(r, "p_phi_error", 0), 1e-7 * 0.2 * UNIT_CHARGE);
    expect_holds(notes_given(),
                 TEXT("p_phi is %.2g of", PARTICLE(r, "p_phi_error", 0) / (0.2 * UNIT_CHARGE)));
  }
  EXPECT_SILENCE();
}

Test(guiding_centres, starts_have_their_surface_energy_and_pitch) {
  const Tokamak t = {.cocos = 17, .diverted = true};
  write_file("g", tokamak_text(&t));
  const gyro_results *r =
      RUN(DEUTERONS "field=g steps=0 record-every=1 particles=50 start=psi_n=uniform(0,0.9) "
                    "start=kinetic_energy=uniform(1e3,1e5)");
  for (int i = 0; i < 50; i++) {
    const double energy = cell(r, "starts", "kinetic_energy", i) * UNIT_CHARGE;
    EXPECT_NEAR(tokamak_psi_n(&t, PARTICLE(r, "R", i), PARTICLE(r, "Z", i)),
                cell(r, "starts", "psi_n", i), 1e-4);
    EXPECT_NEAR(cell(r, "trajectory", "energy", i) / energy, 1, 1e-13);
    EXPECT_NEAR(PARTICLE(r, "vpar", i) / sqrt(2 * energy / DEUTERON_MASS),
                cell(r, "starts", "pitch", i), 1e-13);
  }
}

/* With vpar = 0, the energy is mu |B|. */
Test(guiding_centres, the_private_flux_region_has_the_vacuum_field) {
  for (int bare = 0; bare < 2; bare++) {
    const Tokamak t = {.cocos = 1, .diverted = true, .no_boundary = bare};
    write_file("g", tokamak_text(&t));
    const gyro_results *r = RUN(DEUTERONS "field=g steps=0 record-every=1 start=R=1.7 start=Z=-1 "
                                          "start=vpar=0 start=mu=1e-15");
    cr_assert_lt(tokamak_psi_n(&t, 1.7, -1), 0.8);
    const double poloidal = 0.2 * 6 * 1.25 * 0.25 / 0.8;
    EXPECT_NEAR(cell(r, "trajectory", "energy", 0) / 1e-15,
                hypot(TOKAMAK_EDGE_F, poloidal) / TOKAMAK_AXIS, 1e-7);
  }
}

Test(guiding_centres, a_particle_is_lost_at_the_limiter_or_else_at_the_boundary) {
  for (int lacks = 0; lacks < 3; lacks++) {
    const Tokamak t = {
        .cocos = 1, .diverted = true, .no_limiter = lacks > 0, .no_boundary = lacks > 1};
    write_file("g", tokamak_text(&t));
    const gyro_results *r = RUN(DEUTERONS "field=g steps=1 dt=1e-12 start=R=1.7 "
                                          "start=Z=grid(-1.15,-0.75,5) start=pitch=1");
    for (int i = 0; i < 5; i++)
      cr_expect_eq(PARTICLE(r, "status", i), i < (lacks ? 4 : 1) ? GYRO_STOPPED : GYRO_FINISHED);
  }
}

Test(guiding_centres, a_stellarator_gives_the_drift_orbits) {
  for (int asymmetric = 0; asymmetric < 2; asymmetric++) {
    const Stellarator f = {.asymmetric = asymmetric};
    stellarator_write(&f, "b.nc");
    const gyro_results *r = RUN(
        DEUTERONS "field=b.nc time=5e-5 record-every=50 start=s=0.4 start=pitch=grid(-0.9,0.2,2)");
    for (int i = 0; i < 2; i++) {
      double state[4];
      read_start(r, BOOZER, i, state);
      EXPECT_NEAR(cell(r, "trajectory", "Z", i * gyro_results_rows(r, "trajectory") / 2),
                  0.25 * asymmetric + 0.8 * sqrt(0.4) * sin(state[1]), 1e-9);
      stellarator_orbit(&f, cell(r, "starts", "mu", i), 5e-5, state);
      expect_state(r, BOOZER, i, state, 1e-5);
    }
  }
  EXPECT_SILENCE();
}

Test(guiding_centres, a_wout_file_gives_the_drift_orbits) {
  const Stellarator f = {.asymmetric = true};
  stellarator_write_wout(&f, "w.nc");
  const gyro_results *r = RUN(
      DEUTERONS "field=w.nc time=5e-5 record-every=50 start=s=0.4 start=pitch=grid(-0.9,0.2,2)");
  for (int i = 0; i < 2; i++) {
    double state[4];
    read_start(r, BOOZER, i, state);
    stellarator_orbit(&f, cell(r, "starts", "mu", i), 5e-5, state);
    expect_state(r, BOOZER, i, state, 1e-4);
  }
  EXPECT_SILENCE();
}

/* With B times b, lengths times l and the energy times (b l)^2, an orbit is the same in 1/b of the
 * time. */
Test(guiding_centres, a_scaled_equilibrium_has_similar_orbits) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  stellarator_write(&(Stellarator){0}, "b.nc");
  for (int is_tokamak = 0; is_tokamak < 2; is_tokamak++) {
    const char *study = TEXT(DEUTERONS "field=%s steps=60 start=%s=0.97 particles=8",
                             is_tokamak ? "g" : "b.nc", is_tokamak ? "psi_n" : "s"),
               *const *names = is_tokamak ? CYLINDRICAL : BOOZER;
    const gyro_results *plain = RUN("%s dt=9e-8", study),
                       *scaled = RUN(
                           "%s dt=6e-7 field-scale=0.15 size-scale=20 param=kinetic_energy=7.2e5",
                           study);
    for (int i = 0; i < 8; i++) {
      cr_expect_eq(PARTICLE(scaled, "steps", i), PARTICLE(plain, "steps", i));
      for (int k = 0; k < 3; k++)
        EXPECT_NEAR(PARTICLE(scaled, names[k], i) / (is_tokamak && k < 2 ? 20 : 1),
                    PARTICLE(plain, names[k], i), 1e-7);
    }
  }
  expect_error(GYRO_BAD_INPUT, DEUTERONS "field=g steps=1 size-scale=-1", "a factor from");
  expect_error(GYRO_BAD_INPUT, DEUTERONS "field=g steps=1 field-scale=1,2", "takes one number");
}

Test(guiding_centres, a_negative_scale_reverses_the_field_and_the_current) {
  const Tokamak reversed = {.cocos = 1, .reversed_field = true, .reversed_current = true};
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  const gyro_results *r =
      RUN(DEUTERONS "field=g field-scale=-1 time=2e-5 start=pitch=grid(-0.9,0.3,2)");
  double state[4];
  read_start(r, CYLINDRICAL, 1, state);
  tokamak_orbit(&reversed, cell(r, "starts", "mu", 1), 2e-5, state);
  expect_state(r, CYLINDRICAL, 1, state, 1e-5);
}

/* Wilson's limits for k of n. */
static double limit_of(double k, double n, double sense) {
  const double z = 1.959963984540054;
  return (k + z * z / 2 + sense * z * sqrt(k * (n - k) / n + z * z / 4)) / (n + z * z);
}

Test(guiding_centres, the_summary_has_the_loss_at_the_wall_alone_and_a_relative_error) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  RUN(DEUTERONS "field=b.nc dt=2e-7 start=s=0.95 particles=32 steps=60 stop=s<0.9 output=a.h5");
  gyro_results *r;
  cr_assert_eq(gyro_results_open("a.h5", &r), GYRO_OK);
  keep(r);
  double lost = 0, error = 0;
  for (int i = 0; i < 32; i++) {
    lost += PARTICLE(r, "s", i) > 1;
    error = fmax(error, PARTICLE(r, "energy_error", i) / (8e4 * UNIT_CHARGE));
  }
  cr_assert(lost > 0 && lost < SUMMARY(r, "stopped", 0));
  EXPECT_NEAR(SUMMARY(r, "loss", 0), lost / 32, 1e-15);
  EXPECT_NEAR(SUMMARY(r, "loss_low", 0), limit_of(lost, 32, -1), 1e-12);
  EXPECT_NEAR(SUMMARY(r, "loss_high", 0), limit_of(lost, 32, 1), 1e-12);
  EXPECT_NEAR(SUMMARY(r, "relative_energy_error", 0) / error, 1, 1e-12);
}

/* B runs anticlockwise and falls with R, so B x grad B points up. */
Test(guiding_centres, an_ion_drifts_up_through_the_axis) {
  stellarator_write(&(Stellarator){.axisymmetric = true}, "b.nc");
  const gyro_results *r = RUN(DEUTERONS "field=b.nc dt=1e-8 steps=20 record-every=20 start=pitch=0 "
                                        "start=s=1e-6 start=theta=-pi/2");
  const double speed = 8e4 / (2 * 5); /* E/(e B R) */
  EXPECT_NEAR(cell(r, "trajectory", "Z", 1), -0.8e-3 + 2e-7 * speed, 1e-6);
  EXPECT_NEAR(PARTICLE(r, "theta", 0), M_PI / 2, 1e-2);
  r = RUN(DEUTERONS "field=b.nc time=5e-5 record-every=20 start=s=0 start=pitch=grid(-1,1,5)");
  for (int i = 0; i < 5; i++) cr_expect_lt(PARTICLE(r, "p_phi_error", i), 1e-7 * UNIT_CHARGE);
  EXPECT_SILENCE();
}

Test(guiding_centres, losses_at_the_edge_resume_without_the_file_to_the_same_bits) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  const char *study = DEUTERONS "field=b.nc dt=2e-7 start=s=0.95 particles=16";
  const gyro_results *whole = RUN("%s steps=60", study);
  RUN("%s steps=7 output=part.h5", study);
  unlink("b.nc");
  expect_same_bits(resume("part.h5", "steps=60"), whole);
  cr_expect(SUMMARY(whole, "stopped", 0) > 0 && SUMMARY(whole, "finished", 0) > 0);
  for (int i = 0; i < 16; i++)
    cr_expect_eq(PARTICLE(whole, "s", i) > 1, PARTICLE(whole, "status", i) == GYRO_STOPPED);
}
