/* Uses the whole public API again and again, and fails another allocation each time:
 *
 *   starve run|resume|open|inspect|share [SETTING=VALUE ...]
 *
 * It replaces malloc, so the C library's allocations fail too. Those of HDF5, NVRTC and the dynamic
 * loader are spared, as they do not all survive it. Every try must end in the right results or in a
 * status with a cause, and must leave no memory or open file behind. */
#include <gyromap/gyromap.h>

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void __libc_free(void *);

static long countdown, blocks;
static bool has_failed;

static bool is_spared(void *caller) {
  struct dl_find_object found;
  if (_dl_find_object(caller, &found) != 0) return true;
  const char *file = found.dlfo_link_map->l_name;
  return strstr(file, "libhdf5") || strstr(file, "libnvrtc") || strstr(file, "/ld-");
}

static bool fails(void *caller) {
  if (__atomic_load_n(&countdown, __ATOMIC_RELAXED) <= 0 || is_spared(caller) ||
      __atomic_sub_fetch(&countdown, 1, __ATOMIC_RELAXED))
    return false;
  errno = ENOMEM;
  return has_failed = true;
}
#define FAILS fails(__builtin_return_address(0))

static void *counted(void *block) {
  __atomic_add_fetch(&blocks, block != NULL, __ATOMIC_RELAXED);
  return block;
}

void *malloc(size_t size) { return FAILS ? NULL : counted(__libc_malloc(size)); }
void *calloc(size_t count, size_t size) {
  return FAILS ? NULL : counted(__libc_calloc(count, size));
}
void *realloc(void *block, size_t size) {
  if (FAILS) return NULL;
  return block ? __libc_realloc(block, size) : counted(__libc_malloc(size));
}
static char *copy_text(const char *text, size_t length) {
  char *copy = counted(__libc_calloc(length + 1, 1));
  return copy ? memcpy(copy, text, length) : NULL;
}
/* These are replaced so that HDF5's calls of them are known as its own. */
char *strdup(const char *text) { return FAILS ? NULL : copy_text(text, strlen(text)); }
char *strndup(const char *text, size_t most) {
  return FAILS ? NULL : copy_text(text, strnlen(text, most));
}
void free(void *block) {
  __atomic_sub_fetch(&blocks, block != NULL, __ATOMIC_RELAXED);
  __libc_free(block);
}
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)

static char **settings, table[1 << 16];

static void ignore_note(void *context, const char *message) { (void)context, (void)message; }

static gyro_status give_system(gyro_study *study) {
  static const char TEXT[] = "[system]\ncoordinates = x, y\none_form = y, 0\n"
                             "hamiltonian = y^2 + V(x)\n[tables]\nV = none, x\n"
                             "[start]\nx = 0\ny = 1\n";
  const gyro_status status = gyro_study_set_system(study, "well", TEXT);
  return status == GYRO_OK ? gyro_study_set_table(study, "V", 1, (int64_t[]){7}, (double[]){-3, 3},
                                                  (double[]){9, 4, 1, 0, 1, 4, 9})
                           : status;
}

static gyro_status describe(gyro_study *study) {
  static const double Y[] = {0.125, 0.25, 0.5};
  gyro_study_observe(study, NULL, ignore_note, NULL);
  gyro_status status = gyro_study_read(study, "study.ini");
  for (char **setting = settings; *setting && status == GYRO_OK; setting++) {
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(*setting, "="), *setting);
    status = strcmp(name, "memory") == 0 ? give_system(study)
             : strcmp(name, "starts") == 0
                 ? gyro_study_set_starts(study, strchr(*setting, '=') + 1, Y, 3)
                 : gyro_study_set(study, name, strchr(*setting, '=') + 1);
  }
  return status;
}

static FILE *table_stream;

static gyro_status keep_table(gyro_status status, gyro_results *results) {
  if (fseek(table_stream, 0, SEEK_SET) != 0) abort();
  if (status == GYRO_OK) status = gyro_results_export(results, "particles", table_stream);
  gyro_results_release(results);
  return status;
}

static gyro_status run(gyro_study *study) {
  gyro_results *results = NULL;
  gyro_status status = describe(study);
  if (status == GYRO_OK) status = gyro_run(study, &results);
  return keep_table(status, results);
}

static gyro_status resume(gyro_study *study) {
  gyro_results *results = NULL;
  gyro_status status = gyro_study_set(study, "backend", "cpu");
  if (status == GYRO_OK) status = gyro_resume(study, "out.h5", &results);
  return keep_table(status, results);
}

static gyro_status open_results(gyro_study *study) {
  (void)study;
  gyro_results *results = NULL;
  const gyro_status status = gyro_results_open("out.h5", &results);
  return keep_table(status, results);
}

static gyro_status inspect(gyro_study *study) {
  char *listing = NULL, *systems = gyro_describe("systems");
  gyro_status status = systems ? describe(study) : GYRO_FAILED;
  if (status == GYRO_OK) status = gyro_compile(study, "cpu", &listing);
  if (status == GYRO_OK) snprintf(table, sizeof table, "%s%s", systems, listing);
  gyro_free(listing);
  gyro_free(systems);
  return status;
}

static int sockets[2]; /* each rank uses the one with the other's number */

static void send_bytes(void *context, int rank, const void *data, size_t size) {
  (void)context;
  if (send(sockets[rank], data, size, 0) != (ssize_t)size) abort();
}
static void receive_bytes(void *context, int rank, void *data, size_t size) {
  (void)context;
  if (recv(sockets[rank], data, size, MSG_WAITALL) != (ssize_t)size) abort();
}
static void *serve(void *context) {
  for (;;) gyro_serve(0, send_bytes, receive_bytes, context);
  return NULL;
}

static gyro_status share(gyro_study *study) {
  gyro_study_share(study, 2, send_bytes, receive_bytes, NULL);
  return run(study);
}

static int open_files(void) {
  int count = 0;
  DIR *folder = opendir("/proc/self/fd");
  while (folder && readdir(folder)) count++;
  if (folder) closedir(folder);
  return count;
}

static gyro_status attempt(gyro_status (*scenario)(gyro_study *), long failing) {
  memset(table, 0, sizeof table);
  has_failed = false;
  __atomic_store_n(&countdown, failing, __ATOMIC_RELAXED);
  gyro_study *study = gyro_study_new();
  const gyro_status status = study ? scenario(study) : GYRO_FAILED;
  __atomic_store_n(&countdown, 0, __ATOMIC_RELAXED);
  gyro_study_release(study);
  int (*empty_hdf5s_free_lists)(void);
  *(void **)&empty_hdf5s_free_lists = dlsym(RTLD_DEFAULT, "H5garbage_collect");
  empty_hdf5s_free_lists();
  return status;
}

/* The other rank lets go of its memory a little after the study is released. */
static bool settles_at(long most) {
  for (int i = 0; i < 2000 && __atomic_load_n(&blocks, __ATOMIC_RELAXED) > most; i++) usleep(1000);
  return __atomic_load_n(&blocks, __ATOMIC_RELAXED) <= most;
}

static bool names_the_cause(void) {
  return strstr(gyro_error(), "out of memory") || strstr(gyro_error(), strerror(ENOMEM));
}

int main(int count, char **given) {
  if (count < 2) return 2;
  gyro_status (*scenario)(gyro_study *) = strcmp(given[1], "resume") == 0    ? resume
                                          : strcmp(given[1], "open") == 0    ? open_results
                                          : strcmp(given[1], "inspect") == 0 ? inspect
                                          : strcmp(given[1], "share") == 0   ? share
                                                                             : run;
  settings = given + 2;
  table_stream = fmemopen(table, sizeof table, "w");
  pthread_t server;
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) || pthread_create(&server, NULL, serve, NULL))
    return 2;
  static char right[sizeof table];
  for (int warming = 0; warming < 3; warming++)
    if (attempt(scenario, 0) != GYRO_OK) return puts(gyro_error()), 2;
  memcpy(right, table, sizeof table);
  usleep(100000);
  const int files = open_files();
  const long usual = blocks;
  long tries = 0, refused = 0;
  for (long failing = 1;; failing++, tries++) {
    const gyro_status status = attempt(scenario, failing);
    const char *fault = status == GYRO_OK && strcmp(table, right) != 0 ? "the results are wrong"
                        : status != GYRO_OK && !names_the_cause()      ? "the cause is not named"
                        : open_files() != files                        ? "a file is left open"
                        : !settles_at(usual)                           ? "memory is lost"
                                                                       : NULL;
    if (fault) return printf("allocation %ld: %s: %s\n", failing, fault, gyro_error()), 1;
    refused += status != GYRO_OK;
    if (!has_failed) break;
  }
  printf("%ld allocations failed, and %ld tries ended with a status\n", tries, refused);
  return 0;
}
