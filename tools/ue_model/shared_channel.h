// The steps from a DCI to a transmission that PDSCH and PUSCH have alike.
#pragma once

#include <optional>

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

struct Allocation {
  TimeRow row;
  // Of the first occasion.
  int64_t slot = 0;
  FrequencyAllocation frequency;
  DmrsQuery dmrs;

  Symbols symbols() const { return SymbolRange(row.start, row.length); }
};

// Reads the time and frequency assignments, and refuses fields that ask for what is not configured.
std::optional<Allocation> DecodeAllocation(const UeSetup& ue, const DetectedDci& dci,
                                           Findings& findings);

// What a UE remembers of the transport block in a HARQ process.
struct HarqProcess {
  // Absent until the first grant.
  std::optional<int> ndi;
  int tbs = 0;
  int rate_x2048 = 0;
  int base_graph = 0;
  bool decoded = false;
};

// TS 38.214 5.1.3.1 and 6.1.4.1.
v1::McsIndexTable SelectMcsTable(const UeSetup& ue, const DetectedDci& dci,
                                 bool transform_precoding);

struct CodewordQuery {
  v1::McsIndexTable table = v1::MCS_INDEX_TABLE_QAM64;
  bool pi2_bpsk = false;
  int layers = 1;
  int x_overhead = 0;
};

// Applies the DCI's MCS, NDI and RV to its HARQ process (TS 38.321 5.3.2.2 and 5.4.2.1).
std::optional<v1::Codeword> DeriveCodeword(const DetectedDci& dci, const Allocation& allocation,
                                           const v1::Dmrs& dmrs, const CodewordQuery& query,
                                           HarqProcess& process, Findings& findings);

// Sets the fields of a PdschPdu or PuschPdu that follow directly from the DCI.
template <typename Pdu>
void FillPdu(const UeSetup& ue, const DetectedDci& dci, const Allocation& allocation, Pdu& pdu) {
  pdu.set_rnti(ue.rnti);
  pdu.set_scrambling_rnti(dci.scrambling_rnti);
  if (dci.temporary) pdu.set_rnti_type(v1::RNTI_TYPE_TC);
  pdu.set_harq_id(dci.values.harq_id);
  pdu.set_mapping_type(allocation.row.type_b ? v1::MAPPING_TYPE_B : v1::MAPPING_TYPE_A);
  SetInterval(pdu.mutable_symbols(), allocation.row.start, allocation.row.length);
  SetIntervals(pdu.mutable_prbs(), allocation.frequency.prbs);
  pdu.set_x_overhead(dci.layout->downlink ? ue.dl.x_overhead : ue.ul.x_overhead);
}

inline Res DmrsRes(const Prbs& prbs, const v1::Dmrs& dmrs) {
  return {prbs, dmrs.symbol_mask(), DmrsSubcarriers(dmrs.cdm_groups_without_data())};
}

}  // namespace nrsched::ue_model
