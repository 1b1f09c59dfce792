#include "tools/simulator/connection/random_access.h"

#include <utility>
#include <vector>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

// Own choices.
constexpr double kPowerRampingStepDb = 2;
constexpr uint32_t kDefaultPreambleTransMax = 10;
// In place of rsrp-ThresholdMsg3: below this SINR of one resource block at full power, before
// fading and over all antennas, a UE asks for Msg3 to be repeated.
constexpr double kMsg3RepetitionThresholdDb = 6;

}  // namespace

RandomAccess::RandomAccess(Device& device, const ue_model::AccessPhone& phone, uint32_t c_rnti)
    : device_(device),
      phone_(phone),
      settings_(device.planned.group->connection()),
      c_rnti_(c_rnti),
      two_step_(settings_.two_step() && c_rnti == 0) {}

uint32_t RandomAccess::rnti() const {
  return state_ == State::kContending || state_ == State::kDone ? rnti_ : 0;
}

double RandomAccess::RampingDb() const { return kPowerRampingStepDb * (preambles_ - 1); }

void RandomAccess::RunSlot(const AirSlot& air, uint32_t own_rnti, AccessReceiver& receiver) {
  // The response's timing advance is taken to be exact.
  device_.radio.set_timing_offset_ns(0);
  if (state_ == State::kBackingOff) SendPreamble(air, receiver);
  if (state_ == State::kAwaitingResponse) {
    if (attempt_.msg_a && attempt_.msg_a->slot == air.count) {
      receiver.SendMsgA(device_, attempt_, RampingDb());
    }
    AwaitResponse(air, own_rnti);
  }
  if (state_ == State::kAwaitingGrantedSlot && msg3_.slot == air.count) state_ = State::kContending;
  if (state_ == State::kContending) Contend(air, own_rnti, receiver);
}

// 5.1.2 and 5.1.3.
void RandomAccess::SendPreamble(const AirSlot& air, AccessReceiver& receiver) {
  if (!next_preamble_slot_) next_preamble_slot_ = air.slot + device_.planned.UplinkLead();
  if (air.slot < *next_preamble_slot_) return;
  const int beam = device_.radio.beam();
  const double sinr = device_.radio.budget().FullPowerUlSnr(air.slot) * device_.plan.rx_antennas;
  std::vector<ue_model::Preambles> offers;
  if (!two_step_ && ToDb(sinr) < kMsg3RepetitionThresholdDb) {
    offers = phone_.RepetitionPreamblesIn(air.count, beam);
  }
  if (offers.empty()) offers = phone_.PreamblesIn(air.count, beam, two_step_);
  if (offers.empty()) return;
  const ue_model::Preambles& offer =
      offers[device_.random.Int(0, static_cast<int>(offers.size()) - 1)];
  std::optional<ue_model::Attempt> attempt =
      phone_.Send(offer.occasion, device_.random.Int(offer.first, offer.first + offer.count - 1));
  if (!attempt) return;
  attempt_ = *std::move(attempt);
  ++preambles_;
  ++device_.statistics.access.attempts;
  backoff_slots_ = 0;
  receiver.SendPreamble(device_, attempt_, RampingDb());
  state_ = State::kAwaitingResponse;
}

// 5.1.4 and 5.1.4a.
void RandomAccess::AwaitResponse(const AirSlot& air, uint32_t own_rnti) {
  responses_.Monitor(
      air, attempt_.two_step ? v1::RNTI_TYPE_MSG_B : v1::RNTI_TYPE_RA, device_.radio,
      [&](const v1::PdcchPdu& pdcch) { return phone_.FindResponse(attempt_, air.count, pdcch); });
  const std::optional<DecodedBroadcast> decoded = responses_.Decode(air, device_.radio);
  if (decoded && !device_.faults.LosesResponse()) {
    const v1::BroadcastPdu& pdu = *decoded->pdu;
    backoff_slots_ = pdu.has_backoff_indicator() ? phone_.BackoffSlots(pdu.backoff_indicator()) : 0;
    for (const v1::RandomAccessResponse& response : pdu.responses()) {
      const bool addressed = response.success()
                                 ? response.rnti() == own_rnti
                                 : std::cmp_equal(response.preamble(), attempt_.preamble);
      if (addressed && state_ == State::kAwaitingResponse) Follow(*decoded, response);
    }
  }
  if (state_ != State::kAwaitingResponse) {
    response_slot_ = air.slot;
    responses_.Clear();
  } else if (air.count >= attempt_.last_window_slot && responses_.idle()) {
    Retry(air);
  }
}

void RandomAccess::Follow(const DecodedBroadcast& decoded,
                          const v1::RandomAccessResponse& response) {
  AccessSummary& counts = device_.statistics.access;
  rnti_ = response.rnti();
  if (response.success()) {
    success_ = phone_.DeriveAck(attempt_, decoded.reception, response);
    if (!success_) return;
    ++counts.two_step_successes;
    state_ = State::kDone;
  } else if (auto msg3 = phone_.DeriveMsg3(attempt_, decoded.reception, response)) {
    if (attempt_.two_step) ++counts.two_step_fallbacks;
    msg3_ = *std::move(msg3);
    state_ = State::kAwaitingGrantedSlot;
  }
}

// 5.1.5. Own choice: the PDCCH of another UE's Msg4 is enough to lose.
void RandomAccess::Contend(const AirSlot& air, uint32_t own_rnti, AccessReceiver& receiver) {
  for (const v1::PdcchPdu* pdcch : air.common_pdcchs) {
    if (pdcch->rnti_type() != v1::RNTI_TYPE_TC || pdcch->rnti() != rnti_) continue;
    if (pdcch->dci().has_format_0_0()) {
      std::optional<ue_model::Msg3> again = phone_.FindRetransmission(msg3_, air.count, *pdcch);
      if (again && device_.radio.ReceivesPdcch(air.slot, *pdcch)) msg3_ = *std::move(again);
    } else if (c_rnti_ == 0 && own_rnti != rnti_ && device_.radio.ReceivesPdcch(air.slot, *pdcch)) {
      ++device_.statistics.access.lost_contentions;
      Retry(air);
      return;
    }
  }
  SendMsg3(air, receiver);
  if (air.count > msg3_.last_contention_slot) Retry(air);
}

void RandomAccess::SendMsg3(const AirSlot& air, AccessReceiver& receiver) {
  const auto send = [&](int64_t slot, const v1::PuschPdu& pdu) {
    if (slot != air.count || msg3_lost_) return;
    receiver.SendMsg3(device_, pdu, msg3_.data_res, RampingDb() + msg3_.tpc_db, c_rnti_);
  };
  if (msg3_.slot == air.count) msg3_lost_ = device_.faults.LosesMsg3();
  send(msg3_.slot, msg3_.pdu);
  for (const ue_model::Msg3::Repetition& again : msg3_.repetitions) send(again.slot, again.pdu);
}

void RandomAccess::Retry(const AirSlot& air) {
  if (preambles_ >= (settings_.has_preamble_trans_max() ? settings_.preamble_trans_max()
                                                        : kDefaultPreambleTransMax)) {
    state_ = State::kFailed;
    return;
  }
  if (settings_.has_msg_a_trans_max() && preambles_ >= settings_.msg_a_trans_max())
    two_step_ = false;
  if (backoff_slots_ > 0) ++device_.statistics.access.backoffs;
  next_preamble_slot_ =
      air.slot + 1 + device_.planned.UplinkLead() + device_.random.Int(0, backoff_slots_);
  state_ = State::kBackingOff;
}

}  // namespace nrsched::sim
