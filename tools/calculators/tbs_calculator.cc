#include "tools/calculators/tbs_calculator.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/strings/str_format.h"
#include "phy_procs/tbs/any_rate.h"
#include "phy_procs/tbs/tbs.h"
#include "tools/csv/table.h"

namespace nrsched::tools {
namespace {

constexpr uint64_t kFinePerX2048 = phy::kFineRateOne / 2048;

struct GrantColumns {
  void Read(csv::RowReader& row) {
    static const std::vector<double> kOrders = {1, 2, 4, 6, 8, 10};
    n_prb.push_back(row.Int("n_prb", 1, 275));
    const int symbols = row.Int("n_symbols", 1, 14);
    const int dmrs = row.Int("n_dmrs_re_per_prb", 0, 12 * 14);
    const int overhead = 6 * static_cast<int>(row.OneOf("n_oh_per_prb", {0, 6, 12, 18}));
    const int data = phy::RePerPrb(symbols, dmrs, overhead);
    if (data <= 0) {
      row.Refuse(
          "n_dmrs_re_per_prb",
          absl::StrFormat("less than 12 * n_symbols - n_oh_per_prb = %d, so that REs are left",
                          data + dmrs));
    }
    re_per_prb.push_back(data);
    qm.push_back(static_cast<uint8_t>(kOrders[row.OneOf("qm", kOrders)]));
    const double r_x1024 = row.Between("r_x1024", 0, 1024);
    layers.push_back(row.Int("layers", 1, 4));
    slots.push_back(row.Has("tboms_slots") ? 1 << row.OneOf("tboms_slots", {1, 2, 4, 8}) : 1);
    if (slots.back() > 1 && layers.back() > 1) row.Refuse("layers", "1, with tboms_slots above 1");
    tb_scaling.push_back(row.OneOf("scaling", {1, 0.5, 0.25}));
    if (!row.status().ok()) return;
    fine_rate.push_back(std::clamp<uint64_t>(std::llround(r_x1024 / 1024 * phy::kFineRateOne), 1,
                                             phy::kFineRateOne - 1));
    rate_x2048.push_back(fine_rate.back() / kFinePerX2048);
  }

  std::vector<uint16_t> n_prb, rate_x2048;
  std::vector<uint8_t> re_per_prb, qm, layers, slots, tb_scaling;
  std::vector<uint64_t> fine_rate;
};

}  // namespace

absl::Status RunTbsCalculator(const std::string& path, std::ostream& out) {
  absl::StatusOr<csv::Table> table =
      csv::Table::Read(path, {"n_prb", "n_symbols", "n_dmrs_re_per_prb", "n_oh_per_prb", "qm",
                              "r_x1024", "layers", "scaling", csv::Input({"tboms_slots"}, false)});
  if (!table.ok()) return table.status();
  GrantColumns g;
  for (size_t i = 0; i < table->size(); ++i) {
    csv::RowReader row(*table, i);
    g.Read(row);
    if (!row.status().ok()) return row.status();
  }

  std::vector<uint32_t> tbs_bits(table->size());
  phy::TransportBlockSizes({g.n_prb, g.re_per_prb, g.qm, g.rate_x2048, g.layers, g.tb_scaling},
                           tbs_bits);
  std::vector<std::string> cells;
  for (size_t i = 0; i < tbs_bits.size(); ++i) {
    // The kernel takes the rates that MCS tables can hold, and has been given one slot.
    if (g.fine_rate[i] % kFinePerX2048 != 0 || g.slots[i] > 1) {
      tbs_bits[i] = phy::TransportBlockSizeAtRate(
          {{.qm = g.qm[i]}, g.layers[i] * g.slots[i], g.re_per_prb[i], g.tb_scaling[i]},
          g.fine_rate[i], g.n_prb[i]);
    }
    cells.push_back(std::to_string(tbs_bits[i]));
  }
  table->Fill("tbs_bits", cells);
  return table->Write(out);
}

}  // namespace nrsched::tools
