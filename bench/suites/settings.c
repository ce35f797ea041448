/* The ISAs and the thread counts that the flags ask for. */
#include "base/isas.h"
#include "suites/sweep.h"

bool has_isa(const sweep *sweep, const char *isa) {
    for (size_t i = 0; i < sweep->isas.count; i++)
        if (strcmp(sweep->isas.names[i], isa) == 0)
            return true;
    return false;
}

/* Under the name that the library gives it. */
static void add_isa(sweep *sweep, const char *isa) {
    must(ssk_set_isa(context, isa));
    if (sweep->isas.count == MAX_LIST)
        die_of_usage("--isa takes up to %d values", MAX_LIST);
    SET_TEXT(sweep->isas.names[sweep->isas.count], "%s", ssk_isa(context));
    sweep->isas.count += !has_isa(sweep, ssk_isa(context));
}

static void add_named_isas(sweep *sweep, const char *text) {
    for (const char *start = text, *end = text;; end++) {
        end += strcspn(end, ",");
        if (*end && end[1 + strcspn(end + 1, ",=")] == '=')
            continue;
        isa_label choice;
        SET_TEXT(choice, "%.*s", (int)(end - start), start);
        add_isa(sweep, choice);
        if (!*end)
            return;
        start = end + 1;
    }
}

void choose_isas(sweep *sweep, const arguments *arguments) {
    if (flag_text(arguments, "isa"))
        add_named_isas(sweep, flag_text(arguments, "isa"));
    else if (sweep->plan.of_methods || sweep->rules != &cell_rules)
        add_isa(sweep, NULL);
    for (size_t i = 0, named = sweep->isas.count; !named && ssk_isa_name(i); i++)
        if (ssk_isa_description(ssk_isa_name(i)))
            add_isa(sweep, ssk_isa_name(i));
    /* An ISA needs a rival of its own where `autovec` has wider vectors. */
    for (size_t i = 0; i < sweep->isas.count && has_isa(sweep, "autovec"); i++) {
        isa_facts isa = facts_of_isa(sweep->isas.names[i]);
        if (isa.held_autovec && isa.vector_bytes < probe_vector_bytes("autovec"))
            add_isa(sweep, isa.held_autovec);
    }
    must(ssk_set_isa(context, NULL));
}

void choose_threads(sweep *sweep, const arguments *arguments) {
    if (sweep->has_clients && flag_text(arguments, "threads"))
        die_of_usage("give --clients or --threads, not both; each client has one thread");
    list *threads = &sweep->threads;
    *threads = flag_numbers(arguments, sweep->has_clients ? "clients" : "threads", "");
    for (size_t i = 0; i < threads->count; i++)
        must(ssk_set_threads(context, threads->numbers[i]));
    must(ssk_set_threads(context, 0));
    if (threads->count)
        return;
    *threads = default_thread_counts(&sweep->topology, ssk_threads(context));
    uint64_t most = threads->numbers[threads->count - 1];
    if (sweep->plan.of_methods)
        *threads = (list){.count = 1, .numbers = {most}};
    else if (most > 1 && (flag_text(arguments, "quick") || sweep->rules != &cell_rules))
        *threads = (list){.count = 2, .numbers = {1, most}};
}
