// The PUCCHs and SRS that the PHY listens for in a slot.
#pragma once

#include <span>
#include <vector>

#include "scheduler/decision.h"
#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue_store.h"

namespace nrsched::mac {

class UplinkPdus {
 public:
  explicit UplinkPdus(int max_ues);

  // Replaces the lists. A PUCCH that meets a PUSCH by DCI is left out: its UCI is in that PDU.
  void List(const CellTables& cell, const SlotState& slot, const UeStore& ues);

  std::span<const PucchPdu> pucchs() const { return pucchs_; }
  std::span<const SrsPdu> srs() const { return srs_; }

 private:
  std::vector<PucchPdu> pucchs_;
  std::vector<SrsPdu> srs_;
};

}  // namespace nrsched::mac
