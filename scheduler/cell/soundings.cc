#include "scheduler/cell/soundings.h"

#include <algorithm>
#include <cstring>

#include "scheduler/allocation/pools.h"
#include "scheduler/connection/time_alignment.h"
#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

constexpr int kBurstNs = 30000;

// Own choice: what the coming slot spends on stored channels, or else what one of them takes. In
// TDD, slots without a downlink take on most of it, and those that also grant the uplink or have
// stored a burst of SRS none.
int SoundingBudgetNs(const CellState& cell, int stored_ns) {
  const SlotState& slot = cell.ring[cell.now + 1];
  if (slot.format.downlink == 0) return 100000;
  if (std::ranges::count(cell.tables.formats, 0, &phy::SlotFormat::downlink) == 0) return 50000;
  return stored_ns > kBurstNs || cell.summary.phases[slot.phase].leads.uplink != 0 ? 0 : 40000;
}

// Only the loop of a cell with a target makes up for a precoder's scaling, and only modes 1 and 2
// leave a choice in that. The headroom is that of the widest grant.
float SparePowerDb(const CellTables& cell, const Ue& ue) {
  if (ue.tables->sounding.uplink.codebooks[0].full_power == phy::FullPowerMode::kOff ||
      !cell.target_sinr_db.uplink || !ue.headroom_db) {
    return 0;
  }
  const int prbs = std::min<int>(ue.links.uplink.max_prbs, cell.carrier_prbs.uplink);
  return std::max(0.0F, *ue.headroom_db - CountDb(prbs));
}

// With two SRS resource sets, the UE's review makes its link from the results.
bool HasTwoSets(const Ue& ue) { return ue.has_trps && ue.tables->trps->tables.two_srs_sets; }

UplinkSounding UplinkSoundingOf(const CellState& cell, Ue& ue) {
  return {.cell = cell.tables,
          .codebooks = ue.tables->sounding.uplink.codebooks,
          .channel = *ue.tables->sounded.uplink,
          .spare_db = SparePowerDb(cell.tables, ue),
          .link = HasTwoSets(ue) ? ue.tables->trps->sounded : ue.links.uplink.state,
          .spatial = ue.links.uplink.spatial};
}

DownlinkSounding DownlinkSoundingOf(const CellState& cell, Ue& ue) {
  UeLink& link = ue.links.downlink;
  return {.cell = cell.tables,
          .channel = *ue.tables->sounded.downlink,
          .csi_rs_ports = ue.tables->sounding.downlink.csi_rs_ports,
          .max_layers = link.tables->routes.front().max_layers,
          .highest_sinr_db = link.tables->highest_sinr_db,
          .link = link.state,
          .spatial = *link.spatial};
}

bool FitsResource(const CellTables& cell, const SrsTables& resource, const SrsRecord& srs) {
  const SrsPdu& pdu = resource.pdu;
  if (pdu.nrof_ports != srs.ports || pdu.usage != srs.usage ||
      (resource.serves() == Direction::kDownlink && srs.rx_ports != cell.dl_ports)) {
    return false;
  }
  if (srs.prbs.length == 0) return !resource.hops;
  return srs.prbs.start >= pdu.prbs.start && srs.prbs.end() <= pdu.prbs.end();
}

}  // namespace

Fault Soundings::Add(CellState& cell, Ue& ue, Time slot, const SrsRecord& srs,
                     const std::byte* values) {
  // One from before a change of BWP or configuration may be of another resource.
  if (slot < ue.connection.tables_since) return Fault::kNone;
  const UeTables& tables = *ue.tables;
  const auto resource = std::ranges::find_if(
      tables.srs, [&](const SrsTables& r) { return r.pdu.srs_resource_id == srs.resource_id; });
  if (Ue* second = ue.tied && !ue.is_leg() ? OtherPool(ue) : nullptr;
      second != nullptr && resource == tables.srs.end()) {
    return Add(cell, *second, slot, srs, values);
  }
  if (resource == tables.srs.end() || !FitsResource(cell.tables, *resource, srs)) {
    return Fault::kMalformed;
  }
  const Direction serves = resource->serves();
  SoundedChannel& channel = *tables.sounded[serves];
  // Its cell may have been replaced while it was in the queue.
  if (srs.has_matrices != (channel.form() == SoundedChannel::Form::kMatrices)) {
    return Fault::kMalformed;
  }

  if (srs.timing_offset_ns) MeasureAlignment(cell, ue, slot, *srs.timing_offset_ns);
  if (ue.srs_on_request) {
    Time& stale_from = ue.sounding.demands[serves].stale_from;
    stale_from = std::max(stale_from, slot + cell.tables.max_channel_age);
  }
  if (channel.form() == SoundedChannel::Form::kResults) {
    if (count_ == kMaxRequests || grams_used_ + srs.parts > kMaxGrams) Search();
    const std::span<phy::Gram> subbands = std::span(grams_).subspan(grams_used_, srs.parts);
    std::memcpy(subbands.data(), values, subbands.size_bytes());
    grams_used_ += subbands.size();
    requests_[count_] = {tables.sounding.uplink.codebooks[resource->place], subbands,
                         SparePowerDb(cell.tables, ue)};
    owners_[count_++] = {&cell, &ue, resource->place};
    return Fault::kNone;
  }

  stored_ns_ += srs.parts * srs.rx_ports * srs.ports;
  const bool complete = channel.Store({.place = resource->place,
                                       .slot = slot,
                                       .prbs = srs.prbs.length > 0 ? srs.prbs : resource->run.prbs,
                                       .rx_ports = srs.rx_ports,
                                       .noise_variance = srs.noise_variance,
                                       .parts = srs.parts,
                                       .by_subband = srs.by_subband,
                                       .values = values});
  if (!complete && srs.usage != SrsUsage::kCodebook) return Fault::kNone;
  ue.sounding.awaits_work[serves] = true;
  const size_t queue = ue.candidate_place[serves] != Ue::kNoPlace ? 0 : 1;
  if (!std::exchange(ue.in_sounded_queue[queue], true)) cell.sounded[queue].Push(ue.index);
  return Fault::kNone;
}

void Soundings::Search() {
  phy::SearchUlCodebook(requests_, phy::UlMetric::kCapacity, std::span(results_).first(count_));
  for (size_t i = 0; i < count_; ++i) {
    Ue& ue = *owners_[i].ue;
    const UplinkSounding sounding = UplinkSoundingOf(*owners_[i].cell, ue);
    sounding.channel.results[owners_[i].sri] = results_[i];
    ApplySounding(sounding);
    owners_[i].cell->links.uplink.candidates.RefreshRate(ue);
    if (HasTwoSets(ue)) owners_[i].cell->Wake(ue);
  }
  count_ = 0;
  grams_used_ = 0;
}

bool Soundings::WorkOn(CellState& cell, Ue& ue, Direction direction, int& spent_ns) {
  if (!ue.sounding.awaits_work[direction]) return true;
  const auto run = [&](auto& precoder, const auto& sounding) {
    const int cost_ns = precoder.CostNs(sounding);
    if (spent_ns > 0 && spent_ns + cost_ns > budget_ns_) return false;
    spent_ns += cost_ns;
    precoder.Run(sounding, matrices_);
    ue.sounding.awaits_work[direction] = false;
    cell.links[direction].candidates.RefreshRate(ue);
    if (HasTwoSets(ue)) cell.Wake(ue);
    return true;
  };
  return direction == Direction::kUplink ? run(uplink_, UplinkSoundingOf(cell, ue))
                                         : run(downlink_, DownlinkSoundingOf(cell, ue));
}

void Soundings::WorkOnQueues(CellState& cell) {
  budget_ns_ = SoundingBudgetNs(cell, stored_ns_);
  if (budget_ns_ == 0) return;
  int spent_ns = 0;
  for (size_t queue = 0; queue < cell.sounded.size(); ++queue) {
    cell.sounded[queue].Walk([&](UeIndex index) {
      Ue& ue = cell.ues[index];
      for (const Direction direction : kDirections) {
        if (!WorkOn(cell, ue, direction, spent_ns)) return UeQueue::Step::kStop;
      }
      ue.in_sounded_queue[queue] = false;
      return UeQueue::Step::kDrop;
    });
  }
}

}  // namespace nrsched::mac
