#pragma once
#include "system/system.h"

gyro_status system_read(System *system, Lines *lines);
