// Ten slots of a TDD cell with two UEs, worked out by hand from the specifications, and the means
// to alter them.
#pragma once

#include <string>
#include <vector>

#include "nrsched/v1/trace.pb.h"

namespace nrsched::ue_model {

inline constexpr int kRntiA = 17921;
inline constexpr int kRntiB = 17922;

// Merges fields in the text format into a message.
void Set(google::protobuf::Message* message, const std::string& text);

// Sets fields of the PDCCH's DCI, and packs it anew with the widths of the legal trace.
void SetDci(v1::PdcchPdu* pdcch, const std::string& text);

// Moves the PDCCH, with its PRBs.
void SetCce(v1::PdcchPdu* pdcch, int cce);

// 30 kHz, 51 PRBs, DDDSU with 6:4:4.
//
//   slot  UE A                                        UE B
//   0     PDSCH, process 0 (beside the SSB)
//   1     PDSCH, process 1 (around the CSI-RS)        PDSCH by DCI 1_0
//   2     DCI 0_1
//   3     SRS                                         SRS, another cyclic shift
//   4     PUSCH of 2 layers with 2 HARQ-ACK bits      HARQ-ACK and SR, both of format 1
//   5     PDSCH, process 0 again with a reserved MCS
//   6     PDSCH, process 2                            DCI 0_0
//   7     PDSCH, process 3
//   9     PUCCH format 2 with HARQ-ACK, SR and CSI    PUSCH with CSI
struct LegalTrace {
  LegalTrace();

  std::vector<v1::TraceRecord> Records() const;

  v1::PdcchPdu* dl(int slot, int n = 0) { return slots[slot].mutable_dl_pdcchs(n); }
  v1::PdcchPdu* ul(int slot) { return slots[slot].mutable_ul_pdcchs(0); }
  v1::PdschPdu* pdsch(int slot) { return slots[slot].mutable_pdschs(0); }
  v1::PuschPdu* pusch(int slot) { return slots[slot].mutable_puschs(0); }
  v1::PucchPdu* pucch(int slot, int n = 0) { return slots[slot].mutable_pucchs(n); }

  v1::CellConfig cell;
  v1::UeConfig a;
  v1::UeConfig b;
  std::vector<v1::SlotDecision> slots;
};

inline v1::BwpDownlinkDedicated* Downlink(v1::UeConfig& ue) {
  return ue.mutable_serving_cells(0)->mutable_initial_downlink_bwp();
}

inline v1::BwpUplinkDedicated* Uplink(v1::UeConfig& ue) {
  return ue.mutable_serving_cells(0)->mutable_uplink_config()->mutable_initial_uplink_bwp();
}

}  // namespace nrsched::ue_model
