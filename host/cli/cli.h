/* The command line. It uses the public API alone, and only it prints, exits or handles signals. */
#pragma once
#include <gyromap/gyromap.h>

#include <stdbool.h>

enum { FLAG_BYTES = 80, MOST_FLAGS = 1024 };
typedef struct {
  char name[FLAG_BYTES];
  const char *value;
} Flag;

/* What follows the command's name. */
typedef struct {
  const char *words[2]; /* the arguments that are not flags */
  int word_count;
  const char *target, *ptx, *source; /* the flags of `compile` */
  const char *against, *from, *to;   /* of `fit` */
  bool quiet, help;
  bool compiles;          /* so that --source is its file, and not the setting */
  Flag flags[MOST_FLAGS]; /* seen so far */
  int flag_count;
} Arguments;

/* `given` starts with the command's name. Any flag that is not the command line's own is set on the
 * study. */
gyro_status arguments_parse(int count, char **given, gyro_study *study, Arguments *arguments);
/* Prints "gyromap: ..." and returns the status. */
gyro_status complain(gyro_status status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Prints the library's message unless the status is GYRO_OK. */
gyro_status reported(gyro_status status);

void print_help(const char *command);
void print_topic(const char *heading, const char *topic);
void print_summary(const gyro_results *results, const char *output);
gyro_status selftest(void);

/* Shows notes and progress on standard error, and turns signals into checkpoints. */
void observer_attach(gyro_study *study, bool quiet);
void observer_clear(void);
/* On ranks but 0, which must outlive a signal until rank 0 has saved. */
void observer_ignore_signals(void);

/* Under mpirun, ranks but 0 work here until the run ends, and get false. */
bool team_join(int *count, char ***arguments, gyro_study *study);
/* launcher.c */
void warn_about_lone_tasks(int ranks, const char *advice);
void team_leave(void);
