// Turns CSI reports, SRS searches and the SINR of PUSCHs into a LinkState.
#pragma once

#include <span>

#include "phy_procs/codebook/ul_search.h"
#include "phy_procs/csi/report.h"
#include "phy_procs/tables/cqi.h"
#include "scheduler/link_adaptation/link_state.h"

namespace nrsched::mac {

// Before any measurement: one layer, at an SINR that most of a cell reaches.
LinkState UnmeasuredDownlink(int ports);
LinkState UnmeasuredUplink();

void ApplyCsi(const phy::CsiReport& report, phy::CqiTable table, int max_layers, LinkState& link);

// `resources` are in the order of the SRI.
void ApplySounding(std::span<const phy::UlSearchResult> resources, LinkState& link);

// `expected_db` is Precoding::sinr_db of the PUSCH's grant.
void ApplyPuschSinr(float sinr_db, float expected_db, LinkState& link);

// The SINR to count on for a PDCCH, which has one layer, no precoding gain and no HARQ.
float PdcchSinrDb(const LinkState& downlink);

}  // namespace nrsched::mac
