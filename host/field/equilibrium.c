#include "field/equilibrium.h"

#include "base/files.h"
#include "base/limits.h"
#include "field/boozer.h"
#include "field/templates.h"
#include "field/tokamak.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

/* A kind of file. It is known by one of its netCDF arrays, or by a piece of its text. */
typedef struct {
  const char *arrays[2], *text;
  const char *refusal; /* where it cannot be read; nothing else is then set */
  gyro_status (*load)(const FieldFile *file, Equilibrium *e);
  const FieldChart *chart;
  bool takes_cocos;
} FieldSource;

/* A file is of the first kind that it matches. G-EQDSK has no mark, so it is any other text. */
static const FieldSource SOURCES[] = {
    {.arrays = {"bmnc_b"}, .load = boozer_load, .chart = &BOOZER_CHART},
    {.arrays = {"rmnc", "ier_flag"}, .load = vmec_load, .chart = &BOOZER_CHART},
    {.arrays = {"nextcur", "br_001"},
     .refusal = "this is an mgrid file, which holds the field of coils and no equilibrium; give a "
                "G-EQDSK, wout or boozmn file"},
    {.text = "&indata", .refusal = "this is VMEC's input; run VMEC, and give its wout file"},
    {.text = "VMEC VERSION",
     .refusal = "this is a wout file in VMEC's text format; give the one in netCDF, wout_NAME.nc"},
    {.text = "", .load = tokamak_load, .chart = &TOKAMAK_CHART, .takes_cocos = true},
};

const FieldChart *chart_with_table(const char *name, int *number) {
  for (const FieldSource *source = SOURCES; source < SOURCES + COUNT_OF(SOURCES); source++)
    for (*number = 0; source->chart && source->chart->tables[*number].name; ++*number)
      if (text_equal(source->chart->tables[*number].name, name)) return source->chart;
  return NULL;
}

static bool is_spelt(const char *text, const char *end, const char *wanted) {
  for (;; text++, wanted++) {
    while (text < end && text_is_space(*text)) text++;
    while (text_is_space(*wanted)) wanted++;
    if (text == end || *text != *wanted) return text == end && !*wanted;
  }
}

bool is_loss_at_wall(const char *stop, size_t length) {
  for (const FieldSource *source = SOURCES; source < SOURCES + COUNT_OF(SOURCES); source++)
    if (source->chart && is_spelt(stop, stop + length, source->chart->loss)) return true;
  return false;
}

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

static gyro_status find_source(FieldFile *file, const FieldSource **source) {
  static const char DESC[] = "desc.equilibrium";
  const Text *bytes = &file->bytes;
  if (bytes->data[1] == 'H' && memmem(bytes->data, bytes->length, DESC, strlen(DESC)))
    return REFUSE("this is DESC's own output; save it as a wout file, in Python with "
                  "desc.vmec.VMECIO.save(eq, 'wout.nc')");
  if (is_netcdf(bytes)) TRY(netcdf_open(&file->netcdf, bytes));
  for (*source = SOURCES; *source < SOURCES + COUNT_OF(SOURCES); ++*source)
    if (matches(*source, file))
      return (*source)->refusal ? REFUSE("%s", (*source)->refusal) : GYRO_OK;
  return REFUSE("this netCDF or HDF5 file is no boozmn file of booz_xform, which would have the "
                "array 'bmnc_b', and no wout file of VMEC, which would have 'rmnc'");
}

static void describe_size(Equilibrium *e, FieldScales scales) {
  text_add(&e->description,
           "minor radius: %.5g m, from the mean cross-section (VMEC's Aminor_p)\n"
           "mean field: %.5g T, the root mean square over the volume (VMEC's volavgB)\n"
           "mean field on the axis: %.5g T\nvolume: %.5g m^3\n",
           e->size.minor_radius, e->size.mean_field, e->size.axis_field, e->size.volume);
  if (scales.field != 1 || scales.size != 1)
    text_add(&e->description, "scaled: B by %.10g and lengths by %.10g, in all of the above\n",
             scales.field, scales.size);
}

gyro_status equilibrium_load(Equilibrium *e, const char *path, FieldOptions options,
                             const Notes *notes) {
  SCOPED(field_file_release) FieldFile file = {.path = path, .options = options, .notes = notes};
  const FieldSource *source;
  TRY(read_bytes(path, &file.bytes));
  TRY_IN(find_source(&file, &source), "%s", path);
  e->chart = source->chart;
  add_template(&e->system, e->chart->template);
  TRY(source->load(&file, e));
  for (const Fact *fact = e->facts; fact < e->facts + e->fact_count; fact++)
    add_value(&e->system, fact->name, fact->value);
  describe_size(e, options.scales);
  if (options.cocos && !source->takes_cocos)
    WARN(notes, "--cocos does nothing, because %s is no G-EQDSK file", path);
  return GYRO_OK;
}
