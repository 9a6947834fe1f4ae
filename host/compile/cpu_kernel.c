#include "compile/cpu_kernel.h"

#include "base/embedded.h"
#include "base/files.h"
#include "base/guard.h"
#include "base/names.h"
#include "compile/cache.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
  const char *source;
  Names command; /* without the files */
} Build;

double Sleef_exp_u10(double x);

/* Kernels link the very SLEEF that gyromap has loaded. A wheel's or Conda's is in no folder that
 * the compiler or the loader searches. */
static const char *sleef_path(void) {
  double (*function)(double) = Sleef_exp_u10;
  Dl_info found;
  return dladdr(*(void **)&function, &found) ? found.dli_fname : "-lsleef";
}

int cpu_widest_lanes(void) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) return 8;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 1;
}

int cpu_kernel_lanes(int lanes, bool in_single) {
  const int doubles = lanes ? lanes : cpu_widest_lanes();
  return in_single && doubles > 1 ? 2 * doubles : doubles;
}

typedef struct {
  const char *flags;
  const char *family, *variant; /* of SLEEF's functions */
} Target;

/* Instruction sets are named, never "native", so the flags alone tell which CPUs can run an entry.
 */
static Target target_for(int doubles) {
#ifdef __x86_64__
  if (cpu_widest_lanes() == 1) return (Target){"", "cinz", "purec"};
  if (doubles == 8)
    return (Target){"-mavx512f -mavx512dq -mfma -mtune=skylake-avx512", "finz", "avx512f"};
  if (doubles == 4) return (Target){"-mavx2 -mfma -mtune=skylake", "finz", "avx2"};
  return (Target){"-mavx2 -mfma", "finz", doubles == 2 ? "avx2128" : "purecfma"};
#else
  (void)doubles;
  return (Target){"", "finz", "purecfma"};
#endif
}

/* `doubles` fill a vector register. */
static Names compiler_command(Arena *arena, int doubles, bool in_single, int lanes) {
  const char *compiler = getenv("GYROMAP_CC");
  const Target t = target_for(doubles);
  char *words = arena_format(
      arena,
      "%s -std=gnu11 -O2 -fno-tree-vectorize -ffp-contract=off -fno-math-errno -fPIC -shared -w "
      "-Wno-psabi -DLANES=%d %s -DSLEEF(f)=Sleef_%s_##f##d%d_u10%s",
      compiler && *compiler ? compiler : "cc", lanes, t.flags, t.family, doubles, t.variant);
  if (in_single)
    words = arena_format(arena, "%s -DSINGLE_PRECISION -DSINGLE_SLEEF(g)=Sleef_%s_##g##f%d_u10%s",
                         words, t.family, lanes, t.variant);
  Names command = {0};
  for (const char *word; (word = strsep(&words, " "));)
    if (*word) names_add(arena, &command, word);
  return command;
}

static bool write_sources(Arena *arena, const char *folder, const char *source) {
  bool written = file_write(arena_format(arena, "%s/system.h", folder), source, strlen(source));
  for (const EmbeddedFile *file = embedded_kernels; written && file->name; file++) {
    const char *path = arena_format(arena, "%s/%s", folder, file->name);
    written = (mkdir(path_folder(arena, path), 0700) == 0 || errno == EEXIST) &&
              file_write(path, file->text, strlen(file->text));
  }
  return written;
}

/* No shell is involved. Returns an errno, or 0 with the exit status set. */
static int run_program(Names command, const char *log, int *status) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int error =
      posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log, O_WRONLY | O_CREAT, 0600);
  if (!error) error = posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  if (!error)
    error = posix_spawnp(&child, command.items[0], &actions, NULL, (char *const *)command.items,
                         environ);
  posix_spawn_file_actions_destroy(&actions);
  while (!error && waitpid(child, status, 0) < 0 && errno == EINTR) continue;
  return error;
}

static gyro_status compile_in(const char *folder, const Build *build, Text *binary) {
  SCOPED_ARENA arena = {0};
  if (!write_sources(&arena, folder, build->source))
    return FAIL("cannot write the kernel's source in %s: %s", folder, strerror(errno));
  const char *log_path = arena_format(&arena, "%s/log", folder),
             *product = arena_format(&arena, "%s/kernel.so", folder);
  const char *files[] = {"-I",         folder,  arena_format(&arena, "%s/targets/cpu.c", folder),
                         "-o",         product, "-Wl,--as-needed",
                         sleef_path(), "-lm",   NULL};
  Names command = {0};
  names_add_all(&arena, &command, build->command);
  names_add_all(&arena, &command, (Names){files, COUNT_OF(files)});
  int status = 0;
  const int error = run_program(command, log_path, &status);
  if (error)
    return FAIL("cannot run the C compiler '%s': %s. gyromap compiles each system on its first "
                "use: install gcc, or name a compiler in GYROMAP_CC",
                command.items[0], strerror(error));
  if (status == 0 && file_read(product, binary)) return GYRO_OK;
  if (status == 0 && errno == ENOMEM) memory_exhausted();
  if (WIFSIGNALED(status))
    return FAIL("compiling the kernel was ended by a signal: %s", strsignal(WTERMSIG(status)));
  SCOPED_TEXT log = {0};
  return FAIL("the C compiler '%s' failed on the kernel:\n%.2000s", command.items[0],
              file_read(log_path, &log) ? log.data : "");
}

static void remove_scratch(const char **folder) {
  if (*folder) folder_remove(*folder);
}

static gyro_status compile(const void *build, Text *binary) {
  SCOPED_TEXT pattern = {0};
  text_add(&pattern, "%s/gyromap-XXXXXX", temporary_folder());
  SCOPED(remove_scratch) const char *folder = mkdtemp(pattern.data);
  if (!folder)
    return FAIL("cannot make a folder in %s to compile in: %s (set TMPDIR)", temporary_folder(),
                strerror(errno));
  return compile_in(folder, build, binary);
}

/* Loading from memory runs the very bytes that were checked, also with a home mounted noexec. */
static gyro_status load(CpuKernel *kernel, const Text *binary) {
  char path[32];
  kernel->image = memfd_create("gyromap-kernel", MFD_CLOEXEC);
  snprintf(path, sizeof path, "/proc/self/fd/%d", kernel->image);
  if (kernel->image < 0 || !file_write(path, binary->data, binary->length))
    error_set("cannot load the kernel: %s", strerror(errno));
  else if (!(kernel->library = dlopen(path, RTLD_NOW | RTLD_LOCAL)))
    error_set("cannot load the kernel: %s", dlerror());
  if (!kernel->library) {
    if (kernel->image >= 0) close(kernel->image);
    return GYRO_FAILED;
  }
  *(void **)&kernel->start = dlsym(kernel->library, "gyro_start");
  *(void **)&kernel->advance = dlsym(kernel->library, "gyro_advance");
  const int *groups = dlsym(kernel->library, "gyro_groups");
  if (!kernel->start || !kernel->advance || !groups)
    return FAIL("the compiled kernel lacks its entry points");
  kernel->groups = *groups;
  return GYRO_OK;
}

gyro_status cpu_kernel_load(CpuKernel *kernel, const char *source, bool in_single, int lanes,
                            const Notes *notes) {
  const int doubles = cpu_kernel_lanes(lanes, false);
  *kernel = (CpuKernel){.lanes = cpu_kernel_lanes(lanes, in_single)};
  if (doubles > cpu_widest_lanes() || (doubles & (doubles - 1)))
    return REFUSE("--lanes must be a power of two up to %d on this CPU, not %d", cpu_widest_lanes(),
                  lanes);
  SCOPED_ARENA arena = {0};
  SCOPED_TEXT binary = {0};
  const Build build = {source, compiler_command(&arena, doubles, in_single, kernel->lanes)};
  struct utsname machine;
  uname(&machine);
  char libc[64] = "";
  confstr(_CS_GNU_LIBC_VERSION, libc, sizeof libc);
  const char *recipe =
      arena_format(&arena, "%s %s %s %s\n%s", machine.machine, libc, basename(sleef_path()),
                   names_join(&arena, build.command), source);
  TRY(cache_fetch(recipe, compile, &build, notes, &binary));
  return load(kernel, &binary);
}

void cpu_kernel_release(CpuKernel *kernel) {
  if (!kernel->library) return;
  dlclose(kernel->library);
  close(kernel->image);
  kernel->library = NULL;
}
