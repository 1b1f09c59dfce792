#include "tools/ue_model/pdsch.h"

#include <bit>

#include "phy_procs/tables/antenna_ports.h"
#include "phy_procs/tables/resource_allocation.h"
#include "tools/ue_model/ptrs.h"

namespace nrsched::ue_model {
namespace {

// TS 38.214 5.1.2.1.
bool FollowsItsPdcch(const DetectedDci& dci, const TimeRow& row) {
  if (row.slot_offset > 0) return true;
  return row.type_b ? FirstSymbol(dci.symbols) <= row.start : EndSymbol(dci.symbols) <= 3;
}

// P' of TS 38.214 5.1.2.3, or 0 for wideband.
int PrecodingGranularity(const UeSetup& ue, const DetectedDci& dci, const v1::PdschPdu& pdu) {
  if (dci.layout->fallback || dci.layout->compact) return 2;
  const bool wide =
      pdu.prbs_size() == 1 && std::cmp_greater(2 * pdu.prbs(0).length(), ue.dl.bwp.size);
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
  const FrequencyConfig& frequency = ue.dl.full.frequency;
  if (pdu.prb_bundle_size() == 4 &&
      (ue.vrb_bundle_size == 2 || (frequency.type_0 && frequency.RbgSize() == 2))) {
    return "precoding groups of 4 do not go with RBGs or VRB bundles of 2";
  }
  return nullptr;
}

phy::AntennaPortsTable PdschPortsTable(const UeSetup& ue, const DetectedDci& dci,
                                       const Allocation& allocation) {
  return phy::PdschAntennaPortsTable(ue.dl.Of(*dci.layout).dmrs, allocation.codewords);
}

// What the DCI asks for that cannot be, or null.
const char* PdschComplaint(const UeSetup& ue, const DetectedDci& dci,
                           const Allocation& allocation) {
  const DciValues& values = dci.values;
  if (values.antenna_ports >= std::ssize(PdschPortsTable(ue, dci, allocation)))
    return "the antenna ports value is reserved";
  if (values.zp_csi_rs != 0 && !ue.rate_matching.aperiodic.contains(values.zp_csi_rs)) {
    return "the ZP CSI-RS trigger names no set";
  }
  return dci.temporary && values.dai != 0 ? "the DAI is reserved with a TC-RNTI" : nullptr;
}

// What the occasions have alike, but for the codewords and PT-RS (TS 38.214 5.1.6.2 and 4.1).
v1::PdschPdu BasePdsch(const UeSetup& ue, const DetectedDci& dci, const Allocation& allocation) {
  v1::PdschPdu pdu;
  FillPdu(ue, dci, allocation, pdu);
  pdu.set_power_offset_db(ue.csi.power_offset_db);
  pdu.set_vrb_bundle_size(allocation.frequency.vrb_bundle_size);
  pdu.set_prb_bundle_size(PrecodingGranularity(ue, dci, pdu));
  phy::AntennaPortsEntry ports = PdschPortsTable(ue, dci, allocation)[dci.values.antenna_ports];
  if (dci.layout->fallback) ports = {static_cast<uint8_t>(allocation.row.length == 2 ? 1 : 2), 1};
  SetDmrsPorts(ue.dl.Of(*dci.layout).dmrs, ports, *pdu.mutable_dmrs());
  pdu.set_nrof_layers(std::popcount(ports.ports));
  constexpr int kBoostsDb[] = {0, 3, 5};
  pdu.set_dmrs_boost_db(kBoostsDb[ports.cdm_groups_without_data - 1]);
  return pdu;
}

// The pdsch-AggregationFactor that applies (TS 38.214 5.1.2.1).
int AggregationFactor(const UeSetup& ue, const Assignment& assignment) {
  const DciLayout& layout = *assignment.dci.layout;
  const int own = assignment.dynamic() ? 0 : assignment.sps->config.pdsch_aggregation_factor();
  return own > 0 && !layout.fallback ? own : ue.dl.Of(layout).aggregation_factor;
}

// The row's repetitionNumber needs a TCI state from the DCI, and ports of one CDM group.
int RepetitionNumber(const Assignment& assignment, const v1::Dmrs& dmrs) {
  const auto holds_all = [&](uint32_t group) { return (dmrs.port_mask() & ~group) == 0; };
  const bool applies =
      assignment.allocation.row.repetitions > 1 &&
      assignment.dci.layout->Bits(&DciValues::tci) > 0 &&
      std::ranges::any_of(phy::kDmrsTypePorts[dmrs.type2() ? 1 : 0].cdm_groups, holds_all);
  return applies ? assignment.allocation.row.repetitions : 1;
}

// Adds an occasion for each slot that the slot format leaves open.
void AddReceptions(const UeSetup& ue, const SemiPersistentZp& activated, const v1::PdschPdu& base,
                   Assignment& assignment) {
  const Allocation& allocation = assignment.allocation;
  const Prbs& prbs = allocation.frequency.prbs;
  DmrsQuery query = allocation.dmrs;
  query.double_symbol = base.dmrs().double_symbol();
  query.extended_cp = ue.cell->extended_cp();
  query.alternative = ue.capability.additional_dmrs_dl_alt();
  if (ue.rate_matching.lte_crs) {
    for (const Res& res : ue.cell->lte_crs) query.lte_crs_symbols |= res.symbols();
  }
  for (int64_t slot = allocation.slot; slot < allocation.slot + assignment.repetitions; ++slot) {
    if ((allocation.symbols() & ue.cell->NoReception(slot)) != 0) continue;
    Reception& reception = assignment.occasions.emplace_back(slot, base);
    v1::PdschPdu& pdu = reception.pdu;
    pdu.mutable_dmrs()->set_symbol_mask(
        PdschDmrsSymbols(query, query.type_b ? CoresetSymbols(ue, slot, prbs) : 0));
    const LeftOut& left_out = reception.left_out =
        RateMatch(ue, activated, assignment.dci, slot, assignment.res());
    pdu.set_rate_matched_patterns(left_out.patterns);
    pdu.set_rate_matched_coresets(left_out.coresets);
    pdu.set_rate_matched_lte_crs(left_out.lte_crs);
    reception.unavailable = {DmrsRes(prbs, pdu.dmrs())};
    reception.unavailable.insert(reception.unavailable.end(), left_out.res.begin(),
                                 left_out.res.end());
    reception.data_res = assignment.res().CountWithout(reception.unavailable);
  }
  assignment.Renumber();
}

// An omitted occasion keeps its place in the cycle of TS 38.214 Table 5.1.2.1-2.
void SetCodewords(const Codewords& codewords, Assignment& assignment) {
  for (Reception& reception : assignment.occasions) {
    for (v1::Codeword& own : *reception.pdu.mutable_codewords() = codewords) {
      own.set_redundancy_version(
          phy::kRepetitionRvCycle[own.redundancy_version()]
                                 [(reception.slot - assignment.allocation.slot) % 4]);
    }
  }
}

// For an occasion whose PDU is complete.
void TakePtrsFromData(Reception& reception) {
  if (!reception.pdu.has_ptrs()) return;
  reception.ptrs_res = PtrsRes(reception.pdu).CountWithout(reception.unavailable);
  reception.data_res -= reception.ptrs_res;
}

int SpsHarqId(const Cell& cell, const v1::SpsConfig& config, int64_t slot) {
  return ConfiguredHarqId(cell, slot, config.periodicity(), config.nrof_harq_processes(),
                          config.harq_proc_id_offset());
}

std::optional<Assignment> DeriveAssignment(const UeSetup& ue, const SemiPersistentZp& activated,
                                           const DetectedDci& dci, const Allocation& allocation,
                                           const SpsSetup* sps, HarqProcesses& processes,
                                           Findings& findings) {
  Assignment assignment = {.dci = dci, .allocation = allocation};
  int& harq_id = assignment.allocation.harq_id;
  if (sps != nullptr && allocation.ndi == 0) {
    assignment.sps = sps;
    harq_id = SpsHarqId(*ue.cell, sps->config, allocation.slot);
  }
  if (harq_id >= ue.dl.harq_processes) {
    return Discard(findings, Rule::kHarqProcess,
                   absl::StrCat("process ", harq_id, " of ", ue.dl.harq_processes));
  }
  if (!FollowsItsPdcch(dci, allocation.row)) {
    return Discard(findings, Rule::kTimeAllocation, "the PDCCH is too late for the mapping type");
  }
  const v1::PdschPdu base = BasePdsch(ue, dci, assignment.allocation);
  if (const char* complaint = BundlingComplaint(ue, base))
    return Discard(findings, Rule::kPrbBundling, complaint);
  const int aggregation = AggregationFactor(ue, assignment);
  if (aggregation > 1 && base.nrof_layers() > 1) {
    return Discard(
        findings, Rule::kRepetitionLayers,
        absl::StrCat(base.nrof_layers(), " layers with an aggregation factor of ", aggregation));
  }
  assignment.repetitions = std::max(aggregation, RepetitionNumber(assignment, base.dmrs()));
  AddReceptions(ue, activated, base, assignment);
  if (assignment.occasions.empty()) {
    return Discard(findings, Rule::kSlotDirection,
                   absl::StrCat("the PDSCH of slot ", allocation.slot, " meets uplink symbols"));
  }
  const std::optional<int64_t> ack_slot =
      AckSlot(ue, dci, allocation.last_slot + assignment.repetitions - 1, findings);
  if (!ack_slot) return std::nullopt;
  assignment.ack_slot = *ack_slot;
  assignment.feedback = (ue.disabled_feedback >> harq_id & 1) == 0;
  for (const Reception& reception : assignment.occasions) {
    if (!CheckDmrs(reception, findings)) return std::nullopt;
  }

  const CodewordQuery query = {
      .table = SelectMcsTable(ue, dci, false,
                              sps != nullptr ? sps->config.mcs_table() : v1::MCS_TABLE_QAM64),
      .layers = static_cast<int>(base.nrof_layers()),
      .x_overhead = ue.dl.x_overhead,
      .configured = sps != nullptr};
  Codewords codewords;
  if (!DeriveCodewords(dci, assignment.allocation, assignment.pdu().dmrs(), query,
                       processes[harq_id], codewords, findings))
    return std::nullopt;
  if (assignment.dynamic() && !dci.layout->fallback && !dci.layout->compact) {
    assignment.groups = ApplyCbgs(dci, ue.dl.cbgs, codewords[0], findings);
  }
  assignment.second_codebook = assignment.groups > 0 || allocation.channels > 1;
  SetCodewords(codewords, assignment);
  for (Reception& reception : assignment.occasions) {
    SetPtrs(ue, dci, InitialMcsOf(codewords, processes[harq_id]), reception.pdu);
    TakePtrsFromData(reception);
  }
  return assignment;
}

}  // namespace

const Reception* Assignment::In(int64_t slot) const {
  for (const Reception& reception : occasions) {
    if (reception.slot == slot) return &reception;
  }
  return nullptr;
}

void Assignment::Renumber() {
  for (size_t n = 0; n < occasions.size(); ++n) {
    occasions[n].pdu.set_occasion(n);
    occasions[n].pdu.set_nrof_occasions(occasions.size());
  }
}

// TS 38.213 9.2.3.
std::optional<int64_t> AckSlot(const UeSetup& ue, const DetectedDci& dci, int64_t slot,
                               Findings& findings) {
  const std::vector<int>& k1 = ue.dl.Of(*dci.layout).k1;
  if (dci.values.feedback_timing >= std::ssize(k1)) {
    return Discard(findings, Rule::kDciContent, "the feedback timing is past dl-DataToUL-ACK");
  }
  return slot + k1[dci.values.feedback_timing] + ue.cell->koffset;
}

std::vector<Assignment> DeriveAssignments(const UeSetup& ue, const SemiPersistentZp& activated,
                                          const DetectedDci& dci, const SpsSetup* sps,
                                          HarqProcesses& processes, Findings& findings) {
  std::vector<Assignment> assignments;
  for (const Allocation& allocation : DecodeAllocations(ue, dci, findings)) {
    if (const char* complaint = PdschComplaint(ue, dci, allocation)) {
      findings.push_back({Rule::kDciContent, complaint});
      return {};
    }
    std::optional<Assignment> one =
        DeriveAssignment(ue, activated, dci, allocation, sps, processes, findings);
    if (!one) return {};
    assignments.push_back(*std::move(one));
  }
  return assignments;
}

Assignment RecurAssignment(const UeSetup& ue, const SemiPersistentZp& activated,
                           const Assignment& first, int64_t slot) {
  const int harq_id = SpsHarqId(*ue.cell, first.sps->config, slot);
  Assignment next = {.dci = first.dci,
                     .allocation = first.allocation,
                     .repetitions = first.repetitions,
                     .sps = first.sps,
                     .recurring = true,
                     .ack_slot = first.ack_slot + slot - first.allocation.slot,
                     .feedback = (ue.disabled_feedback >> harq_id & 1) == 0};
  next.allocation.slot = next.allocation.last_slot = slot;
  next.allocation.harq_id = harq_id;
  v1::PdschPdu base = first.pdu();
  base.set_harq_id(harq_id);
  base.set_configured(true);
  AddReceptions(ue, activated, base, next);
  base.mutable_codewords(0)->set_redundancy_version(first.allocation.rv);
  SetCodewords(base.codewords(), next);
  for (Reception& reception : next.occasions) TakePtrsFromData(reception);
  return next;
}

bool CheckDmrs(const Reception& reception, Findings& findings) {
  if (reception.pdu.dmrs().symbol_mask() == 0) {
    findings.push_back({Rule::kDmrsPosition, "the PDSCH's symbols allow no DM-RS"});
    return false;
  }
  for (const Res& res : reception.left_out.res) {
    if (!res.Meets(reception.unavailable.front())) continue;
    findings.push_back(
        {Rule::kDmrsPosition, absl::StrCat("the DM-RS of slot ", reception.slot,
                                           " meets an SSB, a CSI-RS, reserved REs or its PDCCH")});
    return false;
  }
  return true;
}

}  // namespace nrsched::ue_model
