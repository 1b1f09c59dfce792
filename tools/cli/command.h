// What a command of the nrsched program is: its syntax, its help and the function that runs it.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace nrsched::cli {

class Arguments;
class Console;

enum class ExitStatus { kGood = 0, kViolations = 1, kBadInput = 2 };

struct Flag {
  const char* name;
  const char* value;  // What the help calls it; null for a flag that takes none.
  const char* help;
};

struct Command {
  const char* name;
  const char* operand;  // What the help calls it; null for a command that takes none.
  bool operand_is_optional = false;
  const char* summary;
  const char* details = nullptr;  // Whole lines, for the help of this command alone.
  std::vector<Flag> flags;
  // An error is bad input. Null for a command of the Python package, which reads its own flags.
  absl::StatusOr<ExitStatus> (*run)(Arguments& arguments, Console& console);
};

inline constexpr Flag kJsonFlag = {"json", nullptr, "Print the results as one JSON object."};

Command SimulateCommand();
Command CheckCommand();
Command DumpCommand();
Command SoakCommand();
Command TbsCommand();
Command TpmiCommand();
Command ServeCommand();
Command ReplayCommand();
Command ReportCommand();
Command SweepCommand();

// Becomes `python3 -m nrsched WORDS`, and returns only if it cannot.
absl::Status PassOnToPython(std::vector<std::string> words);

}  // namespace nrsched::cli
