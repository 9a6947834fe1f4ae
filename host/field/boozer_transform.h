/* From VMEC's angles to Boozer's. */
#pragma once
#include "field/boozmn.h"
#include "field/wout.h"

gyro_status boozer_transform(Arena *arena, const Wout *file, const Notes *notes, Boozmn *contents);
