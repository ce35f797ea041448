/* Which ISA runs each family of kernels. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/platform.h"
#include "core/context.h"

#define CHOICE_VARIABLE "SIMSKETCH_ISA"

enum { NAME_BYTES = 96 };

/* An ISA, with the features that are switched off. */
typedef struct {
    isa_index isa;
    feature_set without;
} isa_variant;

typedef struct {
    isa_variant usual, of_family[FAMILY_COUNT];
} isa_choice;

/* A choice that is more than an ISA's name. It is never freed, because ssk_isa's text outlives its
 * context. */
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

static const char *list_features(feature_set features, char text[NAME_BYTES]) {
    char *end = stpcpy(text, "");
    for (cpu_feature feature = 0; feature < CPU_FEATURE_COUNT; feature++)
        if (features & FEATURE(feature))
            end = stpcpy(stpcpy(end, end > text ? ", " : ""), ssk_feature_name(feature));
    return text;
}

/* `name` has been cut from the text of an ISA. */
static ssk_status switch_off(ssk_context *context, const char *name, size_t length,
                             isa_variant *found) {
    feature_set own = ssk_features_of(found->isa);
    char listed[NAME_BYTES];
    for (cpu_feature feature = 0; feature < CPU_FEATURE_COUNT; feature++)
        if (own & FEATURE(feature) && strlen(ssk_feature_name(feature)) == length &&
            memcmp(ssk_feature_name(feature), name, length) == 0) {
            found->without |= FEATURE(feature);
            return SSK_OK;
        }
    return FAIL(context, SSK_INVALID_ARGUMENT, "%s has no feature '%.*s' to switch off; it has %s",
                known_isas[found->isa].name, (int)length, name,
                own ? list_features(own, listed) : "none");
}

static ssk_status find_runnable(ssk_context *context, const char *name, isa_variant *found) {
    const char *best = known_isas[best_isa()].name;
    *found = (isa_variant){find_isa(name), 0};
    if (found->isa == ISA_COUNT)
        return FAIL(context, SSK_INVALID_ARGUMENT, "unknown ISA '%s'; the best one here is %s",
                    name, best);
    if (!ssk_kernel_table(found->isa))
        return FAIL(context, SSK_UNSUPPORTED,
                    "this CPU or operating system cannot run %s; the best ISA here is %s", name,
                    best);
    for (const char *next = strstr(name, WITHOUT_FEATURE); next;) {
        const char *feature = next + strlen(WITHOUT_FEATURE);
        next = strstr(feature, WITHOUT_FEATURE);
        TRY(switch_off(context, feature, next ? (size_t)(next - feature) : strlen(feature), found));
    }
    if (found->without && !*ssk_kernels_without(found->isa, found->without).description)
        return FAIL(context, SSK_INVALID_ARGUMENT, "'%s' switches off what %s cannot do without",
                    name, known_isas[found->isa].name);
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
        snprintf(own, sizeof own, "%s", ssk_families[*index].name);
        if (strcmp(hyphenate(own), name) == 0)
            return SSK_OK;
        end = stpcpy(stpcpy(end, *index ? ", " : ""), own);
    }
    return FAIL(context, SSK_INVALID_ARGUMENT, "unknown family of kernels '%s'; there are %s", name,
                known);
}

static ssk_status parse_choice(ssk_context *context, const char *text, isa_choice *choice) {
    choice->usual = (isa_variant){best_isa(), 0};
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        choice->of_family[i].isa = ISA_COUNT;
    const char *rest = text;
    for (bool more = text, first = true; more; first = false) {
        char name[NAME_BYTES], mark = take_name(&rest, name);
        isa_variant *chosen = first ? &choice->usual : NULL;
        if (mark == '=') {
            size_t index;
            TRY(find_family(context, name, &index));
            if ((chosen = &choice->of_family[index])->isa != ISA_COUNT)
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
        if (choice->of_family[i].isa == ISA_COUNT)
            choice->of_family[i] = choice->usual;
    return SSK_OK;
}

static bool is_usual(const isa_choice *choice, size_t family) {
    isa_variant own = choice->of_family[family];
    return own.isa == choice->usual.isa && own.without == choice->usual.without;
}

static char *write_name(char *end, isa_variant variant) {
    end = stpcpy(end, known_isas[variant.isa].name);
    for (cpu_feature feature = 0; feature < CPU_FEATURE_COUNT; feature++)
        if (variant.without & FEATURE(feature))
            end = stpcpy(stpcpy(end, WITHOUT_FEATURE), ssk_feature_name(feature));
    return end;
}

static void mix(const isa_choice *choice, mixture *mixed) {
    char *end = write_name(mixed->name, choice->usual);
    mixed->kernels = ssk_kernels_without(choice->usual.isa, choice->usual.without);
    for (size_t i = 0; i < FAMILY_COUNT; i++) {
        if (is_usual(choice, i))
            continue;
        const kernel_family *family = &ssk_families[i];
        kernel_table own =
            ssk_kernels_without(choice->of_family[i].isa, choice->of_family[i].without);
        memcpy((char *)&mixed->kernels + family->offset, (const char *)&own + family->offset,
               family->bytes);
        mixed->kernels.variant_of[i] = own.variant_of[i];
        /* Each tuning goes with the family whose paths it weighs. */
        if (i == FAMILY_minhash_scan)
            mixed->kernels.tuning.vector_bytes = own.tuning.vector_bytes;
        if (i == FAMILY_hamming_sliced) {
            mixed->kernels.tuning.sliced_queries = own.tuning.sliced_queries;
            mixed->kernels.tuning.sliced_bytes = own.tuning.sliced_bytes;
        }
        end = write_name(stpcpy(stpcpy(stpcpy(end, ","), family->name), "="), choice->of_family[i]);
    }
    hyphenate(mixed->name);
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

static ssk_status adopt(ssk_context *context, const isa_choice *choice) {
    bool is_plain = !choice->usual.without;
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        is_plain &= is_usual(choice, i);
    if (is_plain) {
        context->kernels = ssk_kernel_table(choice->usual.isa);
        context->isa = known_isas[choice->usual.isa].name;
        return SSK_OK;
    }
    mixture mixed;
    mix(choice, &mixed);
    const mixture *kept = keep_mixture(&mixed);
    if (!kept)
        return out_of_memory(context);
    context->kernels = &kept->kernels;
    context->isa = kept->name;
    return SSK_OK;
}

/* NULL stands for the best ISA. Leave for the tiles binds the whole process, so only a choice that
 * will use them asks for it. */
static ssk_status choose(ssk_context *context, const char *text) {
    isa_choice choice;
    bool uses_tiles = false;
    TRY(parse_choice(context, text, &choice));
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        uses_tiles |= choice.of_family[i].isa == ISA_AMX;
    if (uses_tiles && !ssk_request_tiles())
        return FAIL(context, SSK_UNSUPPORTED,
                    "the operating system refuses this process the tiles of amx, as it does if a "
                    "thread has a small signal stack; avx512 gives the same bytes");
    return adopt(context, &choice);
}

const char *ssk_isa_description(const char *isa) {
    ssk_context trial = {0};
    isa_choice choice;
    if ((isa && strpbrk(isa, ",=")) || parse_choice(&trial, isa, &choice) || adopt(&trial, &choice))
        return NULL;
    return trial.kernels->description;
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

const char *ssk_family_variant(const ssk_context *context, const char *family) {
    ssk_context trial = {0};
    char name[NAME_BYTES];
    size_t index;
    snprintf(name, sizeof name, "%s", family);
    return find_family(&trial, name, &index) ? NULL : context->kernels->variant_of[index];
}
