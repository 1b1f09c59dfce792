#include "tools/cli/grant_table.h"

#include <bit>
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

// Of DM-RS configuration type 1, in one symbol (TS 38.211 7.4.1.1.2, 6.4.1.1.3).
constexpr int kResPerCdmGroup = 6;

std::string PrbRuns(const PrbSet& prbs) {
  std::string text;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end())) {
    absl::StrAppend(&text, text.empty() ? "" : " ", run.start, "-", run.end() - 1);
  }
  return text;
}

std::string PortList(uint32_t mask) {
  std::string text;
  for (; mask != 0; mask &= mask - 1) {
    absl::StrAppend(&text, text.empty() ? "" : " ", std::countr_zero(mask));
  }
  return text;
}

// `origin` holds the columns up to `channel`.
void AppendRows(const std::string& origin, const SharedChannelPdu& pdu, bool transform_precoding,
                int occasion, std::string& rows) {
  const int dmrs_res =
      std::popcount(pdu.dmrs.symbol_mask) * pdu.dmrs.cdm_groups_without_data * kResPerCdmGroup;
  for (int i = 0; i < pdu.nrof_codewords; ++i) {
    const Codeword& codeword = pdu.codewords[i];
    // TS 38.211 Table 7.3.1.3-1: the second codeword has the odd layer.
    const int layers = (pdu.nrof_layers + i) / pdu.nrof_codewords;
    absl::StrAppendFormat(&rows, "%s,%d,%d,%d,%d,%d,%d,", origin, static_cast<int>(pdu.rnti),
                          pdu.harq_id, occasion, i, codeword.new_data, codeword.redundancy_version);
    absl::StrAppendFormat(&rows, "%d,%d,%s,%s,%d,%s,%d,", pdu.symbols.start, pdu.symbols.length,
                          PrbRuns(pdu.prbs), PortList(pdu.dmrs.port_mask), transform_precoding,
                          kMcsTableNumbers[static_cast<int>(codeword.mcs_table)],
                          codeword.mcs_index);
    absl::StrAppendFormat(&rows, "%d,%d,%d,%d,%g,%d,1,%d\n", pdu.prbs.size(), dmrs_res,
                          pdu.x_overhead, codeword.modulation_order,
                          codeword.target_code_rate_x2048 / 2.0, layers, codeword.tbs_bits);
  }
}

}  // namespace

std::string GrantTable::Header() {
  return "slot,air_slot,cell,channel,rnti,harq_id,occasion,codeword,new_tx,rv,"
         "start_symbol,n_symbols,prbs,dmrs_ports,transform_precoding,mcs_table,mcs,"
         "n_prb,n_dmrs_re_per_prb,n_oh_per_prb,qm,r_x1024,layers,scaling,tbs_bits\n";
}

absl::StatusOr<std::string> GrantTable::Rows(const v1::SlotDecision& message) {
  const absl::StatusOr<OwnedSlotDecision> owned = OwnedSlotDecision::FromProto(message, config_);
  if (!owned.ok()) return owned.status();
  const SlotDecision& decision = owned->decision();

  CellClock& clock =
      clocks_.try_emplace(decision.cell_id, CellClock{decision.slot, decision.slot}).first->second;
  clock.elapsed += decision.slot - clock.last;
  clock.last = decision.slot;
  const std::string place =
      absl::StrCat(clock.elapsed, ",", clock.first.count() + clock.elapsed, ",", message.cell_id());
  std::string rows;
  for (const PdschPdu& pdsch : decision.pdschs) AppendRows(place + ",PDSCH", pdsch, false, 0, rows);
  for (const PuschPdu& pusch : decision.puschs) {
    AppendRows(place + ",PUSCH", pusch, pusch.transform_precoding, pusch.occasion, rows);
  }
  return rows;
}

}  // namespace nrsched::cli
