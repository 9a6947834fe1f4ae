/* The equilibrium that a study names. */
#pragma once
#include "field/equilibrium.h"
#include "study/study.h"

/* The file of --field, under any --cocos, --field-scale and --size-scale. */
gyro_status field_load(Equilibrium *e, const gyro_study *study);
