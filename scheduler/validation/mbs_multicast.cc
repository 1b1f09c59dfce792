// A UE's multicast groups, their bearers, and the resources that they share.

#include <algorithm>
#include <utility>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kCfrField = "cfr_config_multicast";
constexpr const char* kGroupSpsList = "sps_config_multicast_to_add_mod_list";
constexpr const char* kGroupPucch = "pucch_config_multicast1";
constexpr const char* kMbsClause = "TS 38.213 18";
// Our own limit.
constexpr int kMaxUeGroups = 4;

// `indices` are those that the groups before this one activate.
void CheckGroupSps(const Check& check, const v1::MbsRntiSpecificConfig& group,
                   std::set<uint32_t>& indices, const UeView& view) {
  const char* field = "sps_config_index";
  const uint32_t index = group.sps_config_index();
  if (group.g_cs_rnti() == 0) {
    check.Absent(field, index != 0, "without g_cs_rnti");
    return;
  }
  CheckCapable(check, "g_cs_rnti", view.ue().capability().multicast().sps_multicast(),
               "multicast.sps_multicast");
  const v1::SpsConfig* sps = FindById(view.cfr().sps_config_multicast_to_add_mod_list(),
                                      &v1::SpsConfig::sps_config_index, index);
  if (sps == nullptr) check.Fail(field, index, absl::StrCat("that of an entry of ", kGroupSpsList));
  if (!indices.insert(index).second)
    check.Unimplemented(field, index, "one that no other group has");
}

// Takes the check of the UE.
void CheckGroupList(const Check& check, const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const auto& groups = ue.mac_cell_group_config().g_rnti_config_to_add_mod_list();
  const v1::MulticastCapability& capability = ue.capability().multicast();
  if (groups.size() > kMaxUeGroups) {
    check.Unimplemented(kGroupList, absl::StrCat("a list of ", groups.size()),
                        absl::StrCat("a list of up to ", kMaxUeGroups));
  }
  const v1::PhysicalCellGroupConfig& own = ue.physical_cell_group_config();
  std::vector<uint32_t> taken = {ue.rnti(), own.mcs_c_rnti(), own.cs_rnti(), own.sp_csi_rnti(),
                                 own.tpc_srs_rnti()};
  std::set<uint32_t> indices;
  int with_feedback = 0;
  for (int i = 0; i < groups.size() && check.ok(); ++i) {
    const v1::MbsRntiSpecificConfig& group = groups[i];
    const Check inner = check.At(kGroupList, i, "TS 38.331 MBS-RNTI-SpecificConfig");
    CheckCapable(inner, "", capability.dynamic_multicast(), "multicast.dynamic_multicast");
    CheckFreeRnti(inner, "g_rnti", group.g_rnti(), taken, view.cell());
    taken.push_back(group.g_rnti());
    if (group.g_cs_rnti() != 0)
      CheckFreeRnti(inner, "g_cs_rnti", group.g_cs_rnti(), taken, view.cell());
    taken.push_back(group.g_cs_rnti());
    if (group.pdsch_aggregation_factor() != 0) {
      inner.OneOf("pdsch_aggregation_factor", group.pdsch_aggregation_factor(),
                  kAggregationFactors);
    }
    CheckGroupSps(inner, group, indices, view);
    if (!group.harq_feedback_enabled()) continue;
    CheckCapable(inner, "harq_feedback_enabled", capability.ack_nack_feedback_for_multicast(),
                 "multicast.ack_nack_feedback_for_multicast");
    if (++with_feedback > 1)
      inner.Unimplemented("harq_feedback_enabled", "true", "feedback for one of a UE's groups");
  }
}

// Takes the check of the UE.
void CheckGroupBearers(const Check& check, const v1::UeConfig& ue) {
  const auto& groups = ue.mac_cell_group_config().g_rnti_config_to_add_mod_list();
  const auto& bearers = ue.rlc_bearer_to_add_mod_list();
  // By G-RNTI, and whether it is for PTM.
  std::set<std::pair<uint32_t, bool>> served;
  for (int i = 0; i < bearers.size(); ++i) {
    if (!bearers[i].has_multicast_rlc_bearer_config()) continue;
    const v1::MulticastRlcBearerConfig& config = bearers[i].multicast_rlc_bearer_config();
    const Check inner = check.At("rlc_bearer_to_add_mod_list", i, "TS 38.331 RLC-BearerConfig");
    const char* field = "multicast_rlc_bearer_config.g_rnti";
    if (FindById(groups, &v1::MbsRntiSpecificConfig::g_rnti, config.g_rnti()) == nullptr) {
      inner.Fail(field, config.g_rnti(), absl::StrCat("that of an entry of ", kGroupList));
    }
    if (!served.emplace(config.g_rnti(), config.is_ptm_entity()).second) {
      inner.Unimplemented(field, config.g_rnti(),
                          "one bearer of a group for each value of is_ptm_entity");
    }
    inner.Absent("qos.uplink", bearers[i].qos().has_uplink(), "with multicast_rlc_bearer_config");
  }
  for (int i = 0; i < groups.size(); ++i) {
    if (served.contains({groups[i].g_rnti(), true})) continue;
    check.At(kGroupList, i)
        .Fail("g_rnti", groups[i].g_rnti(),
              "that of a multicast_rlc_bearer_config with is_ptm_entity",
              "TS 38.331 RLC-BearerConfig");
  }
}

// The next three take the check of CfrConfigMulticast.
void CheckCfrPlace(const Check& outer, const UeView& view) {
  if (!view.cfr().has_location_and_bandwidth_multicast()) return;
  const v1::Bwp& place = view.cfr().location_and_bandwidth_multicast();
  const PrbInterval bwp = view.downlink().prbs;
  const Check check = outer.In("location_and_bandwidth_multicast", "within the BWP; TS 38.213 18");
  check.Range("start_rb", place.start_rb(), bwp.start, bwp.end() - 1);
  check.Range("nrof_rbs", place.nrof_rbs(), 1, int64_t{bwp.end()} - place.start_rb());
  check.Absent("extended_cyclic_prefix", place.extended_cyclic_prefix(), "in a BWP without it",
               kMbsClause);
}

void CheckCfrPdcch(const Check& outer, const UeView& view) {
  const v1::PdcchConfig& pdcch = view.cfr().pdcch_config_multicast();
  const Check check = outer.In("pdcch_config_multicast", "TS 38.331 PDCCH-Config");
  if (!pdcch.control_resource_set_to_add_mod_list().empty()) {
    check.Unimplemented(kOwnCoresets, "present", "a search space in a CORESET of the BWP");
  }
  if (const int count = pdcch.search_spaces_to_add_mod_list_size(); count != 1) {
    check.Unimplemented(kOwnSpaces, absl::StrCat("a list of ", count), "one search space");
  }
  if (check.ok()) CheckMulticastSpace(check, view);
  if (!check.ok()) return;
  const v1::SearchSpace& space = pdcch.search_spaces_to_add_mod_list(0);
  const Check inner = check.At(kOwnSpaces, 0, kMbsClause);
  const PrbInterval prbs = view.MulticastPrbs();
  const phy::Coreset coreset =
      *FindCoreset(view.cell(), *view.downlink().common, view.downlink().dedicated->pdcch_config(),
                   space.control_resource_set_id());
  if (!phy::CoresetPrbs(coreset).Without(PrbSet(prbs)).empty()) {
    inner.Fail("control_resource_set_id", space.control_resource_set_id(),
               absl::StrCat("the ID of a CORESET within location_and_bandwidth_multicast, ",
                            RunText("RB", prbs.start, prbs.length)));
  }
  if (space.search_space_type() == v1::SEARCH_SPACE_TYPE_MULTICAST &&
      !view.ue().capability().multicast().dynamic_multicast_dci_format4_2()) {
    inner.Fail("search_space_type", "SEARCH_SPACE_TYPE_MULTICAST",
               "another without capability.multicast.dynamic_multicast_dci_format4_2",
               "TS 38.306 4.2.7");
  }
}

void CheckCfrPdsch(const Check& outer, bool fallback, const UeView& view) {
  const v1::PdschConfig& pdsch = view.cfr().pdsch_config_multicast();
  const Check check = outer.In("pdsch_config_multicast", "TS 38.331 PDSCH-Config");
  const char* type_a = "dmrs_downlink_for_pdsch_mapping_type_a";
  const char* type_b = "dmrs_downlink_for_pdsch_mapping_type_b";
  const char* size = "size_dci_4_2";
  // But for these two, it is legal as that of unicast is.
  v1::PdschConfig plain = pdsch;
  plain.clear_size_dci_4_2();
  if (fallback && plain.resource_allocation() == 0)
    plain.set_resource_allocation(v1::RESOURCE_ALLOCATION_TYPE1);
  CheckPdsch(check, plain, view.MulticastPrbs(), view.cell());
  if (const std::string field = FirstSetBeyond(pdsch, {type_a, type_b, "resource_allocation",
                                                       kPdschRows, "rbg_size", "mcs_table", size});
      !field.empty()) {
    check.Unimplemented(field, "present", "that of pdsch_config");
  }
  CheckPlainDmrs(check.In(type_a), pdsch.dmrs_downlink_for_pdsch_mapping_type_a(),
                 MappingType::kTypeA, /*uplink=*/false, view.cell());
  CheckPlainDmrs(check.In(type_b), pdsch.dmrs_downlink_for_pdsch_mapping_type_b(),
                 MappingType::kTypeB, /*uplink=*/false, view.cell());
  CheckRows(check, pdsch.pdsch_time_domain_allocation_list(), view.cell());
  if (pdsch.mcs_table() == v1::MCS_TABLE_QAM1024)
    check.Unimplemented("mcs_table", "MCS_TABLE_QAM1024", "a table of up to 256QAM");
  if (!fallback) {
    check.Range(size, pdsch.size_dci_4_2(), 20, 140, "TS 38.212 7.3.1.5.3");
    return;
  }
  const Check in_fallback = check.In("", "with DCI format 4_1; TS 38.214 5.1.2.2");
  if (pdsch.resource_allocation() != 0) {
    in_fallback.Enum("resource_allocation", pdsch.resource_allocation(),
                     v1::RESOURCE_ALLOCATION_TYPE1, v1::RESOURCE_ALLOCATION_TYPE1);
  }
  const std::string field = FirstSetAmong(pdsch, {type_a, type_b, size});
  check.Absent(field, !field.empty(), "without a search_space_type for DCI format 4_2",
               "TS 38.212 7.3.1.5");
}

// Takes the check of BwpUplinkDedicated.
void CheckGroupPucch(const Check& outer, bool fallback, const UeView& view) {
  const Check check = outer.In(kGroupPucch, "TS 38.331 PUCCH-Config");
  v1::PucchConfig pucch = view.uplink().dedicated->pucch_config_multicast1();
  // No CSI is on these resources, so simultaneous_harq_ack_csi has no bearing.
  const auto adopt = [&check](const char* name, bool present, v1::PucchFormatConfig& own,
                              v1::PucchFormatConfig unicast) {
    own.clear_simultaneous_harq_ack_csi();
    unicast.clear_simultaneous_harq_ack_csi();
    if (present && own.SerializeAsString() != unicast.SerializeAsString()) {
      check.Unimplemented(name, absl::StrCat("{", own.ShortDebugString(), "}"),
                          "that of pucch_config");
    }
    own = unicast;
  };
  const v1::PucchConfig& given = view.uplink().dedicated->pucch_config_multicast1();
  adopt("format2", given.has_format2(), *pucch.mutable_format2(), view.pucch().format2());
  adopt("format3", given.has_format3(), *pucch.mutable_format3(), view.pucch().format3());
  adopt("format4", given.has_format4(), *pucch.mutable_format4(), view.pucch().format4());
  CheckPucch(check, pucch, view.uplink().prbs, view.cell());
  const std::string field =
      FirstSetBeyond(pucch, {"resource_set_to_add_mod_list", "resource_to_add_mod_list", "format2",
                             "format3", "format4", "dl_data_to_ul_ack"});
  if (!field.empty()) check.Unimplemented(field, "present", "that of pucch_config");
  if (fallback) {
    check.Absent("dl_data_to_ul_ack", !pucch.dl_data_to_ul_ack().empty(),
                 "without a search_space_type for DCI format 4_2", "TS 38.213 9.2.3");
  } else {
    check.Size("dl_data_to_ul_ack", pucch.dl_data_to_ul_ack_size(), 1, kMaxK1Values,
               "for DCI format 4_2; TS 38.213 9.2.3");
  }
}

}  // namespace

void CheckMulticast(const ActiveChecks& checks, const UeView& view) {
  const auto& groups = view.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list();
  const bool has_cfr = view.downlink().dedicated->has_cfr_config_multicast();
  checks.downlink.Present(kCfrField, has_cfr || groups.empty(),
                          "with g_rnti_config_to_add_mod_list; TS 38.213 18");
  checks.downlink.Absent(kCfrField, has_cfr && groups.empty(), absl::StrCat("without ", kGroupList),
                         kMbsClause);
  const Check check = checks.downlink.In(kCfrField, "TS 38.331 CFR-ConfigMulticast");
  CheckGroupSpsList(check, kGroupSpsList, view);
  CheckGroupList(checks.ue, view);
  CheckGroupBearers(checks.ue, view.ue());
  const bool feedback =
      std::ranges::any_of(groups, &v1::MbsRntiSpecificConfig::harq_feedback_enabled);
  const bool has_pucch = view.uplink().dedicated->has_pucch_config_multicast1();
  checks.uplink.Absent(kGroupPucch, has_pucch && !feedback, "without harq_feedback_enabled",
                       kMbsClause);
  if (feedback && !has_pucch)
    checks.uplink.Unimplemented(kGroupPucch, "absent", "harq_feedback_enabled with such resources");
  if (!has_cfr) return;

  CheckCfrPlace(check, view);
  if (check.ok()) CheckCfrPdcch(check, view);
  if (!check.ok()) return;
  const bool fallback =
      view.cfr().pdcch_config_multicast().search_spaces_to_add_mod_list(0).search_space_type() ==
      v1::SEARCH_SPACE_TYPE_MULTICAST_FALLBACK;
  CheckCfrPdsch(check, fallback, view);
  if (has_pucch) CheckGroupPucch(checks.uplink, fallback, view);
}

}  // namespace nrsched::config
