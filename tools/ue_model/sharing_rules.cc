#include "tools/ue_model/sharing_rules.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "phy_procs/tables/dmrs_ports.h"

namespace nrsched::ue_model {
namespace {

// For two PDSCHs that share resource elements.
const char* OverlapComplaint(const UeSetup& ue, const Reception& a, const Reception& b) {
  if (!ue.capability.multi_trp().overlap_pdschs_fully_freq_time())
    return "overlap, and the UE lacks the capability";
  if (a.res() != b.res()) return "overlap in part";
  const v1::Dmrs& one = a.pdu.dmrs();
  const v1::Dmrs& other = b.pdu.dmrs();
  if (one.symbol_mask() != other.symbol_mask() || one.type2() != other.type2() ||
      one.double_symbol() != other.double_symbol())
    return "overlap with different DM-RS symbols or types";
  const auto& groups = phy::kDmrsTypePorts[one.type2() ? 1 : 0].cdm_groups;
  for (size_t n = 0; n < groups.size(); ++n) {
    const bool first = (groups[n] & one.port_mask()) != 0;
    const bool second = (groups[n] & other.port_mask()) != 0;
    if (first && second) return "overlap with DM-RS in one CDM group";
    if ((first && other.cdm_groups_without_data() <= n) ||
        (second && one.cdm_groups_without_data() <= n))
      return "overlap, and one has data on the other's DM-RS";
  }
  return std::cmp_greater(a.pdu.nrof_layers() + b.pdu.nrof_layers(), ue.dl_max_layers)
             ? "overlap with more layers than the UE takes"
             : nullptr;
}

}  // namespace

std::optional<Finding> SharedSlotComplaint(const UeSetup& ue, const Assignment& a,
                                           const Assignment& b) {
  Finding shared = {Rule::kChannelsPerSlot, "shares its slot with"};
  const Reception& one = a.occasions.front();
  const Reception& other = b.occasions.front();
  if (a.ue->multicast != b.ue->multicast) {
    const bool fdm = ue.capability.multicast().fdm_multicast_unicast() && !a.recurring &&
                     !b.recurring && (one.symbols & other.symbols) != 0;
    return fdm ? std::nullopt : std::optional(shared);
  }
  if (a.dci.space->pool == b.dci.space->pool || a.ue->multicast) return shared;
  const char* complaint = one.res().Meets(other.res()) ? OverlapComplaint(ue, one, other) : nullptr;
  if (!ue.capability.multi_trp().multi_dci_multi_trp())
    complaint = "share a slot, and the UE lacks the capability";
  if (complaint == nullptr) return std::nullopt;
  return Finding{Rule::kCoresetPools,
                 absl::StrCat("the PDSCHs of the two pools in slot ", one.slot, " ", complaint)};
}

bool HasSimultaneousPuschs(const std::vector<PuschOccasion>& puschs) {
  std::array<Symbols, 2> by_pool{};
  for (const PuschOccasion& pusch : puschs)
    by_pool[pusch.pdu.coreset_pool_index()] |= pusch.symbols;
  return (by_pool[0] & by_pool[1]) != 0;
}

std::optional<Finding> SharedSlotComplaint(const UeSetup& ue,
                                           const std::vector<PuschOccasion>& puschs) {
  if (puschs.size() < 2) return std::nullopt;
  // The actual repetitions of a block count as one.
  std::array<std::set<const Grant*>, 2> blocks;
  for (const PuschOccasion& pusch : puschs)
    blocks[ue.pusch.stx_2_panel() ? pusch.pdu.coreset_pool_index() : 0].insert(pusch.grant);
  if (const size_t most = std::max(blocks[0].size(), blocks[1].size()); most > 1)
    return Finding{Rule::kChannelsPerSlot, absl::StrCat(most, " PUSCHs")};
  if (!HasSimultaneousPuschs(puschs)) return std::nullopt;
  if (!ue.capability.multi_trp().stx2p_multi_dci())
    return Finding{Rule::kCoresetPools,
                   "the PUSCHs of the two pools overlap, and the UE lacks the capability"};
  if (std::ranges::none_of(puschs,
                           [](const PuschOccasion& pusch) { return pusch.pdu.nrof_layers() > 2; }))
    return std::nullopt;
  return Finding{Rule::kCoresetPools,
                 "the PUSCHs of the two pools overlap, and one has more than 2 layers"};
}

bool MayBeOutOfOrder(const UeSetup& ue, const DetectedDci& a, const DetectedDci& b) {
  if (!ue.tci.two_pools || a.space == nullptr || b.space == nullptr ||
      a.space->pool == b.space->pool)
    return false;
  const v1::MultiTrpCapability& capability = ue.capability.multi_trp();
  return a.layout->downlink ? capability.out_of_order_operation_dl()
                            : capability.out_of_order_operation_ul();
}

}  // namespace nrsched::ue_model
