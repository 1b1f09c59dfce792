#include "scheduler/validation/convert.h"

#include <algorithm>

namespace nrsched::config {
namespace {

template <class Row>
phy::TimeAllocation AllocationOf(const Row& row, uint32_t slot_offset) {
  return {static_cast<uint8_t>(slot_offset),
          row.mapping_type() == v1::MAPPING_TYPE_B ? MappingType::kTypeB : MappingType::kTypeA,
          SymbolsFrom(row.start_symbol(), row.length())};
}

phy::CsiRsDensity ToDensity(v1::CsiRsDensity density) {
  switch (density) {
    case v1::CSI_RS_DENSITY_DOT5_EVEN_PRBS:
      return phy::CsiRsDensity::kHalfEvenPrbs;
    case v1::CSI_RS_DENSITY_DOT5_ODD_PRBS:
      return phy::CsiRsDensity::kHalfOddPrbs;
    case v1::CSI_RS_DENSITY_THREE:
      return phy::CsiRsDensity::kThree;
    default:
      return phy::CsiRsDensity::kOne;
  }
}

template <class Value, size_t kSize>
void SetThresholds(std::optional<std::array<Value, kSize>>& thresholds,
                   const google::protobuf::RepeatedField<uint32_t>& values) {
  if (values.size() == kSize) std::ranges::copy(values, thresholds.emplace().begin());
}

}  // namespace

PrbInterval ToPrbs(const v1::Bwp& bwp) { return PrbInterval::Of(bwp.start_rb(), bwp.nrof_rbs()); }

uint64_t LeftmostFirst(std::string_view bits) {
  uint64_t value = 0;
  for (auto bit = bits.rbegin(); bit != bits.rend(); ++bit) value = 2 * value + (*bit == '1');
  return value;
}

uint64_t RightmostFirst(std::string_view bits) {
  uint64_t value = 0;
  for (const char bit : bits) value = 2 * value + (bit == '1');
  return value;
}

phy::Coreset ToCoreset(const v1::ControlResourceSet& coreset, int bwp_start, int phys_cell_id) {
  phy::Coreset result{.first_crb = phy::FirstCoresetCrb(bwp_start),
                      .groups = LeftmostFirst(coreset.frequency_domain_resources()),
                      .duration = static_cast<int>(coreset.duration())};
  if (coreset.has_interleaved()) {
    const v1::ControlResourceSet::Interleaved& mapping = coreset.interleaved();
    result.reg_bundle_size = mapping.reg_bundle_size();
    result.interleaver_size = mapping.interleaver_size();
    result.shift = mapping.has_shift_index() ? mapping.shift_index() : phys_cell_id;
  }
  return result;
}

std::optional<phy::Coreset> CoresetZero(const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const v1::PdcchConfigCommon& pdcch =
      common.downlink_config_common().initial_downlink_bwp().pdcch_config_common();
  if (!pdcch.has_control_resource_set_zero()) return std::nullopt;
  const v1::ControlResourceSetZero& zero = pdcch.control_resource_set_zero();
  return phy::CoresetZero(PrbInterval::Of(zero.start_rb(), zero.nrof_rbs()), zero.duration(),
                          common.phys_cell_id());
}

std::array<int, 5> ToCandidates(const v1::SearchSpace::NrofCandidates& candidates) {
  return {static_cast<int>(candidates.aggregation_level1()),
          static_cast<int>(candidates.aggregation_level2()),
          static_cast<int>(candidates.aggregation_level4()),
          static_cast<int>(candidates.aggregation_level8()),
          static_cast<int>(candidates.aggregation_level16())};
}

TimeRow ToTimeRow(const v1::PdschTimeDomainResourceAllocation& row) {
  return {AllocationOf(row, row.k0())};
}

TimeRow ToTimeRow(const v1::PuschTimeDomainResourceAllocation& row, int numerology) {
  return {AllocationOf(row, row.has_k2() ? row.k2() : phy::DefaultK2(numerology)),
          std::max<int>(row.number_of_repetitions(), 1),
          std::max<int>(row.number_of_slots_tboms(), 1)};
}

TimeRow ToTimeRow(const v1::MultiPdschTdra& row) {
  TimeRow result = ToTimeRow(row.pdsch_tdra_list(0));
  for (int i = 1; i < row.pdsch_tdra_list_size(); ++i) {
    result.further.push_back(ToTimeRow(row.pdsch_tdra_list(i)).allocation);
  }
  return result;
}

TimeRow ToTimeRow(const v1::MultiPuschTdra& row, int numerology) {
  const uint32_t first = row.has_k2() ? row.k2() : phy::DefaultK2(numerology);
  const auto allocation = [&](int i) {
    const v1::PuschTimeDomainResourceAllocation& pusch = row.pusch_allocation_list(i);
    return AllocationOf(pusch, pusch.has_extended_k2() ? pusch.extended_k2() : first + i);
  };
  TimeRow result{allocation(0)};
  for (int i = 1; i < row.pusch_allocation_list_size(); ++i)
    result.further.push_back(allocation(i));
  return result;
}

int AdditionalPosition(const v1::DmrsConfig& dmrs) {
  return dmrs.has_dmrs_additional_position() ? dmrs.dmrs_additional_position() : 2;
}

phy::DmrsShape ToDmrsShape(const v1::DmrsConfig& dmrs) {
  return {std::max<int>(dmrs.dmrs_type(), 1), std::max<int>(dmrs.max_length(), 1),
          dmrs.dmrs_type_enh()};
}

phy::PtrsConfig ToPtrsConfig(const v1::DmrsConfig& dmrs) {
  const v1::PtrsConfig& ptrs = dmrs.phase_tracking_rs();
  phy::PtrsConfig config{
      .configured = dmrs.has_phase_tracking_rs(),
      .resource_element_offset = static_cast<uint8_t>(ptrs.resource_element_offset()),
      .epre_ratio = static_cast<uint8_t>(ptrs.epre_ratio()),
      .max_ports = static_cast<uint8_t>(std::max(ptrs.max_nrof_ports(), 1U)),
      .ptrs_power = static_cast<uint8_t>(ptrs.ptrs_power()),
      .time_density_transform_precoding = ptrs.time_density_transform_precoding()};
  SetThresholds(config.frequency_density, ptrs.frequency_density());
  SetThresholds(config.time_density, ptrs.time_density());
  SetThresholds(config.sample_density, ptrs.sample_density());
  return config;
}

phy::ResourceAllocation ToResourceAllocation(v1::ResourceAllocation type) {
  if (type == v1::RESOURCE_ALLOCATION_TYPE0) return phy::ResourceAllocation::kType0;
  return type == v1::RESOURCE_ALLOCATION_DYNAMIC_SWITCH ? phy::ResourceAllocation::kDynamicSwitch
                                                        : phy::ResourceAllocation::kType1;
}

int RbgConfiguration(v1::RbgSize size) { return size == v1::RBG_SIZE_CONFIG2 ? 2 : 1; }

phy::PrbBundle ToPrbBundle(v1::PrbBundleSize size) {
  switch (size) {
    case v1::PRB_BUNDLE_SIZE_N4:
      return phy::PrbBundle::kN4;
    case v1::PRB_BUNDLE_SIZE_WIDEBAND:
      return phy::PrbBundle::kWideband;
    case v1::PRB_BUNDLE_SIZE_N2_WIDEBAND:
      return phy::PrbBundle::kN2Wideband;
    case v1::PRB_BUNDLE_SIZE_N4_WIDEBAND:
      return phy::PrbBundle::kN4Wideband;
    default:
      return phy::PrbBundle::kN2;
  }
}

phy::CodebookSubset ToCodebookSubset(v1::CodebookSubset subset) {
  if (subset == v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT) {
    return phy::CodebookSubset::kFullyAndPartialAndNonCoherent;
  }
  return subset == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT
             ? phy::CodebookSubset::kPartialAndNonCoherent
             : phy::CodebookSubset::kNonCoherent;
}

PrbInterval ToPrbs(const v1::CsiFrequencyOccupation& band, PrbInterval within) {
  const int start = std::max<int>(band.starting_rb(), within.start);
  return PrbInterval::Of(start, std::clamp<int>(within.end() - start, 0, band.nrof_rbs()));
}

phy::CsiRsMapping ToCsiRsMapping(const v1::CsiRsResourceMapping& mapping, PrbInterval within) {
  return {.ports = static_cast<int>(mapping.nrof_ports()),
          .density = ToDensity(mapping.density()),
          .fd_cdm2 = mapping.cdm_type() >= v1::CDM_TYPE_FD_CDM2,
          .bitmap_bits = static_cast<int>(mapping.frequency_domain_allocation().size()),
          .bitmap = static_cast<uint32_t>(RightmostFirst(mapping.frequency_domain_allocation())),
          .first_symbol = static_cast<int>(mapping.first_ofdm_symbol_in_time_domain()),
          .band = ToPrbs(mapping.freq_band(), within),
          .cdm_symbols = mapping.cdm_type() == v1::CDM_TYPE_CDM8_FD2_TD4   ? 4
                         : mapping.cdm_type() == v1::CDM_TYPE_CDM4_FD2_TD2 ? 2
                                                                           : 1,
          .second_symbol = static_cast<int>(mapping.first_ofdm_symbol_in_time_domain2())};
}

phy::RePattern ToRePattern(const v1::CsiRsResourceMapping& mapping, PrbInterval within) {
  return phy::CsiRsPattern(ToCsiRsMapping(mapping, within)).value_or(phy::RePattern{});
}

phy::RePattern ToRePattern(const v1::CsiImResource& resource, PrbInterval within) {
  return phy::CsiImPattern(resource.csi_im_resource_element_pattern(),
                           resource.subcarrier_location(), resource.symbol_location(),
                           ToPrbs(resource.freq_band(), within))
      .value_or(phy::RePattern{});
}

}  // namespace nrsched::config
