#include "tools/ue_model/uci_on_pusch.h"

#include <algorithm>
#include <cmath>

#include "phy_procs/tables/uci_rates.h"
#include "tools/ue_model/ptrs.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

// These three have the defaults of TS 38.331.
uint32_t HarqAckBetaIndex(const v1::BetaOffsets& beta, int bits) {
  if (bits <= 2) return beta.has_beta_offset_ack_index1() ? beta.beta_offset_ack_index1() : 11;
  if (bits <= 11) return beta.has_beta_offset_ack_index2() ? beta.beta_offset_ack_index2() : 11;
  return beta.has_beta_offset_ack_index3() ? beta.beta_offset_ack_index3() : 11;
}

uint32_t Part1BetaIndex(const v1::BetaOffsets& beta, int bits) {
  if (bits <= 11)
    return beta.has_beta_offset_csi_part1_index1() ? beta.beta_offset_csi_part1_index1() : 13;
  return beta.has_beta_offset_csi_part1_index2() ? beta.beta_offset_csi_part1_index2() : 13;
}

std::array<uint32_t, 2> Part2BetaIndices(const v1::BetaOffsets& beta) {
  return {beta.has_beta_offset_csi_part2_index1() ? beta.beta_offset_csi_part2_index1() : 13,
          beta.has_beta_offset_csi_part2_index2() ? beta.beta_offset_csi_part2_index2() : 13};
}

}  // namespace

void SetUci(const UeSetup& ue, int harq_ack_bits, PuschOccasion& pusch) {
  const v1::UciOnPusch& config = ue.pusch.uci_on_pusch();
  const v1::BetaOffsets& beta = config.semi_static();
  v1::UciOnPuschPdu& uci = *pusch.pdu.mutable_uci();
  int csi_bits = 0;
  for (const CsiReport* report : pusch.reports) csi_bits += report->part1_bits;
  if (harq_ack_bits + csi_bits == 0) return;
  uci.set_scaling_percent(config.scaling() == 0 ? 100 : std::lround(config.scaling() * 100));
  uci.set_harq_ack_bits(harq_ack_bits);
  uci.set_csi_part1_bits(csi_bits);
  // TS 38.212 6.2.7 reserves REs by it even without HARQ-ACK.
  uci.set_beta_offset_harq_ack(HarqAckBetaIndex(beta, harq_ack_bits));
  if (csi_bits > 0) uci.set_beta_offset_csi_part1(Part1BetaIndex(beta, csi_bits));
  if (std::ranges::none_of(pusch.reports, &CsiReport::has_part2)) return;
  for (const uint32_t index : Part2BetaIndices(beta)) uci.add_beta_offsets_csi_part2(index);
  uci.set_csi_part2_capacity(Part2Capacity(UciQueryOf(ue, pusch)));
}

UciOnPuschQuery UciQueryOf(const UeSetup& ue, const PuschOccasion& pusch) {
  const Grant& grant = *pusch.grant;
  const v1::PuschPdu& pdu = pusch.pdu;
  const v1::Codeword& codeword = pdu.codewords(grant.uci_codeword);
  const v1::UciOnPuschPdu& uci = pdu.uci();
  const v1::BetaOffsets& beta = ue.pusch.uci_on_pusch().semi_static();
  const int harq_ack_bits = static_cast<int>(uci.harq_ack_bits());
  const auto csi_beta = [](uint32_t index) {
    return static_cast<int>(phy::kCsiBetaOffsetsX1000[index]);
  };
  const int nominal = grant.allocation.row.length - std::popcount(grant.pdu.dmrs().symbol_mask());
  UciOnPuschQuery query = {
      .prbs = static_cast<int>(grant.allocation.frequency.prbs.count()),
      .symbols = pusch.symbols,
      .dmrs_symbols = pdu.dmrs().symbol_mask(),
      .harq_ack_bits = harq_ack_bits,
      .csi_bits = static_cast<int>(uci.csi_part1_bits()),
      .beta_harq_ack_x1000 =
          static_cast<int>(phy::kHarqAckBetaOffsetsX1000[HarqAckBetaIndex(beta, harq_ack_bits)]),
      .beta_csi_x1000 = csi_beta(uci.beta_offset_csi_part1()),
      .scaling_percent = static_cast<int>(uci.scaling_percent()),
      .slots = grant.allocation.row.tboms_slots,
      .nominal_data_symbols = grant.repetition.type_b && grant.ul_sch ? nominal : 0,
      .ptrs_symbols = PtrsSymbols(pdu.ptrs(), pdu.dmrs(), pusch.symbols),
      .ptrs_per_symbol = PtrsPerSymbol(pdu),
      .has_part2 = !uci.beta_offsets_csi_part2().empty(),
      .betas_part2_x1000 = {csi_beta(Part2BetaIndices(beta)[0]),
                            csi_beta(Part2BetaIndices(beta)[1])},
      .rate_x2048 = static_cast<int>(codeword.target_code_rate_x2048()),
      .qm = static_cast<int>(codeword.modulation_order()),
      .layers = static_cast<int>(pdu.nrof_layers())};
  if (!grant.ul_sch) return query;
  const CodeBlocks blocks = Segment(codeword.tbs_bits(), codeword.ldpc_base_graph());
  query.code_block_bits = blocks.size * std::max(1, ScheduledBlocks(blocks.count, grant.groups,
                                                                    codeword.omitted_cbgs()));
  return query;
}

std::array<int, 2> UlSchRes(const PuschOccasion& pusch, const UciRes& taken) {
  const Grant& grant = *pusch.grant;
  const v1::PuschPdu& pdu = pusch.pdu;
  const int dmrs =
      std::popcount(DmrsSubcarriers(pdu.dmrs())) * std::popcount(pdu.dmrs().symbol_mask());
  const int all =
      static_cast<int>(grant.allocation.frequency.prbs.count()) *
          (12 * std::popcount(pusch.symbols) - dmrs) -
      std::popcount(PtrsSymbols(pdu.ptrs(), pdu.dmrs(), pusch.symbols)) * PtrsPerSymbol(pdu);
  if (!grant.ul_sch) return {};
  std::array<int, 2> res = {all, pdu.codewords_size() == 2 ? all : 0};
  res[grant.uci_codeword] -= taken.harq_ack + taken.csi + taken.csi_part2;
  return res;
}

}  // namespace nrsched::ue_model
