#include "harness/shim.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstring>
#include <sstream>
#include <string>
#include <vector>

namespace {

class Collector : public benchmark::BenchmarkReporter {
  public:
    std::vector<shim_result> results;

    bool ReportContext(const Context & /*context*/) override {
        return true;
    }

    // Accumulated times are in seconds, whatever the unit of display.
    void ReportRuns(const std::vector<Run> &runs) override {
        for (const Run &run : runs)
            if (run.run_type == Run::RT_Iteration)
                results.push_back({run.real_accumulated_time, run.cpu_accumulated_time});
    }
};

// Each flag takes its default from the environment, so all that matter are given. A version that
// lacks one ignores it.
bool initialise() {
    static std::vector<std::string> words = {"simsketch-bench"};
    for (const char *flag : {"list_tests=false", "dry_run=false", "min_warmup_time=0",
                             "out=", "out_format=json", "format=console", "color=auto",
                             "time_unit=ns", "perf_counters=", "enable_random_interleaving=false",
                             "report_aggregates_only=false", "display_aggregates_only=false"})
        words.push_back(std::string("--benchmark_") + flag);
    words.emplace_back("--v=0");
    static std::vector<char *> pointers(words.size() + 1);
    for (size_t i = 0; i < words.size(); i++)
        pointers[i] = words[i].data();
    int count = static_cast<int>(words.size());
    benchmark::Initialize(&count, pointers.data());
    return true;
}

void time_job(benchmark::State &timer, const shim_job *job) {
    job->pause(job->state);
    for ([[maybe_unused]] auto iteration : timer)
        job->run(job->state);
    job->pause(job->state);
}

void initialise_once() {
    [[maybe_unused]] static const bool initialised = initialise();
}

} // namespace

size_t shim_time(const shim_job *job, shim_result *results) {
    initialise_once();
    benchmark::RegisterBenchmark("job", time_job, job)
        ->Iterations(job->iterations)
        ->Repetitions(job->repetitions)
        ->UseRealTime();
    Collector collector;
    benchmark::RunSpecifiedBenchmarks(&collector, "all");
    benchmark::ClearRegisteredBenchmarks();
    size_t count = std::min(collector.results.size(), static_cast<size_t>(job->repetitions));
    std::copy_n(collector.results.begin(), count, results);
    return count;
}

char *shim_blank_report(void) {
    initialise_once();
    std::ostringstream json;
    benchmark::JSONReporter reporter;
    reporter.SetOutputStream(&json);
    reporter.ReportContext({});
    reporter.Finalize();
    return strdup(json.str().c_str());
}
