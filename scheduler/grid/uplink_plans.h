// What each UE is to transmit in one slot, before TS 38.213 9.2.5 merges it.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "scheduler/grid/pucch_occupancy.h"
#include "scheduler/tables/basics.h"
#include "scheduler/tables/csi_tables.h"
#include "scheduler/tables/route.h"
#include "scheduler/tables/srs_tables.h"

namespace nrsched::mac {

// The UCI that is due, and what the last downlink DCI said of its resource.
struct UciDue {
  bool sr = false;
  uint8_t csi = 0;  // 1 + its place in CsiTables::on_pucch.
  uint8_t ack_bits = 0;
  // The DCIs of the first and the second sub-codebook (TS 38.213 9.1.3.1).
  uint8_t dcis = 0;
  uint8_t second_dcis = 0;
  // With the bit of an SPS occasion, which follows the first: 1 + StandingConfig::position.
  uint8_t sps = 0;
  // A Type-1 codebook that is cut to the one bit of a lone DCI 1_0 (TS 38.213 9.1.2).
  bool lone_ack = false;
  uint8_t indicator = 0;        // The PUCCH resource indicator.
  uint8_t first_set_index = 0;  // What that selects in resource set 0.

  bool only_sps() const { return sps != 0 && dcis + second_dcis == 0; }
};

// What a HARQ-ACK codebook answers.
struct AckBit {
  enum Kind : uint8_t { kFirst, kRelease, kSecond, kCodeBlockGroups };

  uint8_t process : 5 = 0;  // Of a release, StandingConfig::position.
  Kind kind : 2 = kFirst;
  // The process is a leg's or a multicast group's, or else is gone.
  bool foreign : 1 = false;
  uint8_t position : 6 = 0;  // In its sub-codebook.
  uint8_t leg : 2 = 0;

  // One store, where an initialiser would make one for each member.
  static AckBit Of(int process, Kind kind, int position) {
    const AckBit bit = {.process = static_cast<uint8_t>(process),
                        .kind = kind,
                        .position = static_cast<uint8_t>(position)};
    return std::bit_cast<AckBit>(std::bit_cast<uint16_t>(bit));
  }

  bool of_group() const { return foreign && leg == 0 && kind == kSecond; }
  void Void() { *this = {.foreign = true}; }
};

struct UplinkPlan {
  static constexpr uint8_t kNoProcess = 0xff;
  static constexpr int kMaxAnswers = 32;
  static constexpr int kMaxAckBits = 64;  // With the padding.

  UeIndex ue = kNoUe;
  UciDue uci;
  SrsMask srs_resources = 0;
  SymbolMask srs_symbols = 0;    // With guard periods.
  SymbolMask pusch_symbols = 0;  // Of a grant by DCI.
  // Of a configured grant or a semi-persistent report, and whether a grant may take its place here.
  SymbolMask configured_symbols = 0;
  bool starts_bundle = false;
  // The reports that the PUSCH is asked for, and whether it has no UL-SCH.
  TriggerKind trigger = TriggerKind::kNone;
  bool csi_alone = false;

  ReadyFrom ack_ready;  // For all of its PDSCHs.
  // Of the resource that the last DCI indicated, or of the one it is merged into if that is
  // earlier.
  uint8_t ack_first_symbol = 0;
  // Bits that the DAIs of a PUSCH add to the two sub-codebooks.
  uint8_t ack_padding = 0;
  uint8_t second_ack_padding = 0;
  bool ack_awaited = false;
  // The process whose last occasion this is, until its CRC has come.
  uint8_t crc_awaited = kNoProcess;
  // Likewise of a configured bundle, whose CRC need not come; and its StandingConfig::position.
  uint8_t configured_crc = kNoProcess;
  uint8_t configured_position = 0;
  // UplinkBuffers::mark() after the first grant for the PUSCH's transport block.
  uint32_t buffer_mark = 0;
  // How many slots ago the PUSCH's DCI and its first occasion were.
  uint16_t pusch_lead = 0;
  uint8_t pusch_offset = 0;
  // The PHY dropped a slot that the plan depends on, so a failure says nothing about the UE.
  bool spoiled = false;
  // A leg has a PUSCH at this time; and some of srs_symbols are for an SRS on another carrier.
  bool pusch_on_leg = false;
  bool switched_away = false;
  PucchHold ack_hold;
  // Of the block's first transmission.
  uint16_t pusch_prbs = 0;
  bool transform_precoding = false;
  uint8_t first_codebook_width = 1;
  uint8_t second_codebook_width = 0;
  uint8_t sps_process = kNoProcess;  // Once the SPS occasion has had a PDSCH.
  uint8_t answers = 0;
  std::array<AckBit, kMaxAnswers> acks{};
};

// A copy of it is faster than clearing one. It is not constexpr, lest the compiler know better.
extern const UplinkPlan kEmptyPlan;

// The storage for the plans of so many slots. Admission makes a larger one when the cell's UEs need
// it, and from then on only the slot path touches it.
struct PlanStore {
  PlanStore(size_t slots, size_t plans) {
    for (size_t i = 0; i < slots; ++i) spare.push_back(WithCapacity<UplinkPlan>(plans));
  }

  std::vector<std::vector<UplinkPlan>> spare;
};

// It has no room until it takes some from a store.
class UplinkPlans {
 public:
  explicit UplinkPlans(int max_ues) : place_(max_ues) {}

  // Keeps the plans, and gives the room that they had back to `from`.
  void Move(PlanStore* from, PlanStore& to) {
    std::vector<UplinkPlan> room = std::move(to.spare.back());
    to.spare.pop_back();
    room.assign(plans_.begin(), plans_.end());
    plans_.swap(room);
    room.clear();
    if (from != nullptr) from->spare.push_back(std::move(room));
  }
  // Drops them.
  void GiveBack(PlanStore& store) {
    for (const UplinkPlan& plan : plans_) place_[plan.ue] = 0;
    plans_.clear();
    store.spare.push_back(std::exchange(plans_, {}));
  }

  std::span<UplinkPlan> all() { return plans_; }
  std::span<const UplinkPlan> all() const { return plans_; }

  UplinkPlan* Find(UeIndex ue) { return place_[ue] == 0 ? nullptr : &plans_[place_[ue] - 1]; }
  const UplinkPlan* Find(UeIndex ue) const {
    return place_[ue] == 0 ? nullptr : &plans_[place_[ue] - 1];
  }

  bool HasRoomFor(UeIndex ue) const { return plans_.size() < plans_.capacity() || place_[ue] != 0; }

  size_t capacity() const { return plans_.capacity(); }

  // Requires HasRoomFor(ue).
  UplinkPlan& FindOrAdd(UeIndex ue) {
    if (place_[ue] == 0) {
      plans_.emplace_back(kEmptyPlan).ue = ue;
      place_[ue] = plans_.size();
    }
    return plans_[place_[ue] - 1];
  }

  // Requires that the UE has a plan.
  void Erase(UeIndex ue) {
    place_[plans_.back().ue] = place_[ue];
    plans_[place_[ue] - 1] = plans_.back();
    plans_.pop_back();
    place_[ue] = 0;
  }

 private:
  std::vector<UplinkPlan> plans_;
  std::vector<uint16_t> place_;  // By UE: one more than the index of its plan.
};

}  // namespace nrsched::mac
