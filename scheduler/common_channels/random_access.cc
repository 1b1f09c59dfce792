#include "scheduler/common_channels/random_access.h"

#include <algorithm>
#include <array>

#include "phy_procs/prach/response.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/common_channels/responses.h"
#include "scheduler/connection/tables_in_use.h"

namespace nrsched::mac {
namespace {

// Own choices. From this many recent losses on, responses carry a back-off that grows with them,
// and connected UEs have every other slot to themselves.
constexpr int kCongestedLosses = 8;
constexpr int kLossHalfLifeMs = 100;
constexpr int kMostBackoffMs = 960;
constexpr int kResponsesPerSlot = 4;
// Bounds the work of a slot in which nothing finds room.
constexpr int kAttemptsPerSlot = 8;

}  // namespace

RandomAccess::RandomAccess(CellState& cell, Broadcaster& broadcaster)
    : cell_(cell),
      tables_(*cell.common.random_access),
      broadcaster_(broadcaster),
      accesses_(WithCapacity<Access>(kMaxAccesses)) {
  for (int i = 0; i < kMaxAccesses; ++i) free_.push_back(cell.ues.size() - 1 - i);
}

std::vector<Access>::iterator RandomAccess::Find(Rnti rnti) {
  return std::ranges::find(accesses_, rnti, [](const Access& access) { return access.ue->rnti; });
}

Ue* RandomAccess::FindStandIn(Rnti rnti) {
  const auto access = Find(rnti);
  return access != accesses_.end() ? access->ue : nullptr;
}

std::optional<Access> RandomAccess::Locate(const RachIndication& indication, Time slot,
                                           uint8_t& beam) const {
  const std::span<const RandomAccessTables::Prach> prachs = tables_.prachs[slot];
  const auto prach = std::ranges::find_if(prachs, [&](const RandomAccessTables::Prach& p) {
    return p.occasion->time.t_id == indication.prach_slot &&
           p.occasion->time.s_id == indication.first_symbol;
  });
  if (prach == prachs.end()) return std::nullopt;
  const int f_id = indication.frequency_index;
  const std::optional<phy::PreambleOwner> owner =
      phy::OwnerOfPreamble(tables_.plan, *prach->occasion, f_id, indication.preamble);
  if (!owner || owner->use == phy::PreambleUse::kOther) return std::nullopt;
  const bool two_step = owner->use == phy::PreambleUse::kSharedMsgA;
  if (indication.msg_a_decoded && !two_step) return std::nullopt;
  beam = owner->ssb_index;
  const phy::PrachOccasion& occasion = prach->occasion->time;
  const Time window_start = slot + prach->window_lead[two_step ? 1 : 0];
  return Access{
      .response_rnti = two_step ? phy::MsgBRnti(occasion, f_id) : phy::RaRnti(occasion, f_id),
      .preamble = indication.preamble,
      .timing_advance = indication.timing_advance,
      .sfn_bits = static_cast<uint8_t>(indication.slot.sfn() & 3),
      .two_step = two_step,
      .success = indication.msg_a_decoded,
      .repeats = owner->use == phy::PreambleUse::kMsg3Repetition,
      .sinr_db = indication.sinr_db,
      .window_start = window_start,
      .window_end = window_start + tables_.window[two_step ? 1 : 0]};
}

RandomAccess::Intake RandomAccess::Add(const RachIndication& indication, std::optional<Time> slot) {
  const Rnti rnti = indication.tc_rnti;
  const auto holder = Find(rnti);
  const bool held = holder != accesses_.end();
  if ((held && !holder->disowned) || cell_.ue_by_rnti[static_cast<size_t>(rnti)] != kNoUe) {
    return Intake::kMalformed;
  }
  const auto give_back = [&](Intake intake) {
    if (++refused_ > CellState::kMaxRefusedPreambles) return Intake::kOverflow;
    cell_.events.push_back({rnti, UeEvent::Kind::kAccessFailed});
    return intake;
  };
  if (!slot) return give_back(Intake::kStale);
  uint8_t beam = 0;
  std::optional<Access> access = Locate(indication, *slot, beam);
  if (!access || std::ranges::binary_search(tables_.response_rntis, rnti)) {
    return give_back(Intake::kMalformed);
  }

  cell_.common_tallies.Add(CommonTally::kPreambles);
  const bool stale = cell_.now + 1 >= access->window_end;
  // The procedure of a UE that has been removed may still have grants with the RNTI.
  if (stale || held || free_.empty()) {
    ++losses_;
    cell_.common_tallies.Add(CommonTally::kUnansweredPreambles);
    return give_back(stale ? Intake::kStale : Intake::kTaken);
  }
  Ue& ue = cell_.ues[free_.back()];
  ue = {.index = free_.back(),
        .account = free_.back(),
        .rnti = rnti,
        .cell = cell_.tables.id,
        .active = true,
        .stage = Stage::kAccessUnderWay,
        .beam = beam,
        .start = cell_.now};
  free_.pop_back();
  PointAt(ue, cell_.common.fallback);
  ue.links.downlink.state =
      UnmeasuredDownlink(cell_.tables.dl_ports, cell_.tables.coverage_sinr_db);
  ue.links.uplink.state = UnmeasuredUplink();
  access->ue = &ue;
  accesses_.push_back(*access);
  return Intake::kTaken;
}

AccessOutcome RandomAccess::OutcomeOf(const Access& access) const {
  const UeLink& link = access.ue->links.uplink;
  return {access.ue->beam, link.state, access.responded,
          access.success ? kLongAgo : link.last_occasion + tables_.contention_timer};
}

bool RandomAccess::Identify(Rnti tc_rnti, Ue& ue) {
  const auto access = Find(tc_rnti);
  if (access == accesses_.end() || access->success || access->ue->stage != Stage::kAccessPassed) {
    return false;
  }
  if (!access->counted) cell_.common_tallies.Add(CommonTally::kAccesses);
  ResumeAfterAccess(cell_, ue, OutcomeOf(*access));
  // The DU cannot have both: a UE that it has added with the TC-RNTI is nobody.
  if (const Ue* added = cell_.FindUe(tc_rnti);
      added != nullptr && added->stage == Stage::kAwaitingAccess) {
    Fail(*access);
  }
  Release(*access);
  accesses_.erase(access);
  return true;
}

bool RandomAccess::SetOwned(Rnti rnti, bool owned) {
  const auto access = Find(rnti);
  if (access != accesses_.end()) access->disowned = !owned;
  return access != accesses_.end();
}

void RandomAccess::Release(const Access& access) {
  Forget(cell_, *access.ue);
  free_.push_back(access.ue->index);
}

void RandomAccess::Restart() {
  for (const Access& access : accesses_) Release(access);
  accesses_.clear();
  losses_ = 0;
}

bool RandomAccess::Fail(const Access& access) {
  if (access.disowned) return true;
  Ue* ue = cell_.FindUe(access.ue->rnti);
  if (ue != nullptr && ue->stage == Stage::kAwaitingAccess) ue->stage = Stage::kLost;
  cell_.events.push_back({access.ue->rnti, UeEvent::Kind::kAccessFailed});
  return true;
}

bool RandomAccess::Follow(Access& access) {
  Ue& stand_in = *access.ue;
  if (access.success && stand_in.stage == Stage::kAccessFailed) {
    stand_in.stage = Stage::kAccessUnderWay;
    access.waiting = true;
  }
  if (access.waiting) {
    // A response would give a UE the RNTI that the DU has taken back.
    if (access.disowned) return true;
    if (cell_.now + tables_.responses[0].lead < access.window_end) return false;
    if (access.responded == kLongAgo) {
      ++losses_;
      cell_.common_tallies.Add(CommonTally::kUnansweredPreambles);
      return Fail(access);
    }
    // It may be only the acknowledgement of the successRAR that was lost.
    access.waiting = false;
    stand_in.stage = Stage::kAccessPassed;
  }

  // A Msg3 of which nothing has been heard is asked for once more, and in a flood not at all.
  const UeLink& link = stand_in.links.uplink;
  const HarqProcess& msg3 = link.harq.processes[0];
  const bool unheard =
      msg3.noticed == 0 && msg3.transmissions >= (losses_ >= kCongestedLosses ? 1 : 2);
  if (link.harq.failed != 0 &&
      (unheard || cell_.now >= link.last_occasion + tables_.contention_timer)) {
    Abandon(cell_, stand_in, Direction::kUplink, 0);
  }
  if (stand_in.stage == Stage::kAccessFailed) {
    ++losses_;
    cell_.common_tallies.Add(CommonTally::kMissingMsg3s);
    return Fail(access);
  }
  if (stand_in.stage != Stage::kAccessPassed) return false;

  if (!std::exchange(access.counted, true)) cell_.common_tallies.Add(CommonTally::kAccesses);
  Ue* ue = access.disowned ? nullptr : cell_.FindUe(stand_in.rnti);
  if (ue != nullptr && ue->active) {
    if (ue->stage == Stage::kAwaitingAccess) CompleteAccess(cell_, *ue, OutcomeOf(access));
    return true;
  }
  const Time since = access.success ? access.window_end : link.last_occasion;
  return (access.disowned || cell_.now >= since + tables_.contention_timer) && Fail(access);
}

std::optional<uint8_t> RandomAccess::BackoffIndicator() const {
  if (losses_ < kCongestedLosses) return std::nullopt;
  return phy::BackoffIndicatorFor(std::min(2 * losses_, kMostBackoffMs));
}

bool RandomAccess::Wants(Time slot) const {
  return (losses_ < kCongestedLosses || slot % 2 == 0) &&
         std::ranges::any_of(accesses_, [&](const Access& access) {
           return access.waiting && slot >= access.window_start && slot < access.window_end;
         });
}

void RandomAccess::Schedule() {
  refused_ = 0;
  if (losses_ > 0 && cell_.now >= next_halving_) {
    if (cell_.now < next_halving_ + cell_.tables.SlotsIn(kLossHalfLifeMs)) losses_ /= 2;
    next_halving_ = cell_.now + cell_.tables.SlotsIn(kLossHalfLifeMs);
  }
  if (accesses_.empty()) return;
  std::erase_if(accesses_, [&](Access& access) {
    const bool ended = Follow(access);
    if (ended) Release(access);
    return ended;
  });

  const bool congested = losses_ >= kCongestedLosses;
  if (congested && last_response_ == cell_.now - 1) return;
  int responses = congested ? 1 : kResponsesPerSlot;
  int attempts = broadcaster_.IsMonitored(tables_.responses[0]) ? kAttemptsPerSlot : 0;
  // A UE reads one PDSCH of its RNTI in a slot.
  std::array<const Access*, kAttemptsPerSlot> tried{};
  for (size_t i = 0; i < accesses_.size() && responses > 0 && attempts > 0; ++i) {
    const Access& access = accesses_[i];
    if (!access.waiting || cell_.now < access.window_start ||
        std::ranges::any_of(
            tried,
            [&](const Access* other) {
              return other != nullptr && other->response_rnti == access.response_rnti;
            })) {
      continue;
    }
    --attempts;
    if (Respond(cell_, broadcaster_, std::span(accesses_).subspan(i), BackoffIndicator())) {
      --responses;
      last_response_ = cell_.now;
    }
    tried[attempts] = &access;
  }
}

}  // namespace nrsched::mac
