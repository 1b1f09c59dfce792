// The HARQ processes of one UE in one direction.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "phy_procs/tbs/ldpc.h"
#include "scheduler/link_adaptation/link_state.h"
#include "scheduler/tables/route.h"
#include "scheduler/ue/signalling.h"

namespace nrsched::mac {

// The block of a second codeword. If it fails, it waits until the first is done and then takes its
// place, so that every retransmission has one codeword (own choice).
struct SecondBlock {
  uint32_t tbs_bits = 0;  // 0 if there is none.
  uint8_t mcs = 0;
  uint8_t layers = 0;
  bool passed = false;
  bool noticed = false;
};

// A transport block, with how it was first sent.
struct HarqProcess {
  const Route* route = nullptr;
  Precoding precoding;
  Time failed_at = 0;
  Time dci = 0;  // Of the latest transmission.
  // Its occasions and its HARQ-ACK must lie before this slot, in which a standing grant uses the
  // process again.
  Time deadline = kFarAhead;
  uint32_t tbs_bits = 0;
  uint32_t data_res = 0;  // Of one layer and occasion.
  uint32_t buffer_mark = 0;
  SecondBlock second;
  float outer_loop_offset_db = 0;
  float gain_db = 0;
  float shortfall_db = 0;  // For want of transmit power.
  uint16_t prbs = 0;
  uint8_t tbs_res = 0;
  uint8_t tboms_slots = 1;
  phy::McsTable table = phy::McsTable::kQam64;
  uint8_t mcs = 0;
  phy::BaseGraph base_graph = phy::BaseGraph::k1;
  bool mcs_c_rnti = false;
  // Those of the DCI's two transport blocks, and which of them this is.
  bool new_data_indicator = false;
  bool second_new_data_indicator = false;
  uint8_t transport_block = 0;
  bool paired = false;  // It shared its resources with other UEs.
  uint8_t transmissions = 0;
  // The transmissions that the UE seems to have noticed. Once there is one, it knows the size.
  uint8_t noticed = 0;
  // A NACK can also stand for a missed DCI, so a reserved MCS index is not tried twice in a row.
  bool last_was_reserved = false;
  // The DU never saw the block, so it cannot send it again.
  bool withdrawn = false;
  bool link_measured = false;  // LinkState::measured when it was granted.
  bool mcs_shifted = false;    // By the policy.
  bool short_of_sinr = false;  // No scheme promised to meet the BLER target.
  // The UE's BWP or configuration has changed since, so `precoding` may not be allowed any more.
  bool moved = false;
  CeMask ces = 0;             // That the block carries.
  uint8_t standing = 0;       // 1 + StandingConfig::position if it goes by the CS-RNTI.
  uint8_t received_cbgs = 0;  // Bit n: code block group n.
  // Of the latest transmission: from its DCI to its first occasion, and from that to its last;
  uint16_t lead = 0;
  uint8_t span = 0;
  // whether it had no DCI, in which case `dci` is its first slot, or shared that of another block;
  bool configured = false;
  bool follows = false;
  // from its DCI to its HARQ-ACK or first PUSCH; whether the UE is known to run its DRX
  // retransmission timer for it; and whether its DCI restarted the inactivity timer.
  uint16_t feedback_lead = 0;
  bool keeps_awake = false;
  bool new_data = false;
};

// A bound of the block's circular buffers (TS 38.212 5.3.2): the mother code has rate 1/3 or 1/5,
// and CRCs and filler bits add a little.
inline uint32_t MostSoftBits(const HarqProcess& process) {
  return (process.tbs_bits + process.tbs_bits / 8 + 200) *
         (process.base_graph == phy::BaseGraph::k1 ? 3 : 5);
}

// The upper half is in the UE's annex, if it has one.
class HarqProcesses {
 public:
  static constexpr int kHalf = kMaxHarqProcesses / 2;
  using Half = std::array<HarqProcess, kHalf>;

  int size() const { return upper_ != nullptr ? kMaxHarqProcesses : kHalf; }
  HarqProcess& operator[](size_t id) { return id < kHalf ? lower_[id] : (*upper_)[id - kHalf]; }
  const HarqProcess& operator[](size_t id) const {
    return id < kHalf ? lower_[id] : (*upper_)[id - kHalf];
  }
  void Extend(Half& upper) { upper_ = &upper; }

 private:
  Half* upper_ = nullptr;
  Half lower_;
};

// A process is idle, failed and waiting to be sent again, or else waiting for feedback. One without
// HARQ-ACK is always idle.
struct HarqEntity {
  static constexpr uint32_t kAll = ~0U;

  uint32_t idle = kAll;
  uint32_t failed = 0;
  uint32_t usable = kAll;  // By DCIs for new data.
  HarqProcesses processes;

  bool exhausted() const { return (idle & usable) == 0; }
  // Requires that one has failed.
  int OldestFailed() const {
    int oldest = std::countr_zero(failed);
    for (uint32_t rest = failed & (failed - 1); rest != 0; rest &= rest - 1) {
      const int id = std::countr_zero(rest);
      if (processes[id].failed_at < processes[oldest].failed_at) oldest = id;
    }
    return oldest;
  }
};

}  // namespace nrsched::mac
