// Reads the codebook and the frequency granularity of a CSI-ReportConfig (TS 38.214 5.2.1.4 and
// 5.2.2.2).
#pragma once

#include "nrsched/v1/csi_config.pb.h"
#include "tools/ue_model/csi_values.h"
#include "tools/ue_model/requirements.h"

namespace nrsched::ue_model {

// Completes the format of a report of CSI, which has its resources and ports.
void SetUpCodebook(const v1::CsiReportConfig& config, Band bwp, CsiFormat& format,
                   Requirements& require);

}  // namespace nrsched::ue_model
