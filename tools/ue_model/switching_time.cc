#include "tools/ue_model/switching_time.h"

namespace nrsched::ue_model {
namespace {

// N_Rx-Tx of TS 38.211 Table 4.3.2-3, in units of T_c.
int64_t RxToTx(const Cell& cell) { return cell.fr2() ? 13792 : 25600; }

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

void SwitchingTime::Check(const UeSetup& ue, int64_t slot, const UplinkSlot& uplink,
                          Findings& findings) const {
  const Cell& cell = *ue.cell;
  if (!cell.tdd() && !ue.half_duplex()) return;
  const auto check = [&](const char* what, Symbols symbols) {
    if (ue.half_duplex() && slot == slot_ && (symbols & received_) != 0) {
      findings.push_back(
          {Rule::kHalfDuplex, absl::StrCat("the UE receives on symbol ",
                                           FirstSymbol(symbols & received_), " of its ", what)});
      return;
    }
    const int symbol = FirstSymbol(symbols);
    const std::optional<int64_t> end = EndBefore(slot, symbol);
    if (!end) return;
    // The uplink frame starts early by the timing advance (TS 38.211 4.3.1).
    const int64_t ready = cell.Time(*end / kSymbols, *end % kSymbols) + RxToTx(cell);
    if (ready <= cell.Time(slot, symbol) - cell.timing_advance) return;
    findings.push_back(
        {Rule::kRxTxSwitching,
         absl::StrCat("the ", what, " on symbol ", symbol, " is ", slot * kSymbols + symbol - *end,
                      " symbols after a reception of slot ", (*end - 1) / kSymbols,
                      "; needed: N_Rx-Tx and the timing advance")});
  };
  for (const PuschOccasion& pusch : uplink.puschs) check("PUSCH", pusch.symbols);
  for (const Pucch& pucch : uplink.pucchs) check("PUCCH", pucch.resource->symbols());
  for (const SrsOccasion& srs : uplink.srs) check("SRS", ToSymbols(srs.pdu.symbols()));
}

}  // namespace nrsched::ue_model
