// UeView: reference signals and PUCCH resources.

#include <algorithm>

#include "scheduler/validation/resolve.h"

namespace nrsched::config {

std::vector<const v1::ZpCsiRsResource*> UeView::ZpCsiRs() const {
  return ZpCsiRs(pdsch().p_zp_csi_rs_resource_set());
}

std::vector<const v1::ZpCsiRsResource*> UeView::ZpCsiRs(
    const v1::PdschConfig::ZpCsiRsResourceSet& set) const {
  std::vector<const v1::ZpCsiRsResource*> resources;
  for (const uint32_t id : set.zp_csi_rs_resource_id_list()) {
    resources.push_back(FindById(pdsch().zp_csi_rs_resource_to_add_mod_list(),
                                 &v1::ZpCsiRsResource::zp_csi_rs_resource_id, id));
  }
  return resources;
}

phy::PucchResource UeView::PucchResource(uint32_t id) const { return PucchResource(pucch(), id); }

phy::PucchResource UeView::PucchResource(const v1::PucchConfig& own, uint32_t id) const {
  phy::PucchResource resource = ToPucchResource(
      *FindById(own.resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id, id),
      pucch_bwp_.prbs.start);
  const v1::PucchFormatConfig& format = FormatConfigOf(pucch(), resource.format);
  resource.additional_dmrs = format.additional_dmrs();
  resource.pi2_bpsk = format.pi2_bpsk();
  return resource;
}

std::optional<SchedulingRequest> UeView::Sr() const {
  if (secondary() || pucch().scheduling_request_resource_to_add_mod_list().empty())
    return std::nullopt;
  const auto& sr = pucch().scheduling_request_resource_to_add_mod_list(0);
  return SchedulingRequest{&sr.periodicity_and_offset(), PucchResource(sr.resource())};
}

std::vector<SrsSet> UeView::SrsSets() const { return SrsSetsOf(uplink_.dedicated->srs_config()); }

std::vector<SrsSet> UeView::PuschSrsSets() const {
  std::vector<SrsSet> sets = SrsSets();
  std::erase_if(sets,
                [](const SrsSet& set) { return set.usage == v1::SRS_USAGE_ANTENNA_SWITCHING; });
  std::ranges::sort(sets, {}, [](const SrsSet& set) { return set.message->srs_resource_set_id(); });
  return sets;
}

std::vector<const v1::SrsResource*> UeView::SrsResources(int set) const {
  const std::vector<SrsSet> sets = PuschSrsSets();
  if (set >= std::ssize(sets)) return {};
  return sets[set].resources;
}

phy::AperiodicSrsSet UeView::AperiodicSrs(const SrsSet& set) const {
  const bool fast =
      serving_cell().uplink_config().pusch_serving_cell_config().processing_type2_enabled();
  phy::AperiodicSrsSet result{
      .preparation = phy::SrsPreparationTime(Numerology(*cell_),
                                             fast ? phy::Capability::k2 : phy::Capability::k1,
                                             set.usage == v1::SRS_USAGE_NON_CODEBOOK),
      .slot_offset = static_cast<int>(set.message->slot_offset()),
      .counts_available_slots = AvailableSlotOffsets() > 0};
  for (const v1::SrsResource* resource : set.resources) {
    result.symbols |= phy::SrsSymbols(Srs(*resource)).mask();
  }
  std::ranges::copy(set.message->available_slot_offset_list(),
                    result.available_slot_offsets.begin());
  return result;
}

int UeView::AvailableSlotOffsets() const {
  int most = 0;
  const auto count = [&most](const v1::BwpUplinkDedicated& bwp) {
    for (const v1::SrsResourceSet& set : bwp.srs_config().srs_resource_set_to_add_mod_list()) {
      most = std::max(most, set.available_slot_offset_list_size());
    }
  };
  const v1::UplinkConfig& uplink = serving_cell().uplink_config();
  count(uplink.initial_uplink_bwp());
  for (const v1::BwpUplink& bwp : uplink.uplink_bwp_to_add_mod_list()) count(bwp.bwp_dedicated());
  return most;
}

phy::PtrsConfig UeView::Ptrs(DciFormat format) const {
  phy::PtrsConfig config = ToPtrsConfig(Dmrs(format));
  if (!config.configured || !IsUplinkFormat(format)) return config;
  const std::vector<const v1::SrsResource*> resources = SrsResources();
  for (size_t i = 0; i < resources.size(); ++i) {
    config.port_indices |= resources[i]->ptrs_port_index() << i;
  }
  return config;
}

std::optional<AntennaSwitching> UeView::Switching() const {
  std::optional<AntennaSwitching> switching;
  for (const SrsSet& set : SrsSets()) {
    if (set.usage != v1::SRS_USAGE_ANTENNA_SWITCHING) continue;
    const auto ports = static_cast<int>(set.resources.front()->nrof_srs_ports());
    switching = {ports, set.first_antenna + ports * static_cast<int>(set.resources.size())};
  }
  return switching;
}

phy::SrsResource UeView::Srs(const v1::SrsResource& resource) const {
  return ToSrsResource(resource, uplink_.prbs.start, CyclicPrefixOf(*cell_));
}

}  // namespace nrsched::config
