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

// What a DCI says of one transport block.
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
  int ndi = 0;
  int rv = 0;
  // Its place in the DCI's row, how many channels that has, and the slot of the last.
  int position = 0;
  int channels = 1;
  int64_t last_slot = 0;

  Symbols symbols() const { return SymbolRange(row.start, row.length); }
};

// The table that the DCI's time domain resource assignment is a row of.
const TimeRows& RowsOf(const UeSetup& ue, const DetectedDci& dci);

// Reads the time and frequency assignments, and refuses fields that ask for what is not configured.
// Of a row of several channels it leaves out those that the slot format closes. It gives none if
// the UE discards the DCI.
std::vector<Allocation> DecodeAllocations(const UeSetup& ue, const DetectedDci& dci,
                                          Findings& findings);

// What a UE remembers of the transport block in a HARQ process.
struct HarqProcess {
  // Absent until the first grant, and after one of SPS or a configured grant.
  std::optional<int> ndi;
  int tbs = 0;
  int rate_x2048 = 0;
  int base_graph = 0;
  // The block is one of SPS or a configured grant.
  bool configured = false;
  bool decoded = false;
  uint8_t decoded_cbgs = 0;
};
using HarqProcesses = std::array<HarqProcess, kMaxHarqProcesses>;

// The process when it takes a new block of SPS or a configured grant.
inline HarqProcess ConfiguredProcess(const v1::Codeword& codeword) {
  return {std::nullopt, static_cast<int>(codeword.tbs_bits()),
          static_cast<int>(codeword.target_code_rate_x2048()),
          static_cast<int>(codeword.ldpc_base_graph()), true};
}

// The process of the period of SPS or a configured grant that starts in the slot (TS 38.321 5.3.1
// and 5.4.1).
inline int ConfiguredHarqId(const Cell& cell, int64_t slot, uint32_t period, uint32_t processes,
                            uint32_t offset) {
  return static_cast<int>(slot % (1024 * cell.slots_per_frame()) / period % processes + offset);
}

// TS 38.214 5.1.3.1 and 6.1.4.1. With the CS-RNTI, `configured` is the table of the SPS or the
// configured grant.
v1::McsIndexTable SelectMcsTable(const UeSetup& ue, const DetectedDci& dci,
                                 bool transform_precoding, v1::McsTable configured);

struct CodewordQuery {
  v1::McsIndexTable table = v1::MCS_INDEX_TABLE_QAM64;
  bool pi2_bpsk = false;
  int layers = 1;
  int x_overhead = 0;
  // Whether the DCI has the CS-RNTI.
  bool configured = false;
};

// Applies the MCS, NDI and RV to the block's HARQ process (TS 38.321 5.3.2.2 and 5.4.2.1).
std::optional<v1::Codeword> DeriveCodeword(const DetectedDci& dci, const Allocation& allocation,
                                           const v1::Dmrs& dmrs, const CodewordQuery& query,
                                           HarqProcess& process, Findings& findings);

// Reads the DCI's CBGTI of `bits` bits into the codeword, and returns M (TS 38.214 5.1.7, 6.1.5).
int ApplyCbgs(const DetectedDci& dci, int bits, v1::Codeword& codeword, Findings& findings);

// Sets the fields of a PdschPdu or PuschPdu that follow directly from the DCI.
template <typename Pdu>
void FillPdu(const UeSetup& ue, const DetectedDci& dci, const Allocation& allocation, Pdu& pdu) {
  pdu.set_rnti(ue.rnti);
  pdu.set_scrambling_rnti(dci.scrambling_rnti);
  if (dci.temporary) pdu.set_rnti_type(v1::RNTI_TYPE_TC);
  pdu.set_harq_id(allocation.harq_id);
  pdu.set_mapping_type(allocation.row.type_b ? v1::MAPPING_TYPE_B : v1::MAPPING_TYPE_A);
  SetInterval(pdu.mutable_symbols(), allocation.row.start, allocation.row.length);
  SetIntervals(pdu.mutable_prbs(), allocation.frequency.prbs);
  pdu.set_x_overhead(dci.layout->downlink ? ue.dl.x_overhead : ue.ul.x_overhead);
}

inline Res DmrsRes(const Prbs& prbs, const v1::Dmrs& dmrs) {
  return {prbs, dmrs.symbol_mask(), DmrsSubcarriers(dmrs.cdm_groups_without_data())};
}

}  // namespace nrsched::ue_model
