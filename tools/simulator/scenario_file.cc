#include "tools/simulator/scenario_file.h"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/text_format.h"
#include "tools/csv/text_file.h"
#include "tools/simulator/scenario/locate.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/scenario/validation.h"

namespace nrsched::sim {
namespace {

using google::protobuf::TextFormat;

std::string Place(const std::string& name, int line, int column) {
  return line < 0 ? name + ": " : absl::StrCat(name, ":", line + 1, ":", column + 1, ": ");
}

class FirstParseError : public google::protobuf::io::ErrorCollector {
 public:
  explicit FirstParseError(const std::string& name) : name_(name) {}

  void AddError(int line, int column, const std::string& message) override {
    if (text_.empty()) text_ = Place(name_, line, column) + message;
  }
  const std::string& text() const { return text_; }

 private:
  const std::string& name_;
  std::string text_;
};

// A file of a later format has fields that this release lacks; its version is the better error.
bool IsOfLaterFormat(const std::string& text, v1::Scenario& scenario) {
  FirstParseError ignored(text);
  TextFormat::Parser parser;
  parser.RecordErrorsTo(&ignored);
  parser.AllowUnknownField(true);
  parser.SetRecursionLimit(100);
  parser.ParseFromString(text, &scenario);
  return scenario.format_version() > kScenarioFormatVersion;
}

absl::Status FileError(const std::string& path, const char* action) {
  return absl::InvalidArgumentError(absl::StrCat(path, ": cannot ", action, ": ", strerror(errno)));
}

}  // namespace

absl::StatusOr<v1::Scenario> ParseScenario(const std::string& text, const std::string& name) {
  v1::Scenario scenario;
  FirstParseError error(name);
  TextFormat::ParseInfoTree places;
  TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  parser.WriteLocationsTo(&places);
  const bool parsed = parser.ParseFromString(text, &scenario) && error.text().empty();
  if (!parsed && !IsOfLaterFormat(text, scenario)) return absl::InvalidArgumentError(error.text());

  const absl::Status status = CheckScenario(scenario);
  if (status.ok()) return scenario;
  const TextFormat::ParseLocation at =
      LocateField(status.message(), v1::Scenario::descriptor(), &places);
  return absl::Status(status.code(),
                      absl::StrCat(Place(name, at.line, at.column), status.message()));
}

absl::StatusOr<v1::Scenario> LoadScenario(const std::string& path) {
  const absl::StatusOr<std::string> text = csv::ReadTextFile(path);
  if (!text.ok())
    return absl::InvalidArgumentError(absl::StrCat(path, ": ", text.status().message()));
  // Text that was copied from a page may have no-break spaces.
  return ParseScenario(absl::StrReplaceAll(*text, {{"\xc2\xa0", " "}}), path);
}

absl::Status SaveScenario(const v1::Scenario& scenario, const std::string& comment,
                          const std::string& path) {
  std::string body;
  TextFormat::Printer printer;
  printer.SetUseShortRepeatedPrimitives(true);
  printer.PrintToString(scenario, &body);
  const std::string text =
      absl::StrCat("# proto-file: proto/nrsched/v1/scenario.proto\n",
                   "# proto-message: nrsched.v1.Scenario\n#\n# ",
                   absl::StrReplaceAll(comment, {{"\n", "\n# "}}), "\n\n", body);
  std::FILE* file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) return FileError(path, "create");
  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (std::fclose(file) != 0 || !written) return FileError(path, "write");
  return absl::OkStatus();
}

}  // namespace nrsched::sim
