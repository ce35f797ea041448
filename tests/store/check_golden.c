/* The released format: each file in tests/golden must open, and must be what its options make from
 * the same rows today. `check_golden FOLDER add` writes the files that a new method lacks.
 * `check_golden FOLDER own` only opens those of the methods that run another library's kernels. */
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "sketch/method.h"
#include "support.h"

enum { ROWS = 4, SIZE = 77, SHORT_DIM = 300, LONG_DIM = 40000 };

static const char *const ids[ROWS] = {"dense", "sparse", "zero", "né, \"quoted\""};

/* Exact binary fractions, so that no maths library has a say. */
static ssk_rows numbers(size_t dim) {
    float *values = allocate(ROWS * dim, sizeof *values);
    for (size_t i = 0; i < dim; i++) {
        values[i] = (float)((int)(i * i % 1009) - 400) / 64 * (float)(1 << i % 23);
        values[dim + i] = i % 97 ? 0 : (float)(i % 13) + 0.1f;
        values[3 * dim + i] = values[i] + (float)(i % 5);
    }
    return ssk_dense_rows(values, ROWS, dim);
}

static ssk_rows documents(ssk_shingle_unit unit) {
    static const char *const texts[ROWS] = {"the quick brown fox jumps over the lazy dog",
                                            " short\t", "",
                                            "déjà\xc2\xa0vu all over again, déjà vu"};
    uint64_t *offsets = allocate(ROWS + 1, sizeof *offsets),
             *elements = allocate(256, sizeof *elements);
    for (size_t row = 0; row < ROWS; row++) {
        size_t count;
        must(ssk_shingle(context, texts[row], strlen(texts[row]), unit, 3, elements + offsets[row],
                         &count));
        offsets[row + 1] = offsets[row] + count;
    }
    return ssk_set_rows(offsets, elements, ROWS);
}

static bool can_normalize(void) {
    return ssk_normalize(context, "", 0, &(const char *){0}, &(size_t){0}) == SSK_OK;
}

/* Capitals, a ligature, a mark that composes, wide letters, and a character newer than the pinned
 * version of Unicode. Without a width, each text is one token. */
static ssk_rows untidy_texts(uint64_t unit, size_t width) {
    static const char *const texts[ROWS] = {"The Quick—brown FOX, \ufb01nally: STRA\u1e9eE!", "?!",
                                            "", "de\u0301ja \uff36\uff35 \U0001e030 ΣΟΦΟΣ"};
    uint64_t *offsets = allocate(ROWS + 1, sizeof *offsets),
             *elements = allocate(256, sizeof *elements);
    for (size_t row = 0; row < ROWS; row++) {
        size_t length = strlen(texts[row]), count = 1;
        const uint64_t token = ssk_token(texts[row], length), *found = &token;
        if (width)
            must(ssk_text_set(context, texts[row], length, unit, width, &found, &count));
        for (offsets[row + 1] = offsets[row]; count--;)
            elements[offsets[row + 1]++] = *found++;
    }
    if (!(unit & SSK_COUNTED))
        return ssk_set_rows(offsets, elements, ROWS);
    float *counts = allocate(256, sizeof *counts);
    must(ssk_count_repeats(context, offsets, elements, ROWS, counts));
    return ssk_sparse_rows(offsets, elements, counts, ROWS, 0);
}

static ssk_text column_names(size_t dim) {
    char *names = allocate(dim, 16), *end = names;
    for (size_t column = 0; column < dim; column++)
        end += snprintf(end, 16, "é%zu", column) + 1;
    return (ssk_text){names, (size_t)(end - names)};
}

static ssk_rows rows_under(const ssk_options *options) {
    if (options->shingle_unit > SSK_CHARACTERS)
        return untidy_texts(options->shingle_unit, options->shingle_width);
    if (options->shingle_unit)
        return documents((ssk_shingle_unit)options->shingle_unit);
    bool is_short = method_has(options->method, SSK_NEEDS_DIM | SSK_SIZE_IS_DIM);
    return rows_for(options->method, numbers(is_short ? SHORT_DIM : LONG_DIM));
}

static void save(const ssk_sketches *sketches, const char *path) {
    ssk_writer *writer;
    must(ssk_writer_create(context, path, &writer));
    must(ssk_writer_append(context, writer, sketches));
    must(ssk_writer_commit(context, writer));
    ssk_writer_free(writer);
}

static bool same_file(const ssk_sketches *golden, const ssk_sketches *made) {
    char path[] = P_tmpdir "/simsketch-golden-XXXXXX";
    close(mkstemp(path));
    save(made, path);
    ssk_sketches *saved;
    must(ssk_open(context, path, &saved));
    unlink(path);
    bool same = saved->mapping_bytes == golden->mapping_bytes &&
                memcmp(saved->mapping, golden->mapping, saved->mapping_bytes) == 0;
    ssk_sketches_free(saved);
    return same;
}

/* FFTW and LAPACK may round differently, but must give the same projection. */
static bool nearly_same(const ssk_sketches *golden, const ssk_sketches *made) {
    bool floats = ssk_codes_type(made) == SSK_FLOATS, near = true;
    for (size_t row = 0; row < ROWS; row++) {
        double difference, scale = 0;
        must(ssk_estimate(context, golden, row, made, row, floats ? SSK_EUCLIDEAN : SSK_AGREEMENT,
                          &difference));
        if (floats)
            scale = sqrt(estimate(made, row, row, SSK_INNER_PRODUCT));
        near = near && (floats ? difference <= 1e-4 * scale : difference > 0.98);
    }
    return near;
}

static void check(const char *folder, const char *mode, const char *name, ssk_options options) {
    bool exempt = method_has(options.method, SSK_USES_FFTW_OR_LAPACK), passed = true;
    bool adding = strcmp(mode, "add") == 0;
    bool runs = !(exempt && strcmp(mode, "own") == 0) && has_method(options.method) &&
                (!(options.shingle_unit & SSK_NORMALIZED) || can_normalize());
    ssk_rows rows = runs ? rows_under(&options) : (ssk_rows){0};
    char path[PATH_MAX];
    must(ssk_set_precision(context, strstr(name, "-int8") ? "int8" : NULL));
    snprintf(path, sizeof path, "%s/%s.ssk", folder, name);
    for (size_t isa = 0; ssk_isa_name(isa); isa++) {
        if (ssk_set_isa(context, ssk_isa_name(isa)) != SSK_OK)
            continue;
        ssk_sketches *made = runs ? sketch(options, &rows) : NULL, *golden;
        if (made)
            must(ssk_append_ids(context, made, ids, ROWS));
        if (made && strstr(name, "-named"))
            must(ssk_name_columns(context, made, column_names(rows.dim)));
        if (made && adding && access(path, F_OK) != 0)
            save(made, path);
        must(ssk_open(context, path, &golden));
        passed = passed && ssk_count(golden) == ROWS && strcmp(ssk_id(golden, 3), ids[3]) == 0 &&
                 (!made || (exempt ? nearly_same : same_file)(golden, made));
        ssk_sketches_free(golden);
    }
    report(passed, "%s", name);
}

int main(int argc, char **argv) {
    /* A row's place decides its seed, so new ones go last. */
    static const struct {
        const char *name;
        ssk_options options;
    } variations[] = {
        {"countsketch-l5", {.method = "countsketch", .size = SIZE, .nonzeros = 5}},
        {"minhash-b1", {.method = "minhash", .size = SIZE, .bits = 1}},
        {"minhash-b3-words",
         {.method = "minhash",
          .size = SIZE,
          .bits = 3,
          .shingle_unit = SSK_WORDS,
          .shingle_width = 3}},
        {"minhash-fast-characters",
         {.method = "minhash-fast",
          .size = SIZE,
          .shingle_unit = SSK_CHARACTERS,
          .shingle_width = 3}},
        {"rademacher-words",
         {.method = "rademacher", .size = SIZE, .shingle_unit = SSK_WORDS, .shingle_width = 3}},
        {"orthogonal-blocks", {.method = "orthogonal", .size = SHORT_DIM + SIZE}},
        {"cbe-blocks", {.method = "cbe", .size = SHORT_DIM + SIZE}},
        {"hadamard-wide", {.method = "hadamard", .size = 1100}},
        {"rabitq-whole", {.method = "rabitq", .size = 0}},
        {"minhash-weighted-b2", {.method = "minhash-weighted", .size = SIZE, .bits = 2}},
        {"minhash-normalized",
         {.method = "minhash",
          .size = SIZE,
          .shingle_unit = SSK_WORDS | SSK_NORMALIZED,
          .shingle_width = 2}},
        {"minhash-tokens", {.method = "minhash", .size = SIZE, .shingle_unit = SSK_GIVEN_SETS}},
        {"rabitq-b2", {.method = "rabitq", .size = SIZE, .bits = 2}},
        {"rabitq-b5", {.method = "rabitq", .size = 0, .bits = 5}},
        {"rabitq-b8", {.method = "rabitq", .size = 0, .bits = 8}},
        {"rabitq-named", {.method = "rabitq", .size = SIZE}},
        {"minhash-weighted-counts",
         {.method = "minhash-weighted",
          .size = SIZE,
          .shingle_unit = SSK_CHARACTERS | SSK_COUNTED,
          .shingle_width = 1}},
        {"gaussian-int8", {.method = "gaussian", .size = SIZE}},
        {"gaussian-8bit-int8", {.method = "gaussian-8bit", .size = SIZE}},
        {"rademacher-int8", {.method = "rademacher", .size = SIZE}},
    };
    if (argc < 2)
        return 2;
    const char *mode = argc > 2 ? argv[2] : "";
    begin_test();
    for (size_t i = 0; ssk_method_name(i); i++)
        check(argv[1], mode, ssk_method_name(i), options_for(ssk_method_name(i), SIZE, 42));
    for (size_t i = 0; i < COUNT_OF(variations); i++) {
        ssk_options options = variations[i].options;
        options.struct_size = sizeof options;
        options.seed = UINT64_MAX - i;
        check(argv[1], mode, variations[i].name, options);
    }
    end_test();
    return finish_report();
}
