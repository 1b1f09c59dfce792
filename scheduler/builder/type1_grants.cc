#include "scheduler/builder/type1_grants.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "phy_procs/allocation/riv.h"
#include "phy_procs/allocation/transform_precoding.h"
#include "phy_procs/dmrs/positions.h"
#include "phy_procs/tbs/inverse.h"
#include "phy_procs/timing/periodic.h"
#include "scheduler/builder/ue_pucch.h"
#include "scheduler/tables/basics.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {
namespace {

// Port 0 beside two CDM groups without data, in TS 38.212 Table 7.3.1.1.2-8; in -6 that is value 0.
constexpr int kFirstPortWithoutPrecoding = 2;

phy::McsTable Type1McsTable(const v1::UeProfile& ue) {
  using enum phy::McsTable;
  const bool low = ue.ul_mcs_table() == v1::MCS_TABLE_QAM64_LOW_SE;
  if (!ue.transform_precoding()) return low ? kQam64LowSe : kQam64;
  if (ue.pi2_bpsk()) return low ? kTransformPrecodingLowSePi2Bpsk : kTransformPrecodingPi2Bpsk;
  return low ? kTransformPrecodingLowSe : kTransformPrecoding;
}

// The fewest that hold the bytes within the limit of the code rate; above kMaxPrbs if none do.
int PrbsOfBlock(const phy::TbsParams& params, uint32_t bytes, int data_res,
                bool transform_precoding) {
  int prbs = phy::PrbsForPayload(params, bytes, kMaxPrbs);
  for (; prbs <= kMaxPrbs; ++prbs) {
    const uint32_t bits = phy::TransportBlockSize(params, prbs);
    if (bits >= 8 * bytes && (!transform_precoding || phy::IsTransformPrecodingSize(prbs)) &&
        phy::WithinCodeRateLimit(bits, phy::SelectBaseGraph(bits, params.mcs.rate_x2048),
                                 prbs * data_res * params.mcs.qm)) {
      break;
    }
  }
  return prbs;
}

bool ShareASlot(const Type1Place& a, const Type1Place& b) {
  return std::ranges::any_of(a.slots, [&](int slot) {
    return std::ranges::any_of(
        b.slots, [&](int other) { return phy::EverCoincide(a.period, slot, b.period, other); });
  });
}

// Whether the symbols are uplink ones and hold no SRS.
bool IsFreeUplink(int slot, SymbolInterval symbols, const CellPlan& plan) {
  const int uplink = plan.frame.UplinkSymbols(slot);
  const PuschEnds& ends = plan.times.pusch_ends;
  return symbols.start >= plan.frame.symbols() - uplink &&
         symbols.end() <= (uplink == plan.frame.symbols() ? ends.early : ends.special);
}

// Those in which the UE transmits; none if the repetitions cannot start in `offset`.
std::vector<int> SlotsOfBundle(const TimeRow& row, int offset, int period, bool counting,
                               const UplinkSpans& spans, const CellPlan& plan) {
  const SymbolInterval symbols = row.allocation.symbols;
  if (!IsFreeUplink(offset, symbols, plan)) return {};
  std::vector<int> slots = spans.Slots(row, offset, counting);
  if (slots.back() - offset >= std::min(period, kMaxBundleSlots)) return {};
  std::erase_if(slots, [&](int slot) { return !spans.IsAvailable(slot, symbols); });
  const auto free = [&](int slot) { return IsFreeUplink(slot, symbols, plan); };
  return std::ranges::all_of(slots, free) ? slots : std::vector<int>();
}

// The lowest or the highest run of `length` in `free`.
std::optional<PrbInterval> RunAtEdge(const PrbSet& free, int length, bool highest) {
  std::optional<PrbInterval> found;
  for (PrbInterval run = free.NextRun(0); run.length > 0; run = free.NextRun(run.end())) {
    if (run.length < length) continue;
    if (!highest) return PrbInterval::Of(run.start, length);
    found = PrbInterval::Of(run.end() - length, length);
  }
  return found;
}

PrbSet PrbsTakenIn(const Type1Place& place, const Type1Places& taken, uint32_t rnti) {
  PrbSet prbs;
  for (const auto& [owner, places] : taken) {
    for (const Type1Place& other : places) {
      if (owner != rnti && (other.symbols & place.symbols) != 0 && ShareASlot(place, other)) {
        prbs |= other.prbs;
      }
    }
  }
  return prbs;
}

// Whether a slot of `place` may have as many grants as the scheduler takes.
bool IsCrowded(const Type1Place& place, const Type1Places& taken) {
  return std::ranges::any_of(place.slots, [&](int slot) {
    const Type1Place occasion{place.period, {slot}};
    int grants = 0;
    for (const auto& [owner, places] : taken) {
      for (const Type1Place& other : places) grants += ShareASlot(occasion, other) ? 1 : 0;
    }
    return grants >= mac::kMaxStandingPerSlot;
  });
}

// With DRX the scheduler cannot tell whether a PUSCH there carries the report.
Type1Place PlaceOfReport(const CellPlan& plan, Seat seat) {
  const v1::PeriodicityAndOffset slots = CsiReportOfSeat(plan.pucch, seat).report_slot_config();
  return {static_cast<int>(slots.periodicity()),
          {static_cast<int>(slots.offset())},
          plan.pucch.csi.pool.symbols.mask()};
}

struct Type1Choice {
  const Type1Shape* shape = nullptr;
  Type1Place place;
  PrbInterval first_hop;
  PrbInterval second_hop;

  // The most repetitions that are sent, and then the lowest resource blocks, which spreads the
  // grants over the slots and leaves the rest of the band in one piece.
  auto Rank() const { return std::pair(-std::ssize(place.slots), first_hop.start); }
};

}  // namespace

std::vector<Type1Shape> ShapesOf(const v1::ConfiguredGrantProfile& grant, const v1::UeProfile& ue,
                                 const CellPlan& plan, const UplinkRows& rows) {
  const std::vector<TimeRow>& table = rows.own_list ? rows.single : plan.times.pusch;
  const phy::DmrsConfig dmrs{static_cast<uint8_t>(plan.common().dmrs_type_a_position()),
                             static_cast<uint8_t>(plan.dmrs_position)};
  std::vector<Type1Shape> shapes;
  for (int i = 0; i < std::ssize(table); ++i) {
    const auto& [k2, type, symbols] = table[i].allocation;
    const uint32_t wanted = grant.type1().symbols();
    if (wanted != 0 ? symbols.length != wanted : i > 0) continue;
    const auto has_symbols = [&](const Type1Shape& other) {
      return other.allocation.symbols == table[i].allocation.symbols;
    };
    if (std::ranges::any_of(shapes, has_symbols)) continue;
    Type1Shape shape{.row = i, .allocation = table[i].allocation};
    SymbolMask pilots = phy::PuschDmrsSymbols(type, symbols, dmrs);
    if (ue.frequency_hopping() == v1::FREQUENCY_HOPPING_INTRA_SLOT) {
      const SymbolMask of_hops = phy::HoppingPuschDmrsSymbols(type, symbols, dmrs);
      // Each hop needs a symbol of data.
      if (of_hops != 0 && symbols.length >= 4) {
        pilots = of_hops;
        shape.hopping = ue.frequency_hopping();
      }
    } else if (ue.frequency_hopping() == v1::FREQUENCY_HOPPING_INTER_SLOT &&
               grant.repetitions() > 1) {
      shape.hopping = ue.frequency_hopping();
    }
    const int res = phy::RePerPrb(symbols.length, phy::DmrsResPerPrb(pilots, 2),
                                  static_cast<int>(ue.x_overhead()));
    if (res <= 0) continue;
    const phy::Mcs mcs = phy::LookUpMcs(Type1McsTable(ue), static_cast<int>(grant.type1().mcs()));
    const int data_res = kSubcarriersPerPrb * (symbols.length - std::popcount(pilots));
    shape.prbs =
        PrbsOfBlock({mcs, 1, res}, grant.type1().bytes(), data_res, ue.transform_precoding());
    shapes.push_back(shape);
  }
  return shapes;
}

bool PlaceType1Grant(const v1::ConfiguredGrantProfile& grant, const v1::UeProfile& ue,
                     const CellPlan& plan, Seat seat, const UplinkRows& rows,
                     const Type1Places& taken, std::vector<Type1Place>& own,
                     v1::ConfiguredGrantConfig& config) {
  const int period = static_cast<int>(grant.period_slots());
  const UplinkSpans spans(plan.cell);
  const std::vector<Type1Shape> shapes = ShapesOf(grant, ue, plan, rows);
  const PrbSet band = plan.PuschPrbs(ue.dedicated_bwp());
  const Type1Place report = ue.has_drx() ? PlaceOfReport(plan, seat) : Type1Place();
  std::optional<Type1Choice> best;
  for (const Type1Shape& shape : shapes) {
    const TimeRow row{shape.allocation, std::max(static_cast<int>(grant.repetitions()), 1)};
    for (int offset = 0; offset < period; ++offset) {
      Type1Place place{
          period, SlotsOfBundle(row, offset, period, ue.available_slot_counting(), spans, plan),
          shape.allocation.symbols.mask()};
      const auto meets = [&](const Type1Place& other) { return ShareASlot(place, other); };
      if (place.slots.empty() || std::ranges::any_of(own, meets)) continue;
      if ((report.symbols & place.symbols) != 0 && meets(report)) continue;
      // Nothing of this many slots can be lower.
      if (best && best->first_hop.start == band.NextRun(0).start &&
          place.slots.size() <= best->place.slots.size()) {
        continue;
      }
      const PrbSet free = band.Without(PrbsTakenIn(place, taken, ue.rnti()));
      const std::optional<PrbInterval> first = RunAtEdge(free, shape.prbs, /*highest=*/false);
      if (!first) continue;
      const std::optional<PrbInterval> second =
          shape.hopping == 0
              ? first
              : RunAtEdge(free.Without(PrbSet(*first)), shape.prbs, /*highest=*/true);
      if (!second) continue;
      place.prbs = PrbSet(*first) | PrbSet(*second);
      const Type1Choice choice{&shape, place, *first, *second};
      if ((!best || choice.Rank() < best->Rank()) && !IsCrowded(place, taken)) best = choice;
    }
  }
  if (!best) return false;

  config.set_frequency_hopping(best->shape->hopping);
  auto& rrc = *config.mutable_rrc_configured_uplink_grant();
  rrc.set_time_domain_offset(best->place.slots.front());
  rrc.set_time_domain_allocation(best->shape->row);
  rrc.set_frequency_domain_allocation(
      phy::Riv(plan.Bwp(ue.dedicated_bwp()).length, best->first_hop));
  rrc.set_antenna_port(ue.transform_precoding() ? 0 : kFirstPortWithoutPrecoding);
  rrc.set_mcs_and_tbs(grant.type1().mcs());
  rrc.set_frequency_hopping_offset(best->second_hop.start - best->first_hop.start);
  own.push_back(best->place);
  return true;
}

}  // namespace nrsched::config
