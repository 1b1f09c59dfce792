#include "tools/ue_model/link_loops.h"

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

constexpr int64_t kTcPerMs = 1966080;

}  // namespace

void TimingLoop::Apply(const Cell& cell, int command, int64_t slot) {
  const int64_t unit = (16 * 64) >> cell.mu;
  const int n1 = cell.mu == 0 ? 14 : phy::kN1AdditionalDmrs[cell.mu];
  // N_T,1 + N_T,2 + N_TA,max + 0.5 ms.
  const int64_t delay = cell.Duration(n1 + phy::kN2[cell.mu]) + 3846 * unit + kTcPerMs / 2;
  waiting_.push_back(
      {slot + CeilDiv(delay << cell.mu, kTcPerMs) + 1 + cell.koffset, (command - 31) * unit});
}

double TimingLoop::AdjustmentNs(int64_t slot) {
  while (!waiting_.empty() && waiting_.front().slot <= slot) {
    sum_ += waiting_.front().size;
    waiting_.erase(waiting_.begin());
  }
  return static_cast<double>(sum_) * 1e6 / kTcPerMs;
}

}  // namespace nrsched::ue_model
