#include "tools/ue_model/cell.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>

#include "phy_procs/tables/csi_rs_locations.h"

namespace nrsched::ue_model {
namespace {

// The row of TS 38.211 Table 7.4.1.5.3-1, or null.
const phy::CsiRsRowEntry* CsiRsRow(const v1::CsiRsResourceMapping& mapping) {
  const std::string& bitmap = mapping.frequency_domain_allocation();
  const int cdm_symbols = mapping.cdm_type() == v1::CDM_TYPE_CDM8_FD2_TD4   ? 4
                          : mapping.cdm_type() == v1::CDM_TYPE_CDM4_FD2_TD2 ? 2
                                                                            : 1;
  for (const phy::CsiRsRowEntry& row : phy::kCsiRsRows) {
    if (row.ports == mapping.nrof_ports() && row.cdm_symbols == cdm_symbols &&
        row.bitmap_bits == bitmap.size() && row.bitmap_ones == std::ranges::count(bitmap, '1'))
      return &row;
  }
  return nullptr;
}

Res CsiRsRes(const v1::CsiRsResourceMapping& mapping, Requirements& require) {
  const phy::CsiRsRowEntry* row = CsiRsRow(mapping);
  if (!require.That(row != nullptr,
                    "frequency_domain_allocation, nrof_ports and cdm_type fit no row")) {
    return {};
  }
  const std::string& bitmap = mapping.frequency_domain_allocation();
  std::vector<int> k;
  for (int bit = 0; bit < std::ssize(bitmap); ++bit) {
    if (bitmap[bitmap.size() - 1 - bit] == '1') k.push_back(row->k0_step * bit);
  }
  const int64_t l[] = {mapping.first_ofdm_symbol_in_time_domain(),
                       mapping.first_ofdm_symbol_in_time_domain2()};
  Res res;
  for (const phy::CsiRsLocation& location : std::span(row->locations).first(row->location_count)) {
    if (!require.InRange(location.l_index == 0 ? "first_ofdm_symbol_in_time_domain"
                                               : "first_ofdm_symbol_in_time_domain2",
                         l[location.l_index], 0, kSymbols - location.l - row->cdm_symbols)) {
      return {};
    }
    for (int n = 0; n < row->cdm_symbols; ++n) {
      res.subcarriers[l[location.l_index] + location.l + n] |=
          ((1 << row->cdm_subcarriers) - 1) << (k[location.k_index] + location.k);
    }
  }
  res.prbs = PrbRange(mapping.freq_band().starting_rb(), mapping.freq_band().nrof_rbs());
  for (int prb = 0; prb < kMaxRbs; ++prb) {
    if (mapping.density() ==
        (prb % 2 == 0 ? v1::CSI_RS_DENSITY_DOT5_ODD_PRBS : v1::CSI_RS_DENSITY_DOT5_EVEN_PRBS)) {
      res.prbs.reset(prb);
    }
  }
  return res;
}

// TS 38.213 11.1.
void AppendPattern(const v1::TddUlDlPattern& pattern, Cell& cell, Requirements& require) {
  const float length = pattern.dl_ul_transmission_periodicity() * (1 << cell.mu);
  if (!require.That(length >= 1 && length <= 640 && length == std::floor(length),
                    "dl_ul_transmission_periodicity is not a whole number of slots")) {
    return;
  }
  const int slots = static_cast<int>(length);
  const int64_t downlink =
      int64_t{pattern.nrof_downlink_slots()} * kSymbols + pattern.nrof_downlink_symbols();
  const int64_t uplink =
      int64_t{pattern.nrof_uplink_slots()} * kSymbols + pattern.nrof_uplink_symbols();
  require.InRange("the TDD pattern's number of symbols", downlink + uplink, 0, slots * kSymbols);
  for (int slot = 0; slot < slots; ++slot) {
    Cell::SlotFormat& format = cell.formats.emplace_back();
    for (int l = 0; l < kSymbols; ++l) {
      const int symbol = slot * kSymbols + l;
      if (symbol < downlink) format.downlink |= 1u << l;
      if (symbol >= slots * kSymbols - uplink) format.uplink |= 1u << l;
    }
  }
}

// TS 38.213 4.1, counted from the start of the half frame.
int SsbFirstSymbol(v1::SsbPattern pattern, int index) {
  constexpr int kOfFour[] = {4, 8, 16, 20};
  if (pattern == v1::SSB_PATTERN_CASE_B) return kOfFour[index % 4] + 28 * (index / 4);
  // Case D leaves out every fifth n.
  if (pattern == v1::SSB_PATTERN_CASE_D) return kOfFour[index % 4] + 28 * (index / 4 + index / 16);
  const bool fr2_2 = pattern == v1::SSB_PATTERN_CASE_F || pattern == v1::SSB_PATTERN_CASE_G;
  return (index % 2 == 0 ? 2 : fr2_2 ? 9 : 8) + 14 * (index / 2);
}

void PlaceSsbs(Cell& cell, Requirements& require) {
  const v1::ServingCellConfigCommon& common = cell.common();
  const v1::FrequencyInfoDl& frequency = common.downlink_config_common().frequency_info_dl();
  const std::string& positions = common.ssb_positions_in_burst();
  cell.ssbs_by_slot.resize(1);
  if (positions.find('1') == std::string::npos) return;
  cell.ssbs_by_slot.resize(common.ssb_periodicity_serving_cell() << cell.mu);
  const int first = frequency.ssb_first_subcarrier() / 12;
  const int end = CeilDiv(frequency.ssb_first_subcarrier() + 240, 12);
  for (int index = 0; index < std::ssize(positions); ++index) {
    if (positions[index] != '1') continue;
    const int symbol = SsbFirstSymbol(frequency.ssb_pattern(), index);
    if (!require.InRange("an SSB's slot", symbol / kSymbols, 0, (5 << cell.mu) - 1)) return;
    cell.beams.push_back(index);
    cell.ssbs_by_slot[symbol / kSymbols].push_back(
        {index, symbol % kSymbols, {first, end - first}});
  }
}

}  // namespace

CsiRs MakeCsiRs(const v1::NzpCsiRsResource& resource, Requirements& require) {
  return {false, resource.nzp_csi_rs_resource_id(),
          require.Period("periodicity_and_offset", resource.periodicity_and_offset()),
          CsiRsRes(resource.resource_mapping(), require)};
}

CsiRs MakeCsiRs(const v1::ZpCsiRsResource& resource, Requirements& require) {
  return {true, resource.zp_csi_rs_resource_id(),
          require.Period("periodicity_and_offset", resource.periodicity_and_offset()),
          CsiRsRes(resource.resource_mapping(), require)};
}

absl::StatusOr<Cell> Cell::Create(const v1::CellConfig& config) {
  Cell cell;
  cell.config = config;
  const v1::ServingCellConfigCommon& common = cell.common();
  const v1::FrequencyInfoDl& frequency = common.downlink_config_common().frequency_info_dl();
  const v1::ScsSpecificCarrier& dl = frequency.scs_specific_carrier();
  const v1::ScsSpecificCarrier& ul =
      common.uplink_config_common().frequency_info_ul().scs_specific_carrier();

  Requirements require;
  const uint32_t scs = dl.subcarrier_spacing();
  require.That(scs == 15 || scs == 30 || scs == 60 || scs == 120 || scs == 480 || scs == 960,
               absl::StrCat("subcarrier_spacing is ", scs, "; allowed: 15, 30, 60, 120, 480, 960"));
  require.InRange("the uplink's subcarrier_spacing", ul.subcarrier_spacing(), scs, scs);
  require.InRange("the downlink's carrier_bandwidth", dl.carrier_bandwidth(), 1, kMaxRbs);
  require.InRange("the uplink's carrier_bandwidth", ul.carrier_bandwidth(), 1, kMaxRbs);
  require.InRange("phys_cell_id", common.phys_cell_id(), 0, 1007);
  require.InRange("dmrs_type_a_position", common.dmrs_type_a_position(), 2, 3);
  require.InRange("ssb_positions_in_burst's length", common.ssb_positions_in_burst().size(), 0,
                  scs >= 120 ? 64 : 8);
  require.InRange("cell_specific_koffset", common.ntn_config().cell_specific_koffset(), 0, 1023);
  if (common.ssb_positions_in_burst().find('1') != std::string::npos) {
    require.InRange("ssb_periodicity_serving_cell", common.ssb_periodicity_serving_cell(), 5, 160);
    require.InRange("ssb_first_subcarrier", frequency.ssb_first_subcarrier(), 0,
                    int64_t{dl.carrier_bandwidth()} * 12 - 240);
  }
  if (!require.ok()) return require.status();

  cell.mu = CeilLog2(scs / 15);
  cell.koffset = static_cast<int>(common.ntn_config().cell_specific_koffset()) << cell.mu;
  cell.dl_rbs = dl.carrier_bandwidth();
  cell.ul_rbs = ul.carrier_bandwidth();
  // A microsecond is 1966.08 T_c.
  cell.timing_advance = (int64_t{config.max_timing_advance_us()} * 196608 + 99) / 100;
  if (common.has_tdd_ul_dl_configuration_common()) {
    const v1::TddUlDlConfigCommon& tdd = common.tdd_ul_dl_configuration_common();
    AppendPattern(tdd.pattern1(), cell, require);
    if (tdd.has_pattern2()) AppendPattern(tdd.pattern2(), cell, require);
    require.That(cell.tdd() && (20 << cell.mu) % cell.formats.size() == 0,
                 "the TDD period does not divide 20 ms");
  }
  if (common.downlink_config_common()
          .initial_downlink_bwp()
          .generic_parameters()
          .extended_cyclic_prefix()) {
    require.That(scs == 60 && !cell.tdd(),
                 "extended_cyclic_prefix needs 60 kHz and paired spectrum");
    cell.symbols_per_slot = 12;
  }
  PlaceSsbs(cell, require);
  for (const uint32_t ssb : config.second_trp_ssb_indices()) {
    if (require.InRange("second_trp_ssb_indices", ssb, 0, 63))
      cell.second_trp |= uint64_t{1} << ssb;
  }
  if (config.has_carrier_group()) {
    cell.slot_offset = config.carrier_group().frame_offset_slots();
    require.That(
        cell.mu <= 3 && cell.slot_offset * 2 % (1 << cell.mu) == 0 &&
            std::abs(cell.slot_offset) <= 5 << cell.mu,
        "carrier_group needs up to 120 kHz, and frame_offset_slots of a few half milliseconds");
  }
  for (const v1::RateMatchPattern& pattern : config.rate_match_patterns()) {
    cell.patterns.push_back(
        MakeReservedPattern(pattern, 0, cell.mu, cell.symbols_per_slot, require));
  }
  if (common.has_lte_crs_to_match_around()) {
    cell.lte_crs = LteCrsRes(common.lte_crs_to_match_around(), require);
  }
  for (const auto& nzp : config.nzp_csi_rs_resources()) {
    cell.csi_rs.push_back(MakeCsiRs(nzp, require));
  }
  for (const auto& zp : config.zp_csi_rs_resources()) cell.csi_rs.push_back(MakeCsiRs(zp, require));
  if (!require.ok()) return require.status();
  return cell;
}

Symbols Cell::NoReception(int64_t slot) const {
  return tdd() ? formats[slot % formats.size()].uplink : 0;
}

Symbols Cell::NoTransmission(int64_t slot) const {
  return tdd() ? DownlinkSymbols(slot) | SsbSymbols(slot) : 0;
}

Symbols Cell::DownlinkSymbols(int64_t slot) const {
  return tdd() ? formats[slot % formats.size()].downlink : 0;
}

const std::vector<Ssb>& Cell::Ssbs(int64_t slot) const {
  return ssbs_by_slot[slot % ssbs_by_slot.size()];
}

Symbols Cell::SsbSymbols(int64_t slot) const {
  Symbols symbols = 0;
  for (const Ssb& ssb : Ssbs(slot)) symbols |= SymbolRange(ssb.first_symbol, 4);
  return symbols;
}

bool Cell::Occurs(const CsiRs& resource, int64_t slot) const {
  return resource.slots.Occurs(slot) && (resource.res.symbols() & NoReception(slot)) == 0;
}

int64_t Cell::Time(int64_t slot, int symbol) const {
  const int64_t symbols = slot * kSymbols + symbol;
  if (extended_cp()) {
    const int64_t whole = symbols / kSymbols * 12 + std::min<int64_t>(symbols % kSymbols, 12);
    return (whole * (2048 + 512) * 64) >> mu;
  }
  const int per_half_subframe = 7 << mu;
  const int64_t long_prefixes = (symbols + per_half_subframe - 1) / per_half_subframe;
  return symbols * Duration(1) + long_prefixes * 16 * 64;
}

Symbols Cell::SymbolsBetween(int64_t slot, int64_t start, int64_t end) const {
  Symbols symbols = 0;
  for (int l = 0; l < kSymbols; ++l) {
    if (Clock(slot * kSymbols + l) < end && Clock(slot * kSymbols + l + 1) > start)
      symbols |= 1u << l;
  }
  return symbols;
}

}  // namespace nrsched::ue_model
