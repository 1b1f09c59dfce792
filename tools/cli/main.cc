// The nrsched program: finds the command, prints help, and turns errors into exit status 2.
#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"

namespace nrsched::cli {
namespace {

bool AsksForHelp(const std::string& word) { return word == "--help" || word == "-h"; }

std::string Synopsis(const Command& command) {
  if (command.operand == nullptr) return command.name;
  return command.operand_is_optional ? absl::StrCat(command.name, " [", command.operand, "]")
                                     : absl::StrCat(command.name, " ", command.operand);
}

std::string ProgramHelp(std::span<const Command> commands) {
  std::string text = "Usage: nrsched COMMAND [FLAGS]\n\nTools around a 5G NR MAC scheduler.\n\n";
  for (const Command& command : commands) {
    absl::StrAppendFormat(&text, "  %-20s %s\n", Synopsis(command), command.summary);
  }
  return text +
         "\n'nrsched COMMAND --help' lists a command's flags.\n"
         "Exit status: 0 good, 1 violations or other decisions, 2 bad input.\n";
}

std::string CommandHelp(const Command& command) {
  std::string text =
      absl::StrCat("Usage: nrsched ", Synopsis(command), " [FLAGS]\n\n", command.summary, "\n",
                   command.details ? command.details : "", "\n");
  for (const Flag& flag : command.flags) {
    absl::StrAppendFormat(&text, "  --%-18s %s\n",
                          absl::StrCat(flag.name, " ", flag.value ? flag.value : ""), flag.help);
  }
  return text + absl::StrFormat("  --%-18s %s\n", "help", "Print this.");
}

absl::StatusOr<ExitStatus> Dispatch(std::vector<std::string> words, Console& console) {
  const Command commands[] = {SimulateCommand(), CheckCommand(), DumpCommand(),  SoakCommand(),
                              TbsCommand(),      TpmiCommand(),  ServeCommand(), ReplayCommand(),
                              ReportCommand(),   SweepCommand()};
  if (words.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "no command given\n\n", absl::StripTrailingAsciiWhitespace(ProgramHelp(commands))));
  }
  if (words[0] == "help" || AsksForHelp(words[0])) {
    if (words.size() == 1) {
      console.Print(ProgramHelp(commands));
      return ExitStatus::kGood;
    }
    words = {words[1], "--help"};
  }
  std::string names;
  for (const Command& command : commands) {
    absl::StrAppend(&names, names.empty() ? "" : ", ", command.name);
    if (words[0] != command.name) continue;
    if (command.run == nullptr) return PassOnToPython(words);
    if (std::any_of(words.begin(), std::ranges::find(words, "--"), AsksForHelp)) {
      console.Print(CommandHelp(command));
      return ExitStatus::kGood;
    }
    absl::StatusOr<Arguments> arguments = Arguments::Parse(command, std::span(words).subspan(1));
    if (!arguments.ok()) return arguments.status();
    return command.run(*arguments, console);
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the command is \"", words[0], "\"; allowed: ", names));
}

}  // namespace
}  // namespace nrsched::cli

int main(int argc, char** argv) {
  using nrsched::cli::ExitStatus;
  nrsched::cli::Console console;
  const absl::StatusOr<ExitStatus> result =
      nrsched::cli::Dispatch({argv + 1, argv + argc}, console);
  absl::Status status = result.status();
  status.Update(console.Finish());
  if (!status.ok()) console.Notice(std::string(status.message()));
  return static_cast<int>(status.ok() ? *result : ExitStatus::kBadInput);
}
