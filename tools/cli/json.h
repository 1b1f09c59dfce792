// Writes JSON with its members in the order given, and its integers exact; Protobuf's Struct does
// neither.
//
//   JsonObject().Add("slots", 4000).Add("policy", "max_rate").ToString()
#pragma once

#include <concepts>
#include <string>
#include <vector>

namespace nrsched::cli {

class JsonObject {
 public:
  template <std::integral T>
  JsonObject& Add(const std::string& name, T value) {
    if constexpr (std::same_as<T, bool>) return AddJson(name, value ? "true" : "false");
    return AddJson(name, std::to_string(value));
  }
  // With 9 significant digits; null if it is not finite.
  JsonObject& Add(const std::string& name, double value);
  JsonObject& Add(const std::string& name, const std::string& value);
  JsonObject& Add(const std::string& name, const JsonObject& value);
  JsonObject& Add(const std::string& name, const std::vector<JsonObject>& values);

  // One line, without its end.
  std::string ToString() const { return "{" + members_ + "}"; }

 private:
  JsonObject& AddJson(const std::string& name, const std::string& json);

  std::string members_;
};

}  // namespace nrsched::cli
