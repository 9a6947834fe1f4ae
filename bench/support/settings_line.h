/* Settings on one line: NAME=VALUE words, or the names of study files, between spaces. */
#pragma once
#include <gyromap/gyromap.h>

gyro_status settings_apply(gyro_study *study, const char *line);
