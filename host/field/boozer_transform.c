/* On a surface, let I and G be the means of B_theta and B_zeta, and w the periodic function whose
 * gradient is the rest of them. Then
 *
 *   nu = (w - I lambda)/(G + iota I),  zeta_B = zeta + nu,  theta_B = theta + lambda + iota nu.
 *
 * The Fourier integrals are taken one angle at a time: each line of constant theta is sampled at
 * even steps of zeta_B, and those samples are integrated over theta_B. Here zeta and nu are
 * multiplied by the field periods. */
#include "field/boozer_transform.h"

#include <complex.h>
#include <math.h>
#include <string.h>

/* The series follow those of boozmn.h, whose shift is -nu. The last is theta_B - theta. */
enum { NU = SERIES_SHIFT, TWIST, FUNCTIONS };
/* The tables resolve no more harmonics, and gain nothing from more surfaces. */
enum { MOST_HARMONICS = 42, FEWEST_HARMONICS = 14, MOST_SURFACES = 200, NEWTON_STEPS = 30 };
/* The smallest table has room for so many in m. */
enum { FREE_HARMONICS = 21 };
/* The harmonics that are left out may hold this share of |B|, and over the second they are named.
 */
static const double NEGLIGIBLE_TAIL = 1e-5, NOTABLE_TAIL = 1e-3;
/* The error that is left after a smaller step is about its square. */
static const double LAST_NEWTON_STEP = 1e-7;

typedef struct {
  int m, n; /* the highest of each */
} Harmonics;

static int count_of(Harmonics h) { return (h.m + 1) * (2 * h.n + 1); }
static int place_of(Harmonics h, int m, int n) { return m * (2 * h.n + 1) + h.n + n; }

/* A function is the real part of the sum of its amplitudes times exp(i m theta - i n zeta). */
typedef struct {
  const Wout *file;
  Harmonics given, wanted;
  int thetas, zetas;
  double complex *amplitudes[FUNCTIONS];              /* in VMEC's angles */
  double complex *line[FUNCTIONS], *slope[FUNCTIONS]; /* by n from 0, at one theta; d/dtheta */
  double complex *powers;
  double complex *by_zeta; /* by zeta_B, m and series */
} Transform;

/* C's own product looks for infinities, which keeps loops from being vectorised. */
static double complex times(double complex a, double complex b) {
  return __builtin_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                           creal(a) * cimag(b) + cimag(a) * creal(b));
}

static void set_powers(double complex *powers, int highest, double angle) {
  const double complex base = __builtin_complex(cos(angle), sin(angle));
  powers[0] = 1;
  for (int k = 1; k <= highest; k++)
    powers[k] = k < 2 ? base : times(powers[k / 2], powers[k - k / 2]);
}

static double complex amplitude_of(const Spectrum *series, int surface, int k) {
  const int at = surface * series->modes + k;
  return __builtin_complex(series->cosine ? series->cosine[at] : 0,
                           series->sine ? -series->sine[at] : 0);
}

static void add_series(const Transform *t, int which, int surface, double factor, int to) {
  const Spectrum *series = &t->file->series[which];
  for (int k = 0; k < series->modes; k++)
    t->amplitudes[to]
                 [place_of(t->given, (int)series->m[k], (int)series->n[k] / t->file->periods)] +=
        factor * amplitude_of(series, surface, k);
}

static gyro_status load_surface(const Transform *t, int surface, double *profiles) {
  const Wout *f = t->file;
  const Spectrum *poloidal = &f->series[WOUT_B_THETA], *toroidal = &f->series[WOUT_B_ZETA];
  for (int i = 0; i < FUNCTIONS; i++)
    memset(t->amplitudes[i], 0, (size_t)count_of(t->given) * sizeof(double complex));
  double current = 0, G = 0;
  for (int k = 0; k < poloidal->modes; k++) {
    const double m = poloidal->m[k], n = poloidal->n[k];
    const double complex by_theta = amplitude_of(poloidal, surface, k),
                         by_zeta = amplitude_of(toroidal, surface, k);
    if (m == 0 && n == 0)
      current += creal(by_theta), G += creal(by_zeta);
    else
      t->amplitudes[NU][place_of(t->given, (int)m, (int)n / f->periods)] +=
          m != 0 ? -I * by_theta / m : I * by_zeta / n;
  }
  const double iota = f->iota[surface];
  if (!isnormal(G + iota * current))
    return REFUSE("the mean of its bsubvmnc is 0, so there is no toroidal field to follow");
  profiles[PROFILE_I] = current, profiles[PROFILE_G] = G, profiles[PROFILE_IOTA] = iota;
  add_series(t, WOUT_LAMBDA, surface, -current, NU);
  for (int k = 0; k < count_of(t->given); k++) {
    t->amplitudes[TWIST][k] = t->amplitudes[NU][k] * (iota / (G + iota * current));
    t->amplitudes[NU][k] *= f->periods / (G + iota * current);
  }
  add_series(t, WOUT_LAMBDA, surface, 1, TWIST);
  add_series(t, WOUT_B, surface, 1, SERIES_B);
  add_series(t, WOUT_R, surface, 1, SERIES_R);
  add_series(t, WOUT_Z, surface, 1, SERIES_Z);
  return GYRO_OK;
}

static void load_line(const Transform *t, double theta) {
  set_powers(t->powers, t->given.m, theta);
  for (int i = 0; i < FUNCTIONS; i++) {
    for (int n = 0; n <= t->given.n; n++) t->line[i][n] = t->slope[i][n] = 0;
    for (int n = -t->given.n; n <= t->given.n; n++) {
      double complex sum = 0, weighted = 0;
      for (int m = 0; m <= t->given.m; m++) {
        const double complex term = times(t->amplitudes[i][place_of(t->given, m, n)], t->powers[m]);
        sum += term, weighted += m * term;
      }
      t->line[i][n < 0 ? -n : n] += n < 0 ? conj(sum) : sum;
      t->slope[i][n < 0 ? -n : n] += n < 0 ? conj(I * weighted) : I * weighted;
    }
  }
}

/* These two are at the zeta whose powers are set. */
static double value_on(const Transform *t, const double complex *line) {
  double sum = 0;
  for (int n = 0; n <= t->given.n; n++) sum += creal(times(line[n], t->powers[n]));
  return sum;
}

static double rate_on(const Transform *t, const double complex *line) {
  double sum = 0;
  for (int n = 1; n <= t->given.n; n++) sum += n * cimag(times(line[n], t->powers[n]));
  return sum;
}

/* Moves zeta to where zeta_B has a value, and sets its powers. Returns dzeta_B/dzeta, or NaN. */
static double find_zeta(const Transform *t, double zeta_B, double *zeta) {
  double change = INFINITY;
  for (int i = 0; i < NEWTON_STEPS; i++) {
    set_powers(t->powers, t->given.n, -*zeta);
    const double stretch = 1 + rate_on(t, t->line[NU]);
    if (fabs(change) < LAST_NEWTON_STEP) return stretch;
    change = (zeta_B - *zeta - value_on(t, t->line[NU])) / stretch;
    *zeta += fmax(fmin(change, 0.5), -0.5);
  }
  return NAN;
}

/* Returns false where the angles fold over. */
static bool integrate_line(const Transform *t, double theta, double weight) {
  load_line(t, theta);
  double zeta = 0;
  for (int k = 0; k < t->zetas; k++) {
    const double stretch = find_zeta(t, 2 * M_PI * k / t->zetas, &zeta);
    if (!(stretch > 0)) return false;
    zeta += 2 * M_PI / t->zetas / stretch;
    const double jacobian = 1 + value_on(t, t->slope[TWIST]) -
                            rate_on(t, t->line[TWIST]) * value_on(t, t->slope[NU]) / stretch;
    double values[SERIES_COUNT];
    for (int i = 0; i < SERIES_COUNT; i++) values[i] = weight * jacobian * value_on(t, t->line[i]);
    set_powers(t->powers, t->wanted.m, -theta - value_on(t, t->line[TWIST]));
    double complex *sums = t->by_zeta + k * (t->wanted.m + 1) * SERIES_COUNT;
    for (int m = 0; m <= t->wanted.m; m++)
      for (int i = 0; i < SERIES_COUNT; i++) sums[m * SERIES_COUNT + i] += values[i] * t->powers[m];
  }
  return true;
}

/* Sets amplitudes by mode and series. With stellarator symmetry, half of the lines give the parts
 * that are not 0. */
static bool integrate_surface(const Transform *t, double complex *found) {
  const Harmonics h = t->wanted;
  const int lines = t->file->symmetric ? t->thetas / 2 : t->thetas;
  memset(t->by_zeta, 0, (size_t)(t->zetas * (h.m + 1) * SERIES_COUNT) * sizeof(double complex));
  for (int j = 0; j < lines; j++)
    if (!integrate_line(t, 2 * M_PI * (j + 0.5) / t->thetas, 2.0 / (lines * t->zetas)))
      return false;
  for (int k = 0; k < t->zetas; k++) {
    set_powers(t->powers, h.n, 2 * M_PI * k / t->zetas);
    for (int m = 0; m <= h.m; m++)
      for (int n = -h.n; n <= h.n; n++)
        for (int i = 0; i < SERIES_COUNT; i++)
          found[place_of(h, m, n) * SERIES_COUNT + i] +=
              times(t->by_zeta[(k * (h.m + 1) + m) * SERIES_COUNT + i],
                    n < 0 ? conj(t->powers[-n]) : t->powers[n]);
  }
  for (int i = 0; i < SERIES_COUNT; i++) found[place_of(h, 0, 0) * SERIES_COUNT + i] /= 2;
  return true;
}

static Transform transform_new(Arena *arena, const Wout *f) {
  Transform t = {.file = f};
  for (const Spectrum *series = f->series; series < f->series + WOUT_SERIES; series++)
    for (int k = 0; k < series->modes; k++)
      t.given = (Harmonics){GREATER(t.given.m, (int)series->m[k]),
                            GREATER(t.given.n, (int)fabs(series->n[k]) / f->periods)};
  t.wanted =
      (Harmonics){LESSER(GREATER(4 * t.given.m, FEWEST_HARMONICS), MOST_HARMONICS),
                  t.given.n ? LESSER(GREATER(3 * t.given.n, FEWEST_HARMONICS), MOST_HARMONICS) : 0};
  t.thetas = 4 * GREATER(t.wanted.m, t.given.m / 2);
  t.zetas = 2 * t.wanted.n + t.given.n + 1;
  for (int i = 0; i < FUNCTIONS; i++) {
    t.amplitudes[i] = NEW(arena, double complex, count_of(t.given));
    t.line[i] = NEW(arena, double complex, t.given.n + 1);
    t.slope[i] = NEW(arena, double complex, t.given.n + 1);
  }
  t.powers = NEW(arena, double complex, t.given.m + t.given.n + MOST_HARMONICS + 1);
  t.by_zeta = NEW(arena, double complex, t.zetas *(t.wanted.m + 1) * SERIES_COUNT);
  return t;
}

/* The root mean square of |B|'s harmonics beyond some, over its mean, on the worst surface. */
static double tail_beyond(Harmonics kept, const Transform *t, int surfaces,
                          const double complex *found) {
  const Harmonics all = t->wanted;
  double worst = 0;
  for (int j = 0; j < surfaces; j++, found += count_of(all) * SERIES_COUNT) {
    double sum = 0;
    for (int m = 0; m <= all.m; m++)
      for (int n = m ? -all.n : 0; n <= all.n; n++) {
        const double complex B = found[place_of(all, m, n) * SERIES_COUNT + SERIES_B];
        if (m > kept.m || n > kept.n || -n > kept.n)
          sum += creal(B) * creal(B) + (t->file->symmetric ? 0 : cimag(B) * cimag(B));
      }
    worst =
        fmax(worst, sqrt(sum / 2) / creal(found[place_of(all, 0, 0) * SERIES_COUNT + SERIES_B]));
  }
  return worst;
}

/* Fewer harmonics give smaller tables, which are faster. The shape needs at least VMEC's own. */
static Harmonics needed_harmonics(const Transform *t, int surfaces, const double complex *found,
                                  const Notes *notes) {
  Harmonics kept = t->wanted;
  const double tail =
      tail_beyond((Harmonics){kept.m - 2, GREATER(kept.n - 2, 0)}, t, surfaces, found);
  if (tail > NOTABLE_TAIL)
    WARN(notes,
         "in Boozer coordinates |B| needs more harmonics than m = %d and n = %d: the last two of "
         "each hold %.2g of it, so it is less exact than that",
         kept.m, kept.n, tail);
  while (kept.m > GREATER(t->given.m, FREE_HARMONICS) &&
         tail_beyond((Harmonics){kept.m - 1, t->wanted.n}, t, surfaces, found) < NEGLIGIBLE_TAIL)
    kept.m--;
  while (kept.n > GREATER(t->given.n, FEWEST_HARMONICS) &&
         tail_beyond((Harmonics){t->wanted.m, kept.n - 1}, t, surfaces, found) < NEGLIGIBLE_TAIL)
    kept.n--;
  return kept;
}

static void keep_modes(Arena *arena, Harmonics kept, Harmonics all, const double complex *found,
                       Boozmn *f) {
  f->modes = count_of(kept) - kept.n;
  f->m = NEW(arena, double, f->modes);
  f->n = NEW(arena, double, f->modes);
  for (int i = 0; i < SERIES_COUNT; i++) {
    if (i <= SERIES_R || !f->symmetric) f->cosine[i] = NEW(arena, double, f->modes * f->s.nodes);
    if (i > SERIES_R || !f->symmetric) f->sine[i] = NEW(arena, double, f->modes * f->s.nodes);
  }
  for (int k = 0; k < f->modes; k++) {
    const int m = (k + kept.n) / (2 * kept.n + 1), n = (k + kept.n) % (2 * kept.n + 1) - kept.n;
    f->m[k] = m, f->n[k] = n * f->periods;
    for (int j = 0; j < f->s.nodes; j++)
      for (int i = 0; i < SERIES_COUNT; i++) {
        const double complex amplitude =
            found[(j * count_of(all) + place_of(all, m, n)) * SERIES_COUNT + i] *
            (i == NU ? -1.0 / f->periods : 1);
        if (f->cosine[i]) f->cosine[i][j * f->modes + k] = creal(amplitude);
        if (f->sine[i]) f->sine[i][j * f->modes + k] = -cimag(amplitude);
      }
  }
}

gyro_status boozer_transform(Arena *arena, const Wout *file, const Notes *notes, Boozmn *f) {
  SCOPED_ARENA scratch = {0};
  const Transform t = transform_new(&scratch, file);
  const int count = LESSER(file->surfaces, MOST_SURFACES),
            width = count_of(t.wanted) * SERIES_COUNT;
  double complex *found = NEW(&scratch, double complex, count *width);
  double *s = NEW(arena, double, count);
  *f = (Boozmn){.periods = file->periods,
                .symmetric = file->symmetric,
                .toroidal_flux = file->toroidal_flux,
                .profiles = NEW(arena, double, count *PROFILE_COUNT)};
  for (int j = 0; j < count; j++) {
    const int surface = j * (file->surfaces - 1) / (count - 1);
    s[j] = (surface + 0.5) / file->surfaces;
    TRY(load_surface(&t, surface, f->profiles + j * PROFILE_COUNT));
    if (!integrate_surface(&t, found + j * width))
      return REFUSE(
          "at s = %.3g, Boozer's toroidal angle does not rise with VMEC's, so its field is "
          "no equilibrium, or is far from converged",
          s[j]);
  }
  f->s = count == file->surfaces ? even_grid(s[0], s[count - 1], count) : uneven_grid(count, s);
  keep_modes(arena, needed_harmonics(&t, count, found, notes), t.wanted, found, f);
  return GYRO_OK;
}
