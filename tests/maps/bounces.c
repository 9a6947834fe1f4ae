/* Bounces and their frequencies, against a pendulum's period and against sections. */
#include "base/files.h"
#include "support/equilibria.h"
#include "support/harness.h"

#include <gsl/gsl_sf_ellint.h>

SUITE(bounces);

static void write_swing(const char *line) {
  SCOPED_TEXT text = {0};
  cr_assert(file_read("systems/swing.ini", &text));
  write_file("s.ini", TEXT("%s[system]\n%s\n", text.data, line));
}

Test(bounces, a_pendulum_has_its_period_and_its_drift_under_every_clock) {
  const struct {
    const char *line, *settings;
    double tolerance;
  } cases[] = {{"", "method=rk8 dt=0.25 time=40", 1e-7},
               {"", "step-error=1e-10 time=40", 1e-6},
               {"time_scale = 2 + cos(x)", "method=gauss dt=0.1 time=40", 1e-7},
               {"", "method=rk8 dt=-0.25 time=-40 precision=single", 1e-5}};
  for (int c = 0; c < COUNT_OF(cases); c++) {
    write_swing(cases[c].line);
    const gyro_results *r = RUN("system=s.ini start=p=grid(0.6,2.4,4) %s", cases[c].settings);
    for (int i = 0; i < 3; i++) {
      const double modulus = 0.3 * (i + 1), K = gsl_sf_ellint_Kcomp(modulus, GSL_PREC_DOUBLE);
      cr_expect_eq(PARTICLE(r, "bounces", i), floor((40 / K + 1) / 2));
      EXPECT_NEAR(PARTICLE(r, "bounce_frequency", i), M_PI / (2 * K), cases[c].tolerance);
      EXPECT_NEAR(PARTICLE(r, "precession_frequency", i),
                  2 * gsl_sf_ellint_Ecomp(modulus, GSL_PREC_DOUBLE) / K, 3 * cases[c].tolerance);
    }
    cr_expect(PARTICLE(r, "bounces", 3) == 0 && isnan(PARTICLE(r, "bounce_frequency", 3)));
  }
}

Test(bounces, a_start_at_rest_is_no_bounce_and_an_extended_run_has_the_same_bits) {
  write_swing("");
  const char *steps[] = {"method=rk8 dt=0.25", "step-error=1e-10"};
  for (int c = 0; c < 2; c++) {
    const char *study =
        TEXT("system=s.ini start=p=0 start=x=grid(-0.1,0.1,2) force=yes %s", steps[c]);
    const gyro_results *part = RUN("%s time=9.5 output=a.h5", study);
    cr_expect(PARTICLE(part, "bounces", 0) == 3 && PARTICLE(part, "bounces", 1) == 3);
    expect_same_bits(resume("a.h5", "time=20"), RUN("%s time=20 output=b.h5", study));
  }
}

Test(bounces, a_banana_has_the_frequencies_of_its_turning_points) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  const gyro_results *r =
      RUN("system=guiding-centre species=deuteron field=b.nc start=pitch=0.2 start=theta=0 "
          "start=zeta=1 time=1.5e-4 section=vpar section-direction=both");
  const int64_t count = gyro_results_rows(r, "section"), last = (count - 1) / 2 * 2;
  cr_assert(count > 2 && PARTICLE(r, "bounces", 0) == (double)count);
  const double time = cell(r, "section", "time", last) - cell(r, "section", "time", 0);
  EXPECT_NEAR(PARTICLE(r, "bounce_frequency", 0) * time, M_PI * (double)last, 1e-6);
  const char *angles[] = {"zeta", "theta"},
             *columns[] = {"precession_frequency", "poloidal_precession_frequency"};
  for (int k = 0; k < 2; k++) {
    const double *angle = column_of(r, "section", angles[k]),
                 *turns = column_of(r, "section", TEXT("turns_%s", angles[k]));
    EXPECT_NEAR(PARTICLE(r, columns[k], 0) * time,
                angle[last] - angle[0] + 2 * M_PI * (turns[last] - turns[0]), 1e-6);
  }
}

/* The ripple makes the formula change its sign several times at each turning point. */
Test(bounces, a_fast_ripple_adds_no_bounces) {
  write_file(
      "s.ini",
      "[system]\ncoordinates = x, p, a, b\none_form = p, 0, b, 0\n"
      "hamiltonian = (x^2 + p^2)/2 + 50*(a^2 + b^2)\nbounce = p + a\nfast_frequency = 100\n");
  const gyro_results *r =
      RUN("system=s.ini method=rk8 dt=0.01 time=12 start=x=0 start=p=1 start=a=0.2 start=b=0");
  cr_expect_eq(PARTICLE(r, "bounces", 0), 4);
  EXPECT_NEAR(PARTICLE(r, "bounce_frequency", 0), 1, 0.011);
}

Test(bounces, a_full_orbit_bounces_as_its_guiding_centre_does) {
  if (affordable(1, 0) == 0) cr_skip_test("too long for the stand-in");
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  const char *study =
      "species=deuteron field=g start=pitch=grid(-0.3,-0.1,3) start=theta=0 time=1e-4";
  const gyro_results *centre = RUN("system=guiding-centre %s", study),
                     *orbit = RUN("system=full-orbit %s", study);
  for (int i = 0; i < 3; i++) {
    cr_expect_eq(PARTICLE(orbit, "bounces", i), PARTICLE(centre, "bounces", i));
    EXPECT_NEAR(PARTICLE(orbit, "bounce_frequency", i) / PARTICLE(centre, "bounce_frequency", i), 1,
                0.01);
    EXPECT_NEAR(PARTICLE(orbit, "precession_frequency", i) /
                    PARTICLE(centre, "precession_frequency", i),
                1, 0.02);
  }
}
