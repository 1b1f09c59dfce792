// All that the slot path keeps of one UE, but for the arrays of CandidateSet.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>

#include "scheduler/link_adaptation/link_state.h"
#include "scheduler/link_adaptation/measurements.h"
#include "scheduler/link_adaptation/power_loop.h"
#include "scheduler/link_adaptation/spatial_link.h"
#include "scheduler/tables/ue_setup.h"
#include "scheduler/ue/annex.h"
#include "scheduler/ue/connection.h"
#include "scheduler/ue/csi_state.h"
#include "scheduler/ue/downlink_buffers.h"
#include "scheduler/ue/harq.h"
#include "scheduler/ue/sounding_state.h"
#include "scheduler/ue/standing_state.h"
#include "scheduler/ue/ties.h"
#include "scheduler/ue/uplink_buffers.h"

namespace nrsched::mac {

// A UE's history in one direction while it has nothing to send.
struct RestingHistory {
  float average_rate = 0;
  float slots_since_grant = 0;
  Time since = 0;
  float achievable_rate = 0;  // 0 once the link has changed.
};

struct UeLink {
  const LinkTables* tables = nullptr;
  std::span<const Route> routes;  // Those of the tables that new data may take at present.
  LinkState state;
  SpatialLink* spatial = nullptr;  // That of the tables.
  // Grants go in order (TS 38.214 5.1 and 6.1): the last slot of the latest one, and its DCI.
  Time last_occasion = kLongAgo;
  Time last_dci = kLongAgo;
  // The direction pauses before this slot, because its grants keep the other's from their UCI.
  Time paused_until = kLongAgo;
  uint8_t last_dci_end = 0;  // One past its last symbol.
  uint8_t dcis_in_slot = 0;
  // Attempts in a row that found no PDCCH.
  uint8_t blocked_streak = 0;
  bool in_retransmission_queue = false;
  bool in_metered_queue = false;
  // Of the latest grant: where it ends, and in the downlink a bound of its soft bits a symbol.
  uint8_t last_symbol_end = 0;
  uint32_t last_soft_bits = 0;
  // The last of the CandidateSet's turns for which the UE's wait has been counted.
  uint32_t counted_turn = 0;
  uint16_t max_prbs = kMaxPrbs;  // For new data, by capability and power headroom.
  // Of the uplink channel whose TPC command is in the DCIs of this direction.
  PowerLoop power;
  // In the CandidateSet's count of slots: since when the UE has had data and could not be reached.
  std::optional<uint32_t> asleep_since;
  RestingHistory resting;
  HarqEntity harq;
};

// All of it but its processes.
inline constexpr size_t kLinkHeadBytes = sizeof(UeLink) - sizeof(HarqProcesses::Half);

// What a record stands for: see tables/ties.h.
enum class Role : uint8_t { kUe, kMember, kLeg, kGroup };

struct alignas(64) Ue {
  static constexpr uint16_t kNoPlace = 0xffff;

  const UeTables* tables = nullptr;
  UeIndex index = kNoUe;
  UeIndex account = kNoUe;  // Whose counters it adds to: its own, or those of its head.
  Rnti rnti{};
  // In the cell's CandidateSets.
  ByDirection<uint16_t> candidate_place = {kNoPlace, kNoPlace};
  CellId cell{};
  // False between AddUe and the slot that announces it.
  bool active = false;
  Stage stage = Stage::kConnected;
  // Whether it is a candidate when it has data: it is connected, and can be reached.
  bool ranked = false;
  // Connected, with no timer or restriction of its Connection to look at.
  bool plain = false;
  // It is a leg, a head, a group or a member, and so not plain.
  bool tied = false;
  Role role = Role::kUe;
  uint8_t beam = 0;
  bool scheduling_request = false;
  // The scheduler wants a BSR, and how often in a row it has asked for one in vain.
  bool probe = false;
  uint8_t probes = 0;
  bool in_request_queue = false;
  bool in_signalling_queue = false;
  ByDirection<bool> metered{};  // Whether a flow has QoS, or may wait for SPS.
  // Whether it is configured with SPS, or with configured grants.
  ByDirection<bool> has_standing{};
  bool csi_on_demand = false;   // As in its tables.
  bool srs_on_request = false;  // It has aperiodic or semi-persistent SRS.
  bool has_trps = false;        // Its tables have a TrpState.
  uint8_t slice = 0;
  DownlinkBuffers dl_buffers;

  const UeSetup* setup = nullptr;
  const SharedTables* shared = nullptr;
  const AckTables* acks = nullptr;
  Time start = kLongAgo;     // Its first slot, once it is active.
  Time last_ack = kLongAgo;  // The latest slot with a HARQ-ACK, since those go in order too.

  // Learnt from DCIs that got no answer; not above 0.
  float pdcch_offset_db = 0;
  uint8_t last_dci_start = 0;  // The first symbol of the latest DCI of either direction.
  Signalling signalling;
  ByDirection<UeLink> links;

  UplinkBuffers ul_buffers;
  BurstSize ul_burst;
  ByDirection<FlowMeters> meters;
  SoundingState sounding;
  std::array<bool, 2> in_sounded_queue{};
  // From the last PHR: the headroom that one resource block of CP-OFDM would have.
  std::optional<float> headroom_db;
  Connection connection;
  ByDirection<StandingLink> standing;
  CsiState csi;
  LegState leg;
  MemberState member;
  GroupState group;
  std::array<std::byte, 64> padding{};  // See below.

  bool is_leg() const { return role == Role::kLeg; }
  bool is_group() const { return role == Role::kGroup; }
  bool is_member() const { return role == Role::kMember; }
  bool stand_in() const { return stage >= Stage::kAccessUnderWay; }
  RntiType rnti_type() const {
    if (is_group()) return RntiType::kMulticast;
    return stage == Stage::kContention || stand_in() ? RntiType::kTc : RntiType::kC;
  }
  std::span<const Queue> QueuesOf(Direction direction) const {
    return direction == Direction::kDownlink ? dl_buffers.queues() : ul_buffers.queues();
  }
  FlowMeters* MetersOf(Direction direction) {
    return metered[direction] ? &meters[direction] : nullptr;
  }
};

// With an even number of cache lines, the same member of all UEs would crowd into few cache sets.
static_assert(sizeof(Ue) / 64 % 2 == 1);

// To be called when a record has got a configuration. It keeps an annex for the rest of its life.
inline void UseAnnex(Ue& ue) {
  UeAnnex* annex = ue.setup->annex;
  if (annex == nullptr || !ue.standing.downlink.states.empty()) return;
  *annex = {};
  for (const Direction direction : kDirections) {
    ue.links[direction].harq.processes.Extend(annex->upper_processes[direction]);
    ue.standing[direction].states = annex->standing[direction];
  }
}

// What the UE is known to have on its SRBs, or at all while it is in fallback.
inline uint64_t UplinkSignallingBytes(const Ue& ue) {
  uint64_t bytes = 0;
  for (const Queue& queue : ue.ul_buffers.queues()) {
    if (ue.stage == Stage::kFallback || queue.id == ue.setup->srb_group) bytes += queue.bytes;
  }
  return bytes;
}

// The first report of the headroom shows how much of a low SINR was for want of power.
inline void AllowForShortfall(UeLink& link) {
  LinkState& state = link.state;
  const auto headroom_db = [&](const Route& route) {
    return state.headroom_db + WaveformGainDb(route.transform_precoding);
  };
  for (uint32_t busy = ~link.harq.idle; busy != 0; busy &= busy - 1) {
    HarqProcess& process = link.harq.processes[std::countr_zero(busy)];
    if (process.route == nullptr) continue;
    process.shortfall_db = ShortfallDb(headroom_db(*process.route), process.prbs);
  }
  if (!state.corrected) return;
  const float powered_db = state.focused_sinr_db - headroom_db(link.tables->routes.front());
  state.correction_db = std::max(state.correction_db, powered_db - state.single_layer.sinr_db);
}

// A UE without a choice of schemes is kept to the resource blocks that it has the power for.
inline void SetHeadroom(Ue& ue, float headroom_db) {
  ue.headroom_db = headroom_db;
  UeLink& link = ue.links.uplink;
  link.max_prbs = ue.setup->max_prbs;
  const bool first = link.state.headroom_db == kAmpleHeadroomDb;
  link.state.headroom_db = link.tables->has_schemes ? headroom_db : kAmpleHeadroomDb;
  if (link.tables->has_schemes && first) AllowForShortfall(link);
  if (link.tables->has_schemes) return;
  const float gain_db = WaveformGainDb(link.tables->routes.front().transform_precoding);
  link.max_prbs = std::min<int>(link.max_prbs, PrbsWithin(headroom_db + gain_db));
}

}  // namespace nrsched::mac
