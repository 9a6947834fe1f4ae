/* The real NVRTC, but with PTX where the back end asks for a cubin, and with faults on request. */
#include "base/text.h"
#include "standin/standin.h"

#include <dlfcn.h>
#include <nvrtc.h>
#include <stdlib.h>
#include <string.h>

// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's --wrap fixes these names
__typeof__(dlsym) __real_dlsym, __wrap_dlsym;

static void *nvrtc;
static bool feigns_spills;
static const char SPILLS[] =
    "entry function 'gyro_advance': 8 bytes stack frame, 8 bytes spill stores";
#define REAL(name) ((__typeof__(name) *)__real_dlsym(nvrtc, #name))

/* Where the CPU's kernels take tests/tools/quick-cc, NVRTC optimises less too, if it can. */
static bool is_hurried(void) {
  const char *compiler = getenv("GYROMAP_CC");
  int major = 0, minor = 0;
  REAL(nvrtcVersion)(&major, &minor);
  return major >= 13 && compiler && text_equal(compiler, "quick-cc");
}

/* The version is part of a kernel's key in the cache, which keeps these apart from real ones. */
static nvrtcResult version(int *major, int *minor) {
  const nvrtcResult result = REAL(nvrtcVersion)(major, minor);
  *minor += 100 * (1 + (int)standin.sabotage) + 10000 * is_hurried();
  return result;
}

static const char *replaced(Arena *arena, const char *text, const char *old, const char *new) {
  const char *at = strstr(text, old);
  return at ? arena_format(arena, "%.*s%s%s", (int)(at - text), text, new, at + strlen(old)) : text;
}

static nvrtcResult create(nvrtcProgram *program, const char *source, const char *name, int count,
                          const char *const *headers, const char *const *names) {
  SCOPED_ARENA arena = {0};
  const char **texts = NEW(&arena, const char *, count);
  for (int i = 0; i < count; i++)
    texts[i] = standin.sabotage == OFF_BY_ONE
                   ? replaced(&arena, headers[i], ">= job.count", "> job.count")
                   : headers[i];
  return REAL(nvrtcCreateProgram)(program, source, name, count, texts, names);
}

static nvrtcResult compile(nvrtcProgram program, int count, const char *const *given) {
  SCOPED_ARENA arena = {0};
  const char **options = NEW(&arena, const char *, count + 1);
  options[count] = "--Ofast-compile=mid";
  feigns_spills = false;
  for (int i = 0; i < count; i++) {
    feigns_spills |=
        standin.sabotage == SPILLS_INLINE && text_equal(given[i], "-DCALLS_FORMULAS=0");
    options[i] = replaced(&arena, given[i], "=sm_", "=compute_");
    if (standin.sabotage == CONTRACTION)
      options[i] = replaced(&arena, options[i], "fmad=false", "fmad=true");
  }
  return REAL(nvrtcCompileProgram)(program, count + is_hurried(), options);
}

static nvrtcResult log_size(nvrtcProgram program, size_t *size) {
  *size = sizeof SPILLS;
  return feigns_spills ? NVRTC_SUCCESS : REAL(nvrtcGetProgramLogSize)(program, size);
}

static nvrtcResult log_text(nvrtcProgram program, char *text) {
  if (!feigns_spills) return REAL(nvrtcGetProgramLog)(program, text);
  memcpy(text, SPILLS, sizeof SPILLS);
  return NVRTC_SUCCESS;
}

void *__wrap_dlsym(void *restrict library,
                   const char *restrict name) { // NOLINT(bugprone-reserved-identifier)
  if (text_equal(name, "nvrtcVersion")) return nvrtc = library, (void *)version;
  if (text_equal(name, "nvrtcCreateProgram")) return (void *)create;
  if (text_equal(name, "nvrtcCompileProgram")) return (void *)compile;
  if (text_equal(name, "nvrtcGetProgramLogSize")) return (void *)log_size;
  if (text_equal(name, "nvrtcGetProgramLog")) return (void *)log_text;
  SCOPED_ARENA arena = {0};
  return __real_dlsym(library, replaced(&arena, name, "nvrtcGetCUBIN", "nvrtcGetPTX"));
}
