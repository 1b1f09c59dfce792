// The PUCCHs that the HARQ-ACK, SR and CSI of a slot end up on (TS 38.213 9.2.3 and 9.2.5).
#pragma once

#include <optional>
#include <vector>

#include "tools/ue_model/harq_ack_codebook.h"

namespace nrsched::ue_model {

// The resource for so many UCI bits that the last DCI indicates, or n1PUCCH-AN if only SPS is to be
// acknowledged. Null if there is none.
const PucchResource* HarqAckResource(const HarqAckSlot& due, int bits);

struct Pucch {
  int csi_bits() const { return report != nullptr ? report->part1_bits : 0; }

  const PucchResource* resource = nullptr;
  int harq_ack_bits = 0;
  int sr_bits = 0;
  // Null without CSI.
  const CsiReport* report = nullptr;
  // Whether an SR occasion went into it, even if it has no bit for the SR.
  bool sr_occasion = false;
  // Whether it is the CSI resource, with the HARQ-ACK of SPS.
  bool beside_csi = false;
  // Whether it replaces several, and the symbols of all of those and of itself.
  bool merged = false;
  Symbols group_symbols = 0;
};

// Which periodic occasions of the slot the UE may use.
struct PeriodicUci {
  bool sr_occasion = false;
  bool positive_sr = false;
  const CsiReport* report = nullptr;
};

// The PUCCHs of a slot before any PUSCH is considered. They do not overlap each other.
std::vector<Pucch> ResolvePucchs(const HarqAckSlot& due, PeriodicUci periodic, Findings& findings);

v1::PucchPdu ToPdu(const UeSetup& ue, int ssb_index, const Pucch& pucch);

}  // namespace nrsched::ue_model
