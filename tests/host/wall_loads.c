/* What is lost and where it goes: the loss of energy, thermalised particles, the footprint, and the
 * volumes and areas that powers are divided by. */
#include "support/equilibria.h"
#include "support/harness.h"

SUITE(wall_loads);

#define BEAM                                                                                       \
  "system=guiding-centre species=deuteron method=rk4 start=kinetic_energy=uniform(2e4,2e5) "       \
  "start=weight=uniform(1e15,3e15) particles=150 "
#define IN_TOKAMAK                                                                                 \
  BEAM "field=g field-scale=0.3 source=1 background=electron,2e22,200 "                            \
       "background=deuteron,2e22,200 dt=2e-8 "

/* A box, whose edges are 1.1 m and 1.5 m long. */
static void write_tokamak(void) {
  static const double BOX[] = {1.1, -0.75, 2.2, -0.75, 2.2, 0.75, 1.1, 0.75};
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1, .limiter = BOX, .limiter_points = 4}));
}

typedef struct {
  double weight, energy;
} Carried;

static Carried at_start(const gyro_results *r) {
  Carried all = {0};
  for (int64_t i = 0; i < gyro_results_rows(r, "starts"); i++) {
    all.weight += PARTICLE(r, "weight", i);
    all.energy += PARTICLE(r, "weight", i) * cell(r, "starts", "kinetic_energy", i) * UNIT_CHARGE;
  }
  return all;
}

static Carried lost_by(const gyro_results *r, double time, const char *energy, double unit) {
  Carried lost = {0};
  for (int64_t i = 0; i < gyro_results_rows(r, "hits"); i++) {
    if (cell(r, "hits", "time", i) > time) continue;
    const double weight = PARTICLE(r, "weight", (int64_t)cell(r, "hits", "particle", i));
    lost.weight += weight, lost.energy += weight * cell(r, "hits", energy, i) * unit;
  }
  return lost;
}

static void expect_plain_shares(const gyro_results *r, const char *energy, double unit) {
  const Carried all = at_start(r);
  for (int64_t row = 0; row < gyro_results_rows(r, "loss"); row++) {
    const Carried lost = lost_by(r, cell(r, "loss", "time", row), energy, unit);
    const double share = cell(r, "loss", "energy_loss", row);
    EXPECT_NEAR(cell(r, "loss", "loss", row), lost.weight / all.weight, 1e-12);
    EXPECT_NEAR(share, lost.energy / all.energy, 1e-9);
    cr_expect(cell(r, "loss", "energy_loss_low", row) < share &&
              share < cell(r, "loss", "energy_loss_high", row));
  }
  const Carried lost = lost_by(r, INFINITY, energy, unit);
  EXPECT_NEAR(SUMMARY(r, "energy_loss", 0), lost.energy / all.energy, 1e-9);
  EXPECT_NEAR(SUMMARY(r, "source_power", 0) / all.energy, 1, 1e-9);
  EXPECT_NEAR(column_sum(r, "footprint", "power") / lost.energy, 1, 1e-12);
  cr_expect_eq(column_sum(r, "footprint", "hits"), SUMMARY(r, "stopped", 0));
}

/* As censored ones, they would raise the share of every later loss. */
Test(wall_loads, thermalised_particles_are_neither_lost_nor_at_risk) {
  write_tokamak();
  const gyro_results *r = RUN(IN_TOKAMAK "time=1 thermal-at=100");
  const double *status = column_of(r, "particles", "status"),
               *time = column_of(r, "particles", "time");
  const int64_t last_hit = gyro_results_rows(r, "loss") - 2;
  double earlier = 0, later = 0;
  for (int i = 0; i < 150; i++) {
    const bool is_later = time[i] >= cell(r, "loss", "time", last_hit);
    later += is_later, earlier += !is_later && status[i] == GYRO_THERMALISED;
    if (status[i] == GYRO_THERMALISED) cr_expect_lt(PARTICLE(r, "kinetic_energy_now_end", i), 2e4);
  }
  cr_expect_gt(earlier, 10);
  cr_expect_gt(SUMMARY(r, "stopped", 0), 10);
  cr_expect_eq(SUMMARY(r, "stopped", 0) + SUMMARY(r, "thermalised", 0), 150);
  cr_expect_eq(cell(r, "loss", "at_risk", last_hit), later);
  cr_expect(isnan(SUMMARY(r, "stop_time_q50", 0)));
  expect_plain_shares(r, "kinetic_energy_now", UNIT_CHARGE);
}

Test(wall_loads, a_tokamak_has_the_areas_and_the_volume_of_its_shape) {
  write_tokamak();
  const gyro_results *r = RUN(IN_TOKAMAK "time=1e-5 wall-cells=52,3 shells=7 output=a.h5");
  for (int64_t row = 0; row < gyro_results_rows(r, "footprint"); row++) {
    const double R = cell(r, "footprint", "R", row), Z = cell(r, "footprint", "Z", row);
    EXPECT_NEAR(cell(r, "footprint", "area", row), 0.1 * R * 2 * M_PI / 3, 1e-9);
    double near = 0;
    for (int64_t i = 0; i < gyro_results_rows(r, "hits"); i++)
      near += hypot(cell(r, "hits", "R", i) - R, cell(r, "hits", "Z", i) - Z) < 0.05 &&
              fabs(remainder(cell(r, "hits", "phi", i) - cell(r, "footprint", "phi", row),
                             2 * M_PI)) < M_PI / 3;
    cr_expect_eq(cell(r, "footprint", "hits", row), near);
  }
  double volume = 0;
  for (int i = 0; i < 1000; i++)
    for (int k = 0; k < 1000; k++) {
      const double R = 1.0005 + 1e-3 * 1.3 * i, Z = -0.8 + 1.6e-3 * k;
      if (tokamak_psi_n(&(Tokamak){0}, R, Z) < pow(4.0 / 7, 2)) volume += 2 * M_PI * R * 2.08e-6;
    }
  for (int shell = 0; shell < 4; shell++) volume -= cell(r, "heating", "volume", shell);
  EXPECT_NEAR(volume, 0, 2e-3);
  cr_expect(isnan(cell(r, "heating", "rho", 7)) && cell(r, "heating", "electron_power", 7) > 0);
  const gyro_results *whole = resume("a.h5", "wall-cells=1,1");
  EXPECT_NEAR(cell(whole, "footprint", "area", 0), 2 * M_PI * 5.2 * 1.65, 1e-9);
}

Test(wall_loads, without_collisions_a_torus_has_its_loss_of_energy_and_its_area) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  const gyro_results *r = RUN(BEAM "field=b.nc start=s=0.9 time=2e-5 wall-cells=4,1");
  cr_assert_gt(SUMMARY(r, "stopped", 0), 10);
  expect_plain_shares(r, "energy", 1);
  for (int64_t row = 0; row < gyro_results_rows(r, "footprint"); row++) {
    const double theta = cell(r, "footprint", "theta", row), a = STELLARATOR_MINOR,
                 area = 2 * M_PI * a * (STELLARATOR_MAJOR * M_PI / 2 + a * M_SQRT2 * cos(theta));
    EXPECT_NEAR(cell(r, "footprint", "area", row) / area, 1, 1e-4);
    EXPECT_NEAR(cell(r, "footprint", "power_density", row) * area,
                cell(r, "footprint", "power", row), 1e-4 * cell(r, "footprint", "power", row));
  }
  const gyro_results *alike =
      RUN(BEAM "field=b.nc start=s=0.9 time=2e-5 start=kinetic_energy=uniform(1e5,100000.001)");
  EXPECT_NEAR(SUMMARY(alike, "energy_loss_low", 0), SUMMARY(alike, "loss_low", 0), 1e-4);
  EXPECT_NEAR(SUMMARY(alike, "energy_loss_high", 0), SUMMARY(alike, "loss_high", 0), 1e-4);
}

Test(wall_loads, the_limits_of_the_energy_cover_the_truth) {
  enum { RUNS = 40 };
  stellarator_write(&(Stellarator){0}, "b.nc");
  double low[RUNS], high[RUNS], mean = 0, variance = 0, width = 0, covered = 0;
  for (int i = 0; i < RUNS; i++) {
    const gyro_results *r = RUN(BEAM "field=b.nc start=s=0.9 time=2e-6 dt=1e-7 seed=%d", i);
    low[i] = SUMMARY(r, "energy_loss_low", 0), high[i] = SUMMARY(r, "energy_loss_high", 0);
    mean += SUMMARY(r, "energy_loss", 0) / RUNS, width += (high[i] - low[i]) / RUNS;
    variance += pow(SUMMARY(r, "energy_loss", 0), 2) / RUNS;
  }
  for (int i = 0; i < RUNS; i++) covered += low[i] < mean && mean < high[i];
  cr_expect_geq(covered, 35);
  EXPECT_NEAR(width / (2 * 1.96 * sqrt(variance - mean * mean)), 1, 0.35);
}
