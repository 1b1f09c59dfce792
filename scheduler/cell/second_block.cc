#include "scheduler/cell/second_block.h"

#include <utility>

#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/layers.h"

namespace nrsched::mac {

[[gnu::noinline]] void PartBlocks(CellState& cell, Ue& ue, Direction direction, bool answered,
                                  HarqProcess& process) {
  SecondBlock& second = process.second;
  const Tallies::Account account = cell.links[direction].tallies.Of(ue.account, ue.slice);
  if (answered) account.Add(Tally::kFirstResults);
  if (answered && !second.passed) account.Add(Tally::kFirstFailures);
  if (second.passed) account.Add(Tally::kAcknowledgedBytes, std::exchange(second.tbs_bits, 0) / 8);
  second.noticed = answered;
  process.precoding = PrecodingOfRank(ue.links[direction], direction, process.precoding,
                                      process.precoding.layers - second.layers);
}

[[gnu::noinline]] void TurnToSecondBlock(CellState& cell, Ue& ue, Direction direction, int harq_id,
                                         bool first_passed) {
  UeLink& link = ue.links[direction];
  HarqProcess& process = link.harq.processes[harq_id];
  const SecondBlock second = std::exchange(process.second, {});
  Finish(cell, ue, direction, harq_id, first_passed);
  link.harq.idle &= ~(1U << harq_id);
  process.transport_block = 1;
  process.tbs_bits = second.tbs_bits;
  process.mcs = second.mcs;
  process.base_graph =
      phy::SelectBaseGraph(second.tbs_bits, phy::LookUpMcs(process.table, second.mcs).rate_x2048);
  process.precoding = PrecodingOfRank(link, direction, process.precoding, second.layers);
  process.transmissions = 1;
  process.noticed = second.noticed ? 1 : 0;
  process.last_was_reserved = false;
  process.ces = 0;
}

}  // namespace nrsched::mac
