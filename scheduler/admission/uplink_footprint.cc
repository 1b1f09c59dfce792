#include "scheduler/admission/uplink_footprint.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "absl/strings/str_format.h"
#include "scheduler/tables/common_tables.h"

namespace nrsched::mac {
namespace {

constexpr Periodic kEveryPhase = {1};

// The phases that something which recurs can fall in.
Periodic PhasesOf(const CellTables& cell, Periodic slots) {
  const int step = std::gcd(slots.period, cell.period());
  return {step, slots.offset % step};
}

// Own choice: an aperiodic SRS that a special slot has room for claims no phase.
Periodic PhasesOfSrs(const CellTables& cell, const SrsTables& srs) {
  if (srs.occasions.configured()) return PhasesOf(cell, srs.occasions);
  const auto suits = [&](const phy::SlotFormat& format) {
    return (format.uplink & 1) == 0 && (srs.symbols & ~format.uplink) == 0;
  };
  return std::ranges::any_of(cell.formats, suits) ? Periodic() : kEveryPhase;
}

template <class Patches>
void AddPatch(SymbolMask symbols, const PrbSet& prbs, Periodic phases, Patches& patches) {
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end())) {
    patches[{symbols, run.start, run.length, phases.period, phases.offset}] = 1;
  }
}

template <class Patches>
void AddPucchPatches(const PucchTables& pucch, Periodic phases, Patches& patches) {
  for (const phy::PucchHop& hop : phy::PucchHops(pucch.resource)) {
    AddPatch(hop.symbols.mask(), PrbSet(hop.prbs), phases, patches);
  }
}

// A resource block that the two share in some symbol.
template <class Patches>
std::optional<int> SharedPrb(const Patches& first, const Patches& second) {
  for (const auto& [a, a_count] : first) {
    for (const auto& [b, b_count] : second) {
      const auto& [a_symbols, a_start, a_length, a_step, a_phase] = a;
      const auto& [b_symbols, b_start, b_length, b_step, b_phase] = b;
      const int start = std::max(a_start, b_start);
      if ((a_symbols & b_symbols) != 0 &&
          start < std::min(a_start + a_length, b_start + b_length)) {
        return start;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

UplinkFootprint::UplinkFootprint(const CellTables& cell) : cell_(cell) {
  if (!cell.common->random_access) return;
  const auto& blocks = cell.common->random_access->blocks;
  const int period = static_cast<int>(blocks.slots.size());
  for (int slot = 0; slot < period; ++slot) {
    for (const RandomAccessTables::Block& block : blocks[slot])
      AddPatch(block.symbols, block.prbs, PhasesOf(cell, {period, slot}), periodic_);
  }
}

UplinkFootprint::Patches UplinkFootprint::PeriodicPatches(const UeTables& ue) const {
  Patches patches;
  if (ue.sr_occasions.configured())
    AddPucchPatches(ue.sr_resource, PhasesOf(cell_, ue.sr_occasions), patches);
  for (const PucchReport& report : ue.csi.on_pucch) {
    if (report.occasions.configured())
      AddPucchPatches(report.resource, PhasesOf(cell_, report.occasions), patches);
  }
  for (const SrsTables& srs : ue.srs)
    AddPatch(srs.pdu.symbols.mask(), PrbSet(srs.pdu.prbs), PhasesOfSrs(cell_, srs), patches);
  for (const Type1Tables& type1 : ue.type1_grants) {
    AddPatch(type1.grant.timings.front().first().mask, type1.grant.AllPrbs(), kEveryPhase, patches);
  }
  return patches;
}

UplinkFootprint::Patches UplinkFootprint::SpsPatches(const UeTables& ue) {
  Patches patches;
  for (const PucchTables& resource : ue.acks->sps) AddPucchPatches(resource, kEveryPhase, patches);
  return patches;
}

bool UplinkFootprint::Count(const UeTables& ue, int change) {
  bool changed = false;
  const auto count = [&](const Patches& own, Patches& all) {
    for (const auto& [patch, one] : own) {
      const int after = all[patch] += change;
      changed |= after == 0 || after == change;
      if (after == 0) all.erase(patch);
    }
  };
  count(PeriodicPatches(ue), periodic_);
  count(SpsPatches(ue), sps_);
  return changed;
}

UplinkFootprint::BySymbol UplinkFootprint::In(std::optional<int> phase) const {
  BySymbol prbs;
  for (const Patches* patches : {&periodic_, &sps_}) {
    for (const auto& [patch, count] : *patches) {
      const auto& [symbols, start, length, step, first] = patch;
      if (phase && !Periodic{step, first}.OccursIn(*phase)) continue;
      for (int symbol = 0; symbol < kSymbolsPerSlot; ++symbol) {
        if ((symbols >> symbol & 1) != 0) prbs[symbol] |= PrbSet(PrbInterval::Of(start, length));
      }
    }
  }
  return prbs;
}

absl::Status UplinkFootprint::Check(const UeTables& ue,
                                    const ByDirection<std::string>& paths) const {
  const Patches periodic = PeriodicPatches(ue);
  const Patches sps = SpsPatches(ue);
  for (const Patches* others : {&periodic, &periodic_}) {
    if (const std::optional<int> prb = SharedPrb(sps, *others)) {
      return absl::UnimplementedError(absl::StrFormat(
          "%s.sps_config_to_add_mod_list has an n1_pucch_an on resource block %d; allowed: one "
          "that "
          "shares no symbol of a resource block with the PRACH or with any UE's SR, CSI, SRS or "
          "configured grant of Type 1, as telling their slots apart is not implemented",
          paths.downlink, *prb));
    }
  }
  const std::optional<int> prb = SharedPrb(sps_, periodic);
  if (!prb) return absl::OkStatus();
  return absl::UnimplementedError(absl::StrFormat(
      "%s has an SR, CSI, SRS or configured grant on resource block %d; allowed: one that shares "
      "no "
      "symbol of a resource block with another UE's n1_pucch_an, as telling their slots apart is "
      "not implemented",
      paths.uplink, *prb));
}

}  // namespace nrsched::mac
