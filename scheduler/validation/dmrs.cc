// The DM-RS of the PDSCH and the PUSCH.

#include <algorithm>

#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kPtrsField = "phase_tracking_rs";

// The first field beyond dmrs_additional_position that is in effect; null if there is none.
const char* MimoFieldOf(const v1::DmrsConfig& dmrs) {
  if (dmrs.dmrs_type() == 2) return "dmrs_type";
  if (dmrs.max_length() == 2) return "max_length";
  if (dmrs.dmrs_type_enh()) return "dmrs_type_enh";
  return dmrs.has_phase_tracking_rs() ? kPtrsField : nullptr;
}

std::string DmrsFieldName(MappingType type, bool uplink) {
  return absl::StrCat(uplink ? "dmrs_uplink_for_pusch" : "dmrs_downlink_for_pdsch",
                      "_mapping_type_", type == MappingType::kTypeA ? "a" : "b");
}

const char* DmrsClause(bool uplink) {
  return uplink ? "TS 38.211 6.4.1.1.3" : "TS 38.211 7.4.1.1.2";
}

void CheckDmrsFields(const Check& check, const v1::DmrsConfig& dmrs, MappingType type, bool uplink,
                     v1::McsTable table, const v1::CellConfig& cell) {
  const char* field = "dmrs_additional_position";
  const uint32_t position = dmrs.dmrs_additional_position();
  check.Range(field, position, 0, 3);
  if (position == 3 && type == MappingType::kTypeA &&
      cell.serving_cell_config_common().dmrs_type_a_position() == 3) {
    check.Fail(field, position, "0 to 2 with dmrs_type_a_position 3");
  }
  check.Range("dmrs_type", dmrs.dmrs_type(), 0, 2);
  check.Range("max_length", dmrs.max_length(), 0, 2);
  if (dmrs.max_length() == 2 && AdditionalPosition(dmrs) > 1) {
    check.Fail(field, dmrs.has_dmrs_additional_position() ? absl::StrCat(position) : "absent",
               "0 or 1 with a max_length of 2", uplink ? "TS 38.214 6.2.2" : "TS 38.214 5.1.6.2");
  }
  CheckPtrsFields(check.In(kPtrsField, uplink ? "TS 38.331 PTRS-UplinkConfig"
                                              : "TS 38.331 PTRS-DownlinkConfig"),
                  dmrs.phase_tracking_rs(), uplink, table);
}

// Those of format 0_1 or 1_1, each null if it is absent.
void CheckMappingTypes(const Check& check, const v1::DmrsConfig* a, const v1::DmrsConfig* b,
                       bool uplink, v1::McsTable table, const v1::CellConfig& cell) {
  const std::string name_a = DmrsFieldName(MappingType::kTypeA, uplink);
  const Check in_b = check.In(DmrsFieldName(MappingType::kTypeB, uplink), DmrsClause(uplink));
  if (a != nullptr) {
    CheckDmrsFields(check.In(name_a, DmrsClause(uplink)), *a, MappingType::kTypeA, uplink, table,
                    cell);
  }
  if (b != nullptr) CheckDmrsFields(in_b, *b, MappingType::kTypeB, uplink, table, cell);
  if (a == nullptr || b == nullptr || !check.ok()) return;
  const std::string same = "that of " + name_a;
  const char* clause = uplink ? "TS 38.331 PUSCH-Config" : "TS 38.331 PDSCH-Config";
  if (a->dmrs_type_enh() != b->dmrs_type_enh()) {
    in_b.Fail("dmrs_type_enh", b->dmrs_type_enh() ? "true" : "false", same, clause);
  }
  if (ToPtrsConfig(*a) != ToPtrsConfig(*b)) {
    in_b.Fail(kPtrsField,
              b->has_phase_tracking_rs()
                  ? absl::StrCat("{", b->phase_tracking_rs().ShortDebugString(), "}")
                  : "absent",
              same, clause);
  }
  const phy::DmrsShape shape = ToDmrsShape(*b);
  if (ToDmrsShape(*a).type != shape.type) in_b.Unimplemented("dmrs_type", shape.type, same);
  if (ToDmrsShape(*a) != shape) in_b.Unimplemented("max_length", shape.max_length, same);
}

// Takes the check of PdschConfig or PuschConfig, and returns that of UeView::Dmrs().
Check CheckDmrsIsRead(const Check& check, DciFormat format, const char* lack, const UeView& view) {
  const bool uplink = IsUplinkFormat(format);
  const FormatParameters parameters = view.Parameters(format);
  const MappingType other =
      parameters.dmrs_a != nullptr ? MappingType::kTypeB : MappingType::kTypeA;
  Check inner = check.In(DmrsFieldOf(view, format), "TS 38.212 7.3.1");
  const char* field = MimoFieldOf(view.Dmrs(format));
  if (field == nullptr) return inner;
  if (lack != nullptr) inner.Absent(field, std::string_view(field) != kPtrsField, lack);
  if (parameters.dmrs_a != nullptr && parameters.dmrs_b != nullptr) return inner;
  for (const TimeRow& row : MonitoredRows(view, format)) {
    if (row.allocation.mapping_type != other &&
        std::ranges::count(row.further, other, &phy::TimeAllocation::mapping_type) == 0) {
      continue;
    }
    check.Unimplemented(
        DmrsFieldName(other, uplink), "absent",
        absl::StrCat("one with the ", field, " of the other, where a row has its mapping_type,"));
  }
  return inner;
}

}  // namespace

void CheckPlainDmrs(const Check& check, const v1::DmrsConfig& dmrs, MappingType type, bool uplink,
                    const v1::CellConfig& cell) {
  const Check inner = check.In("", DmrsClause(uplink));
  CheckDmrsFields(inner, dmrs, type, uplink, v1::MCS_TABLE_UNSPECIFIED, cell);
  if (const char* field = MimoFieldOf(dmrs)) {
    inner.Unimplemented(field, "present", "that of DCI formats 0_1 and 1_1");
  }
}

void CheckDmrs(const Check& check, const v1::PdschConfig& pdsch, const v1::CellConfig& cell) {
  CheckMappingTypes(check,
                    pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a()
                        ? &pdsch.dmrs_downlink_for_pdsch_mapping_type_a()
                        : nullptr,
                    pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b()
                        ? &pdsch.dmrs_downlink_for_pdsch_mapping_type_b()
                        : nullptr,
                    /*uplink=*/false, pdsch.mcs_table(), cell);
  CheckPlainDmrs(check.In("dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2"),
                 pdsch.dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2(), MappingType::kTypeA,
                 /*uplink=*/false, cell);
  CheckPlainDmrs(check.In("dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2"),
                 pdsch.dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2(), MappingType::kTypeB,
                 /*uplink=*/false, cell);
}

void CheckDmrs(const Check& check, const v1::PuschConfig& pusch, const v1::CellConfig& cell) {
  CheckMappingTypes(check,
                    pusch.has_dmrs_uplink_for_pusch_mapping_type_a()
                        ? &pusch.dmrs_uplink_for_pusch_mapping_type_a()
                        : nullptr,
                    pusch.has_dmrs_uplink_for_pusch_mapping_type_b()
                        ? &pusch.dmrs_uplink_for_pusch_mapping_type_b()
                        : nullptr,
                    /*uplink=*/true, pusch.mcs_table(), cell);
  CheckPlainDmrs(check.In("dmrs_uplink_for_pusch_mapping_type_a_dci_0_2"),
                 pusch.dmrs_uplink_for_pusch_mapping_type_a_dci_0_2(), MappingType::kTypeA,
                 /*uplink=*/true, cell);
  CheckPlainDmrs(check.In("dmrs_uplink_for_pusch_mapping_type_b_dci_0_2"),
                 pusch.dmrs_uplink_for_pusch_mapping_type_b_dci_0_2(), MappingType::kTypeB,
                 /*uplink=*/true, cell);
}

std::string DmrsFieldOf(const UeView& view, DciFormat format) {
  const bool type_a = view.Parameters(format).dmrs_a != nullptr;
  return DmrsFieldName(type_a ? MappingType::kTypeA : MappingType::kTypeB, IsUplinkFormat(format));
}

void CheckDmrsInUse(const ActiveChecks& checks, const UeView& view) {
  const char* lack = MonitorsSettingsOf(view, DciFormat::kFormat1_1)
                         ? nullptr
                         : "without a search_space_type for DCI format 1_1";
  CheckDmrsIsRead(checks.downlink.In("pdsch_config"), DciFormat::kFormat1_1, lack, view);
  const Check check = CheckDmrsIsRead(checks.uplink.In("pusch_config"), DciFormat::kFormat0_1,
                                      LackOfFormat01(view), view);
  const v1::DmrsConfig& dmrs = view.Dmrs(DciFormat::kFormat0_1);
  if (view.TransformPrecoding(/*fallback=*/false)) {
    const char* when = "with transform_precoder";
    check.Absent("dmrs_type", dmrs.dmrs_type() == 2, when, "TS 38.211 6.4.1.1.3");
    check.Absent("dmrs_type_enh", dmrs.dmrs_type_enh(), when, "TS 38.211 6.4.1.1.3");
  }
  if (dmrs.has_phase_tracking_rs()) CheckUplinkPtrs(check.In(kPtrsField), view);
}

}  // namespace nrsched::config
