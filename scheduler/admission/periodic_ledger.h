// The SR, CSI, SRS and configured grants of Type 1 of a cell's UEs in every slot of their common
// period. With it a UE is refused when it is added, so the slot path never meets a collision among
// them.
#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

class PeriodicLedger {
 public:
  explicit PeriodicLedger(const CellTables& cell)
      : analogue_beams_(cell.analogue_beams),
        beam_places_(cell.beam_places),
        slots_(kLongestPeriod) {}

  // `uplink_path` is that of the UE's dedicated uplink BWP, for the message. The resources of
  // its other BWPs and configurations may coincide with these.
  absl::Status Check(const UeTables& ue, const std::string& uplink_path) const;

  // The tables must stay in place until Remove.
  void Add(const UeTables& ue);
  void Remove(const UeTables& ue);

  // The most that any slot has ever had.
  int most_uses() const { return most_uses_; }

  struct Use {
    const UeTables* ue = nullptr;
    // One of the three.
    const PucchTables* pucch = nullptr;
    const SrsTables* srs = nullptr;
    const StandingGrant* grant = nullptr;
    // Of a grant: one hop of one of its occasions.
    Periodic slots;
    SymbolMask symbols = 0;
    PrbInterval prbs;

    bool IsSr() const { return pucch == &ue->sr_resource; }
    // Of a PUCCH that is not the SR's.
    const PucchReport& report() const {
      return *std::ranges::find(ue->csi.on_pucch, pucch,
                                [](const PucchReport& one) { return &one.resource; });
    }
    Periodic occasions() const;
  };

 private:
  bool analogue_beams_;
  std::array<uint8_t, 64> beam_places_;
  std::map<const UeTables*, std::vector<Use>> uses_;
  std::vector<std::vector<const Use*>> slots_;
  int most_uses_ = 0;
};

}  // namespace nrsched::mac
