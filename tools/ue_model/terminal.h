// The state of one UE, and what it transmits in a slot. The judge and the phone both drive one.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "tools/ue_model/pdsch.h"
#include "tools/ue_model/pucch.h"
#include "tools/ue_model/pusch.h"

namespace nrsched::ue_model {

struct PuschOccasion {
  const Grant* grant = nullptr;
  v1::PuschPdu pdu;
  // The symbols of the PUCCHs whose UCI it took over, and of those that they replaced.
  Symbols group_symbols = 0;
  // Whether one of those PUCCHs had HARQ-ACK.
  bool took_harq_ack = false;
};

// The pointers are valid until the terminal changes.
struct UplinkSlot {
  Acknowledged assignments;
  std::vector<bool> harq_ack;
  std::vector<Pucch> pucchs;
  std::vector<PuschOccasion> puschs;
  std::vector<v1::SrsPdu> srs;
};

struct Terminal {
  // Acts on a DCI. If true, its result is the last of `assignments` or `grants`.
  bool Accept(const DetectedDci& dci, Findings& findings);

  // Forgets what ended before the slot.
  void AdvanceTo(int64_t slot);

  bool idle() const { return assignments.empty() && grants.empty(); }
  bool HasPeriodicUplink(int64_t slot) const;

  // TS 38.213 9 and 9.2.5; TS 38.214 6.2.1.
  UplinkSlot Uplink(int64_t slot, bool positive_sr, Findings& findings) const;

  std::unique_ptr<const UeSetup> setup;
  // In the order of their arrival, until their HARQ-ACK or last occasion is past.
  std::vector<Assignment> assignments;
  std::vector<Grant> grants;
  std::array<HarqProcess, 16> dl_harq;
  std::array<HarqProcess, 16> ul_harq;
};

}  // namespace nrsched::ue_model
