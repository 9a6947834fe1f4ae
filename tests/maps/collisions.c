/* Collisions on every back end: one of them against the equations, and what a run of them keeps. */
#include "abi/philox.h"
#include "support/equilibria.h"
#include "support/harness.h"
#include "support/plasma.h"

SUITE(collisions);
SUITE(kicks); /* the few that the stand-in runs in every test run */

/* The density, the temperature and the size are inputs, so these tests share their kernels. */
#define PLASMA                                                                                     \
  "field=g species=deuteron background=electron,n*(1-psi_n/2),T background=triton,n,T/2 "
#define BEAM PLASMA "param=n=1e24 param=T=1e3 param=kinetic_energy=5e4 size-scale=10 "
#define CENTRES "system=guiding-centre " BEAM

static void write_field(void) { write_file("g", tokamak_text(&(Tokamak){.cocos = 1})); }

static double tokamak_strength(const gyro_results *r, int i) {
  double B[3];
  tokamak_field(&(Tokamak){0}, (double[]){PARTICLE(r, "R", i), 0, PARTICLE(r, "Z", i)}, B);
  return hypot(hypot(B[0], B[1]), B[2]);
}

/* The first kick is two collisions, for the step and for half of the next. */
static void expect_first_collision(double energy, double T) {
  const double n = 1e18, dt = 1e-10, speed = speed_of(DEUTERON_MASS, energy);
  const gyro_results *r =
      RUN("system=guiding-centre " PLASMA "param=n=%g param=T=%g param=kinetic_energy=%g "
          "start=pitch=1 dt=%g steps=1 particles=3 seed=77 thermal-at=0",
          n, T, energy, dt);
  const Maxwellian plasma[] = {{ELECTRON_MASS, -UNIT_CHARGE, n * (1 - 0.25 / 2), T},
                               {TRITON_MASS, UNIT_CHARGE, n, T / 2}};
  const Friction f = friction_of(DEUTERON_MASS, UNIT_CHARGE, speed, 2, plasma, 0);
  for (int i = 0; i < 3; i++) {
    double kick = 0, size = 0, turn[2][2];
    for (int half = 0; half < 2; half++) {
      const RandomBlock bits = random_block(77, (unsigned)i, FIRST_COLLISION_BLOCK + half);
      double u[4];
      for (int k = 0; k < 4; k++) u[k] = (bits.words[k] + 0.5) / 0x1p32;
      const double h = half ? dt / 2 : dt, angle = sqrt(-2 * f.deflection * h * log(u[2]));
      kick += f.drift * h + sqrt(-4 * f.diffusion * h * log(u[0])) * cos(2 * M_PI * u[1]);
      size += sqrt(2 * f.diffusion * h);
      turn[half][0] = angle * cos(2 * M_PI * u[3]), turn[half][1] = angle * sin(2 * M_PI * u[3]);
    }
    const double found = PARTICLE(r, "kinetic_energy_now_end", i),
                 sine = sqrt(PARTICLE(r, "mu", i) * tokamak_strength(r, i) / (found * UNIT_CHARGE)),
                 sense = turn[0][0] > 0 ? -1 : 1; /* of the second azimuth's origin */
    cr_expect_eq(PARTICLE(r, "collisions", i), 2);
    EXPECT_NEAR(speed_of(DEUTERON_MASS, found) - speed, kick, 3e-4 * size);
    EXPECT_NEAR(sine / hypot(turn[0][0] + sense * turn[1][0], turn[0][1] + sense * turn[1][1]), 1,
                1e-3);
  }
}

Test(kicks, one_follows_the_equations_with_the_numbers_of_its_particle) {
  write_field();
  expect_first_collision(5e4, 1e3);
  expect_first_collision(50, 2e3); /* slower than the ions, and with a classical logarithm */
}

static double heating_of(const gyro_results *r, const char *background) {
  return column_sum(r, "heating", TEXT("%s_power", background));
}

static void expect_balance(const gyro_results *r, double tolerance) {
  const double left = column_sum(r, "particles", "kinetic_energy_now_end") * UNIT_CHARGE;
  EXPECT_NEAR((left + heating_of(r, "electron") + heating_of(r, "triton")) /
                  SUMMARY(r, "source_power", 0),
              1, tolerance);
}

/* With one step, they collide at the same times, and so differ only by their orbits' errors. */
Test(collisions, every_method_slows_a_particle_alike_and_keeps_its_errors_apart) {
  static const char *const METHODS[] = {"gauss",    "galerkin", "rk4",
                                        "midpoint", "lorentz",  "galerkin precision=single"};
  write_field();
  const char *study =
      TEXT(CENTRES "size-scale=1 particles=2 dt=2e-9 time=%g", affordable(1e-6, 1e-7));
  const gyro_results *reference = RUN("%s", study);
  cr_expect_lt(PARTICLE(reference, "kinetic_energy_now_end", 0), affordable(4e4, 4.99e4));
  for (int m = 0; m < COUNT_OF(METHODS); m++) {
    const gyro_results *r = RUN("%s method=%s", study, METHODS[m]);
    const bool in_single = strstr(METHODS[m], "single"); /* its rounding moves some kick */
    const double tolerance = in_single ? 1e-3 : 1e-5;
    for (int i = 0; i < 2 && !in_single; i++) {
      EXPECT_NEAR(PARTICLE(r, "kinetic_energy_now_end", i),
                  PARTICLE(reference, "kinetic_energy_now_end", i), 5e4 * tolerance);
      EXPECT_NEAR(PARTICLE(r, "pitch_now_end", i), PARTICLE(reference, "pitch_now_end", i),
                  10 * tolerance);
      cr_expect_lt(PARTICLE(r, "p_phi_error", i), tolerance * UNIT_CHARGE * 20);
    }
    cr_expect_lt(SUMMARY(r, "relative_energy_error", 0), tolerance, "%s", METHODS[m]);
    expect_balance(r, tolerance);
  }
  EXPECT_SILENCE();
}

Test(collisions, the_energy_error_still_shows_a_step_that_is_too_long) {
  write_field();
  const char *study = CENTRES "method=rk4 param=n=1e17 size-scale=1 start=pitch=0.3 time=2e-5";
  const double fine = SUMMARY(RUN("%s dt=5e-8", study), "relative_energy_error", 0);
  EXPECT_SILENCE();
  cr_expect_gt(SUMMARY(RUN("%s dt=3e-6", study), "relative_energy_error", 0), 1e4 * fine);
  expect_holds(notes_given(), "not to be trusted");
}

static void expect_same_through_restarts(const char *settings) {
  const double time = affordable(4e-6, 2e-7);
  const char *study = TEXT("%s particles=%.0f start=weight=uniform(1,2) mean=pitch_now", settings,
                           affordable(11, 3));
  const gyro_results *whole = RUN("%s time=%.17g", study, time);
  RUN("%s time=%.17g output=part.h5 force=yes batch=2", study, time / 7);
  resume("part.h5", TEXT("time=%.17g", time / 2));
  expect_same_bits(resume("part.h5", TEXT("time=%.17g", time)), whole);
  expect_same_particle(RUN("%s time=%.17g particles=2", study, time), 1, whole, 1);
  if (text_equal(test_backend(), "cpu"))
    expect_same_bits(RUN("%s time=%.17g threads=3", study, time), whole);
}

Test(kicks, a_particle_keeps_its_bits_through_restarts_and_among_others) {
  write_field();
  expect_same_through_restarts(CENTRES "dt=2e-8 param=n=3e22");
  expect_same_through_restarts(CENTRES "dt=2e-8");
}

Test(collisions, so_it_does_with_a_method_s_memory_a_wave_and_error_control) {
  write_field();
  expect_same_through_restarts(CENTRES "dt=2e-8 param=n=3e22 method=galerkin precision=single "
                                       "perturbation=1e-5*sin(phi-1e6*time)");
  expect_same_through_restarts(CENTRES "step-error=1e-8");
}

Test(collisions, a_full_orbit_slows_as_its_guiding_centre_does) {
  write_field();
  const char *study = TEXT(
      BEAM "start=pitch=1 particles=2 dt=2e-9 longest-step=2e-9 time=%g param=T=30 param=n=1e22",
      affordable(1e-6, 2e-7));
  const gyro_results *centre = RUN("system=guiding-centre %s", study),
                     *full = RUN("system=full-orbit %s", study);
  for (int i = 0; i < 2; i++)
    EXPECT_NEAR((5e4 - PARTICLE(full, "kinetic_energy_now_end", i)) /
                    (5e4 - PARTICLE(centre, "kinetic_energy_now_end", i)),
                1, 2e-3);
  cr_expect_lt(SUMMARY(full, "relative_energy_error", 0), 1e-9);
  expect_balance(full, 1e-9);
  const gyro_results *mapped = RUN("system=full-orbit method=galerkin %s", study);
  for (int i = 0; i < 2; i++)
    EXPECT_NEAR(PARTICLE(mapped, "vR", i), PARTICLE(full, "vR", i), 1e-6 * 2e6);
}

Test(kicks, a_stop_that_a_collision_makes_true_holds_at_once) {
  write_field();
  const gyro_results *r = RUN(CENTRES "stop=kinetic_energy_now<4.8e4 particles=3 time=1e-5");
  for (int i = 0; i < 3; i++) {
    cr_expect_eq(PARTICLE(r, "status", i), GYRO_STOPPED);
    EXPECT_NEAR(cell(r, "hits", "kinetic_energy_now", i), 4.7e4, 1e3);
    cr_expect_eq(cell(r, "hits", "time", i), PARTICLE(r, "time", i));
    cr_expect_eq(cell(r, "hits", "mu_now", i), PARTICLE(r, "mu", i));
    cr_expect_neq(cell(r, "starts", "mu", i), PARTICLE(r, "mu", i));
  }
  cr_expect_eq(SUMMARY(r, "energy_loss", 0), 0); /* which is that at the wall */
}
