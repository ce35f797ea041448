/* The plan that the flags ask for. */
#include <stdlib.h>

#include "suites/sweep.h"

/* The sparse cells of the default sweep: 200 non-zeros a row. */
static const shape usual_sparse_shape = {.dim = 1000000, .batch = 200, .density = 2e-4};

void refuse_flags(const arguments *arguments, const char *const *names, const char *reason) {
    for (; *names; names++)
        if (flag_text(arguments, *names))
            die_of_usage("--%s %s", *names, reason);
}

static list choose_sizes(const arguments *arguments, uint64_t usual) {
    list sizes = flag_numbers(arguments, "size", "");
    for (size_t i = 0; i < sizes.count; i++)
        if (sizes.numbers[i] > SSK_MAX_SIZE)
            die_of_usage("--size is at most %d", SSK_MAX_SIZE);
    return sizes.count ? sizes : (list){.count = 1, .numbers = {usual}};
}

/* The names at each of the precisions, side by side. A name that lacks a precision is refused if
 * the user gave it, and otherwise left out. */
typedef struct {
    size_t count;
    label names[2 * MAX_LIST];
} workload_names;

static bool has_workload(const char *name, bool of_methods) {
    return of_methods ? pair_workload(name).method != NULL : kernel_named(span_of(name)) != NULL;
}

static void add_at_precisions(workload_names *found, const char *name, const list *precisions,
                              bool of_methods, bool was_given) {
    if (!precisions->count) {
        SET_TEXT(found->names[found->count], "%s", name);
        found->count++;
    }
    for (int rounds = 0; rounds < 2; rounds++) {
        if (!list_has(precisions, rounds ? "int8" : "float32"))
            continue;
        SET_TEXT(found->names[found->count], "%.40s%s", without_rounding(name).text,
                 rounds ? ROUNDED_MARK : "");
        if (has_workload(found->names[found->count], of_methods))
            found->count++;
        else if (was_given)
            die_of_usage("%s has no precision int8", name);
    }
}

static list choose_precisions(const arguments *arguments) {
    list precisions = flag_list(arguments, "precision", "");
    for (size_t i = 0; i < precisions.count; i++)
        must(ssk_set_precision(context, precisions.items[i]));
    must(ssk_set_precision(context, NULL));
    return precisions;
}

static void plan_methods(plan *plan, const arguments *arguments) {
    list names = flag_list(arguments, "method",
                           "srp,cbe,mle,superbit,cssrp-l2,cssrp-l5,cssrp-l10,srp-rademacher,cssrp-"
                           "rotated,srp-hadamard");
    list dims = flag_numbers(arguments, "dims",
                             flag_text(arguments, "quick") ? "1e5" : "1e5,5e5,1e6,1e7"),
         sizes = choose_sizes(arguments, METHOD_SIZE);
    list precisions = choose_precisions(arguments);
    workload_names methods = {0};
    for (size_t m = 0; m < names.count; m++) {
        if (!has_workload(names.items[m], true))
            die_of_usage("'%s' is not a method that estimates angles", names.items[m]);
        add_at_precisions(&methods, names.items[m], &precisions, true,
                          flag_text(arguments, "method"));
    }
    for (size_t i = 0; i < dims.count * sizes.count; i++)
        for (size_t m = 0; m <= methods.count; m++) {
            /* The others' ratios are against cssrp. */
            workload method = pair_workload(m ? methods.names[m - 1] : "cssrp");
            add_task(
                plan, &method,
                (shape){dims.numbers[i / sizes.count], sizes.numbers[i % sizes.count], .batch = 2});
        }
}

static size_t choose_densities(const arguments *arguments, double *densities) {
    list texts = flag_list(arguments, "density", "1");
    for (size_t i = 0; i < texts.count; i++) {
        char *end;
        densities[i] = strtod(texts.items[i], &end);
        if (*end || !(densities[i] > 0 && densities[i] <= 1))
            die_of_usage("--density takes shares above 0 and up to 1, not '%s'", texts.items[i]);
    }
    return texts.count;
}

/* A family's name has hyphens on the command line, and underscores in its files' names. */
static bool runs_on_family(const workload *kernel, const char *family) {
    label wanted;
    SET_TEXT(wanted, "%s", family);
    for (char *c = wanted; (c = strchr(c, '-'));)
        *c = '_';
    return strcmp(family_of(kernel, 1), wanted) == 0 || strcmp(family_of(kernel, 2), wanted) == 0;
}

static workload_names choose_kernels(const arguments *arguments, bool usual_shapes) {
    list names = flag_list(arguments, "kernel", ""), families = flag_list(arguments, "family", "");
    list precisions = choose_precisions(arguments);
    const char *for_projections = flag_text(arguments, "density") ? "density"
                                  : flag_text(arguments, "type")  ? "type"
                                                                  : NULL;
    workload_names chosen = {0};
    if (names.count && families.count)
        die_of_usage("give --kernel or --family, not both");
    for (size_t i = 0; i < names.count; i++) {
        const workload *kernel = kernel_named(span_of(names.items[i]));
        if (!kernel)
            die_of_usage("unknown kernel '%s'; `simsketch-bench --help` lists them",
                         names.items[i]);
        if (for_projections && !kernel->takes_sparse_rows)
            die_of_usage("--%s goes with the projections, not with %s", for_projections,
                         kernel->name);
        add_at_precisions(&chosen, kernel->name, &precisions, false, true);
    }
    for (size_t i = 0; !names.count && kernel_at(i); i++) {
        role role = kernel_at(i)->role;
        bool wanted =
            !families.count && (role == AT_EVERY_DIM || (role == AT_ITS_SHAPES && usual_shapes));
        for (size_t f = 0; role != ONLY_BY_NAME && f < families.count; f++)
            wanted |= runs_on_family(kernel_at(i), families.items[f]);
        if (wanted && (kernel_at(i)->takes_sparse_rows || !for_projections))
            add_at_precisions(&chosen, kernel_name(i), &precisions, false, false);
    }
    if (!chosen.count)
        die_of_usage("no workload times --family %s%s; --kernel can name those that use it",
                     flag_text(arguments, "family"), precisions.count ? " at that precision" : "");
    return chosen;
}

/* What varies within a shape of input. Each list has at least one number. */
typedef struct {
    list tops, types;
} variations;

static variations choose_variations(const arguments *arguments) {
    variations chosen = {flag_numbers(arguments, "top", ""),
                         flag_list(arguments, "type", "float32")};
    if (!chosen.tops.count)
        chosen.tops = (list){.count = 1, .numbers = {USUAL_TOP}};
    for (size_t i = 0; i < chosen.types.count; i++) {
        ssk_type type;
        if (!find_type(span_of(chosen.types.items[i]), &type))
            die_of_usage("unknown type '%s'; there are " TYPE_NAMES, chosen.types.items[i]);
        chosen.types.numbers[i] = type;
    }
    return chosen;
}

static void add_variations(plan *plan, const workload *kernel, shape shape, const variations *all) {
    for (size_t i = 0; i < all->tops.count * all->types.count; i++) {
        shape.top = all->tops.numbers[i / all->types.count];
        shape.type = (ssk_type)all->types.numbers[i % all->types.count];
        add_task(plan, kernel, shape);
    }
}

static void add_usual_shapes(plan *plan, const workload *kernel, uint64_t size,
                             const variations *all, bool with_other_input) {
    shape sparse = usual_sparse_shape;
    sparse.size = size;
    for (size_t i = 0; i <= COUNT_OF(kernel->other_shapes); i++) {
        shape own = i ? kernel->other_shapes[i - 1] : kernel->batch_shape;
        own.size = size;
        if (own.batch && own.type == SSK_FLOAT32)
            add_variations(plan, kernel, own, all);
        else if (own.batch && with_other_input)
            add_task(plan, kernel, own);
    }
    if (with_other_input && kernel->takes_sparse_rows && kernel->nonzeros <= 1)
        add_task(plan, kernel, sparse);
}

static void plan_kernels(plan *plan, const arguments *arguments) {
    bool has_density = flag_text(arguments, "density"), searches = false;
    double densities[MAX_LIST];
    size_t density_count = choose_densities(arguments, densities);
    list dims =
             flag_numbers(arguments, "dims", flag_text(arguments, "quick") ? "1e6" : "1e5,1e6,1e7"),
         sizes = choose_sizes(arguments, USUAL_SIZE),
         batches = flag_numbers(arguments, "batch", "");
    variations all = choose_variations(arguments);
    bool usual_shapes =
        !plan->on_data && !has_density && !flag_text(arguments, "dims") && !batches.count;
    workload_names kernels = choose_kernels(arguments, usual_shapes);
    if (plan->on_data)
        dims = (list){.count = 1};
    if (!batches.count)
        batches = (list){.count = 1, .numbers = {has_density ? SPARSE_BATCH : !plan->on_data}};
    for (size_t k = 0; k < kernels.count * density_count; k++) {
        const workload *kernel = kernel_named(span_of(kernels.names[k / density_count]));
        searches |= kernel->searches;
        bool has_own_dim =
            kernel->role == AT_ITS_SHAPES && !plan->on_data && !flag_text(arguments, "dims");
        for (size_t i = 0;
             !(has_own_dim && usual_shapes) && i < dims.count * sizes.count * batches.count; i++) {
            shape shape = {has_own_dim ? kernel->batch_shape.dim
                                       : dims.numbers[i / batches.count / sizes.count],
                           sizes.numbers[i / batches.count % sizes.count],
                           batches.numbers[i % batches.count],
                           .density = densities[k % density_count]};
            add_variations(plan, kernel, shape, &all);
        }
        for (size_t i = 0; usual_shapes && i < sizes.count; i++)
            add_usual_shapes(plan, kernel, sizes.numbers[i], &all, !flag_text(arguments, "type"));
    }
    if (flag_text(arguments, "top") && !searches)
        die_of_usage("--top goes with the kernels that search");
}

void choose_plan(sweep *sweep, const arguments *arguments) {
    typedef const char *const names[];
    plan *plan = &sweep->plan;
    const char *file = flag_text(arguments, "plan");
    plan->on_data = flag_text(arguments, "input");
    if (plan->of_methods)
        refuse_flags(arguments,
                     (names){"kernel", "family", "batch", "top", "density", "type", "input",
                             "clients", "program", NULL},
                     "does not go with --suite methods");
    else
        refuse_flags(arguments, (names){"method", NULL}, "goes with --suite methods");
    if (flag_text(arguments, "density"))
        refuse_flags(arguments, (names){"type", NULL},
                     "is for dense rows, and --density for sparse ones");
    if (flag_text(arguments, "program"))
        refuse_flags(arguments, (names){"input", "cold", "clients", NULL},
                     "does not go with --program");
    if (flag_text(arguments, "clients"))
        refuse_flags(arguments, (names){"cold", NULL}, "does not go with --clients");
    if (plan->on_data)
        refuse_flags(
            arguments, (names){"dims", "density", NULL},
            "does not go with --input, where the file decides it; --batch limits its rows");
    if (flag_text(arguments, "resume")) {
        read_plan(plan, path_in(flag_text(arguments, "resume"), "plan.csv").text);
    } else if (file) {
        refuse_flags(arguments,
                     (names){"kernel", "family", "method", "dims", "size", "batch", "top",
                             "density", "precision", "type", NULL},
                     "does not go with --plan, whose rows decide it");
        read_plan(plan, file);
    } else {
        (plan->of_methods ? plan_methods : plan_kernels)(plan, arguments);
    }
}
