// A UE's CSI resource settings, the list of its reports, and their trigger states.

#include <algorithm>

#include "phy_procs/timing/periodic.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kNzpResources = "nzp_csi_rs_resource_to_add_mod_list";
constexpr const char* kNzpSets = "nzp_csi_rs_resource_set_to_add_mod_list";
constexpr const char* kImResources = "csi_im_resource_to_add_mod_list";
constexpr const char* kImSets = "csi_im_resource_set_to_add_mod_list";
constexpr const char* kCsiSettings = "csi_resource_config_to_add_mod_list";
constexpr const char* kSsbSets = "csi_ssb_resource_set_to_add_mod_list";
constexpr const char* kPuschStates = "semi_persistent_on_pusch_trigger_state_list";
// Our own limits.
constexpr int kMaxUeReports = 4;
constexpr int kMaxStateReports = 3;

// Each of the next three returns the IDs of the sets.
std::set<uint32_t> CheckChannelResources(const Check& check, const v1::CsiMeasConfig& csi,
                                         const UeView& view) {
  std::set<uint32_t> ids;
  for (int i = 0; i < csi.nzp_csi_rs_resource_to_add_mod_list_size() && check.ok(); ++i) {
    const v1::NzpCsiRsResource& resource = csi.nzp_csi_rs_resource_to_add_mod_list(i);
    const Check inner = check.At(kNzpResources, i);
    inner.NewId("nzp_csi_rs_resource_id", resource.nzp_csi_rs_resource_id(), 0, 191, ids);
    CheckUeCsiRs(inner, resource, view.downlink().prbs, view.cell());
  }
  std::set<uint32_t> set_ids;
  for (int i = 0; i < csi.nzp_csi_rs_resource_set_to_add_mod_list_size() && check.ok(); ++i) {
    const v1::NzpCsiRsResourceSet& set = csi.nzp_csi_rs_resource_set_to_add_mod_list(i);
    const Check inner = check.At(kNzpSets, i);
    inner.NewId("nzp_csi_resource_set_id", set.nzp_csi_resource_set_id(), 0, 63, set_ids);
    inner.Size("nzp_csi_rs_resources", set.nzp_csi_rs_resources_size(), 1, 64);
    inner.KnownIds("nzp_csi_rs_resources", set.nzp_csi_rs_resources(), ids, kNzpResources);
    if (check.ok()) CheckCsiRsSet(inner, set, view);
  }
  return set_ids;
}

std::set<uint32_t> CheckInterferenceResources(const Check& check, const v1::CsiMeasConfig& csi,
                                              const UeView& view) {
  std::set<uint32_t> ids;
  for (int i = 0; i < csi.csi_im_resource_to_add_mod_list_size() && check.ok(); ++i) {
    const v1::CsiImResource& resource = csi.csi_im_resource_to_add_mod_list(i);
    const Check inner = check.At(kImResources, i, "TS 38.331 CSI-IM-Resource");
    inner.NewId("csi_im_resource_id", resource.csi_im_resource_id(), 0, 31, ids);
    CheckCsiIm(inner, resource, view);
  }
  std::set<uint32_t> set_ids;
  for (int i = 0; i < csi.csi_im_resource_set_to_add_mod_list_size() && check.ok(); ++i) {
    const v1::CsiImResourceSet& set = csi.csi_im_resource_set_to_add_mod_list(i);
    const Check inner = check.At(kImSets, i);
    inner.NewId("csi_im_resource_set_id", set.csi_im_resource_set_id(), 0, 63, set_ids);
    inner.Size("csi_im_resources", set.csi_im_resources_size(), 1, 8);
    inner.KnownIds("csi_im_resources", set.csi_im_resources(), ids, kImResources);
  }
  return set_ids;
}

std::set<uint32_t> CheckSsbSets(const Check& check, const v1::CsiMeasConfig& csi,
                                const v1::CellConfig& cell) {
  const std::vector<int> indices = SsbIndices(cell);
  const std::set<uint32_t> blocks(indices.begin(), indices.end());
  std::set<uint32_t> set_ids;
  for (int i = 0; i < csi.csi_ssb_resource_set_to_add_mod_list_size() && check.ok(); ++i) {
    const v1::CsiSsbResourceSet& set = csi.csi_ssb_resource_set_to_add_mod_list(i);
    const Check inner = check.At(kSsbSets, i, "TS 38.331 CSI-SSB-ResourceSet");
    inner.NewId("csi_ssb_resource_set_id", set.csi_ssb_resource_set_id(), 0, 63, set_ids);
    inner.Size("csi_ssb_resource_list", set.csi_ssb_resource_list_size(), 1, 64);
    inner.KnownIds("csi_ssb_resource_list", set.csi_ssb_resource_list(), blocks,
                   "ssb_positions_in_burst that is 1");
  }
  return set_ids;
}

// A periodic setting has one set, but for TRS.
void CheckSetCount(const Check& check, const v1::CsiResourceConfig& setting,
                   const v1::CsiMeasConfig& csi) {
  const auto& nzp = setting.nzp_csi_rs_resource_set_list();
  const int im = setting.csi_im_resource_set_list_size();
  const int ssb = setting.csi_ssb_resource_set_list_size();
  const bool tracking = std::ranges::all_of(nzp, [&csi](uint32_t id) {
    return FindById(csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                    &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id, id)
        ->trs_info();
  });
  const char* clause = "one set in all, or several with trs_info; TS 38.214 5.2.1.2";
  check.Size("nzp_csi_rs_resource_set_list", nzp.size(), im + ssb == 0 ? 1 : 0,
             im > 0 ? 0 : (tracking ? 16 : 1), clause);
  check.Size("csi_im_resource_set_list", im, 0, 1, clause);
  check.Size("csi_ssb_resource_set_list", ssb, 0, im > 0 ? 0 : 1, clause);
  if (ssb > 0 && !nzp.empty()) {
    check.Unimplemented("csi_ssb_resource_set_list", "present with nzp_csi_rs_resource_set_list",
                        "either of them alone");
  }
}

bool CheckReportCarrier(const Check& check, const v1::CsiReportConfig& report,
                        const v1::UeConfig& ue) {
  const uint32_t carrier = report.carrier();
  if (PlaceOfServingCell(ue, carrier) < 0) {
    return check.Fail("carrier", carrier, "the serv_cell_index of an entry of serving_cells");
  }
  if (carrier != 0 && IsRsrp(report))
    return check.Unimplemented("carrier", carrier, "L1-RSRP of the SpCell");
  return true;
}

// Takes the check of the later report. With TCI states, each beam has reports of its own.
void CheckReportPair(const Check& check, const ReportSetting& report, const ReportSetting& earlier,
                     bool by_beam) {
  const std::string other = absl::StrCat("report ", earlier.message->report_config_id());
  const char* type = ReportTypeField(*report.message);
  const bool same_link = report.message->carrier() == earlier.message->carrier() &&
                         (!by_beam || report.beams[0] == earlier.beams[0]);
  if (same_link && !report.is_rsrp() && !earlier.is_rsrp() &&
      report.channels[0] != earlier.channels[0]) {
    check.Unimplemented("resources_for_channel_measurement",
                        report.message->resources_for_channel_measurement(),
                        absl::StrCat("a report on the CSI-RS of ", other));
  }
  if (report.type == phy::CsiReportType::kSemiPersistentOnPusch && earlier.type == report.type) {
    check.Unimplemented(type, absl::StrCat("present, as in ", other), "one such report");
  }
  if (!report.on_pucch() || !earlier.on_pucch()) return;
  if (same_link && report.is_rsrp() == earlier.is_rsrp()) {
    check.Unimplemented(type, absl::StrCat("on the PUCCH beside ", other),
                        "one report of CSI and one of L1-RSRP there");
  }
  if (phy::EverCoincide(report.period, static_cast<int>(report.timing->offset()), earlier.period,
                        static_cast<int>(earlier.timing->offset()))) {
    check.In(type).Unimplemented("report_slot_config", absl::StrCat("in a slot of ", other),
                                 "one report on the PUCCH in a slot");
  }
}

std::set<uint32_t> ReportIdsOf(const v1::CsiMeasConfig& csi, phy::CsiReportType type) {
  std::set<uint32_t> ids;
  for (const v1::CsiReportConfig& report : csi.csi_report_config_to_add_mod_list()) {
    if (ReportTypeOf(report) == type) ids.insert(report.report_config_id());
  }
  return ids;
}

// Returns the IDs of the reports in them.
std::set<uint32_t> CheckAperiodicStates(const Check& check, const v1::CsiMeasConfig& csi,
                                        const v1::UeCapability& capability) {
  const auto& states = csi.aperiodic_trigger_state_list();
  check.Size(kAperiodicStates, states.size(), 0, 128);
  if (!states.empty()) {
    check.Range("report_trigger_size", csi.report_trigger_size(), 1, 6,
                "with aperiodic_trigger_state_list; TS 38.214 5.2.1.5.1");
  }
  if (states.size() >= 1 << csi.report_trigger_size()) {
    check.Unimplemented(kAperiodicStates, absl::StrCat("a list of ", states.size()),
                        absl::StrCat("a list that report_trigger_size can name, of up to ",
                                     (1 << csi.report_trigger_size()) - 1, ","));
  }
  const std::set<uint32_t> known = ReportIdsOf(csi, phy::CsiReportType::kAperiodic);
  std::set<uint32_t> triggered;
  for (int i = 0; i < states.size() && check.ok(); ++i) {
    const Check inner = check.At(kAperiodicStates, i);
    const char* field = "associated_report_config_info_list";
    const auto& ids = states[i].associated_report_config_info_list();
    inner.Size(field, ids.size(), 1, ToCsiCapability(capability).processing_units,
               "capability.simultaneous_csi_reports_per_cc; TS 38.214 5.2.1.6");
    inner.KnownIds(field, ids, known, "csi_report_config_to_add_mod_list that is aperiodic");
    if (ids.size() > kMaxStateReports) {
      inner.Unimplemented(field, absl::StrCat("a list of ", ids.size()),
                          absl::StrCat("a state of up to ", kMaxStateReports, " reports"));
    }
    triggered.insert(ids.begin(), ids.end());
  }
  return triggered;
}

void CheckTriggerStates(const Check& check, const v1::CsiMeasConfig& csi, const UeView& view) {
  std::set<uint32_t> triggered = CheckAperiodicStates(check, csi, view.ue().capability());
  const auto& activated = csi.semi_persistent_on_pusch_trigger_state_list();
  check.KnownIds(kPuschStates, activated,
                 ReportIdsOf(csi, phy::CsiReportType::kSemiPersistentOnPusch),
                 "csi_report_config_to_add_mod_list that is semi_persistent_on_pusch");
  triggered.insert(activated.begin(), activated.end());

  const char* lack = LackOfFormat01(view);
  for (int i = 0; i < csi.csi_report_config_to_add_mod_list_size(); ++i) {
    const v1::CsiReportConfig& report = csi.csi_report_config_to_add_mod_list(i);
    if (PucchPartOf(report) != nullptr) continue;
    const Check inner = check.At(kCsiReports, i, "TS 38.214 5.2.3").In(ReportTypeField(report));
    inner.Absent("", !triggered.contains(report.report_config_id()),
                 absl::StrCat("in a report that no entry of ",
                              report.has_aperiodic() ? kAperiodicStates : kPuschStates, " has"));
    if (lack != nullptr) inner.Absent("", true, lack);
  }
  if (lack != nullptr) {
    check.Absent("report_trigger_size", csi.report_trigger_size() != 0, lack,
                 "TS 38.212 7.3.1.1.2");
  }
}

}  // namespace

void CheckCsiSettings(const Check& check, const UeView& view) {
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  const std::set<uint32_t> nzp_sets = CheckChannelResources(check, csi, view);
  const std::set<uint32_t> im_sets = CheckInterferenceResources(check, csi, view);
  const std::set<uint32_t> ssb_sets = CheckSsbSets(check, csi, view.cell());
  std::set<uint32_t> ids;
  std::set<uint32_t> listed;
  for (int i = 0; i < csi.csi_resource_config_to_add_mod_list_size() && check.ok(); ++i) {
    const v1::CsiResourceConfig& setting = csi.csi_resource_config_to_add_mod_list(i);
    const Check inner = check.At(kCsiSettings, i, "TS 38.331 CSI-ResourceConfig");
    inner.NewId("csi_resource_config_id", setting.csi_resource_config_id(), 0, 111, ids);
    const auto& nzp = setting.nzp_csi_rs_resource_set_list();
    inner.KnownIds("nzp_csi_rs_resource_set_list", nzp, nzp_sets, kNzpSets);
    inner.KnownIds("csi_im_resource_set_list", setting.csi_im_resource_set_list(), im_sets,
                   kImSets);
    inner.KnownIds("csi_ssb_resource_set_list", setting.csi_ssb_resource_set_list(), ssb_sets,
                   kSsbSets);
    if (check.ok()) CheckSetCount(inner, setting, csi);
    listed.insert(nzp.begin(), nzp.end());
  }
  for (int i = 0; i < csi.nzp_csi_rs_resource_set_to_add_mod_list_size(); ++i) {
    const v1::NzpCsiRsResourceSet& set = csi.nzp_csi_rs_resource_set_to_add_mod_list(i);
    check.At(kNzpSets, i)
        .Absent("trs_info", set.trs_info() && !listed.contains(set.nzp_csi_resource_set_id()),
                absl::StrCat("in a set that no entry of ", kCsiSettings, " lists"),
                "TS 38.214 5.2.1.2");
  }
}

void CheckCsiReports(const Check& check, const UeView& view) {
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  const List<v1::CsiReportConfig>& messages = csi.csi_report_config_to_add_mod_list();
  if (const int most = kMaxUeReports + view.ue().serving_cells_size() - 1; messages.size() > most) {
    check.Unimplemented(kCsiReports, absl::StrCat("a list of ", messages.size()),
                        absl::StrCat("a list of up to ", most));
  }
  const auto in_report = [&check](int i) {
    return check.At(kCsiReports, i, "TS 38.331 CSI-ReportConfig");
  };
  const auto measured = [&](int i) {
    return view.Serving(PlaceOfServingCell(view.ue(), messages[i].carrier()));
  };
  std::set<uint32_t> ids;
  for (int i = 0; i < messages.size() && check.ok(); ++i) {
    in_report(i).NewId("report_config_id", messages[i].report_config_id(), 0, 47, ids);
    if (!CheckReportCarrier(in_report(i), messages[i], view.ue())) return;
    CheckReportFields(in_report(i), messages[i], measured(i));
  }
  if (!check.ok()) return;
  const std::vector<ReportSetting> reports = view.AllCsiReports();
  for (int i = 0; i < std::ssize(reports); ++i) {
    CheckReportContent(in_report(i), reports[i], measured(i));
    for (int j = 0; j < i; ++j)
      CheckReportPair(in_report(i), reports[i], reports[j], HasTciStates(view.pdsch()));
  }
  CheckTriggerStates(check, csi, view);
}

}  // namespace nrsched::config
