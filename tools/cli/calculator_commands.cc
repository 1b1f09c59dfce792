// nrsched tbs and nrsched tpmi
#include <sstream>

#include "tools/calculators/tbs_calculator.h"
#include "tools/calculators/tpmi_calculator.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"

namespace nrsched::cli {
namespace {

absl::StatusOr<ExitStatus> PrintTable(const absl::Status& status, const std::ostringstream& table,
                                      Console& console) {
  if (!status.ok()) return status;
  console.Print(table.str());
  return ExitStatus::kGood;
}

absl::StatusOr<ExitStatus> RunTbs(Arguments& arguments, Console& console) {
  std::ostringstream table;
  return PrintTable(tools::RunTbsCalculator(*arguments.operand(), table), table, console);
}

absl::StatusOr<ExitStatus> RunTpmi(Arguments& arguments, Console& console) {
  std::ostringstream table;
  const std::string metric = arguments.Text("metric").value_or("capacity");
  return PrintTable(tools::RunTpmiCalculator(*arguments.operand(), metric, table), table, console);
}

}  // namespace

Command TbsCommand() {
  return {.name = "tbs",
          .operand = "FILE",
          .summary = "Print a CSV of grants with their transport block sizes filled in.",
          .details =
              "Reads the columns n_prb, n_symbols, n_dmrs_re_per_prb, n_oh_per_prb, qm,\n"
              "r_x1024, layers and scaling, and fills in tbs_bits.\n",
          .run = RunTbs};
}

Command TpmiCommand() {
  return {
      .name = "tpmi",
      .operand = "FILE",
      .summary = "Print a CSV of uplink channels with their best precoders filled in.",
      .details =
          "Reads the columns rx_ports, tx_ports, codebook_subset, noise_variance, h_re,\n"
          "h_im and layers, and fills in tpmi and sinr_db.\n",
      .flags = {{"metric", "NAME", "capacity (the scheduler's, and the default) or mean_sinr."}},
      .run = RunTpmi};
}

}  // namespace nrsched::cli
