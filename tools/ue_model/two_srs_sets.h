// The PUSCH of a UE with two SRS resource sets: repetitions that take turns, and two panels at once
// (TS 38.212 7.3.1.1.2; TS 38.214 6.1.1.1).
#pragma once

#include <optional>

#include "tools/ue_model/pusch.h"

namespace nrsched::ue_model {

// For a setup that has its format 0_1 for the first set.
void SetUpSecondSrsSet(UeSetup& ue, Requirements& require);

inline bool HasTwoPanels(const UeSetup& ue) {
  return ue.pusch.max_rank_sdm() + ue.pusch.max_rank_sfn() > 0;
}

// The set of the first repetition, by the SRS resource set indicator or the CORESET pool.
int FirstSrsSet(const UeSetup& ue, const DetectedDci& dci);

// Gives a PDU that has the first SRI and precoder the second panel's, and the layers of both.
std::optional<Finding> AddSecondPanel(const UeSetup& ue, const DetectedDci& dci, v1::PuschPdu& pdu);

// Changes such a PDU into that of the repetitions with the second set.
std::optional<Finding> UseSecondSet(const UeSetup& ue, const DetectedDci& dci, v1::PuschPdu& pdu);

// The layers, SRI and TPMI of one panel, as a PDU without a second beam. Panel 1 needs a second
// beam.
v1::PuschPdu PanelOf(const v1::PuschPdu& pdu, int panel);

}  // namespace nrsched::ue_model
