#include "tools/ue_model/rate_matching.h"

namespace nrsched::ue_model {
namespace {

// The monitoring occasions of all of a CORESET's search spaces.
Res CoresetRes(const UeSetup& ue, int coreset_id, int64_t slot) {
  Prbs prbs;
  Symbols symbols = 0;
  for (const SearchSpace& space : ue.search_spaces) {
    if (space.coreset.id != coreset_id || !space.MonitoredIn(slot)) continue;
    prbs = space.coreset.prbs();
    for (int l = 0; l < space.coreset.duration; ++l) symbols |= space.first_symbols << l;
  }
  return {prbs, symbols};
}

}  // namespace

void SemiPersistentZp::Apply(const Cell& cell, Command command, int64_t ack_slot) {
  if (command.cell != 0) return;
  Change& change = changes_[{command.bwp_indicator, command.set_id}];
  if (change.after == command.activate) return;
  change = {ack_slot + (3 << cell.mu) + 1, change.after, command.activate};
}

bool SemiPersistentZp::Active(int bwp_indicator, int set_id, int64_t slot) const {
  const auto found = changes_.find({bwp_indicator, set_id});
  if (found == changes_.end()) return false;
  return slot < found->second.slot ? found->second.before : found->second.after;
}

LeftOut RateMatch(const UeSetup& ue, const SemiPersistentZp& activated, const DetectedDci& dci,
                  int64_t slot, const Res& pdsch) {
  const Cell& cell = *ue.cell;
  const RateMatchingSetup& setup = ue.rate_matching;
  LeftOut out;
  const auto leave = [&](const Res& res) {
    if (!res.Meets(pdsch)) return false;
    out.res.push_back(res);
    return true;
  };
  const auto leave_csi_rs = [&](const std::vector<CsiRs>& set, std::vector<const CsiRs*>& list) {
    for (const CsiRs& resource : set) {
      if (cell.Occurs(resource, slot) && leave(resource.res)) list.push_back(&resource);
    }
  };

  for (const Ssb& ssb : cell.Ssbs(slot)) leave(ssb.res());
  if (dci.slot == slot && dci.linked.empty()) leave({dci.prbs, dci.symbols});
  for (const LinkedCandidate& candidate : dci.linked) {
    if (dci.slot == slot) leave({candidate.prbs, candidate.symbols});
  }
  leave_csi_rs(ue.csi_rs, out.csi_rs);
  for (const auto& [id, set] : setup.semi_persistent) {
    if (activated.Active(ue.dl.bwp_indicator, id, slot)) leave_csi_rs(set, out.csi_rs);
  }
  if (const auto set = setup.aperiodic.find(dci.values.zp_csi_rs); set != setup.aperiodic.end()) {
    leave_csi_rs(set->second, out.aperiodic_csi_rs);
  }
  for (const RateMatchingSetup::Pattern& pattern : setup.patterns) {
    // Format 1_0 leaves out every group, and the groups are not those of format 1_2.
    if (pattern.groups != 0 && !dci.layout->fallback && !dci.layout->compact &&
        (pattern.groups & dci.values.rate_matching) == 0)
      continue;
    if (pattern.bitmaps == nullptr) {
      if (leave(CoresetRes(ue, pattern.coreset_id, slot))) out.coresets |= 1u << pattern.coreset_id;
    } else if (leave(pattern.bitmaps->In(slot))) {
      out.patterns |= 1u << pattern.bitmaps->id;
    }
  }
  if (setup.lte_crs) {
    for (const Res& res : cell.lte_crs) out.lte_crs |= leave(res);
  }
  return out;
}

}  // namespace nrsched::ue_model
