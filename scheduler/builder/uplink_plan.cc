#include "scheduler/builder/uplink_plan.h"

#include <algorithm>

#include "phy_procs/tables/ue_processing.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/builder/csi_rs_places.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/ue_csi.h"

namespace nrsched::config {
namespace {

// The slots in which a half-duplex UE must be free to receive (TS 38.213 17.2).
std::vector<Recurring> HalfDuplexReception(const CellPlan& plan) {
  if (!plan.half_duplex_ues) return {};
  std::vector<Recurring> slots = CsiRsOccasions(plan.cell);
  for (Recurring& slot : slots) slot.symbols = kAllSymbols;
  const phy::SsbBurst burst = ToSsbBurst(plan.cell);
  const int period = plan.frame.SlotsIn(kSsbPeriodMs);
  for (int slot = 0; slot < period; ++slot) {
    if (phy::SsbSymbols(burst, slot) != 0) slots.push_back({period, slot});
  }
  return slots;
}

// The first symbol in which a half-duplex UE can transmit after the CORESETs (TS 38.211 4.3.2).
int FirstHalfDuplexSymbol(const CellPlan& plan) {
  const int64_t gap =
      phy::TcFromMicroseconds(plan.cell.max_timing_advance_us()) + phy::kFr1TransitionTc;
  const int64_t symbol = phy::SymbolDurationTc(plan.frame.numerology);
  return plan.pdcch.end + static_cast<int>((gap + symbol - 1) / symbol);
}

// Twice an even share, as UEs do not spread evenly.
int UesPerBeam(int ues, int beams) { return std::min(ues, 2 * DivideUp(ues, beams)); }

void PlanSrsOfCell(const Check& check, const v1::CellProfile& profile, int ues, CellPlan& plan) {
  // The common PUCCH has the last symbols of its slots. An SRS there leaves it the edges of the
  // BWP, or else some slots.
  const bool at_edges = plan.initial_bwp == plan.active_bwp;
  SrsDemand demand{
      .ues = UesPerBeam(ues, plan.AnalogueBeams()),
      .beams = plan.AnalogueBeams(),
      .two_trps = plan.two_trps,
      .two_bwps = plan.narrow_bwp,
      .guard = plan.half_duplex_ues ? 1 : 0,
      .spares_pucch_slots = profile.has_random_access() && (!at_edges || plan.AnalogueBeams() > 1),
      .barred = HalfDuplexReception(plan)};
  demand.barred.insert(demand.barred.end(), plan.access.occasions.begin(),
                       plan.access.occasions.end());
  plan.srs = PlanSrs(check, profile, ues, demand, plan.frame);
  if (plan.srs.in_full_slots == plan.frame.HasFullUplinkSlot()) {
    plan.srs.margin = plan.access.common_pucch_rbs;
  }
}

// The symbol before which a full or a special slot has no SRS.
int EndBeforeSrs(const CellPlan& plan, bool full_slot) {
  const bool sounded = plan.srs.period != 0 && plan.srs.in_full_slots == full_slot;
  return plan.frame.symbols() - (sounded ? plan.srs.demand.guard + plan.srs.symbols : 0);
}

PucchDemand PucchDemandOf(const Check& check, const v1::CellProfile& profile, int ues,
                          const CellPlan& plan) {
  const Frame& frame = plan.frame;
  const bool full_slots = frame.HasFullUplinkSlot();
  const int grants =
      static_cast<int>(profile.scheduling_options().downlink().max_grants_per_slot());
  const int band = (plan.narrow_bwp ? plan.initial_bwp : plan.active_bwp).length;
  PucchDemand demand{.ues = ues,
                     .ues_per_beam = UesPerBeam(ues, plan.AnalogueBeams()),
                     .beams = plan.AnalogueBeams(),
                     .pdschs_per_slot = std::min(grants != 0 ? grants : 16,
                                                 (plan.pdcch.dedicated_bwp.cces + 1) / 2),
                     .mu_mimo = profile.scheduling_options().downlink().max_mu_mimo_layers() > 1,
                     .csi_bits = UsualReportBits(plan),
                     .ack_band = band,
                     .periodic_band = std::min<int>(2 * band, plan.active_bwp.length),
                     .uplink_symbols = full_slots ? frame.symbols() : frame.SpecialUplinkSymbols(),
                     .barred = HalfDuplexReception(plan)};
  demand.reports = profile.has_carrier_group() ? kMostCarriers : plan.two_trps ? 2 : 1;
  for (const v1::MulticastGroupProfile& group : plan.multicast.groups()) {
    demand.members += static_cast<int>(group.members_with_feedback());
  }
  int start = frame.symbols() - demand.uplink_symbols;
  int end = EndBeforeSrs(plan, full_slots);
  if (plan.half_duplex_ues) {
    start = FirstHalfDuplexSymbol(plan);
    end = std::min(end, frame.symbols() - 1);
    if (end - start < 2) {
      check.Fail("max_timing_advance_us", plan.cell.max_timing_advance_us(),
                 "short enough to leave half_duplex_ues two symbols between their CORESETs",
                 "TS 38.213 17.2");
      return demand;
    }
  }
  demand.ack_symbols = demand.periodic_symbols = SymbolsBetween(start, end);
  demand.sps_symbols = SymbolsBetween(start, std::min(end, EndBeforeSrs(plan, false)));
  if (demand.beams > 1) {
    start = end - kBeamAckSymbols;
    demand.ack_symbols = SymbolsBetween(start, end);
    demand.periodic_symbols = SymbolsBetween(start - kBeamPeriodicSymbols, start);
    demand.barred = plan.access.occasions;
  }
  return demand;
}

void RefuseWidePucch(const Check& check, int ues, int band, const PucchPlan& pucch) {
  if (pucch.member_acks.prbs() > std::max(pucch.sr.pool.prbs(), pucch.csi.pool.prbs())) {
    check.Exhausted(
        "multicast.groups.members_with_feedback", pucch.members,
        absl::StrCat("their HARQ-ACKs would take ", pucch.member_acks.prbs(),
                     " RBs, which leaves PUSCH less than a quarter of the ", band, " RBs"));
  }
  const bool sr = pucch.sr.pool.prbs() > pucch.csi.pool.prbs();
  const PeriodicPucch& widest = sr ? pucch.sr : pucch.csi;
  check.Exhausted(
      "expected_ues", ues,
      absl::StrCat("their ", sr ? "SR" : "CSI", " resources would take ", widest.pool.prbs(),
                   " RBs at a period of ", widest.period,
                   " slots, which leaves PUSCH less than a quarter of the ", band, " RBs"));
}

// Returns the first resource block of the PRACH.
int PlaceUplinkBands(const Check& check, int ues, CellPlan& plan) {
  PucchPlan& pucch = plan.pucch;
  const int band = (plan.narrow_bwp ? plan.initial_bwp : plan.active_bwp).length;
  const int edge = plan.access.common_pucch_rbs;
  // The upper edge of a narrower initial BWP may lie anywhere in the band.
  const int hop = plan.initial_bwp.length - edge;
  int low = edge;
  const auto take = [&](int rbs) {
    if (edge > 0 && low < hop + edge && low + rbs > hop) low = hop + edge;
    low += rbs;
    return low - rbs;
  };
  const bool prach_first = band > plan.initial_bwp.length;
  int prach = prach_first ? take(plan.access.rbs) : 0;
  pucch.ack_set0.first_prb = take(pucch.ack_set0.prbs());
  int high = band - pucch.ack_set1.prbs() < hop + edge && edge > 0 ? hop : band;
  if (plan.narrow_bwp) {
    pucch.ack_set1.first_prb = take(pucch.ack_set1.prbs());
  } else {
    high -= pucch.ack_set1.prbs();
    pucch.ack_set1.first_prb = high;
  }
  if (pucch.sps_acks.columns > 0) pucch.sps_acks.first_prb = take(pucch.sps_acks.prbs());
  if (pucch.members > 0) pucch.member_acks.first_prb = take(pucch.member_acks.prbs());
  pucch.sr.pool.first_prb = take(pucch.sr.pool.prbs());
  pucch.csi.pool.first_prb = take(pucch.csi.pool.prbs());
  if (4 * (high - low) < band) RefuseWidePucch(check, ues, band, pucch);
  if (!prach_first) prach = low;
  if (plan.access.rbs > 0 && prach + plan.access.rbs > std::min(high, hop)) {
    check.Fail("random_access", absl::StrCat("on ", plan.access.rbs, " RBs"),
               absl::StrCat("within the ", std::max(std::min(high, hop) - prach, 0),
                            " RBs that the PUCCH leaves of the initial BWP"));
  }
  plan.pusch_prbs =
      PrbSet(PrbInterval::Of(low, std::max(plan.active_bwp.length - low, 0)))
          .Without(PrbSet(PrbInterval::Of(prach, plan.access.rbs)))
          .Without(PrbSet(PrbInterval::Of(hop, edge)))
          .Without(PrbSet(PrbInterval::Of(pucch.ack_set1.first_prb, pucch.ack_set1.prbs())));
  return prach;
}

void SetAccessBand(int first_rb, CellPlan& plan) {
  v1::BwpUplinkCommon& bwp =
      *plan.mutable_common().mutable_uplink_config_common()->mutable_initial_uplink_bwp();
  bwp.mutable_rach_config_common()->mutable_rach_config_generic()->set_msg1_frequency_start(
      first_rb);
  if (!bwp.has_msg_a_config_common()) return;
  bwp.mutable_msg_a_config_common()
      ->mutable_msg_a_pusch_resource_group_a()
      ->set_frequency_start_msg_a_pusch(first_rb);
}

}  // namespace

void PlanUplink(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const Frame& frame = plan.frame;
  if (plan.AnalogueBeams() > 1 && !frame.HasFullUplinkSlot()) {
    check.Fail("pattern", Quoted(profile.pattern()), "one with a U for several beams in FR2");
    return;
  }
  const int ues = profile.expected_ues() != 0 ? static_cast<int>(profile.expected_ues())
                                              : std::min(4 * plan.active_bwp.length, 1024);
  PlanSrsOfCell(check, profile, ues, plan);
  const PucchDemand demand = PucchDemandOf(check, profile, ues, plan);
  if (check.ok()) plan.pucch = PlanPucch(check, profile, demand, frame);
  if (!check.ok()) return;
  const int prach_start = PlaceUplinkBands(check, ues, plan);
  if (profile.has_random_access()) SetAccessBand(prach_start, plan);

  TimePlan& times = plan.times;
  times.pusch_ends = {EndBeforeSrs(plan, true), frame.symbols(), EndBeforeSrs(plan, false)};
  if (demand.beams > 1) {
    times.pusch_ends.early = demand.periodic_symbols.start;
    times.pusch_ends.late = demand.ack_symbols.start;
  }
  PlanUplinkTimes(frame, plan.access.response_slots, times);
  if (times.k1.values.empty() || times.pusch.empty() ||
      (profile.has_random_access() && !times.has_msg3_rows)) {
    check.Fail("pattern", Quoted(profile.pattern()),
               absl::StrCat("one in which a K1 up to ", LongestK1(frame),
                            " and a K2 up to 32 cover the processing times "
                            "and a timing advance of ",
                            times.demand.timing_advance_us, " us"),
               "TS 38.214 5.3 and 6.4");
  }
}

}  // namespace nrsched::config
