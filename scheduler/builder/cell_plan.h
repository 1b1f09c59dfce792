// A built cell, with all that its UEs' configurations follow from.
#pragma once

#include <algorithm>
#include <set>
#include <vector>

#include "absl/status/statusor.h"
#include "nrsched/v1/profile.pb.h"
#include "scheduler/builder/array_plan.h"
#include "scheduler/builder/frame.h"
#include "scheduler/builder/pdcch_plan.h"
#include "scheduler/builder/pucch_plan.h"
#include "scheduler/builder/srs_plan.h"
#include "scheduler/builder/time_plan.h"

namespace nrsched::config {

inline constexpr int kSsbPeriodMs = 20;

// What a downlink slot is set aside for.
enum class SlotUse : uint8_t { kFree, kSsb, kSib1, kCsiRs, kPaging };

// What random access takes of the uplink. All is 0 or empty without it.
struct AccessPlan {
  // The symbols of PRACH and MsgA PUSCH occasions, which start at the same resource block.
  std::vector<Recurring> occasions;
  int rbs = 0;
  // At each edge of the initial BWP.
  int common_pucch_rbs = 0;
  // Slots of 20 ms that can carry a random access response.
  std::vector<int> response_slots;
  // The RA-RNTIs and MsgB-RNTIs in use.
  std::set<uint32_t> response_rntis;
};

struct CellPlan {
  v1::CellConfig cell;
  Frame frame;
  PrbInterval initial_bwp;
  PrbInterval active_bwp;
  // UEs can work in the initial BWP although it is narrower.
  bool narrow_bwp = false;
  bool half_duplex_ues = false;
  // dmrs-AdditionalPosition.
  int dmrs_position = 1;
  // The indexes of the transmitted SSBs.
  std::vector<int> beams;
  // The upper half of them is of a second TRP.
  bool two_trps = false;
  v1::MulticastProfile multicast;
  // For the slots of one SSB period.
  std::vector<SlotUse> slot_uses;
  Panel panel;
  // Places among the cell's NZP CSI-RS: of the TRS of each analogue beam, and by SSB.
  std::vector<std::vector<int>> trs;
  std::vector<int> beam_csi_rs;
  std::vector<int> mobility_csi_rs;
  // In a report of L1-RSRP; 0 without beam management.
  int reported_beams = 0;
  PdcchPlan pdcch;
  AccessPlan access;
  SrsPlan srs;
  PucchPlan pucch;
  TimePlan times;
  // The resource blocks without PUCCH, PRACH and MsgA, from the start of the BWPs.
  PrbSet pusch_prbs;

  const v1::ServingCellConfigCommon& common() const { return cell.serving_cell_config_common(); }
  v1::ServingCellConfigCommon& mutable_common() {
    return *cell.mutable_serving_cell_config_common();
  }
  PrbInterval Bwp(bool dedicated) const { return dedicated ? active_bwp : initial_bwp; }
  // Those of pusch_prbs that lie in that BWP.
  PrbSet PuschPrbs(bool dedicated) const {
    return pusch_prbs & PrbSet(PrbInterval::Of(0, Bwp(dedicated).length));
  }
  // How many beams cannot share a symbol; 1 in FR1.
  int AnalogueBeams() const { return frame.fr2() ? static_cast<int>(beams.size()) : 1; }
  // How many CSI-RS for CQI there are. They are the cell's first, in the order of the beams.
  int MeasuredBeams() const { return two_trps ? static_cast<int>(beams.size()) : AnalogueBeams(); }
  // Among `beams`, of one of them.
  int PlaceOfBeam(uint32_t ssb_index) const {
    return static_cast<int>(std::ranges::find(beams, static_cast<int>(ssb_index)) - beams.begin());
  }
};

absl::StatusOr<CellPlan> PlanCell(const v1::CellProfile& profile);

v1::Bwp MakeBwp(PrbInterval prbs, CyclicPrefix cp);

}  // namespace nrsched::config
