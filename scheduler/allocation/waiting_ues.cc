#include "scheduler/allocation/waiting_ues.h"

#include <algorithm>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/group.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

using Step = UeQueue::Step;

// Own choices. The answer to a scheduling request holds a BSR and a small packet.
constexpr uint32_t kRequestPayloadBytes = 96;
// A transport block that has found no place for this long, beyond a DRX cycle, is given up.
constexpr int kRetransmissionPatienceMs = 200;

constexpr uint64_t kMaxSignalling = 1 << 16;

Time PatienceFor(const CellTables& cell, const Ue& ue) {
  const UeSetup* setup = ue.connection.applied;
  if (setup == nullptr) return cell.SlotsIn(kRetransmissionPatienceMs);
  return cell.SlotsIn(kRetransmissionPatienceMs) + setup->drx.on_durations.starts.period +
         setup->bwp_switch.timer;
}

// For a grant whose DCI comes in a later slot. A common search space can name only part of the
// band.
void Hold(Target target, const UeLink& link, const Route& route, int prbs, GrantList& grants) {
  if (target.downlink() && route.space->common && target.cell.common.fallback.shared != nullptr &&
      link.blocked_streak == 0) {
    target.cell.band_wanted |= uint64_t{1} << target.lead;
  } else {
    grants.HoldFor(target, link, prbs);
  }
}

// Raises the MCS of a payload that cannot be cut until it fits the band.
void FitWhole(Offer& offer) {
  const Timing& timing = offer.timings.front();
  const int prbs = std::min<int>(offer.useful_prbs, timing.usable.size());
  while (offer.mcs < phy::MaxMcs(offer.link.table) &&
         phy::TransportBlockSize(offer.TbsParamsFor(timing), prbs) < 8 * offer.payload_bytes) {
    ++offer.mcs;
    ++offer.mcs_offset;
  }
}

// Returns whether the UE has been granted something.
bool Signal(Target target, Ue& ue, GrantList& grants, int& refusals) {
  const Signalling& signalling = ue.signalling;
  const bool whole = signalling.srb_bytes(0) > 0 || ue.stage == Stage::kContention;
  const uint64_t bytes = signalling.srb_bytes(0) > 0 || signalling.srb_bytes(1) == 0
                             ? signalling.WholeBytes()
                             : signalling.Bytes();
  Offer offer = {.ue = &ue,
                 .payload_bytes = static_cast<uint32_t>(std::min<uint64_t>(bytes, kMaxSignalling)),
                 .whole = whole && bytes == signalling.WholeBytes()};
  if (!MakeOffer(target, offer)) return false;
  if (offer.whole) FitWhole(offer);
  SizeOffer(offer);
  if (offer.later) {
    Hold(target, ue.links.downlink, *offer.route, offer.needed_prbs, grants);
    return false;
  }
  const PrbSet free = FreePrbs(target, ue, offer.timings.front());
  if (grants.AddNewData(target, offer, free, offer.needed_prbs) == Refusal::kNone) return true;
  ++refusals;
  return false;
}

// Padding costs a UE at the limit of its power time, so it gets what it needed last.
uint32_t RequestedBytes(const Ue& ue) {
  if (ue.ul_burst.guess() == 0 || ue.links.uplink.state.headroom_db > CountDb(kNarrowestPrbs)) {
    return kRequestPayloadBytes;
  }
  return std::min(ue.ul_burst.guess() + UplinkBuffers::kOverheadBytes, kRequestPayloadBytes);
}

// Returns whether the request has been answered.
bool Answer(Target target, Ue& ue, GrantList& grants, int& refusals) {
  const SliceShares& slices = target.link().slices;
  const uint64_t signalling = std::min(UplinkSignallingBytes(ue), kMaxSignalling);
  const bool exempt = signalling > 0 || ue.connection.applied != ue.setup;
  if (slices.active() && slices.Room(ue.slice) <= 0 && !exempt) return false;
  Offer offer = {.ue = &ue,
                 .payload_bytes = std::max<uint32_t>(RequestedBytes(ue),
                                                     signalling + UplinkBuffers::kOverheadBytes),
                 .guessed = true};
  if (!MakeOffer(target, offer)) return false;
  SizeOffer(offer);
  const Timing& timing = offer.timings.front();
  const int share = std::min<int>(offer.needed_prbs, EqualPart(target, timing.usable.size()));
  if (offer.later) {
    grants.HoldFor(target, ue.links.uplink, share);
    return false;
  }
  if (grants.AddNewData(target, offer, FreePrbs(target, ue, timing), share) == Refusal::kNone) {
    return true;
  }
  ++refusals;
  return false;
}

}  // namespace

void ServeRetransmissions(Target target, GrantList& grants) {
  CellState& cell = target.cell;
  int refusals = 0;
  target.link().retransmissions.Walk([&](UeIndex index) {
    if (grants.full()) return Step::kStop;
    if (refusals == GrantList::kMaxRefusals) return Step::kStopAndRotate;
    Ue& ue = cell.ues[index];
    UeLink& link = ue.links[target.direction];
    if (link.harq.failed != 0) {
      const int id = link.harq.OldestFailed();
      const HarqProcess& process = link.harq.processes[id];
      const int lead = target.ReachOf(*process.route).lead;
      if (cell.now - process.failed_at > PatienceFor(cell.tables, ue) ||
          cell.now + cell.tables.LeastLead(target.direction) >= process.deadline) {
        Abandon(cell, ue, target.direction, id);
      } else if ((process.paired && WaitsForGroup(target, process)) ||
                 (lead != Reach::kNever && process.deadline == kFarAhead && !ue.stand_in() &&
                  IsTooShort(target, ue, *process.route))) {
        return Step::kKeep;
      } else if (lead == target.lead && MayGrant(target, ue, &process)) {
        refusals += grants.AddRetransmission(target, ue, id) == Refusal::kNone ? 0 : 1;
      } else if (lead != Reach::kNever && lead < target.lead && MayGrant(target, ue, &process)) {
        Hold(target, link, *process.route, process.prbs, grants);
      }
    }
    link.in_retransmission_queue = link.harq.failed != 0;
    return link.in_retransmission_queue ? Step::kKeep : Step::kDrop;
  });
}

void ServeSignalling(Target target, GrantList& grants) {
  CellState& cell = target.cell;
  int refusals = 0;
  cell.signalling.Walk([&](UeIndex index) {
    Ue& ue = cell.ues[index];
    if (!ue.signalling.empty() && ue.stage != Stage::kLost) {
      if (grants.full()) return Step::kStop;
      if (refusals == GrantList::kMaxRefusals) return Step::kStopAndRotate;
      // What is left after the grant brings the UE back, behind the others.
      if (!ue.active || !Signal(target, ue, grants, refusals)) return Step::kKeep;
    }
    ue.in_signalling_queue = false;
    return Step::kDrop;
  });
}

void ServeRequests(Target target, GrantList& grants) {
  CellState& cell = target.cell;
  const bool others = !target.link().candidates.empty();
  const int grants_left = others && grants.capacity - grants.size() > 1 ? 1 : 0;
  const int cces_left = others ? target.link().aggregation_level : 0;
  grants.capacity -= grants_left;
  cell.cces_kept += cces_left;
  int refusals = 0;
  cell.requests.Walk([&](UeIndex index) {
    Ue& ue = cell.ues[index];
    if (ue.scheduling_request || ue.probe) {
      if (grants.full()) return Step::kStop;
      if (refusals == GrantList::kMaxRefusals) {
        // If the PDCCH is merely used up, the longest waiting stay in front.
        return grants.size() == 0 ? Step::kStopAndRotate : Step::kStop;
      }
      if (!Answer(target, ue, grants, refusals)) return Step::kKeep;
    }
    ue.in_request_queue = false;
    return Step::kDrop;
  });
  grants.capacity += grants_left;
  cell.cces_kept -= cces_left;
}

}  // namespace nrsched::mac
