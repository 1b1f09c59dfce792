#include "scheduler/config/compile_formats.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "phy_procs/allocation/riv.h"
#include "phy_procs/dci/field_values.h"
#include "phy_procs/dci/group_formats.h"
#include "scheduler/config/compile_layering.h"

namespace nrsched::mac {
namespace {

using phy::McsTable;

// For the C-RNTI.
void ChooseMcsTables(const config::UeView& view, const config::FormatParameters& parameters,
                     bool common, Route& route) {
  v1::McsTable configured =
      route.transform_precoding ? parameters.mcs_table_transform_precoder : parameters.mcs_table;
  const bool has_mcs_c_rnti = view.ue().physical_cell_group_config().mcs_c_rnti() != 0;
  if (configured == v1::MCS_TABLE_QAM64_LOW_SE ? common || has_mcs_c_rnti : route.fallback) {
    configured = v1::MCS_TABLE_UNSPECIFIED;
  }
  route.table = McsTableOf(view, configured, route.transform_precoding);
  route.mcs_c_rnti_table = McsTableOf(view, v1::MCS_TABLE_QAM64_LOW_SE, route.transform_precoding);
}

// What follows from the widths of the DCI's fields.
void ReadLayout(Route& route) {
  using phy::DciField;
  const phy::DciLayout& layout = route.layout;
  route.processes =
      static_cast<uint32_t>((uint64_t{1} << (1 << layout.bits(DciField::kHarqProcessNumber))) - 1);
  route.has_antenna_ports = layout.bits(DciField::kAntennaPorts) > 0;
  route.pucch_indicators = 1 << layout.bits(DciField::kPucchResourceIndicator);
  route.code_block_groups = layout.bits(DciField::kCbgTransmissionInformation);
  const int rv_bits = layout.bits(DciField::kRedundancyVersion);
  if (rv_bits == 2) return;
  route.rvs = rv_bits == 1 ? std::array<uint8_t, 4>{0, 3, 0, 3} : std::array<uint8_t, 4>{};
  for (size_t i = 0; i < route.rvs.size(); ++i) {
    route.rv_fields[i] = phy::CompactRvField(rv_bits, route.rvs[i]).value_or(0);
  }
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

PrbInterval CompileNonFallback(const config::FormatParameters& parameters,
                               const phy::DciLinkConfig& link, int bwp_position, Route& route) {
  const PrbInterval bwp = link.active_bwp;
  const phy::ResourceAllocation type = parameters.resource_allocation;
  const bool group_riv = parameters.granularity > 1;
  route.frequency = {.configured = type,
                     .type0 = type != phy::ResourceAllocation::kType1 && !route.transform_precoding,
                     .type1 = type != phy::ResourceAllocation::kType0,
                     .groups = group_riv ? phy::RbgGrid::OfSize(bwp, parameters.granularity)
                                         : phy::RbgGrid(bwp, link.rbg_configuration),
                     .group_riv = group_riv,
                     .riv_origin = bwp.start,
                     .riv_size = bwp.length,
                     .longest_run = bwp.length,
                     .type1_marker = phy::Type1Marker(type, FrequencyBits(route)),
                     .bwp = bwp};
  route.pdcch.fields.bandwidth_part_indicator =
      phy::BandwidthPartIndicator(link.dedicated_bwps, bwp_position);
  return route.frequency.type0 || route.frequency.type1 ? bwp : PrbInterval();
}

// TS 38.214 6.3.1. Own choice: the offset that is nearest to half of the BWP. Returns false if the
// hopping bits leave no room for an allocation.
bool CompileHopping(const config::FormatParameters& parameters, Route& route) {
  FrequencyRule& rule = route.frequency;
  const std::vector<int>& offsets = parameters.hopping_offsets;
  const int size = rule.bwp.length;
  const auto offset = std::ranges::min_element(
      offsets, {}, [&](int prbs) { return std::abs(2 * (prbs % size) - size); });
  if (!rule.type1 || offset == offsets.end() || *offset % size == 0) return false;
  const int units = rule.group_riv ? rule.groups.count() : size;
  const int bits = phy::RivBits(units) - phy::HoppingBits(size);
  if (bits < 0) return false;
  const int longest = phy::LongestRunForRivBits(units, bits);
  const int step = parameters.granularity;
  // A short first group makes a run count one more.
  rule.longest_run = longest * step - (rule.bwp.start % step != 0 ? step - 1 : 0);
  rule.type0 = false;
  rule.hop_offset = *offset % size;
  rule.type1_marker |= static_cast<uint32_t>(offset - offsets.begin()) << bits;
  route.pdcch.fields.frequency_hopping_flag = 1;
  return rule.longest_run > 0;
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
                            const config::SearchSpace& space, RouteKind kind, Route& route) {
  const PrbInterval bwp = view.downlink().prbs;
  route.pdcch.fields.identifier_for_dci_formats = 1;
  route.x_overhead = view.serving_cell().pdsch_serving_cell_config().x_overhead();
  if (space.common()) {
    const int lowest = phy::CoresetPrbs(space.coreset).NextRun(0).start;
    return CompileFallback(layouts.common_1_0, lowest, bwp, route);
  }
  if (route.fallback) return CompileFallback(layouts.ue_specific_1_0, bwp.start, bwp, route);
  const config::FormatParameters parameters = view.Parameters(kind.format);
  const bool compact = kind.format == DciFormat::kFormat1_2;
  route.layout = compact             ? layouts.format_1_2
                 : space.tci_present ? layouts.format_1_1
                                     : layouts.format_1_1_without_tci;
  route.multi_layout =
      space.tci_present ? layouts.format_1_1_multi : layouts.format_1_1_multi_without_tci;
  if (parameters.antenna_ports) {
    route.max_layers = std::min<int>(view.MaxDownlinkLayers(), view.cell().nrof_dl_ports());
  }
  CompileNonFallback(parameters, view.DciConfig().downlink.link, view.downlink().position, route);
  if (!compact) CompileMapping(view, route);
  return bwp;
}

PrbInterval CompileUplink(const config::UeView& view, const phy::DciLayouts& layouts,
                          const config::SearchSpace& space, RouteKind kind, Route& route) {
  const PrbInterval bwp = view.uplink().prbs;
  route.transform_precoding = route.pusch.transform_precoding = kind.transform_precoding;
  route.pusch.nrof_ports = 1;
  route.x_overhead = view.serving_cell().uplink_config().pusch_serving_cell_config().x_overhead();
  if (route.fallback) {
    return CompileFallback(space.common() ? layouts.common_0_0 : layouts.ue_specific_0_0, bwp.start,
                           bwp, route);
  }
  // TS 38.214 6.1.1: the other formats need txConfig.
  if (view.pusch().tx_config() == v1::TX_CONFIG_UNSPECIFIED) return {};
  const config::FormatParameters parameters = view.Parameters(kind.format);
  const phy::UplinkDciConfig uplink = view.DciConfig().uplink;
  phy::UlPrecodingConfig precoding = uplink.precoding;
  precoding.transform_precoding = kind.transform_precoding;
  if (kind.format == DciFormat::kFormat0_2) precoding.max_rank = parameters.max_rank;
  route.precoding_field = phy::PrecodingField(precoding);
  route.layout = kind.format == DciFormat::kFormat0_2 ? layouts.format_0_2 : layouts.format_0_1;
  route.multi_layout = layouts.format_0_1_multi;
  route.pdcch.fields.ul_sch_indicator = 1;
  if (parameters.dynamic_waveform) {
    route.pdcch.fields.transform_precoder_indicator =
        phy::TransformPrecoderIndicator(kind.transform_precoding);
  }
  route.pusch.nrof_ports = precoding.ports;
  const std::vector<phy::UlCodebook> codebooks = view.UplinkCodebooks();
  for (size_t sri = 0; sri < codebooks.size(); ++sri) {
    (codebooks[sri].non_codebook ? route.non_codebook_resources : route.srs_ports[sri]) =
        codebooks[sri].ports;
  }
  if (!kind.transform_precoding && parameters.antenna_ports) {
    // The view counts the layers of the configured waveform, which a DCI may change.
    route.max_layers = view.TransformPrecoding(false)
                           ? std::min(precoding.max_rank, precoding.ports)
                           : std::min(parameters.max_rank, view.MaxUplinkLayers());
  }
  const PrbInterval prbs =
      CompileNonFallback(parameters, uplink.link, view.uplink().position, route);
  return !kind.hops || CompileHopping(parameters, route) ? prbs : PrbInterval();
}

}  // namespace

std::vector<RouteKind> KindsOf(const config::UeView& view, const config::SearchSpace& space,
                               Direction direction) {
  std::vector<RouteKind> kinds;
  for (const DciFormat format : space.formats()) {
    if (config::IsUplinkFormat(format) != (direction == Direction::kUplink)) continue;
    if (direction == Direction::kDownlink) {
      kinds.push_back({format});
      continue;
    }
    const config::FormatParameters parameters = view.Parameters(format);
    // Own choice: format 0_0 does not hop.
    const bool can_hop =
        !space.fallback() && parameters.hopping != v1::FREQUENCY_HOPPING_UNSPECIFIED;
    for (const bool hops : {false, true}) {
      for (const bool transform_precoding : {false, true}) {
        if ((!hops || can_hop) &&
            (parameters.dynamic_waveform ||
             transform_precoding == view.TransformPrecoding(space.fallback()))) {
          kinds.push_back({format, transform_precoding, hops});
        }
      }
    }
  }
  return kinds;
}

McsTable McsTableOf(const config::UeView& view, v1::McsTable configured, bool transform_precoding) {
  if (configured == v1::MCS_TABLE_QAM1024) return McsTable::kQam1024;
  if (configured == v1::MCS_TABLE_QAM256) return McsTable::kQam256;
  const bool low_se = configured == v1::MCS_TABLE_QAM64_LOW_SE;
  if (!transform_precoding) return low_se ? McsTable::kQam64LowSe : McsTable::kQam64;
  if (view.pusch().tp_pi2_bpsk()) {
    return low_se ? McsTable::kTransformPrecodingLowSePi2Bpsk
                  : McsTable::kTransformPrecodingPi2Bpsk;
  }
  return low_se ? McsTable::kTransformPrecodingLowSe : McsTable::kTransformPrecoding;
}

PrbInterval CompileFormat(const config::UeView& view, const phy::DciLayouts& layouts,
                          const config::SearchSpace& space, RouteKind kind, Route& route) {
  const bool downlink = !config::IsUplinkFormat(kind.format);
  const bool compact = kind.format == DciFormat::kFormat0_2 || kind.format == DciFormat::kFormat1_2;
  route.fallback = space.fallback();
  route.kind = (route.fallback ? 8 : 0) + (compact ? 4 : 0) + (kind.hops ? 2 : 0) +
               (kind.transform_precoding ? 1 : 0);
  route.pdcch.format = kind.format;
  route.pdcch.coreset_id = space.coreset_id;
  route.pdcch.search_space_id = space.id;
  route.pdcch.symbols = space.symbols;
  route.pdcch.fields.tpc_command = kNoPowerChange;
  const PrbInterval prbs =
      (downlink ? CompileDownlink : CompileUplink)(view, layouts, space, kind, route);
  route.frequency.smooth_lengths = route.transform_precoding;
  route.frequency.contiguous |= !downlink;
  route.pdsch.x_overhead = route.pusch.x_overhead = route.x_overhead;
  route.pdsch.nrof_codewords = route.pusch.nrof_codewords = 1;
  ReadLayout(route);
  ChooseMcsTables(view, view.Parameters(kind.format), space.common(), route);
  if (prbs.length > 0) CompileLayering(view, route);
  return prbs;
}

PrbInterval CompileGroupFormat(const config::UeView& view, const config::SearchSpace& space,
                               DciFormat format, PrbInterval cfr, Route& route) {
  route.fallback = format != DciFormat::kFormat4_2;
  route.pdcch = {.coreset_id = static_cast<uint8_t>(space.coreset_id),
                 .search_space_id = static_cast<uint8_t>(space.id),
                 .symbols = space.symbols,
                 .format = format};
  route.pdsch.nrof_codewords = 1;
  if (!route.fallback) {
    phy::MulticastDciConfig config = view.MulticastDci();
    config.link.dedicated_bwps = 0;
    route.layout = phy::Layout4_2(config);
    ReadLayout(route);
    return CompileNonFallback(view.Parameters(format), config.link, 0, route);
  }
  // TS 38.214 5.1.2.2.3.
  const phy::DciConfig config = view.DciConfig();
  const int size = config.coreset0_size != 0 ? config.coreset0_size : config.initial_dl_bwp_size;
  const auto scale = static_cast<unsigned>(phy::MbsRivScale(cfr.length, size));
  route.layout = format == DciFormat::kFormat4_0 ? phy::Layout4_0(size) : phy::Layout4_1(size);
  ReadLayout(route);
  const bool uneven = !std::has_single_bit(scale);
  const int prbs = std::min<int>(size * static_cast<int>(scale), cfr.length);
  route.frequency = {.pairs = uneven,
                     .riv_origin = cfr.start,
                     .riv_size = size,
                     .riv_shift = std::countr_zero(scale),
                     .uneven_scale = uneven ? static_cast<int>(scale) : 0,
                     .longest_run = prbs};
  return PrbInterval::Of(cfr.start, prbs);
}

PrbInterval SqueezeInto(const phy::DciLayout& layout, PrbInterval bwp, Route& route) {
  const int wanted_bits = FrequencyBits(route);
  route.layout = layout;
  ReadLayout(route);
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
