/* Which ISA runs each family of kernels. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/context.h"

#define CHOICE_VARIABLE "SIMSKETCH_ISA"

typedef struct {
    const char *name;
    size_t offset, bytes; /* of its slots in the table */
} family;

static const family families[] = {
#define FAMILY(name) {#name, offsetof(kernel_table, name), sizeof(name##_kernels)},
    FAMILIES};

enum { FAMILY_COUNT = COUNT_OF(families), NAME_BYTES = 32 };

typedef struct {
    isa_index usual, of_family[FAMILY_COUNT];
} isa_choice;

/* A choice of several ISAs. It is never freed, because ssk_isa's text outlives its context. */
typedef struct mixture {
    struct mixture *next;
    kernel_table kernels;
    char name[(FAMILY_COUNT + 1) * 2 * NAME_BYTES];
} mixture;

static _Atomic(mixture *) mixtures;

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

/* Copies the text up to the next ',' or '=' without the blanks around it, and returns that mark. */
static char take_name(const char **text, char name[NAME_BYTES]) {
    const char *start = *text + strspn(*text, " "), *mark = start + strcspn(start, ",=");
    size_t length = (size_t)(mark - start);
    while (length && start[length - 1] == ' ')
        length--;
    snprintf(name, NAME_BYTES, "%.*s", (int)min_size(length, NAME_BYTES - 1), start);
    *text = mark + (*mark != '\0');
    return *mark;
}

static ssk_status find_runnable(ssk_context *context, const char *name, isa_index *isa) {
    const char *best = known_isas[best_isa()].name;
    if ((*isa = find_isa(name)) == ISA_COUNT)
        return FAIL(context, SSK_INVALID_ARGUMENT, "unknown ISA '%s'; the best one here is %s",
                    name, best);
    if (!ssk_kernel_table(*isa))
        return FAIL(context, SSK_UNSUPPORTED,
                    "this CPU or operating system cannot run %s; the best ISA here is %s", name,
                    best);
    return SSK_OK;
}

/* Users write hyphens, as in the names of methods. The sources need underscores. */
static char *hyphenate(char *text) {
    for (char *c = text; (c = strchr(c, '_'));)
        *c = '-';
    return text;
}

static ssk_status find_family(ssk_context *context, char *name, size_t *index) {
    char known[FAMILY_COUNT * NAME_BYTES], *end = known;
    hyphenate(name);
    for (*index = 0; *index < FAMILY_COUNT; ++*index) {
        char own[NAME_BYTES];
        snprintf(own, sizeof own, "%s", families[*index].name);
        if (strcmp(hyphenate(own), name) == 0)
            return SSK_OK;
        end = stpcpy(stpcpy(end, *index ? ", " : ""), own);
    }
    return FAIL(context, SSK_INVALID_ARGUMENT, "unknown family of kernels '%s'; there are %s", name,
                known);
}

static ssk_status parse_choice(ssk_context *context, const char *text, isa_choice *choice) {
    choice->usual = best_isa();
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        choice->of_family[i] = ISA_COUNT;
    const char *rest = text;
    for (bool more = text, first = true; more; first = false) {
        char name[NAME_BYTES], mark = take_name(&rest, name);
        isa_index *chosen = first ? &choice->usual : NULL;
        if (mark == '=') {
            size_t index;
            TRY(find_family(context, name, &index));
            if (*(chosen = &choice->of_family[index]) != ISA_COUNT)
                return FAIL(context, SSK_INVALID_ARGUMENT, "the family %s is given twice", name);
            mark = take_name(&rest, name);
        }
        if (!chosen || mark == '=')
            return FAIL(context, SSK_INVALID_ARGUMENT,
                        "'%s' is not one ISA with FAMILY=ISA after it, as in avx512,hadamard=avx2",
                        text);
        TRY(find_runnable(context, name, chosen));
        more = mark == ',';
    }
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        if (choice->of_family[i] == ISA_COUNT)
            choice->of_family[i] = choice->usual;
    return SSK_OK;
}

/* Returns whether any family has an ISA of its own. */
static bool mix(const isa_choice *choice, mixture *mixed) {
    char *end = stpcpy(mixed->name, known_isas[choice->usual].name), *plain_end = end;
    mixed->kernels = *ssk_kernel_table(choice->usual);
    for (size_t i = 0; i < FAMILY_COUNT; i++) {
        const kernel_table *own = ssk_kernel_table(choice->of_family[i]);
        if (choice->of_family[i] == choice->usual)
            continue;
        size_t offset = families[i].offset;
        memcpy((char *)&mixed->kernels + offset, (const char *)own + offset, families[i].bytes);
        /* Each tuning goes with the family whose paths it weighs. */
        if (offset == offsetof(kernel_table, minhash_scan))
            mixed->kernels.tuning.vector_bytes = own->tuning.vector_bytes;
        if (offset == offsetof(kernel_table, hamming_sliced)) {
            mixed->kernels.tuning.sliced_queries = own->tuning.sliced_queries;
            mixed->kernels.tuning.sliced_bytes = own->tuning.sliced_bytes;
        }
        end = stpcpy(stpcpy(stpcpy(stpcpy(end, ","), families[i].name), "="),
                     known_isas[choice->of_family[i]].name);
    }
    hyphenate(mixed->name);
    return end > plain_end;
}

/* The lasting copy. The list has no lock, which a fork could leave taken. */
static const mixture *keep_mixture(const mixture *mixed) {
    for (const mixture *kept = mixtures; kept; kept = kept->next)
        if (strcmp(kept->name, mixed->name) == 0)
            return kept;
    mixture *added = malloc(sizeof *added);
    if (!added)
        return NULL;
    *added = *mixed;
    added->next = mixtures;
    while (!atomic_compare_exchange_weak(&mixtures, &added->next, added))
        continue;
    return added;
}

/* NULL stands for the best ISA. */
static ssk_status choose(ssk_context *context, const char *text) {
    isa_choice choice;
    mixture mixed;
    TRY(parse_choice(context, text, &choice));
    if (!mix(&choice, &mixed)) {
        context->kernels = ssk_kernel_table(choice.usual);
        context->isa = known_isas[choice.usual].name;
        return SSK_OK;
    }
    const mixture *kept = keep_mixture(&mixed);
    if (!kept)
        return out_of_memory(context);
    context->kernels = &kept->kernels;
    context->isa = kept->name;
    return SSK_OK;
}

ssk_status ssk_set_isa(ssk_context *context, const char *isa) {
    if (isa)
        return choose(context, isa);
    const char *set = getenv(CHOICE_VARIABLE);
    ssk_status status = choose(context, set && *set ? set : NULL);
    if (status) {
        choose(context, NULL);
        ssk_prefix_message(&context->message, CHOICE_VARIABLE);
    }
    return status;
}

const char *ssk_isa(const ssk_context *context) {
    return context->isa;
}
