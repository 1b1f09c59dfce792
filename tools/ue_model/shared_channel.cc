#include "tools/ue_model/shared_channel.h"

#include <bit>

#include "phy_procs/tables/mcs.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

// What the DCI asks for that the UE is not configured with, or null.
const char* UnconfiguredRequest(const DetectedDci& dci, const LinkSetup& link) {
  const DciValues& values = dci.values;
  if (values.padding_set) return "a padding bit is 1";
  if (values.hopping != 0) return "frequency hopping is not configured";
  if (dci.layout->fallback) return nullptr;
  if (values.bwp != link.bwp_indicator) return "the BWP indicator is not that of the active BWP";
  if (values.srs_request != 0) return "aperiodic SRS is not configured";
  if (!dci.layout->downlink && values.ul_sch == 0) return "the PUSCH has neither UL-SCH nor CSI";
  return nullptr;
}

phy::McsTable TableData(const CodewordQuery& query) {
  using phy::McsTable;
  switch (query.table) {
    case v1::MCS_INDEX_TABLE_QAM256:
      return McsTable::kQam256;
    case v1::MCS_INDEX_TABLE_QAM64_LOW_SE:
      return McsTable::kQam64LowSe;
    case v1::MCS_INDEX_TABLE_QAM1024:
      return McsTable::kQam1024;
    case v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING:
      return query.pi2_bpsk ? McsTable::kTransformPrecodingPi2Bpsk : McsTable::kTransformPrecoding;
    case v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING_LOW_SE:
      return query.pi2_bpsk ? McsTable::kTransformPrecodingLowSePi2Bpsk
                            : McsTable::kTransformPrecodingLowSe;
    default:
      return McsTable::kQam64;
  }
}

}  // namespace

std::optional<Allocation> DecodeAllocation(const UeSetup& ue, const DetectedDci& dci,
                                           Findings& findings) {
  const bool downlink = dci.layout->downlink;
  const bool fallback = dci.layout->fallback;
  const bool common = dci.space->common();
  const LinkSetup& link = downlink ? ue.dl : ue.ul;
  if (const char* request = UnconfiguredRequest(dci, link)) {
    return Discard(findings, Rule::kDciContent, request);
  }

  const std::vector<TimeRow>& rows = common && dci.space->coreset.id == 0 ? link.coreset_0_rows
                                     : fallback                           ? link.fallback_rows
                                                                          : link.rows;
  if (dci.values.time >= std::ssize(rows)) {
    return Discard(findings, Rule::kTimeAllocation,
                   absl::StrCat("row ", dci.values.time, " of a table of ", rows.size()));
  }
  const TimeRow& row = rows[dci.values.time];
  const int type_a_position = ue.cell->common().dmrs_type_a_position();
  if (!ValidSymbols(*ue.cell, row, downlink)) {
    return Discard(findings, Rule::kTimeAllocation,
                   absl::StrCat("S = ", row.start, ", L = ", row.length, " is not valid"));
  }

  const Band bwp = link.frequency.bwp;
  const int origin = downlink && common ? dci.space->coreset.rbs.front() : bwp.start;
  std::optional<FrequencyAllocation> frequency =
      fallback ? DecodeRiv(dci.values.frequency, dci.layout->riv_rbs, origin, !common, bwp)
               : DecodeFrequency(link.frequency, dci.values.frequency);
  if (!frequency) {
    return Discard(findings, Rule::kFrequencyAllocation,
                   absl::StrCat("the value ", dci.values.frequency,
                                " names no resource blocks within the active BWP"));
  }
  // TS 38.211 7.3.1.6; the field is for resource allocation type 1 only.
  if (dci.values.interleaving != 0 && !frequency->type_0) {
    frequency->vrb_bundle_size = common ? 2 : ue.vrb_bundle_size;
    if (frequency->vrb_bundle_size == 0) {
      return Discard(findings, Rule::kDciContent, "VRB interleaving is not configured");
    }
    frequency->prbs =
        InterleaveVrbs(frequency->prbs, common ? Band{origin, dci.layout->riv_rbs} : bwp,
                       frequency->vrb_bundle_size);
    if ((frequency->prbs & ~bwp.prbs()).any()) {
      return Discard(findings, Rule::kFrequencyAllocation, "interleaving leaves the active BWP");
    }
  }
  // The fallback formats ignore the DM-RS configuration (TS 38.214 5.1.6.2 and 6.2.2).
  const int additional = fallback ? 2 : link.additional_position[row.type_b ? 1 : 0];
  return Allocation{row,
                    dci.slot + row.slot_offset,
                    *frequency,
                    {row.type_b, row.start, row.length, type_a_position, additional}};
}

v1::McsIndexTable SelectMcsTable(const UeSetup& ue, const DetectedDci& dci,
                                 bool transform_precoding) {
  const v1::McsTable configured = dci.layout->downlink  ? ue.dl_mcs_table
                                  : transform_precoding ? ue.pusch.mcs_table_transform_precoder()
                                                        : ue.pusch.mcs_table();
  const bool c_rnti = dci.scrambling_rnti == ue.rnti;
  if (c_rnti && !dci.layout->fallback) {
    if (configured == v1::MCS_TABLE_QAM256) return v1::MCS_INDEX_TABLE_QAM256;
    if (configured == v1::MCS_TABLE_QAM1024 && dci.layout->downlink) {
      return v1::MCS_INDEX_TABLE_QAM1024;
    }
  }
  if (!c_rnti ||
      (ue.mcs_c_rnti == 0 && configured == v1::MCS_TABLE_QAM64_LOW_SE && !dci.space->common())) {
    return transform_precoding ? v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING_LOW_SE
                               : v1::MCS_INDEX_TABLE_QAM64_LOW_SE;
  }
  return transform_precoding ? v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING : v1::MCS_INDEX_TABLE_QAM64;
}

std::optional<v1::Codeword> DeriveCodeword(const DetectedDci& dci, const Allocation& allocation,
                                           const v1::Dmrs& dmrs, const CodewordQuery& query,
                                           HarqProcess& process, Findings& findings) {
  const phy::Mcs mcs = phy::LookUpMcs(TableData(query), dci.values.mcs);
  bool new_data = process.ndi != dci.values.ndi;
  if (mcs.reserved() && new_data) {
    return Discard(findings, Rule::kReservedMcs,
                   absl::StrCat("MCS ", dci.values.mcs, " gives no size for new data"));
  }
  if (!mcs.reserved()) {
    const int dmrs_res = 6 * dmrs.cdm_groups_without_data() * std::popcount(dmrs.symbol_mask());
    const int tbs = TransportBlockSize({.prbs = static_cast<int>(allocation.frequency.prbs.count()),
                                        .symbols = allocation.row.length,
                                        .overhead_res_per_prb = dmrs_res + query.x_overhead,
                                        .qm = mcs.qm,
                                        .rate_x2048 = mcs.rate_x2048,
                                        .layers = query.layers});
    if (tbs == 0) return Discard(findings, Rule::kTimeAllocation, "the overhead leaves no RE");
    if (!new_data && tbs != process.tbs) {
      findings.push_back({Rule::kRetransmissionTbs,
                          absl::StrCat("process ", dci.values.harq_id, " had ", process.tbs,
                                       " bits and is retransmitted with ", tbs)});
      // Own choice: a UE that lost a whole block's DCIs recovers by starting afresh.
      new_data = true;
    }
    if (new_data) process = {dci.values.ndi, tbs, mcs.rate_x2048, BaseGraph(tbs, mcs.rate_x2048)};
  }
  v1::Codeword codeword;
  codeword.set_mcs_table(query.table);
  codeword.set_mcs_index(dci.values.mcs);
  codeword.set_modulation_order(mcs.qm);
  codeword.set_target_code_rate_x2048(mcs.reserved() ? process.rate_x2048 : mcs.rate_x2048);
  codeword.set_redundancy_version(dci.values.rv);
  codeword.set_new_data(new_data);
  codeword.set_tbs_bits(process.tbs);
  codeword.set_ldpc_base_graph(process.base_graph);
  return codeword;
}

}  // namespace nrsched::ue_model
