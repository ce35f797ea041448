/* `check_dispatch ISA` also checks that ISA is the one chosen: for runs on emulated CPUs. */
#include <stdlib.h>

#include "support.h"

static bool reads_as(const char *choice, const char *name) {
    return ssk_set_isa(context, choice) == SSK_OK && strcmp(ssk_isa(context), name) == 0;
}

static void check_mixed_choices(void) {
    report(reads_as("scalar, gaussian_8bit = autovec,signs=scalar", "scalar,gaussian-8bit=autovec"),
           "a choice has one spelling");
    const kernel_table *mixed = context->kernels;
    report(mixed->gaussian_8bit.fill == ssk_kernel_table(ISA_AUTOVEC)->gaussian_8bit.fill &&
               mixed->gaussian_8bit.fill != ssk_kernel_table(ISA_SCALAR)->gaussian_8bit.fill &&
               mixed->hadamard.transform == ssk_kernel_table(ISA_SCALAR)->hadamard.transform,
           "only the family that is named changes");
    static const char *const wrong[][2] = {
        {"", "unknown ISA"},
        {"scalar,", "not one ISA"},
        {"scalar,autovec", "not one ISA"},
        {"signs=scalar=autovec", "not one ISA"},
        {"scalar,sines=autovec", "hamming-sliced, "},
        {"scalar,signs=sse9", "unknown ISA 'sse9'"},
        {"signs=scalar,signs=scalar", "twice"},
    };
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        report(ssk_set_isa(context, wrong[i][0]) == SSK_INVALID_ARGUMENT &&
                   strstr(ssk_message(context), wrong[i][1]) && context->kernels == mixed,
               "'%s' is refused", wrong[i][0]);
}

/* Whatever is switched off, the ISA either runs without it or is refused. */
static void check_switched_features(isa_index isa) {
    for (cpu_feature feature = 0; feature < CPU_FEATURE_COUNT; feature++) {
        char name[64];
        snprintf(name, sizeof name, "%s-no-%s", known_isas[isa].name, ssk_feature_name(feature));
        kernel_table expected = ssk_kernels_without(isa, FEATURE(feature));
        if (!(ssk_features_of(isa) & FEATURE(feature)) || !*expected.description) {
            report(ssk_set_isa(context, name) == SSK_INVALID_ARGUMENT && !ssk_isa_description(name),
                   "%s is refused", name);
            continue;
        }
        bool is_lacking = !(ssk_cpu_features() & FEATURE(feature));
        bool is_same = strcmp(expected.description, ssk_kernel_table(isa)->description) == 0;
        report(reads_as(name, name) &&
                   strcmp(ssk_isa_description(name), expected.description) == 0 &&
                   context->kernels->gaussian_int8.bytes.add_block ==
                       expected.gaussian_int8.bytes.add_block &&
                   strcmp(ssk_family_variant(context, "gaussian-int8"),
                          expected.variant_of[FAMILY_gaussian_int8]) == 0 &&
                   (!is_lacking || is_same),
               "%s is %s", name, expected.description);
    }
}

static void check_the_environment(void) {
    setenv("SIMSKETCH_ISA", "scalar,text=autovec", 1);
    report(reads_as(NULL, "scalar,text=autovec") && reads_as("autovec", "autovec"),
           "SIMSKETCH_ISA sets the default alone");
    setenv("SIMSKETCH_ISA", "sse9", 1);
    report(ssk_set_isa(context, NULL) && strstr(ssk_message(context), "SIMSKETCH_ISA: unknown") &&
               context->kernels->description == ssk_isa_description(NULL),
           "a wrong SIMSKETCH_ISA is told, and leaves the best ISA");
    unsetenv("SIMSKETCH_ISA");
}

int main(int argc, char **argv) {
    begin_test();
    if (argc > 1)
        report(strcmp(ssk_isa(context), argv[1]) == 0, "the best ISA is %s", argv[1]);
    ssk_rows rows = random_rows(2, 100, 0);
    for (size_t i = 0; ssk_isa_name(i); i++) {
        const char *isa = ssk_isa_name(i);
        ssk_status status = ssk_set_isa(context, isa);
        if (ssk_isa_description(isa))
            report(!status && ssk_count(sketch(options_for("srp", 64, 0), &rows)) == 2, "%s runs",
                   isa);
        else
            report(status == SSK_UNSUPPORTED && strstr(ssk_message(context), isa), "%s is refused",
                   isa);
    }
    report(ssk_set_isa(context, "sse9") == SSK_INVALID_ARGUMENT, "an unknown ISA is refused");
    report(ssk_set_isa(context, "scalar-no-sse9") == SSK_INVALID_ARGUMENT &&
               strstr(ssk_message(context), "'sse9'"),
           "an unknown feature is refused");
    report(!ssk_family_variant(context, "sines"), "an unknown family has no variant");
    for (isa_index isa = 0; isa < ISA_COUNT; isa++)
        if (ssk_kernel_table(isa))
            check_switched_features(isa);
    check_mixed_choices();
    check_the_environment();
    end_test();
    return finish_report();
}
