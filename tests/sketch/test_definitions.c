/* The scalar kernels against explicit matrices in double precision, as docs/formats.md defines
 * them. */
#include "common/normal.h"
#include "sketch/projection.h"
#include "unit.h"

enum { SEED = 5 };

static uint32_t word_at(uint64_t row, uint64_t column) {
    uint64_t r = stream_key(stream_of(SEED, STREAM_ROWS), row),
             c = stream_key(stream_of(SEED, STREAM_COLUMNS), column);
    uint32_t word = (uint32_t)(r ^ c) * ((uint32_t)(c >> 32) | 1);
    return (word ^ word >> 16 ^ (uint32_t)(r >> 32)) * 0x7feb352du;
}

typedef double matrix_entry(size_t row, size_t column, size_t size);

static double gaussian_entry(size_t row, size_t column, size_t size) {
    return normal_from_word(word_at(row, column)) / sqrt((double)size);
}

static double byte_entry(size_t row, size_t column, size_t size) {
    static const int low[] = {3, 5, 11, 19, 26, 32, 42, 53},
                     high[] = {2, 5, 10, 15, 20, 30, 34, 71};
    uint32_t word = word_at(row - row % 64 + row % 16, column),
             byte = (word ^ word >> 15) >> (row % 64 / 16 * 8);
    int sum = (byte & 8 ? -1 : 1) * low[byte & 7] + (byte & 128 ? -1 : 1) * high[byte >> 4 & 7];
    return sum / sqrt(1830.0 * (double)size);
}

static double rademacher_entry(size_t row, size_t column, size_t size) {
    uint32_t word = word_at(row, column / 32),
             nibble = (word ^ word >> 15) >> (column % 32 / 4 * 4) & 15;
    bool negative = (nibble >> 3) ^ (column % 4 < 3 && nibble >> column % 4 & 1);
    return (negative ? -1 : 1) / sqrt((double)size);
}

static double countsketch_entry(size_t row, size_t column, size_t size) {
    for (size_t j = 0; j < 3; j++) {
        size_t start = j * size / 3, length = (j + 1) * size / 3 - start;
        size_t slot = 2 * length * word_at(column % 256, column / 256 * 3 + j) >> 32;
        if (start + slot / 2 == row)
            return (slot % 2 ? -1 : 1) / sqrt(3);
    }
    return 0;
}

static double rotated_entry(size_t row, size_t column, size_t size) {
    size_t run = column / size, offset = column % size;
    size_t rotation = (stream_key(stream_of(SEED, STREAM_ROTATIONS), run) >> 32) * size >> 32;
    uint64_t signs =
        stream_key(stream_of(SEED, STREAM_SIGNS), run * divide_up(size, 64) + offset / 64);
    return (offset + rotation) % size != row ? 0 : signs >> offset % 64 & 1 ? -1 : 1;
}

static double product(matrix_entry *entry, size_t row, size_t size, row_view x) {
    double sum = 0;
    for (size_t i = 0; i < x.count; i++)
        sum += entry(row, index_at(x, i), size) * value_at(x, i);
    return sum;
}

static void check_projection(const char *floats, const char *signs, matrix_entry *entry,
                             uint64_t nonzeros) {
    enum { SIZE = 70 };
    must(ssk_set_isa(context, "scalar"));
    uint64_t far[] = {UINT64_C(1) << 40};
    const ssk_rows inputs[] = {random_rows(1, 40001, 0), random_rows(5, 333, 0),
                               integer_runs(far, 1, 10)};
    for (const ssk_rows *rows = inputs; rows < inputs + COUNT_OF(inputs); rows++) {
        ssk_options options = options_for(floats, SIZE, SEED);
        options.nonzeros = nonzeros;
        const float *values = ssk_codes(sketch(options, rows));
        options.method = signs;
        const ssk_sketches *bits = sketch(options, rows);
        for (size_t i = 0; i < rows->count * SIZE; i++) {
            row_view x = row_at(rows, i / SIZE);
            assert_near(values[i], product(entry, i % SIZE, SIZE, x),
                        1e-5 * sqrt((double)x.count / (double)SIZE) + 1e-6);
            assert_int_equal(bit_at(code_at(bits, i / SIZE), i % SIZE), values[i] >= 0);
        }
    }
}

TEST(projections_equal_their_matrices) {
    check_projection("gaussian", "srp", gaussian_entry, 0);
    check_projection("gaussian-8bit", "srp-8bit", byte_entry, 0);
    check_projection("rademacher", "srp-rademacher", rademacher_entry, 0);
    check_projection("countsketch", "cssrp", countsketch_entry, 3);
    check_projection("countsketch-rotated", "cssrp-rotated", rotated_entry, 0);
}

static void gram_schmidt(double *matrix, size_t size, size_t dim) {
    for (size_t row = 0; row < size; row++) {
        double *own = matrix + row * dim;
        for (size_t other = row - row % dim; other <= row; other++) {
            double along = 0;
            for (size_t i = 0; i < dim; i++)
                along += own[i] * matrix[other * dim + i];
            for (size_t i = 0; i < dim; i++)
                own[i] =
                    other < row ? own[i] - along * matrix[other * dim + i] : own[i] / sqrt(along);
        }
    }
}

TEST(orthogonal_equals_gram_schmidt) {
    static const size_t shapes[][2] = {{20, 40000}, {50, 100}, {51, 100},
                                       {100, 100},  {130, 60}, {3, 1}};
    if (!has_method("orthogonal"))
        return;
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        size_t size = shapes[s][0], dim = shapes[s][1];
        double *matrix = allocate(size * dim, sizeof *matrix);
        for (size_t i = 0; i < size * dim; i++)
            matrix[i] = gaussian_entry(i / dim, i % dim, 1);
        gram_schmidt(matrix, size, dim);
        ssk_rows dense = random_rows(3, dim, 0.2), forms[] = {dense, sparse_copy(&dense)};
        for (size_t form = 0; form < 2; form++) {
            const float *values =
                ssk_codes(sketch(options_for("orthogonal", size, SEED), &forms[form]));
            for (size_t i = 0; i < 3 * size; i++) {
                double expected = 0, scale = sqrt((double)dim / (double)size);
                for (size_t column = 0; column < dim; column++)
                    expected +=
                        matrix[i % size * dim + column] * dense.values[i / size * dim + column];
                assert_near(values[i], expected * scale, 1e-4 * scale);
            }
        }
    }
}

/* The signs of the input follow the FFT's segments, whose length the table gives for each shape. */
TEST(cbe_equals_the_circulant_product) {
    static const size_t shapes[][3] = {{50, 70000, 4047}, {100, 100, 157}, {250, 101, 156}};
    if (!has_method("cbe"))
        return;
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        size_t size = shapes[s][0], dim = shapes[s][1], segment = shapes[s][2];
        ssk_rows row = random_rows(1, dim, 0);
        const uint8_t *bits = ssk_codes(sketch(options_for("cbe", size, SEED), &row));
        for (size_t output = 0; output < size; output++) {
            double sum = 0;
            for (size_t c = 0; c < dim; c++) {
                uint64_t signs =
                    stream_key(stream_of(SEED, STREAM_SIGNS),
                               c / segment * divide_up(segment, 64) + c % segment / 64);
                sum += gaussian_entry(output / dim, (c + dim - output % dim) % dim, 1) *
                       row.values[c] * (signs >> c % segment % 64 & 1 ? -1 : 1);
            }
            assert_int_equal(bit_at(bits, output), sum >= 0);
        }
    }
}

TEST(flyhash_keeps_the_most_active_cells) {
    enum { SIZE = 600, DIM = 200, WINNERS = 30 };
    ssk_rows row = random_rows(1, DIM, 0);
    double activity[SIZE] = {0}, mean = 0, connections = 0;
    for (size_t c = 0; c < DIM; c++)
        mean += (((float *)row.values)[c] += 3) / (float)DIM;
    for (size_t i = 0; i < SIZE * DIM; i++)
        if (gaussian_entry(i / DIM, i % DIM, 1) > UPPER_DECILE) {
            activity[i / DIM] += row.values[i % DIM] - mean;
            connections++;
        }
    assert_near(connections / (SIZE * DIM), 0.1, 0.004);
    const uint8_t *bits = ssk_codes(sketch(options_for("flyhash", SIZE, SEED), &row));
    for (size_t cell = 0; cell < SIZE; cell++) {
        size_t stronger = 0;
        for (size_t other = 0; other < SIZE; other++)
            stronger += activity[other] > activity[cell];
        assert_int_equal(bit_at(bits, cell), stronger < WINNERS);
    }
}

static uint32_t scrambled(uint32_t minimum) {
    uint32_t value;
    context->kernels->minhash.scramble(&minimum, 1, &value);
    return value;
}

TEST(minhash_is_the_least_hash) {
    enum { SIZE = 70, LENGTH = 3000 };
    must(ssk_set_isa(context, "scalar"));
    ssk_rows set = integer_runs((uint64_t[]){UINT64_MAX - LENGTH}, 1, LENGTH);
    ssk_options options = options_for("minhash", SIZE, SEED);
    const uint32_t *whole = ssk_codes(sketch(options, &set));
    options.bits = 3;
    const ssk_sketches *short_entries = sketch(options, &set);
    for (size_t i = 0; i < SIZE; i++) {
        uint64_t key = stream_key(stream_of(SEED, STREAM_ROWS), i), least = UINT32_MAX;
        for (size_t e = 0; e < LENGTH; e++) {
            uint64_t element = stream_key(stream_of(SEED, STREAM_ELEMENTS), set.indices[e]) >> 32;
            least = min_size(least, (uint32_t)((key | 1) * element + (key >> 32)));
        }
        assert_int_equal(whole[i], scrambled((uint32_t)least));
        assert_int_equal(entry_at(short_entries, ssk_codes(short_entries), i), whole[i] % 8);
    }
}

/* All 2K rounds, without the early stop. */
static void check_fast_minhash(uint32_t size, ssk_rows set) {
    uint64_t *bins = memset(allocate(size, sizeof *bins), 0xff, size * sizeof *bins);
    for (uint64_t round = 0; round < 2 * (uint64_t)size; round++)
        for (size_t e = 0; e < set.offsets[1]; e++) {
            uint64_t key = stream_key(stream_of(SEED, STREAM_ELEMENTS), set.indices[e]);
            uint32_t low = (uint32_t)key, high = (uint32_t)(key >> 32);
            uint32_t word = round
                                ? coarse_word((row_keys){&low, &high}, 0,
                                              column_key_at(stream_of(SEED, STREAM_COLUMNS), round))
                                : high;
            size_t bin = round < size ? reduce_word(word, size) : round - size;
            bins[bin] = min_size(bins[bin], round << 32 | word);
        }
    const uint32_t *code = ssk_codes(sketch(options_for("minhash-fast", size, SEED), &set));
    for (size_t i = 0; i < size; i++)
        assert_int_equal(
            code[i], scrambled((uint32_t)bins[i] + (uint32_t)(bins[i] >> 32) * WORD_MULTIPLIER));
}

TEST(fast_minhash_is_the_least_over_all_rounds) {
    static const uint32_t sizes[] = {3, 37, 128, 256, 257};
    static const size_t lengths[] = {1, 2, 9, 18, 30, 64, 65, 200, 1024, 3000, 20000};
    for (size_t s = 0; s < COUNT_OF(sizes); s++)
        for (size_t l = 0; l < COUNT_OF(lengths); l++) {
            ssk_rows set = integer_runs((uint64_t[]){9}, 1, lengths[l]);
            check_fast_minhash(sizes[s], set);
            for (size_t e = 0; e < lengths[l]; e++)
                ((uint64_t *)set.indices)[e] %= 3;
            check_fast_minhash(sizes[s], set);
        }
}

TEST(hamming_and_signs_count_bit_by_bit) {
    enum { COUNT = 400003, BYTES = COUNT / 8 };
    ssk_rows rows = random_rows(2, COUNT, 0.1);
    ((float *)rows.values)[5] = -0.0f;
    uint8_t *bits = allocate(2, BYTES + 1);
    for (size_t threads = 1; threads <= 3; threads++) {
        must(ssk_set_threads(context, threads));
        must(ssk_pack_signs(context, rows.values, COUNT, bits));
        must(ssk_pack_signs(context, rows.values + COUNT, COUNT, bits + BYTES + 1));
        uint64_t expected = 0, whole, parts[100], sum = 0;
        for (size_t i = 0; i < COUNT; i++) {
            assert_int_equal(bit_at(bits, i), rows.values[i] >= 0);
            expected += i < 8 * BYTES && (rows.values[i] >= 0) != (rows.values[COUNT + i] >= 0);
        }
        must(ssk_hamming(context, bits, bits + BYTES + 1, BYTES, 1, &whole));
        must(ssk_hamming(context, bits, bits + BYTES + 1, BYTES / 100, 100, parts));
        for (size_t i = 0; i < 100; i++)
            sum += parts[i];
        assert_int_equal(whole, expected);
        assert_int_equal(sum, expected);
    }
}

RUN_TESTS(CASE(projections_equal_their_matrices), CASE(orthogonal_equals_gram_schmidt),
          CASE(cbe_equals_the_circulant_product), CASE(flyhash_keeps_the_most_active_cells),
          CASE(minhash_is_the_least_hash), CASE(fast_minhash_is_the_least_over_all_rounds),
          CASE(hamming_and_signs_count_bit_by_bit))
