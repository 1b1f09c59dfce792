// Turns a CSI report into the downlink's LinkState and SpatialLink.
#pragma once

#include <complex>
#include <span>

#include "phy_procs/codebook/dl_precoder.h"
#include "phy_procs/csi/unpack.h"
#include "scheduler/link_adaptation/spatial_link.h"
#include "scheduler/tables/csi_tables.h"

namespace nrsched::mac {

inline constexpr size_t kReportScratchSize = size_t{phy::kMaxCsiSubbands} * phy::kMaxDlPrecoderSize;

struct ChannelReport {
  const ReportTables& tables;
  const phy::CsiValues& values;
  Time slot = 0;
  int max_layers = 1;

  // A rank and a CQI say little without the PMI that they assume.
  bool usable() const { return values.pmi_count > 0 || tables.layout.config().codebook.ports == 1; }
};

// Both are for a usable one. The first takes wideband Type I of up to 4 ports.
void ApplyCsi(const ChannelReport& report, LinkState& link);
void ApplyCsi(const ChannelReport& report, std::span<std::complex<float>> scratch, LinkState& link,
              SpatialLink& spatial);

}  // namespace nrsched::mac
