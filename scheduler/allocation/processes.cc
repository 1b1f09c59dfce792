#include "scheduler/allocation/processes.h"

#include <algorithm>

#include "phy_procs/timing/symbol_time.h"

namespace nrsched::mac {
namespace {

// TS 38.213 10.1: the DCIs of one direction whose channel has not started.
constexpr int kMaxPendingDcis = 16;

int FreeBlindProcess(Target target, const UeLink& link, uint32_t blind) {
  for (; blind != 0; blind &= blind - 1) {
    const HarqProcess& process = link.harq.processes[std::countr_zero(blind)];
    if (target.cell.now >= process.dci + process.lead + process.span + kBlindPauseSlots) {
      return std::countr_zero(blind);
    }
  }
  return kNoFreeProcess;
}

}  // namespace

[[gnu::noinline]] bool HasTooManyPending(Target target, const UeLink& link) {
  const CellTables& cell = target.cell.tables;
  const auto advance = static_cast<int>(
      target.downlink() ? 0 : (cell.timing_advance_tc << cell.numerology) / phy::kTcPerMillisecond);
  if (link.tables->harq_processes <= kMaxPendingDcis || target.lead - advance < kMaxPendingDcis / 2)
    return false;
  int pending = 0;
  for (int id = 0; id < link.harq.processes.size(); ++id) {
    const HarqProcess& process = link.harq.processes[id];
    pending += !process.follows && process.dci + process.lead - advance >= target.cell.now ? 1 : 0;
  }
  return pending >= kMaxPendingDcis - 1;
}

[[gnu::noinline]] int FreeProcessAmongMany(Target target, const Ue& ue, const Route& route,
                                           int blocks) {
  const UeLink& link = ue.links[target.direction];
  if (HasTooManyPending(target, link)) {
    return kNoFreeProcess;
  }
  const uint32_t idle = link.harq.idle & link.harq.usable;
  const uint32_t blind = idle & link.tables->blind_processes & route.processes;
  const uint32_t free = idle & ~link.tables->blind_processes;
  if (blocks == 1 && blind != 0 && ue.signalling.empty() &&
      std::popcount(free & route.processes) <= 1) {
    return FreeBlindProcess(target, link, blind);
  }
  uint64_t starts = free & route.processes;
  const uint64_t twice = free | uint64_t{free} << link.tables->harq_processes;
  for (int block = 1; block < blocks; ++block) starts &= twice >> block;
  return starts != 0 && blocks <= link.tables->harq_processes ? std::countr_zero(starts)
                                                              : kNoFreeProcess;
}

}  // namespace nrsched::mac
