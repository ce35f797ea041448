#include "core/context.h"

#include <stdlib.h>

#include "base/platform.h"
#include "core/locks.h"

const char *ssk_version(void) {
    return SIMSKETCH_VERSION;
}

ssk_context *ssk_context_create(void) {
    ssk_prepare_for_forks();
    ssk_context *context = calloc(1, sizeof *context);
    if (context) {
        ssk_set_isa(context, NULL);
        ssk_set_threads(context, 0);
        context->threads_used = 1;
    }
    return context;
}

void ssk_discard_text_scratch(text_scratch *scratch) {
    buffer *held[] = {&scratch->normal,  &scratch->code_points, &scratch->units, &scratch->shingles,
                      &scratch->offsets, &scratch->elements,    &scratch->slots};
    for (size_t i = 0; i < COUNT_OF(held); i++)
        ssk_discard(held[i]);
}

void ssk_context_free(ssk_context *context) {
    if (context)
        ssk_discard_text_scratch(&context->text);
    free(context);
}

const char *ssk_message(const ssk_context *context) {
    return context->message.text;
}

/* OpenMP's own default follows OMP_NUM_THREADS and the affinity mask, but neither a quota nor
 * OMP_THREAD_LIMIT. */
static size_t default_threads(void) {
    size_t threads = min_size((size_t)omp_get_max_threads(), MAX_THREADS);
    threads = min_size(threads, (size_t)omp_get_thread_limit());
    size_t quota = ssk_cpu_quota();
    return quota && !getenv("OMP_NUM_THREADS") ? min_size(threads, quota) : threads;
}

ssk_status ssk_set_threads(ssk_context *context, size_t threads) {
    if (threads > MAX_THREADS)
        return FAIL(context, SSK_INVALID_ARGUMENT, "%zu threads are too many; the limit is %d",
                    threads, MAX_THREADS);
    context->threads = (int)(threads ? threads : default_threads());
    return SSK_OK;
}

ssk_status ssk_set_precision(ssk_context *context, const char *precision) {
    bool rounds = precision && strcmp(precision, "int8") == 0;
    if (precision && !rounds && strcmp(precision, "float32") != 0)
        return FAIL(context, SSK_INVALID_ARGUMENT, "unknown precision '%s'; choose float32 or int8",
                    precision);
    context->rounds = rounds;
    return SSK_OK;
}

size_t ssk_threads(const ssk_context *context) {
    return (size_t)context->threads;
}

size_t ssk_threads_used(const ssk_context *context) {
    return (size_t)context->threads_used;
}

size_t ssk_threads_that_worked(const ssk_context *context) {
    size_t count = 0;
    for (int word = 0; word * 64 < context->threads_used; word++)
        count += (size_t)__builtin_popcountll(context->workers[word]);
    /* A call that is too short to report anything has still run on its caller. */
    return max_size(min_size(count, (size_t)context->threads_used), 1);
}

ssk_status ssk_copy_options(ssk_context *context, const void *given, void *copy, size_t size) {
    size_t given_size = given ? load_u64(given) : 0;
    if (given_size < sizeof(size_t) || given_size > 4096)
        return FAIL(context, SSK_INVALID_ARGUMENT, "the options must start from their _INIT macro");
    for (size_t i = size; i < given_size; i++)
        if (((const uint8_t *)given)[i])
            return FAIL(context, SSK_UNSUPPORTED, "an option needs a newer simsketch than %s",
                        ssk_version());
    memset(copy, 0, size);
    memcpy(copy, given, min_size(size, given_size));
    memcpy(copy, &size, sizeof size);
    return SSK_OK;
}
