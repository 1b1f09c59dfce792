#include "scheduler/validation/convert.h"

#include <bit>
#include "phy_procs/timing/symbol_time.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "phy_procs/tables/uci_rates.h"

namespace nrsched::config {
namespace {

SymbolInterval SymbolsFrom(uint32_t start, uint32_t length) {
  return {static_cast<uint8_t>(start), static_cast<uint8_t>(length)};
}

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

const v1::FrequencyInfoDl& FrequencyInfoOf(const v1::CellConfig& cell) {
  return cell.serving_cell_config_common().downlink_config_common().frequency_info_dl();
}

}  // namespace

int Numerology(int scs_khz) { return std::countr_zero(static_cast<unsigned>(scs_khz / 15)); }

int Numerology(const v1::CellConfig& cell) {
  return Numerology(FrequencyInfoOf(cell).scs_specific_carrier().subcarrier_spacing());
}

PrbInterval DownlinkCarrier(const v1::CellConfig& cell) {
  return PrbInterval::Of(0, FrequencyInfoOf(cell).scs_specific_carrier().carrier_bandwidth());
}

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

phy::TddPattern ToTddPattern(const v1::TddUlDlPattern& pattern, int numerology) {
  return {.slots = phy::TddPeriodSlots(numerology, pattern.dl_ul_transmission_periodicity()),
          .downlink_slots = static_cast<int>(pattern.nrof_downlink_slots()),
          .downlink_symbols = static_cast<int>(pattern.nrof_downlink_symbols()),
          .uplink_slots = static_cast<int>(pattern.nrof_uplink_slots()),
          .uplink_symbols = static_cast<int>(pattern.nrof_uplink_symbols())};
}

std::vector<phy::SlotFormat> SlotFormats(const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  if (!common.has_tdd_ul_dl_configuration_common()) return {{kAllSymbols, kAllSymbols}};
  const v1::TddUlDlConfigCommon& tdd = common.tdd_ul_dl_configuration_common();
  const phy::TddPattern first = ToTddPattern(tdd.pattern1(), Numerology(cell));
  const phy::TddPattern second = ToTddPattern(tdd.pattern2(), Numerology(cell));
  std::vector<phy::SlotFormat> formats(first.slots + second.slots);
  for (size_t slot = 0; slot < formats.size(); ++slot) {
    formats[slot] = phy::TddSlotFormat(first, second, static_cast<int>(slot));
  }
  return formats;
}

std::vector<int> ReceivableSymbols(const v1::CellConfig& cell) {
  // N_Rx-Tx of Table 4.3.2-3 for FR1.
  constexpr int64_t kSwitchingTc = 25600;
  if (!cell.serving_cell_config_common().has_tdd_ul_dl_configuration_common())
    return {kSymbolsPerSlot};
  const std::vector<phy::SlotFormat> formats = SlotFormats(cell);
  const int period = static_cast<int>(formats.size());
  const int numerology = Numerology(cell);
  const int64_t gap = phy::TcFromMicroseconds(cell.max_timing_advance_us()) + kSwitchingTc;
  std::vector<int> receivable(period, kSymbolsPerSlot);
  // At 60 kHz every second slot is longer, and a period may be odd.
  for (int slot = 0; slot < 2 * period; ++slot) {
    int& symbols = receivable[slot % period];
    symbols = std::min(symbols, std::countr_one(formats[slot % period].downlink));
    int next = slot;
    while (next <= slot + period && formats[next % period].uplink == 0) ++next;
    if (next > slot + period) continue;
    const int64_t uplink = phy::SymbolStartTc(
        numerology, next * kSymbolsPerSlot + std::countr_zero(formats[next % period].uplink));
    while (symbols > 0 &&
           phy::SymbolStartTc(numerology, slot * kSymbolsPerSlot + symbols) + gap > uplink)
      --symbols;
  }
  return receivable;
}

phy::SsbBurst ToSsbBurst(const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const v1::SsbPattern pattern = FrequencyInfoOf(cell).ssb_pattern();
  const int period = common.ssb_periodicity_serving_cell();
  return {.pattern = pattern == v1::SSB_PATTERN_CASE_B   ? phy::SsbCase::kB
                     : pattern == v1::SSB_PATTERN_CASE_C ? phy::SsbCase::kC
                                                         : phy::SsbCase::kA,
          .transmitted = static_cast<uint8_t>(LeftmostFirst(common.ssb_positions_in_burst())),
          .period_ms = period == 0 ? 5 : period};
}

PrbInterval SsbPrbs(const v1::CellConfig& cell) {
  return phy::SsbPrbs(FrequencyInfoOf(cell).ssb_first_subcarrier());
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
          std::max<int>(row.number_of_repetitions(), 1)};
}

int AdditionalPosition(const v1::DmrsConfig& dmrs) {
  return dmrs.has_dmrs_additional_position() ? dmrs.dmrs_additional_position() : 2;
}

phy::ResourceAllocation ToResourceAllocation(v1::ResourceAllocation type) {
  if (type == v1::RESOURCE_ALLOCATION_TYPE0) return phy::ResourceAllocation::kType0;
  return type == v1::RESOURCE_ALLOCATION_DYNAMIC_SWITCH ? phy::ResourceAllocation::kDynamicSwitch
                                                        : phy::ResourceAllocation::kType1;
}

int RbgConfiguration(v1::RbgSize size) { return size == v1::RBG_SIZE_CONFIG2 ? 2 : 1; }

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
          .fd_cdm2 = mapping.cdm_type() == v1::CDM_TYPE_FD_CDM2,
          .bitmap_bits = static_cast<int>(mapping.frequency_domain_allocation().size()),
          .bitmap = static_cast<uint32_t>(RightmostFirst(mapping.frequency_domain_allocation())),
          .first_symbol = static_cast<int>(mapping.first_ofdm_symbol_in_time_domain()),
          .band = ToPrbs(mapping.freq_band(), within)};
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

phy::PucchResource ToPucchResource(const v1::PucchResource& resource, int bwp_start) {
  phy::PucchResource result;
  result.prbs = PrbInterval::Of(bwp_start + resource.starting_prb(), 1);
  result.hopping = resource.has_second_hop_prb();
  if (result.hopping) result.second_hop_prb = bwp_start + resource.second_hop_prb();
  const auto place = [&result](phy::PucchFormat format, const auto& message) {
    result.format = format;
    result.symbols = SymbolsFrom(message.starting_symbol_index(), message.nrof_symbols());
  };
  if (resource.has_format0()) {
    place(phy::PucchFormat::kFormat0, resource.format0());
    result.initial_cyclic_shift = resource.format0().initial_cyclic_shift();
  } else if (resource.has_format1()) {
    place(phy::PucchFormat::kFormat1, resource.format1());
    result.initial_cyclic_shift = resource.format1().initial_cyclic_shift();
    result.time_domain_occ = resource.format1().time_domain_occ();
  } else {
    place(phy::PucchFormat::kFormat2, resource.format2());
    result.prbs.length = resource.format2().nrof_prbs();
  }
  return result;
}

int Format2RateX100(const v1::PucchConfig& pucch) {
  return static_cast<int>(std::lround(100 * pucch.format2().max_code_rate()));
}

phy::SrsResource ToSrsResource(const v1::SrsResource& resource, int bwp_start) {
  return {.ports = static_cast<int>(resource.nrof_srs_ports()),
          .comb_size = static_cast<int>(resource.transmission_comb().size()),
          .comb_offset = static_cast<int>(resource.transmission_comb().comb_offset()),
          .cyclic_shift = static_cast<int>(resource.transmission_comb().cyclic_shift()),
          .start_position = static_cast<int>(resource.resource_mapping().start_position()),
          .symbols = static_cast<int>(resource.resource_mapping().nrof_symbols()),
          .c_srs = static_cast<int>(resource.freq_hopping().c_srs()),
          .b_srs = static_cast<int>(resource.freq_hopping().b_srs()),
          .freq_domain_position = static_cast<int>(resource.freq_domain_position()),
          .freq_domain_shift = static_cast<int>(resource.freq_domain_shift()),
          .bwp_start = bwp_start};
}

phy::UciOnPuschConfig ToUciOnPusch(const v1::UciOnPusch& uci) {
  phy::UciOnPuschConfig result;
  const v1::BetaOffsets& beta = uci.semi_static();
  const auto& ack = phy::kHarqAckBetaOffsetsX1000;
  const auto& csi = phy::kCsiBetaOffsetsX1000;
  const auto set = [](uint32_t& offset, bool present, uint32_t value) {
    if (present) offset = value;
  };
  set(result.harq_ack_beta[0], beta.has_beta_offset_ack_index1(),
      ack[beta.beta_offset_ack_index1()]);
  set(result.harq_ack_beta[1], beta.has_beta_offset_ack_index2(),
      ack[beta.beta_offset_ack_index2()]);
  set(result.harq_ack_beta[2], beta.has_beta_offset_ack_index3(),
      ack[beta.beta_offset_ack_index3()]);
  set(result.csi_part1_beta[0], beta.has_beta_offset_csi_part1_index1(),
      csi[beta.beta_offset_csi_part1_index1()]);
  set(result.csi_part1_beta[1], beta.has_beta_offset_csi_part1_index2(),
      csi[beta.beta_offset_csi_part1_index2()]);
  set(result.scaling_x100, uci.scaling() != 0, std::lround(100 * uci.scaling()));
  return result;
}

}  // namespace nrsched::config
