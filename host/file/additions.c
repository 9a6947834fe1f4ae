/* Carries over what a user has added to a results file: whatever the new file lacks. */
#include "base/limits.h"
#include "file/format.h"

#include <stdlib.h>
#include <string.h>

/* HDF5 calls these functions back, so they allocate by hand and fail by returning. */
static void release_bytes(char **bytes) { free(*bytes); }
#define BYTES SCOPED(release_bytes) char *

typedef struct {
  hid_t old_file, new_file;
  hid_t owner; /* in the new file, of the attributes being copied */
} Copy;

/* A reference is an address in the old file, so it is made again from its target's name. */
static bool renew_reference(const Copy *c, hid_t type, void *reference, size_t size) {
  const H5R_type_t kind = H5Tequal(type, H5T_STD_REF_OBJ) > 0 ? H5R_OBJECT : H5R_DATASET_REGION;
  const ssize_t length = H5Rget_name(c->old_file, kind, reference, NULL, 0);
  if (length <= 0) return memset(reference, 0, size), true; /* it led nowhere */
  char *name = malloc((size_t)length + 1);
  HANDLE region = kind == H5R_OBJECT ? -1 : H5Rget_region(c->old_file, kind, reference);
  const bool renewed = name &&
                       H5Rget_name(c->old_file, kind, reference, name, (size_t)length + 1) > 0 &&
                       H5Rcreate(reference, c->new_file, name, kind, region) >= 0;
  free(name);
  return renewed;
}

static bool has_references(hid_t type) { return H5Tdetect_class(type, H5T_REFERENCE) > 0; }

static bool renew_references(const Copy *c, hid_t type, char *values, size_t count) {
  if (!has_references(type)) return true;
  const H5T_class_t class = H5Tget_class(type);
  const size_t size = H5Tget_size(type);
  HANDLE element = class == H5T_VLEN || class == H5T_ARRAY ? H5Tget_super(type) : -1;
  bool renewed = true;
  for (char *value = values; renewed && value < values + count * size; value += size) {
    hvl_t list = {element < 0 ? 0 : size / H5Tget_size(element), value};
    if (class == H5T_VLEN) memcpy(&list, value, sizeof list);
    if (element >= 0) renewed = renew_references(c, element, list.p, list.len);
    if (class == H5T_REFERENCE) renewed = renew_reference(c, type, value, size);
    for (unsigned i = 0; class == H5T_COMPOUND && i < (unsigned)H5Tget_nmembers(type); i++) {
      HANDLE member = H5Tget_member_type(type, i);
      renewed &= renew_references(c, member, value + H5Tget_member_offset(type, i), 1);
    }
  }
  return renewed;
}

/* Between two attributes, or two datasets, of one type and shape. */
static bool copy_values(const Copy *c, hid_t from, hid_t to, hid_t type, hid_t space) {
  const bool attribute = H5Iget_type(from) == H5I_ATTR;
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  if (count <= 0) return count == 0;
  BYTES values = calloc((size_t)count, H5Tget_size(type));
  if (!values || (attribute ? H5Aread(from, type, values)
                            : H5Dread(from, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values)) < 0)
    return false;
  const bool copied = renew_references(c, type, values, (size_t)count) &&
                      (attribute ? H5Awrite(to, type, values)
                                 : H5Dwrite(to, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values)) >= 0;
  H5Dvlen_reclaim(type, space, H5P_DEFAULT, values);
  return copied;
}

static herr_t copy_attribute(hid_t owner, const char *name, const H5A_info_t *info, void *context) {
  const Copy *c = context;
  if (H5Aexists(c->owner, name) > 0) return 0;
  HANDLE from = H5Aopen(owner, name, H5P_DEFAULT);
  HANDLE stored_type = H5Aget_type(from);
  HANDLE type = H5Tcopy(stored_type); /* which may be named in the old file */
  HANDLE space = H5Aget_space(from);
  HANDLE creation = H5Pcreate(H5P_ATTRIBUTE_CREATE);
  H5Pset_char_encoding(creation, info->cset);
  HANDLE to = H5Acreate2(c->owner, name, type, space, creation, H5P_DEFAULT);
  return to >= 0 && copy_values(c, from, to, type, space) ? 0 : -1;
}

static bool copy_symbolic_link(const Copy *c, const char *path, const H5L_info_t *link,
                               hid_t creation) {
  BYTES target = malloc(link->u.val_size + 1);
  if (!target || H5Lget_val(c->old_file, path, target, link->u.val_size, H5P_DEFAULT) < 0)
    return false;
  if (link->type == H5L_TYPE_SOFT)
    return H5Lcreate_soft(target, c->new_file, path, creation, H5P_DEFAULT) >= 0;
  return H5Lcreate_ud(c->new_file, path, link->type, target, link->u.val_size, creation,
                      H5P_DEFAULT) >= 0;
}

/* Attributes wait until every object that they could refer to is there. */
static herr_t copy_object(hid_t root, const char *path, const H5L_info_t *link, void *context) {
  const Copy *c = context;
  if (H5Lexists(c->new_file, path, H5P_DEFAULT) > 0) return 0;
  HANDLE creation = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_char_encoding(creation, link->cset);
  if (link->type != H5L_TYPE_HARD) return copy_symbolic_link(c, path, link, creation) ? 0 : -1;
  HANDLE options = H5Pcreate(H5P_OBJECT_COPY);
  H5Pset_copy_object(options, H5O_COPY_WITHOUT_ATTR_FLAG);
  return H5Ocopy(root, path, c->new_file, path, options, creation);
}

static herr_t complete_object(hid_t root, const char *path, const H5L_info_t *link, void *context) {
  if (link->type != H5L_TYPE_HARD) return 0;
  Copy *c = context;
  HANDLE from = H5Oopen(root, path, H5P_DEFAULT);
  HANDLE to = H5Oopen(c->new_file, path, H5P_DEFAULT);
  c->owner = to;
  if (H5Iget_type(from) == H5I_DATASET) {
    HANDLE type = H5Dget_type(from);
    HANDLE space = H5Dget_space(from);
    if (has_references(type) && !copy_values(c, from, to, type, space)) return -1;
  }
  return H5Aiterate2(from, H5_INDEX_NAME, H5_ITER_INC, NULL, copy_attribute, c);
}

/* Copies an object, if there is one, to the first free name that has more underscores at its end.
 */
static bool move_aside(const Copy *c, const char *table, const char *column) {
  char path[4 * MAX_NAME_BYTES], free_path[sizeof path] = "";
  size_t length = (size_t)snprintf(path, sizeof path, "%s%s%s", table, *column ? "/" : "", column);
  if (length >= sizeof path || H5Lexists(c->old_file, path, H5P_DEFAULT) <= 0) return true;
  memcpy(free_path, path, length);
  while (length + 1 < sizeof path && (H5Lexists(c->old_file, free_path, H5P_DEFAULT) > 0 ||
                                      H5Lexists(c->new_file, free_path, H5P_DEFAULT) > 0))
    free_path[length++] = '_';
  return H5Ocopy(c->old_file, path, c->new_file, free_path, H5P_DEFAULT, H5P_DEFAULT) >= 0;
}

/* What an older file holds under the name of a newer table or column is the user's. */
static bool keep_namesakes(const Copy *c, const gyro_results *r) {
  int version = FORMAT_VERSION;
  HANDLE attribute = H5Aopen(c->old_file, "format_version", H5P_DEFAULT);
  bool kept = H5Aread(attribute, H5T_NATIVE_INT, &version) >= 0;
  for (const Table *table = r->tables; table < r->tables + r->table_count; table++) {
    if (table->since > version && table->column_count) kept &= move_aside(c, table->name, "");
    for (int i = 0; i < table->column_count && table->since <= version; i++)
      if (table->columns[i].since > version)
        kept &= move_aside(c, table->name, table->columns[i].name);
  }
  return kept;
}

bool additions_copy(const gyro_results *results, hid_t old_file, hid_t new_file) {
  Copy c = {old_file, new_file, -1};
  return keep_namesakes(&c, results) &&
         H5Lvisit(old_file, H5_INDEX_NAME, H5_ITER_INC, copy_object, &c) >= 0 &&
         H5Lvisit(old_file, H5_INDEX_NAME, H5_ITER_INC, complete_object, &c) >= 0 &&
         complete_object(old_file, ".", &(H5L_info_t){.type = H5L_TYPE_HARD}, &c) >= 0;
}
