// The slots of a search space, which at 480 and 960 kHz come in groups.

#include <algorithm>

#include "phy_procs/pdcch/monitoring.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kMonitoringTiming = "monitoring_slot_periodicity_and_offset";
constexpr const char* kSlotGroup = "monitoring_slots_within_slot_group";

void CheckSlotGroups(const Check& check, const v1::SearchSpace& space, int numerology) {
  const std::string& bits = space.monitoring_slots_within_slot_group();
  const auto group = static_cast<uint32_t>(bits.size());
  if ((group != 4 && group != 8) || std::ranges::count(bits, '1') == 0) {
    check.Fail(kSlotGroup, Quoted(bits),
               "4 or 8 bits, of which one is 1, with a subcarrier_spacing of 480 or 960");
  }
  check.Bits(kSlotGroup, bits, 4, 8);
  if (std::ranges::count(bits, '1') > 1) {
    check.Unimplemented(kSlotGroup, Quoted(bits), "one slot of a group");
  }
  const v1::PeriodicityAndOffset& timing = space.monitoring_slot_periodicity_and_offset();
  check.Periodic(
      kMonitoringTiming, timing,
      {4, 8, 16, 20, 32, 40, 64, 80, 128, 160, 320, 640, 1280, 2560, 5120, 10240, 20480});
  check.Range("duration", space.duration(), 0, int64_t{timing.periodicity()} - 1);
  if (!check.ok()) return;

  const Check in_timing = check.In(kMonitoringTiming);
  const std::string multiple = absl::StrCat("a multiple of the ", group, " slots of ", kSlotGroup);
  if (timing.periodicity() % group != 0)
    in_timing.Fail("periodicity", timing.periodicity(), multiple);
  if (timing.offset() % group != 0) in_timing.Fail("offset", timing.offset(), multiple);
  if (space.duration() % group != 0) check.Fail("duration", space.duration(), multiple);
  if (space.duration() > group) check.Unimplemented("duration", space.duration(), "one group");
  if (const uint32_t slots = phy::MonitoringLimits(numerology).slots;
      timing.periodicity() % slots != 0 || timing.periodicity() > 2560) {
    in_timing.Unimplemented("periodicity", timing.periodicity(),
                            absl::StrCat("a multiple of ", slots, " up to 2560"));
  }
}

}  // namespace

void CheckMonitoringSlots(const Check& check, const v1::SearchSpace& space,
                          const v1::CellConfig& cell) {
  if (IsFr2Part2(cell)) {
    CheckSlotGroups(check, space, Numerology(cell));
    return;
  }
  check.Absent(kSlotGroup, !space.monitoring_slots_within_slot_group().empty(),
               "unless subcarrier_spacing is 480 or 960");
  const v1::PeriodicityAndOffset& timing = space.monitoring_slot_periodicity_and_offset();
  check.Periodic(kMonitoringTiming, timing,
                 {1, 2, 4, 5, 8, 10, 16, 20, 40, 80, 160, 320, 640, 1280, 2560});
  check.Range("duration", space.duration(), 0, std::max(timing.periodicity(), 2U) - 1);
}

// Without a capability for more, Y_s is 1.
void CheckSlotOfGroup(const Check& check, const v1::SearchSpace& message, const SearchSpace& space,
                      const std::vector<SearchSpace>& spaces) {
  const int group = space.slot_group;
  for (const SearchSpace& other : spaces) {
    if (space.offset % group == other.offset % group) continue;
    check.Fail(
        kSlotGroup,
        absl::StrCat(Quoted(message.monitoring_slots_within_slot_group()), ", which is slot ",
                     space.offset % group, " of every ", group),
        absl::StrCat("slot ", other.offset % group, " like that of search_space_id ", other.id),
        "TS 38.213 10");
  }
}

}  // namespace nrsched::config
