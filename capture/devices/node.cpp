#include "capture/devices/node.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <grp.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <ctime>
#include <filesystem>
#include <system_error>

#include "capture/devices/connection.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

std::string permission_cure(const std::string& path) {
  struct stat status {};
  struct group entry {};
  struct group* found = nullptr;
  std::array<char, 16384> text{};
  if (stat(path.c_str(), &status) == 0 && status.st_gid != 0 && (status.st_mode & S_IWGRP) != 0)
    getgrgid_r(status.st_gid, &entry, text.data(), text.size(), &found);
  if (found == nullptr) return "give your user access to it with a udev rule, as docs/robot.md shows";
  return fmt::format("join its group with \"sudo usermod -aG {} $USER\", and log in again", found->gr_name);
}

}  // namespace

std::int64_t monotonic_ns() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return std::int64_t{now.tv_sec} * 1'000'000'000 + now.tv_nsec;
}

std::string node_fault(const std::string& path, int error, const char* action) {
  switch (error) {
    case ENOENT:
      return "is missing; plug it in, or take its path from \"treadlight doctor\"";
    case ENODEV:
    case ENXIO:
    case EIO:
      return "does not answer; check its cable and its power";
    case EBUSY:
    case EWOULDBLOCK:
      return "is busy; stop the program that uses it, which \"fuser -v\" with this path names";
    case EACCES:
    case EPERM:
      return "is forbidden to this user; " + permission_cure(path);
    case ENOTTY:
    case EISDIR:
      return "is another kind of device; take the right path from \"treadlight doctor\"";
    default:
      return fmt::format("failed when asked to {} ({}); see what \"dmesg\" says of it", action,
                         std::generic_category().message(error));
  }
}

Node Node::open(const std::string& path, int access) {
  Node node(-1, path);
  node.descriptor_ = ::open(path.c_str(), access | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  if (node.descriptor_ < 0) node.fail("open");
  return node;
}

Node::Node(Node&& other) noexcept : descriptor_(other.release()), path_(std::move(other.path_)) {}

Node::~Node() {
  if (descriptor_ >= 0) close(descriptor_);
}

void Node::fail(const char* action) const {
  const int error = errno;
  throw Error(printable(path_) + " " + node_fault(path_, error, action));
}

void Node::lock() const {
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0) fail("lock");
}

bool Node::wait(int timeout_ms) const {
  pollfd request{descriptor_, POLLIN, 0};
  if (poll(&request, 1, timeout_ms) <= 0) return false;
  if ((request.revents & POLLIN) != 0) return true;
  errno = ENODEV;
  fail("poll");
}

std::size_t Node::read(void* bytes, std::size_t capacity) const {
  const ssize_t count = ::read(descriptor_, bytes, capacity);
  if (count > 0) return count;
  if (count == 0) errno = ENODEV;
  if (errno != EAGAIN && errno != EINTR) fail("read");
  return 0;
}

std::string lasting_path(const std::string& path) {
  std::error_code error;
  if (fs::is_symlink(path, error)) return path;
  // By socket first, since two devices of one make often have the same identity.
  for (const char* naming : {"by-path", "by-id"}) {
    for (const char* family : {"/dev/v4l", "/dev/input", "/dev/serial"}) {
      for (fs::directory_iterator link(fs::path(family) / naming, error), end; link != end;
           link.increment(error)) {
        if (fs::canonical(link->path(), error) == path) return link->path().string();
      }
    }
  }
  return path;
}

}  // namespace treadlight
