#include "scheduler/builder/broadcast_plan.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <optional>

#include "phy_procs/dmrs/positions.h"
#include "phy_procs/types/slot.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// Of MCS 9, the highest with QPSK (TS 38.214 Table 5.1.3.1-1), times 1024.
constexpr int kHighestQpskRate = 679;
// Four records.
constexpr int kLeastPagingBytes = 30;
// The range that firstPDCCH-MonitoringOccasionOfPO has at every numerology.
constexpr int kFirstOccasions = 140;
// Our own limit.
constexpr int kMostSiMessages = 8;

int BytesOfBestRow(const CellPlan& plan, const std::vector<TimeRow>& rows, int symbols, int rbs) {
  const phy::DmrsConfig dmrs =
      phy::FallbackDmrsConfig(static_cast<int>(plan.common().dmrs_type_a_position()));
  int data_symbols = 0;
  for (const TimeRow& entry : rows) {
    const phy::TimeAllocation& row = entry.allocation;
    if (row.symbols.start < plan.pdcch.end || row.symbols.end() > symbols) continue;
    const int pilots = std::popcount(phy::PdschDmrsSymbols(row.mapping_type, row.symbols, dmrs));
    data_symbols = std::max(data_symbols, row.symbols.length - pilots);
  }
  const int bits = 2 * kSubcarriersPerPrb * data_symbols * rbs * kHighestQpskRate / 1024;
  // Less a CRC, and what the TBS rounds away.
  return std::max(bits / 8 - 4, 0);
}

PrbInterval BroadcastBand(const CellPlan& plan) {
  const int zero_rbs = plan.pdcch.ZeroRbs();
  return zero_rbs == 0 ? plan.initial_bwp : PrbInterval::Of(plan.initial_bwp.start, zero_rbs);
}

// The slots of the first `count` monitoring occasions from `first` on, and before `end`. Those on
// uplink symbols do not count (TS 38.304 7.1, TS 38.331 5.2.2.3.2).
std::vector<int> MonitoredSlots(const CellPlan& plan, int first, int end, size_t count) {
  const Frame& frame = plan.frame;
  const int symbols =
      static_cast<int>(plan.pdcch.initial_bwp.common.control_resource_set_zero().duration());
  std::vector<int> slots;
  for (int slot = first; slot < end && slots.size() < count; ++slot) {
    if (frame.paired || frame.UplinkSymbols(slot) <= frame.symbols() - symbols) {
      slots.push_back(slot);
    }
  }
  return slots;
}

// Sets aside a slot for each beam in each paging frame, and returns the first monitoring occasion.
std::optional<int> TakePagingOccasion(const std::vector<std::vector<int>>& slots_of_frames,
                                      CellPlan& plan) {
  const std::vector<SlotUse> before = plan.slot_uses;
  for (const int bytes : AmpleThenNeeded(plan, plan.times.pdsch, kLeastPagingBytes)) {
    for (int first = 0; first < kFirstOccasions; ++first) {
      const auto take = [&](const std::vector<int>& slots) {
        for (size_t k = 0; k < plan.beams.size(); ++k) {
          const int slot = slots[first + k];
          if (BroadcastRoom(plan, plan.times.pdsch, slot) < bytes) return false;
          plan.slot_uses[slot % before.size()] = SlotUse::kPaging;
        }
        return true;
      };
      if (std::ranges::all_of(slots_of_frames, take)) return first;
      plan.slot_uses = before;
    }
  }
  return std::nullopt;
}

// Whether each beam has a monitoring occasion with room in the window of each message.
bool WindowsServeEveryBeam(const CellPlan& plan, int messages, int length, int bytes) {
  for (int message = 0; message < messages; ++message) {
    if (ChancesOfEachBeam(plan, message * length, length, bytes) == 0) return false;
  }
  return true;
}

// 0 if none of up to 80 ms does.
int ShortestSiWindow(const CellPlan& plan, int messages, int largest_bytes) {
  for (const int bytes : AmpleThenNeeded(plan, plan.times.pdsch, largest_bytes)) {
    for (int length = 5; length <= plan.frame.SlotsIn(80); length *= 2) {
      if (WindowsServeEveryBeam(plan, messages, length, bytes)) return length;
    }
  }
  return 0;
}

}  // namespace

int BroadcastRoom(const CellPlan& plan, const std::vector<TimeRow>& rows, int slot) {
  const PrbInterval band = BroadcastBand(plan);
  int rbs = band.length;
  const SlotUse use = plan.slot_uses[slot % plan.slot_uses.size()];
  if (use == SlotUse::kSsb && plan.AnalogueBeams() == 1) {
    // What lies above the block, if that is worth having.
    const PrbInterval ssb = phy::SsbPrbs(static_cast<int>(
        plan.common().downlink_config_common().frequency_info_dl().ssb_first_subcarrier()));
    rbs = band.end() - ssb.end();
    if (rbs < 12) return 0;
  } else if (use != SlotUse::kFree) {
    return 0;
  }
  return BytesOfBestRow(plan, rows, plan.frame.ReceivableSymbols(slot), rbs);
}

int ChancesOfEachBeam(const CellPlan& plan, int first, int length, int bytes) {
  const std::vector<int> slots = MonitoredSlots(plan, first, first + length, length);
  std::vector<int> chances(plan.beams.size());
  for (size_t i = 0; i < slots.size(); ++i) {
    if (BroadcastRoom(plan, plan.times.pdsch, slots[i]) >= bytes) ++chances[i % chances.size()];
  }
  return std::ranges::min(chances);
}

std::array<int, 2> AmpleThenNeeded(const CellPlan& plan, const std::vector<TimeRow>& rows,
                                   int bytes) {
  const int best = BytesOfBestRow(plan, rows, std::ranges::max(plan.frame.receivable),
                                  BroadcastBand(plan).length);
  return {std::max(bytes, 2 * best / 3), bytes};
}

void PlanPaging(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  if (!profile.has_paging()) return;
  const v1::PagingProfile& paging = profile.paging();
  v1::PcchConfig pcch;
  pcch.set_default_paging_cycle(paging.default_paging_cycle() == 0 ? 32
                                                                   : paging.default_paging_cycle());
  pcch.set_frames_per_paging_frame(
      paging.frames_per_paging_frame() == 0 ? 2 : paging.frames_per_paging_frame());
  pcch.set_ns(std::max(paging.ns(), 1U));
  const Check inner = check.In("paging", "TS 38.331 PCCH-Config");
  inner.OneOf("default_paging_cycle", pcch.default_paging_cycle(), {32, 64, 128, 256});
  inner.OneOf("frames_per_paging_frame", pcch.frames_per_paging_frame(), {1, 2, 4, 8, 16});
  inner.OneOf("ns", pcch.ns(), {1, 2, 4});
  if (!check.ok()) return;

  // Odd frames are paging frames only if all are.
  std::vector<std::vector<int>> slots_of_frames(pcch.frames_per_paging_frame() == 1 ? 2 : 1);
  for (int frame = 0; frame < std::ssize(slots_of_frames); ++frame) {
    slots_of_frames[frame] =
        MonitoredSlots(plan, frame * SlotsPerFrame(plan.frame.numerology),
                       std::numeric_limits<int>::max(), kFirstOccasions + plan.beams.size());
  }
  std::vector<int> firsts;
  while (firsts.size() < pcch.ns()) {
    const std::optional<int> first = TakePagingOccasion(slots_of_frames, plan);
    if (!first) {
      check.Fail("paging",
                 absl::StrCat(pcch.ns() * slots_of_frames.size(), " occasions in 20 ms on ",
                              plan.beams.size(), " beams"),
                 "few enough for each to have a run of downlink slots without SSB, SIB1 or CSI-RS",
                 "TS 38.304 7.1");
      return;
    }
    firsts.push_back(*first);
  }
  std::ranges::sort(firsts);
  for (const int first : firsts) pcch.add_first_pdcch_monitoring_occasion_of_po(first);
  *plan.mutable_common().mutable_downlink_config_common()->mutable_pcch_config() = pcch;
}

void PlanSiMessages(const Check& outer, const v1::CellProfile& profile, CellPlan& plan) {
  const Check check = outer.In("system_information", "TS 38.331 5.2.2.3.2");
  const auto& sizes = profile.system_information().si_message_bytes();
  int frames = static_cast<int>(profile.system_information().si_periodicity());
  if (sizes.empty()) {
    check.Absent("si_periodicity", frames != 0, "without si_message_bytes");
    return;
  }
  check.Size("si_message_bytes", sizes.size(), 1, kMostSiMessages, "");
  for (int i = 0; i < sizes.size() && check.ok(); ++i) {
    check.At("si_message_bytes", i).Range("", sizes[i], 1, kMaxSiBytes, "TS 38.331 5.2.1");
  }
  if (frames != 0) {
    check.OneOf("si_periodicity", profile.system_information().si_periodicity(),
                {8, 16, 32, 64, 128, 256, 512}, "TS 38.331 SI-SchedulingInfo");
  }
  if (!check.ok()) return;

  const int largest = static_cast<int>(*std::max_element(sizes.begin(), sizes.end()));
  const int length = ShortestSiWindow(plan, sizes.size(), largest);
  if (length == 0) {
    check.Fail("si_message_bytes", absl::StrCat("up to ", largest),
               "few enough for a slot on each beam that SSB, SIB1, CSI-RS and paging leave");
    return;
  }
  const int least = DivideUp(sizes.size() * length, SlotsPerFrame(plan.frame.numerology));
  if (frames == 0) frames = static_cast<int>(std::bit_ceil<unsigned>(std::max(least, 16)));
  if (frames < least) {
    check.Fail("si_periodicity", frames,
               absl::StrCat("at least ", least, " for windows of ", length, " slots"));
    return;
  }
  v1::SiSchedulingInfo& info = *plan.mutable_common().mutable_si_scheduling_info();
  info.set_si_window_length(length);
  for (const uint32_t bytes : sizes) {
    info.add_scheduling_info_list()->set_si_periodicity(frames);
    plan.cell.mutable_system_information()->add_si_message_bytes(bytes);
  }
}

}  // namespace nrsched::config
