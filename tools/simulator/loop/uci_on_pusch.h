// What the PHY makes of the UCI on a PUSCH.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/ue_model/phone.h"

namespace nrsched::sim {

// The bits of part 2 that follow from part 1 and the PDU, after the omission of TS 38.214 Table
// 5.2.3-1. Absent if the PDU's tables do not fit that part 1.
std::optional<size_t> CsiPart2Bits(const v1::UciOnPuschPdu& pdu, std::string_view part1);

struct ReceivedUci {
  ue_model::Uci uci;  // The parts that were decoded.
  // Without the right size of part 2, the PHY looks for the data in the wrong REs.
  bool finds_data = true;
};

// `pusch` is what the PHY was told, and `sinrs` are those of all layers.
ReceivedUci ReceiveUciOnPusch(const v1::PuschPdu& pusch, const ue_model::PuschTransmission& sent,
                              std::span<const SinrSample> sinrs, UeRadio& radio);

}  // namespace nrsched::sim
