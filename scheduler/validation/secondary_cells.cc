// What an SCell needs to be scheduled, and SRS carrier switching.

#include <algorithm>

#include "phy_procs/dci/size_alignment.h"
#include "phy_procs/tables/ue_processing.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSwitchingField = "uplink_config.carrier_switching";
constexpr const char* kTpcSrsRnti = "physical_cell_group_config.tpc_srs_rnti";

// Takes the check of PdcchConfig.
void CheckSecondarySpaces(const Check& check, const UeView& view) {
  const v1::PdcchConfig& pdcch = view.downlink().dedicated->pdcch_config();
  const auto& list = pdcch.search_spaces_to_add_mod_list();
  if (view.ue().serving_cells(0).has_mc_dci_set_of_cells()) {
    if (const std::string field = FirstSetBeyond(pdcch, {}); !field.empty()) {
      check.Unimplemented(field, "present", "an SCell without one, with mc_dci_set_of_cells,");
    }
    return;
  }
  if (list.size() != 1) {
    check.Unimplemented(kOwnSpaces, absl::StrCat("a list of ", list.size()),
                        "one search space in an SCell");
  } else if (!view.serving_cell().cross_carrier_scheduling_config().has_other() &&
             list[0].search_space_type() != v1::SEARCH_SPACE_TYPE_UE_SPECIFIC) {
    check.At(kOwnSpaces, 0)
        .Unimplemented("search_space_type", v1::SearchSpaceType_Name(list[0].search_space_type()),
                       "SEARCH_SPACE_TYPE_UE_SPECIFIC in an SCell");
  }
}

// Takes the check of PdschConfig. The DCI is in a slot that starts together with one of the SCell.
void CheckPreparationTime(const Check& check, const SearchSpace& space, const UeView& view) {
  const int scheduling = Numerology(view.Serving(0).cell());
  const int scheduled = Numerology(view.cell());
  if (scheduling == scheduled) return;
  const int preparation = phy::kNPdsch[scheduling];
  const int ready = space.symbols.end() + preparation;
  const auto in_time = [&](const TimeRow& row) {
    const int start = row.allocation.slot_offset * kSymbolsPerSlot +
                      (scheduling > scheduled ? row.allocation.symbols.start : 0);
    return start << scheduling >= ready << scheduled;
  };
  if (std::ranges::any_of(view.PdschRows(space), in_time)) return;
  check.Fail(kPdschRows, "a list whose rows all start too early",
             absl::StrCat("one with a k0 that leaves ", preparation,
                          " symbols of the SpCell after the PDCCH"),
             "TS 38.214 5.5");
}

void CheckSecondaryUplink(const ActiveChecks& checks, const UeView& view) {
  const v1::UplinkConfig& uplink = view.serving_cell().uplink_config();
  if (!view.HasPusch()) {
    if (!uplink.has_carrier_switching() && view.serving_cell().has_uplink_config()) {
      checks.serving.Unimplemented(
          "uplink_config", "present",
          "one with a pusch_config in its active BWP, or with carrier_switching,");
    }
    return;
  }
  checks.serving.Absent(kSwitchingField, uplink.has_carrier_switching(),
                        "in a cell with a pusch_config", "TS 38.214 6.2.1.3");
  checks.uplink.Present("pusch_config.tx_config", view.pusch().tx_config() != 0,
                        "in an SCell, which has no DCI format 0_0; TS 38.214 6.1.1");
  uint32_t uplinks = 0;
  for (int place = 0; place <= view.place(); ++place)
    uplinks += view.Serving(place).HasPusch() ? 1 : 0;
  checks.uplink.Absent(
      "pusch_config", uplinks > view.ue().capability().carrier_aggregation().carriers_ul(),
      absl::StrCat("with a capability.carrier_aggregation.carriers_ul below ", uplinks),
      "TS 38.306 4.2.7");
}

void CheckSwitchedSrs(const ActiveChecks& checks, const UeView& view) {
  checks.serving.Absent("uplink_config.pusch_serving_cell_config",
                        view.serving_cell().uplink_config().has_pusch_serving_cell_config(),
                        "without a pusch_config");
  const std::vector<SrsSet> sets = view.SrsSets();
  const Check check = checks.uplink.In("srs_config");
  if (sets.size() != 1 || sets[0].usage != v1::SRS_USAGE_ANTENNA_SWITCHING ||
      sets[0].type != SrsType::kAperiodic) {
    check.Unimplemented(kSrsSets, absl::StrCat("a list of ", sets.size()),
                        "one aperiodic set for antenna switching, with carrier_switching,");
    return;
  }
  const Check inner = check.At(kSrsSets, 0);
  const v1::SrsResourceSet& set = *sets[0].message;
  if (set.aperiodic_srs_resource_trigger() != 1) {
    inner.Unimplemented("aperiodic_srs_resource_trigger", set.aperiodic_srs_resource_trigger(),
                        "1 with carrier_switching");
  }
  if (!set.available_slot_offset_list().empty()) {
    inner.Unimplemented("available_slot_offset_list", "present",
                        "a slot_offset alone with carrier_switching");
  }
}

bool KeepsTimeWith(const UeView& view, const UeView& other) {
  return Numerology(view.cell()) == Numerology(other.cell()) &&
         view.serving_cell().ca_slot_offset() == other.serving_cell().ca_slot_offset();
}

// Takes the check of SrsCarrierSwitching.
void CheckSwitchingFields(const Check& check, const UeView& view) {
  const v1::SrsCarrierSwitching& config = view.serving_cell().uplink_config().carrier_switching();
  CheckCapable(check, "", view.ue().capability().carrier_aggregation().has_srs_switching_time_us(),
               "carrier_aggregation.srs_switching_time_us");
  const char* field = "srs_switch_from_serv_cell_index";
  const int source = PlaceOfServingCell(view.ue(), config.srs_switch_from_serv_cell_index());
  if (source < 0 || !view.Serving(source).HasPusch()) {
    check.Fail(field, config.srs_switch_from_serv_cell_index(),
               "the serv_cell_index of a cell with a PUSCH");
  } else if (!KeepsTimeWith(view, view.Serving(0)) || !KeepsTimeWith(view, view.Serving(source))) {
    check.Unimplemented("", "present",
                        "a cell with the subcarrier_spacing and the frame timing of the SpCell and "
                        "of the cell that it interrupts");
  }
  field = "starting_bit_of_format2_3";
  const uint32_t bit = config.starting_bit_of_format2_3();
  check.Range(field, bit, 1, 31, "TS 38.331 SRS-TPC-CommandConfig");
  if (bit % phy::kFormat23BlockBits != 1) check.Unimplemented(field, bit, "one of 1, 5, 9 ... 29");
  for (int place = 1; place < view.place(); ++place) {
    if (view.ue()
            .serving_cells(place)
            .uplink_config()
            .carrier_switching()
            .starting_bit_of_format2_3() != bit)
      continue;
    check.Fail(field, bit, absl::StrCat("other than that of serving_cells[", place, "]"),
               "TS 38.212 7.3.1.3.4");
  }
  if (!check.ok()) return;
  const int size = phy::AlignDciSizes(view.Serving(0).DciConfig()).common_1_0.layout.size();
  check.Range(field, bit, 1, size - phy::kFormat23BlockBits + 1,
              "within the size of DCI format 1_0; TS 38.212 7.3.1.3.4");
}

}  // namespace

void CheckSecondaryCell(const ActiveChecks& checks, const UeView& view) {
  CheckSecondarySpaces(checks.downlink.In("pdcch_config"), view);
  if (view.downlink().dedicated->has_cfr_config_multicast()) {
    checks.downlink.Unimplemented("cfr_config_multicast", "present", "that of the SpCell");
  }
  checks.downlink.Present("pdsch_config", view.downlink().dedicated->has_pdsch_config(),
                          "in an SCell; TS 38.212 7.3.1.2.2");
  CheckSecondaryUplink(checks, view);
  if (!checks.ue.ok()) return;
  for (const SearchSpace& space : view.SearchSpaces()) {
    if (space.cross_carrier) CheckPreparationTime(checks.downlink.In("pdsch_config"), space, view);
  }
  if (!view.serving_cell().uplink_config().has_carrier_switching()) return;
  CheckSwitchingFields(checks.serving.In(kSwitchingField, "TS 38.331 SRS-CarrierSwitching"), view);
  CheckSwitchedSrs(checks, view);
}

void CheckCarrierSwitching(const ActiveChecks& checks, const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const auto switches = [](const v1::ServingCellConfig& serving) {
    return serving.uplink_config().has_carrier_switching();
  };
  checks.serving.Absent(kSwitchingField, switches(view.serving_cell()), "in the SpCell",
                        "TS 38.214 6.2.1.3");
  const bool needed = std::ranges::any_of(ue.serving_cells(), switches);
  const v1::PhysicalCellGroupConfig& group = ue.physical_cell_group_config();
  const uint32_t rnti = group.tpc_srs_rnti();
  checks.ue.Present(kTpcSrsRnti, rnti != 0 || !needed, "with carrier_switching; TS 38.213 11.4");
  checks.ue.Absent(kTpcSrsRnti, rnti != 0 && !needed, "without carrier_switching",
                   "TS 38.213 11.4");
  if (rnti != 0) {
    CheckFreeRnti(checks.ue, kTpcSrsRnti, rnti,
                  {ue.rnti(), group.mcs_c_rnti(), group.cs_rnti(), group.sp_csi_rnti()},
                  view.cell());
  }
  const auto spaces =
      std::ranges::count(view.downlink().dedicated->pdcch_config().search_spaces_to_add_mod_list(),
                         v1::SEARCH_SPACE_TYPE_SRS_SWITCHING, &v1::SearchSpace::search_space_type);
  const Check check = checks.downlink.In("pdcch_config", "TS 38.213 11.4");
  const std::string value =
      absl::StrCat("a list with ", spaces, " of SEARCH_SPACE_TYPE_SRS_SWITCHING");
  if (needed != (spaces > 0)) {
    check.Fail(kOwnSpaces, value,
               needed ? "one with such a search space, with carrier_switching"
                      : "one with none, without carrier_switching");
  }
  if (spaces > 1) check.Unimplemented(kOwnSpaces, value, "one with one");
}

}  // namespace nrsched::config
