#include "tools/ue_model/limited_buffer.h"

#include <algorithm>

#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

// TS 38.212 Table 5.4.2.1-1.
int LbrmPrbs(int widest_bwp) {
  for (const int prbs : {32, 66, 107, 135, 162, 217}) {
    if (widest_bwp <= prbs) return prbs;
  }
  return 273;
}

// min(k_0 + E, N_cb) of one transmission (TS 38.212 5.4.2.1).
int BufferReach(const Reception& reception, int place, const CodeBlocks& blocks, int scheduled,
                int tbs_lbrm) {
  const v1::Codeword& codeword = reception.pdu.codewords(place);
  const bool graph_1 = codeword.ldpc_base_graph() == 1;
  // N is so many times Z_c (TS 38.212 5.3.2).
  const int columns = graph_1 ? 66 : 50;
  const int z = blocks.size / (graph_1 ? 22 : 10);
  const int n_cb = std::min(columns * z, 3 * tbs_lbrm / (2 * blocks.count));
  // TS 38.212 Table 5.4.2.1-2.
  constexpr int kStarts[2][4] = {{0, 17, 33, 56}, {0, 13, 25, 43}};
  const int k_0 =
      kStarts[graph_1 ? 0 : 1][codeword.redundancy_version()] * n_cb / (columns * z) * z;
  // The smallest E_r.
  const int bits_per_re =
      CodewordLayers(reception.pdu.nrof_layers(), place) * codeword.modulation_order();
  return std::min(k_0 + bits_per_re * (reception.data_res / std::max(1, scheduled)), n_cb);
}

}  // namespace

int TbsLbrm(const UeSetup& ue) {
  // 13 symbols are the 156 REs of a PRB.
  return TransportBlockSize({.prbs = LbrmPrbs(ue.widest_dl_bwp),
                             .symbols = 13,
                             .qm = ue.dl.max_qm,
                             .rate_x2048 = 2 * 948,
                             .layers = std::min(ue.dl_max_layers, 4)});
}

void LimitedBuffer::Receive(const UeSetup& ue, const Assignment& assignment,
                            const Reception& reception, Findings& findings) {
  const int tbs_lbrm = TbsLbrm(ue);
  const int length = assignment.allocation.row.length;
  int64_t bits_per_symbol = 0;
  for (int place = 0; place < reception.pdu.codewords_size(); ++place) {
    const v1::Codeword& codeword = reception.pdu.codewords(place);
    const CodeBlocks blocks = Segment(codeword.tbs_bits(), codeword.ldpc_base_graph());
    const int scheduled = ScheduledBlocks(blocks.count, assignment.groups, codeword.omitted_cbgs());
    int& reach = reach_[assignment.allocation.harq_id][codeword.transport_block()];
    if (codeword.new_data() && reception.pdu.occasion() == 0) reach = 0;
    reach = std::max(reach, BufferReach(reception, place, blocks, scheduled, tbs_lbrm));
    bits_per_symbol += int64_t{scheduled / length} * reach;
  }

  const int64_t end = reception.slot * kSymbols + EndSymbol(reception.symbols);
  const int64_t start = end - kSymbols;
  std::erase_if(loads_, [&](const Load& past) { return past.end <= start; });
  loads_.push_back({end - length, end, bits_per_symbol});
  int64_t bits = 0;
  for (const Load& load : loads_) {
    const int64_t symbols = std::min(load.end, end) - std::max(load.start, start);
    bits += load.bits_per_symbol * std::max<int64_t>(symbols, 0);
  }
  // R_LBRM is 2/3. All BWPs have one numerology.
  const int limit = CeilDiv(ue.dl_max_layers, 4) * 3 * tbs_lbrm / 2;
  if (bits <= limit) return;
  findings.push_back(
      {Rule::kLimitedBuffer,
       absl::StrCat(bits, " coded bits in the 14 symbols that end with the PDSCH; the UE handles ",
                    limit)});
}

}  // namespace nrsched::ue_model
