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

const char *ssk_isa_name(size_t index) {
    for (isa_index isa = 0; isa < ISA_COUNT; isa++)
        if (known_isas[isa].rank && index-- == 0)
            return known_isas[isa].name;
    return NULL;
}

static isa_index best_isa(void) {
    isa_index best = ISA_SCALAR;
    for (isa_index isa = 0; isa < ISA_COUNT; isa++)
        if (ssk_kernel_table(isa) && known_isas[isa].rank > known_isas[best].rank)
            best = isa;
    return best;
}

const char *ssk_isa_description(const char *isa) {
    const kernel_table *table = ssk_kernel_table(isa ? find_isa(isa) : best_isa());
    return table ? table->description : NULL;
}

ssk_status ssk_set_isa(ssk_context *context, const char *isa) {
    isa_index index = isa ? find_isa(isa) : best_isa();
    if (index == ISA_COUNT)
        return FAIL(context, SSK_INVALID_ARGUMENT, "unknown ISA '%s'; the best one here is %s", isa,
                    known_isas[best_isa()].name);
    if (!ssk_kernel_table(index))
        return FAIL(context, SSK_UNSUPPORTED,
                    "this CPU or operating system cannot run %s; the best ISA here is %s", isa,
                    known_isas[best_isa()].name);
    context->kernels = ssk_kernel_table(index);
    context->isa = known_isas[index].name;
    return SSK_OK;
}

const char *ssk_isa(const ssk_context *context) {
    return context->isa;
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

size_t ssk_threads(const ssk_context *context) {
    return (size_t)context->threads;
}

size_t ssk_threads_used(const ssk_context *context) {
    return (size_t)context->threads_used;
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
