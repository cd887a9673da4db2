#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace treadlight {

struct XmlElement {
  std::string name;
  std::map<std::string, std::string> attributes;
  std::string text;
  std::vector<XmlElement> children;
  int line = 0;

  /// The first of that name, or else an empty element.
  const XmlElement& child(std::string_view child_name) const;

  /// Empty if it is absent.
  std::string attribute(const std::string& key) const;
};

/// The root element of `text`, which is UTF-8 or Latin-1 whatever it declares. Throws Error, which starts
/// with `origin`.
XmlElement parse_xml(std::string_view text, const std::string& origin);

}  // namespace treadlight
