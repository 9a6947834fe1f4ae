/* libFuzzer's entry. The first byte picks the reader: s(ystem), t (study), c(sv), f(ormula),
 * g(-EQDSK), a (table), p(olygon), or o (a start, a stop and a section, a line each). */
#include "abi/job.h"
#include "base/embedded.h"
#include "ensemble/derived.h"
#include "field/outlines.h"
#include "input/csv.h"
#include "method/catalogue.h"
#include "method/source.h"
#include "study/study.h"
#include "system/reader.h"
#include "table/file.h"

#include <stdlib.h>
#include <string.h>

const EmbeddedFile embedded_systems[] = {{0}}; /* which the build would write */

static gyro_status generate(System *system, const char *method_name, const KernelOptions *options) {
  SCOPED_TEXT source = {0};
  Geometry geometry;
  Model model;
  const Method *method;
  TRY(geometry_derive(system, true, system->kind->has_omega ? SCALES_CHOSEN : SCALES_NONE,
                      &geometry));
  if (system->dimension > 2 || system->graph.count > 60) return GYRO_OK; /* it would only be slow */
  TRY(method_find(method_name, system, &method));
  model_begin(&model, system, &geometry, method->lean_flow);
  method->derive(&model);
  TRY(source_derive(&model, method, options));
  return source_write(&model, method, options, &source);
}

static gyro_status read_system(Lines *lines) {
  SCOPED(system_release) System system = {0};
  TRY(system_read(&system, lines));
  return generate(&system, NULL, &(KernelOptions){0});
}

static void derived_release(DerivedStarts *starts) { system_release(&starts->system); }

static gyro_status read_starts(const System *system, LocatedText text) {
  SCOPED(derived_release) DerivedStarts starts = {0};
  Draw draw;
  TRY(derived_begin(&starts, system, -1));
  TRY(derived_read(&starts, 0, text, &draw));
  TRY(derived_read(&starts, 1, system->starts[1], &draw));
  TRY(derived_sort(&starts));
  derived_compute(&starts, (StartValues){(double[INPUT_PARAMETERS + 1]){0}, (double[4]){0}});
  return GYRO_OK;
}

static gyro_status read_options(Arena *arena, const char *text) {
  static const char ROTOR[] = "[system]\ncoordinates = x, p\none_form = p, 0\n"
                              "hamiltonian = p^2 - cos(x - time)\n[parameters]\nk = 1\n"
                              "[periodic]\nx = 2*pi\n[start]\np = sqrt(k)\n";
  LocatedText formulas[3];
  for (int i = 0; i < COUNT_OF(formulas); i++) {
    const size_t length = strcspn(text, "\n");
    formulas[i] = (LocatedText){arena_copy_part(arena, text, length), "fuzz", i + 1, 1};
    text += length + (text[length] != 0);
  }
  SCOPED(system_release) System system = {0};
  SCOPED_LINES lines = {0};
  lines_open_memory(&lines, "fuzz", ROTOR, strlen(ROTOR));
  TRY(system_read(&system, &lines));
  TRY(read_starts(&system, formulas[0]));
  return generate(
      &system, "rk4",
      &(KernelOptions){
          .stops = &formulas[1], .stop_count = 1, .sections = &formulas[2], .section_count = 1});
}

static gyro_status read_study(const char *text) {
  gyro_study study = {0};
  const gyro_status status = study_read_text(&study, "fuzz", text);
  arena_release(&study.arena);
  return status;
}

static gyro_status read_table(Arena *arena, Lines *lines) {
  NumberTable table = {0};
  const gyro_status status =
      csv_read(arena, lines, (Names){(const char *[]){"x", "y", "b", "B"}, 4},
               (Names){(const char *[]){"status"}, 1}, &table);
  spool_release(&table.values);
  return status;
}

static gyro_status read_spline(Lines *lines, TableForm form) {
  SCOPED(tables_release) Tables tables = {0};
  TRY(tables_begin(&tables, 1));
  return table_read_file(&tables, 0, form, (Names){(const char *[]){"x", "f", "g"}, form.axes + 1},
                         lines, &(AxisHints){0});
}

/* The tables that follow have fixed sizes, and would only be slow. */
static gyro_status read_equilibrium(Arena *arena, Lines *lines) {
  SCOPED(flux_release) Flux flux = {0};
  Geqdsk file = {0};
  TRY(geqdsk_read(arena, lines, &file));
  TRY_IN(flux_build(&flux, &file, NULL), "fuzz");
  outline_from(arena, &flux, file.limiter, "limiter", NULL);
  return GYRO_OK;
}

static gyro_status read_any(char reader, const uint8_t *data, size_t size) {
  SCOPED_ARENA arena = {0};
  SCOPED_LINES lines = {0};
  lines_open_memory(&lines, "fuzz", data, size);
  const char *text = arena_copy_part(&arena, (const char *)data, size);
  ConstantList list;
  switch (reader) {
  case 's': return read_system(&lines);
  case 't': return read_study(text);
  case 'o': return read_options(&arena, text);
  case 'c': return read_table(&arena, &lines);
  case 'a': return read_spline(&lines, (TableForm){.axes = 1, .periodic = 1});
  case 'p': return read_spline(&lines, (TableForm){.axes = 2, .polygon = true});
  case 'g': return read_equilibrium(&arena, &lines);
  default:
    return parse_constant_list(&arena, (LocatedText){text, "fuzz", 1, 1},
                               (Names){(const char *[]){"grid"}, 1}, &list);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (!size) return 0;
  const gyro_status status = read_any((char)data[0], data + 1, size - 1);
  if (status != GYRO_OK && (status != GYRO_BAD_INPUT || !strstr(gyro_error(), "fuzz"))) abort();
  return 0;
}
