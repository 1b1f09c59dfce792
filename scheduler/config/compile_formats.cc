#include "scheduler/config/compile_formats.h"

#include <algorithm>
#include <bit>

#include "phy_procs/allocation/riv.h"

namespace nrsched::mac {
namespace {

using phy::McsTable;

// 0 dB in Tables 7.1.1-1 and 7.2.1-1 of TS 38.213.
constexpr uint8_t kNoPowerChange = 1;

// TS 38.214 5.1.3.1 and 6.1.4.1, for the C-RNTI.
void ChooseMcsTables(const config::UeView& view, bool common, Direction direction, Route& route) {
  v1::McsTable configured = view.pdsch().mcs_table();
  McsTable normal = McsTable::kQam64;
  McsTable low_se = McsTable::kQam64LowSe;
  if (direction == Direction::kUplink) configured = view.pusch().mcs_table();
  if (route.transform_precoding) {
    const bool pi2_bpsk = view.pusch().tp_pi2_bpsk();
    configured = view.pusch().mcs_table_transform_precoder();
    normal = pi2_bpsk ? McsTable::kTransformPrecodingPi2Bpsk : McsTable::kTransformPrecoding;
    low_se =
        pi2_bpsk ? McsTable::kTransformPrecodingLowSePi2Bpsk : McsTable::kTransformPrecodingLowSe;
  }
  const bool has_mcs_c_rnti = view.ue().physical_cell_group_config().mcs_c_rnti() != 0;
  route.mcs_c_rnti_table = low_se;
  route.table = normal;
  if (configured == v1::MCS_TABLE_QAM1024 && !route.fallback) route.table = McsTable::kQam1024;
  if (configured == v1::MCS_TABLE_QAM256 && !route.fallback) route.table = McsTable::kQam256;
  if (configured == v1::MCS_TABLE_QAM64_LOW_SE && !common && !has_mcs_c_rnti) route.table = low_se;
}

int FrequencyBits(const Route& route) {
  return route.layout.bits(phy::DciField::kFrequencyDomainResourceAssignment);
}

// TS 38.214 5.1.2.2 and 6.1.2.2.
PrbInterval CompileFallback(const phy::FallbackLayout& fallback, int origin, PrbInterval bwp,
                            Route& route) {
  route.layout = fallback.layout;
  route.frequency = {
      .riv_origin = origin,
      .riv_size = fallback.riv_size,
      .riv_shift = std::countr_zero(static_cast<unsigned>(fallback.riv_scale)),
      .longest_run =
          fallback.riv_scale * phy::LongestRunForRivBits(fallback.riv_size, FrequencyBits(route))};
  if (route.frequency.longest_run == 0) return {};
  const int end = std::min(origin + fallback.riv_size * fallback.riv_scale, bwp.end());
  return PrbInterval::Of(origin, end - origin);
}

PrbInterval CompileNonFallback(const phy::DciLayout& layout, const phy::DciLinkConfig& link,
                               int bwp_position, Route& route) {
  const PrbInterval bwp = link.active_bwp;
  route.layout = layout;
  route.frequency = {
      .type0 =
          link.resource_allocation != phy::ResourceAllocation::kType1 && !route.transform_precoding,
      .type1 = link.resource_allocation != phy::ResourceAllocation::kType0,
      .groups = phy::RbgGrid(bwp, link.rbg_configuration),
      .riv_origin = bwp.start,
      .riv_size = bwp.length,
      .longest_run = bwp.length,
      .type1_marker = phy::Type1Marker(link.resource_allocation, FrequencyBits(route))};
  route.pdcch.fields.bandwidth_part_indicator =
      phy::BandwidthPartIndicator(link.dedicated_bwps, bwp_position);
  return bwp;
}

void KeepWidebandContiguous(Route& route) {
  if (route.bundles.empty() ||
      std::ranges::count(route.bundles, phy::PrbBundle::kWideband) < std::ssize(route.bundles)) {
    return;
  }
  route.frequency.contiguous = true;
  route.frequency.interleaver = {};
}

// TS 38.214 5.1.2.3, TS 38.211 7.3.1.6.
void CompileMapping(const config::UeView& view, Route& route) {
  const v1::PdschConfig& pdsch = view.pdsch();
  if (pdsch.has_static_bundling()) {
    route.bundles = {config::ToPrbBundle(pdsch.static_bundling().bundle_size())};
  } else if (pdsch.has_dynamic_bundling()) {
    route.bundles = {config::ToPrbBundle(pdsch.dynamic_bundling().bundle_size_set2()),
                     config::ToPrbBundle(pdsch.dynamic_bundling().bundle_size_set1())};
  }
  if (pdsch.vrb_to_prb_interleaver() != 0 && route.frequency.type1) {
    route.frequency.interleaver = {view.downlink().prbs,
                                   static_cast<int>(pdsch.vrb_to_prb_interleaver())};
  }
  KeepWidebandContiguous(route);
}

PrbInterval CompileDownlink(const config::UeView& view, const phy::DciLayouts& layouts,
                            const config::SearchSpace& space, Route& route) {
  const PrbInterval bwp = view.downlink().prbs;
  route.pdcch.format = route.fallback ? DciFormat::kFormat1_0 : DciFormat::kFormat1_1;
  route.pdcch.fields.identifier_for_dci_formats = 1;
  route.x_overhead = view.serving_cell().pdsch_serving_cell_config().x_overhead();
  if (space.common()) {
    const int lowest = phy::CoresetPrbs(space.coreset).NextRun(0).start;
    return CompileFallback(layouts.common_1_0, lowest, bwp, route);
  }
  if (route.fallback) return CompileFallback(layouts.ue_specific_1_0, bwp.start, bwp, route);
  route.max_layers = std::min<int>(view.MaxDownlinkLayers(), view.cell().nrof_dl_ports());
  CompileNonFallback(layouts.format_1_1, view.DciConfig().downlink.link, view.downlink().position,
                     route);
  CompileMapping(view, route);
  return bwp;
}

PrbInterval CompileUplink(const config::UeView& view, const phy::DciLayouts& layouts,
                          const config::SearchSpace& space, Route& route) {
  const PrbInterval bwp = view.uplink().prbs;
  route.pdcch.format = route.fallback ? DciFormat::kFormat0_0 : DciFormat::kFormat0_1;
  route.transform_precoding = view.TransformPrecoding(route.fallback);
  route.pusch.transform_precoding = route.transform_precoding;
  route.pusch.nrof_ports = 1;
  route.x_overhead = view.serving_cell().uplink_config().pusch_serving_cell_config().x_overhead();
  if (route.fallback) {
    return CompileFallback(space.common() ? layouts.common_0_0 : layouts.ue_specific_0_0, bwp.start,
                           bwp, route);
  }
  // TS 38.214 6.1.1: format 0_1 needs txConfig.
  if (view.pusch().tx_config() == v1::TX_CONFIG_UNSPECIFIED) return {};
  const phy::UplinkDciConfig uplink = view.DciConfig().uplink;
  route.pdcch.fields.ul_sch_indicator = 1;
  route.pusch.nrof_ports = uplink.precoding.ports;
  if (!route.transform_precoding) {
    route.max_layers = std::min(uplink.precoding.max_rank, uplink.precoding.ports);
  }
  return CompileNonFallback(layouts.format_0_1, uplink.link, view.uplink().position, route);
}

}  // namespace

PrbInterval CompileFormat(const config::UeView& view, const phy::DciLayouts& layouts,
                          const config::SearchSpace& space, Direction direction, Route& route) {
  const bool downlink = direction == Direction::kDownlink;
  route.fallback = space.fallback();
  route.pdcch.coreset_id = space.coreset_id;
  route.pdcch.search_space_id = space.id;
  route.pdcch.symbols = space.symbols;
  route.pdcch.fields.tpc_command = kNoPowerChange;
  const PrbInterval prbs =
      (downlink ? CompileDownlink : CompileUplink)(view, layouts, space, route);
  route.frequency.smooth_lengths = route.transform_precoding;
  route.frequency.contiguous |= !downlink;
  route.pdsch.x_overhead = route.pusch.x_overhead = route.x_overhead;
  route.pdsch.nrof_codewords = route.pusch.nrof_codewords = 1;
  ChooseMcsTables(view, space.common(), direction, route);
  return prbs;
}

PrbInterval SqueezeInto(const phy::DciLayout& layout, PrbInterval bwp, Route& route) {
  const int wanted_bits = FrequencyBits(route);
  route.layout = layout;
  FrequencyRule& rule = route.frequency;
  rule.interleaver = {};
  if (route.bundles.size() > 1 && layout.bits(phy::DciField::kPrbBundlingSizeIndicator) == 0) {
    route.bundles.pop_back();
    KeepWidebandContiguous(route);
  }
  const int bits = FrequencyBits(route);
  if (bits >= wanted_bits) return bwp;
  if (!rule.type0) {
    rule.longest_run = phy::LongestRunForRivBits(rule.riv_size, bits);
    return rule.longest_run > 0 ? bwp : PrbInterval();
  }
  // The zeros in front stand for type 0, and for its first groups.
  rule.type1 = false;
  const int start = rule.groups.Group(std::max(0, rule.groups.count() - bits)).start;
  return PrbInterval::Of(start, bwp.end() - start);
}

}  // namespace nrsched::mac
