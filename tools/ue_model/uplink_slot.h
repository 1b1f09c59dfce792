// What a UE transmits in a slot (TS 38.213 9 and 9.2.5; TS 38.214 6.2.1).
#pragma once

#include <vector>

#include "tools/ue_model/pucch.h"
#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {

struct PuschOccasion {
  const Grant* grant = nullptr;
  Symbols symbols = 0;
  v1::PuschPdu pdu;
  // The symbols of the PUCCHs whose UCI it took over, of those that they replaced, and of any
  // other actual repetitions that they overlap.
  Symbols group_symbols = 0;
  // Whether one of those PUCCHs had HARQ-ACK.
  bool took_harq_ack = false;
  // Those that its DCI asks for, or else that of a PUCCH.
  CsiReports reports;
};

struct SrsOccasion {
  v1::SrsPdu pdu;
  const SrsSet* set = nullptr;
  const SrsResource* resource = nullptr;
};

// A PUSCH of an SCell that a PUCCH with HARQ-ACK or CSI overlaps, or whose DAI gives a codebook.
struct SecondaryPusch {
  const Terminal* terminal = nullptr;
  const Grant* grant = nullptr;
  const Occasion* occasion = nullptr;
  // On the SpCell: those of the PUCCH, and of the ones that it replaced.
  Symbols group_symbols = 0;
  // What it carries. It may have a codebook without having taken it from a PUCCH.
  bool has_codebook = false;
  bool took_harq_ack = false;
  const CsiReport* report = nullptr;
  // Whether that PUCCH had HARQ-ACK.
  bool meets_harq_ack = false;
};

// The pointers are valid until the terminal changes.
struct UplinkSlot {
  // The symbol after the channel that carries the slot's HARQ-ACK, or 0.
  int HarqAckEnd() const;

  // On an SCell, these two are those of a slot of the SpCell whose HARQ-ACK a PUSCH takes.
  HarqAckSlot due;
  Codebook harq_ack;
  std::vector<Pucch> pucchs;
  std::vector<PuschOccasion> puschs;
  std::vector<SrsOccasion> srs;
  // A positive SR has taken the place of a PUSCH of CSI alone.
  bool csi_gave_way = false;
  std::vector<SecondaryPusch> secondary_puschs;
};

struct UplinkCase {
  bool positive_sr = false;
  // As if the UE had no CSI report for the PUCCH.
  bool without_csi = false;
  // As if it had no data for its configured grants.
  bool skipping = false;
};

// Those of the grant's DCI, if it has any and the grant is not a recurring one.
std::optional<UplinkDai> DaiOf(const Grant& grant);

// For the terminal's slot.
UplinkSlot DeriveUplink(const Terminal& terminal, UplinkCase which, Findings& findings);

}  // namespace nrsched::ue_model
