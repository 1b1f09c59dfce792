#include "tools/ue_model/pdsch.h"

#include <bit>

#include "phy_procs/tables/antenna_ports.h"

namespace nrsched::ue_model {
namespace {

// TS 38.214 5.1.2.1.
bool FollowsItsPdcch(const DetectedDci& dci, const TimeRow& row) {
  if (row.slot_offset > 0) return true;
  return row.type_b ? FirstSymbol(dci.symbols) <= row.start : EndSymbol(dci.symbols) <= 3;
}

// TS 38.214 5.1.4, 5.1.4.1 and 5.1.4.2; TS 38.211 7.3.1.5.
std::vector<Res> RateMatchedAround(const UeSetup& ue, const DetectedDci& dci, int64_t slot) {
  std::vector<Res> around;
  for (const Ssb& ssb : ue.cell->Ssbs(slot)) around.push_back(ssb.res());
  if (dci.slot == slot) around.emplace_back(dci.prbs, dci.symbols);
  for (const CsiRs& resource : ue.csi_rs) {
    if (ue.cell->Occurs(resource, slot)) around.push_back(resource.res);
  }
  return around;
}

}  // namespace

std::optional<Assignment> DeriveAssignment(const UeSetup& ue, const DetectedDci& dci,
                                           HarqProcess& process, Findings& findings) {
  const std::optional<Allocation> allocation = DecodeAllocation(ue, dci, findings);
  if (!allocation) return std::nullopt;
  const DciValues& values = dci.values;
  const bool fallback = dci.layout->fallback;
  const Prbs& prbs = allocation->frequency.prbs;
  if (values.harq_id >= ue.dl_harq_processes) {
    return Discard(findings, Rule::kHarqProcess,
                   absl::StrCat("process ", values.harq_id, " of ", ue.dl_harq_processes));
  }
  if (!FollowsItsPdcch(dci, allocation->row)) {
    return Discard(findings, Rule::kTimeAllocation, "the PDCCH is too late for the mapping type");
  }
  if ((allocation->symbols() & ue.cell->NoReception(allocation->slot)) != 0) {
    return Discard(findings, Rule::kSlotDirection,
                   absl::StrCat("the PDSCH of slot ", allocation->slot, " meets uplink symbols"));
  }
  if (!fallback && values.feedback_timing >= std::ssize(ue.pucch.k1)) {
    return Discard(findings, Rule::kDciContent, "the feedback timing is past dl-DataToUL-ACK");
  }
  if (values.antenna_ports >= std::ssize(phy::kPdschAntennaPorts)) {
    return Discard(findings, Rule::kDciContent, "the antenna ports value is reserved");
  }

  Assignment assignment = {.dci = dci, .allocation = *allocation};
  // TS 38.213 9.2.3.
  assignment.ack_slot = allocation->slot + (fallback ? values.feedback_timing + 1
                                                     : ue.pucch.k1[values.feedback_timing]);
  v1::PdschPdu& pdu = assignment.pdu;
  FillPdu(ue, dci, *allocation, pdu);

  // TS 38.214 5.1.6.2.
  phy::AntennaPortsEntry ports = phy::kPdschAntennaPorts[values.antenna_ports];
  if (fallback) ports = {static_cast<uint8_t>(allocation->row.length == 2 ? 1 : 2), 1};
  v1::Dmrs& dmrs = *pdu.mutable_dmrs();
  dmrs.set_symbol_mask(
      PdschDmrsSymbols(allocation->dmrs, CoresetSymbols(ue, allocation->slot, prbs)));
  dmrs.set_port_mask(ports.ports);
  dmrs.set_cdm_groups_without_data(ports.cdm_groups_without_data);
  pdu.set_nrof_layers(std::popcount(ports.ports));
  if (dmrs.symbol_mask() == 0) {
    return Discard(findings, Rule::kDmrsPosition, "the PDSCH's symbols allow no DM-RS");
  }

  assignment.unavailable = {DmrsRes(prbs, dmrs)};
  for (const Res& res : RateMatchedAround(ue, dci, allocation->slot)) {
    if (res.Meets(assignment.unavailable.front())) {
      return Discard(findings, Rule::kDmrsPosition,
                     absl::StrCat("the DM-RS of slot ", allocation->slot,
                                  " meets an SSB, a CSI-RS or its PDCCH"));
    }
    if (res.Meets(assignment.res())) assignment.unavailable.push_back(res);
  }
  assignment.data_res = assignment.res().CountWithout(assignment.unavailable);

  const CodewordQuery query = {.table = SelectMcsTable(ue, dci, false),
                               .layers = static_cast<int>(pdu.nrof_layers()),
                               .x_overhead = ue.dl.x_overhead};
  std::optional<v1::Codeword> codeword =
      DeriveCodeword(dci, *allocation, dmrs, query, process, findings);
  if (!codeword) return std::nullopt;
  *pdu.add_codewords() = std::move(*codeword);
  return assignment;
}

}  // namespace nrsched::ue_model
