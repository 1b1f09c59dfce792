#include "scheduler/config/compile_pucch.h"

#include "phy_procs/prach/common_pucch.h"
#include "phy_procs/uci/payload.h"
#include "phy_procs/uci/pucch_selection.h"

namespace nrsched::mac {
namespace {

// Formats 0 and 1, and resource set 0.
constexpr int kShortUciBits = 2;

uint64_t ShapeOf(const phy::PucchResource& resource) {
  uint64_t shape = 1;
  for (const int part :
       {static_cast<int>(resource.format), int{resource.symbols.start},
        int{resource.symbols.length}, int{resource.prbs.start},
        resource.hopping ? resource.second_hop_prb + 1 : 0, resource.additional_dmrs ? 1 : 0}) {
    shape = shape << 10 | part;
  }
  return shape;
}

// The resource sets of `pucch`, whose formats are configured in `formats`.
AckTables CompileSets(const v1::PucchConfig& pucch, const v1::PucchConfig& formats,
                      const config::UeView& view) {
  AckTables tables = {.simultaneous_harq_ack_csi = config::SimultaneousHarqAckCsi(formats)};
  for (uint32_t id = 0; id < 4; ++id) {
    const v1::PucchResourceSet* set = config::FindById(
        pucch.resource_set_to_add_mod_list(), &v1::PucchResourceSet::pucch_resource_set_id, id);
    if (set == nullptr) break;
    std::vector<PucchTables>& resources = tables.sets.emplace_back();
    for (const uint32_t resource_id : set->resource_list()) {
      const phy::PucchResource resource = view.PucchResource(pucch, resource_id);
      resources.push_back(CompilePucch(resource, config::PucchRateX100(formats, resource.format)));
    }
    const int most = set->max_payload_size() != 0 ? set->max_payload_size() : phy::kMaxUciBits;
    tables.max_payload_sizes.push_back(id == 0 ? kShortUciBits : most);
  }
  return tables;
}

}  // namespace

PucchTables CompilePucch(const phy::PucchResource& resource, int max_code_rate_x100) {
  PucchTables tables = {.resource = resource, .mask = resource.symbols.mask()};
  for (const phy::PucchHop& hop : phy::PucchHops(resource)) tables.prbs |= PrbSet(hop.prbs);
  const bool coded = phy::IsCodedPucch(resource.format);
  tables.max_code_rate_x100 = coded ? max_code_rate_x100 : 0;
  tables.capacity = coded ? phy::PucchCapacity(resource, max_code_rate_x100) : kShortUciBits;
  if (coded && resource.format != phy::PucchFormat::kFormat4) return tables;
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
  AckTables tables = CompileSets(pucch, pucch, view);
  if (const v1::BwpUplinkDedicated& bwp = *view.uplink().dedicated;
      bwp.has_pucch_config_multicast1()) {
    tables.multicast =
        std::make_shared<AckTables>(CompileSets(bwp.pucch_config_multicast1(), pucch, view));
  }
  for (const v1::SpsConfig& sps : view.downlink().dedicated->sps_config_to_add_mod_list()) {
    tables.sps.push_back(CompilePucch(view.PucchResource(sps.n1_pucch_an()), 0));
  }
  return tables;
}

// TS 38.213 9.2.1. Its r_PUCCH is the index that 9.2.3 gives in a set of 16.
AckTables CompileCommonAcks(const v1::CellConfig& cell) {
  const v1::BwpUplinkCommon& common = config::InitialUplinkBwp(cell);
  const PrbInterval bwp = config::ToPrbs(common.generic_parameters());
  const auto set = static_cast<int>(common.pucch_config_common().pucch_resource_common());
  AckTables tables = {.sets = {{}}, .max_payload_sizes = {1}};
  for (int r = 0; r < phy::kCommonPucchResources; ++r) {
    phy::PucchResource resource =
        phy::CommonPucchResource(set, bwp.length, r).value_or(phy::PucchResource());
    resource.prbs.start += bwp.start;
    resource.second_hop_prb += bwp.start;
    tables.sets[0].push_back(CompilePucch(resource, 0));
  }
  return tables;
}

}  // namespace nrsched::mac
