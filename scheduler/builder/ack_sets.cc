#include "scheduler/builder/ack_sets.h"

#include <algorithm>

#include "phy_procs/uci/payload.h"

namespace nrsched::config {
namespace {

constexpr int kFirstMulticastResourceId = 4 * kResourcesPerSet;

}  // namespace

void AddPucchResource(const phy::PucchResource& resource, int id, v1::PucchConfig& config) {
  v1::PucchResource& message = *config.add_resource_to_add_mod_list();
  message.set_pucch_resource_id(id);
  message.set_starting_prb(resource.prbs.start);
  const auto timed = [&resource](auto* format) {
    format->set_nrof_symbols(resource.symbols.length);
    format->set_starting_symbol_index(resource.symbols.start);
    return format;
  };
  switch (resource.format) {
    case phy::PucchFormat::kFormat0:
      timed(message.mutable_format0())->set_initial_cyclic_shift(resource.initial_cyclic_shift);
      break;
    case phy::PucchFormat::kFormat1:
      timed(message.mutable_format1())->set_initial_cyclic_shift(resource.initial_cyclic_shift);
      message.mutable_format1()->set_time_domain_occ(resource.time_domain_occ);
      break;
    case phy::PucchFormat::kFormat2:
      timed(message.mutable_format2())->set_nrof_prbs(resource.prbs.length);
      break;
    case phy::PucchFormat::kFormat3:
      timed(message.mutable_format3())->set_nrof_prbs(resource.prbs.length);
      break;
    case phy::PucchFormat::kFormat4:
      timed(message.mutable_format4())->set_occ_length(resource.occ_length);
      message.mutable_format4()->set_occ_index(resource.occ_index);
      break;
  }
}

void AddAckSet(const PucchPool& pool, int turn, int set_id, v1::PucchConfig& config) {
  v1::PucchResourceSet& set = *config.add_resource_set_to_add_mod_list();
  set.set_pucch_resource_set_id(set_id);
  for (int i = 0; i < std::min(kResourcesPerSet, pool.size()); ++i) {
    // The IDs after those of set 1 are for SR, CSI and SPS.
    const int id = (set_id < 2 ? set_id : 3) * kResourcesPerSet + i;
    AddPucchResource(pool.Resource((turn * kResourcesPerSet + i) % pool.size()), id, config);
    set.add_resource_list(id);
  }
}

bool ConfigureFormat(const PucchPool& pool, int bits, v1::PucchConfig& config) {
  v1::PucchFormatConfig& format =
      pool.format == phy::PucchFormat::kFormat2   ? *config.mutable_format2()
      : pool.format == phy::PucchFormat::kFormat3 ? *config.mutable_format3()
                                                  : *config.mutable_format4();
  format.set_simultaneous_harq_ack_csi(true);
  for (const int rate : {kPucchRateX100, 45, 60, 80}) {
    format.set_max_code_rate(std::max(format.max_code_rate(), static_cast<float>(rate) / 100));
    if (phy::PucchCapacity(pool.Resource(0), rate) >= bits) return true;
  }
  return false;
}

PucchPool LargeAckPool(const PucchPool& shared, uint32_t format, int bits) {
  if (format <= 2) return shared;
  PucchPool pool = CodedPool(static_cast<phy::PucchFormat>(format), bits, shared.symbols);
  pool.first_prb = shared.first_prb;
  pool.width = std::min(pool.width, shared.prbs());
  pool.columns = shared.prbs() / pool.width;
  return pool;
}

void AddJointAckSet(const Check& check, const char* field, const CellPlan& cell,
                    const PucchPool& small, int bits, int turn, v1::PucchConfig& config) {
  const PucchPool& shared = cell.pucch.ack_set1;
  const int room = phy::PucchCapacity(small.Resource(0), PucchRateX100(config, small.format));
  if (bits <= room) return;
  const auto holds = [bits](const PucchPool& pool) {
    return phy::PucchCapacity(pool.Resource(0), kPucchRateX100) >= bits;
  };
  PucchPool pool = shared;
  while (pool.width < std::min(shared.prbs(), kWidestShortPucch) && !holds(pool)) ++pool.width;
  pool.columns = shared.prbs() / pool.width;
  if (shared.symbols.length >= 4) {
    const PucchPool longer = LargeAckPool(shared, 3, bits);
    // It would take all the symbols that several beams share.
    const bool more = longer.size() > pool.size() && cell.AnalogueBeams() == 1;
    if (more || !holds(pool)) pool = longer;
  }
  if (!ConfigureFormat(pool, bits, config)) {
    check.Fail(field, absl::StrCat("present, with up to ", bits, " bits of UCI in a slot"),
               "within what the cell's PUCCH holds, as with a wider cell or more uplink symbols",
               "TS 38.213 9.2.5.2");
  }
  if (pool.format == small.format && pool.width <= small.width) return;
  config.mutable_resource_set_to_add_mod_list(1)->set_max_payload_size(std::max(room / 4 * 4, 4));
  AddAckSet(pool, turn, 2, config);
}

v1::PucchConfig MulticastPucch(const PucchPlan& plan, int member, const v1::PucchConfig& unicast) {
  v1::PucchConfig config = unicast;
  config.clear_resource_set_to_add_mod_list();
  config.clear_resource_to_add_mod_list();
  config.clear_scheduling_request_resource_to_add_mod_list();
  // One indicator picks in all members. In set 0 each has its own resource under every value, and
  // in set 1 every value turns the pool by the same step.
  const int shared = plan.ack_set1.size();
  const int step = std::max(shared / kResourcesPerSet, 1);
  for (const int set_id : {0, 1}) {
    v1::PucchResourceSet& set = *config.add_resource_set_to_add_mod_list();
    set.set_pucch_resource_set_id(set_id);
    for (int i = 0; i < kResourcesPerSet; ++i) {
      const int id = kFirstMulticastResourceId + set_id * kResourcesPerSet + i;
      AddPucchResource(set_id == 0 ? plan.member_acks.Resource(member)
                                   : plan.ack_set1.Resource((member + i * step) % shared),
                       id, config);
      set.add_resource_list(id);
    }
  }
  return config;
}

}  // namespace nrsched::config
