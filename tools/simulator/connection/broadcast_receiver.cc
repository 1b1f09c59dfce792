#include "tools/simulator/connection/broadcast_receiver.h"

#include <utility>

#include "tools/simulator/loop/agreement.h"
#include "tools/simulator/loop/harq_link.h"

namespace nrsched::sim {

bool DecodesAlone(int64_t slot, const v1::PdschPdu& sent, const ue_model::CommonReception& expected,
                  UeRadio& radio) {
  if (!SameSignal(sent, expected.pdu) ||
      !SameCoding(sent.codewords(0), expected.pdu.codewords(0)) || !radio.Hears(sent.ssb_index())) {
    return false;
  }
  HarqLink link;
  link.Flush(radio.DrawLuck());
  link.Receive(radio.demodulator().Demodulate(slot, sent, expected.data_res,
                                              radio.PdschSinrs(slot, PdschSignal(sent))));
  return link.Decodes();
}

void BroadcastReceiver::Monitor(const AirSlot& air, v1::RntiType type, UeRadio& radio,
                                Finder find) {
  for (const v1::PdcchPdu* pdcch : air.common_pdcchs) {
    if (pdcch->rnti_type() != type) continue;
    std::optional<ue_model::CommonReception> found = find(*pdcch);
    if (found && found->has_pdsch && radio.ReceivesPdcch(air.slot, *pdcch)) {
      assigned_.push_back(*std::move(found));
    }
  }
}

std::optional<DecodedBroadcast> BroadcastReceiver::Decode(const AirSlot& air, UeRadio& radio) {
  std::optional<DecodedBroadcast> decoded;
  for (const ue_model::CommonReception& expected : assigned_) {
    if (expected.slot != air.count || air.dropped) continue;
    for (const v1::BroadcastPdu& pdu : air.decision.broadcasts()) {
      if (!decoded && DecodesAlone(air.slot, pdu.pdsch(), expected, radio))
        decoded = {expected, &pdu};
    }
  }
  std::erase_if(assigned_, [&](const auto& expected) { return expected.slot <= air.count; });
  return decoded;
}

}  // namespace nrsched::sim
