// SPS and configured grants: the DCIs that start and end them (TS 38.213 10.2), what a UE stores of
// them (TS 38.321 5.8), and how they yield to other channels (TS 38.214 5.1 and 6.1).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/pdsch.h"
#include "tools/ue_model/pusch.h"

namespace nrsched::ue_model {

// What a DCI with the CS-RNTI asks for. One of the two configurations is set.
struct CsCommand {
  enum class Kind : uint8_t { kActivation, kRelease, kRetransmission };

  Kind kind = Kind::kActivation;
  const SpsSetup* sps = nullptr;
  const v1::ConfiguredGrantConfig* grant = nullptr;
};

// Nothing if the UE discards the DCI.
std::optional<CsCommand> ReadCsCommand(const UeSetup& ue, const DetectedDci& dci,
                                       Findings& findings);

// The slots within which a network learns of a change, or makes room for a Type 1 grant.
inline int64_t SettlingSlots(const Cell& cell) { return 40 + cell.koffset; }

// A configured grant, or the PUSCH of a semi-persistent CSI report.
struct StoredGrant {
  bool StartsIn(int64_t slot) const {
    return slot >= from && slot < until && (slot - from) % period == 0;
  }

  Grant first;
  int period = 1;
  // The first period without a DCI starts in `from`, and none from `until` on.
  int64_t from = 0;
  int64_t until = INT64_MAX;
  // The network need not listen in the periods that start before this.
  int64_t optional_until = 0;
  // A release waits for its confirmation.
  bool releasing = false;
  // The slot of that confirmation. The UE has then cleared the grant, but the network may not know.
  std::optional<int64_t> cleared;
};

// The Type 1 grants of a BWP that is in use from the slot on.
std::vector<StoredGrant> StartType1Grants(const UeSetup& ue, int64_t slot, Findings& findings);

// Each takes from a recurring block the occasions that it loses to the other, which may be all.
void Yield(const UeSetup& ue, Assignment& recurring, const Assignment& other, Findings& findings);
void Yield(const UeSetup& ue, Grant& recurring, const Grant& scheduled, Findings& findings);

// Whether a recurring PUSCH of CSI is dropped for one of the others (TS 38.214 5.2.5).
bool YieldsToData(const UeSetup& ue, const Grant& csi, const std::vector<Grant>& others,
                  Findings& findings);

// d_2,1 of TS 38.214 6.4.
int FirstSymbolDelay(const Grant& grant);
// N2 of that clause.
double PreparationSymbols(const UeSetup& ue);

}  // namespace nrsched::ue_model
