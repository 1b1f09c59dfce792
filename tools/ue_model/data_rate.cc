#include "tools/ue_model/data_rate.h"

#include <algorithm>
#include <cstdint>

#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

// The terms of TS 38.306 4.1.2 for one FR1 carrier. Own choice, for want of feature sets: the
// scaling factor is 1, the bandwidth is the carrier's, and the configuration implies Q_m.
struct DataRateCc {
  int64_t layers = 0;
  int qm = 0;
  int prbs = 0;
  int overhead_percent = 0;

  // Rounded down. T_s is on both sides of the condition, and cancels.
  int64_t BitsIn(int symbols) const {
    return symbols * layers * qm * 948 * prbs * 12 * (100 - overhead_percent) / 1024 / 100;
  }
};

// W: the last index that is not reserved.
uint32_t LastMcsWithRate(v1::McsIndexTable table) {
  if (table == v1::MCS_INDEX_TABLE_QAM64 || table == v1::MCS_INDEX_TABLE_QAM64_LOW_SE) return 28;
  return table == v1::MCS_INDEX_TABLE_QAM1024 ? 26 : 27;
}

void CheckBlock(const char* channel, const v1::Codeword& codeword, int symbols,
                const DataRateCc& rate, Findings& findings) {
  if (codeword.mcs_index() <= LastMcsWithRate(codeword.mcs_table())) return;
  // V, with every code block scheduled.
  const int64_t blocks = Segment(codeword.tbs_bits(), codeword.ldpc_base_graph()).count;
  const int64_t bits = blocks * (codeword.tbs_bits() / blocks);
  if (bits <= rate.BitsIn(symbols)) return;
  findings.push_back(
      {Rule::kDataRate, absl::StrCat("a ", channel, " with a reserved MCS has ", bits, " bits in ",
                                     symbols, " symbols; the UE handles ", rate.BitsIn(symbols))});
}

}  // namespace

void CheckDataRate(const UeSetup& ue, const Assignment& assignment, Findings& findings) {
  CheckBlock("PDSCH", assignment.pdu.codewords(0), assignment.allocation.row.length,
             {.layers = ue.capability.max_number_mimo_layers_pdsch(),
              .qm = ue.dl.max_qm,
              .prbs = ue.cell->dl_rbs,
              .overhead_percent = 14},
             findings);
}

void CheckDataRate(const UeSetup& ue, const Grant& grant, Findings& findings) {
  CheckBlock("PUSCH", grant.pdu.codewords(0), grant.allocation.row.length,
             {.layers = std::clamp(ue.capability.max_number_mimo_layers_cb_pusch(), 1u, 4u),
              .qm = ue.ul.max_qm,
              .prbs = ue.cell->ul_rbs,
              .overhead_percent = 8},
             findings);
}

}  // namespace nrsched::ue_model
