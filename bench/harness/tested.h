/* The build of the library that this process times. Workloads reach it through `tested`, which has
 * the functions of simsketch.h without their prefix. */
#pragma once

#include "program/sketching.h"

// clang-format off
#define FUNCTIONS_OF_EVERY_RELEASE(F) \
    F(version) F(context_create) F(context_free) F(message) F(set_isa) F(set_threads) F(threads) F(method_name) \
    F(sketcher_create) F(sketcher_free) F(sketches_create) F(sketches_free) F(sketches_clear) \
    F(sketches_options) F(sketch) F(append_codes) F(codes) F(code_bytes) F(codes_type) F(count) \
    F(starved_rows) F(principal_direction) F(default_measure) F(search) F(estimate) F(hamming) \
    F(pack_signs)
/* These are NULL in a release that lacks them. */
#define LATER_FUNCTIONS(F) F(set_progress) F(threads_used) F(threads_that_worked) \
    F(queries_create) F(mean_row) F(set_precision) F(widen) F(text_sets) \
    F(pieces_create) F(pieces_add) F(pieces_finish) F(pieces_free) F(prepare) F(search_with)
// clang-format on

typedef struct {
    ssk_context *context;
    /* Hears why a call failed, and does not return. Without it, the program exits. */
    void (*give_up)(ssk_status status, const char *reason);
// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is declared here
#define DECLARE(name) __typeof__(ssk_##name) *name;
    FUNCTIONS_OF_EVERY_RELEASE(DECLARE)
    LATER_FUNCTIONS(DECLARE)
#undef DECLARE
} library_build;

/* Each of the clients in worker/clients.c puts its own context there. */
extern _Thread_local library_build tested;

/* The build that the harness is linked with. It shares the program's context. */
void test_own_build(void);
/* A shared library of any release. Returns why it cannot be used, or NULL. */
const char *test_library(const char *path);

/* Gives up unless the tested build's status is SSK_OK. */
void require(ssk_status status);
/* Why the build cannot run the method with these `bits`, or NULL. */
const char *lack_of(const char *method, uint64_t bits);

/* A method that takes a reference finds it from `sample`, which may otherwise be NULL. */
sketching open_sketching(ssk_options options, const ssk_rows *sample);
/* Opens with the rows' dim, and sketches them. */
sketching sketch_rows(ssk_options options, const ssk_rows *rows);
void close_sketching(sketching *sketching);

static inline const uint8_t *tested_code(const ssk_sketches *sketches, size_t row) {
    return (const uint8_t *)tested.codes(sketches) + row * tested.code_bytes(sketches);
}

static inline size_t all_code_bytes(const ssk_sketches *sketches) {
    return tested.count(sketches) * tested.code_bytes(sketches);
}
