#include "text/xml.h"

#include <expat.h>
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <new>

#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::size_t kMaxDepth = 32;
constexpr std::size_t kMaxBytes = std::size_t{1} << 23;

class XmlParser {
 public:
  explicit XmlParser(const char* encoding) : parser_(XML_ParserCreate(encoding), XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), on_start, on_end);
    XML_SetCharacterDataHandler(parser_.get(), on_text);
    XML_SetEntityDeclHandler(parser_.get(), on_entity);
  }

  // Gives the fault, or nothing.
  std::string parse(std::string_view text) {
    if (XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), 1) == XML_STATUS_OK) return {};
    return fmt::format("{}: not valid XML ({})", XML_GetCurrentLineNumber(parser_.get()),
                       refusal_ != nullptr ? refusal_ : XML_ErrorString(XML_GetErrorCode(parser_.get())));
  }

  XmlElement take_root() { return std::move(open_[0].children.at(0)); }

 private:
  static XmlParser& self(void* data) { return *static_cast<XmlParser*>(data); }

  void refuse(const char* reason) {
    refusal_ = reason;
    XML_StopParser(parser_.get(), 0);
  }

  static void on_start(void* data, const char* name, const char** attributes) {
    XmlElement& element = self(data).open_.emplace_back();
    element.name = name;
    element.line = static_cast<int>(XML_GetCurrentLineNumber(self(data).parser_.get()));
    for (; *attributes != nullptr; attributes += 2) element.attributes[attributes[0]] = attributes[1];
    if (self(data).open_.size() > kMaxDepth + 1) self(data).refuse("nested over the limit of 32 levels");
  }

  static void on_end(void* data, const char* /*name*/) {
    std::vector<XmlElement>& open = self(data).open_;
    open[open.size() - 2].children.push_back(std::move(open.back()));
    open.pop_back();
  }

  static void on_text(void* data, const char* text, int length) {
    self(data).open_.back().text.append(text, length);
  }

  // Entities can make a short file stand for an endless one.
  static void on_entity(void* data, const char*, int, const char*, int, const char*, const char*, const char*,
                        const char*) {
    self(data).refuse("it declares an entity");
  }

  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_;
  std::vector<XmlElement> open_{1};  ///< the document, and then the elements that have not ended
  const char* refusal_ = nullptr;
};

}  // namespace

const XmlElement& XmlElement::child(std::string_view child_name) const {
  static const XmlElement none;
  const auto found = std::find_if(children.begin(), children.end(),
                                  [&](const XmlElement& e) { return e.name == child_name; });
  return found == children.end() ? none : *found;
}

std::string XmlElement::attribute(const std::string& key) const {
  const auto found = attributes.find(key);
  return found == attributes.end() ? "" : found->second;
}

XmlElement parse_xml(std::string_view text, const std::string& origin) {
  if (text.size() > kMaxBytes)
    throw Error(origin + ": is over the limit of 8 MB for XML; check that it is the right file");
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  std::string fault;
  for (const char* encoding : {"UTF-8", "ISO-8859-1"}) {
    XmlParser parser(encoding);
    fault = parser.parse(text);
    if (fault.empty()) return parser.take_root();
  }
  throw Error(origin + ":" + fault + "; restore the file");
}

}  // namespace treadlight
