// The set of cells that one DCI of format 1_3 or 0_3 schedules.

#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSetField = "mc_dci_set_of_cells";

struct SetLink {
  DciFormat format;
  const google::protobuf::RepeatedField<uint32_t>& cells;
  const List<v1::McDciSetOfCells::TdraFieldIndex>& rows;
  int most_rows;
};

void CheckCellList(const Check& check, const std::string& field, const SetLink& link,
                   const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const bool uplink = IsUplinkFormat(link.format);
  if (!link.cells.empty() || !uplink) check.Size(field, link.cells.size(), 2, kMaxUeCells);
  for (int i = 0; i < link.cells.size() && check.ok(); ++i) {
    const int place = PlaceOfServingCell(ue, link.cells[i]);
    const Check inner = check.At(field, i);
    if (place < 0 || (uplink && !view.Serving(place).HasPusch())) {
      inner.Fail("", link.cells[i],
                 absl::StrCat("the serv_cell_index of one of the UE's cells",
                              uplink ? " with a PUSCH" : ""));
      return;
    }
    if (i > 0 && link.cells[i] <= link.cells[i - 1])
      inner.Fail("", link.cells[i], "above the one before it");
    const UeView member = view.Serving(place);
    if (Numerology(member.cell()) != Numerology(view.cell()) ||
        IsUnpaired(member.cell()) != IsUnpaired(view.cell())) {
      inner.Fail("", link.cells[i],
                 "a cell with the subcarrier_spacing and the duplex mode of the SpCell",
                 "TS 38.306 4.2.7.4");
    }
    if (member.serving_cell().ca_slot_offset() != 0)
      inner.Unimplemented("", link.cells[i], "a cell without a ca_slot_offset");
  }
  int all = 0;
  for (int place = 0; place < ue.serving_cells_size(); ++place)
    all += !uplink || view.Serving(place).HasPusch() ? 1 : 0;
  if (all > 1 && link.cells.size() != all) {
    check.Unimplemented(
        field, absl::StrCat("a list of ", link.cells.size()),
        absl::StrCat("a list of all ", all, " serving cells", uplink ? " with a PUSCH" : ""));
  }
}

void CheckSetLink(const Check& check, const SetLink& link, bool capable, const char* capability,
                  const UeView& view) {
  const std::string cells = absl::StrCat("scheduled_cell_list_dci_", FormatName(link.format));
  const std::string rows = absl::StrCat("tdra_field_index_list_dci_", FormatName(link.format));
  CheckCellList(check, cells, link, view);
  if (link.cells.empty()) {
    check.Absent(rows, !link.rows.empty(), "without " + cells);
    return;
  }
  CheckCapable(check, cells, capable, capability);
  check.Size(rows, link.rows.size(), 1, link.most_rows);
  std::vector<int> sizes;
  for (int i = 0; i < link.cells.size() && check.ok(); ++i) {
    const UeView member = view.Serving(PlaceOfServingCell(view.ue(), link.cells[i]));
    sizes.push_back(static_cast<int>(
        member.Rows({.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL}, link.format).size()));
  }
  for (int i = 0; i < link.rows.size() && check.ok(); ++i) {
    const Check inner = check.At(rows, i);
    inner.Size("rows", link.rows[i].rows_size(), link.cells.size(), link.cells.size());
    for (int j = 0; j < link.cells.size() && check.ok(); ++j) {
      inner.At("rows", j).Range(
          "", link.rows[i].rows(j), 0, sizes[j] - 1,
          "a row of that cell's time domain allocation list; TS 38.331 MC-DCI-SetOfCells");
    }
  }
}

// Takes the check of PdcchConfig.
void CheckSetSpaces(const Check& check, const UeView& view) {
  const bool has_set = view.serving_cell().has_mc_dci_set_of_cells();
  const auto& list = view.downlink().dedicated->pdcch_config().search_spaces_to_add_mod_list();
  int found = 0;
  for (int i = 0; i < list.size(); ++i) {
    const Check inner = check.At(kOwnSpaces, i, "TS 38.213 10.1");
    const v1::SearchSpaceType type = list[i].search_space_type();
    const std::string& name = v1::SearchSpaceType_Name(type);
    if (type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC &&
        !view.set_of_cells().scheduled_cell_list_dci_0_3().empty()) {
      inner.Unimplemented("search_space_type", name, "another with scheduled_cell_list_dci_0_3");
    }
    if (type != v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL) continue;
    if (!has_set)
      inner.Fail("search_space_type", name, absl::StrCat("another without ", kSetField));
    if (++found > 1) inner.Unimplemented("search_space_type", name, "one such search space");
  }
  if (has_set && found == 0) {
    check.Fail(kOwnSpaces, "a list without SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL",
               absl::StrCat("one with it, with ", kSetField), "TS 38.213 10.1");
  }
  for (const SearchSpace& space : view.SearchSpaces()) {
    if (!space.tci_present || !space.Has(DciFormat::kFormat1_3)) continue;
    check.Unimplemented(
        kOwnCoresets, absl::StrCat("a list with tci_present_in_dci in CORESET ", space.coreset_id),
        "DCI format 1_3 without that field");
  }
}

}  // namespace

void CheckSetOfCells(const ActiveChecks& checks, const UeView& view) {
  CheckSetSpaces(checks.downlink.In("pdcch_config"), view);
  if (!view.serving_cell().has_mc_dci_set_of_cells()) return;
  const v1::McDciSetOfCells& set = view.set_of_cells();
  const v1::CarrierAggregationCapability& capability = view.ue().capability().carrier_aggregation();
  const Check check = checks.serving.In(kSetField, "TS 38.331 MC-DCI-SetOfCells");
  check.Range("n_ci_value", set.n_ci_value(), 0, 7);
  CheckSetLink(check,
               {DciFormat::kFormat1_3, set.scheduled_cell_list_dci_1_3(),
                set.tdra_field_index_list_dci_1_3(), 32},
               capability.multi_cell_pdsch_dci_1_3(),
               "carrier_aggregation.multi_cell_pdsch_dci_1_3", view);
  CheckSetLink(check,
               {DciFormat::kFormat0_3, set.scheduled_cell_list_dci_0_3(),
                set.tdra_field_index_list_dci_0_3(), 64},
               capability.multi_cell_pusch_dci_0_3(),
               "carrier_aggregation.multi_cell_pusch_dci_0_3", view);
  CheckAckFits(check, "scheduled_cell_list_dci_1_3",
               absl::StrCat("a list of ", set.scheduled_cell_list_dci_1_3_size()),
               set.scheduled_cell_list_dci_1_3_size(), view);
}

}  // namespace nrsched::config
