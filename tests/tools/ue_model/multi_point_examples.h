// A legal trace for each use of two TRPs, several carriers or a group, worked out by hand from the
// specifications.
#pragma once

#include "tests/tools/ue_model/mimo_examples.h"

namespace nrsched::ue_model::examples {

inline constexpr int kGRnti = 50002;
inline constexpr int kGCsRnti = 50003;
inline constexpr int kTpcSrsRnti = 50004;

inline v1::MultiTrpCapability* TrpCapability(LinkTrace& t) {
  return t.ue.mutable_capability()->mutable_multi_trp();
}
inline v1::PdcchConfig* PdcchOf(LinkTrace& t) { return Downlink(t.ue)->mutable_pdcch_config(); }

// The UE's own beam is 0, and beam 1 is of the second TRP. A MAC CE of slot 1 applies from slot 9.
LinkTrace ActivatedStates();
LinkTrace UnifiedStates();
LinkTrace SeparateStates();
LinkTrace Sdm();
LinkTrace FdmA();
LinkTrace FdmB();
LinkTrace TdmA();
LinkTrace InterSlot();
LinkTrace Sfn();
LinkTrace TwoPools();
LinkTrace LinkedPdcchs();
LinkTrace TwoSrsSets();
LinkTrace PanelsSdm();
LinkTrace PanelsSfn();
LinkTrace PanelsByPool();

LinkTrace TwoCarriers();
// The same on air, but the SCell's frames start a millisecond later.
LinkTrace UnalignedCarriers();
LinkTrace CrossCarrier();
LinkTrace MultiCellDci();
LinkTrace CarrierSwitching();
LinkTrace Multicast();
LinkTrace MulticastSps();

// Format 4_2 for 10 PRBs at MCS 5 with K1 = 4, and then `text`.
v1::PdcchPdu* GroupDci(LinkTrace& t, int slot, int first_prb, const std::string& text = "");

}  // namespace nrsched::ue_model::examples
