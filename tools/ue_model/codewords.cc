#include "tools/ue_model/codewords.h"

#include "absl/strings/str_cat.h"
#include "phy_procs/tables/mcs.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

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

// For the block that the allocation names first.
std::optional<v1::Codeword> DeriveCodeword(const DetectedDci& dci, const Allocation& allocation,
                                           const v1::Dmrs& dmrs, const CodewordQuery& query,
                                           HarqBlock& block, Findings& findings) {
  const phy::Mcs mcs = phy::LookUpMcs(TableData(query), allocation.mcs);
  bool new_data = query.configured ? allocation.ndi == 0 : block.ndi != allocation.ndi;
  if (query.configured && !new_data && !block.configured) {
    findings.push_back({Rule::kCsRnti, absl::StrCat("process ", allocation.harq_id,
                                                    " has no configured block to retransmit")});
    // The UE has nothing to send again, but it can take what it receives for new data.
    if (!dci.layout->downlink) return std::nullopt;
    new_data = true;
  }
  if (mcs.reserved() && new_data) {
    return Discard(findings, Rule::kReservedMcs,
                   absl::StrCat("MCS ", allocation.mcs, " gives no size for new data"));
  }
  if (!mcs.reserved()) {
    const int dmrs_res = std::popcount(DmrsSubcarriers(dmrs)) * std::popcount(dmrs.symbol_mask());
    const int tbs = TransportBlockSize({.prbs = static_cast<int>(allocation.frequency.prbs.count()),
                                        .symbols = allocation.row.length,
                                        .overhead_res_per_prb = dmrs_res + query.x_overhead,
                                        .qm = mcs.qm,
                                        .rate_x2048 = mcs.rate_x2048,
                                        .layers = query.layers,
                                        .slots = allocation.row.tboms_slots});
    if (tbs == 0) return Discard(findings, Rule::kTimeAllocation, "the overhead leaves no RE");
    if (!new_data && tbs != block.tbs) {
      findings.push_back({Rule::kRetransmissionTbs,
                          absl::StrCat("process ", allocation.harq_id, " had ", block.tbs,
                                       " bits and is retransmitted with ", tbs)});
      // Own choice: a UE that lost a whole block's DCIs recovers by starting afresh.
      new_data = true;
    }
    if (new_data) {
      block = {allocation.ndi, tbs, mcs.rate_x2048, BaseGraph(tbs, mcs.rate_x2048),
               query.configured};
      block.mcs = allocation.mcs;
      if (query.configured) block.ndi.reset();
    }
  }
  v1::Codeword codeword;
  codeword.set_mcs_table(query.table);
  codeword.set_mcs_index(allocation.mcs);
  codeword.set_modulation_order(mcs.qm);
  codeword.set_target_code_rate_x2048(mcs.reserved() ? block.rate_x2048 : mcs.rate_x2048);
  codeword.set_redundancy_version(allocation.rv);
  codeword.set_new_data(new_data);
  codeword.set_tbs_bits(block.tbs);
  codeword.set_ldpc_base_graph(block.base_graph);
  codeword.set_transport_block(allocation.transport_block);
  return codeword;
}

}  // namespace

v1::McsIndexTable SelectMcsTable(const UeSetup& ue, const DetectedDci& dci,
                                 bool transform_precoding, v1::McsTable configured) {
  const DciLayout& layout = *dci.layout;
  v1::McsTable table =
      (layout.downlink ? ue.dl : ue.ul).Of(layout).mcs_tables[transform_precoding ? 1 : 0];
  const bool low_se = table == v1::MCS_TABLE_QAM64_LOW_SE;
  if ((layout.fallback || low_se) && !layout.multicast) table = v1::MCS_TABLE_QAM64;
  if (layout.multicast) {
    if (dci.scrambling_rnti == ue.cs_rnti)
      table = low_se || configured == v1::MCS_TABLE_QAM64_LOW_SE ? v1::MCS_TABLE_QAM64_LOW_SE
                                                                 : v1::MCS_TABLE_QAM64;
  } else if (dci.scrambling_rnti == ue.cs_rnti) {
    if (!layout.downlink || configured == v1::MCS_TABLE_QAM64_LOW_SE) table = configured;
  } else if (dci.scrambling_rnti == ue.mcs_c_rnti ||
             (low_se && ue.mcs_c_rnti == 0 && !dci.space->common())) {
    table = v1::MCS_TABLE_QAM64_LOW_SE;
  }
  if (table == v1::MCS_TABLE_QAM256) return v1::MCS_INDEX_TABLE_QAM256;
  if (table == v1::MCS_TABLE_QAM1024 && layout.downlink) return v1::MCS_INDEX_TABLE_QAM1024;
  if (table == v1::MCS_TABLE_QAM64_LOW_SE) {
    return transform_precoding ? v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING_LOW_SE
                               : v1::MCS_INDEX_TABLE_QAM64_LOW_SE;
  }
  return transform_precoding ? v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING : v1::MCS_INDEX_TABLE_QAM64;
}

bool DeriveCodewords(const DetectedDci& dci, const Allocation& allocation, const v1::Dmrs& dmrs,
                     const CodewordQuery& query, HarqProcess& process, Codewords& codewords,
                     Findings& findings) {
  if (allocation.codewords != (query.layers > 4 ? 2 : 1)) {
    findings.push_back({Rule::kTransportBlocks, absl::StrCat(query.layers, " layers with ",
                                                             allocation.codewords, " enabled")});
    return false;
  }
  const auto add = [&](const Allocation& block) {
    CodewordQuery own = query;
    own.layers = CodewordLayers(query.layers, codewords.size());
    std::optional<v1::Codeword> codeword =
        DeriveCodeword(dci, block, dmrs, own, process[block.transport_block], findings);
    if (!codeword) return false;
    codewords.Add(*std::move(codeword));
    return true;
  };
  if (!add(allocation)) return false;
  if (allocation.codewords == 1) return true;
  Allocation second = allocation;
  second.transport_block = 1;
  second.mcs = dci.values.mcs_2;
  second.ndi = dci.values.ndi_2;
  second.rv = dci.values.rv_2;
  return add(second);
}

bool DeriveEmptyCodeword(const Allocation& allocation, const CodewordQuery& query,
                         Codewords& codewords, Findings& findings) {
  const phy::Mcs mcs = phy::LookUpMcs(TableData(query), allocation.mcs);
  if (mcs.reserved()) {
    findings.push_back({Rule::kReservedMcs,
                        absl::StrCat("MCS ", allocation.mcs, " gives no code rate for CSI alone")});
    return false;
  }
  if (query.layers > 4) {
    findings.push_back(
        {Rule::kTransportBlocks, absl::StrCat(query.layers, " layers with CSI alone")});
    return false;
  }
  v1::Codeword& codeword = *codewords.Add();
  codeword.set_mcs_table(query.table);
  codeword.set_mcs_index(allocation.mcs);
  codeword.set_modulation_order(mcs.qm);
  codeword.set_target_code_rate_x2048(mcs.rate_x2048);
  return true;
}

bool HasReservedMcs(const v1::Codeword& codeword) {
  const v1::McsIndexTable table = codeword.mcs_table();
  if (table == v1::MCS_INDEX_TABLE_QAM64 || table == v1::MCS_INDEX_TABLE_QAM64_LOW_SE)
    return codeword.mcs_index() > 28;
  return codeword.mcs_index() > (table == v1::MCS_INDEX_TABLE_QAM1024 ? 26 : 27);
}

InitialMcs InitialMcsOf(const Codewords& codewords, const HarqProcess& process) {
  InitialMcs initial{};
  for (int n = 0; n < codewords.size(); ++n)
    initial[n] = process[codewords[n].transport_block()].mcs;
  return initial;
}

int ApplyCbgs(const DetectedDci& dci, int bits, v1::Codeword& codeword, Findings& findings) {
  if (bits == 0) return 0;
  const int groups = std::min(bits, Segment(codeword.tbs_bits(), codeword.ldpc_base_graph()).count);
  uint32_t omitted = 0;
  for (int m = 0; m < groups; ++m) omitted |= (~dci.values.cbgs >> (bits - 1 - m) & 1) << m;
  if (!codeword.new_data()) {
    codeword.set_omitted_cbgs(omitted);
    if (std::popcount(omitted) == groups) {
      findings.push_back({Rule::kCodeBlockGroups,
                          absl::StrCat("the retransmission has none of the ", groups, " groups")});
    }
  } else if (omitted != 0 && !dci.layout->downlink) {
    findings.push_back(
        {Rule::kCodeBlockGroups,
         absl::StrCat("new data is granted without all of its ", groups, " groups")});
  }
  return groups;
}

}  // namespace nrsched::ue_model
