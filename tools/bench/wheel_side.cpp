// The other end is wheel_side.py, which describes the exchange.

#include <fmt/format.h>

#include <memory>

#include "tools/bench/child.h"
#include "tools/bench/peers.h"

namespace treadlight::bench {
namespace {

Numbers ask(const Child& child, int calls) {
  const std::string order = fmt::format("{}\n", calls);
  child.send(order.data(), order.size());
  Numbers answer(std::stoul(child.receive_line()));
  child.receive(answer.data(), answer.size() * sizeof(float));
  return answer;
}

}  // namespace

Side wheel_side(const Job& job, const std::string& python) {
  const auto child = std::make_shared<Child>(std::vector<std::string>{
      "env", fmt::format("MALLOC_MMAP_THRESHOLD_={}", kKeptBlockBytes),
      fmt::format("MALLOC_TRIM_THRESHOLD_={}", kKeptHeapBytes), python, TREADLIGHT_WHEEL_SCRIPT});
  const std::string header = fmt::format("{} {} {} {} {} {}\n", job.name, job.threads, job.pictures.size(),
                                         job.pictures[0].height, job.pictures[0].width, job.numbers.size());
  child->send(header.data(), header.size());
  for (const GreyImage& picture : job.pictures) child->send(picture.pixels.data(), picture.pixels.size());
  child->send(job.numbers.data(), job.numbers.size() * sizeof(float));
  return {"wheel", [child](int calls) { return ask(*child, calls).at(0); },
          [child] { return ask(*child, 0); }};
}

}  // namespace treadlight::bench
