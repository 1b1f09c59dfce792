// How two TCI states share a PDSCH (TS 38.214 5.1, 5.1.2.1, 5.1.2.3 and 5.1.6.2).
#pragma once

#include <array>
#include <optional>

#include "tools/ue_model/shared_channel.h"
#include "tools/ue_model/tci_states.h"

namespace nrsched::ue_model {

enum class TrpScheme : uint8_t { kOneState, kSdm, kFdmA, kFdmB, kTdmA, kInterSlot, kSfn };

// `pdu` has its layers, DM-RS ports and bundle size. Nothing if the UE does not expect such a
// PDSCH.
std::optional<TrpScheme> SchemeOf(const UeSetup& ue, const PdschStates& states,
                                  const Allocation& allocation, const v1::PdschPdu& pdu,
                                  Findings& findings);

// With FDM, the resource blocks of each state.
std::array<Prbs, 2> PrbsByState(const Prbs& prbs, int bundle_size);

// With SDM, the DM-RS ports of each state.
std::array<uint32_t, 2> PortsByState(const v1::Dmrs& dmrs);

// How many have one of its ports.
int CdmGroups(const v1::Dmrs& dmrs);

// `state` is 1 for an occasion of the second state alone.
void SetBeams(TrpScheme scheme, Beams beams, int state, v1::PdschPdu& pdu);

}  // namespace nrsched::ue_model
