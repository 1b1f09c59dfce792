#include "scheduler/builder/pucch_plan.h"

#include <algorithm>
#include <numeric>

#include "phy_procs/uci/payload.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

using phy::PucchFormat;

// Of formats 0 and 2.
constexpr int kShortSymbols = 2;
// Every second one, which leaves a guard against delay spread.
constexpr int kPucchShifts = 6;
// A wideband report of four ports, 11 bits, then fits one resource block.
constexpr int kPucchRateX100 = 35;
// What the PUCCH resource indicator can choose from.
constexpr int kResourcesPerSet = 8;
constexpr int kSrResourceId = 2 * kResourcesPerSet;
constexpr int kCsiResourceId = kSrResourceId + 1;

int DivideUp(int a, int b) { return (a + b - 1) / b; }

PucchPool Format2Pool(int bits, SymbolInterval symbols) {
  return {.format = PucchFormat::kFormat2,
          .symbols = symbols,
          .width = phy::Format2Prbs(bits, /*max_prbs=*/6, kShortSymbols, kPucchRateX100)};
}

// The shortest period at which `ues` need at most `budget` resource blocks, or else the longest.
PeriodicPucch SpreadOverSlots(const PucchPool& pool, const std::vector<int>& periods, int ues,
                              int budget, int uplink_symbols, const Frame& frame) {
  PeriodicPucch spread{.pool = pool};
  for (const int period : periods) {
    spread.period = period;
    spread.offsets = frame.UplinkSlots(period, uplink_symbols);
    spread.pool.columns = DivideUp(ues, pool.PerColumn() * static_cast<int>(spread.offsets.size()));
    if (spread.pool.prbs() <= std::max(budget, pool.width)) break;
  }
  return spread;
}

void PlanAcks(const PucchDemand& demand, PucchFormat short_format, const Frame& frame,
              PucchPlan& plan) {
  const int uplink_symbols = kSymbolsPerSlot - demand.symbols.start;
  int downlink_slots = 0;
  int waiting = 0;
  int most_waiting = 0;
  for (int slot = 0; slot < 2 * frame.period(); ++slot) {
    const int downlink = frame.DownlinkSymbols(slot) > 0 ? 1 : 0;
    if (slot < frame.period()) downlink_slots += downlink;
    waiting = frame.UplinkSymbols(slot) >= uplink_symbols ? 0 : waiting + downlink;
    most_waiting = std::max(most_waiting, waiting);
  }
  plan.ack_set0 = {
      .format = short_format,
      .symbols = demand.symbols,
      // With SR, two bits take 8 of the 12 cyclic shifts of format 0 (TS 38.213 9.2.5.1).
      .cyclic_shifts = short_format == PucchFormat::kFormat1 ? kPucchShifts : 1};
  plan.ack_set1 =
      Format2Pool(std::clamp(most_waiting, 4, 10) + 1 + demand.csi_bits, demand.symbols);

  // A quarter more than the PDSCHs that a slot acknowledges, as a UE can use only some of a pool.
  const int pucch_slots =
      static_cast<int>(frame.UplinkSlots(frame.period(), uplink_symbols).size());
  const int acks = DivideUp(5 * demand.pdschs_per_slot * downlink_slots, 4 * pucch_slots);
  const auto size = [&demand](PucchPool& pool, int resources) {
    const int wanted = DivideUp(std::min(resources, demand.ues), pool.PerColumn());
    const int for_one_set = DivideUp(kResourcesPerSet, pool.PerColumn());
    pool.columns = std::clamp(demand.bwp_size / 10 / pool.width, 1, std::max(wanted, for_one_set));
  };
  size(plan.ack_set0, acks);
  // Set 1 is for three bits and more.
  size(plan.ack_set1, DivideUp(acks, 3));
}

void AddPucchResource(const PucchPool& pool, int index, int id, v1::PucchConfig& config) {
  v1::PucchResource& resource = *config.add_resource_to_add_mod_list();
  resource.set_pucch_resource_id(id);
  resource.set_starting_prb(pool.first_prb + index / pool.PerColumn() * pool.width);
  const int places = pool.PerColumn() / pool.cyclic_shifts;
  const int place = index % places;
  const int shift = index % pool.PerColumn() / places * (12 / kPucchShifts);
  const auto place_short = [&](auto& format) {
    format.set_nrof_symbols(kShortSymbols);
    format.set_starting_symbol_index(pool.symbols.end() - kShortSymbols * (place + 1));
  };
  if (pool.format == PucchFormat::kFormat0) {
    place_short(*resource.mutable_format0());
    resource.mutable_format0()->set_initial_cyclic_shift(shift);
  } else if (pool.format == PucchFormat::kFormat1) {
    v1::PucchResource::Format1& format = *resource.mutable_format1();
    format.set_nrof_symbols(pool.symbols.length);
    format.set_starting_symbol_index(pool.symbols.start);
    format.set_initial_cyclic_shift(shift);
    format.set_time_domain_occ(place);
  } else {
    place_short(*resource.mutable_format2());
    resource.mutable_format2()->set_nrof_prbs(pool.width);
  }
}

void AddAckSet(const PucchPool& pool, int seat, int set_id, v1::PucchConfig& config) {
  v1::PucchResourceSet& set = *config.add_resource_set_to_add_mod_list();
  set.set_pucch_resource_set_id(set_id);
  for (int i = 0; i < std::min(kResourcesPerSet, pool.size()); ++i) {
    const int id = set_id * kResourcesPerSet + i;
    AddPucchResource(pool, (seat * kResourcesPerSet + i) % pool.size(), id, config);
    set.add_resource_list(id);
  }
}

// Seats run through the slots first, so that every slot has about as many.
void SetPucchTiming(const PeriodicPucch& spread, int turn, v1::PeriodicityAndOffset& timing) {
  timing.set_periodicity(spread.period);
  timing.set_offset(spread.offsets[turn % spread.offsets.size()]);
}

}  // namespace

int PucchPool::PerColumn() const {
  return cyclic_shifts * (format == PucchFormat::kFormat1
                              ? phy::NumFormat1Occs(symbols.length, /*hopping=*/false)
                              : symbols.length / kShortSymbols);
}

PucchPlan PlanPucch(const Check& check, const v1::CellProfile& profile, const PucchDemand& demand,
                    const Frame& frame) {
  const std::vector<int> sr_periods = PeriodChoices(
      check, "sr_period_slots", profile.sr_period_slots(), SrPeriods(frame.numerology),
      "TS 38.331 SchedulingRequestResourceConfig", 10, frame);
  const std::vector<int> csi_periods =
      PeriodChoices(check, "csi_report_period_slots", profile.csi_report_period_slots(),
                    kCsiReportPeriods, "TS 38.331 CSI-ReportConfig", 20, frame);
  const bool format0 = profile.pucch_format0() || demand.symbols.length < 4;
  const PucchFormat short_format = format0 ? PucchFormat::kFormat0 : PucchFormat::kFormat1;
  PucchPlan plan;
  PlanAcks(demand, short_format, frame, plan);

  const int uplink_symbols = kSymbolsPerSlot - demand.symbols.start;
  const auto spread = [&](SymbolInterval symbols, int csi_bits) {
    plan.sr =
        SpreadOverSlots({.format = short_format, .symbols = symbols, .cyclic_shifts = kPucchShifts},
                        sr_periods, demand.ues, demand.bwp_size / 100, uplink_symbols, frame);
    plan.csi = SpreadOverSlots(Format2Pool(csi_bits, symbols), csi_periods, demand.ues,
                               demand.bwp_size / 32, uplink_symbols, frame);
  };
  spread(demand.symbols, demand.csi_bits);
  // A UE reports one PUCCH slot after its turn for SR, so the two never meet unless their periods
  // have only one such slot in common. Then the report has room for the SR, and the two share
  // symbols so that HARQ-ACK does not make a third PUCCH (TS 38.213 9.2).
  if (frame.UplinkSlots(std::gcd(plan.sr.period, plan.csi.period), uplink_symbols).size() < 2) {
    const SymbolInterval last{static_cast<uint8_t>(demand.symbols.end() - kShortSymbols),
                              kShortSymbols};
    spread(format0 ? last : demand.symbols, demand.csi_bits + 1);
  }

  plan.sr.pool.first_prb = plan.ack_set0.prbs();
  plan.csi.pool.first_prb = plan.sr.pool.first_prb + plan.sr.pool.prbs();
  plan.ack_set1.first_prb = demand.bwp_size - plan.ack_set1.prbs();
  const int left = plan.ack_set1.first_prb - plan.csi.pool.first_prb - plan.csi.pool.prbs();
  if (4 * left < demand.bwp_size) {
    const bool sr = plan.sr.pool.prbs() > plan.csi.pool.prbs();
    const PeriodicPucch& widest = sr ? plan.sr : plan.csi;
    check.Exhausted("expected_ues", demand.ues,
                    absl::StrCat("their ", sr ? "SR" : "CSI", " resources would take ",
                                 widest.pool.prbs(), " RBs at a period of ", widest.period,
                                 " slots, which leaves PUSCH less than a quarter of the ",
                                 demand.bwp_size, " RBs"));
  }
  return plan;
}

v1::PucchConfig PucchOfSeat(const PucchPlan& plan, int seat) {
  v1::PucchConfig config;
  AddAckSet(plan.ack_set0, seat, 0, config);
  AddAckSet(plan.ack_set1, seat, 1, config);
  AddPucchResource(plan.sr.pool, seat / static_cast<int>(plan.sr.offsets.size()), kSrResourceId,
                   config);
  AddPucchResource(plan.csi.pool, seat / static_cast<int>(plan.csi.offsets.size()), kCsiResourceId,
                   config);
  config.mutable_format2()->set_max_code_rate(kPucchRateX100 / 100.0F);
  config.mutable_format2()->set_simultaneous_harq_ack_csi(true);
  v1::SchedulingRequestResourceConfig& sr =
      *config.add_scheduling_request_resource_to_add_mod_list();
  sr.set_resource(kSrResourceId);
  SetPucchTiming(plan.sr, seat, *sr.mutable_periodicity_and_offset());
  return config;
}

v1::CsiReportConfig::Periodic CsiReportOfSeat(const PucchPlan& plan, int seat) {
  v1::CsiReportConfig::Periodic report;
  report.set_pucch_resource(kCsiResourceId);
  SetPucchTiming(plan.csi, seat + 1, *report.mutable_report_slot_config());
  return report;
}

}  // namespace nrsched::config
