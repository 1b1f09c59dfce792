#include "tools/ue_model/feature_counts.h"

#include <algorithm>

#include "tools/ue_model/sharing_rules.h"
#include "tools/ue_model/timeline.h"

namespace nrsched::ue_model {

FeatureCounts::FeatureCounts() {
  for (const char* name : {"dci_fallback",
                           "dci_x_1",
                           "tdd",
                           "fdd",
                           "mapping_type_b",
                           "ra_type_0",
                           "ra_type_1",
                           "qam256",
                           "qam1024",
                           "qam64_low_se",
                           "harq_retransmission",
                           "harq_ack_type_2",
                           "uci_on_pusch",
                           "csi_periodic",
                           "srs_periodic",
                           "ul_codebook",
                           "transform_precoding",
                           "pusch_repetition_a",
                           "pucch_format_3_4",
                           "harq_ack_type_1",
                           "power_control",
                           "timing_advance",
                           "drx",
                           "bwp_switch",
                           "minimum_scheduling_offset",
                           "vrb_interleaving",
                           "rate_match_pattern",
                           "zp_csi_rs",
                           "lte_crs",
                           "extended_cp",
                           "fr2",
                           "redcap",
                           "system_information",
                           "paging",
                           "rach_4_step",
                           "rach_2_step",
                           "available_slot_counting",
                           "pusch_repetition_b",
                           "tboms",
                           "msg3_repetition",
                           "frequency_hopping",
                           "dynamic_waveform",
                           "pdsch_aggregation",
                           "pdsch_repetition_number",
                           "multi_pdsch",
                           "multi_pusch",
                           "fr2_2",
                           "configured_grant_1",
                           "configured_grant_2",
                           "sps",
                           "cbg",
                           "dci_x_2",
                           "processing_capability_2",
                           "harq_32",
                           "ntn",
                           "csi_type_1_32_ports",
                           "csi_multi_panel",
                           "csi_type_2",
                           "csi_type_2_port_selection",
                           "csi_subband",
                           "csi_aperiodic",
                           "csi_semi_persistent",
                           "beam_report",
                           "trs",
                           "two_codewords",
                           "dmrs_type_2",
                           "dmrs_enhanced",
                           "ptrs",
                           "mu_mimo_dl",
                           "mu_mimo_ul",
                           "srs_aperiodic",
                           "srs_semi_persistent",
                           "srs_hopping",
                           "srs_antenna_switching",
                           "ul_non_codebook",
                           "ul_8tx",
                           "ul_full_power",
                           "tci",
                           "unified_tci",
                           "mtrp_sdm",
                           "mtrp_fdm",
                           "mtrp_tdm",
                           "mtrp_sfn",
                           "mtrp_multi_dci",
                           "pdcch_repetition",
                           "mtrp_pusch",
                           "stxmp",
                           "mbs_broadcast",
                           "mbs_multicast",
                           "carrier_aggregation",
                           "dci_x_3",
                           "srs_carrier_switching"}) {
    counts_[name] = 0;
  }
}

void FeatureCounts::Count(const Terminal& terminal, const Assignment& assignment) {
  const LeftOut& left_out = assignment.occasions.front().left_out;
  CountScheduled(terminal, assignment.dci, assignment.allocation, assignment.pdu().dmrs(),
                 assignment.pdu().codewords());
  Count("two_codewords", assignment.allocation.codewords == 2);
  Count("ptrs", assignment.pdu().has_ptrs());
  Count("vrb_interleaving", assignment.pdu().vrb_bundle_size() > 0);
  Count("rate_match_pattern", (left_out.patterns | left_out.coresets) != 0);
  Count("zp_csi_rs", !left_out.aperiodic_csi_rs.empty() ||
                         std::any_of(left_out.csi_rs.begin(), left_out.csi_rs.end(),
                                     [](const CsiRs* one) { return one->zero_power; }));
  Count("lte_crs", left_out.lte_crs);
  Count(assignment.allocation.row.repetitions > 1 ? "pdsch_repetition_number" : "pdsch_aggregation",
        assignment.occasions.size() > 1 && assignment.repetitions > 1);
  const TrpScheme scheme = assignment.scheme;
  Count("tci", assignment.states.source == PdschStates::Source::kActivated);
  Count("unified_tci", assignment.states.source == PdschStates::Source::kIndicated);
  Count("mtrp_sdm", scheme == TrpScheme::kSdm);
  Count("mtrp_fdm", scheme == TrpScheme::kFdmA || scheme == TrpScheme::kFdmB);
  Count("mtrp_tdm", (scheme == TrpScheme::kTdmA || scheme == TrpScheme::kInterSlot) &&
                        std::ranges::any_of(assignment.occasions, [&](const Reception& one) {
                          return one.state != assignment.occasions.front().state;
                        }));
  Count("mtrp_sfn", scheme == TrpScheme::kSfn);
}

void FeatureCounts::Count(const Terminal& terminal, const Grant& grant) {
  const UeSetup& ue = *terminal.setup;
  const Repetition& repetition = grant.repetition;
  const std::vector<Occasion>& occasions = grant.occasions;
  const bool tboms = grant.pdu.tboms_slots() > 0;
  CountScheduled(terminal, grant.dci, grant.allocation, grant.pdu.dmrs(), grant.pdu.codewords());
  if (grant.pdu.srs_resource_mask() != 0) {
    Count("ul_non_codebook");
  } else if (!grant.dci.layout->fallback) {
    Count(grant.pdu.nrof_ports() == 8 ? "ul_8tx" : "ul_codebook", grant.pdu.nrof_ports() > 1);
    Count("ul_full_power", UsesFullPowerMode(ue, grant.pdu));
  }
  Count("ptrs", grant.pdu.has_ptrs());
  Count("transform_precoding", grant.pdu.transform_precoding());
  Count(tboms               ? "tboms"
        : repetition.type_b ? "pusch_repetition_b"
                            : "pusch_repetition_a",
        occasions.size() > 1);
  Count("available_slot_counting",
        repetition.available_slots && !tboms &&
            occasions.back().slot - grant.allocation.slot >= repetition.count);
  Count("frequency_hopping",
        grant.pdu.has_second_hop_prb() || std::ranges::any_of(occasions, [&](const Occasion& one) {
          return one.hopped != occasions.front().hopped;
        }));
  Count("dynamic_waveform", grant.dci.layout->Bits(&DciValues::transform_precoder) > 0 &&
                                grant.pdu.transform_precoding() != ue.ul.full.transform_precoding);
  Count("processing_capability_2", NeedsCapability2(ue, grant));
  Count("unified_tci", terminal.tci.HasIndicated(occasions.front().slot));
  Count("mtrp_pusch", std::ranges::any_of(occasions, [&](const Occasion& one) {
          return one.srs_set != occasions.front().srs_set;
        }));
  Count("stxmp", grant.pdu.has_second_beam());
}

void FeatureCounts::CountUplink(const UeSetup& ue, const UplinkSlot& uplink) {
  Count(ue.type_1_codebook ? "harq_ack_type_1" : "harq_ack_type_2",
        !ue.fallback && ue.place == 0 && uplink.HarqAckEnd() > 0);
  Count("stxmp", HasSimultaneousPuschs(uplink.puschs));
  Count("srs_carrier_switching", ue.carrier_switching && !uplink.srs.empty());
  for (const Pucch& pucch : uplink.pucchs) {
    Count("pucch_format_3_4", pucch.resource->format > 2);
    if (pucch.report != nullptr) CountReport(*pucch.report);
  }
  for (const PuschOccasion& pusch : uplink.puschs) {
    for (const CsiReport* report : pusch.reports) CountReport(*report);
    Count("uci_on_pusch",
          pusch.took_harq_ack || std::ranges::any_of(pusch.reports, &CsiReport::on_pucch));
  }
  if (!uplink.srs.empty()) CountSrs(uplink.srs);
  Count("processing_capability_2", NeedsCapability2(uplink));
}

void FeatureCounts::CountReport(const CsiReport& report) {
  using Kind = CsiFormat::Kind;
  const Kind kind = report.format.kind;
  Count(report.type == CsiReport::Type::kPeriodic    ? "csi_periodic"
        : report.type == CsiReport::Type::kAperiodic ? "csi_aperiodic"
                                                     : "csi_semi_persistent");
  Count("csi_type_1_32_ports", kind == Kind::kSinglePanel && report.format.ports > 4);
  Count("csi_multi_panel", kind == Kind::kMultiPanel);
  Count("csi_type_2", kind == Kind::kType2);
  Count("csi_type_2_port_selection", kind == Kind::kPortSelection);
  Count("csi_subband", report.subbands());
  Count("beam_report", report.format.rsrp());
}

void FeatureCounts::CountSrs(const std::vector<SrsOccasion>& srs) {
  const auto has = [&](SrsSet::Type type) {
    return std::ranges::any_of(srs, [&](const SrsOccasion& one) { return one.set->type == type; });
  };
  Count("srs_periodic", has(SrsSet::Type::kPeriodic));
  Count("srs_semi_persistent", has(SrsSet::Type::kSemiPersistent));
  Count("srs_aperiodic", has(SrsSet::Type::kAperiodic));
  Count("srs_hopping", std::ranges::any_of(srs, &SrsResource::hops, &SrsOccasion::resource));
  Count("srs_antenna_switching",
        std::ranges::any_of(srs, &SrsSet::switches_antennas, &SrsOccasion::set));
}

void FeatureCounts::CountScheduled(const Terminal& terminal, const DetectedDci& dci,
                                   const Allocation& allocation, const v1::Dmrs& dmrs,
                                   const Codewords& codewords) {
  const Cell& cell = *terminal.setup->cell;
  Count(dci.layout->fallback  ? "dci_fallback"
        : dci.layout->compact ? "dci_x_2"
                              : "dci_x_1",
        !dci.layout->multi_cell);
  Count("dci_x_3", dci.position == 1);
  Count("carrier_aggregation", terminal.setup->place > 0);
  Count("mtrp_multi_dci", dci.space->pool == 1);
  Count("pdcch_repetition", !dci.linked.empty());
  Count(cell.tdd() ? "tdd" : "fdd");
  Count(allocation.frequency.type_0 ? "ra_type_0" : "ra_type_1");
  Count("mapping_type_b", allocation.row.type_b);
  Count("dmrs_type_2", dmrs.type2() || dmrs.double_symbol());
  Count("dmrs_enhanced", dmrs.enhanced());
  for (const v1::Codeword& codeword : codewords) {
    Count("qam256", codeword.modulation_order() == 8);
    Count("qam1024", codeword.modulation_order() == 10);
    Count("qam64_low_se",
          codeword.mcs_table() == v1::MCS_INDEX_TABLE_QAM64_LOW_SE ||
              codeword.mcs_table() == v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING_LOW_SE);
    Count("harq_retransmission", !codeword.new_data() && codeword.tbs_bits() > 0);
    Count("cbg", codeword.omitted_cbgs() != 0);
  }
  // A command of 1 is 0 dB.
  Count("power_control", dci.values.tpc != 1);
  Count("drx", terminal.drx().configured());
  Count("minimum_scheduling_offset",
        terminal.bwp().MinimumOffset(dci.layout->downlink, dci.slot) > 0);
  Count("extended_cp", cell.extended_cp());
  Count("fr2", cell.fr2() && !cell.fr2_2());
  Count("redcap", terminal.setup->capability.red_cap() != v1::RED_CAP_UNSPECIFIED);
  Count("fr2_2", cell.fr2_2());
  Count("harq_32", allocation.harq_id >= 16);
  Count("ntn", cell.koffset > 0);
}

}  // namespace nrsched::ue_model
