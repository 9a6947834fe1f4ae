#include "cli/cli.h"
#include "cli/laws.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static gyro_status conclude_run(gyro_status status, gyro_results *results,
                                const Arguments *arguments) {
  observer_clear();
  if (results && !arguments->quiet)
    print_summary(results, gyro_results_attribute(results, "output"));
  gyro_results_release(results);
  fflush(stdout);
  return reported(status);
}

static gyro_status read_study(gyro_study *study, const Arguments *arguments) {
  observer_attach(study, arguments->quiet);
  return arguments->word_count ? gyro_study_read(study, arguments->words[0]) : GYRO_OK;
}

static gyro_status run(gyro_study *study, const Arguments *arguments) {
  gyro_results *results = NULL;
  gyro_status status = read_study(study, arguments);
  if (status == GYRO_OK) status = gyro_run(study, &results);
  return conclude_run(status, results, arguments);
}

static gyro_status resume(gyro_study *study, const Arguments *arguments) {
  gyro_results *results = NULL;
  observer_attach(study, arguments->quiet);
  const gyro_status status = gyro_resume(study, arguments->words[0], &results);
  return conclude_run(status, results, arguments);
}

/* Returns false unless the file is an equilibrium. */
static bool export_field_system(gyro_study *study, const char *path) {
  gyro_field *field = NULL;
  if (gyro_study_set(study, "field", path) != GYRO_OK || gyro_field_open(study, &field) != GYRO_OK)
    return false;
  fputs(gyro_field_system(field), stdout);
  gyro_field_release(field);
  return true;
}

static gyro_status export_table(gyro_study *study, const Arguments *arguments) {
  gyro_results *results;
  const char *table = arguments->words[1];
  gyro_status status = gyro_results_open(arguments->words[0], &results);
  if (status != GYRO_OK) {
    char cause[1024];
    snprintf(cause, sizeof cause, "%s", gyro_error());
    return strcmp(table, "system") == 0 && export_field_system(study, arguments->words[0])
               ? GYRO_OK
               : complain(status, "%s", cause);
  }
  if (strcmp(table, "study") == 0 || strcmp(table, "system") == 0)
    fputs(gyro_results_attribute(results, table), stdout);
  else
    status = gyro_results_export(results, table, stdout);
  if (gyro_results_rows(results, table) == 0)
    complain(GYRO_OK, "warning: the table is empty%s",
             table[0] == 't'                      ? "; --record-every fills it"
             : table[0] == 'l' || table[0] == 'h' ? "; --stop fills it"
             : table[1] == 'e'                    ? "; --section fills it"
                                                  : "");
  gyro_results_release(results);
  return reported(status);
}

static gyro_status read_bound(const char *text, double *bound) {
  char *end = NULL;
  if (text) *bound = strtod(text, &end);
  return text && (*end || isnan(*bound))
             ? complain(GYRO_BAD_INPUT, "--from and --to take a number, not '%s'", text)
             : GYRO_OK;
}

static gyro_status fit(gyro_study *study, const Arguments *arguments) {
  (void)study;
  double least = 0, most = INFINITY;
  if (arguments->flag_count > !!arguments->against + !!arguments->from + !!arguments->to)
    return complain(
        GYRO_BAD_INPUT,
        "fit takes only --against, --from and --to; 'gyromap-plot FILE --kind fit' draws it");
  if (read_bound(arguments->from, &least) != GYRO_OK || read_bound(arguments->to, &most) != GYRO_OK)
    return GYRO_BAD_INPUT;
  gyro_results *results;
  gyro_status status = gyro_results_open(arguments->words[0], &results);
  if (status != GYRO_OK) return reported(status);
  const char *first_swept = gyro_results_column(results, "summary", 1);
  status = print_laws(results, arguments->against ? arguments->against : first_swept, least, most);
  gyro_results_release(results);
  return reported(status);
}

static gyro_status compile(gyro_study *study, const Arguments *arguments) {
  const char *target = arguments->target ? arguments->target : arguments->ptx ? "sm_80" : "cpu";
  const char *path = arguments->ptx ? arguments->ptx : arguments->source;
  if (strcmp(target, "cpu") == 0 ? arguments->ptx != NULL : arguments->source != NULL)
    return complain(GYRO_BAD_INPUT,
                    "--ptx goes with a GPU target such as sm_80, and --source with the target cpu");
  char *listing = NULL;
  gyro_status status = read_study(study, arguments);
  if (status == GYRO_OK) status = gyro_compile(study, target, path ? &listing : NULL);
  if (status != GYRO_OK) return reported(status);
  if (path) {
    FILE *file = fopen(path, "w");
    const bool written = file && fputs(listing, file) >= 0;
    if ((file && fclose(file) != 0) || !written)
      status = complain(GYRO_BAD_INPUT, "cannot write %s: %s", path, strerror(errno));
  }
  gyro_free(listing);
  if (status == GYRO_OK && !arguments->quiet) printf("The kernel is compiled for %s.\n", target);
  return status;
}

static gyro_status describe_field(gyro_study *study, const Arguments *arguments) {
  char *text = NULL;
  observer_attach(study, true);
  gyro_status status =
      arguments->word_count ? gyro_study_set(study, "field", arguments->words[0]) : GYRO_OK;
  if (status == GYRO_OK) status = gyro_describe_field(study, &text);
  if (text) fputs(text, stdout);
  gyro_free(text);
  return reported(status);
}

static gyro_status info(gyro_study *study, const Arguments *arguments) {
  bool has_field = arguments->word_count > 0;
  for (const Flag *flag = arguments->flags; flag < arguments->flags + arguments->flag_count;
       flag++) {
    has_field |= strcmp(flag->name, "field") == 0;
    if (strcmp(flag->name, "field") != 0 && strcmp(flag->name, "cocos") != 0 &&
        strcmp(flag->name, "system") != 0 && strcmp(flag->name, "field-scale") != 0 &&
        strcmp(flag->name, "size-scale") != 0)
      return complain(GYRO_BAD_INPUT, "info takes nothing more, or a field file and its --cocos, "
                                      "--field-scale and --size-scale");
  }
  if (has_field) return describe_field(study, arguments);
  printf("gyromap %s\n", gyro_version());
  print_topic("Back ends", "backends");
  print_topic("Systems", "systems");
  print_topic("Methods", "methods");
  return GYRO_OK;
}

static gyro_status check_devices(gyro_study *study, const Arguments *arguments) {
  (void)study, (void)arguments;
  return selftest();
}

typedef struct {
  const char *name, *expects;
  int least_words, most_words;
  bool takes_settings;
  gyro_status (*act)(gyro_study *study, const Arguments *arguments);
} Command;

static const Command COMMANDS[] = {
    {"run", "at most one study file (quote a value that has spaces)", 0, 1, true, run},
    {"resume", "one results file", 1, 1, true, resume},
    {"export", "a results file and a table, and no flags", 2, 2, false, export_table},
    {"fit", "one results file", 1, 1, true, fit},
    {"compile", "at most one study file", 0, 1, true, compile},
    {"info", "at most one field file", 0, 1, true, info},
    {"selftest", "nothing more", 0, 0, false, check_devices},
    {0},
};

static gyro_status dispatch(int count, char **given, gyro_study *study) {
  const char *name = count > 1 ? given[1] : "";
  if (strcmp(name, "--version") == 0) return printf("gyromap %s\n", gyro_version()), GYRO_OK;
  if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0)
    return print_help(NULL), GYRO_OK;
  const Command *command = COMMANDS;
  while (command->name && strcmp(command->name, name) != 0) command++;
  if (!command->name)
    return complain(GYRO_BAD_INPUT,
                    "%s%s%s: give run, resume, export, fit, compile, info, selftest or --help",
                    *name ? "unknown command '" : "no command", name, *name ? "'" : "");
  Arguments arguments = {.compiles = command->act == compile};
  const gyro_status status = arguments_parse(count - 1, given + 1, study, &arguments);
  if (status != GYRO_OK) return status;
  if (arguments.help) return print_help(name), GYRO_OK;
  if (arguments.word_count < command->least_words || arguments.word_count > command->most_words ||
      (!command->takes_settings && count - 2 > arguments.word_count))
    return complain(GYRO_BAD_INPUT, "%s takes %s", name, command->expects);
  if (command->act != compile && (arguments.target || arguments.ptx))
    return complain(GYRO_BAD_INPUT, "--target and --ptx are flags of compile");
  if (command->act != fit && (arguments.against || arguments.from || arguments.to))
    return complain(GYRO_BAD_INPUT, "--against, --from and --to are flags of fit");
  return command->act(study, &arguments);
}

int main(int count, char **given) {
  gyro_study *study = gyro_study_new();
  if (!study) return (int)reported(GYRO_FAILED);
  const bool shareable =
      count > 1 && (strcmp(given[1], "run") == 0 || strcmp(given[1], "resume") == 0);
  gyro_status status =
      !shareable || team_join(&count, &given, study) ? dispatch(count, given, study) : GYRO_OK;
  if (fflush(stdout) != 0 && status == GYRO_OK)
    status = complain(GYRO_FAILED, "cannot write to standard output: %s", strerror(errno));
  gyro_study_release(study);
  team_leave();
  return (int)status;
}
