// The symbols and REs of DM-RS (TS 38.211 7.4.1.1.2 and 6.4.1.1.3).
#pragma once

#include <cstdint>

#include "nrsched/v1/decision.pb.h"
#include "phy_procs/tables/dmrs_ports.h"
#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

struct DmrsQuery {
  bool type_b = false;
  int start = 0;
  int length = 0;
  int type_a_position = 2;
  int additional_position = 2;
  // These three are for the PDSCH. The symbols are those with the LTE CRS that the UE knows of, and
  // the alternative is additionalDMRS-DL-Alt.
  bool extended_cp = false;
  Symbols lte_crs_symbols = 0;
  bool alternative = false;
  bool double_symbol = false;
};

// Both give 0 for an allocation that has no legal DM-RS. `coreset_symbols` are those in which a
// monitored CORESET shares a resource block with the PDSCH.
Symbols PdschDmrsSymbols(const DmrsQuery& query, Symbols coreset_symbols);
Symbols PuschDmrsSymbols(const DmrsQuery& query);
// The same with intra-slot frequency hopping.
Symbols HoppingDmrsSymbols(const DmrsQuery& query);

// Sets all but the symbols from a row of the shape's antenna-port table.
void SetDmrsPorts(phy::DmrsShape shape, const phy::AntennaPortsEntry& row, v1::Dmrs& dmrs);

// The subcarriers of a DM-RS symbol that carry no data.
inline uint16_t DmrsSubcarriers(const v1::Dmrs& dmrs) {
  const uint32_t groups = dmrs.cdm_groups_without_data();
  if (dmrs.type2()) return groups == 1 ? 0x0c3 : groups == 2 ? 0x3cf : kAllSubcarriers;
  return groups == 1 ? 0x555 : kAllSubcarriers;
}

}  // namespace nrsched::ue_model
