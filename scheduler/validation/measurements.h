// A UE's CSI reports, TRS and SRS resource sets, as UeView of resolve.h gives them, and the
// conversions of their messages. Pointers are into the configuration.
#pragma once

#include <optional>
#include <vector>

#include "phy_procs/csi/processing.h"
#include "phy_procs/dci/precoding.h"
#include "scheduler/validation/convert.h"

namespace nrsched::config {

// A CSI-ReportConfig with what it is linked to.
struct ReportSetting {
  const v1::CsiReportConfig* message = nullptr;
  phy::CsiReportType type = phy::CsiReportType::kPeriodic;
  // phy::CsiLayout::Compile() accepts it. Its reporting_band is filled in even where the message
  // leaves it out.
  phy::CsiConfig config;
  // Those of the BWP, if it has 24 resource blocks or more.
  std::optional<phy::RbgGrid> subbands{};

  // By CRI; none for a report of SSBs. Only L1-RSRP has several.
  std::vector<const v1::NzpCsiRsResource*> channels{};
  // By CRI or SSBRI: the SS/PBCH block on whose beam the resource is sent.
  std::vector<int> beams{};
  // Null without one.
  const v1::CsiImResource* interference = nullptr;

  // In slots; 0 for an aperiodic report.
  int period = 0;
  // On the PUCCH; `timing` is null on the PUSCH.
  const v1::PeriodicityAndOffset* timing = nullptr;
  phy::PucchResource resource{};
  // Semi-persistent on the PUSCH: the CSI request that activates and releases it.
  int csi_request = 0;

  bool on_pucch() const { return timing != nullptr; }
  bool is_rsrp() const { return config.quantity == phy::CsiQuantity::kRsrp; }
  // Pri_iCSI: the lower value goes first.
  int priority() const {
    return phy::CsiPriority(type, config.quantity, static_cast<int>(message->carrier()),
                            static_cast<int>(message->report_config_id()));
  }
};

// The CSI-RS of a set with trs_info, by slot and then by symbol.
using TrsBurst = std::vector<const v1::NzpCsiRsResource*>;

// resourceType, in falling order of priority (TS 38.214 6.2.1).
enum class SrsType : uint8_t { kAperiodic, kSemiPersistent, kPeriodic };

struct SrsSet {
  const v1::SrsResourceSet* message = nullptr;
  v1::SrsUsage usage = v1::SRS_USAGE_CODEBOOK;
  SrsType type = SrsType::kPeriodic;
  // In the order of the set's list, which is that of the SRI.
  std::vector<const v1::SrsResource*> resources{};
  // With antenna switching, the UE's receive antenna that port 0 of the first resource sounds. The
  // other ports and resources follow on.
  int first_antenna = 0;
};

// xTyR of TS 38.214 6.2.1.2.
struct AntennaSwitching {
  int tx = 1;
  int rx = 1;
};

phy::CsiReportType ReportTypeOf(const v1::CsiReportConfig& report);
// Null for a report on the PUSCH.
const v1::CsiReportConfig::Periodic* PucchPartOf(const v1::CsiReportConfig& report);
bool IsRsrp(const v1::CsiReportConfig& report);

// For a CSI-RS with `ports` ports. A subset restriction that does not fit is left out.
phy::DlCodebook ToDlCodebook(const v1::CodebookConfig& codebook, int ports);
// That of scheduling_options.precoding_codebook; empty without it.
std::optional<phy::DlCodebook> PrecodingCodebook(const v1::CellConfig& cell);
int MaxChannelAgeMs(const v1::CellConfig& cell);
// The capability has no beamSwitchTiming, so Z of an L1-RSRP report is the bound of Table 5.4-2.
phy::CsiUeCapability ToCsiCapability(const v1::UeCapability& capability);

// In the order of the set's list.
std::vector<const v1::NzpCsiRsResource*> MembersOf(const v1::CsiMeasConfig& csi,
                                                   const v1::NzpCsiRsResourceSet& set);
TrsBurst ToTrsBurst(const v1::CsiMeasConfig& csi, const v1::NzpCsiRsResourceSet& set);

SrsType SrsTypeOf(const v1::SrsResource& resource);
// Null for an aperiodic resource.
const v1::PeriodicityAndOffset* TimingOf(const v1::SrsResource& resource);
// Those of a BWP, in the order of its list.
std::vector<SrsSet> SrsSetsOf(const v1::SrsConfig& srs);

phy::CodebookTypeUl ToCodebookTypeUl(v1::CodebookTypeUl type);
phy::FullPowerMode ToFullPowerMode(v1::UlFullPowerTransmission mode);
phy::FullPowerGroups ToFullPowerGroups(const v1::UeCapability& capability);

}  // namespace nrsched::config
