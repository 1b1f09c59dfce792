// One CSI report: its fields, the resources that it is linked to, its subbands and its PUCCH.

#include <algorithm>

#include "phy_procs/csi/subbands.h"
#include "phy_procs/uci/payload.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kChannelField = "resources_for_channel_measurement";
constexpr const char* kInterferenceField = "csi_im_resources_for_interference";
constexpr const char* kBandField = "report_freq_configuration.csi_reporting_band";
// Our own limit.
constexpr int kMaxReportedBeams = 16;

const v1::CsiResourceConfig* FindSetting(const v1::CsiMeasConfig& csi, uint32_t id) {
  return FindById(csi.csi_resource_config_to_add_mod_list(),
                  &v1::CsiResourceConfig::csi_resource_config_id, id);
}

// The CSI-RS that the report measures; none after a complaint.
std::vector<const v1::NzpCsiRsResource*> CheckChannels(const Check& check,
                                                       const v1::CsiReportConfig& report,
                                                       const v1::CsiMeasConfig& csi) {
  const uint32_t id = report.resources_for_channel_measurement();
  const v1::CsiResourceConfig* setting = FindSetting(csi, id);
  if (setting == nullptr || setting->nzp_csi_rs_resource_set_list().empty()) {
    check.Fail(kChannelField, id,
               absl::StrCat("the ID of a resource setting with NZP CSI-RS, with ",
                            v1::ReportQuantity_Name(report.report_quantity())));
    return {};
  }
  const v1::NzpCsiRsResourceSet& set = *FindById(csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                                                 &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id,
                                                 setting->nzp_csi_rs_resource_set_list(0));
  if (!set.trs_info()) return MembersOf(csi, set);
  check.Fail(kChannelField, id, "the ID of a resource setting without trs_info",
             "TS 38.214 5.1.6.1.1");
  return {};
}

// Returns how many resources the report is on.
int CheckBeamResources(const Check& check, const v1::CsiReportConfig& report,
                       const v1::CsiMeasConfig& csi) {
  const uint32_t id = report.resources_for_channel_measurement();
  if (report.report_quantity() == v1::REPORT_QUANTITY_SSB_INDEX_RSRP) {
    const v1::CsiResourceConfig* setting = FindSetting(csi, id);
    if (setting == nullptr || setting->csi_ssb_resource_set_list().empty()) {
      check.Fail(kChannelField, id,
                 "the ID of a resource setting with SSBs, with REPORT_QUANTITY_SSB_INDEX_RSRP");
      return 0;
    }
    return FindById(csi.csi_ssb_resource_set_to_add_mod_list(),
                    &v1::CsiSsbResourceSet::csi_ssb_resource_set_id,
                    setting->csi_ssb_resource_set_list(0))
        ->csi_ssb_resource_list_size();
  }
  const std::vector<const v1::NzpCsiRsResource*> channels = CheckChannels(check, report, csi);
  for (const v1::NzpCsiRsResource* channel : channels) {
    if (channel->resource_mapping().nrof_ports() == 1 && channel->has_ssb_index()) continue;
    check.Unimplemented(kChannelField,
                        absl::StrCat(id, ", with CSI-RS ", channel->nzp_csi_rs_resource_id()),
                        "L1-RSRP of CSI-RS with an nrof_ports of 1 and an ssb_index");
  }
  return static_cast<int>(channels.size());
}

void CheckBeamReport(const Check& check, const v1::CsiReportConfig& report, const UeView& view) {
  const char* when = "with a report_quantity of L1-RSRP";
  check.Absent(kInterferenceField, report.has_csi_im_resources_for_interference(), when,
               "TS 38.214 5.2.1.4.1");
  check.Absent("codebook_config", report.has_codebook_config(), when);
  check.Absent("cqi_table", report.cqi_table() != 0, when);
  check.Absent("report_freq_configuration", report.report_freq_configuration().ByteSizeLong() > 0,
               when);
  check.Absent("subband_size", report.subband_size() != 0, when);
  check.Range("nrof_reported_rs", report.nrof_reported_rs(), 0, phy::kMaxReportedRsrps);
  const int resources = CheckBeamResources(check, report, view.serving_cell().csi_meas_config());
  check.Range("nrof_reported_rs", report.nrof_reported_rs(), 0, resources,
              "the resources of resources_for_channel_measurement; TS 38.214 5.2.1.4.2");
  if (resources < 2 || resources > kMaxReportedBeams) {
    check.Unimplemented(
        kChannelField,
        absl::StrCat(report.resources_for_channel_measurement(), ", with a set of ", resources),
        absl::StrCat("L1-RSRP of 2 to ", kMaxReportedBeams, " resources"));
  }
  if (PucchPartOf(report) == nullptr && view.ue().capability().beam_report_timing() == 0) {
    check.Fail(ReportTypeField(report), "present",
               "absent for L1-RSRP without capability.beam_report_timing", "TS 38.214 5.4");
  }
}

void CheckInterferenceSetting(const Check& check, const v1::CsiReportConfig& report, int channels,
                              const v1::CsiMeasConfig& csi) {
  if (!report.has_csi_im_resources_for_interference()) return;
  const uint32_t id = report.csi_im_resources_for_interference();
  const v1::CsiResourceConfig* setting = FindSetting(csi, id);
  if (setting == nullptr || setting->csi_im_resource_set_list().empty() ||
      FindById(csi.csi_im_resource_set_to_add_mod_list(),
               &v1::CsiImResourceSet::csi_im_resource_set_id, setting->csi_im_resource_set_list(0))
              ->csi_im_resources_size() != channels) {
    check.Fail(kInterferenceField, id, "the ID of a resource setting with a CSI-IM for each CSI-RS",
               "TS 38.214 5.2.1.4.2");
  }
}

void CheckFrequencyFields(const Check& check, const v1::CsiReportConfig& report, int ports,
                          const UeView& view) {
  const auto& frequency = report.report_freq_configuration();
  const bool any = frequency.ByteSizeLong() > 0;
  if (!check.Range("subband_size", report.subband_size(), 0, 2)) return;
  check.Absent("subband_size", report.subband_size() != 0 && !any,
               "without a field in report_freq_configuration");
  check.Absent("report_freq_configuration.subband_pmi", frequency.subband_pmi() && ports == 1,
               "with a CSI-RS of one port", "TS 38.214 5.2.2.2.1");
  const std::optional<phy::RbgGrid> grid =
      phy::CsiSubbandGrid(view.downlink().prbs, std::max<int>(report.subband_size(), 1));
  if (!grid) {
    check.Absent("report_freq_configuration", any,
                 absl::StrCat("in BWP ", view.downlink().id, ", whose nrof_rbs is below 24"),
                 "TS 38.214 5.2.1.4");
    return;
  }
  const std::string& band = frequency.csi_reporting_band();
  if (!band.empty() &&
      check.In("", "the subbands of the BWP and subband_size; TS 38.214 5.2.1.4")
          .Bits(kBandField, band, grid->count(), grid->count()) &&
      RightmostFirst(band) == 0) {
    check.Fail(kBandField, Quoted(band), "one with a subband");
  }
}

void CheckChannelReport(const Check& check, const v1::CsiReportConfig& report, const UeView& view) {
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  check.Range("cqi_table", report.cqi_table(), 1, 4);
  check.Absent("nrof_reported_rs", report.nrof_reported_rs() != 0,
               "without a report_quantity of L1-RSRP");
  const std::vector<const v1::NzpCsiRsResource*> channels = CheckChannels(check, report, csi);
  if (!check.ok()) return;
  const uint32_t id = report.resources_for_channel_measurement();
  const v1::CodebookConfig& codebook = report.codebook_config();
  if (channels.size() > 1) {
    const std::string value = absl::StrCat(id, ", with ", channels.size(), " CSI-RS");
    if (codebook.has_type_ii() || codebook.has_type_ii_port_selection()) {
      check.Fail(kChannelField, value, "a setting of one CSI-RS with a codebook_config of Type II",
                 "TS 38.214 5.2.1.4.1");
    }
    check.Unimplemented(kChannelField, value, "one CSI-RS");
  }
  CheckInterferenceSetting(check, report, static_cast<int>(channels.size()), csi);
  if (const int beam = BeamOf(*channels[0], view.cell());
      IsFr2(view.cell()) && beam != view.Beam() && !HasTciStates(view.pdsch())) {
    check.Unimplemented(
        kChannelField, absl::StrCat(id, ", on the beam of SSB ", beam),
        absl::StrCat("a CSI-RS on that of the UE's ssb_index, ", view.Beam(), ", in FR2"));
  }
  const auto ports = static_cast<int>(channels[0]->resource_mapping().nrof_ports());
  CheckDlCodebook(check, report, ports, view);
  CheckFrequencyFields(check, report, ports, view);
}

void CheckReportType(const Check& check, const v1::CsiReportConfig& report, const UeView& view) {
  check.Present("periodic",
                report.report_config_type_case() != v1::CsiReportConfig::REPORT_CONFIG_TYPE_NOT_SET,
                "or another type; TS 38.331 CSI-ReportConfig");
  const Check inner = check.In(ReportTypeField(report));
  if (report.has_semi_persistent_on_pusch()) {
    inner.OneOf("report_slot_config", report.semi_persistent_on_pusch().report_slot_config(),
                kCsiReportPeriods);
  }
  const v1::CsiReportConfig::Periodic* part = PucchPartOf(report);
  if (part == nullptr) return;
  inner.Periodic("report_slot_config", part->report_slot_config(), kCsiReportPeriods);
  const v1::PucchResource* resource =
      FindById(view.pucch().resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id,
               part->pucch_resource());
  if (resource == nullptr || !phy::IsCodedPucch(ToPucchResource(*resource, 0).format)) {
    inner.Fail("pucch_resource", part->pucch_resource(),
               absl::StrCat("the ID of a resource of format 2, 3 or 4 in uplink BWP ",
                            view.Serving(0).uplink().id),
               "TS 38.214 5.2.4");
  }
}

// A wideband report without csi_reporting_band is of whatever its resources cover.
void CheckSubbandsCovered(const Check& check, const ReportSetting& report, PrbInterval bwp) {
  const auto& frequency = report.message->report_freq_configuration();
  if (frequency.ByteSizeLong() == 0) return;
  const auto check_cover = [&](const v1::CsiFrequencyOccupation& band, const char* name) {
    const PrbInterval cover = ToPrbs(band, bwp);
    for (int i = 0; i < report.subbands->count(); ++i) {
      const PrbInterval prbs = report.subbands->Group(i);
      if ((report.config.reporting_band >> i & 1) == 0 ||
          (prbs.start >= cover.start && prbs.end() <= cover.end())) {
        continue;
      }
      check.Fail(kBandField,
                 absl::StrCat(frequency.csi_reporting_band().empty()
                                  ? "absent"
                                  : Quoted(frequency.csi_reporting_band()),
                              ", with a subband on ", RunText("RB", prbs.start, prbs.length)),
                 absl::StrCat("within the freq_band of the ", name, ", ",
                              RunText("RB", cover.start, cover.length)),
                 "TS 38.214 5.2.1.4");
    }
  };
  check_cover(report.channels[0]->resource_mapping().freq_band(), "CSI-RS");
  if (report.interference != nullptr) check_cover(report.interference->freq_band(), "CSI-IM");
}

// These three take the check of the report's type.
void CheckOnePart(const Check& check, const ReportSetting& report) {
  const phy::CsiConfig& config = report.config;
  if (!config.subband_cqi && !config.subband_pmi && !config.codebook.is_type2()) return;
  const std::string other = config.codebook.is_type2() ? "a codebook_config of Type II"
                                                       : "subbands in report_freq_configuration";
  const char* clause = "TS 38.214 5.2.4";
  check.Absent("", report.type == phy::CsiReportType::kPeriodic, "with " + other, clause);
  if (report.resource.format == phy::PucchFormat::kFormat2) {
    check.Fail("pucch_resource", PucchPartOf(*report.message)->pucch_resource(),
               "one of format 3 or 4 with " + other, clause);
  }
  check.Unimplemented("", "present with " + other, "a wideband report of Type I on the PUCCH");
}

void CheckReportFits(const Check& check, const ReportSetting& report, const UeView& view) {
  const int bits = phy::CsiLayout::Compile(report.config).value().part1_bits();
  const int room =
      phy::PucchCapacity(report.resource, PucchRateX100(view.pucch(), report.resource.format));
  if (bits <= room) return;
  check.Fail("pucch_resource",
             absl::StrCat(PucchPartOf(*report.message)->pucch_resource(), ", which holds ", room,
                          " bits at its max_code_rate"),
             absl::StrCat("one that holds the report's ", bits), "TS 38.213 9.2.5.2");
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
      "pucch_resource",
      absl::StrCat(
          PucchPartOf(*report.message)->pucch_resource(),
          ", a second long PUCCH in a slot of scheduling_request_resource_to_add_mod_list[0]"),
      "one of format 2, or one that overlaps the SR's", "TS 38.213 9.2");
}

}  // namespace

const char* ReportTypeField(const v1::CsiReportConfig& report) {
  constexpr std::array kFields = {"aperiodic", "semi_persistent_on_pusch",
                                  "semi_persistent_on_pucch", "periodic"};
  return kFields[static_cast<size_t>(ReportTypeOf(report))];
}

void CheckReportFields(const Check& check, const v1::CsiReportConfig& report, const UeView& view) {
  if (!check.Enum("report_quantity", report.report_quantity(), v1::REPORT_QUANTITY_CRI_RI_PMI_CQI,
                  v1::ReportQuantity_MAX)) {
    return;
  }
  CheckReportType(check, report, view);
  if (IsRsrp(report)) {
    CheckBeamReport(check, report, view);
  } else {
    CheckChannelReport(check, report, view);
  }
}

void CheckReportContent(const Check& check, const ReportSetting& report, const UeView& view) {
  CheckSubbandsCovered(check, report, view.downlink().prbs);
  if (!report.on_pucch()) return;
  const Check inner = check.In(ReportTypeField(*report.message));
  CheckOnePart(inner, report);
  CheckReportFits(inner, report, view);
  const UeView spcell = view.Serving(0);
  CheckUplinkOccasions(inner, *report.timing, report.resource.symbols.mask(), spcell.cell());
  CheckBesideSr(inner, report, spcell);
}

}  // namespace nrsched::config
