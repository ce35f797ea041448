/* A folder of results. */
#pragma once

#include <jansson.h>
#include <limits.h>

#include "base/atomic_file.h"
#include "harness/machine.h"
#include "results/page.h"
#include "results/timings.h"

typedef struct {
    char text[PATH_MAX];
} result_path;

result_path path_in(const char *folder, const char *name);
bool has_file(const char *folder, const char *name);

atomic_file begin_result(const char *folder, const char *name);
void finish_result(atomic_file *file);
void write_json(const char *folder, const char *name, const json_t *value);

/* An empty object if the folder has no machine.json. */
json_t *read_machine(const char *folder);
/* A setting as text, in `text`; "unknown" if it is absent. */
const char *machine_setting(const json_t *machine, const char *key, char text[32]);
/* NULL if the run was on real hardware. */
const char *emulator_of(const json_t *machine);

/* What the tables are made from. */
typedef struct {
    const char *path;
    char label[128];  /* from --label, or else the folder's name */
    bool has_company; /* it was read with others */
    timings timings;
    buffer peers; /* rows of speedup-peers.csv */
    json_t *machine;
    label baseline;         /* a build that it has */
    isa_label baseline_isa; /* empty unless one was asked for */
} result_folder;

result_folder read_folder(const char *path);
/* They lie in the pool, and have labels that tell them apart. */
result_folder *read_folders(char *const *paths, size_t count, pool *pool);
/* False if the name is NULL, or neither a build nor an ISA of the folder. */
bool choose_baseline(result_folder *folder, const char *name);
void free_folder(result_folder *folder);
/* Of their versions, and of the flags that change a time. On standard error, and on the page if
 * there is one. */
void warn_of_differences(const result_folder *folders, size_t count, const page *page);

/* --input, --out, --label and --cpu-kind. */
extern const flag result_flags[];
/* The machine, with what those flags say. */
json_t *describe_run(const arguments *arguments, const topology *topology);
/* Creates the folder for --out, or a new one under results/local, and writes machine.json. Refuses
 * a folder that already holds results. */
result_path begin_results(const arguments *arguments, const char *suite, const json_t *machine);
/* The last part of a path, which is all that results record of it. */
const char *base_name(const char *path);
