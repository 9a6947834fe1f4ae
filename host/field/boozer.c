#include "field/boozer.h"

#include "field/boozer_shape.h"
#include "field/boozer_transform.h"

#include <complex.h>
#include <math.h>

const FieldChart BOOZER_CHART = {
    .files = "a wout or boozmn file",
    .template = "field/boozer.ini",
    .coordinates = "polar_x, polar_y, zeta",
    .one_form = "-polar_y*poloidal, polar_x*p_2, p_zeta",
    .tables = {{"strength", TORUS_FORM},
               {"major_radius", TORUS_FORM},
               {"height", TORUS_FORM},
               {"shift", TORUS_FORM},
               {"I_per_s", {.axes = 1}},
               {"G", {.axes = 1}},
               {"chi", {.axes = 1}}},
    .loss = "s > 1",
    .edge_flux = "psi0",
    .precession = "zeta, theta",
    .places = {"s", "theta", "zeta"},
    .volume_element = "abs(G(s) + s*I_per_s(s)*diff(chi(s), s)/psi0)/B^2",
    .volume_factor = "abs(psi0)",
    .label_now = "s",
    .radii = {"rho", "rho_tor"},
    .spare_resolution = 2.6,
    .edge = "R, Z, phi",
    .wall_element = "flux_gradient*abs(psi0/B_up_zeta)",
};

/* The volumes that the shape and the field give may differ by this share. */
static const double VOLUME_MISMATCH = 0.1;
/* The tables reach this far in sqrt(s), so that a step can end beyond the edge. */
static const double REACH = 1.125;
/* Beyond the edge, a profile levels off over this much of s. */
static const double LEVELLING = 0.3;
enum {
  PROFILE_NODES = 1025,
  NODES_PER_HARMONIC = 3,
  FEWEST_ACROSS = 65,
  MOST_ACROSS = 129,
  SHAPE_ACROSS = 49,
  MOST_ALONG = 129
};

/* Many functions of s, on the file's surfaces. */
typedef struct {
  Grid s;
  int count;
  double *coefficients;
} Profiles;

static Profiles profiles_fit(Arena *arena, Grid s, int count, const double *values) {
  const Profiles p = {s, count, NEW(arena, double, (s.nodes + TAPS) * count)};
  spline_fit_lines(s, count, values, p.coefficients);
  return p;
}

/* Beyond the edge they go on with two continuous derivatives, and stay bounded. */
static void profiles_at(const Profiles *p, double s, double *values) {
  const double beyond = s > 1 ? LEVELLING * tanh((s - 1) / LEVELLING) : 0,
               powers[] = {1, beyond, beyond * beyond / 2};
  double weights[TAPS] = {0}, part[TAPS];
  int first = 0;
  for (int order = 0; order < COUNT_OF(powers); order++) {
    first = spline_stencil(p->s, fmin(s, 1), order, part);
    for (int tap = 0; tap < TAPS; tap++) weights[tap] += powers[order] * part[tap];
  }
  for (int k = 0; k < p->count; k++) values[k] = 0;
  for (int tap = 0; tap < TAPS; tap++)
    for (int k = 0; k < p->count; k++)
      values[k] += weights[tap] * p->coefficients[(first + tap) * p->count + k];
}

/* Mode m goes as this power of sqrt(s) at the axis, or a higher one, which would magnify noise. */
static int capped_power(double m) { return m < 4 ? (int)m : 2 + (int)m % 2; }

/* A series with its amplitudes over those powers: the cosines', then the sines'. */
typedef struct {
  const Boozmn *file;
  Profiles profiles;
  int highest_m, highest_n; /* the second is in field periods */
  double *amplitudes;
  double complex *by_m, *by_n;
} Series;

static Series series_fit(Arena *arena, const Boozmn *f, int which) {
  Series series = {.file = f, .amplitudes = NEW(arena, double, 2 * f->modes)};
  double *values = NEW(arena, double, 2 * f->modes * f->s.nodes);
  for (int k = 0; k < f->modes; k++) {
    series.highest_m = GREATER(series.highest_m, (int)f->m[k]);
    series.highest_n = GREATER(series.highest_n, (int)fabs(f->n[k]) / f->periods);
    for (int j = 0; j < f->s.nodes; j++) {
      const double power = pow(grid_place(f->s, j), capped_power(f->m[k]) / 2.0);
      if (f->cosine[which])
        values[2 * j * f->modes + k] = f->cosine[which][j * f->modes + k] / power;
      if (f->sine[which])
        values[(2 * j + 1) * f->modes + k] = f->sine[which][j * f->modes + k] / power;
    }
  }
  series.profiles = profiles_fit(arena, f->s, 2 * f->modes, values);
  series.by_m = NEW(arena, double complex, series.highest_m + 1);
  series.by_n = NEW(arena, double complex, 2 * series.highest_n + 1);
  return series;
}

/* Sets by_n, so that the series is the real part of the sum of by_n exp(-i n zeta). */
static void sum_over_m(const Series *series, double x, double y) {
  const Boozmn *f = series->file;
  const double s = x * x + y * y, theta = atan2(y, x);
  profiles_at(&series->profiles, s, series->amplitudes);
  for (int m = 0; m <= series->highest_m; m++)
    series->by_m[m] = pow(s, capped_power(m) / 2.0) * cexp(I * (m * theta));
  for (int n = 0; n <= 2 * series->highest_n; n++) series->by_n[n] = 0;
  for (int k = 0; k < f->modes; k++)
    series->by_n[series->highest_n + (int)f->n[k] / f->periods] +=
        (series->amplitudes[k] - I * series->amplitudes[f->modes + k]) * series->by_m[(int)f->m[k]];
}

static double sum_over_n(const Series *series, double zeta) {
  const double complex phase = cexp(-I * (series->file->periods * zeta));
  double complex sum = 0;
  for (int n = 2 * series->highest_n; n >= 0; n--) sum = sum * phase + series->by_n[n];
  return creal(sum * cexp(I * (series->highest_n * series->file->periods * zeta)));
}

static int clamped(int value, int least, int most) { return LESSER(GREATER(value, least), most); }

static gyro_status fit_series(const Boozmn *f, int which, Equilibrium *e) {
  SCOPED_ARENA arena = {0};
  const Series series = series_fit(&arena, f, which);
  const Grid across =
                 even_grid(-REACH, REACH,
                           which == SERIES_B ? clamped(NODES_PER_HARMONIC * series.highest_m + 1,
                                                       FEWEST_ACROSS, MOST_ACROSS)
                                             : SHAPE_ACROSS),
             along = even_grid(0, 2 * M_PI / f->periods,
                               clamped(NODES_PER_HARMONIC * series.highest_n + 1,
                                       series.highest_n ? 33 : FEWEST_NODES, MOST_ALONG));
  double *values = NEW(&arena, double, across.nodes *across.nodes *along.nodes), *next = values;
  for (int i = 0; i < across.nodes; i++)
    for (int j = 0; j < across.nodes; j++) {
      const double x = grid_place(across, i), y = grid_place(across, j);
      sum_over_m(&series, x, y);
      for (int k = 0; k < along.nodes; k++, next++) {
        *next = sum_over_n(&series, grid_place(along, k));
        if (which <= SERIES_R && x * x + y * y <= 1 && !(*next > 0))
          return REFUSE("its %s is %g at s = %.3g, and must be positive", which ? "R" : "|B|",
                        *next, x * x + y * y);
      }
    }
  return tables_fit(&e->tables, which, TORUS, (Grid[]){across, across, along}, values);
}

static gyro_status fit_profiles(Arena *arena, const Boozmn *f, double psi0, Equilibrium *e) {
  double *given = NEW(arena, double, f->s.nodes *PROFILE_COUNT),
         *values = NEW(arena, double, PROFILE_COUNT *PROFILE_NODES);
  for (int i = 0; i < f->s.nodes * PROFILE_COUNT; i++)
    given[i] =
        f->profiles[i] /
        (i % PROFILE_COUNT == PROFILE_I ? grid_place(f->s, floor((double)i / PROFILE_COUNT)) : 1);
  const Profiles profiles = profiles_fit(arena, f->s, PROFILE_COUNT, given);
  const Grid s = even_grid(0, REACH * REACH, PROFILE_NODES);
  double chi = 0, found[PROFILE_COUNT];
  for (int i = 0; i < s.nodes; i++) {
    for (int side = -1; side <= 1 && i; side += 2) { /* Gauss's rule over the cell before */
      profiles_at(&profiles, grid_place(s, i - 0.5 + side / sqrt(12)), found);
      chi += psi0 * found[PROFILE_IOTA] * s.last / (s.nodes - 1) / 2;
    }
    profiles_at(&profiles, grid_place(s, i), found);
    if (grid_place(s, i) <= 1 && !(found[PROFILE_G] * f->profiles[PROFILE_G] > 0))
      return REFUSE("its bvco_b is 0 or changes its sign, so there is no toroidal field to follow");
    found[PROFILE_IOTA] = chi;
    for (int p = 0; p < PROFILE_COUNT; p++) values[p * s.nodes + i] = found[p];
  }
  for (int p = 0; p < PROFILE_COUNT; p++)
    TRY(tables_fit(&e->tables, I_PER_S + p, LINE, &s, values + p * s.nodes));
  return GYRO_OK;
}

/* Found by trial: the default step then errs about as much as in a tokamak. */
static const double MODE_WEIGHT = 1.0 / 16;

/* A step of order 8 errs by each mode's size times the eighth power of its wavenumber along the
 * field. The motion round the axis counts as one more. */
static double parallel_wavenumber(const Boozmn *f, double strength) {
  const int j = 3 * f->s.nodes / 4;
  const double *profile = f->profiles + j * PROFILE_COUNT, iota = profile[PROFILE_IOTA];
  double sum = pow(2 * fmax(fabs(iota), 1), 8);
  for (int k = 0; k < f->modes; k++) {
    const double size = hypot(f->cosine[SERIES_B][j * f->modes + k],
                              f->symmetric ? 0 : f->sine[SERIES_B][j * f->modes + k]);
    sum += MODE_WEIGHT * size / strength * pow(f->n[k] - iota * f->m[k], 8);
  }
  return pow(sum, 1.0 / 8) * strength / fabs(profile[PROFILE_G] + iota * profile[PROFILE_I]);
}

static void describe(const Boozmn *f, const char *format, double psi0, Equilibrium *e) {
  const double axis[3] = {0}, point[] = {sqrt(0.5) * cos(1), sqrt(0.5) * sin(1), 0.5};
  e->strength = table_value(&e->tables, SERIES_B, TORUS, axis, NULL);
  e->half_width = sqrt(2 * fabs(psi0) / e->strength);
  e->wavenumber = parallel_wavenumber(f, e->strength);
  text_add(
      &e->description,
      "format: %s, with %d surfaces and %d modes, %s stellarator symmetry\nfield periods: %d\n"
      "psi0: %.6f Wb/rad\naxis at zeta = 0: R = %.4f m, Z = %.4f m\n|B| there: %.4f T\niota at s = "
      "0.5: %.4f\n"
      "|B| at s = 0.5, theta = 1, zeta = 0.5: %.4f T\nwall: s = 1\n",
      format, f->s.nodes, f->modes, f->symmetric ? "with" : "without", f->periods, psi0,
      table_value(&e->tables, SERIES_R, TORUS, axis, NULL),
      round(1e9 * table_value(&e->tables, SERIES_Z, TORUS, axis, NULL)) / 1e9 + 0.0, e->strength,
      table_value(&e->tables, CHI, LINE, &(double){0.5}, (int[]){1}) / psi0,
      table_value(&e->tables, SERIES_B, TORUS, point, NULL));
}

static gyro_status build(Boozmn *f, const char *format, const FieldFile *file, Equilibrium *e) {
  SCOPED_ARENA arena = {0};
  boozmn_scale(f, file->options.scales);
  const double psi0 = -f->toroidal_flux / (2 * M_PI); /* VMEC's (s, theta, zeta) is left-handed */
  TRY(tables_begin(&e->tables, BOOZER_TABLES));
  TRY(fit_profiles(&arena, f, psi0, e));
  for (int which = 0; which < SERIES_COUNT; which++) TRY(fit_series(f, which, e));
  describe(f, format, psi0, e);
  e->periods = f->periods;
  const double mismatch = measure_plasma(e, psi0) / e->size.volume;
  if (!(fabs(mismatch - 1) < VOLUME_MISMATCH))
    WARN(file->notes,
         "%s contradicts itself: its flux, currents and |B| give %.3g times the volume of its "
         "shape%s",
         file->path, mismatch,
         mismatch < 0 ? ". With the wrong sign of the flux, the drifts are reversed" : "");
  bool axisymmetric = true;
  for (int k = 0; k < f->modes; k++) axisymmetric &= f->n[k] == 0;
  if (axisymmetric) text_add(&e->system, "[observables]\np_phi = p_zeta\n\n");
  text_add(&e->system, "# From the file\n[parameters]\n");
  e->facts[e->fact_count++] = (Fact){"psi0", psi0};
  return GYRO_OK;
}

gyro_status boozer_load(const FieldFile *file, Equilibrium *e) {
  SCOPED_ARENA arena = {0};
  Boozmn contents = {0};
  TRY_IN(boozmn_read(&arena, &file->netcdf, &contents), "%s", file->path);
  TRY_IN(build(&contents, "Boozer", file, e), "%s", file->path);
  return GYRO_OK;
}

gyro_status vmec_load(const FieldFile *file, Equilibrium *e) {
  SCOPED_ARENA arena = {0};
  Wout given = {0};
  Boozmn contents = {0};
  TRY_IN(wout_read(&arena, &file->netcdf, file->notes, &given), "%s", file->path);
  TRY_IN(boozer_transform(&arena, &given, file->notes, &contents), "%s", file->path);
  TRY_IN(build(&contents, "VMEC, taken to Boozer coordinates", file, e), "%s", file->path);
  return GYRO_OK;
}
