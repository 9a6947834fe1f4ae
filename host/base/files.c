#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

static void close_stream(FILE **file) {
  if (*file) fclose(*file);
}

bool file_read(const char *path, Text *content) {
  SCOPED(close_stream) FILE *file = fopen(path, "rbe");
  if (!file) return false;
  char block[1 << 14];
  size_t count;
  do {
    count = fread(block, 1, sizeof block, file);
    text_add_bytes(content, block, count);
  } while (count == sizeof block);
  return !ferror(file); // NOLINT(clang-analyzer-unix.Stream): it does not follow SCOPED
}

bool file_write(const char *path, const void *bytes, size_t count) {
  FILE *file = fopen(path, "wbe");
  if (!file) return false;
  const bool whole = fwrite(bytes, 1, count, file) == count;
  return fclose(file) == 0 && whole;
}

/* Where blocks cannot be reserved, as on NFS, posix_fallocate() would write each one. */
int file_reserve(int file, off_t bytes) {
  int error = EINTR;
  while (error == EINTR) error = fallocate(file, 0, 0, bytes) == 0 ? 0 : errno;
  if (error != EOPNOTSUPP && error != ENOSYS) return error;
  struct statvfs disk;
  struct stat now;
  if (fstatvfs(file, &disk) == 0 && disk.f_blocks && fstat(file, &now) == 0 &&
      (double)(bytes - now.st_size) > (double)disk.f_bavail * (double)disk.f_frsize)
    return ENOSPC;
  return ftruncate(file, bytes) == 0 ? 0 : errno;
}

const char *path_folder(Arena *arena, const char *path) {
  const char *slash = strrchr(path, '/');
  if (!slash) return ".";
  return slash == path ? "/" : arena_copy_part(arena, path, (size_t)(slash - path));
}

static int remove_entry(const char *path, const struct stat *found, int type, struct FTW *place) {
  (void)found, (void)type, (void)place;
  return remove(path);
}

void folder_remove(const char *folder) { nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS); }
