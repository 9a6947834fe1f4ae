#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "gyromap integrates ensembles of particles with structure-preserving maps.\n"
    "\n"
    "Usage:\n"
    "  gyromap run [STUDY.ini] [settings]     run a study and print a summary\n"
    "  gyromap resume FILE.h5 [--steps N]     finish a run, or extend it to N steps in all,\n"
    "                                         or with --time T to that time\n"
    "  gyromap export FILE.h5 TABLE           print particles, starts, summary, survival,\n"
    "                                         loss, trajectory, section, hits, means, histogram,\n"
    "                                         heating, distribution, footprint or points as CSV,\n"
    "                                         or the study or system file\n"
    "  gyromap fit FILE.h5 [--against SETTING] [--from A] [--to B]\n"
    "                                         fit a power law and an exponential to the\n"
    "                                         breakdown times of a sweep\n"
    "  gyromap compile [STUDY.ini] [settings] [--target cpu|sm_80|...] [--ptx FILE] [--source "
    "FILE]\n"
    "                                         compile a kernel ahead of its first use\n"
    "  gyromap info                           list back ends, devices, systems and methods\n"
    "  gyromap export FIELD system            print a system file to edit and run on that field\n"
    "  gyromap info FIELD [--cocos N] [--field-scale F] [--size-scale F]\n"
    "                                         describe a G-EQDSK, wout or boozmn file\n"
    "  gyromap selftest                       check every device against the CPU and references\n"
    "  gyromap --version\n";

static const char EXAMPLES[] =
    "\n"
    "Every setting is also a key in a study file; a flag wins. --quiet hides the summary and\n"
    "the progress bar.\n"
    "\n"
    "Examples:\n"
    "  gyromap run --system figure-eight --hbar 0.05 --steps 6000 --record-every 1 -o orbit.h5\n"
    "  gyromap export orbit.h5 trajectory > orbit.csv\n"
    "  gyromap run --system figure-eight --hbar 0.25,0.3 --theta0 'linspace(1,2.5,4)' \\\n"
    "      --start 'x=uniform(1.8,2.1)' --particles 256 --steps 1e5 --window 1000 \\\n"
    "      --on-breakdown stop -o scan.h5\n"
    "  gyromap resume scan.h5 --steps 1e6\n"
    "  gyromap run --system tokamak --dt 0.25 --steps 1e5 --start 'u=grid(0.1,0.5,9)' \\\n"
    "      --section y -o poincare.h5 && gyromap-plot poincare.h5\n"
    "\n"
    "Exit status: 0 done, 1 the run could not go on, 2 bad input, 3 interrupted and saved.\n"
    "SIGINT and SIGTERM save the output and stop; SIGUSR1 saves it and goes on.\n";

void print_topic(const char *heading, const char *topic) {
  char *text = gyro_describe(topic);
  printf("\n%s:\n%s", heading, text ? text : gyro_error());
  gyro_free(text);
}

void print_help(const char *command) {
  fputs(USAGE, stdout);
  if (!command || (strcmp(command, "export") != 0 && strcmp(command, "info") != 0 &&
                   strcmp(command, "fit") != 0))
    print_topic("Settings", "settings");
  fputs(EXAMPLES, stdout);
}
