#include "tools/cli/grant_table.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "scheduler/codec.h"

namespace nrsched::cli {
namespace {

// In the order of McsIndexTable.
constexpr const char* kMcsTableNumbers[] = {"5.1.3.1-1", "5.1.3.1-2", "5.1.3.1-3",
                                            "5.1.3.1-4", "6.1.4.1-1", "6.1.4.1-2"};
static_assert(std::size(kMcsTableNumbers) == v1::McsIndexTable_MAX);

// In the order of RntiType.
constexpr const char* kRntiTypeNames[] = {"C",    "TC",   "SI",        "P",         "RA",
                                          "MsgB", "MCCH", "broadcast", "multicast", "TPC-SRS"};
static_assert(std::size(kRntiTypeNames) == v1::RntiType_ARRAYSIZE);

// In the order of SecondBeam::Use.
constexpr const char* kSecondBeamUses[] = {"", "layers", "bundles", "same_signal"};
static_assert(std::size(kSecondBeamUses) == v1::SecondBeam::Use_ARRAYSIZE);

// In one symbol (TS 38.211 7.4.1.1.2, 6.4.1.1.3).
int ResPerCdmGroup(const Dmrs& dmrs) { return dmrs.type2 ? 4 : 6; }

std::string PrbRuns(const PrbSet& prbs) {
  std::string text;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end())) {
    absl::StrAppend(&text, text.empty() ? "" : " ", run.start, "-", run.end() - 1);
  }
  return text;
}

std::string BitList(uint32_t mask) {
  std::string text;
  for (; mask != 0; mask &= mask - 1) {
    absl::StrAppend(&text, text.empty() ? "" : " ", std::countr_zero(mask));
  }
  return text;
}

// What a row takes from outside the SharedChannelPdu.
struct GrantKind {
  const char* channel;
  bool harq = true;
  int tb_scaling = 0;
  const PuschPdu* pusch = nullptr;
  const PdschPdu* sized_by =
      nullptr;  // The occasion whose resource blocks set the size, if another.
};

// In FDM scheme B the first occasion sets the size of the block (TS 38.214 5.1.3.2).
const PdschPdu* FirstOfFdmPair(const PdschPdu& pdsch, std::span<const PdschPdu> pdschs) {
  if (pdsch.occasion != 1) return nullptr;
  const auto first = std::ranges::find_if(pdschs, [&pdsch](const PdschPdu& other) {
    return other.occasion == 0 && other.rnti == pdsch.rnti && other.harq_id == pdsch.harq_id &&
           other.symbols.start == pdsch.symbols.start;
  });
  return first == pdschs.end() ? nullptr : &*first;
}

// The columns from `configured` to `high_priority`.
std::string RepetitionColumns(const SharedChannelPdu& pdu, const Codeword& codeword,
                              const PuschPdu& pusch) {
  return absl::StrFormat("%d,%d,%s,%d,%d,%d,%s,%d,%d", pdu.configured, pdu.nrof_occasions,
                         BitList(codeword.omitted_cbgs), std::max<int>(pusch.tboms_slots, 1),
                         pusch.tboms_slot,
                         pusch.nominal_symbols > 0 ? pusch.nominal_symbols : pdu.symbols.length,
                         pusch.second_hop_prb ? absl::StrCat(*pusch.second_hop_prb) : "",
                         pusch.continues_phase, pusch.high_priority);
}

// Those after them.
std::string MimoColumns(const SharedChannelPdu& pdu, const Codeword& codeword,
                        const PuschPdu& pusch) {
  return absl::StrFormat("%d,%d,%d,%s,%d", codeword.transport_block, pdu.dmrs.type2 ? 2 : 1,
                         pdu.dmrs.enhanced, BitList(pdu.ptrs.dmrs_port_mask),
                         pusch.uci.csi_part1_bits > 0 && codeword.tbs_bits == 0);
}

// The last ones.
std::string BeamColumns(const SharedChannelPdu& pdu, const PuschPdu* pusch) {
  const SecondBeam& second = pdu.second_beam;
  return absl::StrFormat("%d,%s,%s,%d,%d,%s", pdu.ssb_index,
                         second.use == SecondBeam::Use::kNone ? "" : absl::StrCat(second.ssb_index),
                         kSecondBeamUses[static_cast<int>(second.use)], second.nrof_layers,
                         pdu.coreset_pool_index,
                         pusch == nullptr ? "" : absl::StrCat(pusch->srs_resource_set));
}

// `place` holds the columns up to `cell`.
void AppendRows(const std::string& place, const SharedChannelPdu& pdu, const GrantKind& kind,
                std::string& rows) {
  const PuschPdu pusch = kind.pusch != nullptr ? *kind.pusch : PuschPdu();
  const int dmrs_res = std::popcount(pdu.dmrs.symbol_mask) * pdu.dmrs.cdm_groups_without_data *
                       ResPerCdmGroup(pdu.dmrs);
  const int sized_prbs = (kind.sized_by != nullptr ? kind.sized_by->prbs : pdu.prbs).size();
  for (int i = 0; i < pdu.nrof_codewords; ++i) {
    const Codeword& codeword = pdu.codewords[i];
    // TS 38.211 Table 7.3.1.3-1: the second codeword has the odd layer.
    const int layers = (pdu.nrof_layers + i) / pdu.nrof_codewords;
    absl::StrAppendFormat(&rows, "%s,%s,%d,%s,%d,%d,%d,%d,", place, kind.channel,
                          static_cast<int>(pdu.rnti), kind.harq ? absl::StrCat(pdu.harq_id) : "",
                          pdu.occasion, i, codeword.new_data, codeword.redundancy_version);
    absl::StrAppendFormat(&rows, "%d,%d,%s,%s,%d,%s,%d,", pdu.symbols.start, pdu.symbols.length,
                          PrbRuns(pdu.prbs), BitList(pdu.dmrs.port_mask), pusch.transform_precoding,
                          kMcsTableNumbers[static_cast<int>(codeword.mcs_table)],
                          codeword.mcs_index);
    absl::StrAppendFormat(
        &rows, "%d,%d,%d,%d,%g,%d,%g,%d,%s,%s,%s,%s\n", sized_prbs, dmrs_res, pdu.x_overhead,
        codeword.modulation_order, codeword.target_code_rate_x2048 / 2.0, layers,
        std::ldexp(1.0, -kind.tb_scaling), codeword.tbs_bits,
        kRntiTypeNames[static_cast<int>(pdu.rnti_type)], RepetitionColumns(pdu, codeword, pusch),
        MimoColumns(pdu, codeword, pusch), BeamColumns(pdu, kind.pusch));
  }
}

}  // namespace

std::string GrantTable::Header() {
  return "slot,air_slot,cell,channel,rnti,harq_id,occasion,codeword,new_tx,rv,"
         "start_symbol,n_symbols,prbs,dmrs_ports,transform_precoding,mcs_table,mcs,"
         "n_prb,n_dmrs_re_per_prb,n_oh_per_prb,qm,r_x1024,layers,scaling,tbs_bits,rnti_type,"
         "configured,n_occasions,omitted_cbgs,tboms_slots,tboms_slot,nominal_symbols,"
         "second_hop_prb,continues_phase,high_priority,transport_block,dmrs_type,dmrs_enhanced,"
         "ptrs_ports,csi_only,ssb_index,second_ssb_index,second_beam,second_beam_layers,"
         "coreset_pool,srs_resource_set\n";
}

absl::StatusOr<std::string> GrantTable::Rows(const v1::TraceRecord& record) {
  if (record.has_decision()) return DecisionRows(record.decision());
  clocks_.Observe(record);
  return "";
}

absl::StatusOr<std::string> GrantTable::DecisionRows(const v1::SlotDecision& message) {
  const absl::StatusOr<OwnedSlotDecision> owned =
      OwnedSlotDecision::FromProto(message, clocks_.config());
  if (!owned.ok()) return owned.status();
  const SlotDecision& decision = owned->decision();

  const tools::CellClocks::Clock& clock = clocks_.Advance(message.cell_id(), decision.slot);
  const std::string place =
      absl::StrCat(clock.elapsed, ",", clock.first.count() + clock.elapsed, ",", message.cell_id());
  std::string rows;
  for (const BroadcastPdu& pdsch : decision.broadcasts) {
    AppendRows(place, pdsch, {.channel = "PDSCH", .harq = false, .tb_scaling = pdsch.tb_scaling},
               rows);
  }
  for (const PdschPdu& pdsch : decision.pdschs) {
    AppendRows(place, pdsch,
               {.channel = "PDSCH",
                .harq = pdsch.rnti_type != RntiType::kBroadcast,
                .sized_by = FirstOfFdmPair(pdsch, decision.pdschs)},
               rows);
  }
  for (const PuschPdu& pusch : decision.puschs) {
    AppendRows(place, pusch, {.channel = "PUSCH", .pusch = &pusch}, rows);
  }
  return rows;
}

}  // namespace nrsched::cli
