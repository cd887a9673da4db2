#include "tools/calibrate/new_rig.h"

#include <algorithm>
#include <filesystem>

#include "host/rig/rig_paths.h"
#include "text/words.h"
#include "tools/calibrate/rig_editor.h"

namespace treadlight::calibrate {
namespace {

namespace fs = std::filesystem;

constexpr const char* kRecordHead = "\n# The last run of treadlight calibrate:\n";
constexpr const char* kRecordLine = "#| ";

fs::path folder_of(const std::string& file) { return fs::weakly_canonical(fs::absolute(file).parent_path()); }

/// `logs` are the places in which this key is looked up first.
void rebase(RigEditor& editor, const KeyPath& key, const Rig& rig, const std::vector<std::string>& logs,
            const std::string& out) {
  const std::optional<std::string> name = editor.text_at(key);
  if (!name || fs::path(*name).is_absolute()) return;
  const std::optional<std::string> beside_rig = find_named_file(*name, "", rig.path);
  // With the log in the rig's place, only the log is searched.
  const auto holds_it = [&](const std::string& log) {
    return find_named_file(*name, log, fs::is_directory(log) ? log + "/" : log).has_value();
  };
  if (!beside_rig || (!logs.empty() && std::all_of(logs.begin(), logs.end(), holds_it))) return;
  const fs::path file = folder_of(*beside_rig) / fs::path(*beside_rig).filename();
  editor.apply({key, yaml_text(file.lexically_relative(folder_of(out)).string())});
}

void rebase_paths(RigEditor& editor, const Rig& rig, const std::vector<std::string>& logs,
                  const std::string& out) {
  if (folder_of(rig.path) == folder_of(out)) return;
  rebase(editor, {"truth"}, rig, logs, out);
  rebase(editor, {"truth", "source"}, rig, logs, out);
  for (const Sensor& sensor : rig.sensors) {
    for (const char* key : {"source", "times"}) rebase(editor, {"sensors", sensor.name, key}, rig, logs, out);
    for (const char* key : {"calibration", "mask", "classifier"})
      rebase(editor, {"sensors", sensor.name, key}, rig, {}, out);
  }
}

std::string without_old_record(std::string text) {
  std::size_t begin = text.find(kRecordHead);
  if (begin == std::string::npos) return text;
  std::size_t end = begin + std::string_view(kRecordHead).size();
  while (starts_with(std::string_view(text).substr(end), kRecordLine)) end = text.find('\n', end) + 1;
  if (begin == 0 || text[begin - 1] != '\n') ++begin;  // the empty line before it is gone
  return text.erase(begin, end - begin);
}

}  // namespace

std::string new_rig_text(const Rig& rig, const Results& results, const std::vector<std::string>& logs,
                         const std::string& out) {
  RigEditor editor(rig.path);
  rebase_paths(editor, rig, logs, out);
  for (const Edit& edit : results.edits) {
    if (const auto source = edit.path[0] == "truth" ? editor.text_at({"truth"}) : std::nullopt)
      editor.apply({{"truth"}, "{source: " + yaml_text(*source) + "}"});
    editor.apply(edit);
  }
  std::string text = without_old_record(editor.text()) + kRecordHead;
  for (const std::string& note : results.notes) text += kRecordLine + printable(note) + '\n';
  for (const std::string& line : results.lines()) text += kRecordLine + line + '\n';
  return text;
}

}  // namespace treadlight::calibrate
