#pragma once

#include <gmock/gmock.h>
#include <sys/types.h>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tests/scratch_folder.h"

namespace treadlight {

using Words = std::vector<std::string>;

struct Outcome {
  int status = -1;  ///< 128 plus the signal's number, if one ended it
  std::string out;
  std::string err;
  std::int64_t peak_kb = 0;
};

/// Runs the real program in a scratch folder.
class Program : public testing::Test {
 protected:
  struct Setting {
    int terminal = -1;            ///< a descriptor for standard error
    std::int64_t file_limit = 0;  ///< in bytes, as a stand-in for a full disk
  };

  pid_t start(const Words& arguments, const Setting& setting) const;
  Outcome wait_for(pid_t process) const;
  Outcome call(const Words& arguments) const { return wait_for(start(arguments, Setting())); }

  /// The arguments that run "log" with "rig.yaml" into "out", and then `more`.
  static Words run_arguments(const Words& more = {});
  Outcome run(const Words& more = {}) const { return call(run_arguments(more)); }

  /// "log" and "rig.yaml" of a robot that drives straight on at 0.05 m/s from the time 100 s, with wheels and
  /// an IMU at 100 Hz. With `camera`, also log/frames/0.png and so on, 10 a second.
  void write_log(int seconds, bool camera) const;

  /// Every file in `name`, hidden ones too.
  std::map<std::string, std::string> files_in(const std::string& name) const;

  ScratchFolder folder;
};

/// Each line's cells.
std::vector<Words> table_of(const std::string& text, char separator);

}  // namespace treadlight
