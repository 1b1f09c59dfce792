#include "scheduler/config/compile_cell.h"

#include "phy_procs/timing/symbol_time.h"
#include "scheduler/validation/convert.h"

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
  return options;
}

std::vector<SsbTables> CompileSsbs(const v1::CellConfig& cell, int numerology) {
  const phy::SsbBurst burst = config::ToSsbBurst(cell);
  std::vector<SsbTables> ssbs;
  for (uint8_t index = 0; index < 8; ++index) {
    if ((burst.transmitted >> index & 1) == 0) continue;
    const phy::SsbCandidate candidate = phy::SsbCandidateOf(burst.pattern, index);
    ssbs.push_back({{burst.period_ms << numerology, candidate.slot},
                    {index, candidate.symbols, config::SsbPrbs(cell)}});
  }
  return ssbs;
}

std::vector<CsiRsTables> CompileCsiRs(const v1::CellConfig& cell) {
  std::vector<CsiRsTables> resources;
  const auto add = [&](const auto& resource, bool zero_power, uint32_t id) {
    resources.push_back(
        {ToPeriodic(resource.periodicity_and_offset()),
         {zero_power, static_cast<uint8_t>(id)},
         config::ToRePattern(resource.resource_mapping(), config::DownlinkCarrier(cell))});
  };
  for (const auto& nzp : cell.nzp_csi_rs_resources()) add(nzp, false, nzp.nzp_csi_rs_resource_id());
  for (const auto& zp : cell.zp_csi_rs_resources()) add(zp, true, zp.zp_csi_rs_resource_id());
  return resources;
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

CellTables CompileCell(const v1::CellConfig& cell) {
  const v1::SchedulingOptions& options = cell.scheduling_options();
  const v1::UplinkConfigCommon& uplink = cell.serving_cell_config_common().uplink_config_common();
  const int numerology = config::Numerology(cell);
  CellTables tables = {
      .id = static_cast<CellId>(cell.cell_id()),
      .numerology = numerology,
      .tdd = cell.serving_cell_config_common().has_tdd_ul_dl_configuration_common(),
      .formats = config::SlotFormats(cell),
      .receivable_symbols = config::ReceivableSymbols(cell),
      .carrier_prbs = {config::DownlinkCarrier(cell).length,
                       static_cast<int>(
                           uplink.frequency_info_ul().scs_specific_carrier().carrier_bandwidth())},
      .dl_ports = static_cast<int>(cell.nrof_dl_ports()),
      .timing_advance_tc = phy::TcFromMicroseconds(cell.max_timing_advance_us()),
      .ssbs = CompileSsbs(cell, numerology),
      .csi_rs = CompileCsiRs(cell),
      .options = {CompileOptions(options.downlink()), CompileOptions(options.uplink())},
      .slices = CompileSlices(cell.slice_config())};
  SetIfPresent(tables.feedback_timeout, options.feedback_timeout_slots());
  SetIfPresent(tables.rate_averaging_slots, options.rate_averaging_slots());
  return tables;
}

}  // namespace nrsched::mac
