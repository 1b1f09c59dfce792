#include "scheduler/builder/srs_shapes.h"

#include <algorithm>
#include <string>

#include "phy_procs/srs/timing.h"
#include "phy_procs/tables/srs_bandwidths.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/ue_csi.h"

namespace nrsched::config {
namespace {

// A length of the sequence under partial sounding is a multiple of this (TS 38.211 6.4.1.4.3).
constexpr int kSrsSequenceStep = 6;

v1::SrsResource ShapeOf(const v1::SrsProfile& srs, int ports, const CellPlan& plan,
                        PrbInterval bwp) {
  v1::SrsResource resource;
  resource.set_nrof_srs_ports(ports);
  resource.mutable_transmission_comb()->set_size(srs.comb());
  const bool tdm = srs.ports8_tdm() && ports == 8;
  resource.set_ports8_tdm(tdm);
  resource.mutable_resource_mapping()->set_nrof_symbols(SrsSymbolsOf(srs) /
                                                        (srs.ports8_tdm() && !tdm ? 2 : 1));
  resource.mutable_resource_mapping()->set_repetition_factor(srs.repetition_factor());
  *resource.mutable_freq_hopping() = *SrsBandOf(srs, bwp.length - 2 * plan.srs.margin);
  const int rbs = phy::kSrsBandwidths[resource.freq_hopping().c_srs()].m_srs[0];
  // A shift that reaches the BWP counts from common resource block 0 (TS 38.211 6.4.1.4.3).
  resource.set_freq_domain_shift(bwp.start + (bwp.length - rbs) / 2);
  if (srs.freq_scaling_factor() != 0) {
    resource.mutable_partial_freq_sounding()->set_freq_scaling_factor(srs.freq_scaling_factor());
    resource.mutable_partial_freq_sounding()->set_enable_start_rb_hopping(srs.start_rb_hopping());
  }
  // All UEs hop alike, so that those of a comb stay apart.
  const uint32_t hopping_id = plan.common().phys_cell_id();
  if (srs.cyclic_shift_hopping()) {
    resource.mutable_cyclic_shift_hopping()->set_hopping_id(hopping_id);
  }
  if (srs.comb_offset_hopping()) {
    v1::SrsResource::Hopping& hopping = *resource.mutable_comb_offset_hopping();
    hopping.set_hopping_id(hopping_id);
    hopping.set_per_repetition(srs.repetition_factor() > 1);
    // Between two offsets half a comb apart, which leaves the others to other UEs.
    const std::string half = "1" + std::string(srs.comb() / 2 - 1, '0');
    if (srs.comb() > 2) hopping.set_hopping_subset(half + half);
  }
  if (srs.type() == v1::SRS_TYPE_APERIODIC) {
    resource.mutable_aperiodic();
  } else if (srs.type() == v1::SRS_TYPE_SEMI_PERSISTENT) {
    resource.mutable_semi_persistent();
  } else {
    resource.mutable_periodic();
  }
  return resource;
}

v1::SrsResourceSet& AddSrsSet(v1::SrsUsage usage, v1::SrsConfig& config) {
  v1::SrsResourceSet& set = *config.add_srs_resource_set_to_add_mod_list();
  set.set_srs_resource_set_id(config.srs_resource_set_to_add_mod_list_size() - 1);
  set.set_usage(usage);
  return set;
}

void AddToSet(v1::SrsResource resource, v1::SrsResourceSet& set, v1::SrsConfig& config) {
  resource.set_srs_resource_id(config.srs_resource_to_add_mod_list_size());
  set.add_srs_resource_id_list(resource.srs_resource_id());
  *config.add_srs_resource_to_add_mod_list() = std::move(resource);
}

void AddSwitchingSets(const v1::AntennaSwitchingProfile& switching, const CellPlan& plan,
                      PrbInterval bwp, v1::SrsConfig& config) {
  const v1::SrsResource shape =
      ShapeOf(switching.srs(), static_cast<int>(switching.tx()), plan, bwp);
  int left = static_cast<int>(switching.rx() / switching.tx());
  for (int sets = shape.has_aperiodic() ? AperiodicSwitchingSets(switching, plan) : 1; sets > 0;
       --sets) {
    v1::SrsResourceSet& set = AddSrsSet(v1::SRS_USAGE_ANTENNA_SWITCHING, config);
    for (int i = DivideUp(left, sets); i > 0; --i, --left) AddToSet(shape, set, config);
  }
}

}  // namespace

v1::SrsConfig SrsShapesOf(const v1::UeProfile& ue, const CellPlan& plan, bool dedicated_bwp) {
  const PrbInterval bwp = plan.Bwp(dedicated_bwp);
  v1::SrsConfig config;
  v1::SrsResourceSet& uplink =
      AddSrsSet(ue.non_codebook() ? v1::SRS_USAGE_NON_CODEBOOK : v1::SRS_USAGE_CODEBOOK, config);
  if (ue.non_codebook()) uplink.set_associated_csi_rs(CsiRsOfUe(ue, plan));
  const std::vector<int> ports = PortsOfSrsResources(ue);
  for (size_t i = 0; i < ports.size(); ++i) {
    v1::SrsResource resource = ShapeOf(ue.srs(), ports[i], plan, bwp);
    if (ue.non_codebook() && ue.ul_dmrs().phase_tracking_rs().max_nrof_ports() == 2) {
      resource.set_ptrs_port_index(i % 2);
    }
    AddToSet(std::move(resource), uplink, config);
  }
  if (HasTwoSrsSets(ue)) AppendSrsSet(v1::SrsConfig(config), config);
  if (ue.has_antenna_switching()) AddSwitchingSets(ue.antenna_switching(), plan, bwp, config);
  return config;
}

v1::SrsConfig SwitchingShapesOf(const v1::UeProfile& ue, const CellPlan& plan) {
  v1::SrsConfig config;
  AddSwitchingSets(ue.antenna_switching(), plan, plan.Bwp(ue.dedicated_bwp()), config);
  return config;
}

int SrsSymbolsOf(const v1::SrsProfile& srs) {
  const bool in_one_slot = srs.intra_slot_hopping() || srs.type() == v1::SRS_TYPE_APERIODIC;
  return static_cast<int>(srs.repetition_factor() * (srs.ports8_tdm() ? 2 : 1) *
                          (in_one_slot ? std::max(srs.frequency_hops(), 1U) : 1));
}

std::optional<v1::SrsResource::FreqHopping> SrsBandOf(const v1::SrsProfile& srs, int rbs) {
  const int hops = std::max(static_cast<int>(srs.frequency_hops()), 1);
  const int parts = std::max(static_cast<int>(srs.freq_scaling_factor()), 1);
  const int comb = static_cast<int>(srs.comb());
  for (int c_srs = static_cast<int>(phy::kSrsBandwidths.size()) - 1; c_srs >= 0; --c_srs) {
    const std::array<uint16_t, 4>& widths = phy::kSrsBandwidths[c_srs].m_srs;
    const auto hop = std::ranges::find_if(widths, [&](int m) { return m * hops == widths[0]; });
    if (widths[0] > rbs || hop == widths.end() ||
        *hop * kSubcarriersPerPrb % (comb * parts * kSrsSequenceStep) != 0) {
      continue;
    }
    v1::SrsResource::FreqHopping band;
    band.set_c_srs(c_srs);
    band.set_b_srs(hop - widths.begin());
    return band;
  }
  return std::nullopt;
}

int AperiodicSwitchingSets(const v1::AntennaSwitchingProfile& switching, const CellPlan& plan) {
  const int guard = phy::kSrsGuardSymbols[plan.frame.numerology];
  const int per_slot = (plan.srs.symbols + guard) / (SrsSymbolsOf(switching.srs()) + guard);
  return DivideUp(static_cast<int>(switching.rx() / switching.tx()), per_slot);
}

int LeastSrsSlotOffset(v1::SrsUsage usage, const CellPlan& plan) {
  const Frame& frame = plan.frame;
  const phy::ProcessingTime time = phy::SrsPreparationTime(frame.numerology, phy::Capability::k1,
                                                           usage == v1::SRS_USAGE_NON_CODEBOOK);
  return OffsetPlanner(plan.times.demand, frame)
      .LeastOffset(time, frame.symbols() - plan.srs.symbols);
}

}  // namespace nrsched::config
