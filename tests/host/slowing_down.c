/* Ensembles under collisions, against what theory and an independent simulation give. The tokamak
 * is made so large that its orbits take few steps, and lose nothing. */
#include "support/equilibria.h"
#include "support/harness.h"
#include "support/plasma.h"

OPTIMISED_SUITE(slowing_down);

#define LARGE                                                                                      \
  "system=guiding-centre field=g size-scale=1e4 threads=2 method=rk4 mean=kinetic_energy_now "     \
  "mean=pitch_now background=electron,n,Te background=deuteron,n/2,Ti background=triton,n/2,Ti "   \
  "param=n=1e20 "

static void write_field(void) { write_file("g", tokamak_text(&(Tokamak){.cocos = 1})); }

/* The values are from a Monte Carlo simulation with no geometry, to their last digit. */
Test(slowing_down, alphas_have_the_tabulated_energies_and_pitches) {
  static const double MEAN[] = {2.029e6, 0.576e6}, SPREAD[] = {0.135e6, 0.119e6},
                      PITCH[] = {0.992, 0.927};
  enum { COUNT = 2000 };
  write_field();
  const gyro_results *r = RUN(LARGE "param=Te=1e4 param=Ti=1e4 coulomb-log=17 start=pitch=1 "
                                    "start=psi_n=1e-6 particles=%d time=0.3 sample-at=0.1,0.3",
                              COUNT);
  for (int i = 0; i < 2; i++) {
    const double error = 3 * SPREAD[i] / sqrt(COUNT);
    EXPECT_NEAR(cell(r, "means", "kinetic_energy_now_mean", i), MEAN[i], error + 500);
    EXPECT_NEAR(sqrt(cell(r, "means", "kinetic_energy_now_variance", i)), SPREAD[i],
                error / M_SQRT2 + 500);
    EXPECT_NEAR(cell(r, "means", "pitch_now_mean", i), PITCH[i],
                3 * (1 - PITCH[i]) / sqrt(COUNT) + 5e-4);
  }
  EXPECT_SILENCE();
}

enum { PITCHES = 20 };

static double edge_of(const gyro_results *r, int64_t row, int side) {
  return cell(r, "distribution", "kinetic_energy_now", row) +
         side * cell(r, "distribution", "kinetic_energy_now_width", row) / 2;
}

/* With cold ions and fast electrons, dv/dt = -(v + v_c^3/v^2)/tau. So a steady source keeps
 * tau/3 ln(v^3 + v_c^3) particles below the speed v, and Stix's share of the power goes to the
 * ions. The electrons' temperature changes both by about 2%. */
Test(slowing_down, a_steady_source_has_the_analytic_distribution_and_heating) {
  enum { COUNT = 500, GROUP = 10 * PITCHES }; /* a quarter of a decade */
  const double Te = 1e4, birth = 1.4e6, v_e = speed_of(ELECTRON_MASS, Te),
               Gamma = 1e20 * 17 / (4 * M_PI) *
                       pow(2 * UNIT_CHARGE * UNIT_CHARGE / (VACUUM_PERMITTIVITY * ALPHA_MASS), 2),
               tau = 3 * sqrt(M_PI) / 4 * pow(v_e, 3) * ELECTRON_MASS / (Gamma * ALPHA_MASS),
               critical = tau * Gamma * ALPHA_MASS * (0.5 / DEUTERON_MASS + 0.5 / TRITON_MASS);
  write_field();
  const gyro_results *r =
      RUN(LARGE "param=Te=%g param=Ti=100 coulomb-log=17 param=kinetic_energy=%g particles=%d "
                "time=1 sample-at=1 start=pitch=uniform(-1,1) start=psi_n=0.25",
          Te, birth, COUNT);
  cr_expect_eq(SUMMARY(r, "thermalised", 0), COUNT);
  const double *weight = column_of(r, "distribution", "weight");
  int judged = 0;
  for (int64_t row = 0; row + GROUP <= gyro_results_rows(r, "distribution"); row += GROUP) {
    const double low = edge_of(r, row, -1), high = edge_of(r, row + GROUP - 1, 1),
                 wanted = tau / 3 *
                          log((pow(speed_of(ALPHA_MASS, high), 3) + critical) /
                              (pow(speed_of(ALPHA_MASS, low), 3) + critical));
    double found = 0;
    for (int i = 0; i < GROUP; i++) found += weight[row + i] / COUNT;
    if (low < 5e3 || high > 0.9 * birth) continue;
    EXPECT_NEAR(found / wanted, 1, 0.04);
    judged++;
  }
  cr_expect_geq(judged, 8);
  double to_ions = 0;
  for (int i = 0; i < 1000; i++)
    to_ions += 1e-3 / (1 + pow(speed_of(ALPHA_MASS, birth * (i + 0.5) / 1000), 3) / critical);
  const double deuterons = column_sum(r, "heating", "deuteron_power"),
               tritons = column_sum(r, "heating", "triton_power");
  EXPECT_NEAR((deuterons + tritons) / SUMMARY(r, "source_power", 0), to_ions, 0.02 * to_ions);
  EXPECT_NEAR(deuterons / tritons, TRITON_MASS / DEUTERON_MASS, 0.01);
  EXPECT_NEAR(cell(r, "heating", "deuteron_power", 19) + cell(r, "heating", "deuteron_power", 20),
              deuterons, 0.01 * deuterons); /* at rho = 1/2 */
}

static double maxwellian_below(double energy_over_T) {
  return erf(sqrt(energy_over_T)) - M_2_SQRTPI * sqrt(energy_over_T) * exp(-energy_over_T);
}

/* The given step is a thousand collision times. */
Test(slowing_down, a_cold_and_a_hot_beam_relax_to_a_maxwellian) {
  enum { COUNT = 400, TIMES = 20 };
  write_field();
  const gyro_results *r =
      RUN(LARGE "species=proton param=Te=100 param=Ti=100 param=kinetic_energy=1e-3,1e3 dt=0.03 "
                "thermal-at=0 start=pitch=1 start=psi_n=1e-6 particles=%d time=3e-3 "
                "sample-at=linspace(1e-3,3e-3,%d)",
          COUNT, TIMES);
  const double error = 3 / sqrt(2 * COUNT * TIMES), rows = 2 * TIMES;
  EXPECT_NEAR(column_sum(r, "means", "kinetic_energy_now_mean") / rows / 150, 1,
              error * sqrt(2.0 / 3));
  EXPECT_NEAR(column_sum(r, "means", "kinetic_energy_now_variance") / rows / 1.5e4, 1,
              error * sqrt(6));
  EXPECT_NEAR(column_sum(r, "means", "pitch_now_mean") / rows, 0, error / sqrt(3));
  EXPECT_NEAR(column_sum(r, "means", "pitch_now_variance") / rows, 1.0 / 3, error * 0.3 + 1e-3);
  const double *weight = column_of(r, "distribution", "weight"), all = COUNT * 3e-3;
  double below = 0, farthest = 0;
  for (int64_t row = 0; cell(r, "distribution", "point", row) == 0; row++) {
    below += weight[row] / all;
    if (row % PITCHES == PITCHES - 1)
      farthest = fmax(farthest, fabs(below - maxwellian_below(edge_of(r, row, 1) / 100)));
  }
  EXPECT_NEAR(farthest, 0, 0.015);
  EXPECT_NEAR(below, 1, 1e-3);
  EXPECT_SILENCE();
}

Test(slowing_down, a_slower_particle_takes_longer_steps_and_seldom_collides) {
  write_field();
  const gyro_results *r =
      RUN(LARGE "param=Te=1e4 param=Ti=1e4 coulomb-log=17 size-scale=100 dt=1e-6 "
                "start=pitch=1 start=psi_n=1e-6 time=0.3 sample-at=0.3 "
                "record-every=20000");
  const int64_t last = gyro_results_rows(r, "trajectory") - 1;
  const double *time = column_of(r, "trajectory", "time"),
               *energy = column_of(r, "trajectory", "kinetic_energy_now"),
               dt = (time[last] - time[last - 1]) / 20000;
  cr_expect_gt(dt, 1.7e-6);
  EXPECT_NEAR(dt * sqrt((energy[last] + energy[last - 1]) / 2 / 3.52e6), 1e-6, 5e-8);
  cr_expect_lt(PARTICLE(r, "collisions", 0), 2 * PARTICLE(r, "steps", 0) / 100);
  cr_expect_eq(PARTICLE(r, "time", 0), 0.3);
}

/* In a cold plasma the drag is in proportion to the density, so a particle loses as much as the
 * integral of that along its orbit. Error control takes its shortest steps at a banana's tips. */
Test(slowing_down, kicks_sample_the_orbit_evenly_in_time) {
  write_field();
  const char *const STEPS[] = {"dt=1e-7", "step-error=1e-8"};
  for (int i = 0; i < COUNT_OF(STEPS); i++) {
    const gyro_results *r = RUN(
        "system=guiding-centre field=g species=deuteron background=electron,2e15*(1+k*Z^2),0.02 "
        "coulomb-log=10 param=k=0,300 integral=column=1+k*Z^2 "
        "start=pitch=uniform(0.3,0.4) start=theta=0 particles=8 time=5e-3 %s",
        STEPS[i]);
    double ratio[2] = {0};
    for (int k = 0; k < 16; k++)
      ratio[k / 8] +=
          (8e4 - PARTICLE(r, "kinetic_energy_now_end", k)) / PARTICLE(r, "column_end", k);
    EXPECT_NEAR(ratio[1] / ratio[0], 1, 0.02);
  }
}
