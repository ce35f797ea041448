#include <stdlib.h>
#include <unistd.h>

#include "store/sketch_file.h"
#include "unit.h"

/* A writable copy of a golden file. */
static sketch_file_header *load_golden(size_t *size) {
    ssk_sketches *golden;
    must(ssk_open(context, TESTS_FOLDER "/golden/mle.ssk", &golden));
    *size = golden->mapping_bytes;
    void *copy = memcpy(allocate(*size + 1, 1), golden->mapping, *size);
    ssk_sketches_free(golden);
    return copy;
}

TEST(every_flipped_byte_and_every_truncation_is_refused) {
    size_t size;
    uint8_t *bytes = (uint8_t *)load_golden(&size);
    ssk_sketches *sketches;
    for (size_t i = 0; i < size; i++) {
        bytes[i] ^= 0x10;
        assert_int_not_equal(ssk_parse_sketch_file(context, bytes, size, &sketches), SSK_OK);
        bytes[i] ^= 0x10;
        assert_int_equal(ssk_parse_sketch_file(context, bytes, i, &sketches), SSK_INVALID_DATA);
    }
    assert_refused(ssk_parse_sketch_file(context, bytes, size + 1, &sketches), SSK_INVALID_DATA,
                   "extra bytes");
}

TEST(newer_and_inconsistent_files_are_refused) {
    size_t size;
    sketch_file_header *header = load_golden(&size);
    ssk_sketches *sketches;
    header->count += UINT64_C(1) << 63;
    header->header_checksum = checksum_of_header(header);
    assert_refused(ssk_parse_sketch_file(context, header, size, &sketches), SSK_INVALID_DATA,
                   "do not match");
    header->version = 4;
    assert_refused(ssk_parse_sketch_file(context, header, size, &sketches), SSK_UNSUPPORTED,
                   "version 4");
}

TEST(a_file_changes_only_on_commit) {
    char path[] = P_tmpdir "/simsketch-test-XXXXXX";
    close(mkstemp(path));
    ssk_rows rows = random_rows(3, 10, 0);
    ssk_sketches *batch = sketch(options_for("srp", 20, 0), &rows), *opened;
    for (size_t batches = 2; batches <= 3; batches++) {
        ssk_writer *writer;
        must(ssk_writer_create(context, path, &writer));
        for (size_t i = 0; i < batches; i++)
            must(ssk_writer_append(context, writer, batch));
        assert_refused(ssk_writer_append(context, writer, sketch(options_for("srp", 20, 1), &rows)),
                       SSK_INCOMPATIBLE, "seed");
        if (batches == 2)
            must(ssk_writer_commit(context, writer));
        ssk_writer_free(writer);
        must(ssk_open(context, path, &opened));
        assert_int_equal(ssk_count(opened), 6);
        assert_near(estimate(opened, 3, 5, SSK_INNER_PRODUCT),
                    estimate(batch, 0, 2, SSK_INNER_PRODUCT), 0);
        assert_refused(ssk_append_codes(context, opened, ssk_codes(batch), NULL, 1),
                       SSK_INVALID_ARGUMENT, "read-only");
        ssk_sketches_free(opened);
    }
    unlink(path);
}

RUN_TESTS(CASE(every_flipped_byte_and_every_truncation_is_refused),
          CASE(newer_and_inconsistent_files_are_refused), CASE(a_file_changes_only_on_commit))
