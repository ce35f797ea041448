#include "harness/shim.h"

#include <benchmark/benchmark.h>

#include <cstring>
#include <sstream>
#include <vector>

namespace {

// The harness takes its own medians, so only the repetitions are kept.
class RepetitionReporter : public benchmark::JSONReporter {
  public:
    void ReportRuns(const std::vector<Run> &runs) override {
        if (!runs.empty() && runs.front().run_type == Run::RT_Iteration)
            JSONReporter::ReportRuns(runs);
    }
};

bool initialise() {
    static char program[] = "simsketch-bench";
    static char interleave[] = "--benchmark_enable_random_interleaving=true";
    static char *words[] = {program, interleave, nullptr};
    int count = 2;
    benchmark::Initialize(&count, words);
    return true;
}

void time_entry(benchmark::State &timer, const shim_entry *entry) {
    entry->enter(entry->state);
    for ([[maybe_unused]] auto iteration : timer)
        entry->run(entry->state);
}

} // namespace

char *shim_time(const shim_entry *entries, size_t count) {
    [[maybe_unused]] static const bool initialised = initialise();
    for (const shim_entry *entry = entries; entry != entries + count; entry++)

        benchmark::RegisterBenchmark(entry->name, time_entry, entry)
            ->Iterations(entry->iterations)
            ->Repetitions(entry->repetitions)
            ->UseRealTime();
    std::ostringstream json;
    RepetitionReporter reporter;
    reporter.SetOutputStream(&json);
    benchmark::RunSpecifiedBenchmarks(&reporter, "all");
    benchmark::ClearRegisteredBenchmarks();
    return strdup(json.str().c_str());
}
