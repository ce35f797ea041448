#include "harness/tested.h"

#include <dlfcn.h>

#include "harness/team.h"

/* The library must find its own OpenMP runtime before the harness's. The sanitizers forbid that. */
#if defined(RTLD_DEEPBIND) && !defined(SANITIZED)
#define OWN_SYMBOLS_FIRST RTLD_DEEPBIND
#else
#define OWN_SYMBOLS_FIRST 0
#endif

_Thread_local library_build tested;

void test_own_build(void) {
#define LINK(name) tested.name = ssk_##name;
    FUNCTIONS_OF_EVERY_RELEASE(LINK)
    LATER_FUNCTIONS(LINK)
    tested.context = context;
}

static void *open_library(const char *path, const char **reason) {
#ifdef STATIC_PROGRAM
    (void)path;
    *reason = "this is a static program, which can time only the build that it holds";
    return NULL;
#else
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL | OWN_SYMBOLS_FIRST);
    *reason = dlerror();
    return library;
#endif
}

static bool look_up(void *library, const char *name, void *function) {
    void *found = dlsym(library, name);
    memcpy(function, &found, sizeof found);
    return found;
}

const char *test_library(const char *path) {
    const char *reason;
    void *library = open_library(path, &reason);
    if (!library)
        return reason;
#define LOOK_UP(name) look_up(library, "ssk_" #name, &tested.name);
    LATER_FUNCTIONS(LOOK_UP)
#define INSIST_ON(name)                                \
    if (!look_up(library, "ssk_" #name, &tested.name)) \
        return "this is not a build of simsketch: it lacks ssk_" #name;
    FUNCTIONS_OF_EVERY_RELEASE(INSIST_ON)
    use_openmp_of(library);
    return (tested.context = tested.context_create()) ? NULL : "out of memory";
}

void require(ssk_status status) {
    if (status && tested.give_up)
        tested.give_up(status, tested.message(tested.context));
    if (status)
        quit(status == SSK_INVALID_ARGUMENT ? EXIT_USAGE : 1, "%s", tested.message(tested.context));
}

const char *lack_of(const char *method, uint64_t bits) {
    size_t index = 0;
    while (tested.method_name(index) && strcmp(tested.method_name(index), method) != 0)
        index++;
    if (!tested.method_name(index))
        return "this build does not have the method";
    ssk_options options = options_for(method, 1, 0);
    options.dim = 1;
    options.bits = bits;
    ssk_sketcher *sketcher = NULL;
    ssk_status status = tested.sketcher_create(tested.context, &options, &sketcher);
    tested.sketcher_free(sketcher);
    if (bits && status == SSK_INVALID_ARGUMENT)
        return "this build does not have the method with several bits";
    return status == SSK_UNSUPPORTED ? tested.message(tested.context) : NULL;
}

sketching open_sketching(ssk_options options, const ssk_rows *sample) {
    pool pool = {0};
    bool centres = method_has(options.method, SSK_TAKES_CENTRE);
    if (centres || method_has(options.method, SSK_NEEDS_REFERENCE)) {
        float *reference = take(&pool, options.dim, sizeof *reference);
        require((centres ? tested.mean_row : tested.principal_direction)(tested.context, sample,
                                                                         reference));
        options.reference = reference;
    }
    sketching made;
    require(tested.sketcher_create(tested.context, &options, &made.sketcher));
    require(tested.sketches_create(tested.context, made.sketcher, &made.sketches));
    ssk_release(&pool);
    return made;
}

sketching sketch_rows(ssk_options options, const ssk_rows *rows) {
    options.dim = rows->dim;
    sketching made = open_sketching(options, rows);
    require(tested.sketch(tested.context, made.sketcher, rows, made.sketches));
    return made;
}

void close_sketching(sketching *closing) {
    tested.sketches_free(closing->sketches);
    tested.sketcher_free(closing->sketcher);
    *closing = (sketching){0};
}
