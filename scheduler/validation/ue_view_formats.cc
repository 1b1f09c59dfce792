// UeView: the rows and parameters of each DCI format.

#include <algorithm>

#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

std::vector<TimeRow> RowsOfDefaultTable(const std::array<phy::TimeAllocation, 16>& table) {
  std::vector<TimeRow> rows;
  rows.reserve(table.size());
  for (const phy::TimeAllocation& allocation : table) rows.push_back({allocation});
  return rows;
}

// An aggregation factor is for a table in which no row has several channels (TS 38.214 5.1.2.1,
// 6.1.2.1).
void Aggregate(uint32_t factor, std::vector<TimeRow>& rows) {
  const auto several = [](const TimeRow& row) { return !row.further.empty(); };
  if (factor == 0 || std::ranges::any_of(rows, several)) return;
  for (TimeRow& row : rows) row.repetitions = static_cast<int>(factor);
}

bool IsMulticastFormat(DciFormat format) {
  return format == DciFormat::kFormat4_1 || format == DciFormat::kFormat4_2;
}

// Formats x_3 take their settings from x_1.
DciFormat SingleCellFormat(DciFormat format) {
  if (format == DciFormat::kFormat0_3) return DciFormat::kFormat0_1;
  return format == DciFormat::kFormat1_3 ? DciFormat::kFormat1_1 : format;
}

std::vector<TimeRow> DownlinkRowsOf(const UeView& view, const SearchSpace& space,
                                    DciFormat format) {
  const v1::PdschConfig& pdsch =
      IsMulticastFormat(format) ? view.cfr().pdsch_config_multicast() : view.pdsch();
  std::vector<TimeRow> rows;
  if (format == DciFormat::kFormat1_1) {
    for (const auto& row : pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch()) {
      rows.push_back(ToTimeRow(row));
    }
  }
  if (rows.empty()) {
    const auto* list = &pdsch.pdsch_time_domain_allocation_list_dci_1_2();
    if (list->empty() || format != DciFormat::kFormat1_2) {
      list = &pdsch.pdsch_time_domain_allocation_list();
    }
    if (list->empty() || (space.fallback() && space.common() && space.coreset_id == 0)) {
      list = &view.downlink().common->pdsch_config_common().pdsch_time_domain_allocation_list();
    }
    for (const auto& row : *list) {
      rows.push_back(ToTimeRow(row));
      // Repetition by the row needs a TCI state in the DCI.
      if (format == DciFormat::kFormat1_1 && space.tci_present) {
        rows.back().repetitions = std::max<int>(row.repetition_number(), 1);
      }
    }
  }
  if (rows.empty()) {
    rows = RowsOfDefaultTable(phy::DefaultPdschTimeAllocations(
        view.cell().serving_cell_config_common().dmrs_type_a_position(),
        CyclicPrefixOf(view.cell())));
  }
  if (format != DciFormat::kFormat1_0) Aggregate(pdsch.pdsch_aggregation_factor(), rows);
  return rows;
}

std::vector<TimeRow> UplinkRowsOf(const UeView& view, const SearchSpace& space, DciFormat format) {
  const v1::PuschConfig& pusch = view.pusch();
  const int numerology = Numerology(view.cell());
  std::vector<TimeRow> rows;
  if (format != DciFormat::kFormat0_0) {
    const bool type_b = view.Parameters(format).type_b;
    for (const auto& row : format == DciFormat::kFormat0_1
                               ? pusch.pusch_time_domain_allocation_list_dci_0_1()
                               : pusch.pusch_time_domain_allocation_list_dci_0_2()) {
      rows.push_back(ToTimeRow(row, numerology));
      rows.back().type_b = type_b;
      if (type_b) rows.back().allocation.mapping_type = MappingType::kTypeB;
    }
    // These rows have numberOfRepetitions.
    if (!rows.empty()) return rows;
  }
  if (format == DciFormat::kFormat0_1) {
    for (const auto& row : pusch.pusch_time_domain_allocation_list_for_multi_pusch()) {
      rows.push_back(ToTimeRow(row, numerology));
    }
  }
  if (rows.empty()) {
    const auto* list = &pusch.pusch_time_domain_allocation_list();
    if (list->empty() || (space.common() && space.coreset_id == 0)) {
      list = &view.uplink().common->pusch_config_common().pusch_time_domain_allocation_list();
    }
    for (const auto& row : *list) rows.push_back(ToTimeRow(row, numerology));
  }
  if (rows.empty()) {
    rows = RowsOfDefaultTable(
        phy::DefaultPuschTimeAllocations(numerology, CyclicPrefixOf(view.cell())));
  }
  if (format != DciFormat::kFormat0_0) Aggregate(pusch.pusch_aggregation_factor(), rows);
  return rows;
}

const v1::DmrsConfig* DmrsIf(bool present, const v1::DmrsConfig& dmrs) {
  return present ? &dmrs : nullptr;
}

std::vector<int> IntsOf(const google::protobuf::RepeatedField<uint32_t>& values) {
  return {values.begin(), values.end()};
}

FormatParameters Parameters11(const v1::PdschConfig& pdsch, const v1::PucchConfig& pucch) {
  return {.resource_allocation = ToResourceAllocation(pdsch.resource_allocation()),
          .mcs_table = pdsch.mcs_table(),
          .dmrs_a = DmrsIf(pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a(),
                           pdsch.dmrs_downlink_for_pdsch_mapping_type_a()),
          .dmrs_b = DmrsIf(pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b(),
                           pdsch.dmrs_downlink_for_pdsch_mapping_type_b()),
          .harq_bits = std::max<int>(pdsch.harq_process_number_size_dci_1_1(), 4),
          .antenna_ports = true,
          .k1 = IntsOf(pucch.dl_data_to_ul_ack())};
}

FormatParameters Parameters12(const v1::PdschConfig& pdsch, const v1::PucchConfig& pucch) {
  return {.resource_allocation = ToResourceAllocation(pdsch.resource_allocation_dci_1_2()),
          .granularity = std::max<int>(pdsch.resource_allocation_type1_granularity_dci_1_2(), 1),
          .mcs_table = pdsch.mcs_table_dci_1_2(),
          .dmrs_a = DmrsIf(pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2(),
                           pdsch.dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2()),
          .dmrs_b = DmrsIf(pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2(),
                           pdsch.dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2()),
          .harq_bits = static_cast<int>(pdsch.harq_process_number_size_dci_1_2()),
          .rv_bits = static_cast<int>(pdsch.number_of_bits_for_rv_dci_1_2()),
          .antenna_ports = pdsch.antenna_ports_field_presence_dci_1_2(),
          .pri_bits = static_cast<int>(pucch.number_of_bits_for_pucch_resource_indicator_dci_1_2()),
          .k1 = IntsOf(pucch.dl_data_to_ul_ack_dci_1_2())};
}

FormatParameters Parameters00(const v1::PuschConfig& pusch) {
  FormatParameters result{.mcs_table = pusch.mcs_table(),
                          .mcs_table_transform_precoder = pusch.mcs_table_transform_precoder(),
                          .hopping = pusch.frequency_hopping()};
  if (result.hopping != 0) result.hopping_offsets = IntsOf(pusch.frequency_hopping_offset_lists());
  return result;
}

// maxRank, or L_max of TS 38.212 7.3.1.1.2.
int MaxRankOf(const UeView& view) {
  uint32_t rank = view.pusch().max_rank();
  if (view.pusch().tx_config() == v1::TX_CONFIG_NON_CODEBOOK) {
    rank = view.serving_cell().uplink_config().pusch_serving_cell_config().max_mimo_layers();
    if (rank == 0) rank = view.ue().capability().max_number_mimo_layers_non_cb_pusch();
  }
  return std::max<int>(rank, 1);
}

FormatParameters Parameters01(const v1::PuschConfig& pusch, int max_rank) {
  const bool type_b = pusch.pusch_rep_type_indicator_dci_0_1() == v1::PUSCH_REP_TYPE_B;
  FormatParameters result{
      .resource_allocation = ToResourceAllocation(pusch.resource_allocation()),
      .mcs_table = pusch.mcs_table(),
      .mcs_table_transform_precoder = pusch.mcs_table_transform_precoder(),
      .dmrs_a = DmrsIf(pusch.has_dmrs_uplink_for_pusch_mapping_type_a(),
                       pusch.dmrs_uplink_for_pusch_mapping_type_a()),
      .dmrs_b = DmrsIf(pusch.has_dmrs_uplink_for_pusch_mapping_type_b(),
                       pusch.dmrs_uplink_for_pusch_mapping_type_b()),
      .harq_bits = std::max<int>(pusch.harq_process_number_size_dci_0_1(), 4),
      .antenna_ports = true,
      .max_rank = max_rank,
      .codebook_subset = ToCodebookSubset(pusch.codebook_subset()),
      .type_b = type_b,
      .hopping = type_b ? pusch.frequency_hopping_dci_0_1() : pusch.frequency_hopping(),
      .priority_indicator = pusch.priority_indicator_dci_0_1(),
      .dynamic_waveform = pusch.dynamic_transform_precoder_field_presence_dci_0_1()};
  if (result.hopping != 0) result.hopping_offsets = IntsOf(pusch.frequency_hopping_offset_lists());
  return result;
}

FormatParameters Parameters02(const v1::PuschConfig& pusch) {
  const uint32_t rank = pusch.max_rank_dci_0_2() != 0 ? pusch.max_rank_dci_0_2() : pusch.max_rank();
  return {.resource_allocation = ToResourceAllocation(pusch.resource_allocation_dci_0_2()),
          .granularity = std::max<int>(pusch.resource_allocation_type1_granularity_dci_0_2(), 1),
          .mcs_table = pusch.mcs_table_dci_0_2(),
          .mcs_table_transform_precoder = pusch.mcs_table_transform_precoder_dci_0_2(),
          .dmrs_a = DmrsIf(pusch.has_dmrs_uplink_for_pusch_mapping_type_a_dci_0_2(),
                           pusch.dmrs_uplink_for_pusch_mapping_type_a_dci_0_2()),
          .dmrs_b = DmrsIf(pusch.has_dmrs_uplink_for_pusch_mapping_type_b_dci_0_2(),
                           pusch.dmrs_uplink_for_pusch_mapping_type_b_dci_0_2()),
          .harq_bits = static_cast<int>(pusch.harq_process_number_size_dci_0_2()),
          .rv_bits = static_cast<int>(pusch.number_of_bits_for_rv_dci_0_2()),
          .antenna_ports = pusch.antenna_ports_field_presence_dci_0_2(),
          .max_rank = std::max<int>(rank, 1),
          .codebook_subset = ToCodebookSubset(pusch.codebook_subset_dci_0_2() != 0
                                                  ? pusch.codebook_subset_dci_0_2()
                                                  : pusch.codebook_subset()),
          .type_b = pusch.pusch_rep_type_indicator_dci_0_2() == v1::PUSCH_REP_TYPE_B,
          .hopping = pusch.frequency_hopping_dci_0_2(),
          .hopping_offsets = IntsOf(pusch.frequency_hopping_offset_lists_dci_0_2()),
          .priority_indicator = pusch.priority_indicator_dci_0_2()};
}

}  // namespace

std::vector<TimeRow> UeView::Rows(const SearchSpace& space, DciFormat format) const {
  format = SingleCellFormat(format);
  return IsUplinkFormat(format) ? UplinkRowsOf(*this, space, format)
                                : DownlinkRowsOf(*this, space, format);
}

std::vector<TimeRow> UeView::PdschRows(const SearchSpace& space) const {
  return Rows(space, space.formats()[0]);
}

std::vector<TimeRow> UeView::PuschRows(const SearchSpace& space) const {
  const std::vector<DciFormat> formats = space.formats();
  if (formats.size() < 2) return {};
  return Rows(space, formats[1]);
}

const v1::DmrsConfig& UeView::Dmrs(DciFormat format) const {
  if (format == DciFormat::kFormat0_0) format = DciFormat::kFormat0_1;
  if (format == DciFormat::kFormat1_0) format = DciFormat::kFormat1_1;
  const FormatParameters parameters = Parameters(format);
  if (parameters.dmrs_a != nullptr) return *parameters.dmrs_a;
  return parameters.dmrs_b != nullptr ? *parameters.dmrs_b : v1::DmrsConfig::default_instance();
}

FormatParameters UeView::Parameters(DciFormat format) const {
  switch (SingleCellFormat(format)) {
    case DciFormat::kFormat0_0:
      return Parameters00(pusch());
    case DciFormat::kFormat0_1:
      return Parameters01(pusch(), MaxRankOf(*this));
    case DciFormat::kFormat0_2:
      return Parameters02(pusch());
    case DciFormat::kFormat1_1:
      return Parameters11(pdsch(), pucch());
    case DciFormat::kFormat1_2:
      return Parameters12(pdsch(), pucch());
    case DciFormat::kFormat4_2:
      return Parameters11(cfr().pdsch_config_multicast(),
                          pucch_bwp_.dedicated->has_pucch_config_multicast1()
                              ? pucch_bwp_.dedicated->pucch_config_multicast1()
                              : pucch());
    default:
      const auto k1 = phy::FallbackK1(Numerology(*cell_));
      const v1::PdschConfig& config =
          IsMulticastFormat(format) ? cfr().pdsch_config_multicast() : pdsch();
      return {.mcs_table = config.mcs_table(), .k1 = {k1.begin(), k1.end()}};
  }
}

}  // namespace nrsched::config
