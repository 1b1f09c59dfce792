#include "tools/simulator/connection/session_listener.h"

#include <optional>
#include <utility>

namespace nrsched::sim {

void SessionListener::RunSlot(const AirSlot& air, std::span<SessionSender> sessions) {
  if (!last_blocks_.empty()) return ReceiveMtchs(air);
  mcch_.Monitor(air, v1::RNTI_TYPE_MCCH, device_.radio, [&](const v1::PdcchPdu& pdcch) {
    return phone_.FindMcch(device_.radio.beam(), air.count, pdcch);
  });
  if (!mcch_.Decode(air, device_.radio)) return;
  for (const uint32_t g_rnti : device_.planned.group->broadcast_g_rntis()) {
    FindSession(sessions, g_rnti)->Join(air.slot + 1, device_);
    last_blocks_[g_rnti] = 0;
  }
}

void SessionListener::ReceiveMtchs(const AirSlot& air) {
  UeRadio& radio = device_.radio;
  for (const v1::PdcchPdu* pdcch : air.common_pdcchs) {
    if (pdcch->rnti_type() != v1::RNTI_TYPE_BROADCAST || !last_blocks_.contains(pdcch->rnti()))
      continue;
    std::optional<ue_model::CommonReception> found =
        phone_.FindMtch(pdcch->rnti(), radio.beam(), air.count, *pdcch);
    if (found && radio.ReceivesPdcch(air.slot, *pdcch)) assigned_.push_back(*std::move(found));
  }
  for (const ue_model::CommonReception& expected : assigned_) {
    if (expected.slot != air.count || air.dropped) continue;
    for (const SessionPdsch& sent : air.mtchs) {
      const v1::PdschPdu& pdsch = *sent.pdu;
      const auto last = last_blocks_.find(pdsch.rnti());
      if (last == last_blocks_.end() || sent.block <= last->second ||
          !DecodesAlone(air.slot, pdsch, expected, radio)) {
        continue;
      }
      last->second = sent.block;
      const double time =
          device_.plan.TimeOf(air.slot, pdsch.symbols().start() + pdsch.symbols().length()) +
          LinkSettingsOf(device_.plan, device_.planned, {}).dl.transit_slots;
      device_.statistics.dl.CountDelivery({air.slot, time, device_.plan.index}, *sent.payload);
    }
  }
  std::erase_if(assigned_, [&](const auto& expected) { return expected.slot <= air.count; });
}

}  // namespace nrsched::sim
