#include "tools/soak/config_edits.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/scenario/validation.h"
#include "tools/soak/cell_edits.h"
#include "tools/soak/mimo_edits.h"
#include "tools/soak/repetition_edits.h"

namespace nrsched::soak {
namespace {

using sim::Random;

constexpr int kMaxTdraRows = 16;

void EditInterleaving(Random& random, v1::Scenario& scenario) {
  // UEs that share a CORESET's resource blocks need not share its mapping.
  const bool alike = random.Chance(0.6);
  const Random start = random.Fork(0);
  ForEach<v1::PdcchConfig>(scenario, [&](v1::PdcchConfig& pdcch) {
    Random draw = alike ? start : random.Fork(random.Next());
    for (v1::ControlResourceSet& coreset : *pdcch.mutable_control_resource_set_to_add_mod_list()) {
      const uint32_t bundle = draw.Chance(0.5) ? 6 : std::max(coreset.duration(), 2U);
      const uint32_t rows = draw.Pick({2, 3, 6});
      const auto regs =
          6 * std::ranges::count(coreset.frequency_domain_resources(), '1') * coreset.duration();
      if (regs % (bundle * rows) != 0) continue;
      coreset.mutable_interleaved()->set_reg_bundle_size(bundle);
      coreset.mutable_interleaved()->set_interleaver_size(rows);
      coreset.mutable_interleaved()->set_shift_index(draw.Int(0, 274));
    }
  });
}

void EditMonitoringSlots(Random& random, v1::Scenario& scenario) {
  const bool paired =
      !scenario.cells(0).config().serving_cell_config_common().has_tdd_ul_dl_configuration_common();
  ForEach<v1::PdcchConfig>(scenario, [&](v1::PdcchConfig& pdcch) {
    for (v1::SearchSpace& space : *pdcch.mutable_search_spaces_to_add_mod_list()) {
      if (IsTwin(space)) continue;
      // In TDD, a period of 16 with 9 slots or more meets every slot of any pattern of 5 or 10.
      const int period = paired ? random.Pick({2, 4, 5, 8, 10}) : random.Pick({8, 16});
      space.mutable_monitoring_slot_periodicity_and_offset()->set_periodicity(period);
      space.mutable_monitoring_slot_periodicity_and_offset()->set_offset(random.Int(0, period - 1));
      const int duration = random.Int(paired ? 1 : period / 2 + 1, period - 1);
      space.set_duration(duration == 1 ? 0 : duration);
    }
  });
}

// A CORESET of up to two symbols then still ends within the first three. Mostly the PDSCH moves
// too.
void EditMonitoringSymbols(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PdcchConfig>(scenario, [&](v1::PdcchConfig& pdcch) {
    for (v1::SearchSpace& space : *pdcch.mutable_search_spaces_to_add_mod_list()) {
      if (IsTwin(space) || space.monitoring_symbols_within_slot().size() > 3) continue;
      if (random.Chance(0.7)) space.set_monitoring_symbols_within_slot("01");
    }
  });
  if (random.Chance(0.3)) return;
  ForEach<v1::ServingCellConfigCommon>(scenario, [](auto& c) { c.set_dmrs_type_a_position(3); });
  ForEach<v1::PdschTimeDomainResourceAllocation>(scenario, [](auto& row) {
    if (row.mapping_type() != v1::MAPPING_TYPE_A || row.start_symbol() == 3 || row.length() < 4)
      return;
    row.set_start_symbol(row.start_symbol() + 1);
    row.set_length(row.length() - 1);
  });
}

// More candidates may take a UE past its limits, so that it drops a search space.
void EditCandidates(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PdcchConfig>(scenario, [&](v1::PdcchConfig& pdcch) {
    for (v1::SearchSpace& space : *pdcch.mutable_search_spaces_to_add_mod_list()) {
      if (IsTwin(space)) continue;
      v1::SearchSpace::NrofCandidates& n = *space.mutable_nrof_candidates();
      n.set_aggregation_level1(random.Pick({0, 1, 3, 6, 8}));
      n.set_aggregation_level2(random.Pick({0, 1, 2, 5, 8}));
      n.set_aggregation_level4(random.Pick({1, 2, 3}));
    }
  });
}

void EditK0(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PdschConfig>(scenario, [&](v1::PdschConfig& pdsch) {
    auto& rows = *pdsch.mutable_pdsch_time_domain_allocation_list();
    const int k0 = random.Pick({1, 1, 2, 4});
    const bool only = random.Chance(0.5);
    const int count = rows.size();
    for (int i = 0; i < count; ++i) {
      // The first row stays as well, so that any pattern can be scheduled.
      if ((!only || i == 0) && rows.size() < kMaxTdraRows) *rows.Add() = rows[i];
      if (only || rows.size() > count + i) rows[i].set_k0(k0);
    }
  });
}

// In paired spectrum, where any delays fit together.
void EditDelays(Random& random, v1::Scenario& scenario) {
  if (scenario.cells(0)
          .config()
          .serving_cell_config_common()
          .has_tdd_ul_dl_configuration_common()) {
    return;
  }
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    const int k0 = random.Int(0, 3);
    const int more_k2 = random.Int(0, 6);
    ForEach<v1::PdschTimeDomainResourceAllocation>(*group.mutable_config(),
                                                   [&](auto& row) { row.set_k0(row.k0() + k0); });
    ForEach<v1::PuschTimeDomainResourceAllocation>(*group.mutable_config(), [&](auto& row) {
      if (row.has_k2()) row.set_k2(row.k2() + more_k2);
    });
  }
}

void EditK1(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PucchConfig>(scenario, [&](v1::PucchConfig& pucch) {
    auto& k1 = *pucch.mutable_dl_data_to_ul_ack();
    if (k1.empty()) return;
    const uint32_t more = random.Int(0, 15);
    if (k1.size() < 8 && std::ranges::count(k1, more) == 0) k1.Add(more);
    for (int i = 1; i < k1.size(); ++i) k1.SwapElements(i, random.Int(0, i));
  });
}

// Every resource of two symbols or more hops to its mirror image.
void EditPucchHopping(Random& /*random*/, v1::Scenario& scenario) {
  const auto hop = [](v1::BwpUplinkDedicated& bwp, const v1::BwpUplinkCommon& common) {
    if (!bwp.has_pucch_config()) return;
    for (v1::PucchResource& r : *bwp.mutable_pucch_config()->mutable_resource_to_add_mod_list()) {
      if (r.format0().nrof_symbols() == 1 || r.format2().nrof_symbols() == 1) continue;
      if (r.has_format1()) {
        // A hop has fewer cover codes (TS 38.211 Table 6.3.2.4.1-1); the odd cyclic shifts are
        // free.
        v1::PucchResource::Format1& format = *r.mutable_format1();
        const uint32_t codes = format.nrof_symbols() / 4;
        format.set_initial_cyclic_shift(format.initial_cyclic_shift() +
                                        format.time_domain_occ() / codes % 2);
        format.set_time_domain_occ(format.time_domain_occ() % codes);
      }
      r.set_second_hop_prb(common.generic_parameters().nrof_rbs() - r.starting_prb() -
                           std::max({r.format2().nrof_prbs(), r.format3().nrof_prbs(), 1U}));
    }
  };
  const v1::CellConfig& cell = scenario.cells(0).config();
  ForEach<v1::UplinkConfig>(scenario, [&](v1::UplinkConfig& uplink) {
    if (uplink.has_initial_uplink_bwp()) {
      hop(*uplink.mutable_initial_uplink_bwp(),
          cell.serving_cell_config_common().uplink_config_common().initial_uplink_bwp());
    }
    for (v1::BwpUplink& bwp : *uplink.mutable_uplink_bwp_to_add_mod_list()) {
      hop(*bwp.mutable_bwp_dedicated(), bwp.bwp_common());
    }
  });
}

void EditPucchRates(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PucchConfig>(scenario, [&](v1::PucchConfig& pucch) {
    const bool simultaneous = random.Chance(0.5);
    ForEach<v1::PucchFormatConfig>(pucch, [&](v1::PucchFormatConfig& format) {
      format.set_max_code_rate(
          std::max(format.max_code_rate(), random.Pick({0.25F, 0.45F, 0.6F, 0.8F})));
      format.set_simultaneous_harq_ack_csi(simultaneous);
    });
  });
}

void EditBetaOffsets(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PuschConfig>(scenario, [&](v1::PuschConfig& pusch) {
    pusch.mutable_uci_on_pusch()->set_scaling(random.Pick({0.5F, 0.65F, 0.8F, 1.0F}));
    v1::BetaOffsets& beta = *pusch.mutable_uci_on_pusch()->mutable_semi_static();
    beta.set_beta_offset_ack_index1(random.Int(0, 15));
    beta.set_beta_offset_ack_index2(random.Int(0, 15));
    beta.set_beta_offset_ack_index3(random.Int(0, 15));
    beta.set_beta_offset_csi_part1_index1(random.Int(0, 18));
    beta.set_beta_offset_csi_part1_index2(random.Int(0, 18));
  });
}

void EditDmrs(Random& random, v1::Scenario& scenario) {
  ForEach<v1::DmrsConfig>(
      scenario, [&](v1::DmrsConfig& dmrs) { dmrs.set_dmrs_additional_position(random.Int(0, 2)); });
}

void EditDmrsTypeAPosition(Random& /*random*/, v1::Scenario& scenario) {
  ForEach<v1::ServingCellConfigCommon>(scenario, [](auto& c) { c.set_dmrs_type_a_position(3); });
}

void EditSsbs(Random& random, v1::Scenario& scenario) {
  ForEach<v1::ServingCellConfigCommon>(scenario, [&](v1::ServingCellConfigCommon& common) {
    std::string& positions = *common.mutable_ssb_positions_in_burst();
    if (positions.empty()) return;
    common.set_ssb_periodicity_serving_cell(random.Pick({5, 10, 20, 40}));
    for (int i = random.Int(1, 3); i > 0; --i) positions[random.Int(0, 3)] = '1';
  });
}

void EditCsiReports(Random& random, v1::Scenario& scenario) {
  ForEach<v1::CsiReportConfig>(scenario, [&](v1::CsiReportConfig& report) {
    if (report.cqi_table() != 0 && random.Chance(0.5)) report.set_cqi_table(random.Int(1, 3));
    if (!report.codebook_config().has_type_i_single_panel()) return;
    if (random.Chance(0.5)) report.set_report_quantity(v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI);
    auto& codebook = *report.mutable_codebook_config()->mutable_type_i_single_panel();
    if (random.Chance(0.3)) codebook.set_codebook_mode(2);
    std::string& ranks = *codebook.mutable_ri_restriction();
    if (std::ranges::count(ranks, '1') > 1) ranks[random.Int(4, 7)] = '0';
  });
}

}  // namespace

void ForEachMessage(google::protobuf::Message& root, const google::protobuf::Descriptor* type,
                    absl::FunctionRef<void(google::protobuf::Message&)> visit) {
  if (root.GetDescriptor() == type) return visit(root);
  const google::protobuf::Reflection& reflection = *root.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(root, &fields);
  for (const google::protobuf::FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr) continue;
    if (!field->is_repeated()) {
      ForEachMessage(*reflection.MutableMessage(&root, field), type, visit);
      continue;
    }
    for (int i = 0; i < reflection.FieldSize(root, field); ++i) {
      ForEachMessage(*reflection.MutableRepeatedMessage(&root, field, i), type, visit);
    }
  }
}

absl::Status MakeExplicit(v1::Scenario& scenario) {
  const absl::StatusOr<sim::Plan> plan = sim::MakePlan(scenario);
  if (!plan.ok()) return plan.status();
  google::protobuf::RepeatedPtrField<v1::UeGroup> groups;
  for (const sim::PlannedUe& ue : plan->ues) {
    v1::UeGroup& group = *groups.Add() = *ue.group;
    group.clear_count();
    if (!group.listens_only()) *group.mutable_config() = ue.config;
    group.clear_ssb_indices();
    if (group.listens_only() && !ue.group->ssb_indices().empty())
      group.add_ssb_indices(ue.ssb_index);
    group.clear_join_spread_slots();
    group.set_join_slot(sim::JoinSlot(*ue.group, ue.place));
    for (int step = 0; step < group.reconfiguration_steps_size(); ++step) {
      *group.mutable_reconfiguration_steps(step)->mutable_config() =
          ue.reconfigurations[step].config;
    }
    const auto place = [&](google::protobuf::RepeatedField<float>& ends) {
      if (ends.size() < 2) return;
      ends[0] = std::lerp(ends[0], ends[1], static_cast<float>(ue.fraction));
      ends.Truncate(1);
    };
    if (group.has_distance()) place(*group.mutable_distance()->mutable_meters());
    if (group.has_snr()) {
      place(*group.mutable_snr()->mutable_dl_db());
      place(*group.mutable_snr()->mutable_ul_db());
    }
  }
  for (const sim::CellPlan& cell : plan->cells)
    *scenario.mutable_cells(cell.index)->mutable_config() = cell.config;
  scenario.mutable_ue_groups()->Swap(&groups);
  return absl::OkStatus();
}

void EditConfigurations(Random& random, bool mimo, v1::Scenario& scenario) {
  if (!MakeExplicit(scenario).ok()) return;
  std::vector<Edit> edits = {EditInterleaving,
                             EditMonitoringSlots,
                             EditMonitoringSymbols,
                             EditCandidates,
                             EditK0,
                             EditDelays,
                             EditK1,
                             EditPucchHopping,
                             EditPucchRates,
                             EditBetaOffsets,
                             EditDmrs,
                             EditDmrsTypeAPosition,
                             EditSsbs,
                             EditCsiReports};
  const size_t everywhere = edits.size();
  edits.insert(edits.end(), CellEdits().begin(), CellEdits().end());
  edits.insert(edits.end(), RepetitionEdits().begin(), RepetitionEdits().end());
  if (mimo) edits.insert(edits.end(), MimoEdits().begin(), MimoEdits().end());
  for (size_t i = 0; i < edits.size(); ++i) {
    // The later ones find something to change in few cells.
    if (!random.Chance(i < everywhere ? 0.25 : 0.5)) continue;
    v1::Scenario edited = scenario;
    edits[i](random, edited);
    if (edited.SerializeAsString() == scenario.SerializeAsString()) continue;
    if (sim::CheckScenario(edited).ok()) scenario = std::move(edited);
  }
}

}  // namespace nrsched::soak
