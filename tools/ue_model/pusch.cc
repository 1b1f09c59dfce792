#include "tools/ue_model/pusch.h"

#include <algorithm>
#include <span>

#include "phy_procs/tables/antenna_ports.h"
#include "phy_procs/tables/resource_allocation.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

std::span<const phy::AntennaPortsEntry> PuschPortsTable(bool transform_precoding, int layers) {
  if (transform_precoding) return phy::kPuschAntennaPortsTransformPrecoding;
  if (layers == 1) return phy::kPuschAntennaPortsRank1;
  if (layers == 2) return phy::kPuschAntennaPortsRank2;
  if (layers == 3) return phy::kPuschAntennaPortsRank3;
  return phy::kPuschAntennaPortsRank4;
}

// Sets layers, precoder and DM-RS ports (TS 38.214 6.1.1.1 and 6.2.2). Returns a complaint, or
// null.
const char* SetSpatialFields(const UeSetup& ue, const DetectedDci& dci, v1::PuschPdu& pdu) {
  v1::Dmrs& dmrs = *pdu.mutable_dmrs();
  if (dci.layout->fallback) {
    pdu.set_nrof_layers(1);
    pdu.set_nrof_ports(1);
    dmrs.set_port_mask(1);
    dmrs.set_cdm_groups_without_data(pdu.symbols().length() <= 2 && !pdu.transform_precoding() ? 1
                                                                                               : 2);
    return nullptr;
  }
  const DciValues& values = dci.values;
  const FormatSetup& format = ue.ul.Of(*dci.layout);
  const auto& precoders = format.precoders[pdu.transform_precoding() ? 1 : 0].entries;
  if (precoders.empty()) return "DCI formats 0_1 and 0_2 need txConfig";
  if (values.sri >= std::ssize(ue.srs)) return "the SRI names no resource";
  if (values.precoding >= std::ssize(precoders)) return "the precoding information is reserved";
  const phy::PrecodingInformationEntry precoder = precoders[values.precoding];
  if (precoder.layers > format.max_rank) return "the rank is above maxRank";
  const auto ports = PuschPortsTable(pdu.transform_precoding(), precoder.layers);
  if (values.antenna_ports >= std::ssize(ports)) return "the antenna ports value is reserved";
  pdu.set_nrof_layers(precoder.layers);
  pdu.set_nrof_ports(ue.srs[values.sri].pdu.nrof_ports());
  pdu.set_srs_resource_indicator(values.sri);
  pdu.set_tpmi(precoder.tpmi);
  dmrs.set_port_mask(ports[values.antenna_ports].ports);
  dmrs.set_cdm_groups_without_data(ports[values.antenna_ports].cdm_groups_without_data);
  return nullptr;
}

// TS 38.214 6.1.3.
bool TransformPrecoding(const UeSetup& ue, const Grant& grant) {
  const DetectedDci& dci = grant.dci;
  if (grant.configured != nullptr) return ue.ul.full.transform_precoding;
  if (dci.layout->Bits(&DciValues::transform_precoder) > 0)
    return dci.values.transform_precoder == 0;
  return ue.ul.Of(*dci.layout).transform_precoding;
}

// TS 38.214 6.1.2.1, 6.1.2.3, 6.1.7 and 6.3.
Repetition RepetitionOf(const UeSetup& ue, const Grant& grant, const FormatSetup& format) {
  const TimeRow& row = grant.allocation.row;
  const v1::ConfiguredGrantConfig* config = grant.configured;
  Repetition repetition = {.type_b = format.repetition_b,
                           .rvs = phy::kRepetitionRvCycle[grant.allocation.rv],
                           .hopping = format.hopping};
  if (config != nullptr) {
    repetition.count = std::max(1u, config->rep_k());
    repetition.rvs = {};
    if (config->rep_k_rv() == v1::REP_K_RV_S1_0231) repetition.rvs = {0, 2, 3, 1};
    if (config->rep_k_rv() == v1::REP_K_RV_S2_0303) repetition.rvs = {0, 3, 0, 3};
    if (!repetition.type_b) repetition.hopping = config->frequency_hopping();
  } else if (grant.dci.layout->fallback) {
    if (!grant.allocation.hop_offset) repetition.hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
    return repetition;
  } else if (row.tboms_slots == 1) {
    repetition.count = format.aggregation_factor;
  }
  if (row.repetitions > 0) repetition.count = row.repetitions;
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

bool HasOneSlot(const Grant& grant) {
  return !grant.repetition.type_b && grant.repetition.count * grant.allocation.row.tboms_slots == 1;
}

// What TS 38.214 6.1.2.1, 6.1.2.2 and 6.3 rule out, if anything.
std::optional<Finding> RepetitionComplaint(const UeSetup& ue, const Grant& grant) {
  const Repetition& repetition = grant.repetition;
  const int n = grant.allocation.row.tboms_slots;
  const bool one_layer = repetition.type_b ? repetition.window > 0 : !HasOneSlot(grant);
  if (one_layer && grant.pdu.nrof_layers() > 1) {
    return Finding{Rule::kRepetitionLayers,
                   absl::StrCat(grant.pdu.nrof_layers(), " layers with K = ", repetition.count,
                                repetition.type_b ? " and DM-RS bundling"
                                : n > 1           ? absl::StrCat(", N = ", n)
                                                  : "")};
  }
  if (n * repetition.count > 32) {
    return Finding{Rule::kTbomsSize, absl::StrCat("N = ", n, " and K = ", repetition.count,
                                                  " take more than 32 slots")};
  }
  if (!grant.allocation.hop_offset) return std::nullopt;
  if (repetition.hopping == v1::FREQUENCY_HOPPING_UNSPECIFIED) {
    return Finding{Rule::kFrequencyHopping, "the configured grant has no frequency_hopping"};
  }
  if (repetition.hopping == v1::FREQUENCY_HOPPING_INTER_SLOT && HasOneSlot(grant)) {
    return Finding{Rule::kFrequencyHopping, "a PUSCH of one slot cannot hop between slots"};
  }
  const int first = HopPrb(ue, grant.allocation);
  if (std::cmp_less_equal(first + grant.allocation.frequency.prbs.count(),
                          ue.ul.bwp.start + ue.ul.bwp.size))
    return std::nullopt;
  return Finding{Rule::kFrequencyHopping,
                 absl::StrCat("the hop to PRB ", first, " leaves the active BWP")};
}

// Sets all that does not depend on the slot. `config` is as for DeriveGrants.
std::optional<Grant> ShapeGrant(const UeSetup& ue, Grant grant,
                                const v1::ConfiguredGrantConfig* config, HarqProcess& process,
                                Findings& findings) {
  const DetectedDci& dci = grant.dci;
  Allocation& allocation = grant.allocation;
  v1::PuschPdu& pdu = grant.pdu;
  FillPdu(ue, dci, allocation, pdu);
  pdu.set_transform_precoding(TransformPrecoding(ue, grant));
  pdu.set_high_priority(grant.configured == nullptr && dci.values.priority == 1);
  if (allocation.row.tboms_slots > 1) pdu.set_tboms_slots(allocation.row.tboms_slots);
  const size_t prbs = allocation.frequency.prbs.count();
  if (pdu.transform_precoding() && (allocation.frequency.type_0 || !IsDftSize(prbs))) {
    return Discard(
        findings, Rule::kTransformPrecoding,
        absl::StrCat(prbs, " PRBs of allocation type ", allocation.frequency.type_0 ? 0 : 1,
                     "; allowed: type 1 and a product of 2, 3 and 5"));
  }
  if (const char* complaint = SetSpatialFields(ue, dci, pdu)) {
    return Discard(findings, Rule::kDciContent, complaint);
  }
  if (const std::optional<Finding> complaint = RepetitionComplaint(ue, grant)) {
    return Discard(findings, complaint->rule, complaint->detail);
  }

  if (grant.configured != nullptr) {
    const v1::DmrsConfig& own = config->cg_dmrs_configuration();
    allocation.dmrs.additional_position =
        own.has_dmrs_additional_position() ? own.dmrs_additional_position() : 2;
  }
  if (grant.repetition.type_b) {
    pdu.set_nominal_symbols(allocation.row.length);
    allocation.dmrs.start = 0;
  }
  const bool two_hops = grant.repetition.hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT;
  if (two_hops) pdu.set_second_hop_prb(HopPrb(ue, allocation));
  pdu.mutable_dmrs()->set_symbol_mask(two_hops ? HoppingDmrsSymbols(allocation.dmrs)
                                               : PuschDmrsSymbols(allocation.dmrs));
  if (pdu.dmrs().symbol_mask() == 0) {
    return Discard(findings, Rule::kDmrsPosition, "the PUSCH's symbols allow no DM-RS");
  }

  const v1::ConfiguredGrantConfig& own =
      config != nullptr ? *config : v1::ConfiguredGrantConfig::default_instance();
  const CodewordQuery query = {
      .table = SelectMcsTable(
          ue, dci, pdu.transform_precoding(),
          pdu.transform_precoding() ? own.mcs_table_transform_precoder() : own.mcs_table()),
      .pi2_bpsk = ue.pusch.tp_pi2_bpsk(),
      .layers = static_cast<int>(pdu.nrof_layers()),
      .x_overhead = ue.ul.x_overhead,
      .configured = config != nullptr};
  std::optional<v1::Codeword> codeword =
      DeriveCodeword(dci, allocation, pdu.dmrs(), query, process, findings);
  if (!codeword) return std::nullopt;
  // TS 38.212 6.2.3.
  if (pdu.tboms_slots() > 0 &&
      Segment(codeword->tbs_bits(), codeword->ldpc_base_graph()).count > 1) {
    return Discard(findings, Rule::kTbomsSize,
                   absl::StrCat(codeword->tbs_bits(),
                                " bits over several slots are more than one code block"));
  }
  if (grant.configured == nullptr) {
    grant.groups = ApplyCbgs(dci, dci.layout->Bits(&DciValues::cbgs), *codeword, findings);
  }
  *pdu.add_codewords() = std::move(*codeword);
  return grant;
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

std::optional<Grant> DeriveGrant(const UeSetup& ue, const DetectedDci& dci,
                                 const Allocation& allocation,
                                 const v1::ConfiguredGrantConfig* config, HarqProcesses& processes,
                                 Findings& findings) {
  Grant grant = {.dci = dci, .allocation = allocation};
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
        absl::StrCat("the PUSCH of slot ", allocation.slot, " meets downlink or SSB symbols",
                     grant.repetition.type_b ? ", or invalid ones" : ""));
  }
  if (const auto complaint = grant.configured != nullptr ? PeriodComplaint(grant) : std::nullopt) {
    return Discard(findings, complaint->rule, complaint->detail);
  }
  HarqProcess& process = processes[harq_id];
  return ShapeGrant(ue, std::move(grant), config, process, findings);
}

}  // namespace

Symbols Grant::DmrsSymbols(const Occasion& occasion) const {
  if (!repetition.type_b) return pdu.dmrs().symbol_mask();
  DmrsQuery actual = allocation.dmrs;
  actual.start = occasion.first_symbol;
  actual.length = occasion.length;
  return PuschDmrsSymbols(actual);
}

v1::PuschPdu Grant::Pdu(const UeSetup& ue, size_t place) const {
  const Occasion& occasion = occasions[place];
  v1::PuschPdu own = pdu;
  own.set_occasion(place);
  own.set_nrof_occasions(occasions.size());
  SetInterval(own.mutable_symbols(), occasion.first_symbol, occasion.length);
  own.mutable_dmrs()->set_symbol_mask(DmrsSymbols(occasion));
  if (occasion.hopped) own.mutable_prbs(0)->set_start(HopPrb(ue, allocation));
  own.set_tboms_slot(occasion.index % allocation.row.tboms_slots);
  own.set_continues_phase(occasion.continues_phase);
  own.mutable_codewords(0)->set_redundancy_version(occasion.rv);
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
  values.mcs = rrc.mcs_and_tbs();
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
