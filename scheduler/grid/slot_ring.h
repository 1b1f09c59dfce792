// A cell's slots around the present: those ahead that are being filled, and those behind whose
// feedback may still come.
#pragma once

#include <cstdint>
#include <vector>

#include "scheduler/decision.h"
#include "scheduler/grid/beam_plan.h"
#include "scheduler/grid/pucch_occupancy.h"
#include "scheduler/grid/slot_grid.h"
#include "scheduler/grid/srs_occupancy.h"
#include "scheduler/grid/uplink_plans.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/standing_tables.h"
#include "scheduler/tables/trp_tables.h"

namespace nrsched::mac {

inline constexpr int kMaxLogicalChannelsPerPdsch = 8;
inline constexpr int kMaxMacCesPerPdsch = 7 + kMaxTciCes;
// In a slot.
inline constexpr size_t kMaxBroadcasts = 8;
inline constexpr size_t kMaxPagingRecords = 64;
inline constexpr size_t kMaxResponses = 16;

// A slot that has occasions of a standing grant.
struct StandingSlot {
  const StandingGrant* grant = nullptr;
  UeIndex ue = kNoUe;
  uint8_t slot_offset = 0;  // From the start of the bundle.
};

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
  bool awaits_precoders = false;  // A PDSCH is to have one from its UE's beams.
  // What random access responses have granted.
  int msg3s = 0;
  int msg3_prbs = 0;
  // Those of MTCHs, and of multicast groups.
  SymbolMask broadcast_symbols = 0;
  SymbolMask multicast_symbols = 0;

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
  std::vector<StandingSlot> standing;
  PrbSet sps_prbs;  // What the DCIs of earlier slots leave free.

  // Reserved REs and PUCCH are not in these.
  ByDirection<SlotGrid> grid;
  PucchOccupancy pucch;
  SrsOccupancy srs;
};

// The slot that was closed last is the next to be opened, so only as many are in the cache as the
// cell's UEs reach.
class SlotRing {
 public:
  SlotRing(const CellTables& cell, int max_ues);

  const CellTables& cell() const { return cell_; }

  // One that is not open is empty, must stay so, and has no time.
  SlotState& operator[](Time time) { return *slots_[time & mask_]; }
  const SlotState& operator[](Time time) const { return *slots_[time & mask_]; }

  // Slots are opened one after the other, and closed in the same order.
  Time first() const { return first_; }
  Time last() const { return last_; }
  SlotState& OpenNext();
  void CloseBefore(Time time);
  // Closes all, and lets the next to be opened be this one.
  void Restart(Time time);
  // Moves the plans to a store, which must have room for all slots that will be open, and stay in
  // place until the next. The first comes before any slot is opened.
  void Use(PlanStore& store);

 private:
  const CellTables& cell_;
  std::vector<SlotState> storage_;  // The first stands for all that are not open.
  std::vector<SlotState*> closed_;
  std::vector<SlotState*> slots_;
  PlanStore* plan_store_ = nullptr;
  Time mask_;
  Time first_ = kLongAgo + 1;
  Time last_ = kLongAgo;
};

}  // namespace nrsched::mac
