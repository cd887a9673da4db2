#pragma once

#include <sys/types.h>

#include <cstddef>
#include <string>
#include <vector>

namespace treadlight::bench {

/// Another program, whose standard input and output lead here. Every call throws Error if it is gone.
class Child {
 public:
  explicit Child(std::vector<std::string> command);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  void send(const void* bytes, std::size_t count) const;
  void receive(void* bytes, std::size_t count) const;
  std::string receive_line() const;

  /// Waits for its end, passing over what it prints. Throws Error unless it succeeded.
  void finish();

 private:
  std::string name_;
  int socket_ = -1;
  pid_t pid_ = 0;
};

}  // namespace treadlight::bench
