// From the MCS, NDI and RV of a DCI to the codewords of a PDSCH or PUSCH, and what its HARQ process
// keeps of them.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {

// What a UE remembers of a transport block in a HARQ process.
struct HarqBlock {
  // Absent until the first grant, and after one of SPS or a configured grant.
  std::optional<int> ndi;
  int tbs = 0;
  int rate_x2048 = 0;
  int base_graph = 0;
  // The block is one of SPS or a configured grant.
  bool configured = false;
  bool decoded = false;
  uint8_t decoded_cbgs = 0;
  // Of its first transmission.
  uint8_t mcs = 0;
  // The block is a group's; and the G-RNTI or G-CS-RNTI of its latest DCI, or 0 if that was the
  // UE's own.
  bool of_group = false;
  int group_rnti = 0;
};
using HarqProcess = std::array<HarqBlock, 2>;
using HarqProcesses = std::array<HarqProcess, kMaxHarqProcesses>;

// The process when it takes a new block of SPS or a configured grant.
inline HarqProcess ConfiguredProcess(const v1::Codeword& codeword) {
  return {HarqBlock{std::nullopt, static_cast<int>(codeword.tbs_bits()),
                    static_cast<int>(codeword.target_code_rate_x2048()),
                    static_cast<int>(codeword.ldpc_base_graph()), true}};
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

using Codewords = google::protobuf::RepeatedPtrField<v1::Codeword>;

// Applies the MCS, NDI and RV of each enabled block to the HARQ process (TS 38.321 5.3.2.2 and
// 5.4.2.1). False if the UE discards the DCI.
bool DeriveCodewords(const DetectedDci& dci, const Allocation& allocation, const v1::Dmrs& dmrs,
                     const CodewordQuery& query, HarqProcess& process, Codewords& codewords,
                     Findings& findings);
// The same for a PUSCH of CSI alone, whose one codeword has no block.
bool DeriveEmptyCodeword(const Allocation& allocation, const CodewordQuery& query,
                         Codewords& codewords, Findings& findings);

// TS 38.211 Table 7.3.1.3-1.
inline int CodewordLayers(int layers, int codeword) {
  return layers <= 4 ? layers : (layers + codeword) / 2;
}
// Whether the index is above W of TS 38.214 5.1.3.
bool HasReservedMcs(const v1::Codeword& codeword);
inline bool HasNewData(const Codewords& codewords) {
  return std::ranges::any_of(codewords, &v1::Codeword::new_data);
}
// By codeword: the MCS index of its block's first transmission.
using InitialMcs = std::array<int, 2>;
InitialMcs InitialMcsOf(const Codewords& codewords, const HarqProcess& process);

// Reads the DCI's CBGTI of `bits` bits into the codeword, and returns M (TS 38.214 5.1.7, 6.1.5).
int ApplyCbgs(const DetectedDci& dci, int bits, v1::Codeword& codeword, Findings& findings);

}  // namespace nrsched::ue_model
