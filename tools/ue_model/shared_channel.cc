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
  if (values.hopping != 0 && link.Of(*dci.layout).hopping_offsets.empty()) {
    return "frequency hopping is not configured";
  }
  if (dci.layout->fallback) return nullptr;
  if (values.bwp != link.bwp_indicator) return "the BWP indicator is not that of the active BWP";
  if (values.srs_request != 0) return "aperiodic SRS is not configured";
  if (values.ul_sch == 0 && dci.layout->Bits(&DciValues::ul_sch) > 0) {
    return "the PUSCH has neither UL-SCH nor CSI";
  }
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

// Sets the frequency allocation and the hopping offset. False if the UE discards the DCI.
bool DecodePrbs(const UeSetup& ue, const DetectedDci& dci, Allocation& allocation,
                Findings& findings) {
  const DciLayout& layout = *dci.layout;
  const FormatSetup& format = (layout.downlink ? ue.dl : ue.ul).Of(layout);
  const auto refuse = [&](Rule rule, std::string detail) {
    findings.push_back({rule, std::move(detail)});
    return false;
  };
  int field = dci.values.frequency;
  // The top bits of the RIV name the offset (TS 38.212 7.3.1.1).
  if (dci.values.hopping != 0 && format.frequency.NamesType1(field)) {
    const int hop_bits = format.hopping_offsets.size() <= 2 ? 1 : 2;
    const int bits =
        layout.fallback ? layout.Bits(&DciValues::frequency) : format.frequency.Type1Bits();
    const int shift = std::max(0, bits - hop_bits);
    const int index = (field >> shift) % (1 << hop_bits);
    if (index >= std::ssize(format.hopping_offsets)) {
      return refuse(Rule::kFrequencyHopping, absl::StrCat("there is no offset ", index));
    }
    allocation.hop_offset = format.hopping_offsets[index];
    field -= index << shift;
  }

  const bool common = dci.space->common();
  const Band bwp = format.frequency.bwp;
  const int origin = layout.downlink && common ? dci.space->coreset.rbs.front() : bwp.start;
  const std::optional<FrequencyAllocation> decoded =
      layout.fallback ? DecodeRiv(field, layout.riv_rbs, origin, !common, bwp)
                      : DecodeFrequency(format.frequency, field);
  if (!decoded) {
    return refuse(Rule::kFrequencyAllocation,
                  absl::StrCat("the value ", dci.values.frequency,
                               " names no resource blocks within the active BWP"));
  }
  FrequencyAllocation& frequency = allocation.frequency = *decoded;
  // TS 38.211 7.3.1.6; the field is for resource allocation type 1 only.
  if (dci.values.interleaving == 0 || frequency.type_0) return true;
  frequency.vrb_bundle_size = common ? 2 : ue.vrb_bundle_size;
  if (frequency.vrb_bundle_size == 0)
    return refuse(Rule::kDciContent, "VRB interleaving is not configured");
  frequency.prbs = InterleaveVrbs(frequency.prbs, common ? Band{origin, layout.riv_rbs} : bwp,
                                  frequency.vrb_bundle_size);
  return (frequency.prbs & ~bwp.prbs()).none() ||
         refuse(Rule::kFrequencyAllocation, "interleaving leaves the active BWP");
}

// TS 38.214 5.1.3 and 6.1.4; TS 38.212 Tables 7.3.1.1.2-34 and 7.3.1.2.3-1.
void SetNdiAndRv(const DetectedDci& dci, Allocation& allocation) {
  const int bit = allocation.channels - 1 - allocation.position;
  allocation.ndi = dci.values.ndi >> bit & 1;
  allocation.rv = dci.values.rv;
  if (allocation.channels > 1) allocation.rv = 2 * (dci.values.rv >> bit & 1);
  if (dci.layout->compact && dci.layout->Bits(&DciValues::rv) == 1) allocation.rv *= 3;
}

}  // namespace

const TimeRows& RowsOf(const UeSetup& ue, const DetectedDci& dci) {
  const LinkSetup& link = dci.layout->downlink ? ue.dl : ue.ul;
  return dci.space->common() && dci.space->coreset.id == 0 ? link.coreset_0_rows
                                                           : link.Of(*dci.layout).rows;
}

std::vector<Allocation> DecodeAllocations(const UeSetup& ue, const DetectedDci& dci,
                                          Findings& findings) {
  const Cell& cell = *ue.cell;
  const bool downlink = dci.layout->downlink;
  const LinkSetup& link = downlink ? ue.dl : ue.ul;
  const auto refuse = [&](Rule rule, std::string detail) {
    findings.push_back({rule, std::move(detail)});
    return std::vector<Allocation>();
  };
  if (const char* request = UnconfiguredRequest(dci, link))
    return refuse(Rule::kDciContent, request);
  const TimeRows& rows = RowsOf(ue, dci);
  if (dci.values.time >= std::ssize(rows)) {
    return refuse(Rule::kTimeAllocation,
                  absl::StrCat("row ", dci.values.time, " of a table of ", rows.size()));
  }
  const TimeRow& first = rows[dci.values.time];
  const int64_t origin = dci.slot + (downlink ? 0 : cell.koffset);
  Allocation allocation = {
      .harq_id = dci.values.harq_id,
      .channels = static_cast<int>(first.further.size()) + 1,
      .last_slot = origin + (first.further.empty() ? first : first.further.back()).slot_offset};
  if (!DecodePrbs(ue, dci, allocation, findings)) return {};

  std::vector<Allocation> allocations;
  for (; allocation.position < allocation.channels; ++allocation.position) {
    const TimeRow& row = allocation.position == 0 ? first : first.further[allocation.position - 1];
    if (!ValidSymbols(cell, row, downlink)) {
      return refuse(Rule::kTimeAllocation,
                    absl::StrCat("S = ", row.start, ", L = ", row.length, " is not valid"));
    }
    allocation.row = {row.slot_offset, row.type_b,      row.start,
                      row.length,      row.repetitions, row.tboms_slots};
    allocation.slot = origin + row.slot_offset;
    allocation.dmrs = {row.type_b, row.start, row.length,
                       static_cast<int>(cell.common().dmrs_type_a_position()),
                       link.Of(*dci.layout).additional_position[row.type_b ? 1 : 0]};
    SetNdiAndRv(dci, allocation);
    // A channel that is left out takes no process (TS 38.214 5.1 and 6.1).
    const Symbols closed =
        downlink ? cell.NoReception(allocation.slot) : cell.NoTransmission(allocation.slot);
    if (allocation.channels > 1 && (row.symbols() & closed) != 0) continue;
    allocations.push_back(allocation);
    allocation.harq_id = (allocation.harq_id + 1) % link.harq_processes;
  }
  if (allocations.empty())
    return refuse(Rule::kSlotDirection, "the slot format closes every channel of the row");
  return allocations;
}

v1::McsIndexTable SelectMcsTable(const UeSetup& ue, const DetectedDci& dci,
                                 bool transform_precoding, v1::McsTable configured) {
  const DciLayout& layout = *dci.layout;
  v1::McsTable table =
      (layout.downlink ? ue.dl : ue.ul).Of(layout).mcs_tables[transform_precoding ? 1 : 0];
  const bool low_se = table == v1::MCS_TABLE_QAM64_LOW_SE;
  if (layout.fallback || low_se) table = v1::MCS_TABLE_QAM64;
  if (dci.scrambling_rnti == ue.cs_rnti) {
    if (!layout.downlink || configured == v1::MCS_TABLE_QAM64_LOW_SE) table = configured;
  } else if (dci.scrambling_rnti != ue.rnti ||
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

std::optional<v1::Codeword> DeriveCodeword(const DetectedDci& dci, const Allocation& allocation,
                                           const v1::Dmrs& dmrs, const CodewordQuery& query,
                                           HarqProcess& process, Findings& findings) {
  const phy::Mcs mcs = phy::LookUpMcs(TableData(query), dci.values.mcs);
  bool new_data = query.configured ? allocation.ndi == 0 : process.ndi != allocation.ndi;
  if (query.configured && !new_data && !process.configured) {
    findings.push_back({Rule::kCsRnti, absl::StrCat("process ", allocation.harq_id,
                                                    " has no configured block to retransmit")});
    // The UE has nothing to send again, but it can take what it receives for new data.
    if (!dci.layout->downlink) return std::nullopt;
    new_data = true;
  }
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
                                        .layers = query.layers,
                                        .slots = allocation.row.tboms_slots});
    if (tbs == 0) return Discard(findings, Rule::kTimeAllocation, "the overhead leaves no RE");
    if (!new_data && tbs != process.tbs) {
      findings.push_back({Rule::kRetransmissionTbs,
                          absl::StrCat("process ", allocation.harq_id, " had ", process.tbs,
                                       " bits and is retransmitted with ", tbs)});
      // Own choice: a UE that lost a whole block's DCIs recovers by starting afresh.
      new_data = true;
    }
    if (new_data) {
      process = {allocation.ndi, tbs, mcs.rate_x2048, BaseGraph(tbs, mcs.rate_x2048),
                 query.configured};
      if (query.configured) process.ndi.reset();
    }
  }
  v1::Codeword codeword;
  codeword.set_mcs_table(query.table);
  codeword.set_mcs_index(dci.values.mcs);
  codeword.set_modulation_order(mcs.qm);
  codeword.set_target_code_rate_x2048(mcs.reserved() ? process.rate_x2048 : mcs.rate_x2048);
  codeword.set_redundancy_version(allocation.rv);
  codeword.set_new_data(new_data);
  codeword.set_tbs_bits(process.tbs);
  codeword.set_ldpc_base_graph(process.base_graph);
  return codeword;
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
