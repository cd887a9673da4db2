#include "capture/messages/field_path.h"

#include <algorithm>

#include "text/numbers.h"
#include "text/words.h"

namespace treadlight {
namespace {

constexpr std::size_t kMaxExamples = 200;

std::string_view take_word(std::string_view& text, std::string_view ends) {
  const std::string_view word = text.substr(0, text.find_first_of(ends));
  text.remove_prefix(std::min(text.find_first_not_of("./[]", word.size()), text.size()));
  return word;
}

Value named_item(const Value& parent, const Value& array, const std::string& name) {
  const Value names = parent["name"];
  for (std::size_t i = 0; i < array.size(); ++i) {
    const Value item = array.item(i);
    for (const Value& label : {names.item(i), item["name"], item["child_frame_id"]}) {
      if (label && label.bytes().substr(starts_with(label.bytes(), "/") ? 1 : 0) == name) return item;
    }
  }
  return {};
}

// `budget` counts fields and not paths, since many types may hold no number at all.
void collect_paths(const Schema& schema, const MessageType& type, const std::string& prefix,
                   std::size_t& budget, std::vector<std::string>& paths) {
  for (const Field& field : type.fields) {
    if (budget == 0) return;
    --budget;
    const std::string path = prefix + field.name + (field.is_array ? ".0" : "");
    if (bytes_of(field.kind) > 0) paths.push_back(path);
    if (field.kind == FieldKind::message && field.name != "header")
      collect_paths(schema, schema.types[field.type], path + ".", budget, paths);
  }
}

}  // namespace

std::optional<FieldPath> FieldPath::parse(const Schema& schema, std::string_view text) {
  FieldPath path;
  const MessageType* type = &schema.root();
  while (type != nullptr && !text.empty()) {
    const auto index = type->find(take_word(text, "./["));
    if (!index) return std::nullopt;
    const Field& field = type->fields[*index];
    if (field.kind == FieldKind::string || (field.is_array && text.empty())) return std::nullopt;
    const bool is_number = field.kind != FieldKind::message;
    Step& step = path.steps_.emplace_back();
    step.field = *index;
    if (field.is_array) {
      step.position = parse_count(text.substr(0, text.find_first_of("./]")));
      const std::string_view word = take_word(text, step.position ? "./]" : is_number ? "]" : ".]");
      if (!step.position) step.name = word;
      const bool is_beyond = step.position && field.fixed_count && *step.position >= *field.fixed_count;
      if (is_beyond || (step.name && is_number && !type->find("name"))) return std::nullopt;
    }
    type = is_number ? nullptr : &schema.types[field.type];
  }
  path.is_time_ = type != nullptr;
  if (!text.empty() || (type != nullptr && type->name != kTimeType)) return std::nullopt;
  return path;
}

Value FieldPath::follow(const Value& message) const {
  Value value = message;
  for (const Step& step : steps_) {
    const Value field = value.field(step.field);
    value = step.position ? field.item(*step.position)
            : step.name   ? named_item(value, field, *step.name)
                          : field;
  }
  return value;
}

std::vector<std::string> example_paths(const Schema& schema) {
  std::vector<std::string> paths;
  std::size_t budget = kMaxExamples;
  collect_paths(schema, schema.root(), "", budget, paths);
  return paths;
}

}  // namespace treadlight
