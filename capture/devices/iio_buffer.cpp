#include "capture/devices/iio_buffer.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "capture/devices/connection.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferScans = 1024;
constexpr const char* kTimestamp = "in_timestamp";
constexpr const char* kGyro = "in_anglvel";
constexpr const char* kAccel = "in_accel";

// Empty if there is no such attribute.
std::string attribute_text(const std::string& path) {
  std::string text;
  std::getline(std::ifstream(path), text);
  return std::string(trimmed(text));
}

bool is_there(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

std::vector<std::string> names_in(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error))
    names.push_back(entry->path().filename().string());
  std::sort(names.begin(), names.end(), natural_less);
  return names;
}

// Kernel 5.11 gathered the attributes in buffer0.
const char* elements_of(const std::string& folder) {
  return is_there(folder + "buffer0") ? "buffer0/" : "scan_elements/";
}

IioDevice find_device(const std::string& path, const IioFolders& folders) {
  std::error_code ignored;
  const std::string node = fs::weakly_canonical(path, ignored).filename().string();
  std::vector<std::string> known;
  for (const IioDevice& device : list_iio_devices(folders)) {
    if (path != "iio:" + device.name && node != device.id) {
      known.push_back(printable("iio:" + device.name));
    } else if (device.has_gyro || device.has_accel) {
      return device;
    } else {
      throw Error(
          printable(path) +
          " has no buffered gyro or accelerometer; wire its interrupt pin and name it in the device tree");
    }
  }
  throw Error(fmt::format("{} is missing; {}", printable(path),
                          known.empty() ? "there is no IIO device, so load its driver and device tree overlay"
                                        : "use " + listed(known)));
}

}  // namespace

std::vector<IioDevice> list_iio_devices(const IioFolders& folders) {
  std::vector<IioDevice> devices;
  for (const std::string& id : names_in(folders.sysfs)) {
    if (!starts_with(id, "iio:device")) continue;
    const std::string folder = fmt::format("{}/{}/", folders.sysfs, id);
    const auto has = [&](const char* kind) {
      const auto has_axis = [&](char axis) {
        return is_there(fmt::format("{}{}{}_{}_en", folder, elements_of(folder), kind, axis));
      };
      return has_axis('x') && has_axis('y') && has_axis('z');
    };
    devices.push_back({id, attribute_text(folder + "name"), has(kGyro), has(kAccel)});
  }
  return devices;
}

IioBuffer::IioBuffer(const std::string& path, double rate_hz, const IioFolders& folders)
    : device_(find_device(path, folders)),
      folder_(folders.sysfs + "/" + device_.id + "/"),
      node_(Node::open(folders.nodes + "/" + device_.id, O_RDONLY)),
      elements_(elements_of(folder_)),
      buffer_(elements_ == "buffer0/" ? elements_ : "buffer/") {
  write(buffer_ + "enable", "0");
  choose_channels();
  set_rate(rate_hz);
  if (is_there(folder_ + "current_timestamp_clock")) write("current_timestamp_clock", "monotonic");
  choose_trigger(folders);
  write(buffer_ + "length", std::to_string(kBufferScans));
  if (is_there(folder_ + buffer_ + "watermark")) write(buffer_ + "watermark", "1");
  write(buffer_ + "enable", "1");
  scans_.resize(kBufferScans * scan_bytes_);
}

IioBuffer::~IioBuffer() {
  if (is_there(folder_ + buffer_)) std::ofstream(folder_ + buffer_ + "enable") << "0\n";
}

void IioBuffer::write(const std::string& attribute, const std::string& value) const {
  const Node file = Node::open(folder_ + attribute, O_WRONLY | O_TRUNC);
  const std::string line = value + "\n";
  if (::write(file.descriptor(), line.data(), line.size()) >= 0) return;
  if (errno != EINVAL) file.fail("change");
  const std::string offered = attribute_text(folder_ + attribute + "_available");
  throw Error(
      fmt::format("{} refuses {}; {}", file.path(), printable(value),
                  offered.empty() ? "see what \"dmesg\" says of it" : "it takes " + printable(offered)));
}

void IioBuffer::choose_channels() {
  for (const std::string& file : names_in(folder_ + elements_)) {
    if (file.size() < 3 || file.compare(file.size() - 3, 3, "_en") != 0) continue;
    const std::string name = file.substr(0, file.size() - 3);
    const std::string kind = name.substr(0, name.rfind('_'));
    const bool wanted =
        name == kTimestamp || (kind == kGyro && device_.has_gyro) || (kind == kAccel && device_.has_accel);
    write(elements_ + file, wanted ? "1" : "0");
    if (wanted) channels_.push_back(describe(name));
  }
  std::sort(channels_.begin(), channels_.end(),
            [](const auto& a, const auto& b) { return a.index < b.index; });
  // Each field is aligned to its own size, and the scan to that of its largest.
  const auto aligned = [](std::size_t at, std::size_t size) { return (at + size - 1) / size * size; };
  unsigned largest = 1;
  for (Channel& channel : channels_) {
    channel.at = aligned(scan_bytes_, channel.bytes);
    scan_bytes_ = channel.at + channel.bytes;
    largest = std::max(largest, channel.bytes);
  }
  scan_bytes_ = aligned(scan_bytes_, largest);
}

IioBuffer::Channel IioBuffer::describe(const std::string& name) const {
  Channel channel;
  channel.name = name;
  const std::string stem = folder_ + elements_ + name;
  const std::string type = attribute_text(stem + "_type");
  const std::optional<std::int64_t> index = parse_count(attribute_text(stem + "_index"));
  const auto number_between = [&type](std::size_t start, std::size_t end) {
    const auto number = start < type.size() ? parse_count(type.substr(start, end - start)) : std::nullopt;
    return static_cast<unsigned>(std::min<std::int64_t>(number.value_or(99), 99));
  };
  const std::size_t slash = type.find('/');
  const std::size_t arrows = type.find(">>");
  const bool parsed =
      (starts_with(type, "le:") || starts_with(type, "be:")) && slash < arrows && arrows < type.size();
  channel.bits = number_between(4, slash);
  const unsigned stored = number_between(slash + 1, arrows);
  channel.shift = number_between(arrows + 2, type.size());
  if (!index || !parsed || (stored != 8 && stored != 16 && stored != 32 && stored != 64) ||
      channel.bits == 0 || channel.bits + channel.shift > stored) {
    throw Error(
        fmt::format("{}_type is {}, which is not like le:s12/16>>4; send this IMU as text lines instead",
                    stem, in_quotes(type)));
  }
  channel.index = static_cast<int>(*index);
  channel.big_endian = type[0] == 'b';
  channel.is_signed = type[3] == 's' || type[3] == 'S';
  channel.bytes = stored / 8;
  const auto own_or_shared = [&](const char* what, double otherwise) {
    const std::string kind = name.substr(0, name.rfind('_'));
    return parse_number(attribute_text(folder_ + name + what))
        .value_or(parse_number(attribute_text(folder_ + kind + what)).value_or(otherwise));
  };
  channel.offset = own_or_shared("_offset", 0);
  channel.scale = own_or_shared("_scale", 1);
  return channel;
}

void IioBuffer::set_rate(double rate_hz) {
  bool has_rate = false;
  for (const char* attribute :
       {"in_accel_sampling_frequency", "in_anglvel_sampling_frequency", "sampling_frequency"}) {
    if (!is_there(folder_ + attribute)) continue;
    has_rate = true;
    if (rate_hz > 0) write(attribute, fmt::format("{:g}", rate_hz));
    const double granted_hz = parse_number(attribute_text(folder_ + attribute)).value_or(0);
    if (granted_hz >= 1) period_ns_ = std::llround(1e9 / granted_hz);
  }
  if (rate_hz > 0 && !has_rate)
    throw Error(folder_ + " has no sampling_frequency; remove the device's rate_hz");
}

// A driver names the trigger of its data-ready interrupt after the device. One with a FIFO needs none.
void IioBuffer::choose_trigger(const IioFolders& folders) const {
  const std::string attribute = "trigger/current_trigger";
  if (!is_there(folder_ + attribute) || !attribute_text(folder_ + attribute).empty()) return;
  const std::string own = device_.name + "-dev" + device_.id.substr(std::string_view("iio:device").size());
  for (const std::string& id : names_in(folders.sysfs)) {
    if (attribute_text(fmt::format("{}/{}/name", folders.sysfs, id)) == own) return write(attribute, own);
  }
  throw Error(
      fmt::format("{}{} is empty, and there is no trigger {}; wire the chip's interrupt pin, or write a "
                  "timer trigger's name there",
                  folder_, attribute, in_quotes(own)));
}

std::int64_t IioBuffer::Channel::raw(const std::uint8_t* scan) const {
  std::uint64_t word = 0;
  for (unsigned i = 0; i < bytes; ++i) word = word << 8 | scan[at + (big_endian ? i : bytes - 1 - i)];
  word <<= 64 - bits - shift;
  return is_signed ? static_cast<std::int64_t>(word) >> (64 - bits)
                   : static_cast<std::int64_t>(word >> (64 - bits));
}

ImuReading IioBuffer::decode(const std::uint8_t* scan, std::optional<std::int64_t>& stamp_ns) const {
  Vector3 gyro{};
  Vector3 accel{};
  for (const Channel& channel : channels_) {
    if (channel.name == kTimestamp) {
      stamp_ns = channel.raw(scan);
    } else if (const std::size_t axis = channel.name.back() - 'x'; axis < 3) {
      (starts_with(channel.name, kGyro) ? gyro : accel)[axis] =
          (static_cast<double>(channel.raw(scan)) + channel.offset) * channel.scale;
    }
  }
  return {device_.has_gyro ? std::optional(gyro) : std::nullopt,
          device_.has_accel ? std::optional(accel) : std::nullopt};
}

void IioBuffer::read(int timeout_ms, const std::function<void(std::int64_t, const ImuReading&)>& take) {
  if (!node_.wait(timeout_ms)) {
    // Polling a device that has been removed only times out.
    if (!is_there(folder_)) throw Error(node_.path() + " " + node_fault(node_.path(), ENODEV));
    return;
  }
  const std::size_t count = node_.read(scans_.data(), scans_.size()) / scan_bytes_;
  const std::int64_t now_ns = monotonic_ns();
  for (std::size_t i = 0; i < count; ++i) {
    std::optional<std::int64_t> stamp_ns;
    const ImuReading reading = decode(&scans_[i * scan_bytes_], stamp_ns);
    const std::int64_t due_ns = now_ns - static_cast<std::int64_t>(count - 1 - i) * period_ns_;
    last_ns_ = std::max(stamp_ns ? clock_.map(*stamp_ns, due_ns) : due_ns, last_ns_ + 1000);
    take(last_ns_, reading);
  }
}

}  // namespace treadlight
