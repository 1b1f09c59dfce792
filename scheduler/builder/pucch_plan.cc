#include "scheduler/builder/pucch_plan.h"

#include <algorithm>
#include <numeric>

#include "phy_procs/uci/payload.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

using phy::PucchFormat;

// Every second one, which leaves a guard against delay spread.
constexpr int kPucchShifts = 6;
constexpr int kWidestPucch = 6;
// Of formats 1, 3 and 4.
constexpr int kShortestLongPucch = 4;

// The slots that SR and CSI may use.
struct PucchSlots {
  int period = 0;
  std::vector<std::vector<int>> of_beam;

  // For a multiple of `period`.
  std::vector<std::vector<int>> Within(int longer) const {
    std::vector<std::vector<int>> offsets(of_beam.size());
    for (size_t beam = 0; beam < of_beam.size(); ++beam) {
      for (int start = 0; start < longer; start += period) {
        for (const int slot : of_beam[beam]) offsets[beam].push_back(start + slot);
      }
    }
    return offsets;
  }
};

// Drops the periods that are too short for each beam to have a slot. The later ones of each list
// are multiples of its first.
PucchSlots FindPucchSlots(const Check& check, const PucchDemand& demand, const Frame& frame,
                          std::vector<int>& sr_periods, std::vector<int>& csi_periods) {
  for (;;) {
    const int period = std::gcd(sr_periods.front(), csi_periods.front());
    std::vector<int> free = frame.UplinkSlots(period, demand.uplink_symbols);
    std::erase_if(free, [&](int slot) {
      return EverMeets({period, slot, demand.periodic_symbols.mask()}, demand.barred);
    });
    if (std::ssize(free) >= demand.beams) {
      PucchSlots slots{period, std::vector<std::vector<int>>(demand.beams)};
      for (size_t i = 0; i < free.size() / demand.beams * demand.beams; ++i) {
        slots.of_beam[i % demand.beams].push_back(free[i]);
      }
      return slots;
    }
    const bool sr = sr_periods.front() <= csi_periods.front();
    std::vector<int>& shorter = sr ? sr_periods : csi_periods;
    if (shorter.size() == 1) {
      check.Fail(sr ? "sr_period_slots" : "csi_report_period_slots", shorter.front(),
                 demand.beams > 1
                     ? absl::StrCat("long enough for an uplink slot without PRACH on each of ",
                                    demand.beams, " beams")
                     : "long enough for a slot in which a half-duplex UE has no SSB or CSI-RS");
      return {};
    }
    shorter.erase(shorter.begin());
  }
}

// The shortest period at which `ues` need at most `budget` resource blocks, or else the longest.
PeriodicPucch SpreadOverSlots(const PucchPool& pool, const std::vector<int>& periods, int ues,
                              int budget, const PucchSlots& slots) {
  PeriodicPucch spread{.pool = pool};
  for (const int period : periods) {
    spread.period = period;
    spread.offsets = slots.Within(period);
    spread.pool.columns = DivideUp(ues, pool.PerColumn() * spread.turns());
    if (spread.pool.prbs() <= std::max(budget, pool.width)) break;
  }
  return spread;
}

void PlanAcks(const PucchDemand& demand, PucchFormat short_format, const Frame& frame,
              PucchPlan& plan) {
  int downlink_slots = 0;
  int waiting = 0;
  int most_waiting = 0;
  for (int slot = 0; slot < 2 * frame.period(); ++slot) {
    const int downlink = frame.DownlinkSymbols(slot) > 0 ? 1 : 0;
    if (slot < frame.period()) downlink_slots += downlink;
    waiting = frame.UplinkSymbols(slot) >= demand.uplink_symbols ? 0 : waiting + downlink;
    most_waiting = std::max(most_waiting, waiting);
  }
  const int short_symbols = demand.beams > 1 ? 1 : 2;
  plan.ack_set0 = {
      .format = short_format,
      .symbols = demand.ack_symbols,
      .short_symbols = short_symbols,
      // With SR, two bits take 8 of the 12 cyclic shifts of format 0 (TS 38.213 9.2.5.1).
      .codes = short_format == PucchFormat::kFormat1 ? kPucchShifts : 1};
  plan.ack_bits = std::clamp(most_waiting, demand.beams > 1 ? kMaxK1Values : 4, 10);
  plan.joining_bits = demand.beams > 1 ? 0 : 1 + demand.csi_bits;
  plan.ack_set1 = CodedPool(PucchFormat::kFormat2, plan.ack_bits + plan.joining_bits,
                            demand.ack_symbols, short_symbols);

  // A quarter more than the PDSCHs that a slot acknowledges, as a UE can use only some of a pool.
  const int pucch_slots =
      static_cast<int>(frame.UplinkSlots(frame.period(), demand.uplink_symbols).size());
  const int acks = DivideUp(5 * demand.pdschs_per_slot * downlink_slots, 4 * pucch_slots);
  const auto size = [&demand](PucchPool& pool, int resources, int share) {
    const int wanted = DivideUp(std::min(resources, demand.ues), pool.PerColumn());
    const int for_one_set = DivideUp(kResourcesPerSet, pool.PerColumn());
    pool.columns =
        std::clamp(demand.ack_band / share / pool.width, 1, std::max(wanted, for_one_set));
  };
  size(plan.ack_set0, acks, 10);
  // Set 1 is for three bits and more.
  if (demand.reports > 1 || demand.members > 0) {
    // Each UE may then have so many, in a resource of twice the width.
    const int widths = demand.reports > 1 ? 2 : 1;
    const int wanted = widths * DivideUp(std::min(acks / 2 + demand.members, demand.ues),
                                         plan.ack_set1.PerColumn());
    plan.ack_set1.columns =
        std::clamp(demand.ack_band / 5 / plan.ack_set1.width, 1, std::max(wanted, 2 * widths));
  } else {
    size(plan.ack_set1, DivideUp(acks, demand.mu_mimo ? 2 : 3), demand.mu_mimo ? 5 : 10);
  }
  plan.members = demand.members;
  plan.member_acks = plan.ack_set0;
  plan.member_acks.columns = DivideUp(demand.members, plan.member_acks.PerColumn());
}

}  // namespace

int PucchPool::PerColumn() const {
  if (format == PucchFormat::kFormat1) {
    return codes * phy::NumFormat1Occs(symbols.length, /*hopping=*/false);
  }
  return phy::IsLongPucch(format) ? codes : codes * (symbols.length / short_symbols);
}

phy::PucchResource PucchPool::Resource(int index) const {
  phy::PucchResource resource{
      .format = format,
      .symbols = symbols,
      .prbs = PrbInterval::Of(first_prb + index / PerColumn() * width, width)};
  const int places = PerColumn() / codes;
  const int place = index % places;
  const int code = index % PerColumn() / places;
  if (!phy::IsLongPucch(format)) {
    const int end = symbols.end() - short_symbols * place;
    resource.symbols = SymbolsBetween(end - short_symbols, end);
  }
  if (!phy::IsCodedPucch(format)) resource.initial_cyclic_shift = code * (12 / kPucchShifts);
  if (format == PucchFormat::kFormat1) resource.time_domain_occ = place;
  if (format == PucchFormat::kFormat4) {
    resource.occ_length = codes;
    resource.occ_index = code;
  }
  return resource;
}

PucchPool CodedPool(PucchFormat format, int bits, SymbolInterval symbols, int short_symbols) {
  PucchPool pool{.format = format, .symbols = symbols, .short_symbols = short_symbols};
  const auto fits = [&] { return phy::PucchCapacity(pool.Resource(0), kPucchRateX100) >= bits; };
  if (format == PucchFormat::kFormat4) {
    pool.codes = 4;
    if (!fits()) pool.codes = 2;
    return pool;
  }
  while (pool.width < kWidestPucch && !fits()) ++pool.width;
  return pool;
}

PucchPlan PlanPucch(const Check& check, const v1::CellProfile& profile, const PucchDemand& demand,
                    const Frame& frame) {
  std::vector<int> sr_periods = PeriodChoices(
      check, "sr_period_slots", profile.sr_period_slots(), SrPeriods(frame.numerology),
      "TS 38.331 SchedulingRequestResourceConfig", 10, frame);
  std::vector<int> csi_periods =
      PeriodChoices(check, "csi_report_period_slots", profile.csi_report_period_slots(),
                    kCsiReportPeriods, "TS 38.331 CSI-ReportConfig", 20, frame);
  const bool only_short = demand.periodic_symbols.length < kShortestLongPucch;
  const auto csi_format = static_cast<PucchFormat>(std::max(profile.csi_pucch_format(), 2U));
  if (only_short && csi_format != PucchFormat::kFormat2) {
    check.Fail("csi_pucch_format", profile.csi_pucch_format(),
               "2 where CSI has fewer than 4 symbols, as with several beams in FR2",
               "TS 38.211 6.3.2.1");
  }
  if (!check.ok()) return {};
  const PucchSlots slots = FindPucchSlots(check, demand, frame, sr_periods, csi_periods);
  if (!check.ok()) return {};
  // Each report of a UE has a slot of its own, and half of them may be those of its SR. A few spare
  // resources leave the last UE a choice.
  const int spare = demand.reports > 1 ? 2 * demand.reports : 0;
  while (csi_periods.size() > 1 && std::ssize(slots.Within(csi_periods.front()).front()) < spare) {
    csi_periods.erase(csi_periods.begin());
  }

  const bool format0 = profile.pucch_format0() || only_short;
  const PucchFormat short_format = format0 ? PucchFormat::kFormat0 : PucchFormat::kFormat1;
  PucchPlan plan{.report_bits = demand.csi_bits};
  PlanAcks(demand, short_format, frame, plan);
  // Four times the HARQ-ACKs of a slot, so that the few UEs of a resource seldom want the same
  // slot.
  plan.sps_acks = plan.ack_set0;
  plan.sps_acks.symbols = demand.sps_symbols;
  const int sps_acks = DivideUp(
      4 * static_cast<int>(profile.expected_sps_ues()),
      static_cast<int>(frame.UplinkSlots(frame.SlotsIn(20), demand.uplink_symbols).size()));
  plan.sps_acks.columns =
      std::min(DivideUp(sps_acks, plan.sps_acks.PerColumn()), std::max(demand.ack_band / 10, 1));
  const auto spread = [&](SymbolInterval symbols, int csi_bits) {
    plan.csi_bits = csi_bits;
    plan.sr = SpreadOverSlots({.format = short_format, .symbols = symbols, .codes = kPucchShifts},
                              sr_periods, demand.ues_per_beam, demand.periodic_band / 100, slots);
    const SymbolInterval of_csi = phy::IsLongPucch(csi_format) ? demand.periodic_symbols : symbols;
    plan.csi = SpreadOverSlots(CodedPool(csi_format, csi_bits, of_csi), csi_periods,
                               demand.reports * demand.ues_per_beam + spare,
                               demand.periodic_band / 32, slots);
  };
  spread(demand.periodic_symbols, demand.csi_bits);
  // A UE reports one PUCCH slot after its turn for SR, so the two never meet unless their periods
  // have only one such slot in common. Then the report has room for the SR, and the two share
  // symbols so that HARQ-ACK does not make a third PUCCH (TS 38.213 9.2).
  if (slots.Within(std::gcd(plan.sr.period, plan.csi.period)).front().size() < 2) {
    const int end = demand.periodic_symbols.end();
    spread(format0 ? SymbolsBetween(end - 2, end) : demand.periodic_symbols, demand.csi_bits + 1);
  }
  if (phy::PucchCapacity(plan.csi.pool.Resource(0), 80) < plan.csi_bits) {
    check.Fail("csi_pucch_format", profile.csi_pucch_format(),
               absl::StrCat("one that holds ", plan.csi_bits, " bits in the symbols of the PUCCH"),
               "TS 38.213 9.2.5.2");
  }
  return plan;
}

}  // namespace nrsched::config
