#include "capture/devices/ports.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/serial.h>
#include <netdb.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>

#include <cerrno>
#include <memory>
#include <system_error>
#include <vector>

#include "host/rig/device_keys.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr int kReceiveBufferBytes = 1 << 21;

speed_t speed_code(const std::string& path, int baud) {
  const std::vector<std::pair<int, speed_t>> speeds = {
      {4800, B4800},       {9600, B9600},       {19200, B19200},     {38400, B38400},
      {57600, B57600},     {115200, B115200},   {230400, B230400},   {460800, B460800},
      {500000, B500000},   {921600, B921600},   {1000000, B1000000}, {1500000, B1500000},
      {2000000, B2000000}, {3000000, B3000000}, {4000000, B4000000}};
  std::vector<std::string> known;
  for (const auto& [rate, code] : speeds) {
    if (rate == baud) return code;
    known.push_back(std::to_string(rate));
  }
  throw Error(fmt::format("{} cannot run at {} baud; use {}", printable(path), baud, listed(known)));
}

// A USB adaptor otherwise holds bytes back for up to 16 ms. Other ports refuse, which does no harm.
void ask_for_low_latency(const Node& port) {
  serial_struct settings{};
  if (ioctl(port.descriptor(), TIOCGSERIAL, &settings) != 0) return;
  settings.flags |= ASYNC_LOW_LATENCY;
  ioctl(port.descriptor(), TIOCSSERIAL, &settings);
}

[[noreturn]] void fail_socket(const std::string& address, int error) {
  const std::string cause =
      error == EADDRINUSE      ? "is busy; stop the program that \"ss -ulpn\" shows on that port"
      : error == EADDRNOTAVAIL ? "is no address of this machine; give one that \"ip address\" lists"
      : error == EACCES
          ? "is forbidden to this user; give one host, and a port above 1023"
          : fmt::format("cannot be used ({}); check the network", std::generic_category().message(error));
  throw Error(printable(address) + " " + cause);
}

}  // namespace

int baud_or_default(int baud) { return baud == 0 ? 115200 : baud; }

Node open_serial(const std::string& path, int baud) {
  const speed_t speed = speed_code(path, baud_or_default(baud));
  Node port = Node::open(path, O_RDWR);
  termios settings{};
  if (tcgetattr(port.descriptor(), &settings) != 0) port.fail("give its settings");
  port.lock();
  cfmakeraw(&settings);
  settings.c_cflag = (settings.c_cflag & ~(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
  settings.c_iflag &= ~IXOFF;
  cfsetspeed(&settings, speed);
  if (tcsetattr(port.descriptor(), TCSANOW, &settings) != 0) port.fail("set its speed");
  ask_for_low_latency(port);
  tcflush(port.descriptor(), TCIFLUSH);  // what came before is of unknown age
  return port;
}

Node open_udp(const std::string& address, UdpRole role) {
  const std::optional<UdpAddress> parts = parse_udp_address(address);
  if (!parts) throw Error(fmt::format("{} is no address; {}", in_quotes(address), kUdpAddressCure));
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_DGRAM;
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(parts->host.c_str(), std::to_string(parts->port).c_str(), &wanted, &found)) {
    throw Error(fmt::format("{} has a host that is not known ({}); give its IP address", printable(address),
                            gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> list(found, freeaddrinfo);
  const addrinfo* chosen = found;
  for (const addrinfo* entry = found; entry != nullptr && chosen->ai_family != AF_INET;
       entry = entry->ai_next) {
    if (entry->ai_family == AF_INET) chosen = entry;  // microcontrollers and autopilots seldom speak IPv6
  }
  Node node(socket(chosen->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), address);
  const auto attach = role == UdpRole::listen ? bind : connect;
  if (node.descriptor() < 0 || attach(node.descriptor(), chosen->ai_addr, chosen->ai_addrlen) != 0)
    fail_socket(address, errno);
  if (role == UdpRole::listen)
    setsockopt(node.descriptor(), SOL_SOCKET, SO_RCVBUF, &kReceiveBufferBytes, sizeof kReceiveBufferBytes);
  return node;
}

}  // namespace treadlight
