#include "field/equilibrium.h"

#include "base/files.h"
#include "base/limits.h"
#include "field/boozer.h"
#include "field/templates.h"
#include "field/tokamak.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

/* A file is of the first kind that it matches. G-EQDSK has no mark, so it is any other text. */
static const FieldSource SOURCES[] = {
    {.arrays = {"bmnc_b"},
     .load = boozer_load,
     .template = "field/boozer.ini",
     .coordinates = "polar_x, polar_y, zeta",
     .one_form = "-polar_y*poloidal, polar_x*p_2, p_zeta",
     .loss = "s > 1",
     .first_fact = "psi0"},
    {.arrays = {"rmnc"},
     .refusal = "this is a VMEC wout file; convert it to Boozer coordinates with booz_xform, on "
                "all surfaces and with the flux: in Python, b = booz_xform.Booz_xform(); "
                "b.read_wout(path, True); b.run(); b.write_boozmn('boozmn.nc')"},
    {.arrays = {"nextcur", "br_001"},
     .refusal = "this is an mgrid file, which holds the field of coils and no equilibrium; give a "
                "G-EQDSK or boozmn file"},
    {.text = "&indata",
     .refusal = "this is VMEC's input; run VMEC, and then booz_xform on its wout file"},
    {.text = "",
     .load = tokamak_load,
     .template = "field/tokamak.ini",
     .coordinates = "R, Z, phi",
     .one_form = "p_1, p_2, p_phi",
     .loss = "wall(R, Z) > 0",
     .first_fact = "R_axis",
     .takes_cocos = true},
};

void equilibrium_release(Equilibrium *e) {
  tables_release(&e->tables);
  text_release(&e->system), text_release(&e->description), text_release(&e->assumption),
      text_release(&e->outline);
}

static bool is_compressed(const Text *bytes) {
  static const char *const SIGNATURES[] = {"\x1f\x8b", "PK\x03\x04", "BZh9", "\xfd\x37zXZ",
                                           "\x28\xb5\x2f\xfd"};
  bool found = false;
  for (int i = 0; i < COUNT_OF(SIGNATURES); i++)
    found |= strncmp(bytes->data, SIGNATURES[i], strlen(SIGNATURES[i])) == 0;
  return found;
}

static gyro_status read_bytes(const char *path, Text *bytes) {
  struct stat facts;
  if (stat(path, &facts) != 0) return REFUSE("cannot read %s: %s", path, strerror(errno));
  if (!S_ISREG(facts.st_mode)) return REFUSE("%s is not a plain file", path);
  if (facts.st_size > MAX_FIELD_BYTES)
    return REFUSE("%s has over %d MiB, which is the most that a field file can have", path,
                  MAX_FIELD_BYTES >> 20);
  if (!file_read(path, bytes)) return REFUSE("cannot read %s: %s", path, strerror(errno));
  if (!bytes->length) return REFUSE("%s is empty", path);
  return is_compressed(bytes) ? REFUSE("%s is compressed; unpack it first", path) : GYRO_OK;
}

static bool matches(const FieldSource *source, const FieldFile *file) {
  for (int i = 0; i < COUNT_OF(source->arrays) && source->arrays[i]; i++)
    if (netcdf_has(&file->netcdf, source->arrays[i])) return true;
  return source->text && !file->netcdf.is_open && strcasestr(file->bytes.data, source->text);
}

static void field_file_release(FieldFile *file) {
  netcdf_release(&file->netcdf), text_release(&file->bytes);
}

gyro_status equilibrium_load(Equilibrium *e, const char *path, int cocos, const Notes *notes) {
  SCOPED(field_file_release) FieldFile file = {.path = path, .cocos = cocos, .notes = notes};
  TRY(read_bytes(path, &file.bytes));
  if (is_netcdf(&file.bytes)) TRY_IN(netcdf_open(&file.netcdf, &file.bytes), "%s", path);
  for (int i = 0; i < COUNT_OF(SOURCES) && !e->source; i++)
    if (matches(&SOURCES[i], &file)) e->source = &SOURCES[i];
  if (!e->source)
    return REFUSE("%s: this netCDF or HDF5 file is no boozmn file of booz_xform, which would have "
                  "the array 'bmnc_b'",
                  path);
  if (e->source->refusal) return REFUSE("%s: %s", path, e->source->refusal);
  add_template(&e->system, e->source->template);
  return e->source->load(&file, e);
}
