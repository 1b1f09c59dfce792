#include "tools/ue_model/pdsch.h"

#include <bit>

#include "phy_procs/tables/antenna_ports.h"
#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/tables/two_trp_ports.h"
#include "tools/ue_model/cross_carrier.h"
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

// Where each occasion is, with any that the slot format omits (TS 38.214 5.1.2.1 and 5.1.2.3).
std::vector<Reception> PlaceOccasions(const UeSetup& ue, const v1::PdschPdu& base,
                                      const Assignment& assignment) {
  const Allocation& allocation = assignment.allocation;
  std::vector<Reception> occasions;
  std::array<int, 2> turns{};
  for (int n = 0; n < assignment.repetitions; ++n) {
    const int state =
        assignment.scheme == TrpScheme::kInterSlot
            ? TurnOf(n, assignment.repetitions, ue.tci.repetition.slot_based().tci_mapping())
            : 0;
    occasions.push_back({allocation.slot + n, base, allocation.frequency.prbs, allocation.symbols(),
                         state, turns[state]++});
  }
  if (assignment.scheme != TrpScheme::kFdmB && assignment.scheme != TrpScheme::kTdmA)
    return occasions;
  occasions = {occasions.front(), occasions.front()};
  occasions[1].state = occasions[1].turn = 1;
  if (assignment.scheme == TrpScheme::kTdmA) {
    occasions[1].symbols <<=
        allocation.row.length + ue.tci.repetition.fdm_tdm().starting_symbol_offset_k();
    occasions[1].pdu.mutable_symbols()->set_start(FirstSymbol(occasions[1].symbols));
    // Neither is received if one meets uplink symbols.
    if (((occasions[0].symbols | occasions[1].symbols) & ue.cell->NoReception(allocation.slot)) !=
        0)
      return {};
    return occasions;
  }
  const std::array<Prbs, 2> parts =
      PrbsByState(allocation.frequency.prbs, static_cast<int>(base.prb_bundle_size()));
  for (Reception& occasion : occasions) {
    occasion.prbs = parts[occasion.state];
    occasion.pdu.clear_prbs();
    SetIntervals(occasion.pdu.mutable_prbs(), occasion.prbs);
  }
  return occasions;
}

// Adds an occasion for each slot that the slot format leaves open.
void AddReceptions(const UeSetup& ue, const SemiPersistentZp& activated, const v1::PdschPdu& base,
                   Assignment& assignment) {
  DmrsQuery query = assignment.allocation.dmrs;
  query.double_symbol = base.dmrs().double_symbol();
  query.extended_cp = ue.cell->extended_cp();
  query.alternative = ue.capability.additional_dmrs_dl_alt();
  if (ue.rate_matching.lte_crs) {
    for (const Res& res : ue.cell->lte_crs) query.lte_crs_symbols |= res.symbols();
  }
  for (Reception& placed : PlaceOccasions(ue, base, assignment)) {
    const int64_t slot = placed.slot;
    if ((placed.symbols & ue.cell->NoReception(slot)) != 0) continue;
    Reception& reception = assignment.occasions.emplace_back(std::move(placed));
    const Prbs& prbs = reception.prbs;
    v1::PdschPdu& pdu = reception.pdu;
    SetBeams(assignment.scheme, assignment.states.beams, reception.state, pdu);
    query.start = FirstSymbol(reception.symbols);
    pdu.mutable_dmrs()->set_symbol_mask(
        PdschDmrsSymbols(query, query.type_b ? CoresetSymbols(ue, slot, prbs) : 0));
    const LeftOut& left_out = reception.left_out =
        RateMatch(ue, activated, assignment.dci, slot, reception.res());
    pdu.set_rate_matched_patterns(left_out.patterns);
    pdu.set_rate_matched_coresets(left_out.coresets);
    pdu.set_rate_matched_lte_crs(left_out.lte_crs);
    reception.unavailable = {DmrsRes(prbs, pdu.dmrs())};
    reception.unavailable.insert(reception.unavailable.end(), left_out.res.begin(),
                                 left_out.res.end());
    reception.data_res = reception.res().CountWithout(reception.unavailable);
  }
  assignment.Renumber();
}

// An omitted occasion keeps its place in the cycle of TS 38.214 Table 5.1.2.1-2.
void SetCodewords(const Codewords& codewords, Assignment& assignment) {
  for (Reception& reception : assignment.occasions) {
    // Table 5.1.2.1-3.
    const uint32_t offset =
        reception.state * assignment.ue->tci.repetition.slot_based().sequence_offset_for_rv();
    for (v1::Codeword& own : *reception.pdu.mutable_codewords() = codewords) {
      own.set_redundancy_version(
          (phy::kRepetitionRvCycle[own.redundancy_version()][reception.turn % 4] + offset) % 4);
    }
  }
}

// For an occasion whose PDU is complete.
void TakePtrsFromData(Reception& reception) {
  if (!reception.pdu.has_ptrs()) return;
  for (const Res& res : PtrsResByState(reception.pdu))
    reception.ptrs_res += res.CountWithout(reception.unavailable);
  reception.data_res -= reception.ptrs_res;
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
