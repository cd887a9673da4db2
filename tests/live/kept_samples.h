#pragma once

#include <map>
#include <string>
#include <vector>

#include "capture/devices/connection.h"

namespace treadlight {

/// Keeps all that a device without pictures gives.
struct KeptSamples : Receiver {
  void take(const Sample& sample) override { samples.push_back(sample); }
  void drop(std::size_t, const char* reason, std::int64_t count, const std::string&) override {
    events[reason] += count;
  }
  void notice(std::size_t, const char* event, const std::string&) override { ++events[event]; }

  template <class Reading>
  Reading reading(std::size_t index) const {
    return std::get<Reading>(samples.at(index).reading);
  }

  std::vector<Sample> samples;
  std::map<std::string, std::int64_t> events;
};

}  // namespace treadlight
