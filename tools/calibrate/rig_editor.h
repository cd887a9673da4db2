#pragma once

#include <optional>
#include <string>

#include "tools/calibrate/results.h"

namespace treadlight::calibrate {

/// Changes values in the text of a rig, and keeps its comments, order and layout. Aliases are written out in
/// full, so that a change to one sensor cannot reach another.
class RigEditor {
 public:
  /// Throws Error unless the file is YAML.
  explicit RigEditor(std::string path);

  /// The scalar at `path`, if there is one.
  std::optional<std::string> text_at(const KeyPath& path) const;

  /// Adds what is missing on the way. Throws Error if the layout is one that it cannot change.
  void apply(const Edit& edit);

  const std::string& text() const { return text_; }

 private:
  bool expand_an_alias();
  void put(const KeyPath& path, const std::string& yaml);

  std::string path_;
  std::string text_;
};

/// As a YAML scalar that reads back as `text`.
std::string yaml_text(const std::string& text);

}  // namespace treadlight::calibrate
