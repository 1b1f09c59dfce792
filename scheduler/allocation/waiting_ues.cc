#include "scheduler/allocation/waiting_ues.h"

#include <algorithm>
#include <bit>

#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

using Step = UeQueue::Step;

// Own choices. The answer to a scheduling request holds a BSR and a small packet.
constexpr uint32_t kRequestPayloadBytes = 96;
// A transport block that has found no place for this long is given up.
constexpr int kRetransmissionPatienceMs = 200;

int OldestFailed(const HarqEntity& harq) {
  int oldest = std::countr_zero(harq.failed);
  for (uint32_t rest = harq.failed & (harq.failed - 1); rest != 0; rest &= rest - 1) {
    const int id = std::countr_zero(rest);
    if (harq.processes[id].failed_at < harq.processes[oldest].failed_at) oldest = id;
  }
  return oldest;
}

// Returns whether the request has been answered.
bool Answer(const Target& target, Ue& ue, GrantList& grants, int& refusals) {
  const SliceShares& slices = target.link().slices;
  if (slices.active() && slices.Room(ue.slice) <= 0) return false;
  Offer offer = {.ue = &ue, .payload_bytes = kRequestPayloadBytes};
  if (!MakeOffer(target, offer)) return false;
  SizeOffer(offer);
  const Timing& timing = offer.timings.front();
  const int share = std::min<int>(offer.needed_prbs, EqualPart(target, timing.usable.size()));
  if (offer.later) {
    grants.HoldFor(ue.links.uplink, share);
    return false;
  }
  if (grants.AddNewData(target, offer, FreePrbs(target, ue, timing), share) == Refusal::kNone) {
    return true;
  }
  ++refusals;
  return false;
}

}  // namespace

void ServeRetransmissions(const Target& target, GrantList& grants) {
  const CellState& cell = target.cell;
  const Time expired = cell.now - (kRetransmissionPatienceMs << cell.tables.numerology);
  int refusals = 0;
  target.link().retransmissions.Walk([&](UeIndex index) {
    if (grants.full()) return Step::kStop;
    if (refusals == GrantList::kMaxRefusals) return Step::kStopAndRotate;
    Ue& ue = cell.ues[index];
    UeLink& link = ue.links[target.direction];
    const int id = OldestFailed(link.harq);
    const HarqProcess& process = link.harq.processes[id];
    const int lead = target.ReachOf(*process.route).lead;
    if (process.failed_at < expired) {
      link.harq.failed &= ~(1U << id);
      link.harq.idle |= 1U << id;
      target.link().tallies.Of(index, ue.slice).Add(Tally::kAbandonedBytes, process.tbs_bits / 8);
    } else if (lead == target.lead && MayGrant(target, ue)) {
      refusals += grants.AddRetransmission(target, ue, id) == Refusal::kNone ? 0 : 1;
    } else if (lead != Reach::kNever && lead < target.lead) {
      grants.HoldFor(link, process.prbs);
    }
    link.in_retransmission_queue = link.harq.failed != 0;
    return link.in_retransmission_queue ? Step::kKeep : Step::kDrop;
  });
}

void ServeRequests(const Target& target, GrantList& grants) {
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
