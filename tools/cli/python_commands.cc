// nrsched report and nrsched sweep, which the Python package runs.
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tools/cli/command.h"

namespace nrsched::cli {

Command ReportCommand() {
  return {.name = "report",
          .operand = "TRACE...",
          .summary = "Write one HTML page of charts from traces (Python package).",
          .run = nullptr};
}

Command SweepCommand() {
  return {.name = "sweep",
          .operand = "SCENARIO...",
          .summary = "Run policies x parameters x seeds on Dask (Python package).",
          .run = nullptr};
}

absl::Status PassOnToPython(std::vector<std::string> words) {
  // -P keeps the current folder off Python's path.
  words.insert(words.begin(),
               {"python3", "-P", "-c",
                "import importlib.util, runpy, sys\n"
                "if importlib.util.find_spec('nrsched') is None:\n"
                "    print('nrsched:', sys.argv[1], 'needs the Python package "
                "nrsched, which', sys.executable, 'does not have', file=sys.stderr)\n"
                "    sys.exit(2)\n"
                "runpy.run_module('nrsched', run_name='__main__', alter_sys=True)"});
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  execvp(argv[0], argv.data());
  return absl::FailedPreconditionError(absl::StrCat("cannot run python3: ", strerror(errno)));
}

}  // namespace nrsched::cli
