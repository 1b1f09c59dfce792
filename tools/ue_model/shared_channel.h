// The steps from a DCI to a transmission that PDSCH and PUSCH have alike.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/dmrs.h"
#include "tools/ue_model/pdcch.h"
#include "tools/ue_model/rules.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// Notes why a DCI is inconsistent, which makes the UE discard it (TS 38.213 10.1).
inline std::nullopt_t Discard(Findings& findings, Rule rule, std::string detail) {
  findings.push_back({rule, std::move(detail)});
  return std::nullopt;
}

// What a DCI says of one PDSCH or PUSCH.
struct Allocation {
  // Without `further`.
  TimeRow row;
  // That which K0 or K2 points to.
  int64_t slot = 0;
  FrequencyAllocation frequency;
  DmrsQuery dmrs;
  // RB_offset, if it hops.
  std::optional<int> hop_offset;
  int harq_id = 0;
  // Of the first codeword, which has transport block 2 if the other is disabled.
  int transport_block = 0;
  int mcs = 0;
  int ndi = 0;
  int rv = 0;
  int codewords = 1;
  // Its place in the DCI's row, how many channels that has, and the slot of the last.
  int position = 0;
  int channels = 1;
  int64_t last_slot = 0;

  Symbols symbols() const { return SymbolRange(row.start, row.length); }
};

// False for a PUSCH of CSI alone.
bool HasUlSch(const UeSetup& ue, const DetectedDci& dci);

// The table that the DCI's time domain resource assignment is a row of.
const TimeRows& RowsOf(const UeSetup& ue, const DetectedDci& dci);

// Reads the time and frequency assignments, and refuses fields that ask for what is not configured.
// Of a row of several channels it leaves out those that the slot format closes. It gives none if
// the UE discards the DCI.
std::vector<Allocation> DecodeAllocations(const UeSetup& ue, const DetectedDci& dci,
                                          Findings& findings);

// Sets the fields of a PdschPdu or PuschPdu that follow directly from the DCI.
template <typename Pdu>
void FillPdu(const UeSetup& ue, const DetectedDci& dci, const Allocation& allocation, Pdu& pdu) {
  pdu.set_rnti(ue.rnti);
  pdu.set_scrambling_rnti(dci.scrambling_rnti);
  if (dci.temporary) pdu.set_rnti_type(v1::RNTI_TYPE_TC);
  if (ue.multicast) pdu.set_rnti_type(v1::RNTI_TYPE_MULTICAST);
  if (dci.space != nullptr) pdu.set_coreset_pool_index(dci.space->pool);
  pdu.set_harq_id(allocation.harq_id);
  pdu.set_mapping_type(allocation.row.type_b ? v1::MAPPING_TYPE_B : v1::MAPPING_TYPE_A);
  SetInterval(pdu.mutable_symbols(), allocation.row.start, allocation.row.length);
  SetIntervals(pdu.mutable_prbs(), allocation.frequency.prbs);
  pdu.set_x_overhead(dci.layout->downlink ? ue.dl.x_overhead : ue.ul.x_overhead);
}

inline Res DmrsRes(const Prbs& prbs, const v1::Dmrs& dmrs) {
  return {prbs, dmrs.symbol_mask(), DmrsSubcarriers(dmrs)};
}

}  // namespace nrsched::ue_model
