/* Rows of any type, stride or cut give the bytes of the same floats, packed and whole. */
#include "base/types.h"
#include "sketch/method.h"
#include "unit.h"

/* By the formats' definitions. */
static float value_of(ssk_type type, const uint8_t *at) {
    double wide;
    int half = value_types[type].bytes == 2 ? load_u16(at) : 0, sign = half >> 15 ? -1 : 1;
    int fraction_bits = type == SSK_FLOAT16 ? 10 : 7, bias = type == SSK_FLOAT16 ? 15 : 127;
    int exponent = (half & 0x7fff) >> fraction_bits, fraction = half % (1 << fraction_bits);
    switch (type) {
    case SSK_FLOAT32:
        return load_float(at);
    case SSK_FLOAT64:
        memcpy(&wide, at, sizeof wide);
        return (float)wide;
    case SSK_INT8:
    case SSK_UINT8:
        return (float)(*at - (type == SSK_INT8 && *at > 127 ? 256 : 0));
    default:
        if (exponent == 2 * bias + 1)
            return fraction ? NAN : (float)sign * INFINITY;
        return (float)(sign * ldexp(exponent ? fraction + (1 << fraction_bits) : fraction,
                                    (exponent ? exponent : 1) - bias - fraction_bits));
    }
}

TEST(every_half_and_byte_widens_by_its_definition) {
    uint16_t *patterns = allocate(1 << 16, sizeof *patterns);
    float *floats = allocate(1 << 16, sizeof *floats);
    for (size_t i = 0; i < 1 << 16; i++)
        patterns[i] = (uint16_t)i;
    for (size_t isa = 0; ssk_isa_name(isa); isa++)
        for (ssk_type type = SSK_FLOAT16;
             ssk_isa_description(ssk_isa_name(isa)) && type <= SSK_UINT8; type++) {
            must(ssk_set_isa(context, ssk_isa_name(isa)));
            must(ssk_widen(context, patterns, type, 1 << 16, floats));
            for (size_t i = 0; i < 1 << 16; i++) {
                float expected = value_of(type, (uint8_t *)patterns + i * value_types[type].bytes);
                assert_true(isnan(expected) ? isnan(floats[i])
                                            : load_u32(&expected) == load_u32(floats + i));
            }
        }
}

static void write_random(ssk_type type, bool may_be_negative, uint8_t *to) {
    double value = random_below(4) ? random_normal() : 0;
    value = may_be_negative ? value : fabs(value);
    uint32_t bits = load_u32(&(float){(float)value});
    uint16_t half =
        (uint16_t)(type == SSK_BFLOAT16 ? bits >> 16 : (bits >> 31 << 15) | bits % 0x5000);
    if (type == SSK_FLOAT64)
        memcpy(to, &value, sizeof value);
    else if (type == SSK_FLOAT32)
        memcpy(to, &bits, sizeof bits);
    else if (value_types[type].bytes == 2)
        memcpy(to, &half, sizeof half);
    else
        *to = (uint8_t)(int)(20 * value);
}

/* Its rows are apart, and may run backwards. What lies between them is NaN. It also writes their
 * floats into some columns of `whole`. */
static ssk_rows random_array(const ssk_rows *whole, range columns, bool may_be_negative) {
    ssk_type type = (ssk_type)random_below(TYPE_COUNT);
    size_t bytes = value_types[type].bytes, count = whole->count;
    ptrdiff_t stride = (ptrdiff_t)((columns.count + random_below(2) * random_below(40)) * bytes);
    size_t all = (count - 1) * (size_t)stride + columns.count * bytes;
    uint8_t *values = memset(allocate(all + 1, 1), 0xff, all);
    if (random_below(4) == 0) {
        values += (ptrdiff_t)(count - 1) * stride;
        stride = -stride;
    }
    for (size_t row = 0; row < count; row++)
        for (size_t i = 0; i < columns.count; i++) {
            uint8_t *at = values + (ptrdiff_t)row * stride + i * bytes;
            write_random(type, may_be_negative, at);
            ((float *)whole->values)[row * whole->dim + columns.first + i] = value_of(type, at);
        }
    return ssk_array_rows(allocate(1, sizeof(ssk_array)), values, type, count, columns.count,
                          stride);
}

static void assert_same_sketches(const ssk_sketches *found, const ssk_sketches *expected) {
    size_t bytes = ssk_saved_bytes(expected);
    void *files[] = {allocate(bytes, 1), allocate(bytes, 1)};
    assert_int_equal(ssk_saved_bytes(found), bytes);
    must(ssk_save(context, found, files[0], bytes));
    must(ssk_save(context, expected, files[1], bytes));
    assert_memory_equal(files[0], files[1], bytes);
    assert_int_equal(ssk_starved_rows(found), ssk_starved_rows(expected));
}

/* Long enough for several chunks of each method, as far as its cost allows. */
static ssk_rows draw_setting(const char *method, size_t trial, ssk_options *options) {
    static const size_t counts[] = {1, 1, 2, 5, 19}, sizes[] = {1, 7, 64, 100, 256, 300, 2100};
    bool is_slow =
        method_has(method, SSK_GAINS_FROM_BATCHES | SSK_TAKES_WEIGHTS | SSK_TAKES_CENTRE);
    size_t count = counts[trial % COUNT_OF(counts)];
    size_t dim = 1 + random_below(random_below(4) == 0 ? 600
                                  : is_slow            ? 14000
                                  : count > 2          ? 80000
                                                       : 400000);
    *options = options_for(method, sizes[random_below(COUNT_OF(sizes) - is_slow)], trial);
    options->nonzeros =
        method_has(method, SSK_TAKES_NONZEROS) ? min_size(1 + trial % 3, options->size) : 0;
    choose_random_isas();
    must(ssk_set_threads(context, 1 + random_below(3)));
    bool rounds = method_has(method, SSK_TAKES_INT8) && random_below(2);
    must(ssk_set_precision(context, rounds ? "int8" : NULL));
    return ssk_dense_rows(allocate(count * dim, sizeof(float)), count, dim);
}

TEST(arrays_give_the_sketches_of_their_floats) {
    for (size_t m = 0; ssk_method_name(m); m++)
        for (size_t trial = 0; trial < 10 && has_method(ssk_method_name(m)); trial++) {
            ssk_options options;
            ssk_rows floats = draw_setting(ssk_method_name(m), trial, &options);
            ssk_rows array = random_array(&floats, (range){0, floats.dim},
                                          !method_has(options.method, SSK_TAKES_WEIGHTS));
            options = suited(options, &floats);
            assert_same_sketches(sketch(options, &array), sketch(options, &floats));
        }
}

static bool takes_pieces(const char *name) {
    const method *method = ssk_find_method(name);
    return has_method(name) && method->projection && strcmp(name, "flyhash") != 0;
}

/* BLAS may add in another order for another batch, so its methods get one row. */
TEST(pieces_give_the_sketches_of_whole_rows) {
    for (size_t m = 0; ssk_method_name(m); m++)
        for (size_t trial = 0; trial < 15 && takes_pieces(ssk_method_name(m)); trial++) {
            enum { MOST_PIECES = 40 };
            ssk_options options;
            bool uses_library = method_has(ssk_method_name(m), SSK_USES_FFTW_OR_LAPACK);
            ssk_rows whole =
                draw_setting(ssk_method_name(m), uses_library ? 5 * trial : trial, &options);
            ssk_rows parts[MOST_PIECES];
            size_t count = 0;
            for (range columns = {0}; columns.first < whole.dim; columns.first += columns.count) {
                size_t widths[] = {0,
                                   random_below(20),
                                   256 * random_below(17),
                                   32768,
                                   random_below(whole.dim + 1),
                                   whole.dim};
                size_t width = widths[count + 1 < MOST_PIECES ? random_below(5) : 5];
                columns.count = min_size(width, whole.dim - columns.first);
                parts[count++] = random_array(&whole, columns, true);
            }
            options = suited(options, &whole);
            ssk_sketcher *sketcher;
            ssk_sketches *found;
            ssk_pieces *pieces;
            must(ssk_sketcher_create(context, &options, &sketcher));
            must(ssk_sketches_create(context, sketcher, &found));
            must(ssk_pieces_create(context, sketcher, whole.count, &pieces));
            for (size_t i = 0; i < count; i++)
                must(ssk_pieces_add(context, pieces, &parts[i]));
            must(ssk_pieces_finish(context, pieces, found));
            assert_same_sketches(found, sketch(options, &whole));
            assert_refused(ssk_pieces_add(context, pieces, parts), SSK_INVALID_ARGUMENT,
                           "finished");
            ssk_pieces_free(pieces);
            ssk_sketches_free(found);
            ssk_sketcher_free(sketcher);
        }
}

TEST(other_calls_take_arrays_too) {
    enum { ROWS = 300, DIM = 70, TOP = 5 };
    for (size_t trial = 0; trial < 12; trial++) {
        ssk_rows rows[2] = {ssk_dense_rows(allocate((size_t)ROWS * DIM, sizeof(float)), ROWS, DIM)};
        rows[1] = random_array(rows, (range){0, DIM}, true);
        const ssk_sketches *base = sketch(suited(options_for("rabitq", 128, 0), rows), rows);
        const ssk_sketches *signs = sketch(options_for("srp", 256, 0), rows);
        struct {
            ssk_hit hits[ROWS * TOP], rescored[ROWS * TOP];
            uint64_t labels[ROWS], groups[ROWS];
            float centre[DIM], direction[DIM];
        } *found = allocate(2, sizeof *found);
        ssk_index *index;
        must(ssk_index_create(
            context, signs, &(ssk_lsh_options){sizeof(ssk_lsh_options), .threshold = 0.4}, &index));
        for (size_t i = 0; i < 2; i++) {
            const ssk_rows *own = rows + i;
            must(ssk_rerank(context, base, own, 0, queries_for(base, own), own, SSK_COSINE, TOP,
                            found[i].hits, NULL));
            memcpy(found[i].rescored, found[i].hits, sizeof found->hits);
            must(ssk_rescore(context, own, 0, own, SSK_EUCLIDEAN, found[i].rescored,
                             (size_t)ROWS * TOP));
            must(ssk_kmeans(context, own,
                            &(ssk_kmeans_options){sizeof(ssk_kmeans_options), 3, .restarts = 1},
                            found[i].labels));
            must(ssk_index_groups(context, index, own, found[i].groups, NULL));
            must(ssk_find_centre(context, own, found[i].centre, NULL));
            must(ssk_principal_direction(context, own, found[i].direction));
        }
        ssk_index_free(index);
        assert_memory_equal(found, found + 1, sizeof *found);
    }
}

TEST(faulty_arrays_are_refused) {
    ssk_options options = options_for("hadamard", 8, 0);
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
    ssk_array array;
    must(ssk_sketcher_create(context, &options, &sketcher));
    must(ssk_sketches_create(context, sketcher, &sketches));
    const double values[] = {1, 2, 3, 1e300};
    ssk_rows rows = ssk_array_rows(&array, values, SSK_FLOAT64, 2, 2, 16);
    assert_refused(ssk_sketch(context, sketcher, &rows, sketches), SSK_INVALID_DATA,
                   "row 1: 1e+300 is too large");
    array.stride = 12;
    assert_refused(ssk_sketch(context, sketcher, &rows, sketches), SSK_INVALID_ARGUMENT, "stride");
    array.type = (ssk_type)TYPE_COUNT;
    assert_refused(ssk_sketch(context, sketcher, &rows, sketches), SSK_INVALID_ARGUMENT, "type");
    assert_int_equal(ssk_review_rows(&options, &rows, 0).verdict, SSK_FINE);
    assert_int_equal(ssk_count(sketches), 0);
    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
}

RUN_TESTS(CASE(every_half_and_byte_widens_by_its_definition),
          CASE(arrays_give_the_sketches_of_their_floats),
          CASE(pieces_give_the_sketches_of_whole_rows), CASE(other_calls_take_arrays_too),
          CASE(faulty_arrays_are_refused))
