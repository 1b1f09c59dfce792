// A UE's CSI resource settings and its report.

#include "phy_procs/uci/payload.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kNzpResources = "nzp_csi_rs_resource_to_add_mod_list";
constexpr const char* kNzpSets = "nzp_csi_rs_resource_set_to_add_mod_list";
constexpr const char* kImResources = "csi_im_resource_to_add_mod_list";
constexpr const char* kImSets = "csi_im_resource_set_to_add_mod_list";
constexpr const char* kCsiSettings = "csi_resource_config_to_add_mod_list";
constexpr const char* kCsiReports = "csi_report_config_to_add_mod_list";

// Each of the next two returns the IDs of the sets.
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

void CheckCsiSettings(const Check& check, const v1::CsiMeasConfig& csi, const UeView& view) {
  const std::set<uint32_t> nzp_sets = CheckChannelResources(check, csi, view);
  const std::set<uint32_t> im_sets = CheckInterferenceResources(check, csi, view);
  std::set<uint32_t> ids;
  for (int i = 0; i < csi.csi_resource_config_to_add_mod_list_size() && check.ok(); ++i) {
    const v1::CsiResourceConfig& setting = csi.csi_resource_config_to_add_mod_list(i);
    const Check inner = check.At(kCsiSettings, i, "TS 38.331 CSI-ResourceConfig");
    inner.NewId("csi_resource_config_id", setting.csi_resource_config_id(), 0, 111, ids);
    const auto& nzp = setting.nzp_csi_rs_resource_set_list();
    const auto& im = setting.csi_im_resource_set_list();
    // A periodic setting has one set.
    const int nzp_count = im.empty() ? 1 : 0;
    const char* clause = "one set in all; TS 38.214 5.2.1.2";
    inner.Size("nzp_csi_rs_resource_set_list", nzp.size(), nzp_count, nzp_count, clause);
    inner.Size("csi_im_resource_set_list", im.size(), 0, 1, clause);
    inner.KnownIds("nzp_csi_rs_resource_set_list", nzp, nzp_sets, kNzpSets);
    inner.KnownIds("csi_im_resource_set_list", im, im_sets, kImSets);
  }
}

// That the report's settings exist, are of the right kind and have one resource each.
void CheckReportResources(const Check& check, const v1::CsiReportConfig& report,
                          const v1::CsiMeasConfig& csi) {
  const auto find = [&csi](uint32_t id) {
    return FindById(csi.csi_resource_config_to_add_mod_list(),
                    &v1::CsiResourceConfig::csi_resource_config_id, id);
  };
  const char* field = "resources_for_channel_measurement";
  uint32_t id = report.resources_for_channel_measurement();
  const v1::CsiResourceConfig* setting = find(id);
  if (setting == nullptr || setting->nzp_csi_rs_resource_set_list().empty()) {
    check.Fail(field, id, "the ID of a resource setting with NZP CSI-RS");
    return;
  }
  const int channels = FindById(csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                                &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id,
                                setting->nzp_csi_rs_resource_set_list(0))
                           ->nzp_csi_rs_resources_size();
  if (channels > 1) {
    check.Unimplemented(field, absl::StrCat(id, ", with ", channels, " CSI-RS"), "one CSI-RS");
  }
  if (!report.has_csi_im_resources_for_interference()) return;

  field = "csi_im_resources_for_interference";
  id = report.csi_im_resources_for_interference();
  setting = find(id);
  if (setting == nullptr || setting->csi_im_resource_set_list().empty() ||
      FindById(csi.csi_im_resource_set_to_add_mod_list(),
               &v1::CsiImResourceSet::csi_im_resource_set_id, setting->csi_im_resource_set_list(0))
              ->csi_im_resources_size() != channels) {
    check.Fail(field, id, "the ID of a resource setting with a CSI-IM for each CSI-RS",
               "TS 38.214 5.2.1.4.2");
  }
}

void CheckReportFields(const Check& check, const v1::CsiReportConfig& report, const UeView& view) {
  check.Range("report_config_id", report.report_config_id(), 0, 47);
  check.Enum("report_quantity", report.report_quantity(), v1::REPORT_QUANTITY_CRI_RI_PMI_CQI,
             v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI);
  check.Range("cqi_table", report.cqi_table(), 1, 4);
  check.Present("periodic", report.has_periodic());
  check.Periodic("periodic.report_slot_config", report.periodic().report_slot_config(),
                 kCsiReportPeriods);
  const uint32_t id = report.periodic().pucch_resource();
  const v1::PucchResource* resource =
      FindById(view.pucch().resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id, id);
  if (resource == nullptr || !phy::IsCodedPucch(ToPucchResource(*resource, 0).format)) {
    check.Fail(
        "periodic.pucch_resource", id,
        absl::StrCat("the ID of a resource of format 2, 3 or 4 in uplink BWP ", view.uplink().id),
        "TS 38.214 5.2.4");
  }
  const auto& codebook = report.codebook_config().type_i_single_panel();
  const Check inner = check.In("codebook_config.type_i_single_panel", "TS 38.331 CodebookConfig");
  if (!codebook.ri_restriction().empty())
    inner.Bits("ri_restriction", codebook.ri_restriction(), 8, 8);
  inner.Range("codebook_mode", codebook.codebook_mode(), 0, 2);
}

void CheckReportContent(const Check& check, const ReportSetting& report, const UeView& view) {
  const v1::CsiReportConfig& message = *report.message;
  const int ports = report.config.codebook.ports;
  if (ports != static_cast<int>(view.cell().nrof_dl_ports())) {
    check.Unimplemented(
        "resources_for_channel_measurement",
        absl::StrCat(message.resources_for_channel_measurement(), ", with ", ports, " ports"),
        absl::StrCat("a CSI-RS with the cell's nrof_dl_ports, ", view.cell().nrof_dl_ports(), ","));
  }
  if (const int beam = BeamOf(*report.channels[0], view.cell());
      IsFr2(view.cell()) && beam != view.Beam()) {
    check.Unimplemented(
        "resources_for_channel_measurement",
        absl::StrCat(message.resources_for_channel_measurement(), ", on the beam of SSB ", beam),
        absl::StrCat("a CSI-RS on that of the UE's ssb_index, ", view.Beam(), ", in FR2"));
  }
  const char* clause = "TS 38.214 5.2.2.2.1";
  if (ports == 1) {
    check.Absent("codebook_config", message.has_codebook_config(), "with one port", clause);
  } else {
    check.Present("codebook_config.type_i_single_panel",
                  message.codebook_config().has_type_i_single_panel(), clause);
  }
  const int ranks = std::min(ports, view.MaxDownlinkLayers());
  if ((report.config.codebook.allowed_ranks & ((1 << ranks) - 1)) == 0) {
    check.Fail("codebook_config.type_i_single_panel.ri_restriction",
               Quoted(message.codebook_config().type_i_single_panel().ri_restriction()),
               absl::StrCat("one that allows a rank up to ", ranks), clause);
  }
  if (!check.ok()) return;

  const int bits = phy::CsiLayout::Compile(report.config)->part1_bits();
  const int room =
      phy::PucchCapacity(report.resource, PucchRateX100(view.pucch(), report.resource.format));
  if (bits > room) {
    check.Fail("periodic.pucch_resource",
               absl::StrCat(message.periodic().pucch_resource(), ", which holds ", room,
                            " bits at its max_code_rate"),
               absl::StrCat("one that holds the report's ", bits), "TS 38.213 9.2.5.2");
  }
  CheckUplinkOccasions(check.In("periodic"), *report.timing, report.resource.symbols.mask(),
                       view.cell());
}

// Of two PUCCHs that a UE sends in a slot, one must be short.
void CheckBesideSr(const Check& check, const ReportSetting& report, const UeView& view) {
  const std::optional<SchedulingRequest> sr = view.Sr();
  if (!sr || !phy::IsLongPucch(sr->resource.format) || !phy::IsLongPucch(report.resource.format) ||
      (sr->resource.symbols.mask() & report.resource.symbols.mask()) != 0 ||
      !EverFollows(PeriodicSignal({}, *sr->timing), PeriodicSignal({}, *report.timing), 0)) {
    return;
  }
  check.Fail(
      "periodic.pucch_resource",
      absl::StrCat(
          report.message->periodic().pucch_resource(),
          ", a second long PUCCH in a slot of scheduling_request_resource_to_add_mod_list[0]"),
      "one of format 2, or one that overlaps the SR's", "TS 38.213 9.2");
}

}  // namespace

void CheckCsiMeas(const Check& check, const UeView& view) {
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  CheckCsiSettings(check, csi, view);
  const List<v1::CsiReportConfig>& reports = csi.csi_report_config_to_add_mod_list();
  if (reports.size() > 1) {
    check.Unimplemented(kCsiReports, absl::StrCat("a list of ", reports.size()), "one CSI report");
  }
  if (!check.ok() || reports.empty()) return;
  const Check inner = check.At(kCsiReports, 0, "TS 38.331 CSI-ReportConfig");
  CheckReportResources(inner, reports[0], csi);
  CheckReportFields(inner, reports[0], view);
  if (!check.ok()) return;
  const ReportSetting report = view.CsiReports()[0];
  CheckReportContent(inner, report, view);
  CheckBesideSr(inner, report, view);
}

}  // namespace nrsched::config
