#include "base/text.h"
#include "file/format.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool write_attribute(hid_t owner, const Attribute *attribute) {
  const long long integer = attribute->is_integer ? strtoll(attribute->text, NULL, 10) : 0;
  /* Of fixed length: HDF5 keeps no checksum of a variable-length string. */
  HANDLE type = H5Tcopy(attribute->is_integer ? H5T_NATIVE_LLONG : H5T_C_S1);
  if (!attribute->is_integer &&
      (H5Tset_size(type, strlen(attribute->text) + 1) < 0 || H5Tset_cset(type, H5T_CSET_UTF8) < 0))
    return false;
  HANDLE space = H5Screate(H5S_SCALAR);
  HANDLE stored = H5Acreate2(owner, attribute->name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  return H5Awrite(stored, type, attribute->is_integer ? (const void *)&integer : attribute->text) >=
         0;
}

static hid_t create_dataset(hid_t group, const char *name, hid_t type, int rank,
                            const hsize_t *size) {
  HANDLE creation = H5Pcreate(H5P_DATASET_CREATE);
  HANDLE link = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_char_encoding(link, H5T_CSET_UTF8);
  H5Pset_obj_track_times(creation, false);
  const hsize_t width = size[rank - 1],
                chunk[] = {LESSER(size[0], CHUNK_ROWS / (rank > 1 ? width : 1) + (rank > 1)),
                           width};
  if (size[0] && (H5Pset_chunk(creation, rank, chunk) < 0 || H5Pset_fletcher32(creation) < 0))
    return -1;
  if (type == H5T_IEEE_F64LE && H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &(double){NAN}) < 0)
    return -1;
  HANDLE space = H5Screate_simple(rank, size, NULL);
  return H5Dcreate2(group, name, type, space, link, creation, H5P_DEFAULT);
}

static hid_t stored_type(const Column *column) {
  if (column->type == CELL_STATUS) return H5T_STD_I8LE;
  return column_is_whole(column) ? H5T_STD_I64LE : H5T_IEEE_F64LE;
}

static bool has_value(int64_t count, const double *values) {
  for (int64_t i = 0; i < count; i++)
    if (!isnan(values[i])) return true;
  return false;
}

/* A chunk that is not written takes no room, and reads as NaN. */
static bool write_column(hid_t group, const Table *table, const Column *column, double *buffer) {
  const hid_t dataset =
      create_dataset(group, column->name, stored_type(column), 1, &(hsize_t){(hsize_t)table->rows});
  bool written = dataset >= 0;
  for (int64_t first = 0; written && first < table->rows && !column_is_empty(column);
       first += CHUNK_ROWS) {
    const int64_t count = LESSER(table->rows - first, CHUNK_ROWS);
    table_read(table, column, first, count, buffer);
    written = !has_value(count, buffer) || transfer_rows(dataset, first, count, buffer, true);
  }
  return dataset >= 0 && H5Dclose(dataset) >= 0 && written;
}

static bool write_table(hid_t file, const gyro_results *r, const Table *table, double *buffer) {
  if (table->since && !table->column_count) return true; /* the run lacks it */
  HANDLE creation = H5Pcreate(H5P_GROUP_CREATE);
  H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
  H5Pset_obj_track_times(creation, false);
  HANDLE group = H5Gcreate2(file, table->name, H5P_DEFAULT, creation, H5P_DEFAULT);
  for (int c = 0; c < table->column_count; c++) {
    if (!write_column(group, table, &table->columns[c], buffer)) return false;
    spool_rest(&r->records);
  }
  return true;
}

static bool write_array(hid_t file, const char *name, hid_t type, int rank, const hsize_t *size,
                        const void *values) {
  const hid_t dataset =
      create_dataset(file, name, type == H5T_NATIVE_DOUBLE ? H5T_IEEE_F64LE : type, rank, size);
  const bool written = H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
  return dataset >= 0 && H5Dclose(dataset) >= 0 && written;
}

static bool write_inputs(hid_t file, const gyro_results *r) {
  const hsize_t size[] = {(hsize_t)r->shape.point_count, (hsize_t)r->shape.input_count},
                length = (hsize_t)r->splines.count;
  return write_array(file, "points", H5T_NATIVE_DOUBLE, 2, size, r->points.data) &&
         (!length ||
          write_array(file, "splines", H5T_NATIVE_DOUBLE, 1, &length, r->splines.values.data));
}

/* Most words are 0, so a row has the place and the value of one that is not. */
static bool write_sums(hid_t file, const gyro_results *r) {
  if (!r->sums.count) return true;
  SCOPED_SPOOL room = {0};
  const Word *words = words_of(&r->sums);
  hsize_t size[] = {0, 2};
  for (int64_t i = 0; i < r->sums.count; i++) size[0] += words[i] != 0;
  if (spool_reserve(&room, 2 * size[0] + 1) != GYRO_OK) return false;
  Word *pair = (Word *)room.data;
  for (int64_t i = 0; i < r->sums.count; i++)
    if (words[i]) *pair++ = (Word)i, *pair++ = words[i];
  return write_array(file, "sums", H5T_NATIVE_ULLONG, 2, size, room.data);
}

static bool keep_additions(const gyro_results *r, const char *earlier, hid_t file) {
  if (access(earlier, F_OK) != 0) return errno == ENOENT;
  HANDLE old_file = hdf5_open(earlier);
  return old_file >= 0 && additions_copy(r, old_file, file);
}

static const char *held_quantities(Arena *arena, const Layout *layout) {
  Names names = {0};
  for (const Place *place = layout->places; place < layout->places + layout->place_count; place++)
    if (place->offset != NOT_HELD) names_add(arena, &names, place->quantity->name);
  return names_join(arena, names);
}

gyro_status results_write(gyro_results *r, const char *path, const char *earlier) {
  SCOPED_ARENA arena = {0};
  double *buffer = NEW(&arena, double, CHUNK_ROWS);
  USING_HDF5;
  results_set_text(r, "format", FORMAT_NAME);
  results_set_text(r, "quantities", held_quantities(&arena, &r->shape.layout));
  results_set_integer(r, "spline_values", r->splines.count);
  results_set_integer(r, "format_version", FORMAT_VERSION);
  HANDLE access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110); /* all metadata has checksums */
  forgo_locks(access);
  errno = 0;
  const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access);
  bool written = file >= 0 && write_inputs(file, r) && write_sums(file, r);
  for (int i = 0; written && i < r->attribute_count; i++)
    written = r->attributes[i].as_read || write_attribute(file, &r->attributes[i]);
  for (int id = 0; written && id < r->table_count; id++)
    written = write_table(file, r, &r->tables[id], buffer);
  const bool kept = !written || !earlier || keep_additions(r, earlier, file);
  if (file >= 0 && H5Fclose(file) < 0) written = false;
  if (!kept)
    return FAIL("what was added to it cannot be copied%s%s", errno ? ": " : "",
                errno ? strerror(errno) : "");
  return written ? GYRO_OK : FAIL("%s", errno ? strerror(errno) : "HDF5 reported an error");
}
