#include "base/files.h"
#include "base/guard.h"
#include "base/limits.h"
#include "diagnostic/catalogue.h"
#include "field/equilibrium.h"
#include "file/format.h"
#include "formula/parser.h"
#include "results/columns.h"
#include "results/weights.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  gyro_results *results;
  const char *path;
  hid_t file;
  Arena *arena;
  long long version;
  Names quantities; /* those that the run holds */
} Reader;

static void name_as_damaged(const Reader *r) {
  hdf5_silence_at_exit();
  if (errno == ENOMEM) memory_exhausted(); /* in HDF5, and the file is not to blame */
  error_prefix("%s is damaged", r->path);
}
#define DAMAGED(r, ...) (error_set(__VA_ARGS__), name_as_damaged(r), GYRO_BAD_INPUT)

/* Attributes of other types, which a user may have added, are passed over. */
static herr_t read_attribute(hid_t owner, const char *name, const H5A_info_t *info, void *results) {
  GUARD((errno = ENOMEM, -1));
  SCOPED_ARENA arena = {0};
  HANDLE attribute = H5Aopen(owner, name, H5P_DEFAULT);
  HANDLE type = H5Aget_type(attribute);
  HANDLE space = H5Aget_space(attribute);
  if (space < 0) return -1;
  if (H5Sget_simple_extent_npoints(space) != 1) return 0;
  if (H5Tget_class(type) == H5T_INTEGER) {
    long long value;
    if (H5Aread(attribute, H5T_NATIVE_LLONG, &value) < 0) return -1;
    results_set_integer(results, name, value);
  } else if (H5Tget_class(type) == H5T_STRING && !H5Tis_variable_str(type)) {
    char *text = NEW(&arena, char, info->data_size + 1);
    if (H5Aread(attribute, type, text) < 0) return -1;
    results_set_text(results, name, text);
  }
  return 0;
}

static gyro_status get_text(const Reader *r, const char *name, const char **text) {
  *text = gyro_results_attribute(r->results, name);
  return *text ? GYRO_OK : DAMAGED(r, "the attribute '%s' is missing", name);
}

static gyro_status get_integer(const Reader *r, const char *name, double least, double most,
                               long long *value) {
  const char *text;
  TRY(get_text(r, name, &text));
  *value = strtoll(text, NULL, 10);
  return (double)*value >= least && (double)*value <= most
             ? GYRO_OK
             : DAMAGED(r, "the attribute '%s' is out of range", name);
}

static Names split_names(const Reader *r, const char *text) {
  Names names = {0};
  for (char *rest = *text ? arena_copy(r->arena, text) : NULL; rest;)
    names_add(r->arena, &names, text_trim(strsep(&rest, ",")));
  return names;
}

static gyro_status get_names(const Reader *r, const char *name, int most, Names *names) {
  const char *text;
  TRY(get_text(r, name, &text));
  *names = split_names(r, text);
  for (int i = 0; i < names->count && !text_equal(name, "inputs"); i++)
    if (check_name((LocatedText){"", name, 0, 1}, names->items[i]) != GYRO_OK) most = -1;
  return names->count <= most ? GYRO_OK
                              : DAMAGED(r, "the attribute '%s' is not a list of names", name);
}

static gyro_status check_format(Reader *r) {
  if (H5Aiterate2(r->file, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_attribute, r->results) < 0)
    return DAMAGED(r, "its attributes cannot be read");
  for (int i = 0; i < r->results->attribute_count; i++) r->results->attributes[i].as_read = true;
  const char *format = gyro_results_attribute(r->results, "format");
  if (!format || !text_equal(format, FORMAT_NAME))
    return REFUSE("%s is an HDF5 file, but not gyromap's", r->path);
  TRY(get_integer(r, "format_version", 1, INFINITY, &r->version));
  if (r->version > FORMAT_VERSION)
    return REFUSE("%s has format version %lld, and this gyromap reads up to %d: upgrade it",
                  r->path, r->version, FORMAT_VERSION);
  static const char *const NEEDED[] = {"study", "system", "system_name", "method", "steps"};
  for (int i = 0; i < COUNT_OF(NEEDED); i++) TRY(get_text(r, NEEDED[i], &format));
  return GYRO_OK;
}

/* Returns false unless the dataset has that rank, and the file is large enough to hold it. */
static bool dataset_size(const Reader *r, hid_t dataset, int rank, hsize_t *size) {
  HANDLE space = H5Dget_space(dataset);
  hsize_t bytes = 0;
  return H5Sget_simple_extent_ndims(space) == rank &&
         H5Sget_simple_extent_dims(space, size, NULL) >= 0 &&
         H5Fget_filesize(r->file, &bytes) >= 0 &&
         (hsize_t)H5Sget_simple_extent_npoints(space) / 1024 <= bytes;
}

static bool get_size(const Reader *r, const char *name, int rank, hsize_t *size) {
  HANDLE dataset = H5Dopen2(r->file, name, H5P_DEFAULT);
  return dataset_size(r, dataset, rank, size);
}

static void count_stops(const Reader *r, Shape *s) {
  static const char KEY[] = "\nstop = ";
  const bool has_field = gyro_results_attribute(r->results, "field") != NULL;
  for (const char *at = gyro_results_attribute(r->results, "study"); (at = strstr(at, KEY));
       s->stops++) {
    at += strlen(KEY);
    if (has_field && !s->has_wall && is_loss_at_wall(at, strcspn(at, "\n")))
      s->wall_stop = s->stops, s->has_wall = true;
  }
}

static gyro_status get_memory(const Reader *r, const char *name, int since, int *count) {
  long long found = 0;
  if (r->version >= since && gyro_results_attribute(r->results, name))
    TRY(get_integer(r, name, 0, MAX_MEMORY, &found));
  *count = (int)found;
  return GYRO_OK;
}

static gyro_status read_shape(const Reader *r, Shape *s) {
  TRY(get_names(r, "state", MAX_STATE, &s->state));
  TRY(get_names(r, "observables", MAX_OBSERVABLES, &s->observables));
  TRY(get_names(r, "own_parameters", MAX_PARAMETERS, &s->own_parameters));
  TRY(get_names(r, "inputs", INPUT_PARAMETERS + MAX_PARAMETERS, &s->inputs));
  TRY(get_names(r, "swept", s->inputs.count, &s->swept));
  for (int i = 0; i < s->swept.count; i++)
    if (names_find(s->inputs, s->swept.items[i]) < 0)
      return DAMAGED(r, "'%s' is swept, but is no input", s->swept.items[i]);
  long long first, positions;
  TRY(get_integer(r, "first_position", 0, s->state.count, &first));
  TRY(get_integer(r, "positions", 0, (double)(s->state.count - first), &positions));
  if (r->version > 1) TRY(get_names(r, "scales", MAX_DIMENSION, &s->scales));
  if (s->scales.count && s->scales.count != positions)
    return DAMAGED(r, "the attribute 'scales' does not match the positions");
  TRY(get_memory(r, "method_memory", 2, &s->memory));
  TRY(get_memory(r, "tangent_memory", 9, &s->tangent_memory));
  long long driven = 0;
  if (r->version > 2) TRY(get_integer(r, "driven", 0, 1, &driven));
  if (r->version > 2) TRY(get_names(r, "angles", MAX_DIMENSION, &s->angles));
  if (r->version > 2) TRY(get_names(r, "chart", s->state.count < 2 ? 0 : 2, &s->chart));
  if (r->version > 7) TRY(get_names(r, "hidden", s->state.count, &s->hidden));
  if (r->version > 8 && gyro_results_attribute(r->results, "orbit_integrals"))
    TRY(get_names(r, "orbit_integrals", s->observables.count, &s->integrals));
  if (r->version > 8 && gyro_results_attribute(r->results, "sum_words")) {
    TRY(get_names(r, "summed_means", MAX_MEANS, &s->means));
    TRY(get_names(r, "summed_axes", MOST_HISTOGRAM_AXES, &s->axes));
  }
  if (r->version > 10 && gyro_results_attribute(r->results, "backgrounds") &&
      strstr(gyro_results_attribute(r->results, "study"), "\nbackground = "))
    TRY(get_names(r, "backgrounds", MAX_BACKGROUNDS, &s->backgrounds));
  if (s->chart.count == 1) return DAMAGED(r, "the attribute 'chart' is no pair");
  s->driven = driven;
  TRY(get_integer(r, "particles_per_point", 1, MAX_PARTICLES, &s->rules.per_point));
  TRY(get_integer(r, "window", 1, INFINITY, &s->rules.window));
  hsize_t points[2], particles;
  if (!get_size(r, "points", 2, points) || !points[0] || points[0] > MAX_SWEEP_POINTS ||
      points[1] > 1 << 16 || points[1] < (hsize_t)GREATER(s->inputs.count, INPUT_PARAMETERS))
    return DAMAGED(r, "/points is missing or has the wrong size");
  if (!get_size(r, "particles/particle", 1, &particles) ||
      particles != points[0] * (hsize_t)s->rules.per_point)
    return DAMAGED(r, "/particles/particle is missing or has the wrong size");
  count_stops(r, s);
  s->first_position = (int)first;
  s->positions = (int)positions;
  s->point_count = (int64_t)points[0];
  s->input_count = (int)points[1];
  return GYRO_OK;
}

/* Before format 5 every run held them all. One that is newer than the file takes its default. */
static bool is_stored(const void *context, const Quantity *quantity) {
  const Reader *r = context;
  if (quantity->since > r->version) return !quantity->is_of_new_setting;
  return r->version < 5 || names_find(r->quantities, quantity->name) >= 0;
}

static gyro_status read_layout(Reader *r, Shape *s) {
  const char *text = "";
  if (r->version > 4) TRY(get_text(r, "quantities", &text));
  r->quantities = split_names(r, text);
  diagnostics_lay_out(s, is_stored, r);
  return GYRO_OK;
}

/* Derived columns are read too, which checks their checksums. */
static gyro_status read_column(const Reader *r, const Table *table, const Column *column,
                               double *buffer) {
  const char *name = arena_format(r->arena, "/%s/%s", table->name, column->name);
  if (column->since > r->version || (column->since && H5Lexists(r->file, name, H5P_DEFAULT) == 0)) {
    for (int64_t i = 0; !table->derived && i < table->rows && column_is_direct(column); i++)
      column->values.data[i * column->values.stride] = column->fallback;
    return GYRO_OK;
  }
  hsize_t rows;
  HANDLE dataset = H5Dopen2(r->file, name, H5P_DEFAULT);
  if (!dataset_size(r, dataset, 1, &rows) || (!table->derived && rows != (hsize_t)table->rows))
    return DAMAGED(r, "%s is missing or has the wrong size", name);
  for (int64_t first = 0; first < (int64_t)rows; first += CHUNK_ROWS) {
    const int64_t count = LESSER((int64_t)rows - first, CHUNK_ROWS);
    if (!transfer_rows(dataset, first, count, buffer, false))
      return DAMAGED(r, "%s fails its checksum", name);
    for (int64_t i = 0; !table->derived && column_is_direct(column) && i < count; i++)
      column->values.data[(first + i) * column->values.stride] = buffer[i];
  }
  spool_rest(&r->results->records);
  return GYRO_OK;
}

static bool is_whole_below(double value, double limit) {
  return value >= 0 && value < limit && value == floor(value);
}

/* What is used as an index or a weight must be one. */
static gyro_status check_indices(const Reader *r) {
  const gyro_results *results = r->results;
  const int64_t particles = shape_particles(&results->shape);
  const Strided stopped_by = results_quantity(results, &STOPPED_BY, 0);
  for (int64_t i = 0; i < particles; i++)
    if (results_at(results, AT_PARTICLE)[i] != (double)i ||
        !is_whole_below(results_at(results, AT_STATUS)[i], STATUS_COUNT) ||
        !is_whole_below(results_at(results, AT_STEPS)[i], 0x1p53) ||
        strided_at(stopped_by, i) >= results->shape.stops)
      return DAMAGED(r,
                     "row %lld of /particles has an impossible number, status, stop or step count",
                     (long long)i);
  const Strided weights = results_quantity(results, &WEIGHT, 0);
  const int64_t weighted = shape_is_weighted(&results->shape) ? particles : 0;
  for (int64_t i = 0; i < weighted; i++)
    if (!is_a_weight(strided_at(weights, i)) &&
        !status_is_failure(results_at(results, AT_STATUS)[i]))
      return DAMAGED(r, "row %lld of /particles has an impossible weight", (long long)i);
  for (const RowLog *log = results->rows; log < results->rows + MOST_ROW_TABLES; log++)
    for (int64_t i = 0; i < log->count; i++)
      if (!is_whole_below(log->values.data[i * log->width + ROW_PARTICLE], (double)particles))
        return DAMAGED(r, "a recorded row belongs to no particle");
  for (const RowLog *log = results->sum_tables; log < results->sum_tables + SUM_TABLES; log++)
    for (int64_t i = 0; i < log->count; i++)
      if (!is_whole_below(log->values.data[i * log->width], (double)results->shape.point_count))
        return DAMAGED(r, "a mean or a bin belongs to no sweep point");
  return GYRO_OK;
}

static gyro_status read_splines(const Reader *r) {
  long long count = 0;
  if (r->version > 2) TRY(get_integer(r, "spline_values", 0, INFINITY, &count));
  if (!count) return GYRO_OK;
  hsize_t length;
  if (!get_size(r, "splines", 1, &length) || length != (hsize_t)count)
    return DAMAGED(r, "/splines is missing or has the wrong size");
  Tables *splines = &r->results->splines;
  TRY(spool_reserve(&splines->values, (size_t)count));
  splines->count = count;
  HANDLE dataset = H5Dopen2(r->file, "splines", H5P_DEFAULT);
  return H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, splines->values.data) <
                 0
             ? DAMAGED(r, "/splines fails its checksum")
             : GYRO_OK;
}

static gyro_status read_sums(const Reader *r) {
  long long count;
  hsize_t size[2];
  if (!shape_has_sums(&r->results->shape) && !shape_collides(&r->results->shape)) return GYRO_OK;
  TRY(get_integer(r, "sum_words", 1, MAX_SUM_WORDS, &count));
  if (!get_size(r, "sums", 2, size) || size[0] > (hsize_t)count || size[1] != 2)
    return DAMAGED(r, "/sums is missing or has the wrong size");
  SCOPED_SPOOL room = {0};
  TRY(spool_reserve(&room, 2 * size[0] + 1));
  TRY(words_clear(&r->results->sums, count));
  HANDLE dataset = H5Dopen2(r->file, "sums", H5P_DEFAULT);
  if (H5Dread(dataset, H5T_NATIVE_ULLONG, H5S_ALL, H5S_ALL, H5P_DEFAULT, room.data) < 0)
    return DAMAGED(r, "/sums fails its checksum");
  for (const Word *pair = (Word *)room.data; pair < (Word *)room.data + 2 * size[0]; pair += 2) {
    if (pair[0] >= (Word)count) return DAMAGED(r, "/sums has a word beyond its end");
    words_of(&r->results->sums)[pair[0]] = pair[1];
  }
  return GYRO_OK;
}

static gyro_status make_room_for_rows(const Reader *r, const char *table, const char *key,
                                      RowLog *log) {
  const char *name = arena_format(r->arena, "/%s/%s", table, key);
  hsize_t rows;
  double *room;
  if (!get_size(r, name, 1, &rows)) return DAMAGED(r, "%s is missing", name);
  return row_log_extend(log, (int64_t)rows, &room);
}

/* Before format 4, where a particle met its stop was not kept. Nor, in format 1, which it was. */
static gyro_status list_earlier_hits(gyro_results *results) {
  RowLog *hits = results_rows(results, &HITS);
  const Strided stopped_by = results_quantity(results, &STOPPED_BY, 0);
  for (int64_t i = 0; i < shape_particles(&results->shape); i++) {
    if (results_at(results, AT_STATUS)[i] != STATUS_STOPPED) continue;
    double *row;
    TRY(row_log_extend(hits, 1, &row));
    for (int k = 0; k < hits->width; k++) row[k] = NAN;
    row[ROW_PARTICLE] = (double)i;
    row[ROW_STEP] = results_at(results, AT_STEPS)[i];
    row[ROW_LABEL] = results->shape.stops == 1 ? 0 : number_or(strided_at(stopped_by, i), -1);
  }
  return GYRO_OK;
}

static gyro_status read_tables(const Reader *r) {
  gyro_results *results = r->results;
  const Layout *layout = &results->shape.layout;
  for (int i = 0; i < layout->row_table_count; i++)
    if (layout->row_tables[i]->since <= r->version)
      TRY(make_room_for_rows(r, layout->row_tables[i]->name, "particle", &results->rows[i]));
  columns_bind(results);
  for (int i = 0; i < SUM_TABLES; i++) {
    const Table *table = &results->tables[TABLE_MEANS + i];
    if (table->column_count && table->since <= r->version)
      TRY(make_room_for_rows(r, table->name, "point", &results->sum_tables[i]));
  }
  HANDLE points = H5Dopen2(r->file, "points", H5P_DEFAULT);
  if (H5Dread(points, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, results->points.data) < 0)
    return DAMAGED(r, "/points fails its checksum");
  columns_bind(results);
  double *buffer = NEW(r->arena, double, CHUNK_ROWS);
  for (const Table *table = results->tables; table < results->tables + results->table_count;
       table++)
    for (int c = 0; c < table->column_count && table->since <= r->version; c++)
      TRY(read_column(r, table, &table->columns[c], buffer));
  TRY(check_indices(r));
  return r->version > 3 ? GYRO_OK : list_earlier_hits(results);
}

gyro_status results_read(gyro_results *results, const char *path, const char *folder) {
  USING_HDF5;
  SCOPED_ARENA arena = {0};
  if (access(path, R_OK) != 0) return REFUSE("cannot read %s: %s", path, strerror(errno));
  HANDLE file = hdf5_open(path);
  Reader r = {.results = results, .path = path, .file = file, .arena = &arena};
  if (file < 0 && (errno == ENOMEM || H5Fis_hdf5(path) > 0))
    return DAMAGED(
        &r, "it is truncated, or its header is corrupt; or a program has it open for writing");
  if (file < 0)
    return REFUSE("%s is not a results file, or is damaged: it has no HDF5 signature", path);
  TRY(check_format(&r));
  Shape shape = {0};
  TRY(read_shape(&r, &shape));
  TRY(read_layout(&r, &shape));
  hsize_t bytes = 0;
  H5Fget_filesize(file, &bytes);
  if (!folder && (double)bytes > memory_available() / 2) folder = temporary_folder();
  TRY(results_allocate(results, &shape, folder));
  TRY(read_splines(&r));
  TRY(read_sums(&r));
  TRY(read_tables(&r));
  TRY(results_tally(results));
  return results_complete(results);
}

static void release_unless_taken(gyro_results **results) { gyro_results_release(*results); }

gyro_status gyro_results_open(const char *path, gyro_results **results) {
  if (!path || !results)
    return REFUSE("gyro_results_open needs a path and a place for the results");
  *results = NULL;
  GUARD(GYRO_FAILED);
  SCOPED(release_unless_taken) gyro_results *read = memory_new(1, sizeof *read);
  TRY(results_read(read, path, NULL));
  *results = read;
  read = NULL;
  return GYRO_OK;
}
