// The list of a UE's serving cells, and which fields an SCell can have.

#include <algorithm>

#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

// Our own limit.
constexpr int kLastServCellIndex = 7;

// Takes the check of the SCell. `other_offset` is that of the SCells before it, in half
// milliseconds.
void CheckSlotOffset(const Check& check, const v1::ServingCellConfig& serving,
                     const v1::CellConfig& cell, const v1::CellConfig& spcell,
                     const v1::CarrierAggregationCapability& capability, int& other_offset) {
  const char* field = "ca_slot_offset";
  const int widest = std::max(Numerology(cell), Numerology(spcell));
  const auto start = [widest](const v1::CellConfig& of) {
    return of.carrier_group().frame_offset_slots() * (1 << (widest - Numerology(of)));
  };
  const int slots = start(cell) - start(spcell);
  if (serving.ca_slot_offset() != slots) {
    check.Fail(field, serving.ca_slot_offset(),
               absl::StrCat(slots, ", by the frame_offset_slots of the two cells"),
               "TS 38.211 4.5");
  }
  if (slots == 0) return;
  const int reach = (5 << widest) / 2;
  check.Range(field, slots, -reach, reach);
  CheckCapable(check, field, capability.inter_ca_non_aligned_frame(),
               "carrier_aggregation.inter_ca_non_aligned_frame");
  const int offset = 2 * slots / (1 << widest);
  if (other_offset != 0 && offset != other_offset) {
    check.Fail(field, slots, absl::StrCat("0 or the ", other_offset / 2.0, " ms of another SCell"));
  }
  other_offset = offset;
}

void CheckCellOfGroup(const Check& check, const v1::CellConfig& cell, const v1::CellConfig& spcell,
                      const v1::CarrierAggregationCapability& capability) {
  const uint32_t group = spcell.carrier_group().carrier_group_id();
  if (group == 0 || cell.carrier_group().carrier_group_id() != group) {
    check.Fail("cell_id", cell.cell_id(),
               absl::StrCat("the ID of a cell in a carrier_group with cell ", spcell.cell_id()),
               "");
  }
  if (Numerology(cell) != Numerology(spcell) && !capability.diff_numerology_within_pucch_group()) {
    check.Fail("cell_id", cell.cell_id(),
               "the ID of a cell with the SpCell's subcarrier_spacing, without "
               "capability.carrier_aggregation.diff_numerology_within_pucch_group",
               "TS 38.306 4.2.7.4");
  }
}

// `values` has the carrier indicators of the cells before this one.
void CheckCrossCarrierFields(const Check& outer, const v1::UeConfig& ue, int place,
                             std::set<uint32_t>& values) {
  if (!ue.serving_cells(place).has_cross_carrier_scheduling_config()) return;
  const v1::CrossCarrierSchedulingConfig& cross =
      ue.serving_cells(place).cross_carrier_scheduling_config();
  const Check check = outer.In(kCrossField, "TS 38.331 CrossCarrierSchedulingConfig");
  check.Present("own", cross.has_own() || cross.has_other(),
                "or other; TS 38.331 CrossCarrierSchedulingConfig");
  if (!cross.has_other() && !cross.own().cif_presence()) return;
  CheckCapable(check, "", ue.capability().carrier_aggregation().cross_carrier_scheduling(),
               "carrier_aggregation.cross_carrier_scheduling");
  if (ue.serving_cells(0).has_mc_dci_set_of_cells()) {
    check.Unimplemented("", "present with mc_dci_set_of_cells", "either of them alone");
  }
  if (cross.has_other() == (place == 0)) {
    check.Unimplemented(place == 0 ? "other" : "own.cif_presence", "present",
                        "an SpCell that schedules SCells");
  }
  if (!cross.has_other()) {
    const auto is_scheduled = [](const v1::ServingCellConfig& serving) {
      return serving.cross_carrier_scheduling_config().has_other();
    };
    if (std::ranges::none_of(ue.serving_cells(), is_scheduled)) {
      check.Unimplemented("own.cif_presence", "true",
                          "a carrier indicator beside an SCell with `other`");
    }
    return;
  }
  check.NewId("other.cif_in_scheduling_cell", cross.other().cif_in_scheduling_cell(), 1, 7, values);
  check.Absent("other", !ue.serving_cells(0).cross_carrier_scheduling_config().own().cif_presence(),
               "without own.cif_presence in the SpCell");
}

void CheckServCellIndex(const Check& check, const v1::UeConfig& ue, int place) {
  const char* field = "serv_cell_index";
  const uint32_t index = ue.serving_cells(place).serv_cell_index();
  if (place == 0) {
    check.Range(field, index, 0, 0, "in the SpCell; TS 38.331 ServCellIndex");
    check.Absent("ca_slot_offset", ue.serving_cells(0).ca_slot_offset() != 0, "in the SpCell");
    return;
  }
  check.Range(field, index, int64_t{ue.serving_cells(place - 1).serv_cell_index()} + 1, 31,
              "above that of the cell before it; TS 38.331 SCellIndex");
  if (index > kLastServCellIndex)
    check.Unimplemented(field, index, absl::StrCat("one of up to ", kLastServCellIndex));
}

void CheckOnlyInSpCell(const Check& check, const google::protobuf::Message& message,
                       FieldNames names) {
  if (const std::string field = FirstSetAmong(message, names); !field.empty()) {
    check.Unimplemented(field, "present", "that of the SpCell");
  }
}

}  // namespace

void CheckServingCellList(const Check& check, const v1::UeConfig& ue, CellList cells) {
  const char* field = "serving_cells";
  const int count = ue.serving_cells_size();
  const v1::CarrierAggregationCapability& capability = ue.capability().carrier_aggregation();
  if (count > kMaxUeCells) {
    check.Unimplemented(field, absl::StrCat("a list of ", count),
                        absl::StrCat("a list of up to ", kMaxUeCells));
  }
  check.Size(field, count, 1, std::max<int>(capability.carriers_dl(), 1),
             count > 0 ? "capability.carrier_aggregation.carriers_dl; TS 38.306 4.2.7" : nullptr);
  std::set<uint32_t> ids;
  std::set<uint32_t> indicators;
  int offset = 0;
  for (int place = 0; place < count && check.ok(); ++place) {
    const v1::ServingCellConfig& serving = ue.serving_cells(place);
    const Check inner = check.At(field, place, "TS 38.331 ServingCellConfig");
    const v1::CellConfig* cell = FindCell(cells, serving.cell_id());
    if (cell == nullptr) {
      inner.Fail("cell_id", serving.cell_id(), "the ID of one of the scheduler's cells", "");
      return;
    }
    if (!ids.insert(serving.cell_id()).second)
      inner.Fail("cell_id", serving.cell_id(), "an ID that no other entry has", "");
    CheckServCellIndex(inner, ue, place);
    CheckCrossCarrierFields(inner, ue, place, indicators);
    if (place == 0) continue;
    const v1::CellConfig& spcell = *FindCell(cells, ue.serving_cells(0).cell_id());
    CheckCellOfGroup(inner, *cell, spcell, capability);
    if (check.ok()) CheckSlotOffset(inner, serving, *cell, spcell, capability, offset);
  }
}

void CheckSecondaryFields(const Check& check, const UeView& view) {
  const v1::ServingCellConfig& serving = view.serving_cell();
  check.Range("bwp_inactivity_timer", serving.bwp_inactivity_timer(), 0, 2560);
  check.Range("default_downlink_bwp_id", serving.default_downlink_bwp_id(), 0, 4);
  CheckOnlyInSpCell(
      check, serving,
      {"bwp_inactivity_timer", "default_downlink_bwp_id", "mc_dci_set_of_cells", "mimo_param",
       "enable_two_default_tci_states", "enable_default_tci_state_per_coreset_pool_index"});
  CheckOnlyInSpCell(check.In("csi_meas_config"), serving.csi_meas_config(),
                    {kCsiReports, "report_trigger_size", kAperiodicStates,
                     "semi_persistent_on_pusch_trigger_state_list"});
}

void CheckCrossCarrierSpace(const Check& check, const v1::PdcchConfig& pdcch, const UeView& view) {
  const char* when = "in a cell that another schedules";
  check.Absent(kOwnCoresets, !pdcch.control_resource_set_to_add_mod_list().empty(), when,
               "TS 38.213 10.1");
  const std::vector<SearchSpace> spaces = view.Serving(0).SearchSpaces();
  const auto& list = pdcch.search_spaces_to_add_mod_list();
  std::set<uint32_t> ids;
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const Check inner = check.At(kOwnSpaces, i, "TS 38.331 SearchSpace");
    const std::string field = FirstSetBeyond(list[i], {"search_space_id", "nrof_candidates"});
    inner.Absent(field, !field.empty(), when);
    if (!inner.NewId("search_space_id", list[i].search_space_id(), 1, 39, ids)) return;
    const auto linked =
        std::ranges::find(spaces, static_cast<int>(list[i].search_space_id()), &SearchSpace::id);
    if (linked == spaces.end() || !linked->Has(DciFormat::kFormat1_1)) {
      inner.Fail("search_space_id", list[i].search_space_id(),
                 "that of a search space of DCI formats 0_1 and 1_1 in the SpCell's active BWP");
      return;
    }
    if (!linked->tci_present) {
      inner.Fail("search_space_id", list[i].search_space_id(),
                 "that of a search space whose CORESET in the SpCell has tci_present_in_dci",
                 "TS 38.331 ControlResourceSet");
    }
    CheckCandidateCounts(inner.In("nrof_candidates"), list[i].nrof_candidates(),
                         phy::NumCces(linked->coreset));
  }
}

}  // namespace nrsched::config
