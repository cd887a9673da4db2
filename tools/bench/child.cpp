#include "tools/bench/child.h"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <utility>

#include "treadlight/error.h"

namespace treadlight::bench {

Child::Child(std::vector<std::string> command) : name_(command.at(0)) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw Error(name_ + ": cannot start, since no socket can be had");
  std::vector<char*> words(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO})
    posix_spawn_file_actions_adddup2(&actions, ends[1], stream);
  const int fault = posix_spawnp(&pid_, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  socket_ = ends[0];
  if (fault == 0) return;
  close(socket_);
  throw Error(name_ + ": cannot start (" + std::strerror(fault) + "); check the path");
}

Child::~Child() {
  close(socket_);
  if (pid_ != 0) waitpid(pid_, nullptr, 0);
}

void Child::send(const void* bytes, std::size_t count) const {
  if (::send(socket_, bytes, count, MSG_NOSIGNAL) != static_cast<ssize_t>(count))
    throw Error(name_ + ": has stopped listening; see its message above");
}

void Child::receive(void* bytes, std::size_t count) const {
  if (count > 0 && recv(socket_, bytes, count, MSG_WAITALL) != static_cast<ssize_t>(count))
    throw Error(name_ + ": gave no answer; see its message above");
}

std::string Child::receive_line() const {
  std::string line;
  for (char letter = 0; letter != '\n'; line += letter) receive(&letter, 1);
  return line;
}

void Child::finish() {
  std::array<char, 4096> text{};
  while (read(socket_, text.data(), text.size()) > 0) continue;
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  if (status != 0) throw Error(name_ + ": failed; see its message above");
}

}  // namespace treadlight::bench
