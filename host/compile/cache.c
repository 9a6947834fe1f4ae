#include "compile/cache.h"

#include "base/embedded.h"
#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static const char *nonempty_variable(const char *name) {
  const char *value = getenv(name);
  return value && *value ? value : NULL;
}

static char *cache_folder(Arena *arena) {
  const char *own = nonempty_variable("GYROMAP_CACHE"),
             *shared = nonempty_variable("XDG_CACHE_HOME"), *home = nonempty_variable("HOME");
  if (own) return arena_copy(arena, own);
  if (shared) return arena_format(arena, "%s/gyromap", shared);
  if (home) return arena_format(arena, "%s/.cache/gyromap", home);
  return arena_format(arena, "%s/gyromap-cache-%d", temporary_folder(), (int)geteuid());
}

/* A kernel is code that this process will run. */
static bool is_only_mine(const struct stat *found) {
  return found->st_uid == geteuid() && !(found->st_mode & S_IWOTH);
}

/* Returns what is wrong with the folder, or NULL. */
static const char *prepare_folder(char *folder) {
  for (char *slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(folder, 0700);
    *slash = '/';
  }
  struct stat found;
  if ((mkdir(folder, 0700) != 0 && errno != EEXIST) || stat(folder, &found) != 0)
    return strerror(errno);
  return is_only_mine(&found) ? NULL : "it belongs to someone else, or anyone may write to it";
}

static XXH128_hash_t key_of(const char *recipe) {
  SCOPED_TEXT all = {0};
  text_add(&all, "%s", recipe);
  for (const EmbeddedFile *file = embedded_kernels; file->name; file++)
    text_add(&all, "\n%s\n%s", file->name, file->text);
  return XXH3_128bits(all.data, all.length);
}

/* An entry ends with a checksum, seeded by its key. */
static bool load(const char *path, uint64_t seed, Text *binary) {
  struct stat found;
  uint64_t checksum;
  if (lstat(path, &found) != 0 || !S_ISREG(found.st_mode) || !is_only_mine(&found)) return false;
  if (!file_read(path, binary) || binary->length < sizeof checksum) return false;
  binary->length -= sizeof checksum;
  memcpy(&checksum, binary->data + binary->length, sizeof checksum);
  binary->data[binary->length] = '\0';
  return checksum == XXH3_64bits_withSeed(binary->data, binary->length, seed);
}

/* Runs that race each write their own file, and rename it into place. */
static bool store(const char *path, uint64_t seed, const Text *binary) {
  SCOPED_TEXT entry = {0};
  SCOPED_TEXT draft = {0};
  const uint64_t checksum = XXH3_64bits_withSeed(binary->data, binary->length, seed);
  text_add_bytes(&entry, binary->data, binary->length);
  text_add_bytes(&entry, &checksum, sizeof checksum);
  text_add(&draft, "%s.XXXXXX", path);
  const int file = mkostemp(draft.data, O_CLOEXEC);
  if (file < 0) return false;
  close(file);
  if (file_write(draft.data, entry.data, entry.length) && rename(draft.data, path) == 0)
    return true;
  const int error = errno;
  unlink(draft.data);
  errno = error;
  return false;
}

gyro_status cache_fetch(const char *recipe, Compiler *compile, const void *context,
                        const Notes *notes, Text *binary) {
  SCOPED_ARENA arena = {0};
  char *folder = cache_folder(&arena);
  const char *problem = prepare_folder(folder);
  const XXH128_hash_t key = key_of(recipe);
  const char *path =
      arena_format(&arena, "%s/%016" PRIx64 "%016" PRIx64, folder, key.high64, key.low64);
  if (!problem && load(path, key.low64, binary)) return GYRO_OK;
  binary->length = 0;
  TRY(compile(context, binary));
  if (!problem && !store(path, key.low64, binary)) problem = strerror(errno);
  if (problem)
    WARN(notes,
         "kernels are compiled on every run, because the cache %s cannot be used: %s (set "
         "GYROMAP_CACHE to another folder)",
         folder, problem);
  return GYRO_OK;
}
