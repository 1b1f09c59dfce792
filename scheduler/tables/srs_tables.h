// A UE's SRS resources and sets on one BWP, compiled. The set for codebook or non-codebook
// transmission serves the uplink, and those for antenna switching serve the downlink.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "phy_procs/codebook/ul_precoders.h"
#include "phy_procs/srs/activation.h"
#include "phy_procs/srs/srs.h"
#include "phy_procs/srs/timing.h"
#include "scheduler/decision.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

// Bit n stands for UeTables::srs[n].
using SrsMask = uint16_t;

struct SrsTables {
  Periodic occasions;  // None, if it is aperiodic.
  // Its symbols, with the guard periods of its set in that slot.
  SymbolMask symbols = 0;
  // Its place among the resources that serve its direction.
  uint8_t place = 0;
  // Whether its resource blocks change, and whether it is anything but `run` in every slot.
  bool hops = false;
  bool varies = false;
  SrsPdu pdu;  // With the band of all hops.
  phy::SrsRun run;
  phy::SrsResource resource;

  Direction serves() const {
    return pdu.usage == SrsUsage::kAntennaSwitching ? Direction::kDownlink : Direction::kUplink;
  }
  // Calls `visit(const phy::SrsRun&)` for each run in a slot that has the resource.
  template <class Visit>
  void ForEachRun(int numerology, Time slot, Visit visit, SymbolMask dropped = 0) const {
    if (!varies && dropped == 0) return visit(run);
    for (const phy::SrsRun& one :
         phy::ExpandSrs(resource, Slot::FromCount(numerology, slot), dropped)) {
      visit(one);
    }
  }
};

// What one value of the SRS request sets off.
struct SrsTriggerTables {
  // The set for the uplink, and four for antenna switching.
  static constexpr size_t kMaxSets = 5;

  struct Set {
    phy::AperiodicSrsSet timing;
    SrsMask resources = 0;
    SymbolMask symbols = 0;  // With the guard periods.
    Direction serves = Direction::kUplink;
    // Those of them that it surely takes from another SRS. A longer gap has its guard anywhere.
    SymbolMask displaces = 0;
  };

  uint8_t request = 0;
  uint8_t offset_indicators = 1;
  std::vector<Set> sets;
};

// The SRS that serves one direction.
struct SoundingTables {
  SrsMask resources = 0;
  // Those that are only sent on request have one of these two.
  std::optional<SrsTriggerTables> trigger;
  struct Commands {
    phy::ActivationCe start;
    phy::ActivationCe stop;
  };
  std::optional<Commands> commands;

  // Uplink: by SRI. Non-codebook transmission has one for all resources.
  std::vector<phy::UlCodebook> codebooks;
  // Downlink: the ports of the CSI-RS that the UE's CQI is measured on.
  uint8_t csi_rs_ports = 1;

  bool on_request() const { return trigger || commands; }
};

}  // namespace nrsched::mac
