// The HARQ-ACK codebook of a slot, and the PUCCHs that HARQ-ACK, SR and CSI end up on
// (TS 38.213 9.1.3, 9.2.3 and 9.2.5).
#pragma once

#include <optional>
#include <vector>

#include "tools/ue_model/pdsch.h"

namespace nrsched::ue_model {

// In the order of their PDCCH monitoring occasions.
using Acknowledged = std::vector<const Assignment*>;

// The Type-2 codebook. `uplink_dai` is the field of the DCI format 0_1 whose PUSCH carries it.
std::vector<bool> HarqAckCodebook(const Acknowledged& assignments, std::optional<int> uplink_dai);

// The resource that `last` indicates for so many UCI bits, or null if there is none.
const PucchResource* HarqAckResource(const PucchSetup& setup, const DetectedDci& last, int bits);

struct Pucch {
  const PucchResource* resource = nullptr;
  int harq_ack_bits = 0;
  int sr_bits = 0;
  int csi_bits = 0;
  // Whether an SR occasion went into it, even if it has no bit for the SR.
  bool sr_occasion = false;
  // Whether it replaces several, and the symbols of all of those and of itself.
  bool merged = false;
  Symbols group_symbols = 0;
};

// The PUCCHs of a slot before any PUSCH is considered. They do not overlap each other.
std::vector<Pucch> ResolvePucchs(const UeSetup& ue, int64_t slot, const Acknowledged& assignments,
                                 bool positive_sr, Findings& findings);

v1::PucchPdu ToPdu(const UeSetup& ue, const Pucch& pucch);

}  // namespace nrsched::ue_model
