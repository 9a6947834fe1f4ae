#include "field/tokamak.h"

#include "field/cocos.h"
#include "field/surfaces.h"
#include "field/wall.h"

#include <math.h>

enum { FLUX, EXCESS, WALL, SURFACE, TABLES }; /* in the order of tokamak.ini */
static const TableForm PLANE = {.axes = 2};

const FieldChart TOKAMAK_CHART = {
    .files = "a G-EQDSK file",
    .template = "field/tokamak.ini",
    .coordinates = "R, Z, phi",
    .one_form = "p_1, p_2, p_phi",
    .tables = {{"flux", {.axes = 2}},
               {"excess", {.axes = 2}},
               {"wall", {.axes = 2, .polygon = true}},
               {"surface", {.axes = 2, .periodic = 2}}},
    .loss = "wall(R, Z) > 0",
    .edge_flux = "flux_edge",
    .precession = "phi",
    .places = {"psi_n", "theta", "phi"},
    .volume_element =
        "abs(ray_R*ray_guess*diff(surface(sqrt(psi_n), theta), sqrt(psi_n)))/sqrt(psi_n)",
    .volume_factor = "1/2",
    .label_now = "psi_n_now",
    .radii = {"rho_pol"},
    .edge = "R_axis + surface(1, theta)*cos(theta), Z_axis + surface(1, theta)*sin(theta), phi",
    .beyond_edge = "hypot(R - R_axis, Z - Z_axis) - surface(1, theta_now)",
    .spare_resolution = 1,
    .is_cylindrical = true,
};

enum { EXCESS_NODES = 257 };

typedef struct {
  Arena arena;
  Flux flux;
  Outline boundary;
  int cocos;
  CocosSource cocos_source;
  Equilibrium *e;
} Builder;

static void builder_release(Builder *b) { flux_release(&b->flux), arena_release(&b->arena); }

/* R A_phi for a unit of psi. */
static double flux_factor(const Builder *b) {
  return -cocos_poloidal_sign(b->cocos) * cocos_toroidal_sign(b->cocos) / cocos_flux_unit(b->cocos);
}

static double F_at(const Builder *b, double psi) {
  return cocos_toroidal_sign(b->cocos) * flux_fpol(&b->flux, psi);
}

static gyro_status fit_flux(Builder *b) {
  const Geqdsk *f = b->flux.file;
  double *values = NEW(&b->arena, double, f->R.nodes * f->Z.nodes);
  for (int i = 0; i < f->R.nodes; i++)
    for (int j = 0; j < f->Z.nodes; j++)
      values[i * f->Z.nodes + j] = flux_factor(b) * (f->psi[j * f->R.nodes + i] - b->flux.psi_axis);
  return tables_fit(&b->e->tables, FLUX, PLANE, (Grid[]){f->R, f->Z}, values);
}

/* The flux of the plasma recurs in the private regions beyond X-points, and near coils. */
static double excess_slope(const Builder *b, double R, double Z) {
  const double excess = F_at(b, flux_psi(&b->flux, R, Z, 0, 0)) - F_at(b, b->flux.sibry);
  return excess != 0 &&
                 (polygon_holds(b->flux.separatrix, R, Z) || outline_holds(&b->boundary, R, Z))
             ? excess / R
             : 0;
}

/* F has a kink at the boundary, which this grid is fine enough to confine. */
static gyro_status fit_excess(Builder *b) {
  static const double NODES[] = {0.11270166537925831, 0.5, 0.88729833462074169},
                      WEIGHTS[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  const Geqdsk *f = b->flux.file;
  const Grid R = even_grid(f->R.first, f->R.last, EXCESS_NODES),
             Z = even_grid(f->Z.first, f->Z.last, EXCESS_NODES);
  double *values = NEW(&b->arena, double, R.nodes *Z.nodes);
  for (int i = 1; i < R.nodes; i++)
    for (int j = 0; j < Z.nodes; j++) {
      double mean = 0;
      for (int k = 0; k < COUNT_OF(NODES); k++)
        mean += WEIGHTS[k] * excess_slope(b, grid_place(R, i - 1 + NODES[k]), grid_place(Z, j));
      values[i * Z.nodes + j] =
          values[(i - 1) * Z.nodes + j] + mean * (R.last - R.first) / (R.nodes - 1);
    }
  return tables_fit(&b->e->tables, EXCESS, PLANE, (Grid[]){R, Z}, values);
}

static void describe(const Builder *b) {
  static const char *const SOURCES[] = {"as given", "as the first line states",
                                        "inferred, and assumed odd"};
  const Flux *flux = &b->flux;
  const Geqdsk *f = flux->file;
  Equilibrium *e = b->e;
  const double B_phi = F_at(b, flux->psi_axis) / flux->R_axis,
               q = cocos_flux_unit(b->cocos) * fabs(F_at(b, (flux->psi_axis + flux->sibry) / 2)) *
                   flux_loop(flux, 0.5).safety / (2 * M_PI);
  const bool anticlockwise = flux_factor(b) * (flux->sibry - flux->psi_axis) < 0;
  text_add(&e->description,
           "format: G-EQDSK, with psi on %d by %d nodes, for R from %.4g to %.4g m and Z from %.4g "
           "to %.4g m\n"
           "COCOS: %d, %s\naxis: R = %.5f m, Z = %.5f m\n|B| on the axis: %.4f T\n|q| at psi_n = "
           "0.5: %.4f\n"
           "seen from above: the field runs %sclockwise, and the current of %.4g A %sclockwise\n",
           f->R.nodes, f->Z.nodes, f->R.first, f->R.last, f->Z.first, f->Z.last, b->cocos,
           SOURCES[b->cocos_source], flux->R_axis, flux->Z_axis, fabs(B_phi), q,
           B_phi > 0 ? "anti" : "", fabs(f->current), anticlockwise ? "anti" : "");
  if (b->cocos_source == COCOS_STATED)
    text_add(&e->assumption,
             "the first line names COCOS %d, which the numbers allow, so it is taken", b->cocos);
  if (b->cocos_source == COCOS_INFERRED)
    text_add(&e->assumption,
             "the numbers give COCOS %d or %d, and %d is assumed; if the file's phi runs clockwise "
             "seen from above, give --cocos %d, which reverses B",
             b->cocos, b->cocos + 1, b->cocos, b->cocos + 1);
  e->strength = fabs(B_phi);
}

/* An orbit goes round the torus, fastest on the inner side, and round the axis. */
static void measure(const Builder *b) {
  double inner = INFINITY, outer = 0;
  for (int i = 0; i < b->flux.separatrix.count; i++)
    inner = fmin(inner, b->flux.separatrix.corners[2 * i]),
    outer = fmax(outer, b->flux.separatrix.corners[2 * i]);
  const Flux *flux = &b->flux;
  const double twist = fabs(flux_factor(b)) *
                       sqrt(fabs(flux_psi(flux, flux->R_axis, flux->Z_axis, 2, 0) *
                                 flux_psi(flux, flux->R_axis, flux->Z_axis, 0, 2))) /
                       (flux->R_axis * b->e->strength);
  b->e->half_width = (outer - inner) / 2;
  text_add(&b->e->description, "half width: %.4f m\n", b->e->half_width);
  b->e->wavenumber = 3 * fmax(1 / fmax(inner, 0.1 * outer), twist);
}

static double strength_at(const Builder *b, double R, double Z) {
  const Flux *flux = &b->flux;
  return hypot(F_at(b, flux_psi(flux, R, Z, 0, 0)),
               flux_factor(b) * hypot(flux_psi(flux, R, Z, 1, 0), flux_psi(flux, R, Z, 0, 1))) /
         R;
}

/* Along the rays from the axis to the separatrix, which are evenly spaced in angle. */
static void measure_size(const Builder *b) {
  enum { SHELLS = 64 };
  const Flux *flux = &b->flux;
  const Polygon edge = flux->separatrix;
  double area = 0, volume = 0, squares = 0;
  for (const double *at = edge.corners; at < edge.corners + 2 * edge.count; at += 2) {
    const double across = at[0] - flux->R_axis, up = at[1] - flux->Z_axis;
    for (int shell = 0; shell < SHELLS; shell++) {
      const double t = (shell + 0.5) / SHELLS, R = flux->R_axis + t * across,
                   B = strength_at(b, R, flux->Z_axis + t * up),
                   piece = 2 * M_PI / edge.count * (across * across + up * up) * t / SHELLS;
      area += piece, volume += 2 * M_PI * R * piece, squares += 2 * M_PI * R * piece * B * B;
      b->e->strongest = fmax(b->e->strongest, B);
    }
  }
  b->e->size = (PlasmaSize){sqrt(area / M_PI), sqrt(squares / volume), b->e->strength, volume};
}

static gyro_status build(Geqdsk *file, int cocos, const Notes *notes, Equilibrium *e) {
  SCOPED(builder_release) Builder b = {.cocos = cocos, .e = e};
  TRY(flux_build(&b.flux, file, notes));
  b.boundary = outline_from(&b.arena, &b.flux, file->boundary, "boundary", notes);
  TRY(cocos_settle(&b.flux, notes, &b.cocos, &b.cocos_source));
  describe(&b);
  measure(&b);
  measure_size(&b);
  TRY(tables_begin(&e->tables, TABLES));
  TRY(fit_flux(&b));
  TRY(fit_excess(&b));
  TRY(wall_build(&b.flux, &b.boundary, WALL, notes, e));
  TRY(surfaces_fit(&b.flux, &e->tables, SURFACE));
  text_add(&e->system, "# From the file, as COCOS %d\n[parameters]\n", b.cocos);
  e->facts[e->fact_count++] = (Fact){"R_axis", b.flux.R_axis};
  e->facts[e->fact_count++] = (Fact){"Z_axis", b.flux.Z_axis};
  e->facts[e->fact_count++] = (Fact){"F_edge", F_at(&b, b.flux.sibry)};
  e->facts[e->fact_count++] =
      (Fact){"flux_edge", flux_factor(&b) * (b.flux.sibry - b.flux.psi_axis)};
  return GYRO_OK;
}

gyro_status tokamak_load(const FieldFile *file, Equilibrium *e) {
  SCOPED_ARENA arena = {0};
  SCOPED_LINES lines = {0};
  Geqdsk contents = {0};
  lines_open_memory(&lines, file->path, file->bytes.data, file->bytes.length);
  TRY(geqdsk_read(&arena, &lines, &contents));
  geqdsk_scale(&contents, file->options.scales);
  TRY_IN(build(&contents, file->options.cocos, file->notes, e), "%s", file->path);
  return GYRO_OK;
}
