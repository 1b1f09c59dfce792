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

// P' of TS 38.214 5.1.2.3, or 0 for wideband.
int PrecodingGranularity(const UeSetup& ue, const DetectedDci& dci, const v1::PdschPdu& pdu) {
  if (dci.layout->fallback) return 2;
  const bool wide =
      pdu.prbs_size() == 1 && std::cmp_greater(2 * pdu.prbs(0).length(), ue.dl.frequency.bwp.size);
  switch (ue.prb_bundling[dci.values.bundling]) {
    case v1::PRB_BUNDLE_SIZE_N4:
      return 4;
    case v1::PRB_BUNDLE_SIZE_WIDEBAND:
      return 0;
    case v1::PRB_BUNDLE_SIZE_N2_WIDEBAND:
      return wide ? 0 : 2;
    case v1::PRB_BUNDLE_SIZE_N4_WIDEBAND:
      return wide ? 0 : 4;
    default:
      return 2;
  }
}

// What the UE does not expect of that granularity, or null.
const char* BundlingComplaint(const UeSetup& ue, const v1::PdschPdu& pdu) {
  if (pdu.prb_bundle_size() == 0 && pdu.prbs_size() > 1)
    return "wideband precoding needs contiguous PRBs";
  const FrequencyConfig& frequency = ue.dl.frequency;
  if (pdu.prb_bundle_size() == 4 &&
      (ue.vrb_bundle_size == 2 || (frequency.type_0 && frequency.RbgSize() == 2))) {
    return "precoding groups of 4 do not go with RBGs or VRB bundles of 2";
  }
  return nullptr;
}

// TS 38.214 5.1.6.2 and 4.1.
void SetPdschDmrs(const UeSetup& ue, Assignment& assignment) {
  const Allocation& allocation = assignment.allocation;
  phy::AntennaPortsEntry ports = phy::kPdschAntennaPorts[assignment.dci.values.antenna_ports];
  if (assignment.dci.layout->fallback)
    ports = {static_cast<uint8_t>(allocation.row.length == 2 ? 1 : 2), 1};
  DmrsQuery query = allocation.dmrs;
  query.extended_cp = ue.cell->extended_cp();
  query.alternative = ue.capability.additional_dmrs_dl_alt();
  if (ue.rate_matching.lte_crs) {
    for (const Res& res : ue.cell->lte_crs) query.lte_crs_symbols |= res.symbols();
  }
  v1::PdschPdu& pdu = assignment.pdu;
  v1::Dmrs& dmrs = *pdu.mutable_dmrs();
  dmrs.set_symbol_mask(
      PdschDmrsSymbols(query, CoresetSymbols(ue, allocation.slot, allocation.frequency.prbs)));
  dmrs.set_port_mask(ports.ports);
  dmrs.set_cdm_groups_without_data(ports.cdm_groups_without_data);
  pdu.set_nrof_layers(std::popcount(ports.ports));
  pdu.set_dmrs_boost_db(ports.cdm_groups_without_data == 1 ? 0 : 3);
}

}  // namespace

std::optional<Assignment> DeriveAssignment(const UeSetup& ue, const SemiPersistentZp& activated,
                                           const DetectedDci& dci, HarqProcess& process,
                                           Findings& findings) {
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
  if (values.zp_csi_rs != 0 && !ue.rate_matching.aperiodic.contains(values.zp_csi_rs)) {
    return Discard(findings, Rule::kDciContent, "the ZP CSI-RS trigger names no set");
  }
  if (dci.temporary && values.dai != 0) {
    return Discard(findings, Rule::kDciContent, "the DAI is reserved with a TC-RNTI");
  }

  Assignment assignment = {.dci = dci, .allocation = *allocation};
  // TS 38.213 9.2.3.
  assignment.ack_slot = allocation->slot + (fallback ? values.feedback_timing + 1
                                                     : ue.pucch.k1[values.feedback_timing]);
  v1::PdschPdu& pdu = assignment.pdu;
  FillPdu(ue, dci, *allocation, pdu);
  pdu.set_power_offset_db(ue.pucch.pdsch_power_offset_db);
  pdu.set_vrb_bundle_size(allocation->frequency.vrb_bundle_size);
  pdu.set_prb_bundle_size(PrecodingGranularity(ue, dci, pdu));
  if (const char* complaint = BundlingComplaint(ue, pdu)) {
    return Discard(findings, Rule::kPrbBundling, complaint);
  }

  SetPdschDmrs(ue, assignment);
  const v1::Dmrs& dmrs = pdu.dmrs();
  if (dmrs.symbol_mask() == 0) {
    return Discard(findings, Rule::kDmrsPosition, "the PDSCH's symbols allow no DM-RS");
  }

  assignment.unavailable = {DmrsRes(prbs, dmrs)};
  assignment.left_out = RateMatch(ue, activated, dci, allocation->slot, assignment.res());
  pdu.set_rate_matched_patterns(assignment.left_out.patterns);
  pdu.set_rate_matched_coresets(assignment.left_out.coresets);
  pdu.set_rate_matched_lte_crs(assignment.left_out.lte_crs);
  for (const Res& res : assignment.left_out.res) {
    if (res.Meets(assignment.unavailable.front())) {
      return Discard(findings, Rule::kDmrsPosition,
                     absl::StrCat("the DM-RS of slot ", allocation->slot,
                                  " meets an SSB, a CSI-RS, reserved REs or its PDCCH"));
    }
    assignment.unavailable.push_back(res);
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
