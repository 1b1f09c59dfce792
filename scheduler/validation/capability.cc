// The fields of a UE's capability.

#include <algorithm>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

template <class E>
void CheckEnumList(const Check& check, const char* field, absl::Span<const int> values, E last) {
  std::set<int> seen;
  for (int i = 0; i < std::ssize(values) && check.ok(); ++i) {
    const Check inner = check.At(field, i);
    inner.Enum("", static_cast<E>(values[i]), static_cast<E>(1), last);
    if (!seen.insert(values[i]).second) inner.Fail("", values[i], "listed only once");
  }
}

void CheckFullPowerTpmis(const Check& check, const v1::UeCapability& capability) {
  const char* two = "full_power_tpmis_two_ports";
  const char* four = "full_power_tpmi_group_four_ports";
  const char* eight = "full_power_tpmi_group_eight_ports";
  const std::string& bits = capability.full_power_tpmis_two_ports();
  if (!bits.empty()) check.Bits(two, bits, 2, 2);
  check.Range(four, capability.full_power_tpmi_group_four_ports(), 0,
              capability.pusch_trans_coherence() > v1::CODEBOOK_SUBSET_NON_COHERENT ? 6 : 3,
              "with its pusch_trans_coherence; TS 38.306 4.2.7.7");
  check.Range(eight, capability.full_power_tpmi_group_eight_ports(), 0, 1);
  if (std::ranges::count(capability.ul_full_power_modes(), v1::UL_FULL_POWER_TRANSMISSION_MODE2) >
      0) {
    return;
  }
  const char* when = "without mode 2 in ul_full_power_modes";
  check.Absent(two, !bits.empty(), when);
  check.Absent(four, capability.has_full_power_tpmi_group_four_ports(), when);
  check.Absent(eight, capability.has_full_power_tpmi_group_eight_ports(), when);
}

void CheckPortSwitch(const Check& check, const v1::UeCapability& capability) {
  const uint32_t tx = capability.srs_tx_port_switch_tx();
  const uint32_t rx = capability.srs_tx_port_switch_rx();
  check.OneOf("srs_tx_port_switch_tx", tx, {0, 1, 2, 4, 8});
  check.OneOf("srs_tx_port_switch_rx", rx, {0, 1, 2, 4, 6, 8});
  if ((tx == 0 && rx == 0) || IsSwitchingScheme(tx, rx)) return;
  check.Fail("srs_tx_port_switch_rx", rx,
             tx == 0 ? "absent without srs_tx_port_switch_tx"
                     : absl::StrCat("a multiple of srs_tx_port_switch_tx, ", tx),
             "TS 38.214 6.2.1.2");
}

void CheckPrerequisite(const Check& check, const google::protobuf::Message& message,
                       FieldNames dependents, bool present, const char* name) {
  const std::string field = FirstSetAmong(message, dependents);
  check.Absent(field, !field.empty() && !present, absl::StrCat("without ", name));
}

void CheckMultiTrp(const Check& check, const v1::MultiTrpCapability& trp) {
  if (trp.time_duration_for_qcl() != 0) {
    check.OneOf("time_duration_for_qcl", trp.time_duration_for_qcl(), {14, 28},
                "at 120 kHz; TS 38.331 FeatureSetDownlink");
  }
  CheckEnumList(check, "unified_tci_state_types", trp.unified_tci_state_types(),
                v1::UnifiedTciStateType_MAX);
  CheckEnumList(check, "repetition_schemes", trp.repetition_schemes(), v1::RepetitionScheme_MAX);
  CheckEnumList(check, "sfn_schemes", trp.sfn_schemes(), v1::SfnScheme_MAX);
  CheckPrerequisite(
      check, trp, {"two_indicated_tci_states"},
      std::ranges::count(trp.unified_tci_state_types(), v1::UNIFIED_TCI_STATE_TYPE_JOINT) > 0,
      "joint states in unified_tci_state_types");
  CheckPrerequisite(check, trp, {"sfn_dynamic_switching"}, !trp.sfn_schemes().empty(),
                    "sfn_schemes");
  CheckPrerequisite(check, trp, {"support_two_port_dl_ptrs"}, trp.single_dci_sdm_scheme(),
                    "single_dci_sdm_scheme");
  CheckPrerequisite(
      check, trp,
      {"overlap_pdschs_fully_freq_time", "out_of_order_operation_dl", "out_of_order_operation_ul"},
      trp.multi_dci_multi_trp(), "multi_dci_multi_trp");
}

void CheckAggregation(const Check& check, const v1::CarrierAggregationCapability& carriers) {
  check.Range("carriers_dl", carriers.carriers_dl(), 0, kMaxUeCells);
  check.Range("carriers_ul", carriers.carriers_ul(), 0, std::max(carriers.carriers_dl(), 1U),
              "no more than carriers_dl; TS 38.306 4.2.7");
  check.OneOf("srs_switching_time_us", carriers.srs_switching_time_us(),
              {0, 30, 100, 140, 200, 300, 500, 900}, "TS 38.331 SRS-SwitchingTimeNR");
}

void CheckMulticastAbility(const Check& check, const v1::MulticastCapability& multicast) {
  CheckPrerequisite(check, multicast,
                    {"dynamic_multicast_dci_format4_2", "ack_nack_feedback_for_multicast",
                     "sps_multicast", "fdm_multicast_unicast"},
                    multicast.dynamic_multicast(), "dynamic_multicast");
  CheckPrerequisite(check, multicast, {"ptp_retx_multicast"},
                    multicast.ack_nack_feedback_for_multicast(), "ack_nack_feedback_for_multicast");
}

}  // namespace

bool CheckCapable(const Check& check, std::string_view field, bool capable, std::string_view name) {
  return check.Absent(field, !capable, absl::StrCat("without capability.", std::string(name)),
                      "TS 38.306 4.2.7");
}

void CheckCapability(const Check& check, const v1::UeCapability& capability) {
  check.Range("max_number_mimo_layers_pdsch", capability.max_number_mimo_layers_pdsch(), 1, 8);
  check.Range("max_number_mimo_layers_cb_pusch", capability.max_number_mimo_layers_cb_pusch(), 1,
              8);
  check.Range("max_number_mimo_layers_non_cb_pusch",
              capability.max_number_mimo_layers_non_cb_pusch(), 0, 8);
  check.Enum("pusch_trans_coherence", capability.pusch_trans_coherence(),
             v1::CODEBOOK_SUBSET_UNSPECIFIED, v1::CodebookSubset_MAX);
  check.Enum("red_cap", capability.red_cap(), v1::RED_CAP_UNSPECIFIED, v1::RedCap_MAX);
  check.Range("bwp_switching_delay", capability.bwp_switching_delay(), 0, 2);
  CheckEnumList(check, "codebook_types_ul", capability.codebook_types_ul(), v1::CodebookTypeUl_MAX);
  CheckEnumList(check, "ul_full_power_modes", capability.ul_full_power_modes(),
                v1::UlFullPowerTransmission_MAX);
  CheckFullPowerTpmis(check, capability);
  check.Range("simultaneous_csi_reports_per_cc", capability.simultaneous_csi_reports_per_cc(), 0,
              8);
  CheckPortSwitch(check, capability);
  if (capability.scaling_factor() != 0) {
    check.OneOfReals("scaling_factor", capability.scaling_factor(), {0.4F, 0.75F, 0.8F, 1});
  }
  CheckMultiTrp(check.In("multi_trp"), capability.multi_trp());
  CheckAggregation(check.In("carrier_aggregation"), capability.carrier_aggregation());
  CheckMulticastAbility(check.In("multicast"), capability.multicast());
}

void CheckCapabilityInCell(const Check& check, const v1::UeCapability& capability,
                           const v1::CellConfig& cell) {
  CheckRedCap(check, capability, cell);
  if (capability.beam_report_timing() == 0) return;
  check.OneOf("beam_report_timing", capability.beam_report_timing(),
              BeamReportTimings(Numerology(cell)),
              "with the cell's subcarrier_spacing; TS 38.331 MIMO-ParametersPerBand");
}

}  // namespace nrsched::config
