#include "particle/backgrounds.h"

#include "particle/species.h"

#include <string.h>

static const double THERMAL_AT = 2;
enum { SHELLS = 40 };

/* Returns the text up to the next comma that is in no brackets, and moves *rest past that. */
static LocatedText take_part(Arena *arena, LocatedText *rest) {
  LocatedText part = located_from(*rest, rest->text + strspn(rest->text, " \t\n"));
  const char *end = part.text;
  for (int depth = 0; *end && (*end != ',' || depth); end++) depth += (*end == '(') - (*end == ')');
  *rest = *end ? located_from(*rest, end + 1) : (LocatedText){0};
  part.text = text_trim(arena_copy_part(arena, part.text, (size_t)(end - part.text)));
  return part;
}

static gyro_status read_background(Plan *plan, LocatedText text) {
  Names *names = &plan->shape.backgrounds;
  LocatedText parts[3] = {0}, rest = text;
  for (int i = 0; i < COUNT_OF(parts) && rest.text; i++) parts[i] = take_part(&plan->arena, &rest);
  if (rest.text || !parts[2].text || !*parts[1].text || !*parts[2].text)
    return REFUSE_AT(text, "expected a species, its density in 1/m^3 and its temperature in eV, as "
                           "in 'electron, 1e20, 1e4'");
  if (names->count == MAX_BACKGROUNDS)
    return REFUSE_AT(text, "there are over %d backgrounds", MAX_BACKGROUNDS);
  Background background = {.profiles = {parts[1], parts[2]}};
  const char *name;
  TRY(species_read(&plan->arena, parts[0], &name, &background.mass, &background.charge));
  while (names_find(*names, name) >= 0) name = arena_format(&plan->arena, "%s_", name);
  int count = names->count;
  APPEND(&plan->arena, plan->backgrounds, count, background);
  names_add(&plan->arena, names, name);
  return GYRO_OK;
}

static gyro_status check_can_collide(const Plan *plan, LocatedText text) {
  const gyro_study *study = plan->study;
  bool chaos = false;
  TRY(study_switch(study, SET_CHAOS, &chaos));
  if (!plan->particle)
    return REFUSE_AT(text, "collisions need particles in an equilibrium: give --field, and "
                           "--system guiding-centre or full-orbit, or a system exported from one");
  if (plan->system.scales_time)
    return REFUSE_AT(text,
                     "collisions choose each particle's steps, and so does the time_scale of "
                     "%s; remove that, or use --step-error",
                     plan->system.name);
  if (chaos)
    return REFUSE_AT(text, "--chaos follows neighbouring orbits, which random collisions part at "
                           "once; give one or the other");
  return GYRO_OK;
}

gyro_status backgrounds_read(Plan *plan) {
  const gyro_study *study = plan->study;
  const Entry *first = study_find(study, SET_BACKGROUND);
  if (!first) return GYRO_OK;
  TRY(check_can_collide(plan, first->value));
  for (const Entry *e = NULL; (e = study_next(study, SET_BACKGROUND, e));)
    TRY(read_background(plan, e->value));
  CollisionRules *rules = &plan->shape.rules.collisions;
  uint64_t seed = 0, shells = SHELLS;
  TRY(study_integer(study, SET_SEED, 0, UINT64_MAX, &seed));
  TRY(study_integer(study, SET_SHELLS, 1, MAX_SHELLS, &shells));
  *rules = (CollisionRules){.seed = seed,
                            .backgrounds = plan->shape.backgrounds.count,
                            .shells = (long long)shells,
                            .thermal_at = THERMAL_AT};
  const LocatedText thermal = study_value(study, SET_THERMAL_AT);
  if (thermal.text) TRY(parse_constant(thermal, &rules->thermal_at));
  return rules->thermal_at >= 0
             ? GYRO_OK
             : REFUSE_AT(thermal, "expected a multiple of the temperature, or 0 for never");
}

const char *profile_title(Arena *arena, const Plan *plan, int profile) {
  if (profile >= 2 * plan->shape.backgrounds.count)
    return arena_format(arena, "the Coulomb logarithm, '%.200s',",
                        study_value(plan->study, SET_COULOMB_LOG).text);
  return arena_format(arena, "the %s of the background %s, '%.200s',",
                      profile % 2 ? "temperature" : "density",
                      plan->shape.backgrounds.items[profile / 2],
                      plan->backgrounds[profile / 2].profiles[profile % 2].text);
}
