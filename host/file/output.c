#include "file/output.h"

#include "base/files.h"
#include "base/guard.h"
#include "file/format.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* The system drops the lock when its holder dies, so a lock file left behind does no harm. */
static gyro_status take_lock(Output *o) {
  for (;;) {
    o->lock = open(o->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (o->lock < 0) return REFUSE("cannot write %s: %s", o->path, strerror(errno));
    if (flock(o->lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(o->lock);
      return REFUSE("another run is writing %s", o->path);
    }
    struct stat held, named; /* its last holder may have removed it since it was opened */
    o->locked = fstat(o->lock, &held) == 0 && stat(o->lock_path, &named) == 0 &&
                held.st_ino == named.st_ino;
    if (o->locked) return GYRO_OK;
    close(o->lock);
  }
}

gyro_status output_claim(Output *o, const char *path, bool may_exist) {
  struct stat found;
  if (stat(path, &found) == 0 && !S_ISREG(found.st_mode))
    return REFUSE("cannot write %s: it is not a regular file", path);
  const bool is_link = lstat(path, &found) == 0 && S_ISLNK(found.st_mode);
  char target[PATH_MAX];
  o->path = arena_copy(&o->arena, is_link && realpath(path, target) ? target : path);
  o->folder = path_folder(&o->arena, o->path);
  o->lock_path = arena_format(&o->arena, "%s.lock", o->path);
  o->part_path = arena_format(&o->arena, "%s.part", o->path);
  TRY(take_lock(o));
  if (lstat(o->path, &found) != 0) return GYRO_OK;
  if (!may_exist)
    return REFUSE("%s exists: give --force to overwrite it, or continue it with 'gyromap resume'",
                  path);
  return access(o->path, W_OK) == 0 ? GYRO_OK
                                    : REFUSE("cannot write %s: %s", path, strerror(errno));
}

gyro_status output_check_room(const Output *o, const Shape *shape) {
  const Rules *rules = &shape->rules;
  const double particles = (double)shape->point_count * (double)rules->per_point;
  const double recorded =
      (double)shape->point_count * (double)LESSER(rules->record_particles, rules->per_point);
  const double rows = recorded * (rules->record_every && isfinite(rules->target)
                                      ? floor(rules->target / (double)rules->record_every) + 1
                                      : (double)rules->recorded_times.count);
  const double state_bytes = 8 * particles * shape->layout.width,
               row_bytes = 8 * rows * shape_row_width(shape);
  struct statvfs disk;
  if (o->path && statvfs(o->folder, &disk) != 0) return GYRO_OK;
  /* On disk: the working copy, the last checkpoint and the next. Rows are also sorted into a copy.
   */
  const double needed = o->path ? 3.3 * (state_bytes + row_bytes) : state_bytes + 2.25 * row_bytes;
  struct stat last; /* a resumed run's checkpoint is on the disk already */
  const double held =
      o->path && o->keeps_additions && stat(o->path, &last) == 0 ? (double)last.st_size : 0;
  const double room =
      o->path ? held + (double)disk.f_bavail * (double)disk.f_frsize : memory_available();
  if (needed <= room) return GYRO_OK;
  if (row_bytes > state_bytes)
    error_set("%.3g trajectory rows are more than can be stored (%s)", rows,
              o->keeps_additions            ? "extend the run by less"
              : rules->recorded_times.count ? "list fewer times or lower --record-particles"
                                            : "raise --record-every or lower --record-particles");
  else
    error_set("%.3g particles are more than can be stored", particles);
  return REFUSE("%s: they need %.3g GB, and %s has %.3g GB", gyro_error(), 1e-9 * needed,
                o->path ? "the output's disk" : "this machine's memory", 1e-9 * room);
}

/* A little more than the file takes. */
static off_t bytes_of(const gyro_results *r) {
  off_t bytes = (off_t)(r->points.capacity * sizeof(double)) + 8192;
  for (int i = 0; i < r->attribute_count; i++) bytes += (off_t)strlen(r->attributes[i].text) + 256;
  for (const Table *table = r->tables; table < r->tables + r->table_count; table++)
    for (int c = 0; c < table->column_count; c++) {
      const int64_t rows = column_is_empty(&table->columns[c]) ? 0 : table->rows;
      bytes += 8 * (rows + (rows > CHUNK_ROWS ? CHUNK_ROWS : 0)) + 512;
    }
  return bytes;
}

void output_keep_additions(Output *o, const gyro_results *stored) {
  struct stat found;
  o->keeps_additions = true;
  if (stat(o->path, &found) == 0) o->added_bytes = GREATER(found.st_size - bytes_of(stored), 0);
}

/* HDF5 recovers badly from a failed write, so the room is tried first. Returns an errno. */
static int try_room(const Output *o, const gyro_results *r) {
  const off_t bytes = bytes_of(r) + o->added_bytes;
  unlink(o->part_path);
  const int file = open(o->part_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0) return errno;
  const int error = file_reserve(file, bytes);
  struct stat old;
  if (stat(o->path, &old) == 0) fchmod(file, old.st_mode & 0777);
  close(file);
  return error;
}

static bool sync_path(const char *path) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  const bool synced = fsync(file) == 0;
  return close(file) == 0 && synced;
}

static gyro_status replace_file(const Output *o, gyro_results *results) {
  GUARD(GYRO_FAILED);
  const int error = try_room(o, results);
  if (error) return FAIL("%s", strerror(error));
  TRY(results_write(results, o->part_path, o->keeps_additions ? o->path : NULL));
  if (!sync_path(o->part_path) || rename(o->part_path, o->path) != 0)
    return FAIL("%s", strerror(errno));
  sync_path(o->folder);
  return GYRO_OK;
}

gyro_status output_save(const Output *o, gyro_results *results) {
  if (!o->path || replace_file(o, results) == GYRO_OK) return GYRO_OK;
  unlink(o->part_path);
  return FAIL("cannot save %s: %s%s", o->path, gyro_error(),
              access(o->path, F_OK) == 0 ? "; the file is as it was last saved" : "");
}

void output_release(Output *o) {
  if (o->locked) {
    unlink(o->lock_path);
    close(o->lock);
  }
  arena_release(&o->arena);
}
