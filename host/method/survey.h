/* The formulas with which the kernels look at the flow itself: those of kernels/particle/survey.h,
 * audit.h, scales.h, refine.h and constant_metric.h. */
#pragma once
#include "method/model.h"

void add_survey_functions(Model *model);
/* For a method with a metric. */
void add_metric_functions(Model *model);
gyro_status add_scale_functions(Model *model);
