#include "scheduler/builder/ue_pdcch.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <set>

#include "phy_procs/pdcch/candidates.h"
#include "phy_procs/pdcch/coreset.h"
#include "phy_procs/pdcch/monitoring.h"
#include "scheduler/builder/csi_rs_places.h"
#include "scheduler/builder/mbs_plan.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/validation/signals.h"

namespace nrsched::config {
namespace {

// From the first of a UE's search spaces in a BWP to its twin of the common one, and to those of
// its later occasions or its second TRP.
constexpr int kTwinIdOffset = 10;
constexpr std::array kLaterIdOffsets = {20, 24, 28};

// Levels in order of worth. MU-MIMO needs many small DCIs.
using LevelOrder = std::array<int, 20>;
constexpr LevelOrder kUsualLevels = {2, 4, 8, 1, 16, 2, 4, 1, 2, 1, 2, 1, 4, 8, 2, 1, 4, 2, 1, 8};
constexpr LevelOrder kMuMimoLevels = {2, 4, 8, 1, 2, 4, 2, 1, 2, 4, 2, 1, 2, 4, 1, 1, 16, 1, 8, 4};

// Adds candidates in that order while the limits hold whatever the hashing function gives.
Candidates UeCandidates(const CellPlan& plan, int coreset_cces, int decodes_each, int decodes_left,
                        int cces_left) {
  Candidates candidates{};
  int cces = 0;
  for (const int level : HasMuMimo(plan.cell.scheduling_options()) ? kMuMimoLevels : kUsualLevels) {
    int& count = candidates[std::countr_zero(static_cast<unsigned>(level))];
    if (decodes_left < decodes_each || (count + 1) * level > coreset_cces ||
        std::min(cces + level, coreset_cces) > cces_left) {
      continue;
    }
    ++count;
    cces += level;
    decodes_left -= decodes_each;
  }
  return candidates;
}

// The CCEs that the candidates of a common search space lie on.
int CcesOfCommonSpace(const Candidates& candidates, int coreset_cces) {
  std::set<int> cces;
  for (size_t i = 0; i < candidates.size(); ++i) {
    const phy::CandidateSet set(coreset_cces, phy::kAggregationLevels[i], candidates[i]);
    for (int m = 0; m < set.count(); ++m) {
      for (int cce = 0; cce < set.level(); ++cce) cces.insert(set.FirstCce(0, m) + cce);
    }
  }
  return static_cast<int>(cces.size());
}

// The DCI sizes of a candidate. Formats 0_1 and 1_1 differ in size, and so do 0_2 and 1_2; a C-RNTI
// has at most three (TS 38.212 7.3.1.0).
int DecodesOfCandidate(v1::DciFormats formats) {
  switch (formats) {
    case v1::DCI_FORMATS_ALL:
    case v1::DCI_FORMATS_NON_FALLBACK_AND_COMPACT:
      return 3;
    case v1::DCI_FORMATS_NON_FALLBACK:
    case v1::DCI_FORMATS_COMPACT:
      return 2;
    default:
      return 1;
  }
}

v1::SearchSpaceType TypeOfFirstSpace(v1::DciFormats formats) {
  switch (formats) {
    case v1::DCI_FORMATS_FALLBACK_COMMON:
      return v1::SEARCH_SPACE_TYPE_COMMON;
    case v1::DCI_FORMATS_FALLBACK_UE_SPECIFIC:
      return v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK;
    case v1::DCI_FORMATS_COMPACT:
      return v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_COMPACT;
    case v1::DCI_FORMATS_NON_FALLBACK_AND_COMPACT:
      return v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT;
    default:
      return v1::SEARCH_SPACE_TYPE_UE_SPECIFIC;
  }
}

// The rows with K0 > 0, with repetitions and of several PDSCHs take whole slots.
bool NeedsSlotLongPdschs(const v1::UeProfile& ue) {
  return ue.minimum_scheduling_offset() != 0 || ue.bwp_inactivity_timer() != 0 ||
         ue.max_pdsch_repetitions() != 0 || ue.max_pdschs_per_dci() != 0;
}

// For repetitionNumber (TS 38.214 5.1.2.1), for TCI states of one pool, and for cross-carrier
// scheduling (TS 38.331 ControlResourceSet).
bool NeedsTciField(const v1::UeProfile& ue) {
  return ue.max_pdsch_repetitions() != 0 || (ue.has_multi_trp() && !HasTwoPools(ue)) ||
         HasCarrierIndicator(ue);
}

struct Budget {
  int decodes = 0;
  int cces = 0;
};

// The occasions of a slot, or the two TRPs, have equal shares of what the common search spaces
// leave.
Budget BudgetOf(const v1::UeProfile& ue, const PdcchPlan& plan, const BwpPdcch& bwp) {
  const Candidates shared = ToCandidates(bwp.common.common_search_space_list(0).nrof_candidates());
  // At least those of one candidate of level 8 and one of level 4 beside it.
  const int shared_cces =
      std::max(std::min(bwp.common_cces, 12), CcesOfCommonSpace(shared, bwp.common_cces));
  // The search spaces of multicast and of format 2_3 have those candidates too.
  const int spaces = 1 + (ue.g_rntis().empty() ? 0 : 1) +
                     (HasCarrierWith(ue, &v1::SecondaryCellProfile::srs_carrier_switching) ? 1 : 0);
  const int shared_decodes = spaces * std::accumulate(shared.begin(), shared.end(), 0);
  const int shares =
      HasCoresetPerTrp(ue) ? 2 : std::max(static_cast<int>(ue.pdcch_occasions_per_slot()), 1);
  return {(phy::MaxBlindDecodes(plan.numerology) - shared_decodes) / shares,
          (phy::MaxMonitoredCces(plan.numerology) - shared_cces) / shares};
}

// Each may take so many blind decodes and CCEs.
void AddLaterOccasions(const v1::UeProfile& ue, const CellPlan& plan, bool dedicated_bwp,
                       int decodes, int cces, v1::PdcchConfig& config) {
  const std::vector<SymbolInterval> occasions = LaterOccasions(ue, plan);
  if (occasions.empty()) return;
  const int id = (dedicated_bwp ? plan.pdcch.dedicated_bwp : plan.pdcch.initial_bwp).first_ue_id;
  const std::string groups = LaterCoresetGroups(ue, plan, dedicated_bwp);
  v1::ControlResourceSet& coreset = *config.add_control_resource_set_to_add_mod_list();
  coreset.set_control_resource_set_id(id + 1);
  coreset.set_frequency_domain_resources(groups);
  coreset.set_duration(occasions.front().length);
  coreset.set_tci_present_in_dci(ue.max_pdsch_repetitions() != 0);
  const Candidates candidates =
      UeCandidates(plan, static_cast<int>(std::ranges::count(groups, '1') * coreset.duration()),
                   DecodesOfCandidate(ue.dci_formats()), decodes, cces);
  for (size_t i = 0; i < occasions.size(); ++i) {
    *config.add_search_spaces_to_add_mod_list() =
        MakeSearchSpace(id + kLaterIdOffsets[i], id + 1, occasions[i].start,
                        TypeOfFirstSpace(ue.dci_formats()), candidates, plan.pdcch.slot_group);
  }
}

}  // namespace

std::vector<SymbolInterval> LaterOccasions(const v1::UeProfile& ue, const CellPlan& plan) {
  const int count = static_cast<int>(ue.pdcch_occasions_per_slot());
  if (count < 2) return {};
  SymbolMask barred = 0;
  for (const Recurring& csi_rs : CsiRsOccasions(plan.cell)) barred |= csi_rs.symbols;
  const int length = std::min<int>(plan.pdcch.symbols.length, 2);
  std::vector<SymbolInterval> occasions;
  int start = plan.pdcch.end;
  for (int i = 1; i < count; ++i) {
    start = std::max(start, i * plan.frame.symbols() / count);
    while ((SymbolsBetween(start, start + length).mask() & barred) != 0) ++start;
    // The shortest PDSCH must follow it.
    if (start + length + 2 > plan.frame.symbols()) break;
    occasions.push_back(SymbolsBetween(start, start + length));
    start += length;
  }
  return occasions;
}

std::string LaterCoresetGroups(const v1::UeProfile& ue, const CellPlan& plan, bool dedicated_bwp) {
  SymbolMask symbols = 0;
  for (const SymbolInterval occasion : LaterOccasions(ue, plan)) symbols |= occasion.mask();
  PrbSet barred;
  for (const Signal& signal : DownlinkSignals(plan.cell)) {
    if ((signal.res.symbols & symbols) != 0) barred |= signal.res.prbs;
  }
  const PrbInterval bwp = plan.Bwp(dedicated_bwp);
  std::string groups;
  for (int rb = phy::FirstCoresetCrb(bwp.start); rb + kCoresetGroupRbs <= bwp.end();
       rb += kCoresetGroupRbs) {
    groups += barred.Intersects(PrbSet(PrbInterval::Of(rb, kCoresetGroupRbs))) ? '0' : '1';
  }
  if (!NeedsSlotLongPdschs(ue)) return groups;
  // Such a PDSCH loses the resource blocks of this CORESET, so a third of the BWP stays out of it:
  // the highest, which a DCI that switches the BWP can name with allocation type 0.
  groups.resize((bwp.start + 2 * bwp.length / 3 - phy::FirstCoresetCrb(bwp.start)) /
                kCoresetGroupRbs);
  return groups;
}

v1::PdcchConfig PdcchOfUe(const v1::UeProfile& ue, const CellPlan& cell, bool dedicated_bwp) {
  const PdcchPlan& plan = cell.pdcch;
  const BwpPdcch& bwp = dedicated_bwp ? plan.dedicated_bwp : plan.initial_bwp;
  const v1::DciFormats formats = ue.dci_formats();
  v1::PdcchConfig config;
  uint32_t coreset_id = bwp.common.common_control_resource_set().control_resource_set_id();
  const bool tci = NeedsTciField(ue);
  const int coresets = HasCoresetPerTrp(ue) ? 2 : 1;
  const bool own_coreset =
      tci || coresets > 1 || (coreset_id == 0 && formats != v1::DCI_FORMATS_FALLBACK_COMMON);
  if (own_coreset) coreset_id = bwp.first_ue_id;
  for (int i = 0; own_coreset && i < coresets; ++i) {
    // Those of two TRPs share no CCE, so that each can send a DCI whatever the other does.
    v1::ControlResourceSet& coreset = *config.add_control_resource_set_to_add_mod_list() =
        coresets > 1 ? HalfOfCoreset(bwp, i == 1) : bwp.coreset;
    coreset.set_control_resource_set_id(coreset_id + i);
    coreset.set_tci_present_in_dci(tci);
  }
  const Budget budget = BudgetOf(ue, plan, bwp);
  int cces = own_coreset ? bwp.cces : bwp.common_cces;
  if (coresets > 1) cces = cces / plan.symbols.length / 2 * plan.symbols.length;
  const int limit = phy::MaxMonitoredCces(plan.numerology);
  // Format 0_1 beside format 1_3 makes two sizes of three.
  const bool keeps_0_1 =
      ue.multi_cell_dci() && !HasCarrierWith(ue, &v1::SecondaryCellProfile::uplink);
  const Candidates candidates = UeCandidates(
      cell, cces, keeps_0_1 ? 3 : DecodesOfCandidate(formats), budget.decodes,
      !own_coreset && ue.pdcch_occasions_per_slot() < 2 && cces <= limit ? limit : budget.cces);

  // Two search spaces with equal candidates share their CCEs.
  const auto add = [&](int id, v1::SearchSpaceType type, int trp = 0) -> v1::SearchSpace& {
    return *config.add_search_spaces_to_add_mod_list() = MakeSearchSpace(
               id, coreset_id + trp, plan.symbols.start, type, candidates, plan.slot_group);
  };
  v1::SearchSpace& first = add(bwp.first_ue_id + (DecodesOfCandidate(formats) > 1 ? 0 : 1),
                               ue.multi_cell_dci() ? v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL
                                                   : TypeOfFirstSpace(formats));
  if (keeps_0_1) add(bwp.first_ue_id + 1, v1::SEARCH_SPACE_TYPE_UE_SPECIFIC);
  if (formats == v1::DCI_FORMATS_ALL) {
    add(bwp.first_ue_id + 1, v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK);
  }
  if (coresets > 1) {
    v1::SearchSpace& second =
        add(bwp.first_ue_id + kLaterIdOffsets[0], v1::SEARCH_SPACE_TYPE_UE_SPECIFIC, 1);
    if (ue.multi_trp().pdcch_repetition()) {
      first.set_search_space_linking_id(0);
      second.set_search_space_linking_id(0);
    }
  }
  AddLaterOccasions(ue, cell, dedicated_bwp, budget.decodes, budget.cces, config);
  if (HasCarrierWith(ue, &v1::SecondaryCellProfile::srs_carrier_switching)) {
    *config.add_search_spaces_to_add_mod_list() =
        TwinOfCommonSpace(bwp, kSwitchingSearchSpaceId, v1::SEARCH_SPACE_TYPE_SRS_SWITCHING);
  }
  // Without it the UE would not monitor its C-RNTI on the common candidates (TS 38.213 10.1).
  *config.add_search_spaces_to_add_mod_list() =
      TwinOfCommonSpace(bwp, bwp.first_ue_id + kTwinIdOffset, v1::SEARCH_SPACE_TYPE_COMMON);
  return config;
}

}  // namespace nrsched::config
