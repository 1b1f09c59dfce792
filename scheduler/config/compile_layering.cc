#include "scheduler/config/compile_layering.h"

#include <algorithm>

#include "phy_procs/dci/codewords.h"
#include "phy_procs/dmrs/ports.h"
#include "phy_procs/dmrs/prb_pairs.h"
#include "scheduler/config/compile_timings.h"

namespace nrsched::mac {
namespace {

void CompileRows(Route& route) {
  Layering& layering = route.layering;
  for (int rank = 1; rank <= route.max_layers; ++rank) {
    const std::optional<phy::AntennaPortsRow> row = phy::LeastOverheadRow(
        layering.link, {layering.shape, rank, route.has_ptrs}, phy::kCdmGroupsWithoutData);
    if (!row) {
      route.max_layers = rank - 1;
      return;
    }
    layering.rows[rank - 1] = *row;
  }
}

bool HasSubbandBundles(const Route& route) {
  return std::ranges::all_of(route.bundles, [](phy::PrbBundle bundle) {
    return bundle == phy::PrbBundle::kN2 || bundle == phy::PrbBundle::kN4;
  });
}

}  // namespace

void CompileLayering(const config::UeView& view, Route& route) {
  const DciFormat format = route.pdcch.format;
  const bool uplink = config::IsUplinkFormat(format);
  Layering& layering = route.layering;
  if (uplink) {
    layering.link = route.transform_precoding ? phy::DmrsLink::kUplinkTransformPrecoding
                                              : phy::DmrsLink::kUplink;
    if (!route.fallback) layering.codebooks = view.UplinkCodebooks();
    if (layering.codebooks.empty()) layering.codebooks.emplace_back();
    for (phy::UlCodebook& codebook : layering.codebooks)
      codebook.transform_precoding = route.transform_precoding;
  }
  layering.ptrs = view.Ptrs(format);
  route.layered = route.has_ptrs = layering.ptrs.configured;
  if (format != DciFormat::kFormat0_1 && format != DciFormat::kFormat1_1) {
    route.max_layers = std::min<int>(route.max_layers, phy::kMaxCodewordLayers);
    return;
  }

  layering.shape = config::ToDmrsShape(view.Dmrs(format));
  layering.two_blocks = route.layout.bits(phy::DciField::kTb2ModulationAndCodingScheme) > 0;
  if (layering.two_blocks) phy::DisableTransportBlock(1, route.pdcch.fields);
  route.layered |= layering.two_blocks || layering.shape != phy::DmrsShape();
  route.pairable = !route.transform_precoding && HasSubbandBundles(route);
  route.frequency.pairs =
      !uplink &&
      phy::NeedsPrbPairs(layering.shape,
                         view.ue().capability().pdsch_reception_without_scheduling_restriction());
  CompileRows(route);
}

void AddWiderTimings(const TimingContext& context, Time slot, Timing& timing) {
  const Route& route = context.route;
  const bool paired = route.pairable && context.cell.options[context.direction].max_mu_layers > 0;
  if (!route.layered || timing.occasions.size() != 1 || timing.standing ||
      (!paired && route.max_layers <= phy::kMaxCodewordLayers)) {
    return;
  }
  const phy::DmrsShape shape = route.layering.shape;
  for (const phy::DmrsOverhead overhead : phy::kDmrsOverheads) {
    if (overhead.cdm_groups > shape.type + 1 || overhead.front_load_symbols > shape.max_length ||
        phy::NumDmrsPorts(overhead, false) <= phy::NumDmrsPorts(timing.overhead(), false)) {
      continue;
    }
    TimingContext wider = context;
    wider.cdm_groups = overhead.cdm_groups;
    wider.front_load_symbols = overhead.front_load_symbols;
    if (std::optional<Timing> variant = CompileTiming(wider, timing.row, slot)) {
      timing.wider.push_back(*std::move(variant));
    }
  }
}

}  // namespace nrsched::mac
