#include "support/bench.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <spawn.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

void quit(gyro_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fflush(stdout);
  fprintf(stderr, "%s: ", program_invocation_short_name);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  exit((int)status);
}

void must(gyro_status status) {
  if (status != GYRO_OK) quit(status, "%s", gyro_error());
}

const char *formatted(const char *format, ...) {
  static char texts[16][2 * PATH_MAX];
  static unsigned made;
  char *text = texts[made++ % 16];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof texts[0], format, arguments);
  va_end(arguments);
  return text;
}

gyro_study *study_from(const char *settings) {
  gyro_study *study = gyro_study_new();
  must(settings_apply(study, settings));
  return study;
}

gyro_results *run_once(gyro_study *study) {
  gyro_results *results;
  must(gyro_run(study, &results));
  gyro_study_release(study);
  return results;
}

double value_at(const gyro_results *results, const char *table, const char *column, int64_t row) {
  double value;
  must(gyro_results_read(results, table, column, row, 1, &value));
  return value;
}

double attribute_of(const gyro_results *results, const char *name) {
  const char *text = gyro_results_attribute(results, name);
  return text ? strtod(text, NULL) : NAN;
}

static void set_option(const Option *option, gyro_study *const *studies, const char *name,
                       const char *value) {
  while (option->name && strcmp(option->name, name) != 0) option++;
  if (!option->name && !studies) quit(GYRO_BAD_INPUT, "unknown flag '--%s'; see --help", name);
  if (!value) quit(GYRO_BAD_INPUT, "--%s needs a value", name);
  for (; !option->name && *studies; studies++) must(gyro_study_set(*studies, name, value));
  if (option->text) *option->text = value;
  if (!option->positive) return;
  char *end;
  *option->positive = strtod(value, &end);
  if (*end || !isnormal(fmax(*option->positive, 0)))
    quit(GYRO_BAD_INPUT, "--%s takes a positive number, not '%s'", name, value);
}

int options_parse(int count, char **words, const char *usage, const Option *options,
                  gyro_study *const *studies) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  int left = 0;
  for (int at = 1; at < count; at++) {
    if (strcmp(words[at], "--help") == 0 || strcmp(words[at], "-h") == 0)
      fputs(usage, stdout), exit(0);
    if (strncmp(words[at], "--", 2) != 0) {
      if (!studies) quit(GYRO_BAD_INPUT, "unexpected argument '%s'; see --help", words[at]);
      words[++left] = words[at];
      continue;
    }
    char *value = words[at] + 2;
    const char *name = strsep(&value, "=");
    set_option(options, studies, name, value ? value : words[++at]);
  }
  return left;
}

FILE *csv_create(const char *path, const char *header) {
  FILE *csv = path ? fopen(path, "wxe") : fopen("/dev/null", "we");
  if (!csv) quit(GYRO_BAD_INPUT, "cannot create %s: %s", path, strerror(errno));
  setvbuf(csv, NULL, _IOLBF, 0);
  fprintf(csv, "%s\n", header);
  return csv;
}

void csv_close(FILE *csv) {
  if (ferror(csv) || fclose(csv) != 0)
    quit(GYRO_FAILED, "cannot write the CSV file: %s", strerror(errno));
}

const char *beside_program(const char *relative) {
  char path[PATH_MAX] = "";
  if (readlink("/proc/self/exe", path, sizeof path - 1) < 0)
    quit(GYRO_FAILED, "cannot find this program's folder");
  return formatted("%s/%s", dirname(path), relative);
}

bool run_program(const char *const *command, char *output, size_t size) {
  int ends[2], status = -1;
  if (pipe2(ends, O_CLOEXEC) != 0) quit(GYRO_FAILED, "cannot make a pipe: %s", strerror(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  pid_t child;
  const int error =
      posix_spawnp(&child, command[0], &actions, NULL, (char *const *)command, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  FILE *printed = fdopen(ends[0], "r");
  if (!printed) quit(GYRO_FAILED, "cannot read from %s: %s", command[0], strerror(errno));
  output[fread(output, 1, size - 1, printed)] = '\0';
  fclose(printed);
  if (!error) waitpid(child, &status, 0);
  return status == 0;
}
