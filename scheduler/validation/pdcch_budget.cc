// The DCI sizes and blind decodes of a UE with several TRPs, several carriers or a group.

#include <algorithm>
#include <numeric>
#include <tuple>

#include "phy_procs/dci/size_alignment.h"
#include "phy_procs/pdcch/candidates.h"
#include "phy_procs/pdcch/monitoring.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

bool IsMulticastSpace(const SearchSpace& space) {
  return space.type >= v1::SEARCH_SPACE_TYPE_MULTICAST_FALLBACK;
}

// The candidates and CCEs that count in one slot (TS 38.213 10.1).
class SlotLoad {
 public:
  SlotLoad(const UeView& view, int slot_in_frame) : view_(view), slot_(slot_in_frame) {}

  void Add(const SearchSpace& space, const std::set<int>& sizes) {
    const uint32_t y =
        space.common()
            ? 0
            : phy::SearchSpaceHash(space.coreset_id, static_cast<Rnti>(view_.ue().rnti()), slot_);
    for (size_t i = 0; i < space.candidates.size(); ++i) {
      if (space.candidates[i] == 0) continue;
      const int level = phy::kAggregationLevels[i];
      const phy::CandidateSet set(phy::NumCces(space.coreset), level, space.candidates[i],
                                  MostCandidates(space, i), space.n_ci);
      for (int m = 0; m < set.count(); ++m) {
        const int first = set.FirstCce(set.Base(y), m);
        for (const int size : sizes)
          decodes_.emplace(space.coreset_id, space.symbols.start, level, first, size);
        for (int cce = first; cce < first + level; ++cce)
          cces_.emplace(space.coreset_id, space.symbols.start, cce);
      }
    }
  }

  int decodes() const { return static_cast<int>(decodes_.size()); }
  int cces() const { return static_cast<int>(cces_.size()); }

 private:
  // M_s,max: over the cells that the search space schedules.
  int MostCandidates(const SearchSpace& space, size_t level) const {
    int most = space.candidates[level];
    if (view_.secondary() && !space.cross_carrier) return most;
    for (const v1::ServingCellConfig& serving : view_.ue().serving_cells()) {
      const int place = PlaceOfServingCell(view_.ue(), serving.serv_cell_index());
      if (place > 0 && !serving.cross_carrier_scheduling_config().has_other()) continue;
      const v1::SearchSpace* other = FindById(
          view_.Serving(place).downlink().dedicated->pdcch_config().search_spaces_to_add_mod_list(),
          &v1::SearchSpace::search_space_id, space.id);
      if (other != nullptr) most = std::max(most, ToCandidates(other->nrof_candidates())[level]);
    }
    return most;
  }

  const UeView& view_;
  int slot_;
  std::set<std::tuple<int, int, int, int, int>> decodes_;
  std::set<std::tuple<int, int, int>> cces_;
};

std::set<int> SizesIn(const SearchSpace& space, const phy::DciLayouts& layouts,
                      const UeView& view) {
  using enum DciFormat;
  std::set<int> sizes;
  for (const DciFormat format : space.formats()) {
    if (format == kFormat0_1 || format == kFormat1_1) {
      sizes.insert((format == kFormat0_1 ? layouts.format_0_1 : layouts.format_1_1).size());
    } else if (format == kFormat0_2 || format == kFormat1_2) {
      sizes.insert((format == kFormat0_2 ? layouts.format_0_2 : layouts.format_1_2).size());
    } else if (format == kFormat0_3 || format == kFormat1_3) {
      sizes.insert(format == kFormat0_3 ? layouts.format_0_3_size : layouts.format_1_3_size);
    } else if (format == kFormat4_2) {
      sizes.insert(static_cast<int>(view.cfr().pdsch_config_multicast().size_dci_4_2()));
    } else {
      sizes.insert((space.common() ? layouts.common_1_0 : layouts.ue_specific_1_0).layout.size());
    }
  }
  return sizes;
}

// In the order in which they get the blind decodes of a slot.
std::vector<SearchSpace> CountedSpaces(const UeView& view) {
  std::vector<SearchSpace> spaces = view.SearchSpaces();
  // Formats x_3 count on the SpCell.
  std::erase_if(spaces, [](const SearchSpace& space) {
    return space.cross_carrier && space.Has(DciFormat::kFormat1_3);
  });
  for (const SearchSpace& space : view.GroupSearchSpaces()) spaces.push_back(space);
  std::ranges::sort(spaces, {}, [](const SearchSpace& space) {
    return std::pair(!space.common() || IsMulticastSpace(space), space.id);
  });
  return spaces;
}

// Takes the check of PdcchConfig. An SCell may never pass the limits. The SpCell drops what passes
// them, so each of its search spaces needs a slot in which it is kept.
void CheckBlindDecodes(const Check& check, const phy::DciLayouts& layouts, const UeView& view) {
  const std::vector<SearchSpace> spaces = CountedSpaces(view);
  if (spaces.empty()) return;
  const int numerology = Numerology(spaces[0].cross_carrier ? view.Serving(0).cell() : view.cell());
  const int max_decodes = phy::MaxBlindDecodes(numerology);
  const int max_cces = phy::MaxMonitoredCces(numerology);
  int period = SlotsPerFrame(numerology);
  std::vector<std::set<int>> sizes;
  std::set<int> waiting;
  for (const SearchSpace& space : spaces) {
    period = std::lcm(period, space.period);
    sizes.push_back(SizesIn(space, layouts, view));
    waiting.insert(space.id);
  }
  for (int slot = 0; slot < period && (view.secondary() || !waiting.empty()); ++slot) {
    SlotLoad load(view, slot % SlotsPerFrame(numerology));
    for (size_t i = 0; i < spaces.size(); ++i) {
      const SearchSpace& space = spaces[i];
      if (!phy::IsMonitoringSlot(space.period, space.offset, space.duration, slot)) continue;
      load.Add(space, sizes[i]);
      if (load.decodes() <= max_decodes && load.cces() <= max_cces) {
        waiting.erase(space.id);
      } else if (view.secondary()) {
        check.Fail(
            kOwnSpaces,
            absl::StrCat(load.decodes(), " candidates on ", load.cces(), " CCEs in slot ", slot),
            absl::StrCat("at most ", max_decodes, " on ", max_cces, " in an SCell"),
            "TS 38.213 Tables 10.1-2 and 10.1-3");
        return;
      }
    }
  }
  if (waiting.empty()) return;
  check.Fail(
      kOwnSpaces,
      absl::StrCat("a list whose nrof_candidates leave search_space_id ", *waiting.begin(),
                   " no slot"),
      absl::StrCat("one that fits it into ", max_decodes, " candidates on ", max_cces, " CCEs"),
      "TS 38.213 Tables 10.1-2 and 10.1-3");
}

// Takes the check of the SpCell.
void CheckMultiCellSizes(const Check& check, const UeView& view) {
  for (const DciFormat format : {DciFormat::kFormat1_3, DciFormat::kFormat0_3}) {
    const phy::MultiCellLayout layout = view.MultiCellDci(format);
    if (layout.size() <= phy::kMaxDciBits) continue;
    check.In("mc_dci_set_of_cells")
        .Fail(absl::StrCat("scheduled_cell_list_dci_", FormatName(format)),
              absl::StrCat("a list of ", layout.cells(), " that gives the DCI ", layout.size(),
                           " bits"),
              absl::StrCat("one that gives it at most ", phy::kMaxDciBits), "TS 38.212 7.3.3");
  }
}

// Takes the check of BwpDownlinkDedicated.
void CheckMulticastSize(const Check& check, const UeView& view) {
  const phy::MulticastDciConfig config = view.MulticastDci();
  if (config.size_dci_4_2 == 0) return;
  check.Range("cfr_config_multicast.pdsch_config_multicast.size_dci_4_2", config.size_dci_4_2,
              phy::Layout4_2(config).size(), phy::kMaxDciBits,
              "the bits of its fields; TS 38.212 7.3.1.5.3");
}

}  // namespace

void CheckPdcchBudget(const ActiveChecks& checks, const UeView& view) {
  if (view.ue().serving_cells_size() == 1 && !HasTciStates(view.pdsch()) &&
      !view.downlink().dedicated->has_cfr_config_multicast())
    return;
  if (!view.secondary()) {
    CheckMultiCellSizes(checks.serving, view);
    CheckMulticastSize(checks.downlink, view);
  }
  const Check check = checks.downlink.In("pdcch_config");
  if (!check.ok()) return;
  const phy::DciLayouts layouts = phy::AlignDciSizes(view.DciConfig());
  if (!layouts.within_budget()) {
    check.Fail(kOwnSpaces,
               absl::StrCat("a list that gives the cell ", layouts.sizes, " DCI sizes, ",
                            layouts.c_rnti_sizes, " with the C-RNTI"),
               "one that gives it at most 4 and 3", "TS 38.212 7.3.1.0");
  }
  if (!view.secondary() && view.Monitors(DciFormat::kFormat1_3)) CheckSizesDiffer(check, view);
  CheckBlindDecodes(check, layouts, view);
}

}  // namespace nrsched::config
