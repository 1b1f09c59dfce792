#include "scheduler/config/compile_cell.h"

#include "phy_procs/timing/symbol_time.h"
#include "scheduler/config/compile_common.h"
#include "scheduler/validation/convert.h"
#include "scheduler/validation/measurements.h"
#include "scheduler/validation/reserved.h"

namespace nrsched::mac {
namespace {

template <class T, class Value>
void SetIfPresent(T& target, Value value) {
  if (value != 0) target = static_cast<T>(value);
}

LinkOptions CompileOptions(const v1::SchedulingOptions::Link& link) {
  LinkOptions options;
  SetIfPresent(options.bler_target, link.bler_target());
  SetIfPresent(options.max_grants, link.max_grants_per_slot());
  SetIfPresent(options.backlogged_ues, link.backlogged_ues_per_slot());
  SetIfPresent(options.max_transmissions, link.max_harq_transmissions());
  options.max_mu_layers = static_cast<int>(link.max_mu_mimo_layers());
  return options;
}

std::vector<SsbTables> CompileSsbs(const v1::CellConfig& cell, int numerology) {
  const phy::SsbBurst burst = config::ToSsbBurst(cell);
  std::vector<SsbTables> ssbs;
  for (const int index : config::SsbIndices(cell)) {
    const phy::SsbCandidate candidate = phy::SsbCandidateOf(burst.pattern, index);
    ssbs.push_back({{burst.period_ms << numerology, candidate.slot},
                    {static_cast<uint8_t>(index), candidate.symbols, config::SsbPrbs(cell)}});
  }
  return ssbs;
}

std::vector<ReservedRes> CompileReserved(const v1::CellConfig& cell) {
  std::vector<ReservedRes> all;
  const auto add = [&](const auto& resource, bool zero_power, uint32_t id) -> ReservedRes& {
    return all.emplace_back(ReservedRes{
        .pattern = config::ToRePattern(resource.resource_mapping(), config::DownlinkCarrier(cell)),
        .occasions = ToPeriodic(resource.periodicity_and_offset()),
        .pdu = {zero_power, static_cast<uint8_t>(id)}});
  };
  for (const auto& nzp : cell.nzp_csi_rs_resources()) {
    add(nzp, false, nzp.nzp_csi_rs_resource_id()).beam = config::BeamOf(nzp, cell);
  }
  for (const auto& zp : cell.zp_csi_rs_resources()) add(zp, true, zp.zp_csi_rs_resource_id());
  for (const v1::RateMatchPattern& pattern : cell.rate_match_patterns()) {
    for (const config::ReservedPattern& part : config::ToReserved(pattern.bitmaps(), 0, cell)) {
      all.push_back({.kind = ReservedRes::Kind::kPattern,
                     .pattern = part.pattern,
                     .occasions = {part.period},
                     .slots = part.slots,
                     .pattern_id = static_cast<uint8_t>(pattern.rate_match_pattern_id())});
    }
  }
  for (const phy::RePattern& crs : config::LteCrsOf(cell)) {
    all.push_back(
        {.kind = ReservedRes::Kind::kLteCrs, .pattern = crs, .occasions = {1}, .slots = 1});
  }
  return all;
}

}  // namespace

SliceTables CompileSlices(const v1::SliceConfig& config) {
  SliceTables slices;
  for (const v1::Slice& slice : config.slices()) {
    SliceRatios& ratios = slices[slice.slice_id()];
    ratios.dedicated = slice.rrm_policy_dedicated_ratio();
    ratios.min = slice.rrm_policy_min_ratio();
    if (slice.has_rrm_policy_max_ratio()) ratios.max = slice.rrm_policy_max_ratio();
  }
  return slices;
}

absl::StatusOr<CellTables> CompileCell(const v1::CellConfig& cell) {
  const v1::SchedulingOptions& options = cell.scheduling_options();
  const v1::UplinkConfigCommon& uplink = cell.serving_cell_config_common().uplink_config_common();
  const int numerology = config::Numerology(cell);
  CellTables tables = {
      .id = static_cast<CellId>(cell.cell_id()),
      .numerology = numerology,
      .cyclic_prefix = config::CyclicPrefixOf(cell),
      .tdd = config::IsUnpaired(cell),
      .analogue_beams = config::IsFr2(cell),
      .formats = config::SlotFormats(cell),
      .receivable_symbols = config::ReceivableSymbols(cell),
      .carrier_prbs = {config::DownlinkCarrier(cell).length,
                       static_cast<int>(
                           uplink.frequency_info_ul().scs_specific_carrier().carrier_bandwidth())},
      .dl_ports = static_cast<int>(cell.nrof_dl_ports()),
      .timing_advance_tc = phy::TcFromMicroseconds(cell.max_timing_advance_us()),
      .koffset = config::Koffset(cell),
      .ssbs = CompileSsbs(cell, numerology),
      .reserved = CompileReserved(cell),
      .options = {CompileOptions(options.downlink()), CompileOptions(options.uplink())},
      .slices = CompileSlices(cell.slice_config())};
  SetIfPresent(tables.feedback_timeout, options.feedback_timeout_slots());
  SetIfPresent(tables.rate_averaging_slots, options.rate_averaging_slots());
  tables.carrier_group = static_cast<int>(cell.carrier_group().carrier_group_id());
  tables.frame_offset = cell.carrier_group().frame_offset_slots();
  tables.coverage_sinr_db = options.coverage_sinr_db();
  tables.two_trps = !cell.second_trp_ssb_indices().empty();
  std::array<uint8_t, 2> places{};
  for (const int index : config::SsbIndices(cell)) {
    tables.beam_places[index] = places[config::TrpOf(cell, index)]++;
  }
  tables.subbands = {SubbandGrid::Of(tables.carrier_prbs.downlink),
                     SubbandGrid::Of(tables.carrier_prbs.uplink)};
  tables.selective_uplink = options.frequency_selective_uplink();
  tables.precoding_codebook = config::PrecodingCodebook(cell);
  tables.max_channel_age = tables.SlotsIn(config::MaxChannelAgeMs(cell));
  if (options.has_pucch_target_sinr_db()) {
    tables.target_sinr_db.downlink = options.pucch_target_sinr_db();
  }
  if (options.has_pusch_target_sinr_db()) {
    tables.target_sinr_db.uplink = options.pusch_target_sinr_db();
  }
  absl::StatusOr<std::shared_ptr<const CommonTables>> common = CompileCommon(tables, cell);
  if (!common.ok()) return common.status();
  tables.common = *std::move(common);
  return tables;
}

}  // namespace nrsched::mac
