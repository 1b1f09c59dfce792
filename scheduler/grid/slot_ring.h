// A cell's slots around the present: those ahead that are being filled, and those behind whose
// feedback may still come.
#pragma once

#include <cstdint>
#include <vector>

#include "scheduler/decision.h"
#include "scheduler/grid/beam_plan.h"
#include "scheduler/grid/pucch_occupancy.h"
#include "scheduler/grid/slot_grid.h"
#include "scheduler/grid/uplink_plans.h"
#include "scheduler/tables/cell_tables.h"

namespace nrsched::mac {

inline constexpr int kMaxLogicalChannelsPerPdsch = 8;
inline constexpr int kMaxMacCesPerPdsch = 5;
// In a slot.
inline constexpr size_t kMaxBroadcasts = 8;
inline constexpr size_t kMaxPagingRecords = 64;
inline constexpr size_t kMaxResponses = 16;

struct SlotState {
  SlotState(const CellTables& cell, int max_ues);

  // Empties the slot and gives it a new time.
  void Reset(const CellTables& cell, Time new_time);

  Time time = kLongAgo;
  int phase = 0;
  phy::SlotFormat format;
  ByDirection<int> symbols{};  // How many the format has.
  // The PDSCHs and PUSCHs that are reserved; their PDUs follow at the end of the pass.
  ByDirection<int> grants{};
  // HARQ-ACK codebooks and CRCs that have not come yet.
  int awaited = 0;
  ReservedMask reserved = 0;  // What occurs.
  BeamPlan beams;
  // What random access responses have granted.
  int msg3s = 0;
  int msg3_prbs = 0;

  std::vector<SsbPdu> ssbs;
  std::vector<CsiRsPdu> csi_rs;
  std::vector<PdschPdu> pdschs;
  std::vector<LogicalChannelGrant> logical_channels;
  std::vector<MacCe> mac_ces;
  std::vector<BroadcastPdu> broadcasts;
  std::vector<PagingRecord> paging_records;
  std::vector<RandomAccessResponse> responses;
  std::vector<PuschPdu> puschs;
  UplinkPlans plans;

  // Reserved REs and PUCCH are not in these.
  ByDirection<SlotGrid> grid;
  PucchOccupancy pucch;
};

class SlotRing {
 public:
  // kMaxLookahead and the longest feedback timeout fit side by side.
  static constexpr int kSize = 128;

  SlotRing(const CellTables& cell, int max_ues);

  SlotState& operator[](Time time) { return slots_[time & (kSize - 1)]; }
  const SlotState& operator[](Time time) const { return slots_[time & (kSize - 1)]; }

  auto begin() { return slots_.begin(); }
  auto end() { return slots_.end(); }

 private:
  std::vector<SlotState> slots_;
};

}  // namespace nrsched::mac
