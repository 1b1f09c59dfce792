// What follows a preamble: the response, Msg3 and the common PUCCH.

#include <algorithm>
#include <numeric>

#include "phy_procs/prach/common_pucch.h"
#include "phy_procs/prach/rar_grant.h"
#include "scheduler/validation/downlink_room.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// Whether a response can be sent in the window of some occasion, with a row for its Msg3.
bool CanRespond(const phy::PrachPlan& plan, int window, const v1::CellConfig& cell) {
  const SearchSpace space =
      *CommonSearchSpace(cell, InitialDownlinkBwp(cell).pdcch_config_common().ra_search_space());
  const v1::UeConfig ue = CommonUeConfig(cell);
  const UeView view(ue, cell);
  const std::vector<TimeRow> downlink_rows = view.PdschRows(space);
  const std::vector<TimeRow> uplink_rows = view.PuschRows(space);
  const DownlinkRoom room(cell);
  const auto leads_to_msg3 = [&](int slot) {
    return std::ranges::any_of(uplink_rows, [&](const TimeRow& row) {
      return room.IsUplink(
          slot + Koffset(cell) +
              phy::Msg3SlotOffset(plan.config.numerology, row.allocation.slot_offset),
          row.allocation.symbols);
    });
  };
  int start = 0;
  for (const phy::MappedOccasion& occasion : plan.occasions) {
    // TS 38.213 8.2: the first occasion that is at least a symbol after the preamble.
    const int earliest = occasion.time.end_symbol + 1 - space.symbols.start;
    start = std::max(start, (earliest + kSymbolsPerSlot - 1) / kSymbolsPerSlot);
    const int last_start = start + std::lcm(space.period, room.period());
    while (start < last_start && !room.HasOccasion(space, start)) ++start;
    if (start == last_start) return false;
    const int beam = phy::OwnerOfPreamble(plan, occasion, 0, 0)->ssb_index;
    for (int slot = start; slot < start + window; ++slot) {
      if (!room.HasOccasion(space, slot)) continue;
      for (const TimeRow& row : downlink_rows) {
        const int end = slot + row.allocation.slot_offset;
        if (end < start + window && room.CanGrant(slot, space.symbols, row, beam) &&
            leads_to_msg3(end)) {
          return true;
        }
      }
    }
  }
  return false;
}

}  // namespace

void CheckResponseWindow(const Check& check, const phy::PrachPlan& plan, uint32_t window,
                         const v1::CellConfig& cell) {
  const Check inner = check.In("rach_config_generic.ra_response_window");
  inner.OneOf("", window, {1, 2, 4, 8, 10, 20, 40, 80}, "TS 38.331 RACH-ConfigGeneric");
  inner.Range("", window, 1, SlotsPerFrame(Numerology(cell)),
              "10 ms; TS 38.331 RACH-ConfigGeneric");
  if (!check.ok() || CanRespond(plan, static_cast<int>(window), cell)) return;
  inner.Fail("", window,
             "long enough for a response in ra_search_space from which a row of the common "
             "pusch_time_domain_allocation_list puts Msg3 in uplink symbols",
             "TS 38.213 8.2 and 8.3");
}

void CheckCommonPucch(const Check& outer, const v1::CellConfig& cell,
                      const std::vector<Signal>& access) {
  const v1::BwpUplinkCommon& bwp = InitialUplinkBwp(cell);
  if (CyclicPrefixOf(cell) == CyclicPrefix::kExtended) {
    outer.Unimplemented("pucch_config_common", "present",
                        "a cell of extended_cyclic_prefix without common channels");
  }
  const Check check = outer.In("pucch_config_common.pucch_resource_common", "TS 38.213 9.2.1");
  const uint32_t set = bwp.pucch_config_common().pucch_resource_common();
  if (!check.Range("", set, 0, 15)) return;
  const PrbInterval prbs = ToPrbs(bwp.generic_parameters());
  const DownlinkRoom room(cell);
  for (int index = 0; index < phy::kCommonPucchResources; ++index) {
    const std::optional<phy::PucchResource> resource =
        phy::CommonPucchResource(static_cast<int>(set), prbs.length, index);
    if (!resource) {
      check.Fail("", set, absl::StrCat("a set that fits the initial BWP's ", prbs.length, " RBs"));
      return;
    }
    for (int slot = 0; slot < room.period(); ++slot) {
      const auto blocked = [&](const phy::PucchHop& hop) {
        const phy::RePattern res =
            WholePrbs(PrbSet(PrbInterval::Of(prbs.start + hop.prbs.start, 1)), hop.symbols.mask());
        return std::ranges::any_of(access, [&](const Signal& signal) {
          return phy::Overlap(signal.res, res) && signal.OccursIn(slot);
        });
      };
      if (room.IsUplink(slot, resource->symbols) &&
          std::ranges::none_of(phy::PucchHops(*resource), blocked)) {
        return;
      }
    }
  }
  check.Fail("", set,
             "a set with a resource that some slot has in uplink symbols and clear of the "
             "occasions of rach_config_generic and msg_a_config_common");
}

}  // namespace nrsched::config
