// UeView: a configured grant of Type 1, read as DCI format 0_1 would be.

#include <algorithm>
#include <bit>
#include <span>

#include "phy_procs/tables/antenna_ports.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

// TS 38.214 6.1.2.2.2. Of length 0 for a value that is no RIV.
PrbInterval RunOfRiv(uint32_t riv, PrbInterval bwp) {
  const int size = bwp.length;
  if (riv >= static_cast<uint32_t>(size * (size + 1) / 2)) return {};
  const int length = static_cast<int>(riv) / size + 1;
  const int start = static_cast<int>(riv) % size;
  return start + length <= size ? PrbInterval::Of(bwp.start + start, length)
                                : PrbInterval::Of(bwp.end() - 1 - start, size - length + 2);
}

void ReadFrequencyAllocation(const UeView& view, uint32_t field, Type1Grant& grant) {
  const PrbInterval bwp = view.uplink().prbs;
  if (view.pusch().resource_allocation() == v1::RESOURCE_ALLOCATION_TYPE1) {
    grant.run = RunOfRiv(field, bwp);
    if (grant.run.length > 0) grant.prbs = PrbSet(grant.run);
    return;
  }
  const phy::RbgGrid grid(bwp, RbgConfiguration(view.pusch().rbg_size()));
  if (field == 0 || field >> grid.count() != 0) return;
  grant.prbs = grid.Prbs(field);
  const int start = grid.Group(grid.count() - static_cast<int>(std::bit_width(field))).start;
  const int end = grid.Group(grid.count() - 1 - std::countr_zero(field)).end();
  const PrbInterval run = PrbInterval::Of(start, end - start);
  if (grid.Bitmap(run) == field) grant.run = run;
}

void ReadPrecoding(const UeView& view, uint32_t value, Type1Grant& grant) {
  phy::UlPrecodingConfig config = view.DciConfig().uplink.precoding;
  config.transform_precoding = grant.transform_precoding;
  const auto choice = phy::PrecodingField(config).Choice(value);
  if (!choice) return;
  grant.layers = choice->rank;
  grant.tpmi = choice->tpmi;
}

std::span<const phy::AntennaPortsEntry> AntennaPortsOf(const Type1Grant& grant) {
  if (grant.transform_precoding) return phy::kPuschAntennaPortsTransformPrecoding;
  if (grant.layers == 4) return phy::kPuschAntennaPortsRank4;
  if (grant.layers == 3) return phy::kPuschAntennaPortsRank3;
  if (grant.layers == 2) return phy::kPuschAntennaPortsRank2;
  return phy::kPuschAntennaPortsRank1;
}

}  // namespace

Type1Grant UeView::ConfiguredGrant(const v1::ConfiguredGrantConfig& config) const {
  const auto& rrc = config.rrc_configured_uplink_grant();
  Type1Grant grant;
  const SearchSpace space{.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK};
  grant.row = PuschRows(space)[rrc.time_domain_allocation()];
  grant.row.allocation.slot_offset = 0;
  grant.row.repetitions = std::max<int>(config.rep_k(), 1);
  grant.period = static_cast<int>(config.periodicity());
  grant.offset = static_cast<int>(rrc.time_domain_offset() % config.periodicity());

  ReadFrequencyAllocation(*this, rrc.frequency_domain_allocation(), grant);
  grant.hopping = config.frequency_hopping();
  grant.second_hop = grant.run;
  if (grant.run.length > 0) {
    const PrbInterval bwp = uplink_.prbs;
    const uint32_t start = grant.run.start - bwp.start + rrc.frequency_hopping_offset();
    grant.second_hop = PrbInterval::Of(bwp.start + start % bwp.length, grant.run.length);
  }

  grant.transform_precoding = TransformPrecoding(/*fallback=*/false);
  ReadPrecoding(*this, rrc.precoding_and_number_of_layers(), grant);
  grant.sri = static_cast<int>(rrc.srs_resource_indicator());
  if (const auto table = AntennaPortsOf(grant); rrc.antenna_port() < table.size()) {
    grant.dmrs_ports = table[rrc.antenna_port()].ports;
    grant.cdm_groups = table[rrc.antenna_port()].cdm_groups_without_data;
  }
  grant.dmrs_additional_position = AdditionalPosition(config.cg_dmrs_configuration());
  grant.mcs_table =
      grant.transform_precoding ? config.mcs_table_transform_precoder() : config.mcs_table();
  grant.mcs = static_cast<int>(rrc.mcs_and_tbs());
  return grant;
}

}  // namespace nrsched::config
