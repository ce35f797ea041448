/* The entrants of the peers suite, as the program describes them and as entrants.csv keeps them for
 * --resume. */
#include "suites/contests.h"

#define NUMBER(name) NUMBER_COLUMN(entrant, name)
#define TEXT(name) TEXT_COLUMN(entrant, name)
#define OF_CONTEST TEXT(contest), TEXT(measure)
#define OF_ITEM TEXT(name), TEXT(version), NUMBER(ours), NUMBER(rated)
#define FINDINGS                                                                                  \
    NUMBER(score), NUMBER(score_error), NUMBER(acceptable), NUMBER(memory), NUMBER(stored_bytes), \
        NUMBER(setup_s)

static const column of_contest[] = {OF_CONTEST}, of_item[] = {OF_ITEM}, findings[] = {FINDINGS};
static const column columns[] = {TEXT(part),
                                 TEXT(isa),
                                 WHOLE_COLUMN(entrant, threads),
                                 WHOLE_COLUMN(entrant, number),
                                 OF_CONTEST,
                                 OF_ITEM,
                                 FINDINGS,
                                 TEXT(note)};
static const sheet_layout layout = {columns, COUNT_OF(columns), .required = COUNT_OF(columns)};

cell *entrant_named(const group *group, const char *contest, const char *name) {
    EACH_CELL (cell, group)
        if (strcmp(cell->entrant->contest, contest) == 0 && strcmp(cell->entrant->name, name) == 0)
            return cell;
    return NULL;
}

static cell *add_entrant(sweep *sweep, group *group, entrant facts) {
    SET_TEXT(facts.part, "%s", group->task.kernel);
    SET_TEXT(facts.isa, "%.47s", group->setting.isa);
    facts.threads = (double)group->setting.threads;
    facts.number = (double)cell_count(group);
    cell *added = add_cell_to(group, facts.isa, group->setting.threads);
    added->entrant = memcpy(take(&sweep->memory, 1, sizeof facts), &facts, sizeof facts);
    return added;
}

cell *enter(sweep *sweep, group *group, const json_t *contest, const json_t *item) {
    entrant facts;
    clear_row(&layout, &facts);
    if (take_keys(contest, LAYOUT_OF(of_contest), &facts) ||
        take_keys(item, LAYOUT_OF(of_item), &facts) || !*facts.name || !*facts.contest)
        return NULL;
    cell *known = entrant_named(group, facts.contest, facts.name);
    return known ? known : add_entrant(sweep, group, facts);
}

const char *take_findings(const json_t *answer, entrant *entrant) {
    const char *key = take_keys(answer, LAYOUT_OF(findings), entrant);
    for (const column *own = findings; !key && own < findings + COUNT_OF(findings); own++)
        key = json_number_value(json_object_get(answer, own->name)) < 0 ? own->name : NULL;
    return key;
}

void record_entrants(const sweep *sweep) {
    atomic_file file = begin_result(sweep->folder.text, ENTRANT_FILE);
    print_header(file.stream, &layout);
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            print_row(file.stream, &layout, cell->entrant);
    finish_result(&file);
}

static group *group_of(const sweep *sweep, const entrant *row) {
    for (size_t i = 1; i < group_count(sweep); i++) {
        group *group = group_at(sweep, i);
        if (strcmp(group->task.kernel, row->part) == 0 &&
            strcmp(group->setting.isa, row->isa) == 0 &&
            (double)group->setting.threads == row->threads)
            return group;
    }
    return NULL;
}

void load_entrants(sweep *sweep) {
    result_path path = path_in(sweep->folder.text, ENTRANT_FILE);
    sheet file;
    open_sheet(&file, path.text, &layout);
    for (entrant row; next_row(&file, &row);) {
        group *group = group_of(sweep, &row);
        if (!group || row.number != (double)cell_count(group))
            DIE_AT(&file, "%s",
                   group ? "the entrants are out of order" : "the run has no such part");
        add_entrant(sweep, group, row);
    }
    close_sheet(&file);
}
