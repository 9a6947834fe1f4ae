/* The public functions that run nothing: descriptions, and compiling ahead of a run. */
#include "base/guard.h"
#include "compile/cpu_kernel.h"
#include "compile/gpu_kernel.h"
#include "method/catalogue.h"
#include "particle/catalogue.h"
#include "particle/field_file.h"
#include "run/planning.h"

#include <stdlib.h>
#include <string.h>

const char *gyro_version(void) { return GYROMAP_VERSION; }

void gyro_free(void *text) { free(text); }

int gyro_device_count(void) {
  int devices;
  cuda_count(&devices);
  return devices;
}

static void describe_systems(Text *text) {
  SCOPED_ARENA arena = {0};
  const Names names = builtin_system_names(&arena);
  for (int i = 0; i < names.count; i++) {
    SCOPED(system_release) System system = {0};
    if (system_load(&system, names.items[i]) != GYRO_OK) continue;
    const char *title = system.text + strspn(system.text, "# ");
    text_add(text, "  %-16s%.*s\n%18sstate: %s\n%18sparameters:", names.items[i],
             (int)strcspn(title, "\n"), title, "", names_join(&arena, system.state), "");
    for (int p = 0; p < system.parameters.count; p++)
      text_add(text, "%s %s = %g", p ? "," : "", system.parameters.items[p], system.defaults[p]);
    text_add(text, "\n");
  }
  for (int i = 0; PARTICLE_MODELS[i]; i++) {
    char *lines = arena_copy(&arena, PARTICLE_MODELS[i]->summary);
    for (const char *name = PARTICLE_MODELS[i]->name; lines; name = "")
      text_add(text, "  %-16s%s\n", name, strsep(&lines, "\n"));
  }
}

static void describe_methods(Text *text) {
  for (int i = 0; METHODS[i]; i++)
    text_add(text, "  %-16s%s\n", METHODS[i]->name, METHODS[i]->summary);
}

static void describe_backends(Text *text) {
  GpuFacts facts;
  cpu_describe(0, 0, facts.description, sizeof facts.description);
  text_add(text, "  %-16s%s\n", "cpu", facts.description);
  const int devices = gyro_device_count();
  if (!devices) text_add(text, "  %-16snot available: %s\n", "cuda", gyro_error());
  for (int device = 0; device < devices; device++)
    text_add(text, "  %-16s%s\n", "cuda",
             cuda_facts(device, &facts) == GYRO_OK ? facts.description : gyro_error());
}

char *gyro_describe(const char *topic) {
  static const struct {
    const char *topic;
    void (*describe)(Text *text);
  } TOPICS[] = {{"settings", settings_describe},
                {"systems", describe_systems},
                {"methods", describe_methods},
                {"backends", describe_backends}};
  GUARD(NULL);
  SCOPED_TEXT text = {0};
  for (int i = 0; topic && i < COUNT_OF(TOPICS); i++)
    if (text_equal(topic, TOPICS[i].topic)) TOPICS[i].describe(&text);
  return text_detach(&text);
}

gyro_status gyro_describe_field(const gyro_study *study, char **text) {
  if (!study || !text || !study_find(study, SET_FIELD))
    return REFUSE("gyro_describe_field needs a study with a field, and a place for the text");
  GUARD(GYRO_FAILED);
  SCOPED(equilibrium_release) Equilibrium field = {0};
  TRY(field_load(&field, study));
  if (field.assumption.length) text_add(&field.description, "assumed: %s\n", field.assumption.data);
  *text = text_detach(&field.description);
  return GYRO_OK;
}

static gyro_status compile_for_cpu(const gyro_study *study, const Plan *plan) {
  Placement placement;
  TRY(plan_placement(study, &placement));
  SCOPED(cpu_kernel_release) CpuKernel kernel = {0};
  return cpu_kernel_load(&kernel, plan->source.data, plan->model.in_single, placement.lanes,
                         &study->notes);
}

gyro_status gyro_compile(const gyro_study *study, const char *target, char **listing) {
  if (!study || !target) return REFUSE("gyro_compile needs a study and a target");
  const bool for_cpu = text_equal(target, "cpu");
  char *end = NULL;
  const long architecture = strncmp(target, "sm_", 3) == 0 ? strtol(target + 3, &end, 10) : 0;
  if (!for_cpu && (architecture < 10 || architecture > 199 || *end))
    return REFUSE("unknown target '%.64s': give cpu, or an architecture such as sm_80", target);
  GUARD(GYRO_FAILED);
  SCOPED(plan_release) Plan plan = {0};
  SCOPED_TEXT image = {0};
  TRY(plan_kernel_only(&plan, study));
  if (for_cpu)
    TRY(compile_for_cpu(study, &plan));
  else
    TRY(gpu_kernel_compile(plan.source.data, plan.model.in_single, (int)architecture,
                           listing ? GPU_PTX : GPU_LOADABLE, &study->notes, &image));
  if (listing) *listing = text_detach(for_cpu ? &plan.source : &image);
  return GYRO_OK;
}
