// HARQ processes, code block groups, processing times and the HARQ-ACK codebook.

#include <algorithm>

#include "phy_procs/uci/payload.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kPdschCell = "pdsch_serving_cell_config";
constexpr const char* kPuschCell = "uplink_config.pusch_serving_cell_config";
constexpr const char* kCbgField = "code_block_group_transmission";
constexpr const char* kCbgCount =
    "code_block_group_transmission.max_code_block_groups_per_transport_block";
constexpr const char* kFastField = "processing_type2_enabled";

// What PdschServingCellConfig and PuschServingCellConfig have in common.
template <class Config>
void CheckServingLink(const Check& check, const Config& config, bool capable,
                      const char* capability, const v1::CellConfig& cell) {
  check.OneOf("x_overhead", config.x_overhead(), kXOverheads);
  if (config.has_code_block_group_transmission()) {
    check.OneOf(kCbgCount,
                config.code_block_group_transmission().max_code_block_groups_per_transport_block(),
                kCodeBlockGroups);
    check.Absent(kCbgField, IsFr2Part2(cell), "with a subcarrier_spacing of 480 or 960");
  }
  if (!config.processing_type2_enabled()) return;
  if (!capable) {
    check.Fail(kFastField, "true", absl::StrCat("false without capability.", capability),
               "TS 38.306 4.2.7");
  }
  if (IsFr2(cell)) {
    check.Fail(kFastField, "true", "false with a subcarrier_spacing above 60",
               "TS 38.214 Tables 5.3-2 and 6.4-2");
  }
}

void CheckDisabledFeedback(const Check& check, const UeView& view) {
  const char* field = "downlink_harq_feedback_disabled";
  const std::string& bits =
      view.serving_cell().pdsch_serving_cell_config().downlink_harq_feedback_disabled();
  if (bits.empty() || !check.Bits(field, bits, 1, 32)) return;
  check.Absent(field, !IsNtn(view.cell()), "in a cell without ntn_config", "TS 38.306 4.2.7.2");
  const int processes = view.DownlinkHarqProcesses();
  if (bits.find('1', processes) != std::string::npos) {
    check.Fail(field, Quoted(bits),
               absl::StrCat("0 past the ", processes, " of nrof_harq_processes_for_pdsch"));
  }
  // Format 1_0 names no others, and MAC CEs need an acknowledgement.
  if (const int first = std::min(processes, 16);
      std::countr_one(view.DisabledFeedback()) >= first) {
    check.Unimplemented(field, Quoted(bits),
                        absl::StrCat("feedback for one of the first ", first, " processes"));
  }
}

void CheckProcessesNamed(const Check& check, const char* field, int processes, DciFormat x_1,
                         DciFormat x_2, const UeView& view) {
  const auto wide = [&](DciFormat format) {
    return view.Monitors(format) && view.Parameters(format).harq_bits == 5;
  };
  if (processes <= 16 || wide(x_1) || wide(x_2)) return;
  check.Fail(field, processes,
             absl::StrCat("at most 16 unless the UE monitors a format with 5 in "
                          "harq_process_number_size_dci_",
                          FormatName(x_1), " or harq_process_number_size_dci_", FormatName(x_2)),
             "TS 38.212 7.3.1");
}

// Takes the check of PdschServingCellConfig. A mapping type without a DM-RS configuration has pos2.
void CheckFrontLoaded(const Check& check, const UeView& view) {
  const auto check_dmrs = [&](DciFormat format, MappingType type, bool in_use) {
    const FormatParameters parameters = view.Parameters(format);
    const v1::DmrsConfig* dmrs =
        type == MappingType::kTypeA ? parameters.dmrs_a : parameters.dmrs_b;
    if (dmrs != nullptr ? AdditionalPosition(*dmrs) == 0 : !in_use) return;
    check.Fail(kFastField, "true",
               absl::StrCat("false unless dmrs_downlink_for_pdsch_mapping_type_",
                            type == MappingType::kTypeA ? "a" : "b",
                            format == DciFormat::kFormat1_2 ? "_dci_1_2" : "",
                            ".dmrs_additional_position is 0 in BWP ", view.downlink().id),
               "TS 38.214 Table 5.3-2");
  };
  bool configured = false;
  for (const DciFormat format : {DciFormat::kFormat1_1, DciFormat::kFormat1_2}) {
    const FormatParameters parameters = view.Parameters(format);
    configured |= parameters.dmrs_a != nullptr || parameters.dmrs_b != nullptr;
    std::set<MappingType> used;
    for (const TimeRow& row : MonitoredRows(view, format)) {
      used.insert(row.allocation.mapping_type);
      for (const phy::TimeAllocation& next : row.further) used.insert(next.mapping_type);
    }
    for (const MappingType type : {MappingType::kTypeA, MappingType::kTypeB}) {
      check_dmrs(format, type, used.contains(type));
    }
  }
  if (!configured) check_dmrs(DciFormat::kFormat1_1, MappingType::kTypeA, /*in_use=*/true);
}

// The most HARQ-ACK bits that a resource of the UE's sets holds.
int HarqAckRoom(const UeView& view) {
  int room = 2;
  for (const v1::PucchResourceSet& set : view.pucch().resource_set_to_add_mod_list()) {
    for (const uint32_t id : set.resource_list()) {
      const phy::PucchResource resource = view.PucchResource(id);
      if (!phy::IsCodedPucch(resource.format)) continue;
      room = std::max(room,
                      phy::PucchCapacity(resource, PucchRateX100(view.pucch(), resource.format)));
    }
  }
  return room;
}

void CheckSecondCodebook(const ActiveChecks& checks, const UeView& view) {
  const Check in_cell = checks.serving.In(kPdschCell, "TS 38.331 PDSCH-ServingCellConfig");
  const auto& multi = view.pdsch().pdsch_time_domain_allocation_list_for_multi_pdsch();
  int pdschs = 0;
  for (const auto& row : multi) pdschs = std::max(pdschs, row.pdsch_tdra_list_size());
  const v1::PdschServingCellConfig& config = view.serving_cell().pdsch_serving_cell_config();
  if (config.has_code_block_group_transmission()) {
    in_cell.Absent(kCbgField, pdschs > 1,
                   absl::StrCat("with several PDSCHs in a row of ", kMultiPdschRows));
    if (pdschs == 1) {
      in_cell.Unimplemented(kCbgField, absl::StrCat("present with ", kMultiPdschRows),
                            "either of them alone");
    }
    const auto groups = static_cast<int>(
        config.code_block_group_transmission().max_code_block_groups_per_transport_block());
    CheckAckFits(in_cell, kCbgCount, absl::StrCat(groups), groups, view);
  }
  CheckAckFits(checks.downlink.In("pdsch_config"), kMultiPdschRows,
               absl::StrCat("a list with ", pdschs, " PDSCHs in a row"), pdschs, view);
  if (pdschs > view.DownlinkHarqProcesses()) {
    in_cell.Fail("nrof_harq_processes_for_pdsch", view.DownlinkHarqProcesses(),
                 absl::StrCat("at least the ", pdschs, " PDSCHs of a row of ", kMultiPdschRows),
                 "TS 38.214 5.1");
  }
}

// Takes the check of PucchConfig.
void CheckType1Codebook(const Check& check, const UeView& view) {
  const char* field = "dl_data_to_ul_ack";
  const auto& values = view.pucch().dl_data_to_ul_ack();
  if (std::ssize(std::set<uint32_t>(values.begin(), values.end())) != values.size()) {
    check.Unimplemented(field, "a list with a value twice",
                        "a list of different values with the semi-static pdsch_harq_ack_codebook");
  }
  if (std::ranges::all_of(view.SearchSpaces(), &SearchSpace::fallback)) return;
  // At least each downlink slot that a value of K1 reaches has a bit.
  const std::vector<phy::SlotFormat> formats = SlotFormats(view.cell());
  const int period = static_cast<int>(formats.size());
  int smallest = values.size();
  for (int slot = 0; slot < period; ++slot) {
    int bits = 0;
    bool any = false;
    for (const int k1 : values) {
      const phy::SlotFormat format = formats[(slot + 16 * period - k1) % period];
      any |= format.downlink != 0;
      bits += format.downlink != 0 && (format.uplink & ~format.downlink) == 0;
    }
    if (any && formats[slot].uplink != 0) smallest = std::min(smallest, bits);
  }
  const int room = HarqAckRoom(view);
  if (smallest <= room) return;
  check.Fail(field, absl::StrCat("a list that gives the semi-static codebook ", smallest, " bits"),
             absl::StrCat("one whose codebook fits the ", room,
                          " that a resource of resource_set_to_add_mod_list holds"),
             "TS 38.213 9.1.2.1 and 9.2.1");
}

}  // namespace

void CheckAckFits(const Check& check, const char* field, const std::string& value, int bits,
                  const UeView& view) {
  const int room = HarqAckRoom(view);
  if (bits <= room) return;
  check.Fail(field, value,
             absl::StrCat("such that one DCI's HARQ-ACK fits the ", room,
                          " bits that a resource of resource_set_to_add_mod_list holds"),
             "TS 38.213 9.1.3 and 9.2.1");
}

void CheckServingLinks(const Check& check, const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const v1::CellConfig& cell = view.cell();
  const v1::ServingCellConfig& serving = view.serving_cell();
  const v1::PdschServingCellConfig& pdsch = serving.pdsch_serving_cell_config();
  const Check in_pdsch = check.In(kPdschCell, "TS 38.331 PDSCH-ServingCellConfig");
  CheckServingLink(in_pdsch, pdsch, ue.capability().pdsch_processing_type2(),
                   "pdsch_processing_type2", cell);
  if (pdsch.nrof_harq_processes_for_pdsch() != 0) {
    in_pdsch.OneOf("nrof_harq_processes_for_pdsch", pdsch.nrof_harq_processes_for_pdsch(),
                   kDownlinkHarqProcesses);
  }
  in_pdsch.Range("max_mimo_layers", pdsch.max_mimo_layers(), 0,
                 ue.capability().max_number_mimo_layers_pdsch(),
                 "the UE's capability; TS 38.306 4.2.7");
  if (check.ok()) CheckDisabledFeedback(in_pdsch, view);

  const v1::PuschServingCellConfig& pusch = serving.uplink_config().pusch_serving_cell_config();
  const Check in_pusch = check.In(kPuschCell, "TS 38.331 PUSCH-ServingCellConfig");
  CheckServingLink(in_pusch, pusch, ue.capability().pusch_processing_type2(),
                   "pusch_processing_type2", cell);
  if (pusch.nrof_harq_processes_for_pusch() != 0) {
    in_pusch.OneOf("nrof_harq_processes_for_pusch", pusch.nrof_harq_processes_for_pusch(),
                   {16, 32});
  }
}

void CheckHarq(const ActiveChecks& checks, const UeView& view) {
  const v1::PdschServingCellConfig& pdsch = view.serving_cell().pdsch_serving_cell_config();
  const v1::PuschServingCellConfig& pusch =
      view.serving_cell().uplink_config().pusch_serving_cell_config();
  const Check in_pdsch = checks.serving.In(kPdschCell, "TS 38.331 PDSCH-ServingCellConfig");
  const Check in_pusch = checks.serving.In(kPuschCell);
  CheckProcessesNamed(in_pdsch, "nrof_harq_processes_for_pdsch", view.DownlinkHarqProcesses(),
                      DciFormat::kFormat1_1, DciFormat::kFormat1_2, view);
  CheckProcessesNamed(in_pusch, "nrof_harq_processes_for_pusch", view.UplinkHarqProcesses(),
                      DciFormat::kFormat0_1, DciFormat::kFormat0_2, view);
  if (!view.Monitors(DciFormat::kFormat1_1)) {
    in_pdsch.Absent(kCbgField, pdsch.has_code_block_group_transmission(),
                    "without a search_space_type for DCI format 1_1", "TS 38.214 5.1.7.2");
    in_pusch.Absent(kCbgField, pusch.has_code_block_group_transmission(),
                    "without a search_space_type for DCI format 0_1", "TS 38.214 6.1.5.2");
  }
  if (pdsch.processing_type2_enabled()) CheckFrontLoaded(in_pdsch, view);
  CheckSecondCodebook(checks, view);
  if (checks.ue.ok() && view.ue().physical_cell_group_config().pdsch_harq_ack_codebook() ==
                            v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC) {
    CheckType1Codebook(checks.uplink.In("pucch_config"), view);
  }
}

}  // namespace nrsched::config
