#include "scheduler/standing/activation.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

#include "scheduler/allocation/issue.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/allocation/scheme_choice.h"
#include "scheduler/csi/recurring.h"
#include "scheduler/standing/occasions.h"
#include "scheduler/standing/watch.h"

namespace nrsched::mac {
namespace {

// Own choices. The MCS stays as the channel changes, so it has this margin.
constexpr float kStandingMarginDb = 3;
// Beside its packet, an uplink block has room for a BSR and a PHR, and a downlink one for a MAC CE.
constexpr ByDirection<uint32_t> kSpareBytes = {2, 6};
constexpr int kTimingAttempts = 8;

// Slots that recur: `length` from each start on.
struct Stretch {
  int period = 1;
  Time start = 0;
  int length = 1;

  bool Meets(const Stretch& other) const {
    const int common = std::gcd(period, other.period);
    const Time distance = ((other.start - start) % common + common) % common;
    return distance < length || common - distance < other.length;
  }
  bool Meets(Periodic occasions) const {
    return occasions.configured() && Meets(Stretch{occasions.period, occasions.offset});
  }
};

Stretch BundlesOf(const StandingGrant& grant) {
  return {grant.period(), grant.origin, grant.span() + 1};
}

Stretch AcksOf(const StandingGrant& grant) {
  return {grant.period(), grant.origin + grant.ack.slots};
}

// The resource blocks that the cell's other standing grants leave in its slots. None if the UE has
// one of those, or if the slots have all that they can hold.
PrbSet LeftByOthers(const CellState& cell, const Ue& ue, const StandingGrant& grant) {
  const Timing& timing = grant.timings.front();
  PrbSet taken;
  int count = 0;
  for (const StandingCalendar::Entry& entry : cell.calendar.standing().entries()) {
    const StandingGrant& other = *entry.grant;
    if (other.direction != grant.direction || !BundlesOf(grant).Meets(BundlesOf(other))) continue;
    count += other.config->type1 ? 0 : 1;
    if (entry.ue == ue.index || count == kMaxStandingPerSlot) return {};
    taken |= other.AllPrbs();
  }
  if (grant.direction == Direction::kUplink) {
    taken |= PeriodicPrbs(cell, timing) | cell.summary.ack_prbs;
    taken |= RecurringReportPrbs(
        cell, {grant.period(), static_cast<int>(grant.origin % grant.period())}, grant.span());
    if (timing.hop.offset != 0) taken |= timing.hop.Before(taken);
  }
  return timing.usable.Without(taken);
}

// What the slots that are open already leave of its later bundles, and the UE's own uplink.
PrbSet FreeForConfiguredGrant(Target target, const Ue& ue, const StandingGrant& grant) {
  const Timing& timing = grant.timings.front();
  const UeTables& tables = *ue.tables;
  const bool meets_srs = std::ranges::any_of(tables.srs, [&](const SrsTables& srs) {
    return std::ranges::any_of(timing.occasions, [&](const Occasion& occasion) {
      return occasion.symbols.end() > srs.pdu.symbols.start &&
             Stretch{grant.period(), grant.origin + occasion.slot_offset}.Meets(srs.occasions);
    });
  });
  // A report would leave a lone occasion too little for its packet, and with DRX the PHY could not
  // know whether it is there.
  const int pattern = target.cell.tables.period();
  const bool meets_csi = std::ranges::any_of(tables.csi.on_pucch, [&](const PucchReport& report) {
    const bool shunned =
        ue.setup->drx.on_durations.configured() ||
        (timing.span == 0 && grant.period() > pattern && report.occasions.period > pattern);
    return shunned && BundlesOf(grant).Meets(report.occasions);
  });
  if (meets_srs || meets_csi ||
      std::max(ue.last_ack, ue.sounding.last_triggered) >= grant.origin + grant.period()) {
    return {};
  }
  PrbSet free = timing.usable;
  CellState& cell = target.cell;
  for (Time start = grant.origin + grant.period(); start <= cell.ring.last();
       start += grant.period()) {
    free &=
        FreePrbs({cell, Direction::kUplink, static_cast<int>(start - cell.now), cell.ring[start]},
                 ue, timing);
  }
  return free;
}

// TS 38.214 5.1: each of the two is acknowledged before the next of the other.
bool KeepsOrder(const StandingGrant& a, const StandingGrant& b) {
  const int common = std::gcd(a.period(), b.period());
  const Time distance = ((b.origin - a.origin) % common + common) % common;
  return distance + b.ack.slots > a.ack.slots && common - distance + a.ack.slots > b.ack.slots;
}

bool SuitsOtherSps(const CellState& cell, const Ue& ue, const StandingGrant& grant) {
  const auto resource_of = [&](const Ue& owner, const StandingGrant& sps) {
    return owner.acks->sps[sps.config->position].resource;
  };
  int count = 0;
  for (const StandingCalendar::Entry& entry : cell.calendar.standing().entries()) {
    const StandingGrant& other = *entry.grant;
    if (other.direction != Direction::kDownlink) continue;
    if (entry.ue == ue.index && !KeepsOrder(grant, other)) return false;
    if (!AcksOf(grant).Meets(AcksOf(other))) continue;
    if (++count == kMaxStandingPerSlot ||
        !phy::AreOrthogonal(resource_of(ue, grant), {1, true},
                            resource_of(cell.ues[entry.ue], other), {1, true})) {
      return false;
    }
  }
  return true;
}

// Whether n1PUCCH-AN can be sent in every period with the grant's K1.
bool CanAcknowledge(const CellState& cell, const Ue& ue, const StandingGrant& grant) {
  const Stretch acks = AcksOf(grant);
  const UeTables& tables = *ue.tables;
  if (std::max(ue.last_ack, ue.links.uplink.last_occasion) >= acks.start ||
      std::ranges::any_of(
          tables.csi.PucchReports(),
          [&](const PucchReport& report) { return acks.Meets(report.occasions); }) ||
      acks.Meets(ue.csi.on_pusch.occasions)) {
    return false;
  }
  SymbolMask allowed = cell.tables.FormatOf(acks.start).uplink;
  for (const SrsTables& srs : tables.srs) {
    if (acks.Meets(srs.occasions)) allowed &= ~srs.symbols;
  }
  const int position = grant.config->position;
  const PucchHold hold =
      SpsAckHold(ue, position, grant.ack, acks.Meets(tables.sr_occasions), allowed);
  if (hold.resource == nullptr) return false;
  for (Time time = acks.start; time <= cell.ring.last(); time += acks.period) {
    const SlotState& slot = cell.ring[time];
    if (!slot.plans.HasRoomFor(ue.index) || !IsFree(hold, ue.beam, slot)) return false;
  }
  return SuitsOtherSps(cell, ue, grant);
}

// Whether a DCI between two bundles can release it.
bool CanRelease(const Ue& ue, const StandingGrant& grant) {
  for (Time slot = grant.origin + grant.span() + 1; slot < grant.origin + grant.period(); ++slot) {
    for (const Route& route : ue.links.downlink.routes) {
      const std::optional<Timing>& release = route.releases[slot % route.releases.size()];
      if (!release || (route.processes >> grant.config->dci_index & 1) == 0) continue;
      for (const AckTiming& ack : std::span(release->acks).first(release->ack_count)) {
        const Time after = slot + ack.slots - grant.origin - grant.ack.slots;
        if (after >= 0 && after < grant.period()) return true;
      }
    }
  }
  return false;
}

// Chooses the grant's K1 too.
PrbSet FreeForSps(Target target, const Ue& ue, StandingGrant& grant) {
  const Timing& timing = grant.timings.front();
  if (!HasRoomForPdus(target, timing)) return {};
  for (const AckTiming& ack : std::span(timing.acks).first(timing.ack_count)) {
    grant.ack = ack;
    if (CanRelease(ue, grant) && CanAcknowledge(target.cell, ue, grant)) return timing.usable;
  }
  return {};
}

// SPS keeps out of the way of common channels where it can.
bool ShapeBundle(Target target, const Offer& offer, const PrbSet& free, Grant& grant) {
  PrbSet quiet = free;
  if (target.downlink()) {
    quiet = quiet.Without(target.cell.common.band);
    const std::vector<SsbTables>& ssbs = target.cell.tables.ssbs;
    if (!ssbs.empty()) quiet = quiet.Without(PrbSet(ssbs.front().pdu.prbs));
  }
  for (const PrbSet& prbs : {quiet, free}) {
    if (ShapeNewData(target, offer, prbs, {offer.needed_prbs}, grant) != Refusal::kNone) continue;
    SettleMcs(target, {&grant, 1});
    if (grant.tbs_bits < 8 * offer.payload_bytes) continue;
    // What the packet does not need of whole resource blocks goes to the margin.
    const Occasion& first = grant.timing->first();
    while (grant.mcs > 0 && grant.TbsBitsOf(first, grant.mcs - 1) >= 8 * offer.payload_bytes) {
      grant.tbs_bits = grant.TbsBitsOf(first, --grant.mcs);
    }
    return true;
  }
  return false;
}

void Keep(const Grant& grant, StandingState& state) {
  StandingGrant& kept = state.grant;
  const Precoding& precoding = grant.link.precoding;
  kept.prbs = grant.placement.prbs;
  if (grant.timing->hop.offset != 0) kept.second_hop = grant.timing->hop.Of(kept.prbs.NextRun(0));
  kept.prb_count = grant.placement.count;
  kept.interleaved = grant.placement.interleaved;
  kept.mcs = grant.mcs;
  kept.tbs_bits = grant.tbs_bits;
  kept.sri = precoding.sri;
  kept.tpmi = precoding.tpmi;
  state.phase = StandingState::Phase::kActivating;
  state.recurs = true;
}

// The first PUSCH is granted like any other. The first PDSCH has the HARQ-ACK of those after it.
bool Send(Target target, const StandingGrant& bundles, Grant& grant, StandingState& state) {
  Ue& ue = *grant.ue;
  const Timing* timing = grant.timing;
  if (target.downlink()) grant.timing = nullptr;
  if (Reserve(target, grant) != Refusal::kNone) return false;
  grant.timing = timing;
  state.grant = bundles;
  Keep(grant, state);
  target.cell.calendar.standing().Add(ue, state.grant,
                                      bundles.origin + (target.downlink() ? 0 : 1));
  if (target.downlink()) {
    grant.feedback_timing_indicator = bundles.ack.field;
    TakeSps(target, bundles.ack, grant);
    ue.last_ack = bundles.origin + bundles.ack.slots;
  }
  Issue(target, grant);
  target.link().slices.Spend(ue.slice, grant.prbs_in_all_slots());
  ue.links[target.direction].harq.processes[grant.harq_id].deadline =
      NextUseOfProcess(target.cell, state.grant, bundles.origin);
  return true;
}

bool ActivateIn(Target target, Ue& ue, const StandingConfig& config) {
  StandingState& state = ue.standing[target.direction].states[config.position];
  const uint32_t bytes = ue.standing[target.direction].rhythms[state.rhythm].bytes();
  UeLink& link = ue.links[target.direction];
  StandingGrant bundles = {&config, target.direction, target.slot.time};
  const uint8_t harq_id = bundles.ProcessOf(target.cell.tables.numerology, bundles.origin);
  // A block of an earlier activation may still be under way.
  if (!MayGrant(target, ue) || (config.process_mask() & ~link.harq.idle) != 0) return false;

  Offer offer = {.ue = &ue,
                 .payload_bytes = bytes + SubheaderBytes(bytes) + kSpareBytes[target.direction],
                 .max_prbs = link.max_prbs,
                 .whole = true};
  SchemeChoice choice(target, offer, std::array{&config.route}, kStandingMarginDb);
  for (int attempt = 0; attempt < kTimingAttempts && choice.Next(true, offer); ++attempt) {
    // Beyond the margin, the link is better served by grants that follow it.
    if (offer.link.deficit_db > offer.timings.front().gain_db + kStandingMarginDb) break;
    bundles.timings = offer.timings = offer.timings.first(1);
    PrbSet free = FreePrbs(target, ue, offer.timings.front());
    if (!free.empty()) {
      free &= target.downlink() ? FreeForSps(target, ue, bundles)
                                : FreeForConfiguredGrant(target, ue, bundles);
    }
    if (!free.empty()) free &= LeftByOthers(target.cell, ue, bundles);
    SizeOffer(offer);
    Grant grant;
    if (free.empty() || !ShapeBundle(target, offer, free, grant)) continue;
    grant.standing = config.position + 1;
    grant.harq_id = harq_id;
    return Send(target, bundles, grant, state);
  }
  return false;
}

}  // namespace

bool Activate(CellState& cell, Ue& ue, Direction direction, const StandingConfig& config) {
  for (int lead = cell.tables.LeastLead(direction); lead <= config.route.longest_lead; ++lead) {
    const Target target = {cell, direction, lead, cell.ring[cell.now + lead]};
    if (target.ReachOf(config.route).lead == lead && ActivateIn(target, ue, config)) return true;
  }
  return false;
}

}  // namespace nrsched::mac
