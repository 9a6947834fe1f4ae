/* --source and markers in space, against sums over the model equilibria. The host places them all.
 */
#include "support/equilibria.h"
#include "support/harness.h"

SUITE(sources);

#define STARTS "system=guiding-centre species=deuteron steps=0 "
enum { COUNT = 20000 };

typedef double Function(const double *place);

typedef struct {
  double weight, sum, squares;
} Moments;

static void add_to(Moments *m, double weight, double value) {
  m->weight += weight, m->sum += weight * value, m->squares += weight * value * value;
}

/* Within four standard errors. */
static void expect_mean(const gyro_results *r, int point, const char *const *names, Function *f,
                        Moments wanted) {
  const double *columns[] = {column_of(r, "starts", names[0]), column_of(r, "starts", names[1]),
                             column_of(r, "starts", names[2])},
               mean = wanted.sum / wanted.weight;
  double sum = 0;
  for (int i = point * COUNT; i < (point + 1) * COUNT; i++)
    sum += f((double[]){columns[0][i], columns[1][i], columns[2][i]});
  EXPECT_NEAR(sum / COUNT, mean, 4 * sqrt((wanted.squares / wanted.weight - mean * mean) / COUNT));
}

static double first(const double *place) { return place[0]; }
static double second(const double *place) { return place[1]; }
static double toroidal_cosine(const double *place) { return cos(place[2]); }
static double strength(const double *place) {
  return stellarator_strength(&(Stellarator){0}, place);
}

static const char *const CYLINDRICAL[] = {"R", "Z", "phi"}, *const BOOZER[] = {"s", "theta",
                                                                               "zeta"};
static const Tokamak DIVERTED = {.cocos = 1, .diverted = true};

/* Of R dR dZ between two levels of the flux, above the X-point. */
static Moments in_tokamak(double low, double high, Function *density, Function *f) {
  Moments m = {0};
  for (int i = 0; i < 1200; i++)
    for (int j = 0; j < 1300; j++) {
      const double place[] = {1.1 + 1e-3 * (i + 0.37), -0.8 + 1e-3 * (j + 0.41)},
                   level = tokamak_psi_n(&DIVERTED, place[0], place[1]);
      if (level > low && level < high) add_to(&m, place[0] * density(place), f(place));
    }
  return m;
}

static double one(const double *place) { return 1 + 0 * place[0]; }
static double beam(const double *place) {
  return (1 - tokamak_psi_n(&DIVERTED, place[0], place[1])) * exp(-pow((place[1] - 0.1) / 0.05, 2));
}
static double slope_of_flux(const double *place) {
  double B[3];
  tokamak_field(&DIVERTED, (double[]){place[0], 0, place[1]}, B);
  return place[0] * hypot(B[0], B[2]);
}

Test(sources, a_tokamak_is_filled_by_volume_up_to_its_x_point) {
  write_file("g", tokamak_text(&DIVERTED));
  const gyro_results *r = RUN(STARTS "field=g source=1 particles=%d", COUNT);
  expect_mean(r, 0, CYLINDRICAL, first, in_tokamak(0, 1, one, first));
  expect_mean(r, 0, CYLINDRICAL, second, in_tokamak(0, 1, one, second));
  r = RUN(STARTS "field=g source=(1-psi_n)*exp(-((Z-0.1)/0.05)^2)*(1+cos(phi)) particles=%d",
          COUNT);
  expect_mean(r, 0, CYLINDRICAL, first, in_tokamak(0, 1, beam, first));
  expect_mean(r, 0, CYLINDRICAL, second, in_tokamak(0, 1, beam, second));
  expect_mean(r, 0, CYLINDRICAL, toroidal_cosine, (Moments){1, 0.5, 0.5});
  EXPECT_SILENCE();
}

Test(sources, a_given_surface_is_a_thin_shell_or_with_the_gradient_an_area) {
  write_file("g", tokamak_text(&DIVERTED));
  const gyro_results *r =
      RUN(STARTS "field=g source=flux_gradient^k param=psi_n=0.9 param=k=0,1 particles=%d", COUNT);
  expect_mean(r, 0, CYLINDRICAL, second, in_tokamak(0.89, 0.91, one, second));
  expect_mean(r, 1, CYLINDRICAL, second, in_tokamak(0.89, 0.91, slope_of_flux, second));
  EXPECT_SILENCE();
}

static Moments in_stellarator(double low, double high, Function *density, Function *f) {
  Moments m = {0};
  for (int i = 0; i < 200 * 16 * 16; i++) {
    const int shell = i / 256, spoke = i / 16 % 16;
    const double s = low + (high - low) * (shell + 0.5) / 200,
                 place[] = {s, M_PI * spoke / 8, M_PI * (i % 16) / 8};
    add_to(&m, density(place) * (G_of(s) + iota_of(s) * I_of(s)) / pow(strength(place), 2),
           f(place));
  }
  return m;
}

static double births(const double *place) {
  const double s = place[0];
  return pow(1 - pow(s, 5), 2) * pow(1 - s, -2.0 / 3) * exp(-19.94 * pow(12 * (1 - s), -1.0 / 3));
}

Test(sources, a_stellarator_is_filled_by_its_jacobian) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  const gyro_results *r = RUN(
      STARTS "field=b.nc particles=%d source=(1-s^5)^2*(1-s)^(-2/3)*exp(-19.94*(12*(1-s))^(-1/3))",
      COUNT);
  expect_mean(r, 0, BOOZER, first, in_stellarator(0, 1, births, first));
  expect_mean(r, 0, BOOZER, strength, in_stellarator(0, 1, births, strength));
  r = RUN(STARTS "field=b.nc particles=%d source=1 start=s=uniform(0.6,0.7)", COUNT);
  expect_mean(r, 0, BOOZER, strength, in_stellarator(0.6, 0.7, one, strength));
  EXPECT_SILENCE();
}

Test(sources, a_start_depends_on_its_number_and_the_seed_alone) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  const char *study = STARTS "field=b.nc source=2+s*cos(theta) start=s=uniform(0,1)";
  const gyro_results *many = RUN("%s particles=40", study),
                     *few = RUN("%s particles=9 batch=4", study);
  for (int i = 0; i < 9; i++) expect_same_particle(many, i, few, i);
  cr_expect_neq(PARTICLE(RUN("%s seed=1", study), "zeta", 0), PARTICLE(few, "zeta", 0));
}

Test(sources, a_density_that_misleads_is_named) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  const char *wrong[][2] = {{"0.5-s", "and not negative"},
                            {"sqrt(0.5-s)", "--source is nan at s = 0.5"},
                            {"0", "is 0 wherever"},
                            {"1+pitch", "cannot depend on 'pitch'"},
                            {"uniform(0,1)", "holds no draw"}};
  for (int i = 0; i < COUNT_OF(wrong); i++)
    expect_error(GYRO_BAD_INPUT, TEXT(STARTS "field=b.nc source=%s", wrong[i][0]), wrong[i][1]);
  expect_holds(notes_of(STARTS "field=b.nc source=exp(-theta^2)"),
               "not the same at those two ends");
  expect_holds(notes_of(STARTS "field=b.nc source=s start=s=0.3"),
               "only on coordinates that are given");
  expect_holds(notes_of(STARTS "field=b.nc source=1 start=s=0.3 start=theta=0 start=zeta=0"),
               "does nothing");
  expect_holds(notes_of(STARTS "field=b.nc source=1e-4+exp(-((s-0.30054)/3e-5)^2) particles=20000"),
               "too narrow");
}

Test(sources, markers_are_found_from_their_places_and_keep_their_weights) {
  stellarator_write(&(Stellarator){0}, "b.nc");
  write_file("m.csv", "R,phi,Z,pitch,weight\n5.4,7,0,1,2\n5,-1,-0.2,1,3\n5.9,0,0,1,4\n5,2,0,1,1\n");
  const gyro_results *r = RUN(STARTS "field=b.nc initial=m.csv");
  const double wanted[][3] = {{0.25, 0, 7}, {0.0625, -M_PI / 2, -1}};
  for (int i = 0; i < 2; i++)
    for (int k = 0; k < 3; k++) EXPECT_NEAR(cell(r, "starts", BOOZER[k], i), wanted[i][k], 1e-9);
  EXPECT_NEAR(cell(r, "starts", "s", 3), 0, 1e-18);
  cr_expect_eq(SUMMARY(r, "weight", 0), 6);
  expect_holds(notes_given(), "particle 2 is outside the plasma, at R = 5.9 m");
  expect_error(GYRO_BAD_INPUT, STARTS "field=b.nc initial=m.csv start=s=0.3", "give either");
  expect_error(GYRO_BAD_INPUT, STARTS "field=b.nc start=R=5.2", "give either all of R, Z, phi");
  expect_error(GYRO_BAD_INPUT, STARTS "field=b.nc start=R=5.2 start=phi=0 start=Z=s",
               "follows from it");

  write_file("m.csv", "s,theta,zeta,R,Z\n0.5,1,2,9,9\n");
  EXPECT_NEAR(cell(RUN(STARTS "field=b.nc initial=m.csv"), "starts", "s", 0), 0.5, 1e-15);
  expect_holds(notes_given(), "nothing is read from the columns R, Z");
}
