/* Electric potentials and waves in an equilibrium, against what theory gives in closed form. */
#include "support/equilibria.h"
#include "support/harness.h"

SUITE(forces);

#define DEUTERONS "species=deuteron "
static const double EDGE_FLUX = -0.2; /* of the model tokamak */

static double whole(const gyro_results *r, const char *angle, int row) {
  return PARTICLE(r, angle, row) + 2 * M_PI * PARTICLE(r, TEXT("turns_%s", angle), row);
}

/* An ion at rest has no other drift, and the default step must follow this one. */
Test(forces, a_cold_ion_drifts_round_its_surface_at_the_electric_rate) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  const double s = 0.4, time = 1e-3;
  const gyro_results *r = RUN(
      DEUTERONS
      "system=guiding-centre field=b.nc electric-potential=U*s^2 param=U=-3e3,1e4 "
      "param=kinetic_energy=1e-12 start=pitch=0 start=s=0.4 start=theta=0 start=zeta=0 time=1e-3");
  for (int i = 0; i < 2; i++) {
    const double rate =
        2 * SUMMARY(r, "U", i) * s / (STELLARATOR_PSI0 * (G_of(s) + iota_of(s) * I_of(s)));
    EXPECT_NEAR(whole(r, "theta", i), G_of(s) * rate * time, 1e-6);
    EXPECT_NEAR(whole(r, "zeta", i), -I_of(s) * rate * time, 1e-6);
    EXPECT_NEAR(PARTICLE(r, "s", i), s, 1e-8);
  }
}

/* The plasma then turns as a whole, at dPhi/d(R A_phi). A banana with the same tip precesses so
 * much faster, but for terms of the second order. */
Test(forces, a_banana_precesses_faster_by_the_rotation_of_its_surface) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  const gyro_results *r =
      RUN(DEUTERONS "system=guiding-centre field=g electric-potential=U*psi_n param=U=-20,20 "
                    "param=kinetic_energy=1e3 start=pitch=0 start=theta=1 time=8e-4");
  const double change =
      PARTICLE(r, "precession_frequency", 1) - PARTICLE(r, "precession_frequency", 0);
  EXPECT_NEAR(change / (40 / EDGE_FLUX), 1, 0.003);
  EXPECT_SILENCE();
}

/* Field lines make a pendulum about iota = n/m, whose separatrix a slow passing ion follows. */
Test(forces, a_resonant_perturbation_opens_an_island_of_the_pendulum_s_width) {
  stellarator_write(&(Stellarator){.axisymmetric = true}, "b.nc");
  const double s = 1.0 / 3, amplitude = 1e-5,
               half_width =
                   2 * sqrt(amplitude * (G_of(s) + I_of(s) * 2 / 3) / (-STELLARATOR_PSI0 * 0.2));
  const gyro_results *r = RUN(
      DEUTERONS
      "system=guiding-centre field=b.nc perturbation=1e-5*cos(3*theta-2*zeta) "
      "param=kinetic_energy=1e-6 "
      "start=pitch=1 start=s=1/3 start=zeta=0 start=theta=grid(0.01,pi/3+0.01,2) observe=label=s "
      "steps=%g",
      affordable(2400, 1000));
  EXPECT_NEAR(PARTICLE(r, "label_error", 0) / half_width, 1, 0.01);
  EXPECT_NEAR(PARTICLE(r, "label_error", 1) / half_width, sin(0.015), 0.001);
  EXPECT_SILENCE();
}

#define WAVE                                                                                       \
  DEUTERONS "field=g perturbation=2e-3*psi_n*cos(3*theta-2*phi+w*time) param=w=2e6 time=%g "       \
            "electric-potential=3e3*psi_n*sin(3*theta-2*phi+w*time) observe=K=energy-w/2*p_phi "   \
            "particles=4 "

Test(forces, a_single_wave_keeps_the_energy_in_its_own_frame) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  const struct {
    const char *settings;
    double tolerance;
  } cases[] = {{"system=guiding-centre", 1e-7},
               {"system=full-orbit", 1e-7},
               {"system=guiding-centre step-error=1e-6 precision=single", 1e-4},
               {"system=guiding-centre method=galerkin", 1e-7}};
  for (int c = 0; c < affordable(COUNT_OF(cases), 2); c++) {
    const gyro_results *r = RUN(WAVE "%s", affordable(1e-5, 1e-6), cases[c].settings);
    double exchanged = 0;
    for (int i = 0; i < 4; i++) {
      exchanged = fmax(exchanged, fabs(PARTICLE(r, "work", i)) / (8e4 * UNIT_CHARGE));
      EXPECT_NEAR(PARTICLE(r, "K_error", i) / (8e4 * UNIT_CHARGE), 0, cases[c].tolerance);
      cr_expect_gt(PARTICLE(r, "kinetic_energy_now_error", i), 1);
    }
    cr_expect_gt(exchanged, 3e-3);
  }
  cr_expect_null(strstr(notes_given(), "that of p_phi"));
  EXPECT_SILENCE();
}

Test(forces, a_formula_that_is_no_field_is_refused) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  const char *wrong[][2] = {
      {"perturbation=1e-4*vpar", "--perturbation, column 6: this is a formula of the position"},
      {"electric-potential=U*psi_n", "unknown name 'U'"},
      {"electric-potential=psi_n param=U=1", "has no parameter 'U'"},
      {"electric-potential=cos(1.5*theta+1)", "the period 2 pi in theta"},
      {"electric-potential=1e3*cos(1.5*phi)", "is no period of 'phi'"}};
  for (int i = 0; i < COUNT_OF(wrong); i++)
    expect_error(GYRO_BAD_INPUT,
                 TEXT(DEUTERONS "system=guiding-centre field=g steps=1 %s", wrong[i][0]),
                 wrong[i][1]);
}
