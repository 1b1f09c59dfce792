// The rules on what a downlink transport block is to hold (TS 38.321 6.1.2 and 6.1.3).
#pragma once

#include <cstdint>
#include <vector>

#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {

// The LCIDs of TS 38.321 Table 6.2.1-1 that a UE acts on.
inline constexpr uint32_t kExtendedLcid = 34;
inline constexpr uint32_t kSpZpCsiRsLcid = 48;
inline constexpr uint32_t kSpSrsLcid = 50;
inline constexpr uint32_t kSpCsiLcid = 51;
inline constexpr uint32_t kTciStatesLcid = 53;
inline constexpr uint32_t kTimingAdvanceLcid = 61;
// Likewise, of Table 6.2.1-1b.
inline constexpr uint32_t kTwoJointTciElcid = 222;
inline constexpr uint32_t kUnifiedTciElcid = 233;
inline constexpr uint32_t kCoresetTciStatesElcid = 236;
inline constexpr uint32_t kTwoTciStatesElcid = 250;

// Counted from 0. The message leaves out zeros at the end.
inline uint32_t OctetOf(const v1::MacCe& ce, size_t place) {
  return place < ce.octets().size() ? static_cast<uint8_t>(ce.octets()[place]) : 0;
}

// The first two octets as a number, or the only one.
inline uint32_t LeadingOctets(const v1::MacCe& ce) {
  return ce.bytes() == 1 ? OctetOf(ce, 0) : OctetOf(ce, 0) << 8 | OctetOf(ce, 1);
}

// The place of the codeword that has the MAC CEs: the first with new data.
inline int CodewordOfMacCes(const v1::PdschPdu& pdu) {
  return pdu.codewords_size() == 2 && !pdu.codewords(0).new_data() ? 1 : 0;
}

// `lcids` are those of the UE's bearers besides SRB0 and SRB1.
void CheckMacPdu(const Terminal& terminal, const std::vector<uint32_t>& lcids,
                 const v1::PdschPdu& pdu, Findings& findings);

}  // namespace nrsched::ue_model
