#include "tools/soak/repetition_edits.h"

#include <algorithm>
#include <array>
#include <string>

namespace nrsched::soak {
namespace {

using sim::Random;

bool IsPaired(const v1::Scenario& scenario) {
  return !scenario.cells(0)
              .config()
              .serving_cell_config_common()
              .has_tdd_ul_dl_configuration_common();
}

bool HasTypeB(const v1::PuschConfig& pusch) {
  return pusch.pusch_rep_type_indicator_dci_0_1() == v1::PUSCH_REP_TYPE_B ||
         pusch.pusch_rep_type_indicator_dci_0_2() == v1::PUSCH_REP_TYPE_B;
}

// The HARQ field stays wide where it must name the processes of SPS or a configured grant.
void EditCompactDownlink(Random& random, v1::Scenario& scenario) {
  ForEach<v1::BwpDownlinkDedicated>(scenario, [&](v1::BwpDownlinkDedicated& bwp) {
    if (bwp.pdsch_config().resource_allocation_dci_1_2() == 0) return;
    v1::PdschConfig& pdsch = *bwp.mutable_pdsch_config();
    pdsch.set_resource_allocation_type1_granularity_dci_1_2(random.Pick({0, 2, 4, 8, 16}));
    pdsch.set_number_of_bits_for_rv_dci_1_2(random.Int(0, 2));
    pdsch.set_antenna_ports_field_presence_dci_1_2(random.Chance(0.5));
    pdsch.set_mcs_table_dci_1_2(
        random.Pick({v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM64_LOW_SE, pdsch.mcs_table()}));
    if (bwp.sps_config_to_add_mod_list().empty() && pdsch.harq_process_number_size_dci_1_2() < 5) {
      pdsch.set_harq_process_number_size_dci_1_2(random.Int(0, 4));
    }
  });
}

void EditCompactUplink(Random& random, v1::Scenario& scenario) {
  ForEach<v1::BwpUplinkDedicated>(scenario, [&](v1::BwpUplinkDedicated& bwp) {
    if (bwp.pusch_config().resource_allocation_dci_0_2() == 0) return;
    v1::PuschConfig& pusch = *bwp.mutable_pusch_config();
    pusch.set_resource_allocation_type1_granularity_dci_0_2(random.Pick({0, 2, 4, 8}));
    pusch.set_number_of_bits_for_rv_dci_0_2(random.Int(0, 2));
    pusch.set_antenna_ports_field_presence_dci_0_2(random.Chance(0.5));
    pusch.set_mcs_table_dci_0_2(static_cast<v1::McsTable>(random.Int(0, 3)));
    if (bwp.configured_grant_config_to_add_mod_list().empty() &&
        pusch.harq_process_number_size_dci_0_2() < 5) {
      pusch.set_harq_process_number_size_dci_0_2(random.Int(0, 4));
    }
    v1::PucchConfig& pucch = *bwp.mutable_pucch_config();
    pucch.set_number_of_bits_for_pucch_resource_indicator_dci_1_2(random.Int(0, 3));
    // In paired spectrum the longest serves every slot, and leaves the DCI without the field.
    if (IsPaired(scenario) && random.Chance(0.5)) {
      auto& k1 = *pucch.mutable_dl_data_to_ul_ack_dci_1_2();
      k1[0] = *std::max_element(k1.begin(), k1.end());
      k1.Truncate(1);
    }
  });
}

// The builder's invalid symbols stay in the first slot of a unit. They are few, as a scheme may be
// the UE's only one.
void EditInvalidSymbols(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PuschConfig>(scenario, [&](v1::PuschConfig& pusch) {
    if (!HasTypeB(pusch)) return;
    v1::InvalidSymbolPattern& pattern = *pusch.mutable_invalid_symbol_pattern();
    std::string symbols = RandomBits(random, random.Pick({14, 28}), 0.1);
    for (size_t i = 0; i < pattern.symbols().size(); ++i) {
      symbols[i] = std::max(symbols[i], pattern.symbols()[i]);
    }
    pattern.set_symbols(symbols);
    pattern.set_periodicity_and_pattern(RandomBits(random, random.Pick({0, 2, 5, 10, 20}), 0.6));
    if (!IsPaired(scenario))
      pusch.set_number_of_invalid_symbols_for_dl_ul_switching(random.Int(0, 4));
  });
}

// Repeated rows get other symbols, counts and slots.
void EditRepeatedRows(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PuschConfig>(scenario, [&](v1::PuschConfig& pusch) {
    const bool type_b = HasTypeB(pusch);
    ForEach<v1::PuschTimeDomainResourceAllocation>(pusch, [&](auto& row) {
      if (row.number_of_repetitions() < 2 || random.Chance(0.5)) return;
      if (type_b) {
        row.set_start_symbol(random.Int(static_cast<int>(row.start_symbol()), 13));
        row.set_length(random.Int(1, 14));
        row.set_number_of_repetitions(random.Pick({2, 3, 4, 7}));
      } else if (row.length() > 6) {
        const int late = random.Int(1, 3);
        row.set_mapping_type(v1::MAPPING_TYPE_B);
        row.set_start_symbol(row.start_symbol() + late);
        row.set_length(row.length() - late);
      }
    });
  });
}

// Later PDSCHs and PUSCHs of a row get shorter, and some move on by a slot.
void EditMultiRows(Random& random, v1::Scenario& scenario) {
  ForEach<v1::MultiPdschTdra>(scenario, [&](v1::MultiPdschTdra& row) {
    int gap = 0;
    for (int i = 1; i < row.pdsch_tdra_list_size(); ++i) {
      v1::PdschTimeDomainResourceAllocation& pdsch = *row.mutable_pdsch_tdra_list(i);
      gap += random.Chance(0.2) ? 1 : 0;
      pdsch.set_k0(pdsch.k0() + gap);
      if (pdsch.length() > 8) pdsch.set_length(pdsch.length() - random.Int(0, 3));
    }
  });
  ForEach<v1::MultiPuschTdra>(scenario, [&](v1::MultiPuschTdra& row) {
    int gap = 0;
    for (int i = 1; i < row.pusch_allocation_list_size(); ++i) {
      v1::PuschTimeDomainResourceAllocation& pusch = *row.mutable_pusch_allocation_list(i);
      if (!pusch.has_extended_k2()) return;
      const uint32_t last = row.pusch_allocation_list().rbegin()->extended_k2();
      gap += last + gap < 32 && random.Chance(0.2) ? 1 : 0;
      pusch.set_extended_k2(pusch.extended_k2() + gap);
      if (pusch.length() > 10) pusch.set_length(pusch.length() - random.Int(0, 3));
    }
  });
}

void EditHopsAndWindows(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PuschConfig>(scenario, [&](v1::PuschConfig& pusch) {
    for (auto* offsets : {pusch.mutable_frequency_hopping_offset_lists(),
                          pusch.mutable_frequency_hopping_offset_lists_dci_0_2()}) {
      for (uint32_t& offset : *offsets) offset = random.Int(1, random.Pick({10, 50, 274}));
    }
    if (!pusch.has_dmrs_bundling_pusch_config()) return;
    v1::DmrsBundlingPuschConfig& bundling = *pusch.mutable_dmrs_bundling_pusch_config();
    bundling.set_pusch_time_domain_window_length(random.Int(2, random.Pick({8, 32})));
    if (pusch.frequency_hopping() == v1::FREQUENCY_HOPPING_INTER_SLOT && random.Chance(0.7)) {
      bundling.set_pusch_frequency_hopping_interval(random.Pick({2, 4, 5, 10}));
    }
  });
}

void EditPeriodicGrants(Random& random, v1::Scenario& scenario) {
  ForEach<v1::SpsConfig>(scenario, [&](v1::SpsConfig& sps) {
    sps.set_sps_config_index(7 - sps.sps_config_index());
    sps.set_nrof_harq_processes(random.Int(1, static_cast<int>(sps.nrof_harq_processes())));
    sps.set_mcs_table(random.Pick({v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM64_LOW_SE}));
  });
  ForEach<v1::ConfiguredGrantConfig>(scenario, [&](v1::ConfiguredGrantConfig& grant) {
    grant.set_configured_grant_config_index(11 - grant.configured_grant_config_index());
    grant.set_nrof_harq_processes(random.Int(1, static_cast<int>(grant.nrof_harq_processes())));
    if (grant.rep_k_rv() != 0) grant.set_rep_k_rv(static_cast<v1::RepKRv>(random.Int(0, 3)));
    if (!grant.has_rrc_configured_uplink_grant()) {
      grant.mutable_cg_dmrs_configuration()->set_dmrs_additional_position(random.Int(0, 2));
      grant.set_mcs_table(static_cast<v1::McsTable>(random.Int(0, 3)));
      return;
    }
    auto& rrc = *grant.mutable_rrc_configured_uplink_grant();
    rrc.set_time_domain_offset(rrc.time_domain_offset() + grant.periodicity() * random.Int(0, 2));
    rrc.set_antenna_port(random.Int(0, 3));
  });
}

void EditServingLinks(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PdschServingCellConfig>(scenario, [&](v1::PdschServingCellConfig& pdsch) {
    if (pdsch.has_code_block_group_transmission()) {
      pdsch.mutable_code_block_group_transmission()->set_code_block_group_flush_indicator(true);
    }
    if (random.Chance(0.3)) pdsch.set_processing_type2_enabled(false);
    const auto processes = static_cast<int>(pdsch.downlink_harq_feedback_disabled().size());
    if (processes == 0) return;
    pdsch.set_downlink_harq_feedback_disabled(
        RandomBits(random, processes - 1, 0.5).insert(1, "0"));
  });
}

// A satellite cell has a second range of K1.
void EditSatelliteK1(Random& random, v1::Scenario& scenario) {
  if (!scenario.cells(0).config().serving_cell_config_common().has_ntn_config()) return;
  ForEach<v1::PucchConfig>(scenario, [&](v1::PucchConfig& pucch) {
    if (random.Chance(0.5)) return;
    for (uint32_t& k1 : *pucch.mutable_dl_data_to_ul_ack()) k1 += 16;
  });
}

void EditMsg3Repetition(Random& random, v1::Scenario& scenario) {
  ForEach<v1::BwpUplinkCommon>(scenario, [&](v1::BwpUplinkCommon& bwp) {
    if (bwp.number_of_msg3_repetitions_list().empty()) return;
    auto& counts = *bwp.mutable_number_of_msg3_repetitions_list();
    std::reverse(counts.begin(), counts.end());
    if (random.Chance(0.3)) counts.Clear();
    for (const int mcs : {1, 0, 3, 2, 5, 7, 9, 12}) bwp.add_mcs_msg3_repetitions(mcs);
  });
}

}  // namespace

std::span<const Edit> RepetitionEdits() {
  static constexpr std::array<Edit, 10> kEdits = {
      EditCompactDownlink, EditCompactUplink,  EditInvalidSymbols, EditRepeatedRows,
      EditMultiRows,       EditHopsAndWindows, EditPeriodicGrants, EditServingLinks,
      EditSatelliteK1,     EditMsg3Repetition};
  return kEdits;
}

}  // namespace nrsched::soak
