// One random access procedure, from its preamble until the DU has taken the UE over.
#pragma once

#include <cstdint>
#include <optional>

#include "scheduler/ue/ue.h"

namespace nrsched::mac {

struct Access {
  // The stand-in that has the TC-RNTI and the beam, and holds Msg3 or the HARQ-ACK of MsgB.
  Ue* ue = nullptr;
  Rnti response_rnti{};
  uint8_t preamble = 0;
  uint16_t timing_advance = 0;
  uint8_t sfn_bits = 0;
  bool two_step = false;
  bool success = false;  // It is to get a successRAR.
  // The preamble asks for Msg3 to be repeated, and RachIndication::sinr_db.
  bool repeats = false;
  std::optional<float> sinr_db;
  // The slots in which the response may come.
  Time window_start = 0;
  Time window_end = 0;

  bool waiting = true;  // For a response.
  Time responded = kLongAgo;
  bool counted = false;
  // The DU has removed the UE that it had added, and needs to hear no more of it.
  bool disowned = false;

  // Whether one PDSCH can answer both.
  bool SharesResponseWith(const Access& other) const {
    return response_rnti == other.response_rnti && window_start == other.window_start &&
           ue->beam == other.ue->beam;
  }
};

}  // namespace nrsched::mac
