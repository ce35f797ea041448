/* `check_dispatch ISA` also checks that ISA is the one chosen: for runs on emulated CPUs. */
#include "support.h"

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
    end_test();
    return finish_report();
}
