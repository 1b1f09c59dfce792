// SPS, and configured grants but for the allocation of Type 1.

#include <algorithm>
#include <bit>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr int kMostConfigurations = 4;
constexpr const char* kSpsClause = "TS 38.331 SPS-Config";
constexpr const char* kGrantClause = "TS 38.331 ConfiguredGrantConfig";

void CheckConfigurationCount(const Check& check, const char* field, int size, int legal) {
  if (check.Size(field, size, 0, legal) && size > kMostConfigurations) {
    check.Unimplemented(field, absl::StrCat("a list of ", size),
                        absl::StrCat("a list of up to ", kMostConfigurations));
  }
}

void CheckRecurrence(const Check& check, uint32_t period, const v1::CellConfig& cell) {
  if (!check.Range("periodicity", period, 1, 640 << Numerology(cell))) return;
  if (2560 % period != 0) check.Unimplemented("periodicity", period, "a divisor of 2560");
  if (const size_t pattern = SlotFormats(cell).size(); period % pattern != 0) {
    check.Unimplemented(
        "periodicity", period,
        absl::StrCat("a multiple of the ", pattern, " slots of tdd_ul_dl_configuration_common"));
  }
}

// `taken` has a bit for each process of the configurations before this one.
void CheckOwnProcesses(const Check& check, uint32_t count, int most, const char* offset_field,
                       uint32_t offset, uint64_t& taken) {
  check.Range("nrof_harq_processes", count, 1, most);
  check.Range(offset_field, offset, 0, 15);
  if (!check.ok()) return;
  const uint64_t own = ((uint64_t{1} << count) - 1) << offset;
  if ((own & taken) != 0) {
    check.Unimplemented(offset_field, absl::StrCat(offset, " with nrof_harq_processes ", count),
                        "a BWP whose configurations share no HARQ process");
  }
  taken |= own;
}

// Dynamic grants keep off the processes in `taken`, and need one of the first `processes`.
void CheckProcessLeft(const Check& check, const char* field, uint64_t taken, int processes) {
  if (std::countr_one(taken) < processes) return;
  check.Unimplemented(field,
                      absl::StrCat("a list whose nrof_harq_processes take the first ", processes),
                      "one that leaves one of them to dynamic grants");
}

// What a DCI with the CS-RNTI must be able to name of one configuration.
struct Named {
  const char* offset_field;
  uint32_t offset;
  uint32_t processes;
  const char* index_field;
  // 0 if no DCI names it.
  uint32_t index;
};

// Returns those of `formats` that the UE monitors, and whose HARQ process number is wide enough.
std::vector<DciFormat> CheckNamed(const Check& check, const Named& named,
                                  std::array<DciFormat, 2> formats, const UeView& view) {
  const bool uplink = IsUplinkFormat(formats[0]);
  const int processes = uplink ? view.UplinkHarqProcesses() : view.DownlinkHarqProcesses();
  const auto end = static_cast<int>(named.offset + named.processes);
  const std::string value =
      absl::StrCat(named.offset, " with nrof_harq_processes ", named.processes);
  if (end > processes) {
    check.Fail(named.offset_field, value,
               absl::StrCat("within the ", processes, " of nrof_harq_processes_for_",
                            uplink ? "pusch" : "pdsch"),
               uplink ? "TS 38.321 5.4.1" : "TS 38.321 5.3.1");
  }
  std::vector<DciFormat> able;
  for (const DciFormat format : formats) {
    const int values = 1 << view.Parameters(format).harq_bits;
    if (view.Monitors(format) && end <= values && static_cast<int>(named.index) < values) {
      able.push_back(format);
    }
  }
  if (!able.empty()) return able;
  const DciFormat format = view.Monitors(formats[0]) ? formats[0] : formats[1];
  const int values = 1 << view.Parameters(format).harq_bits;
  check.Fail(end > values ? named.offset_field : named.index_field,
             end > values ? value : absl::StrCat(named.index),
             absl::StrCat("within the ", values, " values that harq_process_number_size_dci_",
                          FormatName(format), " gives"),
             "TS 38.213 10.2");
  return {};
}

// Returns whether the UE has what the configurations of a list need.
bool CheckAddressable(const Check& check, const char* field, const UeView& view) {
  check.Absent(field, view.ue().physical_cell_group_config().cs_rnti() == 0,
               "without physical_cell_group_config.cs_rnti", "TS 38.321 5.8");
  if (std::ranges::all_of(view.SearchSpaces(), &SearchSpace::fallback)) {
    check.Unimplemented(field, "present with only DCI formats 0_0 and 1_0",
                        "activation in a search_space_type for other formats");
  }
  return check.ok();
}

void CheckSpsAck(const Check& check, uint32_t id, const std::vector<PeriodicUplink>& uplinks,
                 const UeView& view) {
  const char* field = "n1_pucch_an";
  if (FindById(view.pucch().resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id,
               id) == nullptr ||
      phy::IsCodedPucch(view.PucchResource(id).format)) {
    check.Fail(field, id, "the ID of a resource of format 0 or 1 in resource_to_add_mod_list");
    return;
  }
  for (const phy::PucchHop& hop : phy::PucchHops(view.PucchResource(id))) {
    for (const PeriodicUplink& uplink : uplinks) {
      if (!phy::Overlap(WholePrbs(PrbSet(hop.prbs), hop.symbols.mask()), uplink.signal.res))
        continue;
      check.Unimplemented(field,
                          absl::StrCat(id, ", on resource elements of ", uplink.check.path()),
                          "a resource that is clear of SR, CSI and SRS");
    }
  }
}

// Some row of one PDSCH must be able to activate it.
void CheckSpsRows(const Check& check, const v1::SpsConfig& sps,
                  const std::vector<DciFormat>& formats, const UeView& view) {
  const auto own = static_cast<int>(sps.pdsch_aggregation_factor());
  const auto shared = static_cast<int>(view.pdsch().pdsch_aggregation_factor());
  int shortest = 0;
  for (const DciFormat format : formats) {
    for (const TimeRow& row : MonitoredRows(view, format)) {
      if (!row.further.empty() || (own > 1 && shared == 0 && row.repetitions > 1)) continue;
      const int slots = own > 0 && (shared > 0 || row.repetitions == 1) ? own : row.repetitions;
      shortest = shortest == 0 ? slots : std::min(shortest, slots);
    }
  }
  if (shortest == 0) {
    check.Fail("", "present",
               absl::StrCat("absent unless a row has one PDSCH",
                            own > 1 ? " and, for its pdsch_aggregation_factor, no repetition_number"
                                    : absl::StrCat(" in ", kMultiPdschRows)),
               "TS 38.213 10.2, TS 38.214 5.1.2.1");
  } else if (shortest > static_cast<int>(sps.periodicity())) {
    check.Fail("periodicity", sps.periodicity(),
               absl::StrCat("at least the ", shortest, " slots of ",
                            own + shared > 0 ? "pdsch_aggregation_factor" : "repetition_number"),
               "TS 38.214 5.1.2.1");
  }
}

}  // namespace

void CheckSpsFields(const Check& check, const char* field, const List<v1::SpsConfig>& list,
                    uint32_t processes, const v1::CellConfig& cell) {
  CheckConfigurationCount(check.In("", kSpsClause), field, list.size(), 8);
  std::set<uint32_t> ids;
  uint64_t taken = 0;
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const v1::SpsConfig& sps = list[i];
    const Check inner = check.At(field, i, kSpsClause);
    inner.NewId("sps_config_index", sps.sps_config_index(), 0, 7, ids);
    CheckRecurrence(inner, sps.periodicity(), cell);
    CheckOwnProcesses(inner, sps.nrof_harq_processes(), 8, "harq_proc_id_offset",
                      sps.harq_proc_id_offset(), taken);
    inner.Range("n1_pucch_an", sps.n1_pucch_an(), 0, 127);
    if (sps.mcs_table() != v1::MCS_TABLE_UNSPECIFIED) {
      inner.Enum("mcs_table", sps.mcs_table(), v1::MCS_TABLE_QAM64_LOW_SE,
                 v1::MCS_TABLE_QAM64_LOW_SE);
    }
    if (sps.pdsch_aggregation_factor() != 0) {
      inner.OneOf("pdsch_aggregation_factor", sps.pdsch_aggregation_factor(), {1, 2, 4, 8});
    }
  }
  CheckProcessLeft(check, field, taken, processes == 0 ? 8 : std::min<int>(processes, 8));
}

void CheckGroupSpsList(const Check& check, const char* field, const UeView& view) {
  const List<v1::SpsConfig>& list = view.cfr().sps_config_multicast_to_add_mod_list();
  // Formats 4_1 and 4_2 name no more.
  const int processes = std::min(view.DownlinkHarqProcesses(), 16);
  CheckSpsFields(check, field, list, processes, view.cell());
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const v1::SpsConfig& sps = list[i];
    const Check inner = check.At(field, i, kSpsClause);
    if (sps.n1_pucch_an() != 0)
      inner.Unimplemented("n1_pucch_an", sps.n1_pucch_an(), "SPS of a group without feedback");
    inner.Range("periodicity", sps.periodicity(), sps.pdsch_aggregation_factor(), 2560,
                "the slots of pdsch_aggregation_factor; TS 38.214 5.1.2.1");
    // Only a UE that is in its group needs its processes.
    const auto activates = [&sps](const v1::MbsRntiSpecificConfig& group) {
      return group.g_cs_rnti() != 0 && group.sps_config_index() == sps.sps_config_index();
    };
    const bool used = std::ranges::any_of(
        view.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list(), activates);
    if (used &&
        static_cast<int>(sps.harq_proc_id_offset() + sps.nrof_harq_processes()) > processes) {
      inner.Fail("harq_proc_id_offset",
                 absl::StrCat(sps.harq_proc_id_offset(), " with nrof_harq_processes ",
                              sps.nrof_harq_processes()),
                 absl::StrCat("within the first ", processes, " processes"), "TS 38.321 5.3.1");
    }
  }
}

void CheckGrantFields(const Check& check, const v1::BwpUplinkDedicated& bwp,
                      const v1::CellConfig& cell) {
  const auto& list = bwp.configured_grant_config_to_add_mod_list();
  CheckConfigurationCount(check.In("", kGrantClause), kGrantList, list.size(), 12);
  std::set<uint32_t> ids;
  uint64_t taken = 0;
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const v1::ConfiguredGrantConfig& grant = list[i];
    const Check inner = check.At(kGrantList, i, kGrantClause);
    inner.Absent("", bwp.pusch_config().tx_config() == 0, "without pusch_config.tx_config",
                 "TS 38.214 6.1.1");
    inner.NewId("configured_grant_config_index", grant.configured_grant_config_index(), 0, 11, ids);
    CheckRecurrence(inner, grant.periodicity(), cell);
    CheckOwnProcesses(inner, grant.nrof_harq_processes(), 16, "harq_proc_id_offset2",
                      grant.harq_proc_id_offset2(), taken);
    if (grant.rep_k() != 0) inner.OneOf("rep_k", grant.rep_k(), kRepKs);
    inner.Enum("rep_k_rv", grant.rep_k_rv(), v1::REP_K_RV_UNSPECIFIED, v1::RepKRv_MAX);
    CheckPlainDmrs(inner.In("cg_dmrs_configuration"), grant.cg_dmrs_configuration(),
                   MappingType::kTypeA, /*uplink=*/true, cell);
    inner.Enum("mcs_table", grant.mcs_table(), v1::MCS_TABLE_UNSPECIFIED,
               v1::MCS_TABLE_QAM64_LOW_SE);
    inner.Enum("mcs_table_transform_precoder", grant.mcs_table_transform_precoder(),
               v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM64_LOW_SE);
    const v1::ResourceAllocation type = bwp.pusch_config().resource_allocation();
    if (grant.resource_allocation() != 0 && grant.resource_allocation() != type &&
        inner.Enum("resource_allocation", grant.resource_allocation(),
                   v1::RESOURCE_ALLOCATION_TYPE0, v1::ResourceAllocation_MAX)) {
      inner.Unimplemented("resource_allocation",
                          v1::ResourceAllocation_Name(grant.resource_allocation()),
                          "that of pusch_config.resource_allocation");
    }
    CheckHoppingMode(inner, "frequency_hopping", grant.frequency_hopping(), nullptr, false);
    inner.Absent("frequency_hopping",
                 grant.frequency_hopping() != 0 && type == v1::RESOURCE_ALLOCATION_TYPE0,
                 "with a resource_allocation of type 0", "TS 38.214 6.3.1");
    if (grant.has_rrc_configured_uplink_grant()) CheckType1Fields(inner, grant, type);
  }
  CheckProcessLeft(check, kGrantList, taken, 16);
}

void CheckBundleLength(const Check& check, const v1::ConfiguredGrantConfig& grant, int slots,
                       const char* cause) {
  if (slots > static_cast<int>(grant.periodicity())) {
    check.Fail(
        "periodicity", grant.periodicity(),
        absl::StrCat("at least the ", slots, " slots that the repetitions of ", cause, " span"),
        "TS 38.214 6.1.2.3.1");
  } else if (slots > kMaxBundleSlots) {
    check.Unimplemented("",
                        absl::StrCat("a grant whose ", cause, " spans ", slots,
                                     " slots of tdd_ul_dl_configuration_common"),
                        absl::StrCat("a bundle of up to ", kMaxBundleSlots, " slots"));
  }
}

void CheckSps(const Check& check, const std::vector<PeriodicUplink>& uplinks, const UeView& view) {
  const auto& list = view.downlink().dedicated->sps_config_to_add_mod_list();
  if (list.empty() || !CheckAddressable(check, kSpsList, view)) return;
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const v1::SpsConfig& sps = list[i];
    const Check inner = check.At(kSpsList, i, kSpsClause);
    const std::vector<DciFormat> formats =
        CheckNamed(inner,
                   {"harq_proc_id_offset", sps.harq_proc_id_offset(), sps.nrof_harq_processes(),
                    "sps_config_index", list.size() > 1 ? sps.sps_config_index() : 0},
                   {DciFormat::kFormat1_1, DciFormat::kFormat1_2}, view);
    CheckSpsAck(inner, sps.n1_pucch_an(), uplinks, view);
    CheckSpsRows(inner, sps, formats, view);
  }
}

void CheckGrants(const Check& check, const std::vector<PeriodicUplink>& uplinks,
                 const std::vector<Signal>& access, const UeView& view) {
  const auto& list = view.uplink().dedicated->configured_grant_config_to_add_mod_list();
  if (list.empty() || !CheckAddressable(check, kGrantList, view)) return;
  const bool several =
      std::ranges::count(list, false, &v1::ConfiguredGrantConfig::has_rrc_configured_uplink_grant) >
      1;
  std::vector<PeriodicUplink> earlier;
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const v1::ConfiguredGrantConfig& grant = list[i];
    const bool type1 = grant.has_rrc_configured_uplink_grant();
    const Check inner = check.At(kGrantList, i, kGrantClause);
    const std::vector<DciFormat> formats =
        CheckNamed(inner,
                   {"harq_proc_id_offset2", grant.harq_proc_id_offset2(),
                    grant.nrof_harq_processes(), "configured_grant_config_index",
                    several && !type1 ? grant.configured_grant_config_index() : 0},
                   {DciFormat::kFormat0_1, DciFormat::kFormat0_2}, view);
    if (!check.ok()) return;
    if (type1) {
      CheckType1Grant(inner, grant, uplinks, access, view, earlier);
    } else {
      CheckType2Grant(inner, grant, formats, view);
    }
  }
}

}  // namespace nrsched::config
