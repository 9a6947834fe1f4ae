#include "compile/gpu_kernel.h"

#include "base/embedded.h"
#include "base/names.h"
#include "compile/cache.h"

#include <dlfcn.h>
#include <limits.h>
#include <nvrtc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define NVRTC_FUNCTIONS(X)                                                                         \
  X(Version) X(GetErrorString) X(GetNumSupportedArchs) X(GetSupportedArchs) X(CreateProgram)       \
  X(CompileProgram) X(DestroyProgram) X(GetProgramLogSize) X(GetProgramLog) X(GetPTXSize)          \
  X(GetPTX) X(GetCUBINSize) X(GetCUBIN)
// clang-format on

#define DECLARE(name) __typeof__(nvrtc##name) *(name);
static struct {
  NVRTC_FUNCTIONS(DECLARE)
  const char *lacking; /* a function that the library does not have */
  bool found;
} nvrtc;

/* Beyond the first, inlined formulas are sure to spill. Beyond the second, ptxas is told to hurry,
 * since its time would grow with the square of the length. */
enum { SPILLING_SOURCE_BYTES = 300 << 10, LONG_SOURCE_BYTES = 1 << 20, ALL_REGISTERS = 255 };

/* The ways to fit a step in the registers, in the order of trying: see kernels/targets/cuda.cu. */
static const char *const LAYOUTS[][2] = {{"-DCALLS_FORMULAS=0", "-DALL_REGISTERS=0"},
                                         {"-DCALLS_FORMULAS=1", "-DALL_REGISTERS=0"},
                                         {"-DCALLS_FORMULAS=0", "-DALL_REGISTERS=1"},
                                         {"-DCALLS_FORMULAS=1", "-DALL_REGISTERS=1"}};

typedef struct {
  const char *source;
  Names options; /* but for the layout */
  bool as_ptx;
} Build;

/* NVRTC opens this by name, which fails for a toolkit that is not in the loader's path. */
static void open_builtins(void) {
  Dl_info found;
  int major = 0, minor = 0;
  char path[PATH_MAX];
  if (!dladdr(*(void **)&nvrtc.GetPTX, &found)) return;
  const char *slash = strrchr(found.dli_fname, '/');
  nvrtc.Version(&major, &minor);
  snprintf(path, sizeof path, "%.*slibnvrtc-builtins.so.%d.%d",
           slash ? (int)(slash + 1 - found.dli_fname) : 0, found.dli_fname, major, minor);
  dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

/* `folders` has colons between them, and may be NULL. */
static void *open_in(const char *folders) {
  void *library = NULL;
  for (const char *at = folders; !library && at && *at; at += *at == ':') {
    const int length = (int)strcspn(at, ":");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s/%s", length, at, NVRTC_SONAME);
    if (length) library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    at += length;
  }
  return library;
}

/* Not linked, so that an installed gyromap starts on a machine without the toolkit. */
static void open_nvrtc(void) {
  void *library = dlopen(NVRTC_SONAME, RTLD_NOW | RTLD_LOCAL);
  if (!library) library = open_in(NVRTC_FOLDER);
  if (!library) library = open_in(getenv("GYROMAP_NVRTC_PATH"));
  if (!library) return;
  nvrtc.found = true;
#define RESOLVE(name)                                                                              \
  if (!(*(void **)&nvrtc.name = dlsym(library, "nvrtc" #name))) nvrtc.lacking = "nvrtc" #name;
  NVRTC_FUNCTIONS(RESOLVE)
  if (!nvrtc.lacking) open_builtins();
}

static gyro_status load_nvrtc(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, open_nvrtc);
  if (!nvrtc.found)
    return FAIL("NVRTC, NVIDIA's run-time compiler, is missing: put the folder of %s on "
                "LD_LIBRARY_PATH, or install gyromap's wheel with the extra [cuda]",
                NVRTC_SONAME);
  return nvrtc.lacking ? FAIL("%s lacks %s", NVRTC_SONAME, nvrtc.lacking) : GYRO_OK;
}

static void destroy_program(nvrtcProgram *program) {
  if (*program) nvrtc.DestroyProgram(program);
}

static nvrtcResult fetch(nvrtcProgram program, nvrtcResult (*get_size)(nvrtcProgram, size_t *),
                         nvrtcResult (*get)(nvrtcProgram, char *), Text *out) {
  SCOPED_ARENA arena = {0};
  size_t size = 0;
  nvrtcResult result = get_size(program, &size);
  char *bytes = NEW(&arena, char, size + 1);
  if (result == NVRTC_SUCCESS) result = get(program, bytes);
  text_add_bytes(out, bytes, size);
  return result;
}

static gyro_status compile_layout(const Build *build, int layout, Text *image, Text *log) {
  SCOPED_ARENA arena = {0};
  Names names = {0}, texts = {0};
  names_add(&arena, &names, "system.h");
  names_add(&arena, &texts, build->source);
  for (const EmbeddedFile *file = embedded_kernels; file->name; file++) {
    names_add(&arena, &names, file->name);
    names_add(&arena, &texts, file->text);
  }
  SCOPED(destroy_program) nvrtcProgram program = NULL;
  nvrtcResult result = nvrtc.CreateProgram(&program, "#include \"targets/cuda.cu\"\n", "gyromap.cu",
                                           names.count, texts.items, names.items);
  if (result != NVRTC_SUCCESS) return FAIL("NVRTC failed: %s", nvrtc.GetErrorString(result));
  Names options = {0};
  names_add_all(&arena, &options, build->options);
  names_add_all(&arena, &options, (Names){(const char **)LAYOUTS[layout], 2});
  result = nvrtc.CompileProgram(program, options.count, options.items);
  if (result == NVRTC_SUCCESS)
    result = build->as_ptx ? fetch(program, nvrtc.GetPTXSize, nvrtc.GetPTX, image)
                           : fetch(program, nvrtc.GetCUBINSize, nvrtc.GetCUBIN, image);
  fetch(program, nvrtc.GetProgramLogSize, nvrtc.GetProgramLog, log);
  return result == NVRTC_SUCCESS ? GYRO_OK
                                 : FAIL("NVRTC failed on the kernel: %s\n%.2000s",
                                        nvrtc.GetErrorString(result), log->data);
}

/* From ptxas's report on gyro_advance. Without one, both are 0. */
static long spilled_bytes(const char *log, bool with_callees, long *registers) {
  static const char FRAME[] = "bytes stack frame, ", USED[] = "Used ";
  const char *at = strstr(log, "entry function 'gyro_advance'"),
             *end = at ? strstr(at + 1, "entry function") : NULL,
             *used = at ? strstr(at, USED) : NULL;
  long bytes = 0;
  *registers = used ? strtol(used + strlen(USED), NULL, 10) : 0;
  while (at && (at = strstr(at, FRAME)) && (!end || at < end)) {
    bytes += strtol(at += strlen(FRAME), NULL, 10);
    if (!with_callees) break;
  }
  return bytes;
}

/* Takes the first layout that does not spill, or else the one that spills least. */
static gyro_status compile(const void *context, Text *image) {
  const Build *build = context;
  long least = LONG_MAX, registers = 0;
  for (int layout = 0; layout < COUNT_OF(LAYOUTS) && least > 0; layout++) {
    const bool calls = layout % 2;
    if (layout == 2 && registers == ALL_REGISTERS) break;
    if (!calls && strlen(build->source) > SPILLING_SOURCE_BYTES) continue;
    SCOPED_TEXT attempt = {0};
    SCOPED_TEXT log = {0};
    TRY(compile_layout(build, layout, &attempt, &log));
    const long spilled = spilled_bytes(log.data ? log.data : "", calls, &registers);
    if (spilled >= least) continue;
    least = spilled;
    image->length = 0;
    text_add_bytes(image, attempt.data, attempt.length);
  }
  return GYRO_OK;
}

/* The newest architecture that NVRTC knows and that is no newer than `wanted`. */
static gyro_status nearest_architecture(int wanted, int *nearest) {
  SCOPED_ARENA arena = {0};
  int count = 0;
  nvrtc.GetNumSupportedArchs(&count);
  int *known = NEW(&arena, int, count + 1);
  nvrtc.GetSupportedArchs(known);
  *nearest = 0;
  for (int i = 0; i < count; i++)
    if (known[i] <= wanted) *nearest = GREATER(*nearest, known[i]);
  return *nearest ? GYRO_OK
                  : FAIL("sm_%d is too old for this CUDA toolkit, which starts at sm_%d", wanted,
                         known[0]);
}

gyro_status gpu_kernel_compile(const char *source, bool in_single, int architecture,
                               GpuProduct product, const Notes *notes, Text *image) {
  TRY(load_nvrtc());
  int nearest, major = 0, minor = 0;
  TRY(nearest_architecture(architecture, &nearest));
  nvrtc.Version(&major, &minor);
  if (nearest != architecture)
    WARN(notes,
         "this CUDA toolkit does not know sm_%d, so the driver will translate PTX for compute_%d",
         architecture, nearest);
  SCOPED_ARENA arena = {0};
  const char *options[] = {arena_format(&arena, "--gpu-architecture=sm_%d", nearest),
                           in_single ? "-DSINGLE_PRECISION=1" : "-DSINGLE_PRECISION=0",
                           "--fmad=false",
                           "--std=c++17",
                           "-w",
                           "--ptxas-options=--verbose",
                           "--ptxas-options=--Ofast-compile=min"};
  const bool hurried = major >= 13 && strlen(source) > LONG_SOURCE_BYTES;
  const Build build = {source,
                       {options, COUNT_OF(options) - !hurried},
                       product == GPU_PTX || nearest != architecture};
  const char *recipe =
      arena_format(&arena, "nvrtc %d.%d %s %s %s %d\n%s", major, minor,
                   build.as_ptx ? "ptx" : "cubin", names_join(&arena, build.options),
                   names_join(&arena, (Names){(const char **)LAYOUTS, 2 * COUNT_OF(LAYOUTS)}),
                   SPILLING_SOURCE_BYTES, source);
  return cache_fetch(recipe, compile, &build, notes, image);
}
