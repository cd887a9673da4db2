#include "host/rig/setting.h"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <optional>
#include <sstream>
#include <utility>

#include "text/line_reader.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// Aliases can make a short file stand for an endless one.
constexpr int kMaxDepth = 16;
constexpr int kMaxSettings = 10000;

Setting child_of(const Setting& parent, const std::string& key, std::string place) {
  Setting child;
  child.key = key;
  child.name = parent.name.empty() ? key : parent.name + "." + key;
  child.place = std::move(place);
  return child;
}

struct DocumentStart : YAML::EventHandler {
  void OnDocumentStart(const YAML::Mark& at) override { mark = at; }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark&, YAML::anchor_t) override {}
  void OnAlias(const YAML::Mark&, YAML::anchor_t) override {}
  void OnScalar(const YAML::Mark&, const std::string&, YAML::anchor_t, const std::string&) override {
    filled = true;
  }
  void OnSequenceStart(const YAML::Mark&, const std::string&, YAML::anchor_t,
                       YAML::EmitterStyle::value) override {}
  void OnSequenceEnd() override {}
  void OnMapStart(const YAML::Mark&, const std::string&, YAML::anchor_t, YAML::EmitterStyle::value) override {
  }
  void OnMapEnd() override {}

  YAML::Mark mark;
  bool filled = false;
};

// YAML::Load ignores all after the first document, and YAML::LoadAll never gets past a stray comma.
// An empty second document is only a closing "---".
std::optional<YAML::Mark> find_extra_document(const std::string& text) {
  std::istringstream stream(text);
  YAML::Parser parser(stream);
  for (int index = 0;; ++index) {
    DocumentStart document;
    if (!parser.HandleNextDocument(document)) return std::nullopt;
    if (index > 1 || (index == 1 && document.filled)) return document.mark;
  }
}

class YamlReader {
 public:
  YamlReader(std::string origin, bool has_lines) : origin_(std::move(origin)), has_lines_(has_lines) {}

  void read(const std::string& text, Setting& setting) {
    try {
      if (const auto extra = find_extra_document(text)) {
        throw Error(place(*extra) + ": a second YAML document or a stray sign starts here; remove it");
      }
      fill(YAML::Load(text), setting, 0);
    } catch (const YAML::Exception& error) {
      throw Error(fmt::format("{}: not valid YAML ({}); check brackets and quotes, and indent with spaces",
                              place(error.mark), printable(error.msg)));
    }
  }

 private:
  std::string place(const YAML::Mark& mark) const {
    return has_lines_ && mark.line >= 0 ? fmt::format("{}:{}", origin_, mark.line + 1) : origin_;
  }

  void fill(const YAML::Node& node, Setting& setting, int depth) {
    if (depth > kMaxDepth || ++count_ > kMaxSettings) {
      throw Error(setting.place +
                  ": far more values or levels than a rig has; check that it is the right file");
    }
    if (node.IsScalar()) {
      setting.kind = Setting::Kind::text;
      setting.text = trimmed(node.Scalar());
    } else if (node.IsSequence()) {
      setting.kind = Setting::Kind::list;
      for (const YAML::Node& item : node) {
        add(child_of(setting, std::to_string(setting.children.size()), place(item.Mark())), item, setting,
            depth);
      }
    } else if (node.IsMap()) {
      setting.kind = Setting::Kind::map;
      for (const auto& item : node) {
        const std::string key(trimmed(item.first.Scalar()));
        add(child_of(setting, key, place(item.first.Mark())), item.second, setting, depth);
      }
    }
  }

  void add(Setting child, const YAML::Node& node, Setting& parent, int depth) {
    if (const Setting* first = parent.find(child.key)) {
      child.fail(fmt::format("is given twice, first at {}; remove one", first->place));
    }
    fill(node, child, depth + 1);
    parent.children.push_back(std::move(child));
  }

  std::string origin_;
  bool has_lines_;
  int count_ = 0;
};

std::vector<std::string> keys_of(const Setting& setting) {
  std::vector<std::string> keys;
  keys.reserve(setting.children.size());
  for (const Setting& child : setting.children) keys.push_back(child.key);
  return keys;
}

void assign(Setting& parent, const std::string& path, const std::string& value, const std::string& place) {
  const std::size_t dot = path.find('.');
  const bool is_last = dot == std::string::npos;
  const bool removes = is_last && (value.empty() || value == "null");
  Setting fresh = child_of(parent, path.substr(0, dot), place);
  std::vector<Setting>& children = parent.children;
  const auto has_key = [&](const Setting& child) { return child.key == fresh.key; };
  auto slot = std::find_if(children.begin(), children.end(), has_key);
  if (slot == children.end()) {
    if (parent.kind == Setting::Kind::text || parent.kind == Setting::Kind::list) {
      throw Error(
          fmt::format("{}: {} has no part {}; set it as a whole", place, parent.name, in_quotes(fresh.key)));
    }
    // A new sensor starts with its type. Anything else is a slip in the name of an old one.
    if (parent.name == "sensors" && (removes || (!is_last && path.substr(dot + 1) != "type"))) {
      throw Error(fmt::format("{}: the rig has no sensor {}; {}", place, in_quotes(fresh.key),
                              suggestion(fresh.key, keys_of(parent))));
    }
    parent.kind = Setting::Kind::map;
    slot = children.insert(slot, fresh);
  } else if (removes && parent.kind == Setting::Kind::map) {
    children.erase(slot);
    return;
  }
  if (is_last) {
    YamlReader(place, false).read(value, fresh);
    *slot = std::move(fresh);
  } else {
    assign(*slot, path.substr(dot + 1), value, place);
  }
}

}  // namespace

const Setting* Setting::find(const std::string& child_key) const {
  for (const Setting& child : children) {
    if (child.key == child_key) return &child;
  }
  return nullptr;
}

const Setting& Setting::closest(const std::string& path) const {
  const std::size_t dot = path.find('.');
  const Setting* child = find(path.substr(0, dot));
  if (child == nullptr) return *this;
  return dot == std::string::npos ? *child : child->closest(path.substr(dot + 1));
}

void Setting::fail(const std::string& complaint) const {
  throw Error(fmt::format("{}: {} {}", place, name.empty() ? "the rig" : printable(name), complaint));
}

Setting read_settings(const std::string& path) { return parse_settings(read_small_text(path), path); }

Setting parse_settings(std::string text, const std::string& origin) {
  Setting root;
  root.place = origin + ":1";
  // Text pasted from a web page has non-breaking spaces, which look right but mean nothing to YAML.
  for (std::size_t at = 0; (at = text.find("\xC2\xA0", at)) != std::string::npos;) text.replace(at, 2, " ");
  YamlReader(origin, true).read(text, root);
  return root;
}

void override_setting(Setting& root, const std::string& assignment) {
  const std::string place = "--set " + printable(assignment);
  const std::size_t equals = assignment.find('=');
  const std::string path(trimmed(assignment.substr(0, equals)));
  if (equals == std::string::npos || path.empty() || std::count(path.begin(), path.end(), '.') > kMaxDepth) {
    throw Error(place + ": not of the form KEY=VALUE; write it like drive.track_m=0.5");
  }
  assign(root, path, std::string(trimmed(assignment.substr(equals + 1))), place);
}

}  // namespace treadlight
