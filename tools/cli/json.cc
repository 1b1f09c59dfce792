#include "tools/cli/json.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "google/protobuf/stubs/common.h"

namespace nrsched::cli {
namespace {

// Text that is not UTF-8, as a path may be, is read as Latin-1.
std::string Quoted(const std::string& text) {
  const bool utf8 = google::protobuf::internal::IsStructurallyValidUTF8(text);
  std::string json = "\"";
  for (const unsigned char c : text) {
    if (c < 0x20 || (c > 0x7F && !utf8)) {
      absl::StrAppendFormat(&json, "\\u%04x", c);
      continue;
    }
    if (c == '"' || c == '\\') json += '\\';
    json += static_cast<char>(c);
  }
  return json + '"';
}

}  // namespace

JsonObject& JsonObject::Add(const std::string& name, double value) {
  return AddJson(name, std::isfinite(value) ? absl::StrFormat("%.9g", value) : "null");
}

JsonObject& JsonObject::Add(const std::string& name, const std::string& value) {
  return AddJson(name, Quoted(value));
}

JsonObject& JsonObject::Add(const std::string& name, const JsonObject& value) {
  return AddJson(name, value.ToString());
}

JsonObject& JsonObject::Add(const std::string& name, const std::vector<JsonObject>& values) {
  std::string elements;
  for (const JsonObject& value : values) {
    absl::StrAppend(&elements, elements.empty() ? "" : ", ", value.ToString());
  }
  return AddJson(name, "[" + elements + "]");
}

JsonObject& JsonObject::AddJson(const std::string& name, const std::string& json) {
  absl::StrAppend(&members_, members_.empty() ? "" : ", ", Quoted(name), ": ", json);
  return *this;
}

}  // namespace nrsched::cli
