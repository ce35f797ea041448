/* The harness's own parallel work. It runs on the threads of the library that is tested, whose
 * OpenMP runtime may be another than the harness was built with. */
#pragma once

#include <stddef.h>

typedef void team_work(void *state, size_t member);

/* OpenMP may start fewer threads. */
void on_team(size_t threads, team_work *work, void *state);
/* Takes a handle from dlopen. */
void use_openmp_of(void *library);
