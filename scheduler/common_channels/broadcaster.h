// Grants to all UEs on a beam. They pass through the same reservation as a UE's, in the name of a
// stand-in that has no dedicated configuration and the SINR of the cell's edge.
//
//   Grant grant;
//   if (broadcaster.Shape(route, {.beam = beam, .bytes = 100}, grant)) {
//     Broadcaster::Pack(route, broadcaster.Send(route, grant, kSiRnti).pdcch);
//   }
#pragma once

#include <cstdint>

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// TS 38.321 Table 7.1-1.
inline constexpr Rnti kPagingRnti{0xfffe};
inline constexpr Rnti kSiRnti{0xffff};

class Broadcaster {
 public:
  struct Request {
    uint8_t beam = 0;
    // 0 for a DCI alone.
    uint32_t bytes = 0;
    // Whether to take a higher MCS, and so lose coverage, where the slot has too little room.
    bool last_chance = false;
    // The DCIs of this slot that cannot wait, from this one on; 0 if it can. They take lower
    // aggregation levels, and so lose coverage, where the CORESET is too small for all.
    int pressing_dcis = 0;
  };

  struct Pdus {
    PdcchPdu& pdcch;
    BroadcastPdu* pdsch;  // Null for a DCI alone.
  };

  explicit Broadcaster(CellState& cell);

  Target TargetOf(const BroadcastRoute& route) const {
    return {cell_, Direction::kDownlink, route.lead, cell_.ring[cell_.now + route.lead]};
  }

  // Whether the route has a monitoring occasion in the present slot.
  bool IsMonitored(const BroadcastRoute& route) const;

  // For a route that is monitored. If it returns true, Send cannot fail until something else is
  // granted in the downlink.
  bool Shape(const BroadcastRoute& route, const Request& request, Grant& grant);

  // Reserves and lists the grant. The caller adds what its RNTI has of its own, and calls Pack.
  Pdus Send(const BroadcastRoute& route, Grant& grant, Rnti rnti);
  static void Pack(const BroadcastRoute& route, PdcchPdu& pdcch) {
    pdcch.payload = phy::Pack(route.route.layout, pdcch.fields);
  }

 private:
  enum class Fit { kNoSize, kNoRoom, kPlaced };

  // What to add to the stand-in's SINR, so that `dcis` fit from this one on.
  float PdcchOffsetDb(const Route& route, int dcis) const;
  // At one MCS, or one step of TB scaling.
  Fit FitPdsch(Target target, uint32_t bytes, int step, Grant& grant);
  bool ShapePdsch(Target target, const Request& request, Grant& grant);

  CellState& cell_;
  Ue stand_in_;
  uint8_t tb_scaling_ = 0;  // Of the grant that was shaped last.
};

}  // namespace nrsched::mac
