#include "scheduler/config/compile_pucch.h"

#include "phy_procs/uci/payload.h"
#include "phy_procs/uci/pucch_selection.h"

namespace nrsched::mac {
namespace {

// Formats 0 and 1, and resource set 0.
constexpr int kShortUciBits = 2;

uint64_t ShapeOf(const phy::PucchResource& resource) {
  uint64_t shape = 1;
  for (const int part : {static_cast<int>(resource.format), int{resource.symbols.start},
                         int{resource.symbols.length}, int{resource.prbs.start},
                         resource.hopping ? resource.second_hop_prb + 1 : 0}) {
    shape = shape << 10 | part;
  }
  return shape;
}

}  // namespace

PucchTables CompilePucch(const phy::PucchResource& resource, int max_code_rate_x100) {
  PucchTables tables = {.resource = resource, .mask = resource.symbols.mask()};
  for (const phy::PucchHop& hop : phy::PucchHops(resource)) tables.prbs |= PrbSet(hop.prbs);
  if (resource.format == phy::PucchFormat::kFormat2) {
    tables.capacity =
        phy::Format2Capacity(resource.prbs.length, resource.symbols.length, max_code_rate_x100);
    return tables;
  }
  tables.capacity = kShortUciBits;
  tables.shape = ShapeOf(resource);
  for (int acks = 0; acks <= kShortUciBits; ++acks) {
    for (const bool sr : {false, true}) {
      tables.shifts[acks][sr ? 1 : 0] = phy::PucchCyclicShifts(resource, {acks, sr});
    }
  }
  return tables;
}

AckTables CompileAcks(const config::UeView& view) {
  const v1::PucchConfig& pucch = view.pucch();
  AckTables tables = {.max_code_rate_x100 = config::Format2RateX100(pucch),
                      .simultaneous_harq_ack_csi = pucch.format2().simultaneous_harq_ack_csi()};
  for (uint32_t id = 0; id < 4; ++id) {
    const v1::PucchResourceSet* set = config::FindById(
        pucch.resource_set_to_add_mod_list(), &v1::PucchResourceSet::pucch_resource_set_id, id);
    if (set == nullptr) break;
    std::vector<PucchTables>& resources = tables.sets.emplace_back();
    for (const uint32_t resource : set->resource_list()) {
      resources.push_back(CompilePucch(view.PucchResource(resource), tables.max_code_rate_x100));
    }
    const int most = set->max_payload_size() != 0 ? set->max_payload_size() : phy::kMaxUciBits;
    tables.max_payload_sizes.push_back(id == 0 ? kShortUciBits : most);
  }
  return tables;
}

}  // namespace nrsched::mac
