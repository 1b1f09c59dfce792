// What ties the setups of a UE's serving cells to each other.

#include <algorithm>

#include "tools/ue_model/group_dci.h"
#include "tools/ue_model/link_setup.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {
namespace {

const google::protobuf::RepeatedPtrField<v1::SearchSpace>& ListedSpaces(const v1::UeConfig& config,
                                                                        const UeSetup& ue) {
  return DownlinkBwp(*ue.cell, config.serving_cells(ue.place), ue.dl_bwp_id)
      .second.pdcch_config()
      .search_spaces_to_add_mod_list();
}

const v1::SearchSpace* SpaceOfSameId(const v1::UeConfig& config, const UeSetup& ue,
                                     const SearchSpace& space) {
  return FindById(ListedSpaces(config, ue), &v1::SearchSpace::search_space_id, space.id);
}

// TS 38.213 10.1.
void AddCrossCarrierSpaces(const v1::UeConfig& config, UeSetup& ue, Requirements& require) {
  std::vector<SearchSpace> added;
  for (SearchSpace& space : ue.search_spaces) {
    for (const UeSetup* other : ue.secondaries) {
      const v1::CrossCarrierSchedulingConfig& cross =
          config.serving_cells(other->place).cross_carrier_scheduling_config();
      const v1::SearchSpace* same = SpaceOfSameId(config, *other, space);
      if (same != nullptr && space.multi_cell()) {
        space.scheduled_place = other->place;
        space.candidates = CandidatesOf(*same, require);
      } else if (same != nullptr && space.full() && cross.has_other()) {
        SearchSpace& copy = added.emplace_back(space);
        copy.scheduled_place = other->place;
        copy.n_ci =
            AtMost("cif_in_scheduling_cell", cross.other().cif_in_scheduling_cell(), 7, require);
        copy.candidates = CandidatesOf(*same, require);
      }
    }
  }
  ue.search_spaces.insert(ue.search_spaces.end(), added.begin(), added.end());
  for (SearchSpace& space : ue.search_spaces) {
    for (const SearchSpace& other : ue.search_spaces) {
      for (size_t n = 0; n < space.candidates.size() && other.id == space.id; ++n)
        space.most_candidates[n] = std::max(space.most_candidates[n], other.candidates[n]);
    }
  }
}

// Returns the parameters of its cells.
template <typename Indices, typename Rows>
std::vector<DciParameters> MakeCellSet(const v1::UeConfig& config, const UeSetup& ue,
                                       const Indices& indices, const Rows& rows, CellSet& set,
                                       Requirements& require) {
  std::vector<DciParameters> cells;
  for (int place = 0; place < config.serving_cells_size(); ++place) {
    if (std::ranges::count(indices, config.serving_cells(place).serv_cell_index()) == 0) continue;
    const UeSetup& own = place == 0 ? ue : *ue.secondaries[place - 1];
    require.That(own.cell->mu == ue.cell->mu,
                 "the cells of mc_dci_set_of_cells differ in numerology");
    set.places.push_back(place);
    cells.push_back(own.dci);
  }
  require.That(std::cmp_equal(cells.size(), indices.size()) && cells.empty() == rows.empty(),
               "mc_dci_set_of_cells names no serving cell, or lacks a list");
  for (const v1::McDciSetOfCells::TdraFieldIndex& entry : rows) {
    require.InRange("the length of a TdraFieldIndex", entry.rows_size(), indices.size(),
                    indices.size());
    set.rows.emplace_back();
    for (const uint32_t row : entry.rows())
      set.rows.back().push_back(AtMost("a row of a TdraFieldIndex", row, 63, require));
  }
  return cells;
}

void SetUpCellSets(const v1::UeConfig& config, SearchSpace& space, UeSetup& ue,
                   Requirements& require) {
  const v1::McDciSetOfCells& set = config.serving_cells(0).mc_dci_set_of_cells();
  space.n_ci = AtMost("n_ci_value", set.n_ci_value(), 7, require);
  const std::vector<DciParameters> uplink =
      MakeCellSet(config, ue, set.scheduled_cell_list_dci_0_3(),
                  set.tdra_field_index_list_dci_0_3(), ue.cell_sets[0], require);
  const std::vector<DciParameters> downlink =
      MakeCellSet(config, ue, set.scheduled_cell_list_dci_1_3(),
                  set.tdra_field_index_list_dci_1_3(), ue.cell_sets[1], require);
  if (!require.That(!downlink.empty(),
                    "a search space for several cells comes without mc_dci_set_of_cells"))
    return;
  DciPair formats = {.downlink = Format13(downlink, set.tdra_field_index_list_dci_1_3_size())};
  if (!uplink.empty()) formats.uplink = Format03(uplink, set.tdra_field_index_list_dci_0_3_size());
  ue.second_codebook_bits = static_cast<int>(downlink.size());
  ue.dcis.multi_cell = formats;
  if (space.scheduled_place > 0) return;
  const DciPair srs_switching = ue.dcis.srs_switching;
  ue.dcis = AlignDcis(ue.dci, formats);
  ue.dcis.srs_switching = srs_switching;
}

void RequireAggregable(const UeSetup& ue, Requirements& require) {
  require.That(!ue.type_1_codebook && !ue.dl.two_blocks && ue.second_codebook_bits == 0 &&
                   ue.sps.empty() && ue.configured_grants.empty() && ue.cell->koffset == 0 &&
                   !ue.cell->extended_cp() && !ue.dci.ue_compact && ue.csi.request_bits == 0 &&
                   !ue.dl.capability_2 && !ue.ul.capability_2 && ue.dci.puschs == 1,
               "SCells come with the semi-static codebook, two codewords, CBGs, several channels a "
               "DCI, SPS, configured "
               "grants, a satellite, the extended cyclic prefix, format 1_2, CSI on the PUSCH or "
               "capability 2");
}

}  // namespace

void SetUpSecondary(const v1::UeConfig& config, const UeSetup& primary, UeSetup& ue,
                    Requirements& require) {
  const v1::ServingCellConfig& serving = config.serving_cells(ue.place);
  const v1::CarrierGroup& own = ue.cell->config.carrier_group();
  const v1::CarrierGroup& first = primary.cell->config.carrier_group();
  require.InRange("serv_cell_index", serving.serv_cell_index(),
                  int64_t{config.serving_cells(ue.place - 1).serv_cell_index()} + 1, 7);
  // TS 38.211 4.5.
  const int mu = std::max(ue.cell->mu, primary.cell->mu);
  const int64_t offset = (int64_t{own.frame_offset_slots()} << (mu - ue.cell->mu)) -
                         (int64_t{first.frame_offset_slots()} << (mu - primary.cell->mu));
  require.InRange("ca_slot_offset", serving.ca_slot_offset(), offset, offset);
  RequireAggregable(ue, require);

  ue.dl.full.k1 = primary.dl.full.k1;
  ue.dci.feedback_timing_bits = primary.dci.feedback_timing_bits;
  ue.dci.two_sub_codebooks = primary.dci.two_sub_codebooks;
  for (const SearchSpace& space : primary.search_spaces) {
    if (!space.full() || !serving.cross_carrier_scheduling_config().has_other() ||
        SpaceOfSameId(config, ue, space) == nullptr)
      continue;
    ue.dci.ue_non_fallback = true;
    ue.dci.tci |= space.tci;
  }
  require.That(std::ranges::all_of(ue.search_spaces, &SearchSpace::full),
               "an SCell has a search space without format 1_1");
  for (const CsiReport& report : primary.csi.reports) {
    if (report.cell_place != ue.place) continue;
    ue.csi.ports = report.format.ports;
    ue.csi.power_offset_db = report.format.power_offset_db;
  }
  if (!serving.uplink_config().has_carrier_switching()) return;
  ue.carrier_switching = serving.uplink_config().carrier_switching();
  const uint32_t bit = ue.carrier_switching->starting_bit_of_format2_3();
  require.That(
      bit % 4 == 1 && std::cmp_less(bit / 4, primary.dcis.srs_switching.uplink.blocks),
      absl::StrCat("starting_bit_of_format2_3 is ", bit, "; allowed: the first bit of a block"));
  require.InRange("srs_switching_time_us",
                  ue.capability.carrier_aggregation().srs_switching_time_us(), 0, 900);
  for (int place = 0; place < config.serving_cells_size(); ++place) {
    if (config.serving_cells(place).serv_cell_index() ==
        ue.carrier_switching->srs_switch_from_serv_cell_index())
      ue.switches_from = place;
  }
}

void JoinSecondaries(const v1::UeConfig& config, std::vector<const UeSetup*> secondaries,
                     UeSetup& ue, Requirements& require) {
  ue.secondaries = std::move(secondaries);
  RequireAggregable(ue, require);
  require.That(!config.mac_cell_group_config().has_drx_config() && !config.has_meas_gap_config() &&
                   config.serving_cells(0).bwp_inactivity_timer() == 0 && !ue.dci.multicast_dai,
               "SCells come with DRX, gaps, BWP switching or feedback for a group");
  AddCrossCarrierSpaces(config, ue, require);
  require.InRange("the number of search spaces for several cells",
                  std::ranges::count_if(ue.search_spaces, &SearchSpace::multi_cell), 0, 1);
  for (SearchSpace& space : ue.search_spaces) {
    if (space.multi_cell() && require.ok()) SetUpCellSets(config, space, ue, require);
  }
}

}  // namespace nrsched::ue_model
