#include "scheduler/config/compile_spatial.h"

#include <algorithm>

#include "phy_procs/dci/codewords.h"
#include "scheduler/link_adaptation/spatial_link.h"

namespace nrsched::mac {
namespace {

std::shared_ptr<SpatialLink> MakeDownlink(const CellTables& cell, const config::UeView& view) {
  bool needed = false;
  bool by_subband = false;
  int ports = 0;
  for (const config::ReportSetting& report : view.CsiReports()) {
    if (report.is_rsrp()) continue;
    const v1::CodebookConfig& codebook = report.message->codebook_config();
    const v1::CsiReportConfig::ReportFreqConfiguration& band =
        report.message->report_freq_configuration();
    ports = static_cast<int>(report.channels[0]->resource_mapping().nrof_ports());
    by_subband |= band.subband_cqi() || band.subband_pmi();
    needed |= ports > 4 || cell.options.downlink.max_mu_layers > 0 || !report.on_pucch() ||
              band.subband_cqi() || (ports > 1 && !codebook.has_type_i_single_panel());
  }
  if (view.Switching()) {
    needed = by_subband = true;
    ports = cell.dl_ports;
  }
  if (!needed) return nullptr;
  return std::make_shared<SpatialLink>(
      phy::BeamShape{ports, std::min(view.MaxDownlinkLayers(), ports),
                     by_subband ? cell.subbands.downlink.count : 1},
      phy::BeamShape{});
}

std::shared_ptr<SpatialLink> MakeUplink(const CellTables& cell, const config::UeView& view) {
  const bool paired = cell.options.uplink.max_mu_layers > 0;
  if (view.SrsResources().empty() ||
      (!paired && !cell.selective_uplink && view.MaxUplinkLayers() <= phy::kMaxCodewordLayers)) {
    return nullptr;
  }
  // Only an SRS tells how many receive ports there are.
  const auto shape = [&](int layers) {
    return paired && layers <= view.MaxUplinkLayers()
               ? phy::BeamShape{phy::kMaxBeamPorts, layers, cell.subbands.uplink.count}
               : phy::BeamShape{};
  };
  return std::make_shared<SpatialLink>(shape(1), shape(2));
}

}  // namespace

ByDirection<std::shared_ptr<SpatialLink>> MakeSpatialLinks(const CellTables& cell,
                                                           const config::UeView& view) {
  return {MakeDownlink(cell, view), MakeUplink(cell, view)};
}

}  // namespace nrsched::mac
