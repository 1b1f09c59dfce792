#include "scheduler/validation/features.h"

#include <algorithm>

namespace nrsched::config {

const char* TypeBIndicatorOf(const v1::PuschConfig& pusch) {
  if (pusch.pusch_rep_type_indicator_dci_0_1() == v1::PUSCH_REP_TYPE_B) return kRepType01;
  return pusch.pusch_rep_type_indicator_dci_0_2() == v1::PUSCH_REP_TYPE_B ? kRepType02 : nullptr;
}

const char* TbomsListOf(const v1::PuschConfig& pusch) {
  const auto has_tboms = [](const auto& rows) {
    return std::ranges::any_of(rows,
                               [](const auto& row) { return row.number_of_slots_tboms() > 1; });
  };
  if (has_tboms(pusch.pusch_time_domain_allocation_list_dci_0_1())) return kPuschRows01;
  return has_tboms(pusch.pusch_time_domain_allocation_list_dci_0_2()) ? kPuschRows02 : nullptr;
}

const char* CountedListOf(const v1::PuschConfig& pusch, DciFormat format) {
  if (format == DciFormat::kFormat0_1 &&
      !pusch.pusch_time_domain_allocation_list_dci_0_1().empty()) {
    return kPuschRows01;
  }
  if (format == DciFormat::kFormat0_2 &&
      !pusch.pusch_time_domain_allocation_list_dci_0_2().empty()) {
    return kPuschRows02;
  }
  return nullptr;
}

int FirstRepeatedRow(const v1::PdschConfig& pdsch) {
  for (int i = 0; i < pdsch.pdsch_time_domain_allocation_list_size(); ++i) {
    if (pdsch.pdsch_time_domain_allocation_list(i).repetition_number() != 0) return i;
  }
  return -1;
}

bool HasTciStates(const v1::PdschConfig& pdsch) {
  return !pdsch.tci_states_to_add_mod_list().empty() || !pdsch.dl_or_joint_tci_state_list().empty();
}

bool HasTwoPools(const v1::PdcchConfig& pdcch) {
  return FindById(pdcch.control_resource_set_to_add_mod_list(),
                  &v1::ControlResourceSet::coreset_pool_index, 1) != nullptr;
}

bool MonitorsSettingsOf(const UeView& view, DciFormat format) {
  return view.Monitors(format) ||
         view.Monitors(IsUplinkFormat(format) ? DciFormat::kFormat0_3 : DciFormat::kFormat1_3);
}

std::vector<TimeRow> MonitoredRows(const UeView& view, DciFormat format) {
  for (const SearchSpace& space : view.SearchSpaces()) {
    if (space.Has(format) ||
        (format == DciFormat::kFormat0_1 && space.Has(DciFormat::kFormat0_3)) ||
        (format == DciFormat::kFormat1_1 && space.Has(DciFormat::kFormat1_3))) {
      return view.Rows(space, format);
    }
  }
  return {};
}

const char* LackOfFormat01(const UeView& view) {
  if (!MonitorsSettingsOf(view, DciFormat::kFormat0_1))
    return "without a search_space_type for DCI format 0_1";
  return view.pusch().tx_config() == v1::TX_CONFIG_UNSPECIFIED ? "without pusch_config.tx_config"
                                                               : nullptr;
}

const char* FormatName(DciFormat format) {
  constexpr std::array kNames = {"0_0", "0_1", "1_0", "1_1", "0_2", "1_2",
                                 "0_3", "1_3", "2_3", "4_0", "4_1", "4_2"};
  return kNames[static_cast<size_t>(format)];
}

}  // namespace nrsched::config
