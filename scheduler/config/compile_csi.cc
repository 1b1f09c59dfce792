#include "scheduler/config/compile_csi.h"

#include <algorithm>
#include <cstdlib>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "phy_procs/csi/subbands.h"
#include "phy_procs/dci/field_values.h"
#include "scheduler/config/compile_cell.h"
#include "scheduler/config/compile_pucch.h"
#include "scheduler/config/compile_reaches.h"
#include "scheduler/config/compile_routes.h"
#include "scheduler/config/compile_schemes.h"

namespace nrsched::mac {
namespace {

using phy::CsiReportType;

// Validation has made sure that there is one.
phy::CsiLayout LayoutOf(const config::ReportSetting& report) {
  return phy::CsiLayout::Compile(report.config).value_or(phy::CsiLayout());
}

void MapSubbands(const CellTables& cell, const phy::RbgGrid& reported, ReportTables& tables) {
  const SubbandGrid grid = cell.subbands.downlink;
  for (int subband = 0; subband < grid.count; ++subband) {
    const int start = subband * grid.size;
    const int middle = (start + std::min(start + grid.size, cell.carrier_prbs.downlink)) / 2;
    int nearest = kMaxPrbs;
    for (int n = 0; n < tables.layout.subbands(); ++n) {
      const PrbInterval prbs =
          reported.Group(phy::SubbandOfBwp(tables.layout.config().reporting_band, n));
      const int distance = std::max({0, prbs.start - middle, middle + 1 - prbs.end()});
      if (distance >= nearest) continue;
      nearest = distance;
      tables.nearest_subband[subband] = n;
    }
    if (nearest == 0) tables.covered_subbands |= 1U << subband;
  }
}

ReportTables CompileReport(const CellTables& cell, const config::ReportSetting& report) {
  ReportTables tables = {
      .layout = LayoutOf(report),
      .reference_slots = phy::PeriodicCsiReferenceSlots(cell.numerology, report.config.resources)};
  for (const v1::NzpCsiRsResource* channel : report.channels) {
    tables.measured.push_back(ToPeriodic(channel->periodicity_and_offset()));
  }
  if (report.interference != nullptr) {
    tables.measured.push_back(ToPeriodic(report.interference->periodicity_and_offset()));
  }
  for (const SsbTables& ssb : cell.ssbs) {
    if (report.channels.empty() && std::ranges::count(report.beams, ssb.pdu.ssb_index) > 0) {
      tables.measured.push_back(ssb.occasions);
    }
  }
  if (report.is_rsrp()) {
    tables.beams.assign(report.beams.begin(), report.beams.end());
    return tables;
  }
  tables.cqi_table = static_cast<phy::CqiTable>(report.message->cqi_table() - 1);
  if (report.subbands) MapSubbands(cell, *report.subbands, tables);
  return tables;
}

CsiTrigger CompileTrigger(const CsiTables& csi, int request, const std::vector<int>& reports,
                          Part2Store& store) {
  CsiTrigger trigger = {.request = static_cast<uint8_t>(request)};
  std::vector<const phy::CsiLayout*> layouts;
  for (const int index : reports) {
    const ReportTables& report = csi.reports[index];
    layouts.push_back(&report.layout);
    trigger.reports.push_back(index);
    trigger.part1_bits += report.layout.part1_bits();
    trigger.longest_part2 += report.layout.max_part2().total();
    (report.is_rsrp() ? trigger.has_beams : trigger.has_channel) = true;
    trigger.fine |= report.is_fine();
  }
  trigger.part2 = store.For(layouts);
  return trigger;
}

// Own choice: for the channel, the state that tells the most with the fewest reports; for the
// beams, one that brings the channel too.
void ChooseTriggers(const config::UeView& view, Part2Store& store, CsiTables& csi) {
  const auto merit = [&](const CsiTrigger& trigger) {
    const bool type2 = std::ranges::any_of(trigger.reports, [&](int index) {
      return csi.reports[index].layout.config().codebook.is_type2();
    });
    return std::tuple(type2, trigger.fine, trigger.has_channel, -std::ssize(trigger.reports));
  };
  auto& [channel, beams, semi_persistent] = csi.triggers;
  int request = 0;
  for (const std::vector<int>& state : view.CsiTriggerStates()) {
    const CsiTrigger trigger = CompileTrigger(csi, ++request, state, store);
    if (trigger.has_channel && (!channel || merit(trigger) > merit(*channel))) channel = trigger;
    if (trigger.has_beams && (!beams || merit(trigger) > merit(*beams))) beams = trigger;
  }
}

// What the rows of a kind of report have to leave, in symbols, and its period; 0 for none.
struct CsiNeeds {
  int z = 0;
  int period = 0;
};

CsiNeeds CsiNeedsOf(const config::UeView& view, CsiReportType type) {
  CsiNeeds needs;
  for (const config::ReportSetting& report : view.CsiReports()) {
    if (report.type != type) continue;
    const phy::CsiLoad load =
        phy::CsiLoadOf(LayoutOf(report), config::Numerology(view.cell()),
                       config::ToCsiCapability(view.ue().capability()), /*alone=*/false);
    needs = {std::max<int>(needs.z, load.delay.z), report.period};
  }
  return needs;
}

std::vector<CsiRoute> CsiRoutesFor(const RouteInputs& inputs, CsiNeeds needs) {
  std::vector<CsiRoute> routes;
  const RouteKind kind = {DciFormat::kFormat0_1, inputs.view.TransformPrecoding(false)};
  for (size_t space = 0; space < inputs.spaces.size(); ++space) {
    if (!inputs.spaces[space].Has(kind.format)) continue;
    CsiRoute csi;
    std::optional<TimingContext> context = BeginRoute(inputs, space, kind, 0, csi.route);
    if (!context) continue;
    // TS 38.214 6.1.2.1: reports alone on two SRS resource sets have two repetitions.
    for (config::TimeRow& row : context->rows)
      row.repetitions = inputs.scheme ? 2 : row.repetitions;
    context->csi_symbols = needs.z;
    context->csi_period = needs.period;
    if (!CompileReaches(*context, csi.route)) continue;
    const int period = static_cast<int>(csi.route.reaches.size());
    csi.leads.resize(period);
    for (int slot = 0; slot < period; ++slot) {
      const int lead = csi.route.reaches[slot].lead;
      if (lead == Reach::kNever) continue;
      csi.leads[((slot - lead) % period + period) % period] |= uint64_t{1} << lead;
    }
    routes.push_back(std::move(csi));
  }
  return routes;
}

}  // namespace

std::span<const CsiPart2Sizes> Part2Store::For(std::span<const phy::CsiLayout* const> layouts) {
  Entry entry;
  std::vector<int> key;
  int offset = 0;
  for (const phy::CsiLayout* layout : layouts) {
    if (layout->max_part2().total() > 0) {
      phy::CsiPart2Table table = phy::TabulateCsiPart2(layout->part2_map());
      CsiPart2Sizes& report = entry.reports.emplace_back();
      for (size_t i = 0; i < table.fields.size(); ++i) {
        const phy::CsiPart2Table::Field field = table.fields[i];
        if (field.bits > 0) {
          report.fields[i] = {static_cast<uint16_t>(offset + field.offset), field.bits};
        }
        key.insert(key.end(), {report.fields[i].offset, field.bits});
      }
      for (const auto& levels : table.sizes) key.insert(key.end(), levels.begin(), levels.end());
      // A vector keeps its elements in place when it is moved.
      report.sizes = entry.sizes.emplace_back(std::move(table.sizes));
    }
    offset += layout->part1_bits();
  }
  return entries_.try_emplace(std::move(key), std::move(entry)).first->second.reports;
}

void CompileCsi(const CellTables& cell, const config::UeView& view, Part2Store& store,
                UeTables& tables) {
  CsiTables& csi = tables.csi;
  csi.processing_units = config::ToCsiCapability(view.ue().capability()).processing_units;

  for (const config::ReportSetting& report : view.CsiReports()) {
    const auto index = static_cast<uint8_t>(csi.reports.size());
    csi.reports.push_back(CompileReport(cell, report));
    csi.on_demand |= report.type != CsiReportType::kPeriodic;
    if (!report.is_rsrp()) {
      csi.reports_channel = true;
      tables.power_offset_db = static_cast<int8_t>(report.channels[0]->power_control_offset() +
                                                   report.channels[0]->power_control_offset_ss());
    }
    if (report.on_pucch()) {
      const bool semi_persistent = report.type == CsiReportType::kSemiPersistentOnPucch;
      csi.on_pucch[csi.pucch_reports++] = {
          ToPeriodic(*report.timing), static_cast<uint8_t>(csi.reports.back().layout.part1_bits()),
          index, semi_persistent,
          CompilePucch(report.resource,
                       config::PucchRateX100(view.pucch(), report.resource.format))};
      if (semi_persistent) csi.pucch_command_bits = csi.pucch_command_bits << 1 | 1;
    } else if (report.type == CsiReportType::kSemiPersistentOnPusch) {
      csi.triggers.back() = CompileTrigger(csi, report.csi_request, {index}, store);
      csi.pusch_period = report.period;
    }
  }
  ChooseTriggers(view, store, csi);
  // TS 38.321 6.1.3.16, for the SpCell.
  csi.pucch_command =
      (phy::BandwidthPartIndicator(view.uplink().dedicated_bwps, view.uplink().position) & 3) << 8;
}

std::string CsiKey(const config::UeView& view) {
  const CsiNeeds recurring = CsiNeedsOf(view, CsiReportType::kSemiPersistentOnPusch);
  return absl::StrCat(view.serving_cell().csi_meas_config().report_trigger_size(), ",",
                      CsiNeedsOf(view, CsiReportType::kAperiodic).z, ",", recurring.z, ",",
                      recurring.period, "|");
}

absl::Status CompileCsiRoutes(const RouteInputs& inputs, SharedTables& shared) {
  for (const auto& [type, routes] :
       {std::pair(CsiReportType::kAperiodic, &shared.aperiodic_csi_routes),
        std::pair(CsiReportType::kSemiPersistentOnPusch, &shared.recurring_csi_routes)}) {
    const CsiNeeds needs = CsiNeedsOf(inputs.view, type);
    if (needs.z == 0) continue;
    *routes = CsiRoutesFor(inputs, needs);
    if (!routes->empty() && needs.period == 0 && RepeatsOnTwoSets(inputs.view)) {
      RouteInputs on_both = inputs;
      on_both.scheme = TrpScheme::kRepetition;
      const std::vector<CsiRoute> repeated = CsiRoutesFor(on_both, needs);
      routes->insert(routes->begin(), repeated.begin(), repeated.end());
    }
    for (const CsiRoute& csi : *routes) {
      shared.lookahead = std::max(shared.lookahead, LookaheadOf(csi.route));
    }
    if (!routes->empty()) continue;
    return absl::UnimplementedError(absl::StrFormat(
        "%s.pusch_config.pusch_time_domain_allocation_list has no row for the %s CSI report; "
        "allowed: a list in which DCI format 0_1 can grant one of the first 16, as one occasion, "
        "at least Z = %d symbols and max_timing_advance_us later (TS 38.214 5.4, 6.1.2.1)",
        DedicatedPath(inputs.view, Direction::kUplink),
        needs.period > 0 ? "semi-persistent" : "aperiodic", needs.z));
  }
  return absl::OkStatus();
}

}  // namespace nrsched::mac
