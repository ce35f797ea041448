/* What a result depends on besides the code. */
#pragma once

#include <jansson.h>

#include "harness/placement.h"

/* The contents of machine.json: one flat object. */
json_t *describe_machine(const topology *topology);
/* For suites that call BLAS. */
void warn_of_ungoverned_blas(void);
