// nrsched dump
#include <string>

#include "absl/strings/str_cat.h"
#include "google/protobuf/util/json_util.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/grant_table.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::cli {
namespace {

absl::StatusOr<std::string> JsonLine(const v1::TraceRecord& record) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  // In a configuration 0 stands for absent; elsewhere it is a value like any other.
  options.always_print_primitive_fields = record.has_decision() || record.has_indication();
  std::string line;
  const auto status = google::protobuf::util::MessageToJsonString(record, &line, options);
  if (!status.ok()) return absl::InvalidArgumentError(status.ToString());
  return line + "\n";
}

absl::StatusOr<ExitStatus> RunDump(Arguments& arguments, Console& console) {
  absl::StatusOr<tools::TraceReader> reader = tools::TraceReader::Open(*arguments.operand());
  if (!reader.ok()) return reader.status();
  GrantTable table;
  const bool grants = arguments.Has("grants");
  if (grants) console.Print(GrantTable::Header());
  v1::TraceRecord record;
  *record.mutable_header() = reader->header();
  do {
    const absl::StatusOr<std::string> text = grants ? table.Rows(record) : JsonLine(record);
    if (!text.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(reader->Where(), ": ", text.status().message()));
    }
    console.Print(*text);
  } while (console.writable() && reader->Next(record));
  if (!reader->status().ok()) return reader->status();
  if (reader->cut_off()) console.Notice(*reader->cut_off());
  return ExitStatus::kGood;
}

}  // namespace

Command DumpCommand() {
  return {.name = "dump",
          .operand = "TRACE",
          .summary = "Print a trace as JSON lines, or its grants as CSV.",
          .flags = {{"grants", nullptr, "Print CSV: a row for each occasion and codeword."}},
          .run = RunDump};
}

}  // namespace nrsched::cli
