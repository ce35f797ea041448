#include "cli/id_filter.h"

/* Queries go in batches of about this many hits, so memory does not grow with their number. */
enum { BATCH_HITS = 1 << 20 };
/* From so many queries on, the planes of sparse bits repay their making. */
enum { QUERIES_TO_PREPARE = 1024 };

static const flag flags[] = {
    {"top", "K", "neighbours for each query (10; with --threshold, all that pass)"},
    {"measure", "M", "what to rank by (the first that `info` lists)"},
    {"only", "FILE", "find only the rows whose ids are its lines"},
    {"except", "FILE", "never find those, such as deleted ones"},
    {"rerank", "DATA", "the sketched file or folder itself: rescore a shortlist exactly"},
    {"shortlist", "N",
     "rows to rescore for each query (20 times --top, and 200 or more; rabitq goes by its error "
     "bound, and containment takes all)"},
    {0},
};

typedef struct {
    const ssk_sketches *base;
    ssk_measure measure;
    size_t top, shortlist;
    const bool *allowed;    /* or NULL */
    ssk_sketches *prepared; /* or NULL */
    bool by_bound;          /* the library picks the rows to rescore, in place of a shortlist */
    uint64_t rescored;
    read_options reading;
    const char *data_path;
    file_list data_files;
    ssk_sketches *plain_base; /* with --radius */
    ssk_index *index;         /* with --threshold */
    ssk_lsh_options bands;    /* of the index */
    input data;               /* with --threshold and --rerank: all of it */

    const ssk_sketcher *sketcher; /* NULL if the queries came as sketches */
    const ssk_sketches *queries;  /* the current batch */
    const ssk_rows *query_rows;   /* NULL if the queries came as sketches */
    uint64_t first_query;
    buffer hits;
    bool started;
} search;

/* The header waits for the first results, so that an early error leaves no output. */
static void print_hits(search *search, const ssk_hit *hits, size_t count) {
    must(ssk_check_file(context, search->base));
    if (!search->started)
        puts("query,rank,id,distance,estimate");
    search->started = true;
    for (size_t i = 0, rank = 0; i < count; i++) {
        rank = i && hits[i].query == hits[i - 1].query ? rank + 1 : 1;
        if (rank > search->top || hits[i].row == SSK_NO_ROW)
            continue;
        print_id(stdout, search->queries, hits[i].query, search->first_query);
        printf(",%zu,", rank);
        print_id(stdout, search->base, hits[i].row, 0);
        printf(",%.9g,%.9g\n", hits[i].distance, hits[i].value);
    }
}

static ssk_search_options options_of(const search *search, ssk_measure measure, size_t top) {
    return (ssk_search_options){sizeof(ssk_search_options), top, ssk_measure_name(measure),
                                .allowed = search->allowed};
}

static void rerank(search *search, ssk_hit *hits, size_t count) {
    if (search->first_query && search->data_files.has_pipe)
        die("%s: this many queries need the data more than once, so it cannot be a pipe",
            search->data_path);
    input data;
    (search->first_query ? open_files_again : open_files)(&search->data_files, &search->reading,
                                                          &data);
    data.notes.are_silent = search->first_query > 0;
    /* Containment indexes the queries for each batch, which only a large one repays. */
    size_t batch_rows = search->measure == SSK_CONTAINMENT ? 1 << 17 : 1 << 14;
    for (bool more = true; more;) {
        more = next_batch(&data, batch_rows);
        check_same_rows(search->base, search->sketcher, &data, search->measure);
        if (data.rows_read > ssk_count(search->base))
            continue; /* at its end, the file's length is refused */
        ssk_search_options exact = options_of(search, search->measure, search->top);
        exact.rows = &data.rows;
        exact.query_rows = search->query_rows;
        exact.first_row = data.first_row;
        exact.rescored = &search->rescored;
        must_for(data.name,
                 search->by_bound
                     ? ssk_search_with(context, search->base, search->queries, &exact, hits)
                     : ssk_rescore(context, &data.rows, data.first_row, search->query_rows,
                                   search->measure, hits, count));
    }
    close_input(&data);
    ssk_sort_hits(hits, count, search->measure);
}

static void flush_hits(search *search) {
    size_t count = search->hits.size / sizeof(ssk_hit);
    ssk_sort_hits(search->hits.data, count, search->measure);
    print_hits(search, search->hits.data, count);
    search->hits.size = 0;
}

static bool collect_hit(void *user, const ssk_hit *hit) {
    search *search = user;
    if (search->allowed && !search->allowed[hit->row])
        return true;
    if (search->hits.size && ((ssk_hit *)search->hits.data)->query != hit->query)
        flush_hits(search);
    append(&search->hits, hit, sizeof *hit);
    return true;
}

static void search_batch(search *search) {
    if (search->index) {
        bool exact = search->data_path;
        ssk_sketches *plain = search->plain_base ? as_plain_bits(search->queries) : NULL;
        must(ssk_index_query(context, search->index, exact ? &search->data.rows : NULL,
                             plain ? plain : search->queries, exact ? search->query_rows : NULL,
                             collect_hit, search, NULL));
        ssk_sketches_free(plain);
        flush_hits(search);
        return;
    }
    size_t count = ssk_count(search->queries) * search->shortlist;
    search->hits.size = 0;
    ssk_hit *hits = ssk_extend(&search->hits, count, sizeof *hits);
    if (!hits)
        die("out of memory");
    /* Reranking may use a measure that the sketches cannot estimate. */
    ssk_measure estimated = ssk_supports(search->base, search->measure)
                                ? search->measure
                                : ssk_default_measure(search->base);
    ssk_search_options options = options_of(search, estimated, search->shortlist);
    /* If memory is short for that, the search goes on without. */
    if (!search->prepared && ssk_count(search->queries) >= QUERIES_TO_PREPARE &&
        method_has(ssk_sketches_options(search->base)->method, SSK_SIZE_IS_DIM))
        ssk_prepare(context, search->base, &search->prepared);
    if (!search->by_bound)
        must(ssk_search_with(context, search->prepared ? search->prepared : search->base,
                             search->queries, &options, hits));
    if (search->data_path)
        rerank(search, hits, count);
    print_hits(search, hits, count);
}

/* A precise query takes up to seven bytes for each bit of a code. */
static size_t batch_queries(const search *search) {
    bool precise = method_has(ssk_sketches_options(search->base)->method, SSK_TAKES_CENTRE);
    size_t query_bytes = ssk_code_bytes(search->base) * (precise ? 56 : 1);
    return min_size(divide_up(BATCH_HITS, max_size(search->shortlist, 64)),
                    divide_up(64 << 20, query_bytes));
}

/* Packed bits are rows to sketch if the base was made from such, and else the codes themselves. */
static bool are_ready_made(const search *search, const input *queries) {
    const ssk_options *options = ssk_sketches_options(search->base);
    bool plain = method_has(options->method, SSK_SIZE_IS_DIM);
    if (queries->reader->form == AS_BITS && options->shingle_unit == SSK_GIVEN_BITS)
        return plain && !search->data_path;
    if (!reads_codes(queries->reader))
        return false;
    if (search->data_path)
        die_of_usage("--rerank needs the queries themselves, not their codes");
    if (!plain && search->measure != ssk_default_measure(search->base) &&
        search->measure != SSK_AGREEMENT && (search->measure != SSK_ANGLE || options->bits))
        die_of_usage("codes alone lack the norms that %s needs", ssk_measure_name(search->measure));
    if (recorded_unit(queries->reader) != options->shingle_unit)
        tell("%s: taken as codes that %s made with the same options%s", queries->name,
             options->method, options->bits ? "" : ", lowest bit first");
    return true;
}

static void search_rows(search *search, input *queries) {
    const ssk_options *options = ssk_sketches_options(search->base);
    if (queries->reader->form == AS_DOCUMENTS && !options->shingle_width)
        die("%s holds documents, but the sketches are of numbers", queries->name);
    queries->keeps_codes = are_ready_made(search, queries);
    sketching sketching = begin_sketching(options, NULL);
    turn_to_queries(&sketching);
    size_t starved = 0;
    search->sketcher = sketching.sketcher;
    if (search->index && search->data_path)
        check_same_rows(search->base, search->sketcher, &search->data, search->measure);
    search->queries = sketching.sketches;
    search->query_rows = &queries->rows;
    while (next_batch(queries, batch_queries(search))) {
        ssk_sketches_clear(sketching.sketches);
        sketch_batch(queries, &sketching);
        if (search->data_path && queries->first_row == 0)
            raise_concern(queries->name,
                          ssk_review_search(search->base, &queries->rows, search->measure));
        starved += ssk_starved_rows(sketching.sketches);
        search->first_query = queries->first_row;
        search_batch(search);
    }
    ssk_sketches_clear(sketching.sketches);
    raise_concern(queries->name,
                  ssk_review_sketches(sketching.sketches, queries->rows_read, starved));
    if (search->by_bound && queries->rows_read)
        tell("rescored %.0f of %zu rows a query, on average",
             (double)search->rescored / (double)queries->rows_read, ssk_count(search->base));
    end_sketching(&sketching);
}

static void search_sketches(search *search, const input *file) {
    const ssk_sketches *all = file->reader->sketches;
    if (search->data_path)
        die_of_usage("--rerank needs the queries themselves, not their sketches");
    must_for(file->name, ssk_check_compatible(context, search->base, all));
    const ssk_options *options = ssk_sketches_options(all);
    if (method_has(options->method, SSK_TAKES_CENTRE))
        tell("warning: sketched queries have %s a value; the rows themselves find more of the "
             "true neighbours",
             options->bits ? "only a few bits" : "one bit");
    size_t step = batch_queries(search);
    for (size_t first = 0; first < ssk_count(all); first += step) {
        ssk_sketches *part = slice_of(all, first, min_size(step, ssk_count(all) - first));
        search->queries = part;
        search->first_query = first;
        search_batch(search);
        ssk_sketches_free(part);
    }
    search->queries = NULL;
}

static void plan_search(const arguments *arguments, search *search) {
    bool threshold = has_threshold(arguments);
    if (flag_text(arguments, "radius"))
        search->plain_base = as_plain_bits(search->base);
    const ssk_sketches *indexed = search->plain_base ? search->plain_base : search->base;
    search->data_path = flag_text(arguments, "rerank");
    search->measure = (search->data_path ? named_measure : chosen_measure)(arguments, indexed);
    search->reading = reading_for(arguments, search->base);
    /* With a threshold, all the data is one batch. */
    search->reading.keeps_type = !threshold;
    if (search->data_path && search->plain_base)
        die_of_usage("--radius is exact as it stands, so leave --rerank out");
    if (!search->data_path)
        raise_concern(arguments->operands[0],
                      ssk_review_search(search->base, NULL, search->measure));
    if (search->data_path)
        list_files(&(char *){(char *)search->data_path}, 1, search->reading.format,
                   &search->data_files);
    search->top = min_size(flag_count(arguments, "top", 1, threshold ? SIZE_MAX : 10),
                           ssk_count(search->base));
    if (flag_text(arguments, "shortlist") && (threshold || !search->data_path))
        die_of_usage("--shortlist goes with --rerank, and without --threshold");
    if (!threshold) {
        for (const flag *flag = lsh_flags; flag->name; flag++)
            if (flag_text(arguments, flag->name))
                die_of_usage("--%s goes with --threshold", flag->name);
        size_t usual = search->data_path ? ssk_shortlist(search->base, search->measure, search->top)
                                         : search->top;
        search->by_bound = search->data_path && !usual && !flag_text(arguments, "shortlist");
        usual = max_size(usual, search->top);
        search->shortlist = min_size(flag_count(arguments, "shortlist", search->top, usual),
                                     ssk_count(search->base));
        return;
    }
    search->bands = lsh_options(arguments, indexed, !search->data_path);
    must(ssk_index_create(context, indexed, &search->bands, &search->index));
    if (search->data_path) {
        open_files(&search->data_files, &search->reading, &search->data);
        read_all(&search->data);
    }
}

/* Ready-made codes need no sketch file. */
static ssk_sketches *open_base(const arguments *arguments) {
    const char *path = arguments->operands[0];
    read_options reading = input_options(arguments);
    bool may_be_codes = reading.form == AS_BITS || reading.form == AS_HASHES;
    if (has_extension(path, ".npy") && !may_be_codes)
        die("%s: not a sketch file; for codes, pass --as packed-bits or --as minhash, and for "
            "vectors make one with `simsketch sketch`",
            path);
    if (!may_be_codes || has_extension(path, ".ssk"))
        reading = (read_options){.format = "ssk"};
    input codes;
    open_input(path, &reading, &codes);
    sketching made = {NULL, codes.reader->sketches};
    codes.reader->sketches = NULL;
    if (!made.sketches)
        made = sketch_whole(
            arguments, &codes,
            method_options(arguments, reading.form == AS_BITS ? "bits" : "minhash", 0), false);
    else
        review_whole(path, made.sketches);
    ssk_sketcher_free(made.sketcher);
    close_input(&codes);
    return made.sketches;
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    ssk_sketches *base = open_base(arguments);
    pool pool = {0};
    search search = {.base = base, .allowed = allowed_by_ids(arguments, base, &pool)};
    plan_search(arguments, &search);
    input queries;
    open_inputs(arguments->operands + 1, arguments->operand_count - 1, &search.reading, &queries);
    if (queries.reader->sketches)
        search_sketches(&search, &queries);
    else
        search_rows(&search, &queries);
    print_hits(&search, NULL, 0);
    size_t asked =
        queries.reader->sketches ? ssk_count(queries.reader->sketches) : queries.rows_read;
    if (search.index && !search.data_path && search.measure != SSK_AGREEMENT)
        raise_concern(
            arguments->operands[0],
            ssk_review_threshold(base, &search.bands, (double)ssk_count(base) * (double)asked));
    close_input(&queries);
    close_input(&search.data);
    ssk_discard(&search.hits);
    free_files(&search.data_files);
    ssk_index_free(search.index);
    ssk_sketches_free(search.plain_base);
    ssk_sketches_free(search.prepared);
    ssk_sketches_free(base);
    ssk_release(&pool);
    return 0;
}

const command search_command = {
    "search",
    "X.ssk QUERIES... --top K | --threshold T | --radius BITS",
    "Find the nearest rows for each query; QUERIES holds rows or sketches.",
    "search vectors.ssk queries.npy --top 10 --rerank vectors.npy",
    2,
    SIZE_MAX,
    {flags, lsh_flags, input_flags, sketching_flags},
    run,
};
