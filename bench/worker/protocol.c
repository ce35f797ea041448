#include "worker/protocol.h"

#include <stdlib.h>

#include "base/types.h"
#include "results/plan.h"

static const char *const questions[QUESTION_COUNT] = {"hello", "check", "time", "next"};

#define BRIEFED(name, member) KEY(briefing, name, member)
static const column briefing_keys[] = {
    BRIEFED("this_system", is_this_system),
    BRIEFED("of_methods", of_methods),
    BRIEFED("cold", cold),
    BRIEFED("clients", has_clients),
    BRIEFED("cpu_kind", cpu_kind),
    BRIEFED("rows", data.count),
    BRIEFED("columns", data.dim),
    BRIEFED("offset_bytes", offset_bytes),
    BRIEFED("index_bytes", index_bytes),
    BRIEFED("value_bytes", value_bytes),
};

#define ASKED(name, member) KEY(request, name, member)
static const column request_keys[] = {
    ASKED("kernel", task.kernel),
    ASKED("dim", task.shape.dim),
    ASKED("size", task.shape.size),
    ASKED("batch", task.shape.batch),
    ASKED("top", task.shape.top),
    ASKED("density", task.shape.density),
    ASKED("isa", setting.isa),
    ASKED("threads", setting.threads),
    ASKED("sample_s", visit.sample_s),
    ASKED("entrant", entrant),
    ASKED("held", is_held),
    ASKED("scores", scores),
    ASKED("on_data", on_data),
    ASKED("maker_isa", maker.isa),
    ASKED("maker_threads", maker.threads),
    ASKED("checks_naively", checks_naively),
    ASKED("probe", visit.is_probe),
    ASKED("limit", visit.probe.limit),
    ASKED("variant", visit.probe.variant),
    ASKED("team", visit.team),
    ASKED("call_s", visit.call_s),
    ASKED("quiet_pace", visit.level),
    ASKED("sliced", visit.sliced),
    ASKED("stops_early", visit.stops_early),
    ASKED("layout", visit.layout),
};

#define ANSWERED(name, member) KEY(reply, name, member)
static const column reply_keys[] = {
    ANSWERED("skip", skip),
    ANSWERED("error", error),
    ANSWERED("version", version),
    ANSWERED("crc32", crc32),
    ANSWERED("seconds", call_s),
    ANSWERED("last", is_last),
    ANSWERED("started", threads.started),
    ANSWERED("pinned", threads.pinned),
    ANSWERED("reports_progress", reports_progress),
    ANSWERED("items", work.items),
    ANSWERED("input_bytes", work.input_bytes),
    ANSWERED("uneven", work.uneven),
    ANSWERED("making_s", making_s),
    ANSWERED("setup_s", setup_s),
    ANSWERED("setup_bytes", setup_bytes),
    ANSWERED("team", team),
    ANSWERED("wrong", is_wrong),
    ANSWERED("whole_s", whole_s),
    ANSWERED("naive_s", naive_s),
    ANSWERED("extra_bytes", extra_bytes),
    ANSWERED("angle_rmse", angle_rmse),
    ANSWERED("workers", workers),
};

static const column sample_keys[] = {
    KEY(sample, "seconds", seconds),         KEY(sample, "calls", calls),
    KEY(sample, "cpu_seconds", cpu_seconds), KEY(sample, "pace", canary.pace),
    KEY(sample, "clock_hz", canary.hertz),   KEY(sample, "lost", canary.lost),
};

reply blank_reply(void) {
    reply blank = {0};
    take_keys(NULL, LAYOUT_OF(reply_keys), &blank);
    return blank;
}

json_t *write_request(const request *request) {
    json_t *message = json_pack("{ssss}", "ask", questions[request->ask], "type",
                                value_types[request->task.shape.type].name);
    return add_keys(message, LAYOUT_OF(request_keys), request);
}

const char *read_request(const json_t *message, request *request) {
    const char *ask = "", *type = "";
    json_unpack((json_t *)message, "{ssss}", "ask", &ask, "type", &type);
    for (request->ask = 0; strcmp(questions[request->ask], ask) != 0;)
        if (++request->ask == QUESTION_COUNT)
            return "ask";
    return find_type(span_of(type), &request->task.shape.type)
               ? take_keys(message, LAYOUT_OF(request_keys), request)
               : "type";
}

row_arrays add_briefing(json_t *request, briefing briefing, const char *topology_xml) {
    const ssk_rows *rows = &briefing.data;
    size_t entries = rows->offsets ? rows->offsets[rows->count] : rows->count * rows->dim;
    briefing.offset_bytes = rows->offsets ? (rows->count + 1) * sizeof *rows->offsets : 0;
    briefing.index_bytes = rows->indices ? entries * sizeof *rows->indices : 0;
    briefing.value_bytes = rows->values ? entries * sizeof *rows->values : 0;
    add_keys(request, LAYOUT_OF(briefing_keys), &briefing);
    json_object_set_new(request, "topology", json_string(topology_xml));
    return (row_arrays){{{(const char *)rows->offsets, briefing.offset_bytes},
                         {(const char *)rows->indices, briefing.index_bytes},
                         {(const char *)rows->values, briefing.value_bytes}}};
}

const char *read_briefing(const json_t *message, briefing *briefing, const char **topology_xml) {
    *topology_xml = json_string_value(json_object_get(message, "topology"));
    return *topology_xml ? take_keys(message, LAYOUT_OF(briefing_keys), briefing) : "topology";
}

static json_t *numbers_as_json(const double *numbers, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_real(numbers[i]));
    return array;
}

json_t *write_reply(const reply *reply, const timed_calls *timed) {
    json_t *samples = json_array();
    for (size_t i = 0; i < timed->samples.size / sizeof(sample); i++)
        json_array_append_new(samples, add_keys(json_object(), LAYOUT_OF(sample_keys),
                                                (const sample *)timed->samples.data + i));
    json_t *message =
        json_pack("{sososo}", "samples", samples, "demands",
                  numbers_as_json(reply->work.demands, LIMIT_COUNT), "latencies",
                  numbers_as_json(timed->latencies.data, timed->latencies.size / sizeof(double)));
    return add_keys(message, LAYOUT_OF(reply_keys), reply);
}

/* These bounds keep every sum and ratio of samples finite. */
static bool is_plausible(double figure) {
    return figure >= 1e-12 && figure <= 1e12;
}

static const char *read_sample(const json_t *object, sample *one) {
    const char *key = take_keys(object, LAYOUT_OF(sample_keys), one);
    one->stands_for = 1;
    one->canary.lost = fmin(fmax(one->canary.lost, 0), 1);
    return key                           ? key
           : !is_plausible(one->seconds) ? "seconds"
           : !is_plausible(one->calls)   ? "calls"
           : one->canary.pace < 0        ? "pace"
           : one->canary.hertz < 0       ? "clock_hz"
                                         : NULL;
}

const char *read_reply(const json_t *message, reply *reply, timed_calls *timed) {
    const char *key = take_keys(message, LAYOUT_OF(reply_keys), reply);
    const json_t *samples = json_object_get(message, "samples"), *item;
    size_t i;
    timed->samples.size = timed->latencies.size = 0;
    for (i = 0; i < LIMIT_COUNT; i++)
        reply->work.demands[i] =
            json_number_value(json_array_get(json_object_get(message, "demands"), i));
    json_array_foreach(json_object_get(message, "latencies"), i, item)
        append(&timed->latencies, &(double){json_number_value(item)}, sizeof(double));
    for (i = 0; !key && i < json_array_size(samples); i++) {
        sample one = {0};
        key = read_sample(json_array_get(samples, i), &one);
        append(&timed->samples, &one, sizeof one);
    }
    return key;
}

bool send_message(FILE *stream, json_t *message) {
    char *text = json_dumps(message, JSON_COMPACT);
    bool sent = text && fprintf(stream, "%s\n", text) > 0 && fflush(stream) == 0;
    free(text);
    json_decref(message);
    return sent;
}
