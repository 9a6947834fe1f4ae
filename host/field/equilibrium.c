#include "field/equilibrium.h"

#include "base/files.h"
#include "base/limits.h"
#include "field/boozer.h"
#include "field/tokamak.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

void equilibrium_release(Equilibrium *e) {
  tables_release(&e->tables);
  text_release(&e->system), text_release(&e->description), text_release(&e->assumption),
      text_release(&e->outline);
}

static bool is_netcdf(const Text *bytes) {
  return bytes->length >= 4 && ((memcmp(bytes->data, "CDF", 3) == 0 && bytes->data[3] <= 5) ||
                                memcmp(bytes->data, "\x89HDF", 4) == 0);
}

static bool is_compressed(const Text *bytes) {
  static const char *const SIGNATURES[] = {"\x1f\x8b", "PK\x03\x04", "BZh9", "\xfd\x37zXZ",
                                           "\x28\xb5\x2f\xfd"};
  bool found = false;
  for (int i = 0; i < COUNT_OF(SIGNATURES); i++)
    found |= strncmp(bytes->data, SIGNATURES[i], strlen(SIGNATURES[i])) == 0;
  return found;
}

gyro_status equilibrium_load(Equilibrium *e, const char *path, int cocos, const Notes *notes) {
  SCOPED_TEXT bytes = {0};
  SCOPED_ARENA arena = {0};
  struct stat facts;
  if (stat(path, &facts) != 0) return REFUSE("cannot read %s: %s", path, strerror(errno));
  if (!S_ISREG(facts.st_mode)) return REFUSE("%s is not a plain file", path);
  if (facts.st_size > MAX_FIELD_BYTES)
    return REFUSE("%s has over %d MiB, which is the most that a field file can have", path,
                  MAX_FIELD_BYTES >> 20);
  if (!file_read(path, &bytes)) return REFUSE("cannot read %s: %s", path, strerror(errno));
  if (!bytes.length) return REFUSE("%s is empty", path);
  if (is_compressed(&bytes)) return REFUSE("%s is compressed; unpack it first", path);
  if (strcasestr(bytes.data, "&indata"))
    return REFUSE("%s is VMEC's input; run VMEC, and then booz_xform on its wout file", path);
  if (is_netcdf(&bytes)) {
    Boozmn file = {0};
    if (cocos) WARN(notes, "--cocos does nothing, because %s is no G-EQDSK file", path);
    TRY_IN(boozmn_read(&arena, &bytes, &file), "%s", path);
    TRY_IN(boozer_build(&file, e), "%s", path);
    return GYRO_OK;
  }
  SCOPED_LINES lines = {0};
  Geqdsk file = {0};
  lines_open_memory(&lines, path, bytes.data, bytes.length);
  TRY(geqdsk_read(&arena, &lines, &file));
  TRY_IN(tokamak_build(&file, cocos, notes, e), "%s", path);
  return GYRO_OK;
}
