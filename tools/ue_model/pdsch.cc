#include "tools/ue_model/pdsch.h"

#include <bit>

#include "phy_procs/tables/antenna_ports.h"

#include "phy_procs/tables/two_trp_ports.h"
#include "tools/ue_model/cross_carrier.h"
#include "tools/ue_model/pdsch_occasions.h"
#include "tools/ue_model/ptrs.h"

namespace nrsched::ue_model {
namespace {

// TS 38.214 5.1.2.1.
bool FollowsItsPdcch(const DetectedDci& dci, const TimeRow& row) {
  if (row.slot_offset > 0) return true;
  for (const LinkedCandidate& candidate : dci.linked) {
    if (FirstSymbol(candidate.symbols) > row.start && row.type_b) return false;
  }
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

phy::AntennaPortsTable PdschPortsTable(const UeSetup& ue, const Assignment& assignment) {
  const phy::DmrsShape shape = ue.dl.Of(*assignment.dci.layout).dmrs;
  // The row that the table for two states adds is for a PDSCH that has both.
  return assignment.states.two_state_table && assignment.states.beams.two()
             ? phy::PdschTwoStatesAntennaPortsTable(shape, assignment.allocation.codewords)
             : phy::PdschAntennaPortsTable(shape, assignment.allocation.codewords);
}

// What the DCI asks for that cannot be, or null.
const char* PdschComplaint(const UeSetup& ue, const Assignment& assignment) {
  const DetectedDci& dci = assignment.dci;
  const DciValues& values = dci.values;
  if (values.antenna_ports >= std::ssize(PdschPortsTable(ue, assignment)))
    return "the antenna ports value is reserved";
  if (values.zp_csi_rs != 0 && !ue.rate_matching.aperiodic.contains(values.zp_csi_rs)) {
    return "the ZP CSI-RS trigger names no set";
  }
  return dci.temporary && values.dai != 0 ? "the DAI is reserved with a TC-RNTI" : nullptr;
}

// What the occasions have alike, but for the codewords and PT-RS (TS 38.214 5.1.6.2 and 4.1).
v1::PdschPdu BasePdsch(const UeSetup& ue, const Assignment& assignment) {
  const DetectedDci& dci = assignment.dci;
  const Allocation& allocation = assignment.allocation;
  v1::PdschPdu pdu;
  FillPdu(ue, dci, allocation, pdu);
  pdu.set_power_offset_db(ue.csi.power_offset_db);
  pdu.set_vrb_bundle_size(allocation.frequency.vrb_bundle_size);
  pdu.set_prb_bundle_size(PrecodingGranularity(ue, dci, pdu));
  phy::AntennaPortsEntry ports = PdschPortsTable(ue, assignment)[dci.values.antenna_ports];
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
  if (layout.multicast && !assignment.dynamic()) return std::max(1, own);
  return own > 0 && !layout.fallback ? own : ue.dl.Of(layout).aggregation_factor;
}

// The row's repetitionNumber needs a TCI state from the DCI, and ports of one CDM group.
int RepetitionNumber(const UeSetup& ue, const Assignment& assignment, const v1::Dmrs& dmrs) {
  const DciLayout& layout = *assignment.dci.layout;
  const bool has_state = layout.Bits(&DciValues::tci) > 0 || (ue.tci.unified && !layout.fallback);
  const bool applies = layout.multicast || (has_state && CdmGroups(dmrs) == 1);
  return applies ? std::max(1, assignment.allocation.row.repetitions) : 1;
}

int SpsHarqId(const Cell& cell, const v1::SpsConfig& config, int64_t slot) {
  return ConfiguredHarqId(cell, slot, config.periodicity(), config.nrof_harq_processes(),
                          config.harq_proc_id_offset());
}

// Sets the states, the scheme and the occasions. False if the UE discards the DCI.
bool PlaceAssignment(const SemiPersistentZp& activated, const TciStates& tci,
                     Assignment& assignment, Findings& findings) {
  const UeSetup& ue = *assignment.ue;
  const DetectedDci& dci = assignment.dci;
  const Allocation& allocation = assignment.allocation;
  const auto refuse = [&](Rule rule, std::string detail) {
    findings.push_back({rule, std::move(detail)});
    return false;
  };
  const int64_t start = allocation.slot * kSymbols + allocation.row.start;
  if (dci.cell->mu != ue.cell->mu) {
    if (!LeavesPreparationTime(*ue.cell, dci, start))
      return refuse(Rule::kCrossCarrierTime,
                    absl::StrCat("the PDSCH of slot ", allocation.slot,
                                 " starts less than N_pdsch after its PDCCH"));
  } else if (!FollowsItsPdcch(dci, allocation.row)) {
    return refuse(Rule::kTimeAllocation, "the PDCCH is too late for the mapping type");
  }
  const std::optional<PdschStates> states = tci.OfPdsch(ue, dci, start, findings);
  if (!states) return false;
  assignment.states = *states;
  if (const char* complaint = PdschComplaint(ue, assignment))
    return refuse(Rule::kDciContent, complaint);
  const v1::PdschPdu base = BasePdsch(ue, assignment);
  if (const char* complaint = BundlingComplaint(ue, base))
    return refuse(Rule::kPrbBundling, complaint);
  const std::optional<TrpScheme> scheme = SchemeOf(ue, *states, allocation, base, findings);
  if (!scheme) return false;
  assignment.scheme = *scheme;

  const int aggregation = AggregationFactor(ue, assignment);
  if (aggregation > 1 && base.nrof_layers() > 1)
    return refuse(
        Rule::kRepetitionLayers,
        absl::StrCat(base.nrof_layers(), " layers with an aggregation factor of ", aggregation));
  assignment.repetitions = std::max(aggregation, RepetitionNumber(ue, assignment, base.dmrs()));
  if (assignment.repetitions > 1 && base.nrof_layers() > 2)
    return refuse(Rule::kRepetitionLayers,
                  absl::StrCat(base.nrof_layers(), " layers with a repetitionNumber"));
  if (!ue.tci.unified && dci.layout->Bits(&DciValues::tci) > 0 &&
      !tci.Keeps(allocation.slot, allocation.slot + assignment.repetitions - 1))
    return refuse(Rule::kTciState, "the activated states change during the repetitions");
  AddReceptions(ue, activated, base, assignment);
  return !assignment.occasions.empty() ||
         refuse(Rule::kSlotDirection,
                absl::StrCat("the PDSCH of slot ", allocation.slot, " meets uplink symbols"));
}

// TS 38.321 5.3.1; TS 38.213 18. False if the UE discards the DCI.
bool EnterProcess(Assignment& assignment, HarqProcess& process, Findings& findings) {
  const UeSetup& ue = *assignment.ue;
  HarqBlock& block = process[0];
  assignment.fresh = ue.multicast && block.group_rnti != assignment.dci.scrambling_rnti;
  if (assignment.fresh) process = {};
  if (ue.multicast || !block.of_group || block.ndi != assignment.allocation.ndi) return true;
  if (ue.capability.multicast().ptp_retx_multicast()) return true;
  findings.push_back(
      {Rule::kCapability,
       "the C-RNTI retransmits the block of a group, and the UE lacks ptp_retx_multicast"});
  return false;
}

// The size of FDM scheme B is that of the first occasion (TS 38.214 5.1.3.2 and 5.1.2.3).
bool SizeAssignment(const SpsSetup* sps, HarqProcess& process, Assignment& assignment,
                    Codewords& codewords, Findings& findings) {
  const UeSetup& ue = *assignment.ue;
  const DetectedDci& dci = assignment.dci;
  const CodewordQuery query = {
      .table = SelectMcsTable(ue, dci, false,
                              sps != nullptr ? sps->config.mcs_table() : v1::MCS_TABLE_QAM64),
      .layers = static_cast<int>(assignment.pdu().nrof_layers()),
      .x_overhead = ue.dl.x_overhead,
      .configured = sps != nullptr};
  Allocation first = assignment.allocation;
  first.frequency.prbs = assignment.occasions.front().prbs;
  if (!EnterProcess(assignment, process, findings) ||
      !DeriveCodewords(dci, first, assignment.pdu().dmrs(), query, process, codewords, findings))
    return false;
  process[0].group_rnti = ue.multicast ? dci.scrambling_rnti : 0;
  process[0].of_group |= ue.multicast;
  if (assignment.scheme != TrpScheme::kFdmB) return true;
  const int blocks = Segment(codewords[0].tbs_bits(), codewords[0].ldpc_base_graph()).count;
  if (blocks * query.layers <= 2) return true;
  findings.push_back({Rule::kTrpScheme, absl::StrCat("FDM scheme B has ", blocks,
                                                     " code blocks on ", query.layers, " layers")});
  return false;
}

std::optional<Assignment> DeriveAssignment(const UeSetup& ue, const SemiPersistentZp& activated,
                                           const TciStates& tci, const DetectedDci& dci,
                                           const Allocation& allocation, const SpsSetup* sps,
                                           HarqProcesses& processes, Findings& findings) {
  Assignment assignment = {.ue = &ue, .dci = dci, .allocation = allocation};
  int& harq_id = assignment.allocation.harq_id;
  if (sps != nullptr && allocation.ndi == 0) {
    assignment.sps = sps;
    harq_id = SpsHarqId(*ue.cell, sps->config, allocation.slot);
  }
  if (harq_id >= ue.dl.harq_processes) {
    return Discard(findings, Rule::kHarqProcess,
                   absl::StrCat("process ", harq_id, " of ", ue.dl.harq_processes));
  }
  if (!PlaceAssignment(activated, tci, assignment, findings)) return std::nullopt;

  assignment.feedback =
      (ue.disabled_feedback >> harq_id & 1) == 0 && !(ue.multicast && sps != nullptr);
  const int64_t last =
      std::max(allocation.last_slot + assignment.repetitions - 1, dci.slot + dci.last_k0);
  const std::optional<int64_t> ack_slot =
      ue.multicast && !assignment.feedback ? last : AckSlot(ue, dci, last, findings);
  if (!ack_slot) return std::nullopt;
  assignment.ack_slot = *ack_slot;
  for (const Reception& reception : assignment.occasions) {
    if (!CheckDmrs(reception, findings)) return std::nullopt;
  }

  Codewords codewords;
  if (!SizeAssignment(sps, processes[harq_id], assignment, codewords, findings))
    return std::nullopt;
  if (assignment.dynamic() && !dci.layout->fallback && !dci.layout->compact) {
    assignment.groups = ApplyCbgs(dci, ue.dl.cbgs, codewords[0], findings);
  }
  assignment.second_codebook = assignment.groups > 0 || allocation.channels > 1 || dci.cells > 1;
  SetCodewords(codewords, assignment);
  for (Reception& reception : assignment.occasions) {
    if (!SetPtrsByState(ue, dci, InitialMcsOf(codewords, processes[harq_id]), reception.pdu))
      findings.push_back(
          {Rule::kPdschPdus,
           "the two states of FDM scheme A differ in PT-RS, which one PDU cannot tell"});
    TakePtrsFromData(reception);
  }
  return assignment;
}

}  // namespace

// TS 38.213 9.2.3.
std::optional<int64_t> AckSlot(const UeSetup& ue, const DetectedDci& dci, int64_t slot,
                               Findings& findings) {
  const std::vector<int>& k1 = ue.dl.Of(*dci.layout).k1;
  if (dci.values.feedback_timing >= std::ssize(k1)) {
    return Discard(findings, Rule::kDciContent, "the feedback timing is past dl-DataToUL-ACK");
  }
  return (ue.place > 0 ? ue.cell->LastSlotOn(*ue.cells[0], slot) : slot) +
         k1[dci.values.feedback_timing] + ue.cell->koffset;
}

std::vector<Assignment> DeriveAssignments(const UeSetup& ue, const SemiPersistentZp& activated,
                                          const TciStates& tci, const DetectedDci& dci,
                                          const SpsSetup* sps, HarqProcesses& processes,
                                          Findings& findings) {
  std::vector<Assignment> assignments;
  for (const Allocation& allocation : DecodeAllocations(ue, dci, findings)) {
    std::optional<Assignment> one =
        DeriveAssignment(ue, activated, tci, dci, allocation, sps, processes, findings);
    if (!one) return {};
    assignments.push_back(*std::move(one));
  }
  return assignments;
}

Assignment RecurAssignment(const UeSetup& ue, const SemiPersistentZp& activated,
                           const Assignment& first, int64_t slot) {
  const int harq_id = SpsHarqId(*ue.cell, first.sps->config, slot);
  Assignment next = {.ue = &ue,
                     .dci = first.dci,
                     .allocation = first.allocation,
                     .repetitions = first.repetitions,
                     .states = first.states,
                     .sps = first.sps,
                     .recurring = true,
                     .ack_slot = first.ack_slot + slot - first.allocation.slot,
                     .feedback = (ue.disabled_feedback >> harq_id & 1) == 0 && !ue.multicast};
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

}  // namespace nrsched::ue_model
