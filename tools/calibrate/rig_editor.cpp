#include "tools/calibrate/rig_editor.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "text/line_reader.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight::calibrate {
namespace {

constexpr std::size_t kNone = std::string::npos;
constexpr const char* kBlanks = " \t\n";
constexpr const char* kWordEnds = " \t\n,]}";

struct Span {
  std::size_t begin;
  std::size_t end;
};

std::size_t start_of(const YAML::Node& node) { return static_cast<std::size_t>(node.Mark().pos); }

bool is_block(const YAML::Node& node) {
  return (node.IsMap() || node.IsSequence()) && node.Style() != YAML::EmitterStyle::Flow;
}

/// On one line, and the same for any two nodes of the same content.
std::string flow_text(const YAML::Node& node) {
  if (node.IsScalar()) return yaml_text(node.Scalar());
  std::vector<std::string> items;
  for (const auto& item : node)
    items.push_back(node.IsMap() ? flow_text(item.first) + ": " + flow_text(item.second) : flow_text(item));
  if (node.IsNull()) return "null";
  return node.IsMap() ? fmt::format("{{{}}}", fmt::join(items, ", "))
                      : fmt::format("[{}]", fmt::join(items, ", "));
}

/// A map's key and value.
std::optional<std::pair<YAML::Node, YAML::Node>> entry_of(const YAML::Node& map, const std::string& key) {
  if (!map.IsMap()) return std::nullopt;
  for (const auto& item : map) {
    if (trimmed(item.first.Scalar()) == key) return std::pair(item.first, item.second);
  }
  return std::nullopt;
}

std::optional<YAML::Node> node_at(const YAML::Node& node, const KeyPath& path, std::size_t depth = 0) {
  if (depth == path.size()) return node;
  const auto entry = entry_of(node, path[depth]);
  return entry ? node_at(entry->second, path, depth + 1) : std::nullopt;
}

/// Finds where things end in the text; the parser only tells where they start.
class Scanner {
 public:
  explicit Scanner(const std::string& text) : text_(text) {}

  std::size_t line_end(std::size_t at) const { return std::min(text_.find('\n', at), text_.size()); }

  /// Past blanks and comments.
  std::size_t next_token(std::size_t at) const {
    while ((at = text_.find_first_not_of(kBlanks, at)) != kNone && text_[at] == '#') at = line_end(at);
    return std::min(at, text_.size());
  }

  /// Past an anchor and a tag as well.
  std::size_t content_start(std::size_t at) const {
    while (text_[at = next_token(at)] == '&' || text_[at] == '!') at = word_end(at);
    return at;
  }

  std::size_t word_end(std::size_t at) const {
    return std::min(text_.find_first_of(kWordEnds, at), text_.size());
  }

  /// Of a scalar, or of a map or list in brackets.
  Span span_of(const YAML::Node& node) const {
    const std::size_t begin = content_start(start_of(node));
    if (node.IsScalar()) return {begin, is_quote(begin) ? quote_end(begin) : begin + node.Scalar().size()};
    return {begin, text_.find_first_of("]}", next_token(last_item_end(node))) + 1};
  }

  /// Just past the colon that follows `key`.
  std::size_t past_colon(const YAML::Node& key) const { return text_.find(':', span_of(key).end) + 1; }

  /// Of the value that follows `key`. An empty one is the place after the colon.
  Span value_span(const YAML::Node& key, const YAML::Node& value) const {
    if (is_block(value)) return {past_colon(key), last_item_end(value)};
    if (!value.IsNull()) return span_of(value);
    const std::size_t colon = past_colon(key);
    const std::size_t word = std::min(text_.find_first_not_of(" \t", colon), text_.size());
    return {colon, text_[word] == '#' || word_end(word) == word ? colon : word_end(word)};
  }

  /// For an empty collection, just past its opening bracket.
  std::size_t last_item_end(const YAML::Node& collection) const {
    std::size_t end = content_start(start_of(collection)) + 1;
    for (const auto& item : collection) {
      if (collection.IsMap()) {
        end = value_span(item.first, item.second).end;
      } else if (!item.IsNull()) {
        end = is_block(item) ? last_item_end(item) : span_of(item).end;
      }
    }
    return end;
  }

 private:
  bool is_quote(std::size_t at) const { return text_[at] == '"' || text_[at] == '\''; }

  std::size_t quote_end(std::size_t open) const {
    const char quote = text_[open];
    for (std::size_t at = open + 1; at < text_.size(); ++at) {
      const bool escapes = quote == '"' ? text_[at] == '\\' : text_.compare(at, 2, "''") == 0;
      if (escapes) {
        ++at;
      } else if (text_[at] == quote) {
        return at + 1;
      }
    }
    return text_.size();
  }

  const std::string& text_;
};

/// The first alias after `at`, and what it stands for. An alias has the place of its anchor, which lies
/// before what has been passed.
std::optional<std::pair<Span, std::string>> find_alias(const std::string& text, const YAML::Node& node,
                                                       std::size_t& at) {
  const Scanner scanner(text);
  if (node.IsNull()) return std::nullopt;
  if (start_of(node) < at) {
    while (at < text.size() && text[at = scanner.next_token(at)] != '*') ++at;
    return at < text.size() ? std::optional(std::pair(Span{at, scanner.word_end(at)}, flow_text(node)))
                            : std::nullopt;
  }
  at = node.IsScalar() ? scanner.span_of(node).end : start_of(node);
  for (const auto& item : node) {
    if (node.IsMap()) at = scanner.span_of(item.first).end;
    if (auto alias = find_alias(text, node.IsMap() ? item.second : static_cast<const YAML::Node&>(item), at))
      return alias;
  }
  return std::nullopt;
}

/// The entry for path[depth], with all that lies below it. It is one line for an empty `indent`.
std::string entry_text(const KeyPath& path, std::size_t depth, const std::string& yaml,
                       const std::string& indent) {
  const std::string key = yaml_text(path[depth]) + ":";
  if (depth + 1 == path.size()) return key + " " + yaml;
  if (indent.empty()) return key + " {" + entry_text(path, depth + 1, yaml, indent) + "}";
  return key + indent + "  " + entry_text(path, depth + 1, yaml, indent + "  ");
}

}  // namespace

std::string yaml_text(const std::string& text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '.' || c == '/' || c == '-';
  };
  if (!text.empty() && text != "-" && lower_case(text) != "null" &&
      std::all_of(text.begin(), text.end(), is_plain))
    return text;
  std::string quoted = "\"";
  for (const char c : text) {
    const bool is_special = c == '"' || c == '\\' || static_cast<unsigned char>(c) < 0x20;
    quoted += is_special ? fmt::format("\\x{:02x}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

RigEditor::RigEditor(std::string path) : path_(std::move(path)), text_(read_small_text(path_)) {
  // As the rig's reader does.
  for (std::size_t at = 0; (at = text_.find("\xC2\xA0", at)) != kNone;) text_.replace(at, 2, " ");
  if (text_.empty() || text_.back() != '\n') text_ += '\n';
  try {
    while (expand_an_alias()) {
    }
  } catch (const YAML::Exception&) {
    throw Error(path_ +
                ": its aliases cannot be written out; replace each with the value that it stands for");
  }
}

bool RigEditor::expand_an_alias() {
  std::size_t at = 0;
  const auto alias = find_alias(text_, YAML::Load(text_), at);
  if (alias) text_.replace(alias->first.begin, alias->first.end - alias->first.begin, alias->second);
  return alias.has_value();
}

std::optional<std::string> RigEditor::text_at(const KeyPath& path) const {
  const std::optional<YAML::Node> node = node_at(YAML::Load(text_), path);
  return node && node->IsScalar() ? std::optional(std::string(trimmed(node->Scalar()))) : std::nullopt;
}

void RigEditor::put(const KeyPath& path, const std::string& yaml) {
  const Scanner scanner(text_);
  const auto replace = [&](Span span, const std::string& with) {
    text_.replace(span.begin, span.end - span.begin, text_[span.begin - 1] == ':' ? " " + with : with);
  };
  YAML::Node map = YAML::Load(text_);
  for (std::size_t depth = 0; depth < path.size(); ++depth) {
    const auto entry = entry_of(map, path[depth]);
    if (!entry && is_block(map)) {
      const std::string indent = "\n" + std::string(map.begin()->first.Mark().column, ' ');
      text_.insert(scanner.line_end(scanner.last_item_end(map)),
                   indent + entry_text(path, depth, yaml, indent));
      return;
    }
    if (!entry) {
      text_.insert(scanner.last_item_end(map),
                   (map.size() > 0 ? ", " : "") + entry_text(path, depth, yaml, ""));
      return;
    }
    const auto& [key, value] = *entry;
    const bool is_last = depth + 1 == path.size();
    if (!is_last && value.IsMap()) {
      map.reset(value);
      continue;
    }
    const YAML::Node fresh = YAML::Load(yaml);
    if (is_last && value.IsSequence() && fresh.IsSequence() && value.size() == fresh.size()) {
      // Item by item, since each may have a comment; from the back, so that the places before stay right.
      for (std::size_t i = value.size(); i-- > 0;) replace(scanner.span_of(value[i]), flow_text(fresh[i]));
    } else {
      replace(scanner.value_span(key, value),
              is_last ? yaml : "{" + entry_text(path, depth + 1, yaml, "") + "}");
    }
    return;
  }
}

void RigEditor::apply(const Edit& edit) {
  std::optional<YAML::Node> written;
  try {
    put(edit.path, edit.yaml);
    written = node_at(YAML::Load(text_), edit.path);
  } catch (const YAML::Exception&) {
    written.reset();
  }
  if (!written || flow_text(*written) != flow_text(YAML::Load(edit.yaml))) {
    throw Error(fmt::format(
        "{}: {} cannot be set in this layout; write it and its neighbours as KEY: VALUE on one line each",
        path_, printable(fmt::format("{}", fmt::join(edit.path, ".")))));
  }
}

}  // namespace treadlight::calibrate
