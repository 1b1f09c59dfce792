#include "scheduler/standing/occasions.h"

#include <algorithm>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/issue.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/standing/watch.h"

namespace nrsched::mac {
namespace {

// Own choice: a grant is released once so many packets in a row have not come.
constexpr float kMissedPackets = 3.5F;
// Actual repetitions of Type B.
constexpr int kMaxOccasionsInSlot = kSymbolsPerSlot / 2;

Grant GrantOf(const CellState& cell, Ue& ue, const StandingGrant& standing, Time bundle) {
  const Route& route = standing.config->route;
  const Timing& timing = standing.TimingOf(bundle);
  Precoding precoding = ue.links[standing.direction].state.single_layer;
  precoding.layers = standing.layers;
  precoding.sri = standing.sri;
  precoding.tpmi = standing.tpmi;
  return {.ue = &ue,
          .route = &route,
          .timing = &timing,
          .link = {.precoding = precoding, .table = route.table},
          .placement = {.prbs = standing.prbs,
                        .count = standing.prb_count,
                        .interleaved = standing.interleaved},
          .standing = static_cast<uint8_t>(standing.config->position + 1),
          .harq_id = standing.ProcessOf(cell.tables.numerology, bundle),
          .mcs = standing.mcs,
          .tbs_bits = standing.tbs_bits,
          .data_res = static_cast<uint32_t>(timing.data_res * standing.prb_count)};
}

void ReleaseIfUnused(CellState& cell, Ue& ue, const StandingGrant& grant) {
  StandingLink& link = ue.standing[grant.direction];
  StandingState& state = link.states[grant.config->position];
  if (state.phase != StandingState::Phase::kActive) return;
  const Rhythm& rhythm = link.rhythms[state.rhythm];
  // With a satellite, the first bundle comes long after the packet that asked for it.
  const Time quiet = cell.now - std::max(rhythm.last(), grant.origin) - grant.span();
  if (static_cast<float>(
          quiet - (grant.direction == Direction::kUplink ? cell.tables.feedback_timeout : 0)) >
      kMissedPackets * std::max(rhythm.interval(), static_cast<float>(grant.period()))) {
    Release(cell, ue, grant.direction, state);
  }
}

bool HasRoom(Target target, Grant& grant) {
  const PrbSet free = FreePrbs(target, *grant.ue, *grant.timing);
  if (!grant.placement.prbs.Without(free).empty() || !HasRoomForPdus(target, *grant.timing)) {
    return false;
  }
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, grant.mcs);
  grant.data_res = DataRes(target, grant, grant.tbs_bits, mcs.rate_x2048);
  return phy::WithinCodeRateLimit(grant.tbs_bits,
                                  phy::SelectBaseGraph(grant.tbs_bits, mcs.rate_x2048),
                                  grant.data_res * mcs.qm);
}

void ServeBundle(CellState& cell, Ue& ue, const StandingGrant& standing) {
  const Target target = {cell, Direction::kDownlink, 0, cell.ring[cell.now]};
  const Time ack = cell.now + standing.ack.slots;
  const bool aligned = ack < ue.connection.alignment.expiry;
  if (aligned) ue.last_ack = std::max(ue.last_ack, ack);
  HoldForSps(ue, ue.standing.downlink.states[standing.config->position], 0);
  RefreshBacklog(cell, ue, Direction::kDownlink);
  if (!aligned || (ue.meters.downlink.demand().backlog.bytes == 0 && ue.signalling.empty())) return;

  Grant grant = GrantOf(cell, ue, standing, cell.now);
  HarqEntity& harq = ue.links.downlink.harq;
  if ((harq.failed >> grant.harq_id & 1) != 0)
    Abandon(cell, ue, Direction::kDownlink, grant.harq_id);
  if ((harq.idle >> grant.harq_id & 1) == 0 || !HasRoom(target, grant)) return;
  TakeSps(target, standing.ack, grant);
  Issue(target, grant);
  target.link().slices.Spend(ue.slice, grant.prbs_in_all_slots());
  harq.processes[grant.harq_id].deadline = NextUseOfProcess(cell, standing, cell.now);
}

// Returns whether the UE may transmit in the slot.
bool FollowBundle(CellState& cell, Ue& ue, const StandingSlot& standing, const UplinkPlan& plan) {
  const StandingGrant& grant = *standing.grant;
  if (!ue.active || !IsInUse(ue, grant)) return false;
  StandingLink& link = ue.standing.uplink;
  Time& bundle = link.states[grant.config->position].bundle;
  if (standing.slot_offset == 0) {
    ReleaseIfUnused(cell, ue, grant);
    if (plan.pusch_symbols != 0) return false;
    bundle = cell.now;
    link.last_occasion = cell.now + grant.span();
  }
  return bundle == cell.now - standing.slot_offset && plan.pusch_symbols == 0;
}

void ListConfigured(CellState& cell, Ue& ue, const StandingSlot& standing, UplinkPlan& plan,
                    std::vector<PuschPdu>& puschs) {
  const StandingGrant& bundles = *standing.grant;
  const Grant grant = GrantOf(cell, ue, bundles, cell.now - standing.slot_offset);
  const UciDue due = UciSent(cell.tables, ue, plan, cell.now);
  for (const Occasion& occasion : grant.timing->occasions) {
    if (occasion.slot_offset != standing.slot_offset) continue;
    PuschPdu& pdu = puschs.emplace_back(grant.route->pusch);
    FillSharedChannel(grant, occasion, grant.tbs_bits, pdu);
    FillPusch(grant, occasion, bundles.second_hop, pdu);
    pdu.rnti = ue.rnti;
    pdu.scrambling_rnti = ue.connection.applied->cs_rnti;
    pdu.harq_id = grant.harq_id;
    pdu.configured = true;
    pdu.dmrs.port_mask = bundles.dmrs_ports;
    pdu.codewords[0].redundancy_version = bundles.config->rvs[occasion.rv_step];
    pdu.uci = UciPdu(*ue.shared, UciOnOccasion(ue, due, *grant.timing, occasion));
  }
  plan.pusch_prbs = bundles.prb_count;
  plan.transform_precoding = grant.route->transform_precoding;
  if (standing.slot_offset == grant.timing->span) plan.configured_crc = grant.harq_id;
  plan.configured_position = bundles.config->position;
  cell.links.uplink.tallies.Of(ue.account, ue.slice).Add(Tally::kPrbs, bundles.prb_count);
  cell.links.uplink.slices.Spend(ue.slice, bundles.prb_count);
}

// Null if it has been released or replaced since.
const StandingGrant* ConfiguredGrantAt(const Ue& ue, int position, Time slot) {
  if (slot < ue.connection.tables_since) return nullptr;
  for (const Type1Tables& type1 : ue.tables->type1_grants) {
    if (type1.grant.config->position == position) return &type1.grant;
  }
  const StandingState& state = ue.standing.uplink.states[position];
  return state.recurs && slot >= state.grant.origin ? &state.grant : nullptr;
}

}  // namespace

void ServeSps(CellState& cell) {
  for (const StandingSlot& standing : cell.ring[cell.now].standing) {
    if (standing.grant->direction != Direction::kDownlink) continue;
    Ue& ue = cell.ues[standing.ue];
    if (cell.now != standing.grant->origin) ServeBundle(cell, ue, *standing.grant);
    ReleaseIfUnused(cell, ue, *standing.grant);
  }
}

PuschList::PuschList(const CellTables& cell)
    : puschs_(WithCapacity<PuschPdu>(cell.options.uplink.max_grants +
                                     2 * kMaxStandingPerSlot * kMaxOccasionsInSlot)) {}

std::span<const PuschPdu> PuschList::WithConfigured(CellState& cell) {
  SlotState& slot = cell.ring[cell.now];
  puschs_.assign(slot.puschs.begin(), slot.puschs.end());
  for (const StandingSlot& standing : slot.standing) {
    if (standing.grant->direction != Direction::kUplink) continue;
    Ue& ue = cell.ues[standing.ue];
    UplinkPlan& plan = *slot.plans.Find(ue.index);
    if (FollowBundle(cell, ue, standing, plan)) ListConfigured(cell, ue, standing, plan, puschs_);
  }
  return puschs_;
}

bool StartConfiguredProcess(CellState& cell, Ue& ue, const UplinkPlan& plan, Time slot,
                            int harq_id) {
  const StandingGrant* standing = ConfiguredGrantAt(ue, plan.configured_position, slot);
  if (standing == nullptr) return false;
  const Time bundle = standing->BundleAt(slot);
  const Grant grant = GrantOf(cell, ue, *standing, bundle);
  UeLink& link = ue.links.uplink;
  if ((link.harq.failed >> harq_id & 1) != 0) Abandon(cell, ue, Direction::kUplink, harq_id);
  if ((link.harq.idle >> harq_id & 1) == 0) return false;

  link.harq.idle &= ~(1U << harq_id);
  HarqProcess& process = link.harq.processes[harq_id];
  StartProcess(grant, grant.tbs_bits, link.state, process);
  process.deadline = NextUseOfProcess(cell, *standing, bundle);
  process.buffer_mark = ue.ul_buffers.mark();
  process.transmissions = 1;
  process.dci = bundle;
  process.lead = process.feedback_lead = 0;
  process.span = grant.timing->span;
  process.configured = process.new_data = true;
  process.last_was_reserved = false;
  const Tallies::Account account = cell.links.uplink.tallies.Of(ue.account, ue.slice);
  account.Add(Tally::kFirstTransmissions);
  account.Add(Tally::kMcsSum, grant.mcs);
  account.Add(Tally::kLayersSum, standing->layers);
  return true;
}

Time NextUseOfProcess(const CellState& cell, const StandingGrant& grant, Time bundle) {
  const int numerology = cell.tables.numerology;
  Time next = bundle + grant.period();
  while (grant.ProcessOf(numerology, next) != grant.ProcessOf(numerology, bundle)) {
    next += grant.period();
  }
  return next;
}

}  // namespace nrsched::mac
