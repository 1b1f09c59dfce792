// Codebook and non-codebook transmission of the PUSCH, and the full-power modes.

#include <algorithm>

#include "phy_procs/dmrs/port_choice.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kTypeField = "codebook_type_ul";
constexpr const char* kFullPowerField = "ul_full_power_transmission";

void CheckNoCodebook(const Check& check, const v1::PuschConfig& pusch, const char* when) {
  check.Absent("codebook_subset", pusch.codebook_subset() != 0, when);
  check.Absent("max_rank", pusch.max_rank() != 0, when);
  check.Absent("codebook_subset_dci_0_2", pusch.codebook_subset_dci_0_2() != 0, when);
  check.Absent("max_rank_dci_0_2", pusch.max_rank_dci_0_2() != 0, when);
  check.Absent(kTypeField, pusch.codebook_type_ul() != 0, when);
  check.Absent(kFullPowerField, pusch.ul_full_power_transmission() != 0, when);
}

void CheckSubsets(const Check& check, const v1::PuschConfig& pusch, uint32_t ports,
                  const v1::UeCapability& capability) {
  check.Absent(kTypeField, pusch.codebook_type_ul() != 0, "without an nrof_srs_ports of 8");
  const v1::CodebookSubset widest =
      ports == 1 ? v1::CodebookSubset_MAX
                 : std::max(capability.pusch_trans_coherence(), v1::CODEBOOK_SUBSET_NON_COHERENT);
  check.In("", "the UE's capability; TS 38.214 6.1.1.1")
      .Enum("codebook_subset", pusch.codebook_subset(), v1::CODEBOOK_SUBSET_NON_COHERENT, widest);
  if (ports == 2 && pusch.codebook_subset() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT) {
    check.Fail("codebook_subset", "CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT",
               "non-coherent or fully coherent with two SRS ports");
  }
  const char* field = "codebook_subset_dci_0_2";
  const v1::CodebookSubset compact = pusch.codebook_subset_dci_0_2();
  if (compact != 0 && compact != pusch.codebook_subset() &&
      check.Enum(field, compact, v1::CODEBOOK_SUBSET_NON_COHERENT, widest)) {
    check.Unimplemented(field, v1::CodebookSubset_Name(compact), "that of codebook_subset");
  }
}

void CheckEightPorts(const Check& check, const v1::PuschConfig& pusch,
                     const v1::UeCapability& capability) {
  const char* when = "with an nrof_srs_ports of 8";
  check.Absent("codebook_subset", pusch.codebook_subset() != 0, when);
  check.Absent("codebook_subset_dci_0_2", pusch.codebook_subset_dci_0_2() != 0, when);
  const v1::CodebookTypeUl type = pusch.codebook_type_ul();
  check.Present(kTypeField, type != 0, "with an nrof_srs_ports of 8; TS 38.214 6.1.1.1");
  if (std::ranges::count(capability.codebook_types_ul(), type) == 0) {
    check.Fail(kTypeField, v1::CodebookTypeUl_Name(type), "one of capability.codebook_types_ul");
  }
}

void CheckFullPower(const Check& check, const v1::PuschConfig& pusch, uint32_t ports,
                    const v1::UeCapability& capability) {
  const v1::UlFullPowerTransmission mode = pusch.ul_full_power_transmission();
  if (mode == v1::UL_FULL_POWER_TRANSMISSION_UNSPECIFIED) return;
  const std::string& name = v1::UlFullPowerTransmission_Name(mode);
  if (std::ranges::count(capability.ul_full_power_modes(), mode) == 0) {
    check.Fail(kFullPowerField, name, "one of capability.ul_full_power_modes", "TS 38.306 4.2.7.7");
  }
  check.Absent(kFullPowerField, ports == 1, "with an nrof_srs_ports of 1", "TS 38.213 7.1");
  if (mode != v1::UL_FULL_POWER_TRANSMISSION_MODE1) return;
  if (pusch.codebook_subset() == v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT) {
    check.Fail(kFullPowerField, name, "another with a fully coherent codebook_subset");
  }
  if (ports == 8 && pusch.codebook_type_ul() <= v1::CODEBOOK_TYPE_UL_CODEBOOK1_N2_N2) {
    check.Fail(kFullPowerField, name, "another with codebook 1 in codebook_type_ul");
  }
}

void CheckCodebook(const Check& check, const v1::PuschConfig& pusch, const SrsSet& set,
                   const v1::UeCapability& capability) {
  uint32_t ports = 1;
  for (const v1::SrsResource* resource : set.resources) {
    ports = std::max(ports, resource->nrof_srs_ports());
  }
  const uint32_t layers = std::min(ports, capability.max_number_mimo_layers_cb_pusch());
  const char* clause = "the SRS ports and the UE's capability; TS 38.214 6.1.1.1";
  check.Range("max_rank", pusch.max_rank(), 1, layers, clause);
  if (pusch.max_rank_dci_0_2() != 0) {
    check.Range("max_rank_dci_0_2", pusch.max_rank_dci_0_2(), 1, layers, clause);
  }
  if (ports == 8) {
    CheckEightPorts(check, pusch, capability);
  } else {
    CheckSubsets(check, pusch, ports, capability);
  }
  CheckFullPower(check, pusch, ports, capability);
}

}  // namespace

void CheckTxConfig(const Check& check, const v1::BwpUplinkDedicated& bwp,
                   const v1::UeCapability& capability) {
  const v1::PuschConfig& pusch = bwp.pusch_config();
  check.Enum("tx_config", pusch.tx_config(), v1::TX_CONFIG_UNSPECIFIED, v1::TxConfig_MAX);
  check.Enum(kTypeField, pusch.codebook_type_ul(), v1::CODEBOOK_TYPE_UL_UNSPECIFIED,
             v1::CodebookTypeUl_MAX);
  check.Enum(kFullPowerField, pusch.ul_full_power_transmission(),
             v1::UL_FULL_POWER_TRANSMISSION_UNSPECIFIED, v1::UlFullPowerTransmission_MAX);
  if (!check.ok()) return;
  if (pusch.tx_config() == v1::TX_CONFIG_UNSPECIFIED) {
    CheckNoCodebook(check, pusch, "without tx_config");
    return;
  }
  const bool codebook = pusch.tx_config() == v1::TX_CONFIG_CODEBOOK;
  const Check inner = check.In("", codebook ? "TS 38.214 6.1.1.1" : "TS 38.214 6.1.1.2");
  const std::string& name = v1::TxConfig_Name(pusch.tx_config());
  const v1::SrsUsage usage = codebook ? v1::SRS_USAGE_CODEBOOK : v1::SRS_USAGE_NON_CODEBOOK;
  const std::vector<SrsSet> sets = SrsSetsOf(bwp.srs_config());
  const auto set = std::ranges::find(sets, usage, &SrsSet::usage);
  if (set == sets.end()) {
    inner.Fail("tx_config", name,
               absl::StrCat("another in a BWP without an SRS resource set whose usage is ",
                            v1::SrsUsage_Name(usage)));
  } else if (codebook) {
    CheckCodebook(inner, pusch, *set, capability);
  } else {
    CheckNoCodebook(check, pusch, "with a tx_config of non-codebook");
    if (capability.max_number_mimo_layers_non_cb_pusch() == 0) {
      inner.Fail("tx_config", name,
                 "another without capability.max_number_mimo_layers_non_cb_pusch");
    }
  }
}

void CheckUplinkLayers(const ActiveChecks& checks, const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  const Check in_pusch = checks.uplink.In("pusch_config", "TS 38.212 7.3.1.1.2");
  const Check in_cell = checks.serving.In("uplink_config.pusch_serving_cell_config",
                                          "TS 38.331 PUSCH-ServingCellConfig");
  const bool non_codebook = pusch.tx_config() == v1::TX_CONFIG_NON_CODEBOOK;
  const uint32_t capable = view.ue().capability().max_number_mimo_layers_non_cb_pusch();
  const uint32_t configured =
      view.serving_cell().uplink_config().pusch_serving_cell_config().max_mimo_layers();
  const char* field = "max_mimo_layers";
  in_cell.Absent(field, configured != 0 && !non_codebook, "without a tx_config of non-codebook");
  in_cell.Range(field, configured, 0, capable,
                "capability.max_number_mimo_layers_non_cb_pusch; TS 38.306 4.2.7");
  // Format 0_1 would name 5 layers or more, and lack a second transport block.
  if (non_codebook && configured == 0 && capable > 4) {
    in_cell.Unimplemented(field, "absent",
                          "one that is present, with a "
                          "capability.max_number_mimo_layers_non_cb_pusch above 4,");
  }
  if (!MonitorsSettingsOf(view, DciFormat::kFormat0_1)) {
    const char* when = "without a search_space_type for DCI format 0_1";
    if (non_codebook) {
      in_pusch.Fail("tx_config", "TX_CONFIG_NON_CODEBOOK", absl::StrCat("another ", when));
    }
    in_pusch.Absent(kTypeField, pusch.codebook_type_ul() != 0, when);
    in_pusch.Absent(kFullPowerField, pusch.ul_full_power_transmission() != 0, when);
  }

  int layers = 1;
  for (const phy::UlCodebook& codebook : view.UplinkCodebooks()) {
    layers = std::max(layers, codebook.ranks());
  }
  const int ports = phy::MaxDmrsRank(phy::DmrsLink::kUplink,
                                     ToDmrsShape(view.Dmrs(DciFormat::kFormat0_1)), /*ptrs=*/false);
  if (layers <= ports) return;
  (non_codebook ? in_cell : in_pusch)
      .Fail(non_codebook ? field : "max_rank", non_codebook ? configured : pusch.max_rank(),
            absl::StrCat("at most the ", ports,
                         " ports that dmrs_type, max_length and dmrs_type_enh give"),
            "TS 38.212 7.3.1.1.2");
}

}  // namespace nrsched::config
