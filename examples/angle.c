/* Estimates the angle between two vectors from 1024 sign bits each.
 *
 *     cc angle.c $(pkg-config --cflags --libs simsketch) */
#include <simsketch.h>
#include <stdio.h>

int main(void) {
    const float vectors[] = {1, 0, 0, 1, 1, 0}; /* two rows, 45 degrees apart */
    ssk_rows rows = ssk_dense_rows(vectors, 2, 3);
    ssk_options options = SSK_OPTIONS_INIT;
    options.method = "srp";
    options.size = 1024;

    ssk_context *context = ssk_context_create();
    if (!context)
        return 1;
    ssk_sketcher *sketcher = NULL;
    ssk_sketches *sketches = NULL;
    double angle = 0;
    bool failed = ssk_sketcher_create(context, &options, &sketcher) ||
                  ssk_sketches_create(context, sketcher, &sketches) ||
                  ssk_sketch(context, sketcher, &rows, sketches) ||
                  ssk_estimate(context, sketches, 0, sketches, 1, SSK_ANGLE, &angle);
    if (failed)
        fprintf(stderr, "%s\n", ssk_message(context));
    else
        printf("%.1f degrees, on %s\n", angle * 180 / 3.14159265, ssk_isa(context));

    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
    ssk_context_free(context);
    return failed;
}
