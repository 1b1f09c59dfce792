#include "tools/ue_model/common_pusch.h"

#include <bit>

#include "phy_procs/tables/mcs.h"
#include "tools/ue_model/shared_channel.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

int DmrsResPerPrb(const v1::Dmrs& dmrs) {
  return 6 * dmrs.cdm_groups_without_data() * std::popcount(dmrs.symbol_mask());
}

std::optional<v1::Codeword> CommonCodeword(const CommonPuschQuery& query, const v1::Dmrs& dmrs,
                                           Findings& findings) {
  const phy::Mcs mcs = phy::LookUpMcs(
      query.transform_precoding ? phy::McsTable::kTransformPrecoding : phy::McsTable::kQam64,
      query.mcs);
  v1::Codeword codeword = query.previous != nullptr ? *query.previous : v1::Codeword();
  codeword.set_mcs_table(query.transform_precoding ? v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING
                                                   : v1::MCS_INDEX_TABLE_QAM64);
  codeword.set_mcs_index(query.mcs);
  codeword.set_modulation_order(mcs.qm);
  codeword.set_redundancy_version(query.rv);
  codeword.set_new_data(query.previous == nullptr);
  if (mcs.reserved() && codeword.new_data()) {
    return Discard(findings, Rule::kReservedMcs,
                   absl::StrCat("MCS ", query.mcs, " gives no size for new data"));
  }
  if (mcs.reserved()) return codeword;

  const int tbs = TransportBlockSize({.prbs = static_cast<int>(query.prbs.count()),
                                      .symbols = query.row.length,
                                      .overhead_res_per_prb = DmrsResPerPrb(dmrs),
                                      .qm = mcs.qm,
                                      .rate_x2048 = mcs.rate_x2048});
  if (tbs == 0) return Discard(findings, Rule::kTimeAllocation, "the DM-RS leaves no RE");
  codeword.set_target_code_rate_x2048(mcs.rate_x2048);
  if (codeword.new_data()) {
    codeword.set_tbs_bits(tbs);
    codeword.set_ldpc_base_graph(BaseGraph(tbs, mcs.rate_x2048));
  } else if (std::cmp_not_equal(tbs, codeword.tbs_bits())) {
    return Discard(
        findings, Rule::kRetransmissionTbs,
        absl::StrCat("Msg3 had ", codeword.tbs_bits(), " bits and is retransmitted with ", tbs));
  }
  return codeword;
}

}  // namespace

std::optional<v1::PuschPdu> DeriveCommonPusch(const Cell& cell, const CommonPuschQuery& query,
                                              Findings& findings) {
  const TimeRow& row = query.row;
  if (!ValidSymbols(cell, row, false)) {
    return Discard(findings, Rule::kTimeAllocation,
                   absl::StrCat("S = ", row.start, ", L = ", row.length, " is not valid"));
  }
  if (query.transform_precoding && !IsDftSize(query.prbs.count())) {
    return Discard(findings, Rule::kTransformPrecoding,
                   absl::StrCat(query.prbs.count(), " PRBs; allowed: a product of 2, 3 and 5"));
  }
  v1::PuschPdu pdu;
  pdu.set_mapping_type(row.type_b ? v1::MAPPING_TYPE_B : v1::MAPPING_TYPE_A);
  SetInterval(pdu.mutable_symbols(), row.start, row.length);
  SetIntervals(pdu.mutable_prbs(), query.prbs);
  pdu.set_transform_precoding(query.transform_precoding);
  pdu.set_nrof_layers(1);
  pdu.set_nrof_ports(1);
  pdu.set_nrof_occasions(1);
  pdu.mutable_uci();
  v1::Dmrs& dmrs = *pdu.mutable_dmrs();
  dmrs.set_symbol_mask(PuschDmrsSymbols({row.type_b, row.start, row.length,
                                         static_cast<int>(cell.common().dmrs_type_a_position()),
                                         query.additional_position}));
  dmrs.set_port_mask(1);
  dmrs.set_cdm_groups_without_data(
      row.length <= 2 && !query.transform_precoding && !query.msg_a ? 1 : 2);
  if (dmrs.symbol_mask() == 0) {
    return Discard(findings, Rule::kDmrsPosition, "the PUSCH's symbols allow no DM-RS");
  }
  std::optional<v1::Codeword> codeword = CommonCodeword(query, dmrs, findings);
  if (!codeword) return std::nullopt;
  *pdu.add_codewords() = *std::move(codeword);
  return pdu;
}

int CommonPuschRes(const v1::PuschPdu& pdu) {
  return pdu.prbs(0).length() * (12 * pdu.symbols().length() - DmrsResPerPrb(pdu.dmrs()));
}

}  // namespace nrsched::ue_model
