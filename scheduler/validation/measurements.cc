#include "scheduler/validation/measurements.h"

#include <algorithm>

#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

uint8_t OneIfAbsent(uint32_t value) { return static_cast<uint8_t>(std::max(value, 1U)); }

template <class Message>
phy::DlCodebook WithPanel(phy::DlCodebook codebook, const Message& message) {
  codebook.n1 = OneIfAbsent(message.n1());
  codebook.n2 = OneIfAbsent(message.n2());
  if (!message.ri_restriction().empty()) {
    codebook.allowed_ranks = static_cast<uint8_t>(RightmostFirst(message.ri_restriction()));
  }
  phy::SetSubsetRestriction(message.codebook_subset_restriction(), codebook);
  return codebook;
}

}  // namespace

phy::CsiReportType ReportTypeOf(const v1::CsiReportConfig& report) {
  using enum phy::CsiReportType;
  if (report.has_aperiodic()) return kAperiodic;
  if (report.has_semi_persistent_on_pusch()) return kSemiPersistentOnPusch;
  return report.has_semi_persistent_on_pucch() ? kSemiPersistentOnPucch : kPeriodic;
}

const v1::CsiReportConfig::Periodic* PucchPartOf(const v1::CsiReportConfig& report) {
  if (report.has_semi_persistent_on_pucch()) return &report.semi_persistent_on_pucch();
  return report.has_periodic() ? &report.periodic() : nullptr;
}

bool IsRsrp(const v1::CsiReportConfig& report) {
  return report.report_quantity() == v1::REPORT_QUANTITY_CRI_RSRP ||
         report.report_quantity() == v1::REPORT_QUANTITY_SSB_INDEX_RSRP;
}

phy::DlCodebook ToDlCodebook(const v1::CodebookConfig& codebook, int ports) {
  using enum phy::DlCodebookType;
  const auto count = static_cast<uint8_t>(ports);
  if (codebook.has_type_i_multi_panel()) {
    const auto& multi = codebook.type_i_multi_panel();
    return WithPanel(
        {.type = kMultiPanel, .ports = count, .mode = OneIfAbsent(multi.codebook_mode())}, multi);
  }
  if (codebook.has_type_ii() || codebook.has_type_ii_port_selection()) {
    const auto& type2 =
        codebook.has_type_ii() ? codebook.type_ii() : codebook.type_ii_port_selection();
    return WithPanel({.type = codebook.has_type_ii() ? kType2 : kPortSelection,
                      .ports = count,
                      .beams = static_cast<uint8_t>(type2.number_of_beams()),
                      .psk = static_cast<uint8_t>(type2.phase_alphabet_size()),
                      .subband_amplitude = type2.subband_amplitude(),
                      .sampling_size = OneIfAbsent(type2.port_selection_sampling_size())},
                     type2);
  }
  v1::CodebookConfig::TypeISinglePanel single = codebook.type_i_single_panel();
  // Four ports have only one shape.
  if (ports == 4) single.set_n1(2);
  return WithPanel({.ports = count, .mode = OneIfAbsent(single.codebook_mode())}, single);
}

std::optional<phy::DlCodebook> PrecodingCodebook(const v1::CellConfig& cell) {
  if (!cell.scheduling_options().has_precoding_codebook()) return std::nullopt;
  const v1::SchedulingOptions::Panel& panel = cell.scheduling_options().precoding_codebook();
  return phy::DlCodebook{.ports = static_cast<uint8_t>(cell.nrof_dl_ports()),
                         .n1 = OneIfAbsent(panel.n1()),
                         .n2 = OneIfAbsent(panel.n2())};
}

int MaxChannelAgeMs(const v1::CellConfig& cell) {
  const auto age = static_cast<int>(cell.scheduling_options().max_channel_age_ms());
  return age > 0 ? age : 10;
}

phy::CsiUeCapability ToCsiCapability(const v1::UeCapability& capability) {
  const auto units = static_cast<int>(capability.simultaneous_csi_reports_per_cc());
  return {.processing_units = units > 0 ? units : 2,
          .beam_report_timing = static_cast<int>(capability.beam_report_timing()),
          .beam_switch_timing = phy::kCsiDelaysRequirement2.back().z3};
}

SrsType SrsTypeOf(const v1::SrsResource& resource) {
  if (resource.has_aperiodic()) return SrsType::kAperiodic;
  return resource.has_semi_persistent() ? SrsType::kSemiPersistent : SrsType::kPeriodic;
}

const v1::PeriodicityAndOffset* TimingOf(const v1::SrsResource& resource) {
  if (resource.has_aperiodic()) return nullptr;
  return resource.has_semi_persistent() ? &resource.semi_persistent() : &resource.periodic();
}

std::vector<SrsSet> SrsSetsOf(const v1::SrsConfig& srs) {
  std::vector<SrsSet> sets;
  int antennas = 0;
  for (const v1::SrsResourceSet& message : srs.srs_resource_set_to_add_mod_list()) {
    const bool switches = message.usage() == v1::SRS_USAGE_ANTENNA_SWITCHING;
    SrsSet set{
        .message = &message, .usage = message.usage(), .first_antenna = switches ? antennas : 0};
    for (const uint32_t id : message.srs_resource_id_list()) {
      set.resources.push_back(
          FindById(srs.srs_resource_to_add_mod_list(), &v1::SrsResource::srs_resource_id, id));
      if (switches) antennas += static_cast<int>(set.resources.back()->nrof_srs_ports());
    }
    set.type = SrsTypeOf(*set.resources.front());
    sets.push_back(std::move(set));
  }
  return sets;
}

phy::CodebookTypeUl ToCodebookTypeUl(v1::CodebookTypeUl type) {
  return static_cast<phy::CodebookTypeUl>(std::max(type - v1::CODEBOOK_TYPE_UL_CODEBOOK1_N4_N1, 0));
}

phy::FullPowerMode ToFullPowerMode(v1::UlFullPowerTransmission mode) {
  return static_cast<phy::FullPowerMode>(mode);
}

phy::FullPowerGroups ToFullPowerGroups(const v1::UeCapability& capability) {
  const auto bit = [](bool present, uint32_t group) {
    return static_cast<uint8_t>(present ? 1U << group : 0);
  };
  return {.two_ports = static_cast<uint8_t>(LeftmostFirst(capability.full_power_tpmis_two_ports())),
          .four_ports = bit(capability.has_full_power_tpmi_group_four_ports(),
                            capability.full_power_tpmi_group_four_ports()),
          .eight_ports = bit(capability.has_full_power_tpmi_group_eight_ports(),
                             capability.full_power_tpmi_group_eight_ports())};
}

}  // namespace nrsched::config
