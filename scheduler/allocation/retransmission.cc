#include "scheduler/allocation/retransmission.h"

#include <algorithm>
#include <cmath>

#include "phy_procs/repetition/code_block_groups.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

// Own choices: the MCS indices that are tried, as steps from the first transmission's, and how much
// of its coded bits a retransmission with a reserved index has at least.
constexpr std::array<int, 5> kMcsSteps = {0, -1, -2, -3, 1};
constexpr int kLeastCodedPercent = 66;
// A PUSCH that should have passed has failed narrowly, so half of its repetitions will do.
constexpr float kSparedGainDb = 3.1F;

// The index of the first transmission; or, if the route has changed since, the nearest to it.
int FirstMcsIn(phy::McsTable table, const HarqProcess& process) {
  if (table == process.table) return process.mcs;
  const float first = phy::LookUpMcs(process.table, process.mcs).spectral_efficiency();
  const auto distance = [&](int index) {
    return std::abs(phy::LookUpMcs(table, index).spectral_efficiency() - first);
  };
  int nearest = 0;
  for (int index = 1; index <= phy::MaxMcs(table); ++index) {
    if (distance(index) < distance(nearest)) nearest = index;
  }
  return nearest;
}

int MaxPrbsOf(const Ue& ue) { return ue.setup != nullptr ? ue.setup->max_prbs : kMaxPrbs; }

uint8_t OmittedCbgs(const HarqProcess& process) {
  return process.moved || process.route->code_block_groups == 0 ? 0 : process.received_cbgs;
}

// Those of the block's N, if the slot has any, with the least gain that is enough or else the most.
// Empty if that falls short while other slots of the route offer more.
std::span<const Timing> TimingsFor(const Route& route, const Reach& reach, int tboms_slots,
                                   float gain_db) {
  const std::span<const Timing> all = reach.timings;
  if (std::ranges::count(all, tboms_slots, &Timing::tboms_slots) == 0) {
    tboms_slots = all.front().tboms_slots;
  }
  auto first = all.end();
  for (auto timing = all.begin(); timing != all.end(); ++timing) {
    if (timing->blocks > 1 || timing->tboms_slots != tboms_slots) continue;
    if (first == all.end() || (first->gain_db < gain_db && timing->gain_db > first->gain_db)) {
      first = timing;
    }
  }
  if (first == all.end() || std::min(gain_db, route.best_gain_db) > first->gain_db + 1) return {};
  return {first,
          std::find_if(first, all.end(), [&](const Timing& t) { return !t.IsLike(*first); })};
}

bool ShapeWithExplicitMcs(Target target, const HarqProcess& process, const PrbSet& free,
                          Grant& grant) {
  const int layers = grant.link.precoding.layers;
  const phy::McsTable table = grant.link.table;
  const bool same_shape = layers == process.precoding.layers && !process.moved &&
                          grant.timing->tbs_res == process.tbs_res &&
                          grant.timing->tboms_slots == process.tboms_slots;
  const int first = FirstMcsIn(table, process);
  const std::vector<uint8_t>& listed = grant.route->listed_mcs;
  grant.omitted_cbgs = 0;
  for (const int step : kMcsSteps) {
    const int index = first + step;
    if (index < 0 || index > phy::MaxMcs(table)) continue;
    if (!listed.empty() && std::ranges::count(listed, index) == 0) continue;
    const phy::TbsParams params = {phy::LookUpMcs(table, index), grant.tbs_layers(),
                                   grant.timing->tbs_res};
    const int prbs = same_shape && step == 0
                         ? process.prbs
                         : phy::PrbsForPayload(params, process.tbs_bits / 8, MaxPrbsOf(*grant.ue));
    if (phy::TransportBlockSize(params, prbs) != process.tbs_bits ||
        phy::SelectBaseGraph(process.tbs_bits, params.mcs.rate_x2048) != process.base_graph) {
      continue;
    }
    grant.placement = PlaceExactly(grant.route->frequency, free, prbs);
    if (grant.placement.count == 0) continue;
    const int res = DataRes(target, grant, process.tbs_bits, params.mcs.rate_x2048);
    if (!phy::WithinCodeRateLimit(process.tbs_bits, process.base_graph,
                                  res * params.mcs.qm * grant.tbs_layers())) {
      continue;
    }
    grant.mcs = index;
    return true;
  }
  return false;
}

bool ShapeWithReservedMcs(Target target, const HarqProcess& process, const PrbSet& free,
                          Grant& grant) {
  const LinkTables& tables = *grant.ue->links[target.direction].tables;
  grant.omitted_cbgs = OmittedCbgs(process);
  const int blocks = static_cast<int>(phy::NumCodeBlocks(process.tbs_bits, process.base_graph));
  const int sent = grant.omitted_cbgs == 0
                       ? blocks
                       : phy::CodeBlockGroups(blocks, grant.route->code_block_groups)
                             .BlocksIn(~grant.omitted_cbgs);
  if (process.tbs_bits / blocks * sent > tables.peak_bits_per_symbol * grant.timing->length) {
    return false;
  }
  const phy::Mcs first = phy::LookUpMcs(process.table, process.mcs);
  const int layers = grant.tbs_layers();
  const phy::McsTable table = grant.link.table;
  const int qm = std::clamp<int>(first.qm, phy::LookUpMcs(table, 0).qm,
                                 phy::LookUpMcs(table, phy::MaxMcs(table)).qm);
  const int layer_res = static_cast<int>(process.data_res) * process.precoding.layers *
                        process.tboms_slots * first.qm / qm * sent / blocks;
  const int prbs = (layer_res - 1) / (grant.timing->data_res * layers) + 1;
  grant.placement = Place(grant.route->frequency, free, {prbs, prbs, MaxPrbsOf(*grant.ue)});
  if (grant.placement.count == 0) return false;
  grant.mcs = phy::ReservedMcs(table, qm);
  const int res = DataRes(target, grant, process.tbs_bits, first.rate_x2048);
  return 100 * res * layers >= kLeastCodedPercent * layer_res;
}

// TS 38.214 5.1.3 limits the soft bits that a UE handles in any 14 symbols. One block is always
// within that, but a retransmission brings all of its block's, which add to those of the PDSCH
// before.
bool CouldOverfillSoftBuffer(Target target, const Ue& ue, const HarqProcess& process,
                             const Timing& timing) {
  const UeLink& link = ue.links.downlink;
  const int shared_symbols = link.last_symbol_end - timing.first().symbols.end();
  return target.downlink() && link.last_occasion == target.slot.time - 1 && shared_symbols > 0 &&
         MostSoftBits(process) + shared_symbols * link.last_soft_bits > link.tables->soft_bits;
}

bool Shape(Target target, const HarqProcess& process, std::span<const Timing> timings,
           Grant& grant) {
  // Only a reserved index can send part of a block, and to have that part shows that the UE knows
  // the size.
  const bool partial = OmittedCbgs(process) != 0;
  const bool knows_size =
      process.noticed > 0 && (!process.last_was_reserved || process.moved) && !grant.ue->stand_in();
  const uint32_t bits = process.tbs_bits;
  for (const bool reserved : {partial, !partial}) {
    if (reserved && !partial && !knows_size) break;
    const auto shape = reserved ? ShapeWithReservedMcs : ShapeWithExplicitMcs;
    for (const Timing& timing : timings) {
      if ((timing.single_layer && grant.link.precoding.layers > 1) ||
          target.slot.time + timing.span >= process.deadline ||
          bits > MaxTbsBits(*grant.ue->links[target.direction].tables, timing)) {
        continue;
      }
      if (CouldOverfillSoftBuffer(target, *grant.ue, process, timing)) continue;
      const std::optional<PuschUci> uci = UciOf(target, *grant.ue, *grant.route, timing);
      if (!uci) continue;
      const PrbSet free = FreePrbs(target, *grant.ue, timing);
      grant.timing = &timing;
      grant.uci = *uci;
      if (!free.empty() && shape(target, process, free, grant)) return true;
    }
  }
  return false;
}

void BeginRetransmission(Target target, Ue& ue, int harq_id, Grant& grant) {
  const UeLink& link = ue.links[target.direction];
  const HarqProcess& process = link.harq.processes[harq_id];
  const Route& route = *process.route;
  grant = {.ue = &ue,
           .route = &route,
           .link = {.table = process.mcs_c_rnti ? route.mcs_c_rnti_table : route.table,
                    .mcs_c_rnti = process.mcs_c_rnti},
           .new_data = false,
           .standing = process.standing,
           .harq_id = static_cast<uint8_t>(harq_id),
           .tbs_bits = process.tbs_bits};

  // With the CS-RNTI the table is that of the standing grant.
  if (process.standing != 0) grant.link.table = process.table;
}

}  // namespace

bool ShapeRetransmissionOn(Target target, Ue& ue, int harq_id, const Seat& seat, Grant& grant) {
  const UeLink& link = ue.links[target.direction];
  const HarqProcess& process = link.harq.processes[harq_id];
  const Timing& timing = *seat.timing;
  BeginRetransmission(target, ue, harq_id, grant);
  seat.Give(grant);
  const int layers = process.precoding.layers;
  grant.link.precoding = PrecodingOfRank(link, target.direction, process.precoding, layers);
  const phy::Mcs first = phy::LookUpMcs(process.table, process.mcs);
  const int res = DataRes(target, grant, process.tbs_bits, first.rate_x2048);
  if (grant.link.precoding.layers != layers || target.slot.time >= process.deadline ||
      CouldOverfillSoftBuffer(target, ue, process, timing)) {
    return false;
  }
  if (phy::TransportBlockSize({first, layers, timing.tbs_res}, seat.placement.count) ==
          process.tbs_bits &&
      phy::WithinCodeRateLimit(process.tbs_bits, process.base_graph, res * first.qm * layers)) {
    grant.mcs = process.mcs;
    return true;
  }
  grant.mcs = phy::ReservedMcs(process.table, first.qm);
  return process.noticed > 0 && !process.last_was_reserved &&
         process.tbs_bits <= link.tables->peak_bits_per_symbol * timing.length &&
         100 * res >= kLeastCodedPercent * static_cast<int>(process.data_res);
}

Refusal ShapeRetransmission(Target target, Ue& ue, int harq_id, Grant& grant) {
  const UeLink& link = ue.links[target.direction];
  const HarqProcess& process = link.harq.processes[harq_id];
  const Route& route = *process.route;
  BeginRetransmission(target, ue, harq_id, grant);
  const int layers = std::min(process.precoding.layers, route.max_layers);
  const LinkChoice now = ChooseLink(link.state, route, layers, process.mcs_c_rnti);
  const float deficit_db = layers > 1 || process.tboms_slots > 1 ? 0 : now.deficit_db;
  const bool narrowly = process.transmissions == 1 && process.noticed == 1 &&
                        !process.short_of_sinr && !target.downlink() && !ue.stand_in() &&
                        process.standing == 0;
  const float gain_db = std::max(deficit_db, process.gain_db) - (narrowly ? kSparedGainDb : 0);
  const std::span<const Timing> timings =
      TimingsFor(route, target.ReachOf(route), process.tboms_slots, gain_db);
  // If the rank has fallen, the block follows it where there is room. If it has risen, the block
  // keeps its own.
  const bool risen = link.state.best.layers > layers && layers > 1;
  grant.link.precoding = risen && !process.moved ? process.precoding : now.precoding;
  if (Shape(target, process, timings, grant)) return Refusal::kNone;
  if (grant.link.precoding.layers == layers || process.moved) return Refusal::kPrbs;
  grant.link.precoding = process.precoding;
  return Shape(target, process, timings, grant) ? Refusal::kNone : Refusal::kPrbs;
}

}  // namespace nrsched::mac
