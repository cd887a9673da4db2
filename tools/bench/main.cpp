// treadlight-bench: see docs/performance.md.

#include <benchmark/benchmark.h>

#include <string_view>

#include "text/words.h"
#include "tools/bench/benchmarks.h"

namespace {

bool take_flag(std::string_view argument, std::string_view name, std::string& value) {
  if (!treadlight::starts_with(argument, name)) return false;
  value = argument.substr(name.size());
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  treadlight::bench::Options options;
  int kept = 1;
  for (int i = 1; i < argc; ++i) {
    const bool is_ours = take_flag(argv[i], "--python=", options.python) ||
                         take_flag(argv[i], "--log=", options.log) ||
                         take_flag(argv[i], "--rig=", options.rig);
    if (!is_ours) argv[kept++] = argv[i];
  }
  benchmark::Initialize(&kept, argv);
  if (benchmark::ReportUnrecognizedArguments(kept, argv)) return 2;
  treadlight::bench::add_kernel_races(options);
  treadlight::bench::add_pipeline_races(options);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
