// nrsched check
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/findings.h"
#include "tools/trace/trace_reader.h"
#include "tools/ue_model/judge.h"

namespace nrsched::cli {
namespace {

absl::StatusOr<ExitStatus> RunCheck(Arguments& arguments, Console& console) {
  absl::StatusOr<tools::TraceReader> reader = tools::TraceReader::Open(*arguments.operand());
  if (!reader.ok()) return reader.status();
  ue_model::Judge judge;
  judge.Start(reader->header().config());
  int64_t slots = 0;
  for (v1::TraceRecord record; reader->Next(record);) {
    judge.Observe(record);
    if (record.has_decision()) console.Progress(++slots, 0, "slots");
  }
  if (!reader->status().ok()) return reader->status();
  if (reader->cut_off()) console.Notice(*reader->cut_off());

  const Findings findings{judge.violation_count(), judge.violations(), judge.features()};
  if (arguments.Has("json")) {
    JsonObject json;
    findings.AddTo(json.Add("slots", slots).Add("cut_off", reader->cut_off().has_value()));
    console.Print(json.ToString() + "\n");
  } else {
    console.Print(absl::StrCat("Slots checked: ", slots, "\n\n", findings.ToText()));
  }
  return findings.exit_status();
}

}  // namespace

Command CheckCommand() {
  return {.name = "check",
          .operand = "TRACE",
          .summary = "Run the UE model over a trace, whoever wrote it.",
          .flags = {kJsonFlag},
          .run = RunCheck};
}

}  // namespace nrsched::cli
