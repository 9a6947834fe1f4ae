#include "cli/cli.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

gyro_status complain(gyro_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fputs("gyromap: ", stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  return status;
}

gyro_status reported(gyro_status status) {
  return status == GYRO_OK ? status : complain(status, "%s", gyro_error());
}

static const char **own_flag(Arguments *arguments, const char *name) {
  if (strcmp(name, "target") == 0) return &arguments->target;
  if (strcmp(name, "ptx") == 0) return &arguments->ptx;
  if (strcmp(name, "against") == 0) return &arguments->against;
  if (strcmp(name, "from") == 0) return &arguments->from;
  if (strcmp(name, "to") == 0) return &arguments->to;
  return strcmp(name, "source") == 0 && arguments->compiles ? &arguments->source : NULL;
}

/* The library lets a later value replace an earlier one, which on a command line is more often a
 * slip. Of a setting that takes NAME=VALUE, each name counts by itself. */
static void warn_if_repeated(Arguments *arguments, const char *name, const char *value) {
  if (strcmp(name, "stop") == 0 || strcmp(name, "section") == 0 || strcmp(name, "mean") == 0 ||
      strcmp(name, "background") == 0)
    return;
  const bool named = strcmp(name, "param") == 0 || strcmp(name, "start") == 0 ||
                     strcmp(name, "observe") == 0 || strcmp(name, "integral") == 0;
  const size_t key = named ? strcspn(value, "=") + 1 : 0;
  Flag *flag = arguments->flags, *end = flag + arguments->flag_count;
  while (flag < end && (strcmp(flag->name, name) != 0 || strncmp(flag->value, value, key) != 0))
    flag++;
  if (flag < end && strcmp(flag->value, value) != 0)
    complain(GYRO_OK, "warning: --%s %s replaces --%s %s", name, value, name, flag->value);
  if (flag == arguments->flags + MOST_FLAGS) return;
  arguments->flag_count += flag == end;
  snprintf(flag->name, sizeof flag->name, "%s", name);
  flag->value = value;
}

static gyro_status set_flag(Arguments *arguments, gyro_study *study, const char *name,
                            const char *value) {
  warn_if_repeated(arguments, name, value);
  const char **own = own_flag(arguments, name);
  if (!own) return reported(gyro_study_set(study, name, value));
  *own = value;
  return *value ? GYRO_OK : complain(GYRO_BAD_INPUT, "--%s needs a value", name);
}

enum { WORD = 1, LONG_FLAG, QUIET }; /* what getopt_long() returns, besides letters */
static const struct option SWITCHES[] = {{"help", no_argument, NULL, 'h'},
                                         {"quiet", no_argument, NULL, QUIET},
                                         {"force", optional_argument, NULL, LONG_FLAG},
                                         {"chaos", optional_argument, NULL, LONG_FLAG}};
enum { SWITCH_COUNT = sizeof SWITCHES / sizeof *SWITCHES };

static bool is_long_flag(const char *word) { return strncmp(word, "--", 2) == 0; }

/* Every other flag on the line takes a value. The library knows which of them are settings, and
 * since each is listed as it was typed, none is taken for an abbreviation. */
static void list_options(int count, char **given, char (*names)[FLAG_BYTES],
                         struct option *options) {
  memcpy(options, SWITCHES, sizeof SWITCHES);
  options += SWITCH_COUNT;
  for (int i = 1; i < count; i++) {
    if (!is_long_flag(given[i])) continue;
    snprintf(names[i], FLAG_BYTES, "%.*s", (int)strcspn(given[i] + 2, "="), given[i] + 2);
    *options++ = (struct option){names[i], required_argument, NULL, LONG_FLAG};
  }
}

static gyro_status add_word(Arguments *arguments, const char *word) {
  if (arguments->word_count == 2) return complain(GYRO_BAD_INPUT, "unexpected argument '%s'", word);
  arguments->words[arguments->word_count++] = word;
  return GYRO_OK;
}

/* `word` is what getopt_long() has just read, and `name` the flag that it found there. */
static gyro_status take_option(Arguments *arguments, gyro_study *study, int code, const char *word,
                               const char *name) {
  if (code == WORD) return add_word(arguments, word);
  if (!is_long_flag(word) && strcmp(word, "-o") != 0 && strcmp(word, "-h") != 0)
    return complain(GYRO_BAD_INPUT, "unknown flag '%s'; flags start with two dashes", word);
  if (code == '?') return complain(GYRO_BAD_INPUT, "unknown flag '%.100s'", word);
  if (code == ':' || (optarg && !strchr(word, '=') && is_long_flag(optarg)))
    return set_flag(arguments, study, is_long_flag(word) ? word + 2 : "output", "");
  arguments->help |= code == 'h';
  arguments->quiet |= code == QUIET;
  if (code == 'h' || code == QUIET) return GYRO_OK;
  return set_flag(arguments, study, code == LONG_FLAG ? name : "output", optarg ? optarg : "yes");
}

gyro_status arguments_parse(int count, char **given, gyro_study *study, Arguments *arguments) {
  char(*names)[FLAG_BYTES] = calloc((size_t)count, sizeof *names);
  struct option *options = calloc((size_t)count + SWITCH_COUNT, sizeof *options);
  gyro_status status = names && options ? GYRO_OK : GYRO_FAILED;
  if (status == GYRO_OK)
    list_options(count, given, names, options);
  else
    complain(status, "out of memory");
  while (status == GYRO_OK) {
    const char *word = given[optind];
    int found = 0;
    const int code = getopt_long(count, given, "-:ho:", options, &found);
    if (code == -1) break;
    status =
        take_option(arguments, study, code, word, code == LONG_FLAG ? options[found].name : "");
  }
  while (status == GYRO_OK && optind < count) status = add_word(arguments, given[optind++]);
  free(options);
  free(names);
  return status;
}
