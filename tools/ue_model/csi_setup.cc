// The CSI reports, trigger states and TRS of a UeSetup.

#include <algorithm>
#include <numeric>
#include <tuple>

#include "tools/ue_model/csi_format.h"
#include "tools/ue_model/csi_report.h"
#include "tools/ue_model/link_setup.h"

namespace nrsched::ue_model {
namespace {

// Follows the IDs of a CSI-MeasConfig. One that names nothing fails, and gives an empty message.
struct MeasLookup {
  const v1::CsiMeasConfig& csi;
  Requirements& require;

  template <typename List, typename Message>
  const Message& Find(const List& list, uint32_t (Message::*id)() const, uint32_t wanted) const {
    const Message* found = FindById(list, id, wanted);
    if (found != nullptr) return *found;
    require.That(false, absl::StrCat("there is no ", Message::descriptor()->name(), " ", wanted));
    return Message::default_instance();
  }
  const v1::CsiResourceConfig& Setting(uint32_t id) const {
    return Find(csi.csi_resource_config_to_add_mod_list(),
                &v1::CsiResourceConfig::csi_resource_config_id, id);
  }
  const v1::NzpCsiRsResource& Nzp(uint32_t id) const {
    return Find(csi.nzp_csi_rs_resource_to_add_mod_list(),
                &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, id);
  }
};

void AddMeasuredSsbs(const Cell& cell, const MeasLookup& lookup, uint32_t set_id,
                     CsiReport& report) {
  const int period = static_cast<int>(cell.ssbs_by_slot.size());
  for (const uint32_t index : lookup
                                  .Find(lookup.csi.csi_ssb_resource_set_to_add_mod_list(),
                                        &v1::CsiSsbResourceSet::csi_ssb_resource_set_id, set_id)
                                  .csi_ssb_resource_list()) {
    report.format.resources.push_back(static_cast<int>(index));
    for (int slot = 0; slot < period; ++slot) {
      for (const Ssb& ssb : cell.Ssbs(slot)) {
        if (std::cmp_equal(ssb.index, index))
          report.channel.push_back({{period, slot}, ssb.res().symbols()});
      }
    }
  }
  lookup.require.That(report.channel.size() == report.format.resources.size(),
                      "csi_ssb_resource_list names an SSB that is not transmitted");
}

void AddMeasuredCsiRs(const MeasLookup& lookup, uint32_t set_id, CsiReport& report) {
  Requirements& require = lookup.require;
  for (const uint32_t id : lookup
                               .Find(lookup.csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                                     &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id, set_id)
                               .nzp_csi_rs_resources()) {
    const v1::NzpCsiRsResource& resource = lookup.Nzp(id);
    const CsiRs made = MakeCsiRs(resource, require);
    if (!require.InRange("power_control_offset", resource.power_control_offset(), -8, 15) ||
        !require.InRange("power_control_offset_ss", resource.power_control_offset_ss(), -3, 6)) {
      return;
    }
    if (report.channel.empty()) {
      report.format.ports = static_cast<int>(resource.resource_mapping().nrof_ports());
      report.format.power_offset_db =
          resource.power_control_offset() + resource.power_control_offset_ss();
    }
    report.format.resources.push_back(static_cast<int>(id));
    report.channel.push_back({made.slots, made.res.symbols()});
  }
}

void AddMeasuredCsiIm(const MeasLookup& lookup, uint32_t set_id, CsiReport& report) {
  for (const uint32_t id : lookup
                               .Find(lookup.csi.csi_im_resource_set_to_add_mod_list(),
                                     &v1::CsiImResourceSet::csi_im_resource_set_id, set_id)
                               .csi_im_resources()) {
    const v1::CsiImResource& resource = lookup.Find(lookup.csi.csi_im_resource_to_add_mod_list(),
                                                    &v1::CsiImResource::csi_im_resource_id, id);
    report.interference.push_back(
        {lookup.require.Period("periodicity_and_offset", resource.periodicity_and_offset()),
         SymbolRange(resource.symbol_location(),
                     resource.csi_im_resource_element_pattern() == 0 ? 2 : 1)});
  }
}

void SetUpMeasurement(Band bwp, const MeasLookup& lookup, const v1::CsiReportConfig& config,
                      CsiReport& report) {
  Requirements& require = lookup.require;
  CsiFormat& format = report.format;
  format.resources.clear();
  const v1::CsiResourceConfig& setting = lookup.Setting(config.resources_for_channel_measurement());
  const bool ssbs = config.report_quantity() == v1::REPORT_QUANTITY_SSB_INDEX_RSRP;
  if (ssbs && !setting.csi_ssb_resource_set_list().empty()) {
    AddMeasuredSsbs(*report.cell, lookup, setting.csi_ssb_resource_set_list(0), report);
  } else if (!ssbs && !setting.nzp_csi_rs_resource_set_list().empty()) {
    AddMeasuredCsiRs(lookup, setting.nzp_csi_rs_resource_set_list(0), report);
  }
  if (!require.That(!report.channel.empty(),
                    "resources_for_channel_measurement leads to no CSI-RS or SSB")) {
    return;
  }
  if (config.has_csi_im_resources_for_interference()) {
    for (const uint32_t id :
         lookup.Setting(config.csi_im_resources_for_interference()).csi_im_resource_set_list())
      AddMeasuredCsiIm(lookup, id, report);
  }
  if (!ssbs && config.report_quantity() != v1::REPORT_QUANTITY_CRI_RSRP) {
    SetUpCodebook(config, bwp, format, require);
    return;
  }
  format.kind = ssbs ? CsiFormat::Kind::kSsbRsrp : CsiFormat::Kind::kCriRsrp;
  format.reported_beams =
      std::max(1, AtMost("nrof_reported_rs", config.nrof_reported_rs(),
                         std::min(4, static_cast<int>(format.resources.size())), require));
}

// Of the SpCell's report on another cell, or on itself.
void SetUpCarrier(const v1::UeConfig& config, const UeSetup& ue, const v1::CsiReportConfig& entry,
                  CsiReport& report, Requirements& require) {
  for (int place = 1; place < config.serving_cells_size(); ++place) {
    if (config.serving_cells(place).serv_cell_index() == entry.carrier()) report.cell_place = place;
  }
  require.That(
      ue.place == 0 && (entry.carrier() == 0 || (report.cell_place > 0 && entry.has_periodic())),
      "an SCell has a CSI report, or a report's carrier is no SCell or not periodic");
  const v1::ServingCellConfig& serving = config.serving_cells(report.cell_place);
  report.cell = ue.cells[report.cell_place];
  report.format.cell_id = serving.cell_id();
  const Band bwp =
      report.cell_place == 0
          ? ue.dl.bwp
          : require.Bwp(DownlinkBwp(*report.cell, serving, serving.first_active_downlink_bwp_id())
                            .first.generic_parameters(),
                        report.cell->dl_rbs);
  SetUpMeasurement(bwp, {serving.csi_meas_config(), require}, entry, report);
}

void SetUpReporting(const UeSetup& ue, const v1::PucchConfig& pucch,
                    const v1::CsiReportConfig& config, CsiReport& report, Requirements& require) {
  using Type = CsiReport::Type;
  const bool activated = config.has_semi_persistent_on_pusch();
  if (activated || config.has_aperiodic()) {
    report.type = activated ? Type::kActivatedOnPusch : Type::kAperiodic;
    const auto& on_pusch = config.semi_persistent_on_pusch();
    for (const uint32_t k2 : activated ? on_pusch.report_slot_offset_list()
                                       : config.aperiodic().report_slot_offset_list())
      report.slot_offsets.push_back(AtMost("report_slot_offset_list", k2, 128, require));
    require.InRange("report_slot_config", on_pusch.report_slot_config(), activated ? 1 : 0, 320);
    report.slots.period = static_cast<int>(on_pusch.report_slot_config());
    return;
  }
  report.type = config.has_periodic() ? Type::kPeriodic : Type::kActivatedOnPucch;
  const auto& own = config.has_periodic() ? config.periodic() : config.semi_persistent_on_pucch();
  report.slots = require.Period("report_slot_config", own.report_slot_config());
  report.resource = MakePucchResource(*ue.cell, pucch, own.pucch_resource(), ue.ul.bwp, require);
  require.InRange("the CSI resource's format", report.resource.format, 2, 4);
  require.That(!report.subbands() && !report.format.type_2(),
               "a report on the PUCCH has subbands or is of Type II");
}

// TS 38.321 6.1.3.16. The model multiplexes no two reports on a PUCCH.
void RelatePucchReports(std::vector<CsiReport>& reports, Requirements& require) {
  for (CsiReport& report : reports) {
    for (const CsiReport& other : reports) {
      if (&other == &report || !other.on_pucch() || !report.on_pucch()) continue;
      const int common = std::gcd(report.slots.period, other.slots.period);
      require.That(report.slots.offset % common != other.slots.offset % common,
                   "two reports on the PUCCH fall in one slot");
      if (other.type == report.type && other.format.report_id < report.format.report_id)
        ++report.place;
    }
  }
}

template <typename Ids>
CsiReports TriggerState(const CsiSetup& csi, const Ids& ids, CsiReport::Type type,
                        Requirements& require) {
  CsiReports state;
  for (const CsiReport& report : csi.reports) {
    if (report.type == type &&
        std::ranges::count(ids, static_cast<uint32_t>(report.format.report_id)) > 0)
      state.push_back(&report);
  }
  require.That(!state.empty() && std::cmp_equal(state.size(), ids.size()),
               "a trigger state does not name distinct reports of its own type");
  return state;
}

// What the UE only listens to must be on air all the same.
CsiRs MakeTransmitted(const Cell& cell, const v1::NzpCsiRsResource& resource,
                      Requirements& require) {
  const CsiRs own = MakeCsiRs(resource, require);
  const auto same = [&](const CsiRs& sent) {
    return !sent.zero_power && sent.slots == own.slots && sent.res == own.res;
  };
  require.That(std::ranges::any_of(cell.csi_rs, same),
               absl::StrCat("the cell does not transmit CSI-RS ", own.id));
  return own;
}

}  // namespace

void SetUpCsi(const v1::UeConfig& ue_config, const v1::PucchConfig& pucch, UeSetup& ue,
              Requirements& require) {
  const v1::ServingCellConfig& serving = ue_config.serving_cells(ue.place);
  const v1::CsiMeasConfig& config = serving.csi_meas_config();
  const MeasLookup lookup = {config, require};
  CsiSetup& csi = ue.csi;
  require.InRange("the number of CSI reports", config.csi_report_config_to_add_mod_list_size(), 0,
                  3 + ue_config.serving_cells_size());
  for (const v1::CsiReportConfig& entry : config.csi_report_config_to_add_mod_list()) {
    CsiReport& report = csi.reports.emplace_back();
    CsiFormat& format = report.format;
    format.report_id = AtMost("report_config_id", entry.report_config_id(), 47, require);
    SetUpCarrier(ue_config, ue, entry, report, require);
    SetUpReporting(ue, pucch, entry, report, require);
    if (!require.ok()) return;
    report.part1_bits = static_cast<int>(
        (report.on_pucch() ? PackForPucch(format, {}) : PackForPusch(format, {})).part1.size());
    if (format.rsrp() || report.cell_place > 0) continue;
    report.has_part2 = !report.on_pucch() && format.ports > 1;
    csi.ports = format.ports;
    csi.power_offset_db = format.power_offset_db;
  }
  // TS 38.214 5.2.5.
  std::ranges::stable_sort(csi.reports, {}, [](const CsiReport& report) {
    return std::tuple(report.type, !report.format.rsrp(), report.format.report_id);
  });
  RelatePucchReports(csi.reports, require);

  csi.request_bits = AtMost("report_trigger_size", config.report_trigger_size(), 6, require);
  for (const v1::CsiAperiodicTriggerState& state : config.aperiodic_trigger_state_list()) {
    if (state.ap_csi_multiplexing_mode() && csi.aperiodic_states.size() < 64)
      csi.on_both_sets |= uint64_t{1} << csi.aperiodic_states.size();
    csi.aperiodic_states.push_back(TriggerState(csi, state.associated_report_config_info_list(),
                                                CsiReport::Type::kAperiodic, require));
  }
  for (const uint32_t id : config.semi_persistent_on_pusch_trigger_state_list()) {
    csi.semi_persistent_states.push_back(
        TriggerState(csi, std::array{id}, CsiReport::Type::kActivatedOnPusch, require));
  }

  for (const v1::NzpCsiRsResourceSet& set : config.nzp_csi_rs_resource_set_to_add_mod_list()) {
    if (!set.trs_info()) continue;
    for (const uint32_t id : set.nzp_csi_rs_resources())
      csi.trs.push_back(MakeTransmitted(*ue.cell, lookup.Nzp(id), require));
  }
  for (const v1::NzpCsiRsResource& resource : serving.csi_rs_resource_list_mobility())
    MakeTransmitted(*ue.cell, resource, require);
}

}  // namespace nrsched::ue_model
