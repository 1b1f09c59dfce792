#include "tools/ue_model/broadcast_occasions.h"

namespace nrsched::ue_model {
namespace {

int64_t Modulo(int64_t a, int64_t b) { return (a % b + b) % b; }

int64_t FrameSymbols(const CommonSetup& setup) { return setup.cell->slots_per_frame() * kSymbols; }

// T.
int PagingCycle(const CommonSetup& setup, const PagingIdentity& identity) {
  const int standard = setup.pcch().default_paging_cycle();
  return identity.paging_cycle >= 32 ? std::min(standard, identity.paging_cycle) : standard;
}

// The UE's latest one whose paging frame is not after `frame`.
PagingOccasion LatestOccasion(const CommonSetup& setup, const PagingIdentity& identity,
                              int64_t frame) {
  const v1::PcchConfig& pcch = setup.pcch();
  const int t = PagingCycle(setup, identity);
  const int n = t / static_cast<int>(pcch.frames_per_paging_frame());
  const int64_t ue_id = Modulo(identity.ue_id, 1024);
  return {frame - Modulo(frame + pcch.paging_frame_offset() - t / n * (ue_id % n), t),
          static_cast<int>(ue_id / n % pcch.ns())};
}

}  // namespace

int64_t SlotsIntoSiWindow(const CommonSetup& setup, int message, int64_t slot) {
  const v1::SiSchedulingInfo& si = setup.cell->common().si_scheduling_info();
  const int64_t x = int64_t{message - 1} * si.si_window_length();
  const int64_t period = int64_t{si.scheduling_info_list(message - 1).si_periodicity()} *
                         setup.cell->slots_per_frame();
  return Modulo(slot - x, period);
}

std::optional<int> SiMessageOn(const CommonSetup& setup, int rank, int64_t symbol) {
  const v1::SiSchedulingInfo& si = setup.cell->common().si_scheduling_info();
  const CommonSpace& space = *setup.si_space;
  const int64_t slot = symbol / kSymbols;
  for (int message = 1; message <= si.scheduling_info_list_size(); ++message) {
    const int64_t into = SlotsIntoSiWindow(setup, message, slot);
    if (into >= si.si_window_length()) continue;
    const int64_t before = space.Next(symbol) - space.Next((slot - into) * kSymbols);
    if (before % std::ssize(setup.cell->beams) == rank) return message;
  }
  return std::nullopt;
}

int64_t PagingSymbol(const CommonSetup& setup, PagingOccasion occasion, int rank) {
  const auto& firsts = setup.pcch().first_pdcch_monitoring_occasion_of_po();
  const int64_t first =
      firsts.empty() ? occasion.i_s * std::ssize(setup.cell->beams) : int64_t{firsts[occasion.i_s]};
  const CommonSpace& space = *setup.paging_space;
  return space.Start(space.Next(occasion.frame * FrameSymbols(setup)) + first + rank);
}

std::vector<PagingOccasion> PagingOccasionsOn(const CommonSetup& setup, int rank, int64_t symbol) {
  const v1::PcchConfig& pcch = setup.pcch();
  const int64_t step = pcch.frames_per_paging_frame();
  const int64_t now = symbol / FrameSymbols(setup);
  std::vector<PagingOccasion> occasions;
  for (int i_s = 0; std::cmp_less(i_s, pcch.ns()); ++i_s) {
    // An occasion may lie past its paging frame. Own choice: by less than an SFN cycle.
    for (int64_t frame = now - (now + pcch.paging_frame_offset()) % step; frame > now - 1024;
         frame -= step) {
      const int64_t start = PagingSymbol(setup, {frame, i_s}, rank);
      if (start < symbol) break;
      if (start == symbol) occasions.push_back({frame, i_s});
    }
  }
  return occasions;
}

bool IsPagedIn(const CommonSetup& setup, const PagingIdentity& identity, PagingOccasion occasion) {
  return LatestOccasion(setup, identity, occasion.frame) == occasion;
}

int64_t NextPagingSymbol(const CommonSetup& setup, const PagingIdentity& identity, int rank,
                         int64_t symbol) {
  const int t = PagingCycle(setup, identity);
  PagingOccasion occasion = LatestOccasion(setup, identity, symbol / FrameSymbols(setup));
  while (PagingSymbol(setup, occasion, rank) >= symbol) occasion.frame -= t;
  occasion.frame += t;
  return PagingSymbol(setup, occasion, rank);
}

int64_t SlotsIntoWindow(const Periodic& starts, int64_t slot) {
  return Modulo(slot - starts.offset, starts.period);
}

int McchWindowSlots(const CommonSetup& setup) {
  return static_cast<int>(
      std::max(1u, setup.cell->config.mbs_broadcast_config().mcch_config().mcch_window_duration()));
}

bool IsMbsOccasion(const CommonSetup& setup, bool mcch, int rank, int64_t symbol) {
  const CommonSpace& space = (mcch ? setup.mbs->mcch : setup.mbs->mtch).space;
  const int64_t slot = symbol / kSymbols;
  const int64_t into =
      SlotsIntoWindow(mcch ? setup.mbs->mcch_windows : setup.mbs->mtch_windows, slot);
  if (!space.StartsOn(symbol) || (mcch && into >= McchWindowSlots(setup))) return false;
  return (space.Next(symbol) - space.Next((slot - into) * kSymbols)) %
             std::ssize(setup.cell->beams) ==
         rank;
}

}  // namespace nrsched::ue_model
