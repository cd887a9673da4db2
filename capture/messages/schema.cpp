#include "capture/messages/schema.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <limits>
#include <map>

#include "capture/bags/bag_limits.h"
#include "capture/messages/standard_types.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// In the order of FieldKind.
constexpr std::array<std::string_view, 11> kKindNames = {
    "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64", "string"};

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return trimmed(line.substr(0, line.find_first_of("#\r")));
}

class SchemaReader {
 public:
  SchemaReader(const Topic& topic, const std::string& place) : place_(place) {
    schema_.is_cdr = topic.encoding == "cdr";
    if (!schema_.is_cdr && topic.encoding != "ros1")
      fail(fmt::format("is encoded as {}; convert it to ROS messages", in_quotes(topic.encoding)));
    if (topic.definition.size() > kMaxDefinitionBytes)
      fail(fmt::format("has a definition over the limit of {} MB; use another topic",
                       kMaxDefinitionBytes >> 20));
    if (!schema_.is_cdr) {
      bodies_[std::string(kTimeType)] = "uint32 sec\nuint32 nanosec";
      bodies_["builtin_interfaces/Duration"] = "int32 sec\nint32 nanosec";
    }
    if (!topic.definition.empty()) split(short_type(topic.type), topic.definition);
    add_type(short_type(topic.type), 1);
  }

  Schema take() { return std::move(schema_); }

 private:
  struct Known {
    std::size_t index = 0;
    int levels = 1;
  };

  [[noreturn]] void fail(const std::string& complaint) const { throw Error(place_ + " " + complaint); }

  // The types that it uses follow the topic's own, each under a rule of "=" and the line "MSG: name".
  void split(std::string name, std::string_view text) {
    for (std::string_view rest = text; !rest.empty();) {
      const std::size_t before = text.size() - rest.size();
      if (!starts_with(take_line(rest), "===")) continue;
      bodies_.emplace(name, text.substr(0, before));
      const std::string_view title = take_line(rest);
      name = short_type(trimmed(title.substr(title.find(':') + 1)));
      text = rest;
    }
    bodies_.emplace(name, text);
  }

  std::string_view body_of(const std::string& name) const {
    if (const auto body = bodies_.find(name); body != bodies_.end()) return body->second;
    if (const auto body = standard_fields(name); body && schema_.is_cdr) return *body;
    fail(fmt::format(
        "uses the type {}, whose .msg definition the bag lacks; record or convert it as MCAP, which "
        "keeps definitions",
        in_quotes(name)));
  }

  Known add_type(const std::string& name, int depth) {
    const auto known = known_.find(name);
    if (depth + (known == known_.end() ? 0 : known->second.levels - 1) > kMaxNesting)
      fail(fmt::format("nests messages over the limit of {} levels; use another topic", kMaxNesting));
    if (known != known_.end()) return known->second;
    MessageType type{name, {}};
    int levels = 1;
    for (std::string_view body = body_of(name); !body.empty();) {
      Field field;
      const std::string_view base = read_field(take_line(body), field);
      if (base.empty()) continue;
      field.kind = kind_named(base);
      if (field.kind == FieldKind::message) {
        const Known inner = add_type(full_name(base, name), depth + 1);
        field.type = inner.index;
        levels = std::max(levels, inner.levels + 1);
      }
      type.fields.push_back(std::move(field));
    }
    schema_.types.push_back(std::move(type));
    return known_[name] = {schema_.types.size() - 1, levels};
  }

  // Gives the type without its bounds, or nothing for an empty line and for a constant.
  std::string_view read_field(std::string_view line, Field& field) const {
    if (line.empty()) return {};
    const std::string_view type = line.substr(0, line.find_first_of(" \t"));
    const std::string_view rest = trimmed(line.substr(type.size()));
    field.name = rest.substr(0, rest.find_first_of(" \t="));
    if (starts_with(trimmed(rest.substr(field.name.size())), "=")) return {};
    const std::string_view base = type.substr(0, type.find_first_of("[<"));
    bool is_good = !field.name.empty() && !base.empty();
    if (const std::size_t open = type.find('['); open != std::string_view::npos) {
      field.is_array = true;
      const std::string_view bound = type.substr(open + 1, type.size() - open - 2);
      if (!bound.empty() && !starts_with(bound, "<=")) {
        const std::int64_t count = parse_count(bound).value_or(-1);
        is_good = is_good && count >= 0 && count <= std::numeric_limits<std::uint32_t>::max();
        field.fixed_count = static_cast<std::uint32_t>(count);
      }
    }
    if (!is_good)
      fail(fmt::format("has the line {} in its definition, which is no field; restore the bag",
                       in_quotes(line)));
    return base;
  }

  FieldKind kind_named(std::string_view name) const {
    if (name == "bool" || name == "char") return FieldKind::uint8;
    if (name == "byte") return schema_.is_cdr ? FieldKind::uint8 : FieldKind::int8;
    return static_cast<FieldKind>(std::find(kKindNames.begin(), kKindNames.end(), name) - kKindNames.begin());
  }

  static std::string full_name(std::string_view name, const std::string& user) {
    if (name == "Header") return "std_msgs/Header";
    if (name == "time") return std::string(kTimeType);
    if (name == "duration") return "builtin_interfaces/Duration";
    if (name.find('/') != std::string_view::npos) return short_type(name);
    return user.substr(0, user.find('/') + 1).append(name);
  }

  const std::string& place_;
  std::map<std::string, std::string_view> bodies_;
  std::map<std::string, Known> known_;
  Schema schema_;
};

}  // namespace

std::size_t bytes_of(FieldKind kind) {
  constexpr std::array<std::size_t, 12> kBytes = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 0, 0};
  return kBytes[static_cast<std::size_t>(kind)];
}

std::optional<std::size_t> MessageType::find(std::string_view field) const {
  const auto same = [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); };
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::string& own = fields[i].name;
    if (own == field) return i;
    if (std::equal(own.begin(), own.end(), field.begin(), field.end(), same)) found = i;
  }
  return found;
}

Schema read_schema(const Topic& topic, const std::string& place) { return SchemaReader(topic, place).take(); }

std::string short_type(std::string_view type) {
  std::string name(type);
  if (const std::size_t at = name.find("/msg/"); at != std::string::npos) name.erase(at, 4);
  return name;
}

}  // namespace treadlight
