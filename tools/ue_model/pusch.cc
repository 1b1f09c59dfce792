#include "tools/ue_model/pusch.h"

#include <algorithm>

#include "phy_procs/tables/resource_allocation.h"
#include "tools/ue_model/pusch_shape.h"
#include "tools/ue_model/two_srs_sets.h"

namespace nrsched::ue_model {
namespace {

// TS 38.214 6.1.2.1, 6.1.2.3, 6.1.7 and 6.3.
Repetition RepetitionOf(const UeSetup& ue, const Grant& grant, const FormatSetup& format) {
  const TimeRow& row = grant.allocation.row;
  const v1::ConfiguredGrantConfig* config = grant.configured;
  Repetition repetition = {.type_b = format.repetition_b,
                           .rvs = phy::kRepetitionRvCycle[grant.allocation.rv],
                           .hopping = format.hopping};
  repetition.first_set = FirstSrsSet(ue, grant.dci);
  repetition.two_sets = grant.dci.values.srs_set >= 2 && !HasTwoPanels(ue);
  repetition.mapping = ue.pusch.mapping_pattern();
  repetition.rv_offset = static_cast<int>(ue.pusch.sequence_offset_for_rv() % 4);
  if (config != nullptr) {
    repetition.count = std::max(1u, config->rep_k());
    repetition.rvs = {};
    if (config->rep_k_rv() == v1::REP_K_RV_S1_0231) repetition.rvs = {0, 2, 3, 1};
    if (config->rep_k_rv() == v1::REP_K_RV_S2_0303) repetition.rvs = {0, 3, 0, 3};
    if (!repetition.type_b) repetition.hopping = config->frequency_hopping();
  } else if (grant.dci.layout->fallback) {
    if (!grant.allocation.hop_offset) repetition.hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
    return repetition;
  } else if (row.tboms_slots == 1 && grant.ul_sch) {
    repetition.count = format.aggregation_factor;
  }
  if (row.repetitions > 0) repetition.count = row.repetitions;
  if (!grant.ul_sch && repetition.two_sets) repetition.count = 2;
  repetition.available_slots =
      !repetition.type_b && ue.cell->tdd() &&
      (row.tboms_slots > 1 || (repetition.count > 1 && ue.pusch.available_slot_counting()));
  if (!grant.allocation.hop_offset) repetition.hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
  const v1::DmrsBundlingPuschConfig& bundling = ue.pusch.dmrs_bundling_pusch_config();
  repetition.window = bundling.pusch_time_domain_window_length();
  const int interval = bundling.pusch_frequency_hopping_interval();
  repetition.hop_interval = std::max(1, interval > 0 ? interval : repetition.window);
  return repetition;
}

int GrantHarqId(const Cell& cell, const v1::ConfiguredGrantConfig& config, int64_t slot) {
  return ConfiguredHarqId(cell, slot, config.periodicity(), config.nrof_harq_processes(),
                          config.harq_proc_id_offset2());
}

// Whether the repetitions, without any slots that are passed over, are longer than the period.
std::optional<Finding> PeriodComplaint(const Grant& grant) {
  const TimeRow& row = grant.allocation.row;
  const int count = grant.repetition.count;
  const int slots =
      grant.repetition.type_b ? CeilDiv(count * row.length, kSymbols) : count * row.tboms_slots;
  const int64_t span = grant.repetition.available_slots && !grant.occasions.empty()
                           ? grant.occasions.back().slot - grant.allocation.slot + 1
                           : slots;
  if (span <= grant.configured->periodicity()) return std::nullopt;
  return Finding{Rule::kConfiguredPeriod,
                 absl::StrCat("the repetitions take ", span, " slots of a period of ",
                              grant.configured->periodicity())};
}

// TS 38.214 5.2.3 and 6.1.2.1. False if the UE discards the DCI.
bool TakeCsiRequest(const UeSetup& ue, Grant& grant, Findings& findings) {
  const DciValues& values = grant.dci.values;
  Allocation& allocation = grant.allocation;
  grant.ul_sch = HasUlSch(ue, grant.dci);
  if (allocation.position !=
      (allocation.channels <= 2 ? allocation.channels - 1 : allocation.channels - 2))
    return true;
  grant.reports =
      (grant.dci.scrambling_rnti == ue.sp_csi_rnti ? ue.csi.semi_persistent_states
                                                   : ue.csi.aperiodic_states)[values.csi_request];
  if (grant.ul_sch) return true;
  int k2 = 0;
  for (const CsiReport* report : grant.reports) {
    if (values.time >= std::ssize(report->slot_offsets)) {
      findings.push_back(
          {Rule::kCsiRequest,
           absl::StrCat("report_slot_offset_list has no entry for row ", values.time)});
      return false;
    }
    k2 = std::max(k2, report->slot_offsets[values.time]);
  }
  allocation.slot = allocation.last_slot = allocation.slot - allocation.row.slot_offset + k2;
  allocation.row.slot_offset = k2;
  allocation.row.repetitions = allocation.row.tboms_slots = 1;
  allocation.harq_id = 0;
  return true;
}

// What a PUSCH with reports lacks for them, or null.
const char* CsiOccasionComplaint(const Grant& grant) {
  if (!grant.ul_sch && grant.repetition.two_sets && grant.repetition.type_b) {
    if (grant.occasions.size() != 2 ||
        std::ranges::count(grant.occasions, grant.allocation.row.length, &Occasion::length) != 2)
      return "the PUSCH of CSI alone is not two whole repetitions";
  } else if (!grant.ul_sch && !grant.repetition.two_sets && !IsOneWholeOccasion(grant)) {
    return "the PUSCH of CSI alone is not one whole repetition";
  }
  const Occasion& first = grant.occasions.front();
  return first.index > 0 || (grant.repetition.type_b && first.length == 1)
             ? "the first repetition, which has the CSI, is omitted or has one symbol"
             : nullptr;
}

// TS 38.214 6.1.2.1. A repetition of CSI alone that does not carry it is not sent.
void PlaceSecondCsi(const UeSetup& ue, Grant& grant) {
  const std::vector<Occasion>& all = grant.occasions;
  const auto other = std::ranges::find(all, 1 - all.front().srs_set, &Occasion::srs_set);
  const bool is_first_of_set =
      grant.repetition.type_b ||
      (other != all.end() &&
       other->index == (TurnOf(1, grant.repetition.count, grant.repetition.mapping) == 1 ? 1 : 2));
  if (other != all.end() && is_first_of_set && other->length == all.front().length &&
      (ue.csi.on_both_sets >> grant.dci.values.csi_request & 1) != 0) {
    grant.second_csi_occasion = other - all.begin();
  } else if (!grant.ul_sch) {
    grant.occasions.resize(1);
  }
}

std::optional<Grant> DeriveGrant(const UeSetup& ue, const DetectedDci& dci,
                                 const Allocation& allocation,
                                 const v1::ConfiguredGrantConfig* config, HarqProcesses& processes,
                                 Findings& findings) {
  Grant grant = {.dci = dci, .allocation = allocation};
  if (!TakeCsiRequest(ue, grant, findings)) return std::nullopt;
  if (config != nullptr && !grant.reports.empty() && (allocation.ndi == 0 || !grant.ul_sch))
    return Discard(findings, Rule::kCsiRequest,
                   "a DCI with the CS-RNTI activates and has a CSI request, or has no UL-SCH");
  int& harq_id = grant.allocation.harq_id;
  if (config != nullptr && allocation.ndi == 0) {
    grant.configured = config;
    harq_id = GrantHarqId(*ue.cell, *config, allocation.slot);
  }
  if (harq_id >= ue.ul.harq_processes) {
    return Discard(findings, Rule::kHarqProcess,
                   absl::StrCat("uplink process ", harq_id, " of ", ue.ul.harq_processes));
  }
  grant.repetition = RepetitionOf(ue, grant, ue.ul.Of(*dci.layout));
  grant.occasions = Expand(ue, grant.allocation, grant.repetition);
  if (grant.occasions.empty() ||
      (grant.configured != nullptr && grant.occasions.front().index > 0)) {
    return Discard(
        findings, Rule::kSlotDirection,
        absl::StrCat("the PUSCH of slot ", grant.allocation.slot, " meets downlink or SSB symbols",
                     grant.repetition.type_b ? ", or invalid ones" : ""));
  }
  if (const auto complaint = grant.configured != nullptr ? PeriodComplaint(grant) : std::nullopt) {
    return Discard(findings, complaint->rule, complaint->detail);
  }
  if (const char* complaint = grant.reports.empty() ? nullptr : CsiOccasionComplaint(grant))
    return Discard(findings, Rule::kCsiRequest, complaint);
  if (grant.repetition.two_sets && !grant.reports.empty()) PlaceSecondCsi(ue, grant);
  HarqProcess& process = processes[harq_id];
  return ShapeGrant(ue, std::move(grant), config, process, findings);
}

}  // namespace

bool IsOneWholeOccasion(const Grant& grant) {
  return grant.occasions.size() == 1 &&
         grant.occasions.front().length == grant.allocation.row.length;
}

Symbols Grant::DmrsSymbols(const Occasion& occasion) const {
  if (!repetition.type_b) return pdu.dmrs().symbol_mask();
  DmrsQuery actual = allocation.dmrs;
  actual.start = occasion.first_symbol;
  actual.length = occasion.length;
  return PuschDmrsSymbols(actual);
}

v1::PuschPdu Grant::Pdu(const UeSetup& ue, size_t place) const {
  const Occasion& occasion = occasions[place];
  v1::PuschPdu own = occasion.srs_set == 1 && second_set_pdu ? *second_set_pdu : pdu;
  own.set_occasion(place);
  own.set_nrof_occasions(occasions.size());
  SetInterval(own.mutable_symbols(), occasion.first_symbol, occasion.length);
  own.mutable_dmrs()->set_symbol_mask(DmrsSymbols(occasion));
  if (occasion.hopped) own.mutable_prbs(0)->set_start(HopPrb(ue, allocation));
  own.set_tboms_slot(occasion.index % allocation.row.tboms_slots);
  own.set_continues_phase(occasion.continues_phase);
  if (ul_sch) own.mutable_codewords(0)->set_redundancy_version(occasion.rv);
  own.mutable_uci();
  return own;
}

std::vector<Grant> DeriveGrants(const UeSetup& ue, const DetectedDci& dci,
                                const v1::ConfiguredGrantConfig* config, HarqProcesses& processes,
                                Findings& findings) {
  std::vector<Grant> grants;
  for (const Allocation& allocation : DecodeAllocations(ue, dci, findings)) {
    std::optional<Grant> one = DeriveGrant(ue, dci, allocation, config, processes, findings);
    if (!one) return {};
    grants.push_back(*std::move(one));
  }
  return grants;
}

// TS 38.214 6.1.2.3.
std::optional<Grant> DeriveType1Grant(const UeSetup& ue, const v1::ConfiguredGrantConfig& config,
                                      Findings& findings) {
  const v1::ConfiguredGrantConfig::RrcConfiguredUplinkGrant& rrc =
      config.rrc_configured_uplink_grant();
  const TimeRows& rows = ue.ul.fallback.rows;
  if (rrc.time_domain_allocation() >= rows.size() ||
      !ValidSymbols(*ue.cell, rows[rrc.time_domain_allocation()], false)) {
    return Discard(findings, Rule::kTimeAllocation, "time_domain_allocation names no valid row");
  }
  const FrequencyConfig& frequency = ue.ul.full.frequency;
  const std::optional<FrequencyAllocation> prbs = DecodeFrequency(
      frequency,
      static_cast<int>(rrc.frequency_domain_allocation() % (1 << frequency.FieldBits())));
  if (!prbs)
    return Discard(findings, Rule::kFrequencyAllocation,
                   "frequency_domain_allocation names no PRBs");
  if (rrc.mcs_and_tbs() > 31 || std::max({rrc.antenna_port(), rrc.precoding_and_number_of_layers(),
                                          rrc.srs_resource_indicator()}) > 63) {
    return Discard(findings, Rule::kDciContent, "a field does not fit its bits");
  }

  const TimeRow& row = rows[rrc.time_domain_allocation()];
  Grant grant = {
      .dci = {.scrambling_rnti = ue.cs_rnti, .layout = &ue.dcis.ue_non_fallback.uplink},
      .allocation = {.row = row,
                     .frequency = *prbs,
                     .dmrs = {row.type_b, row.start, row.length,
                              static_cast<int>(ue.cell->common().dmrs_type_a_position())}},
      .configured = &config};
  DciValues& values = grant.dci.values;
  grant.allocation.mcs = values.mcs = rrc.mcs_and_tbs();
  values.sri = rrc.srs_resource_indicator();
  values.precoding = rrc.precoding_and_number_of_layers();
  values.antenna_ports = rrc.antenna_port();
  // Inter-slot hopping applies only to several slots.
  if (rrc.frequency_hopping_offset() > 0 && !prbs->type_0 &&
      (config.frequency_hopping() != v1::FREQUENCY_HOPPING_INTER_SLOT || config.rep_k() > 1)) {
    grant.allocation.hop_offset = rrc.frequency_hopping_offset() % ue.ul.bwp.size;
  }
  grant.repetition = RepetitionOf(ue, grant, ue.ul.fallback);
  if (const auto complaint = PeriodComplaint(grant))
    return Discard(findings, complaint->rule, complaint->detail);
  HarqProcess process;
  return ShapeGrant(ue, std::move(grant), &config, process, findings);
}

// TS 38.214 6.1.2.3.1, with startingFromRV0 off.
std::optional<Grant> RecurGrant(const UeSetup& ue, const Grant& first, int64_t slot) {
  Grant next = first;
  next.recurring = true;
  next.allocation.slot = next.allocation.last_slot = slot;
  next.allocation.harq_id = GrantHarqId(*ue.cell, *first.configured, slot);
  next.pdu.set_harq_id(next.allocation.harq_id);
  next.pdu.set_configured(true);
  next.occasions = Expand(ue, next.allocation, next.repetition);
  const int64_t end =
      (slot + first.configured->periodicity()) * kSymbols + first.allocation.row.start;
  std::erase_if(next.occasions, [&](const Occasion& occasion) { return occasion.end() > end; });
  if (next.occasions.empty() || next.occasions.front().index > 0) return std::nullopt;
  return next;
}

}  // namespace nrsched::ue_model
