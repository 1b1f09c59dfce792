#include "tools/ue_model/switching_time.h"

namespace nrsched::ue_model {
namespace {

// N_Rx-Tx of TS 38.211 Table 4.3.2-3 for FR1, in units of T_c.
constexpr int64_t kRxToTx = 25600;

}  // namespace

void SwitchingTime::Receive(int64_t slot, Symbols symbols) {
  if (slot != slot_) {
    earlier_end_ = EndBefore(slot, 0);
    slot_ = slot;
    received_ = 0;
  }
  received_ |= symbols;
}

std::optional<int64_t> SwitchingTime::EndBefore(int64_t slot, int symbol) const {
  const Symbols before = slot == slot_ ? received_ & SymbolRange(0, symbol) : received_;
  if (before == 0) return earlier_end_;
  return slot_ * kSymbols + EndSymbol(before);
}

void SwitchingTime::Check(const Cell& cell, int64_t slot, const UplinkSlot& uplink,
                          Findings& findings) const {
  if (!cell.tdd()) return;
  const auto check = [&](const char* what, int symbol) {
    const std::optional<int64_t> end = EndBefore(slot, symbol);
    if (!end) return;
    // The uplink frame starts early by the timing advance (TS 38.211 4.3.1).
    const int64_t ready = cell.Time(*end / kSymbols, *end % kSymbols) + kRxToTx;
    if (ready <= cell.Time(slot, symbol) - cell.timing_advance) return;
    findings.push_back(
        {Rule::kRxTxSwitching,
         absl::StrCat("the ", what, " on symbol ", symbol, " is ", slot * kSymbols + symbol - *end,
                      " symbols after a reception of slot ", (*end - 1) / kSymbols,
                      "; needed: N_Rx-Tx and the timing advance")});
  };
  for (const PuschOccasion& pusch : uplink.puschs)
    check("PUSCH", pusch.grant->allocation.row.start);
  for (const Pucch& pucch : uplink.pucchs) check("PUCCH", pucch.resource->start);
  for (const v1::SrsPdu& srs : uplink.srs) check("SRS", static_cast<int>(srs.symbols().start()));
}

}  // namespace nrsched::ue_model
