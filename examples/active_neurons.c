/* Finds the most active units of a wide layer without computing the others: a search by inner
 * product over sign sketches gives a shortlist, and only that is multiplied out. */
#include <simsketch.h>
#include <stdio.h>
#include <stdlib.h>

enum { UNITS = 20000, DIM = 256, SHORTLIST = 100, ACTIVE = 3 };

static void check(ssk_context *context, ssk_status status) {
    if (status != SSK_OK) {
        fprintf(stderr, "%s\n", ssk_message(context));
        exit(1);
    }
}

int main(void) {
    static float weights[UNITS * DIM];
    float input[DIM];
    uint64_t random = 1;
    for (size_t i = 0; i < UNITS * DIM; i++) {
        random = random * 6364136223846793005u + 1;
        weights[i] = (float)(random >> 40) / (1 << 24) - 0.5f;
    }
    /* An input that excites units 7, 70 and 700. */
    for (size_t i = 0; i < DIM; i++)
        input[i] = weights[7 * DIM + i] + weights[70 * DIM + i] + weights[700 * DIM + i];

    ssk_context *context = ssk_context_create();
    if (!context)
        return 1;
    ssk_options options = SSK_OPTIONS_INIT;
    options.method = "srp-rademacher";
    options.size = 1024;
    ssk_sketcher *sketcher;
    ssk_sketches *units, *query;
    ssk_rows layer = ssk_dense_rows(weights, UNITS, DIM), inputs = ssk_dense_rows(input, 1, DIM);
    check(context, ssk_sketcher_create(context, &options, &sketcher));
    check(context, ssk_sketches_create(context, sketcher, &units));
    check(context, ssk_sketches_create(context, sketcher, &query));
    check(context, ssk_sketch(context, sketcher, &layer, units));

    /* Only this part is repeated for each input. */
    ssk_hit hits[SHORTLIST];
    check(context, ssk_sketch(context, sketcher, &inputs, query));
    check(context, ssk_search(context, units, query, SSK_INNER_PRODUCT, SHORTLIST, hits));
    check(context, ssk_rescore(context, &layer, 0, &inputs, SSK_INNER_PRODUCT, hits, SHORTLIST));
    ssk_sort_hits(hits, SHORTLIST, SSK_INNER_PRODUCT);
    for (size_t i = 0; i < ACTIVE; i++)
        printf("unit %zu: %.2f\n", (size_t)hits[i].row, hits[i].value);

    ssk_sketches_free(query);
    ssk_sketches_free(units);
    ssk_sketcher_free(sketcher);
    ssk_context_free(context);
    return 0;
}
