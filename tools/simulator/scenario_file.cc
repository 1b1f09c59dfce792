#include "tools/simulator/scenario_file.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <optional>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/text_format.h"
#include "tools/csv/text_file.h"
#include "tools/simulator/scenario/json_form.h"
#include "tools/simulator/scenario/locate.h"
#include "tools/simulator/scenario/logs.h"
#include "tools/simulator/scenario/names.h"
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
  void AddError(int line, int column, const std::string& message) override {
    if (!fault) fault = {line, column, message};
  }

  std::optional<TextFault> fault;
};

// After a fault the scenario has what could be made out.
std::optional<TextFault> ParseTextFormat(const std::string& text, v1::Scenario& scenario,
                                         TextFormat::ParseInfoTree& places) {
  FirstParseError error;
  TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  parser.WriteLocationsTo(&places);
  if (parser.ParseFromString(text, &scenario) && !error.fault) return std::nullopt;
  TextFault fault = error.fault.value_or(TextFault{.message = "this is not text format"});
  parser.WriteLocationsTo(nullptr);
  parser.AllowUnknownField(true);
  parser.SetRecursionLimit(100);
  parser.ParseFromString(text, &scenario);

  const std::optional<TextFault> unknown = FindUnknownName(text, *v1::Scenario::descriptor());
  const bool is_first =
      unknown && std::pair(unknown->line, unknown->column) <= std::pair(fault.line, fault.column);
  return is_first ? *unknown : fault;
}

absl::Status FileError(const std::string& path, const char* action) {
  return absl::InvalidArgumentError(absl::StrCat(path, ": cannot ", action, ": ", strerror(errno)));
}

}  // namespace

absl::StatusOr<v1::Scenario> ParseScenario(const std::string& text, const std::string& name,
                                           const std::string& folder) {
  if (text.size() > csv::kMaxFileBytes) {
    return absl::InvalidArgumentError(name + ": the text is larger than 256 MiB");
  }
  // Text that was copied from a page may have no-break spaces.
  const std::string plain = absl::StrReplaceAll(csv::PlainLines(text), {{"\xc2\xa0", " "}});
  const bool json = LooksLikeJson(plain);
  v1::Scenario scenario;
  JsonForm json_form;
  TextFormat::ParseInfoTree places;
  const std::optional<TextFault> fault =
      json ? json_form.Parse(plain, scenario) : ParseTextFormat(plain, scenario, places);
  // A file of a later format has fields that this release lacks; its version is the better error.
  if (fault && scenario.format_version() <= kScenarioFormatVersion) {
    return absl::InvalidArgumentError(Place(name, fault->line, fault->column) + fault->message);
  }
  ForEachLogFile(scenario, [&](std::string& path) {
    if (!path.empty()) path = std::filesystem::path(folder) / path;
  });

  const absl::Status status = CheckScenario(scenario);
  if (status.ok()) return scenario;
  const std::vector<FieldStep> path = PathOfError(status.message(), v1::Scenario::descriptor());
  const TextFormat::ParseLocation at = json ? json_form.Locate(path) : LocateField(path, &places);
  return absl::Status(status.code(),
                      absl::StrCat(Place(name, at.line, at.column), status.message()));
}

absl::StatusOr<v1::Scenario> LoadScenario(const std::string& path) {
  const absl::StatusOr<std::string> text = csv::ReadTextFile(path);
  if (!text.ok())
    return absl::InvalidArgumentError(absl::StrCat(path, ": ", text.status().message()));
  // A pipe has no folder of its own.
  std::error_code error;
  const bool stored =
      path != "-" && std::filesystem::is_regular_file(path, error) && !path.starts_with("/dev/");
  return ParseScenario(*text, path,
                       std::filesystem::absolute(stored ? path : "-", error).parent_path());
}

std::vector<std::string> LogFilesOf(v1::Scenario scenario) {
  std::vector<std::string> paths;
  ForEachLogFile(scenario, [&](const std::string& path) { paths.push_back(path); });
  return paths;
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
