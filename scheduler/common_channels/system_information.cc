#include "scheduler/common_channels/system_information.h"

#include <algorithm>
#include <bit>
#include <initializer_list>

namespace nrsched::mac {

SystemInformation::SystemInformation(CellState& cell, Broadcaster& broadcaster, Paging* paging)
    : cell_(cell),
      tables_(*cell.common.system_information),
      broadcaster_(broadcaster),
      paging_(paging),
      sizes_(tables_.sizes) {}

bool SystemInformation::Update(const SiSizes& sizes, bool warning) {
  if (std::ranges::count(sizes.bytes, 0) != std::ranges::count(sizes_.bytes, 0)) return false;
  if (tables_.FirstTooLarge(sizes)) return false;
  change_ = {sizes, warning};
  return true;
}

void SystemInformation::Restart() {
  if (change_) sizes_ = change_->sizes;
  change_.reset();
  sib1_owed_ = sib1_late_ = message_owed_ = 0;
}

void SystemInformation::FollowChange() {
  ApplyChange();
  if (!tables_.windows.empty()) due_ = FollowWindows();
  if (paging_ == nullptr) return;
  const int late = sib1_late_ == 0 ? 0 : std::popcount(sib1_late_ & Sib1BeamsIn(cell_.now));
  paging_->LeaveRoomFor(late + PressingMessages());
}

// TS 38.331 5.2.2.2.2.
void SystemInformation::ApplyChange() {
  if (!change_) return;
  if (paging_ != nullptr && change_->warning) paging_->AnnounceWarning();
  if (paging_ != nullptr && !change_->warning) {
    const bool unannounced =
        change_->due == kLongAgo || (cell_.now >= change_->due && !paging_->Announced());
    if (unannounced) change_->due = paging_->AnnounceChange();
    if (cell_.now < change_->due) return;
  }
  sizes_ = change_->sizes;
  change_.reset();
}

bool SystemInformation::Send(const BroadcastRoute& route, int beam, int message, bool last_chance,
                             int pressing_dcis) {
  const Broadcaster::Request request = {cell_.tables.ssbs[beam].pdu.ssb_index,
                                        sizes_.bytes[message], last_chance, pressing_dcis};
  Grant grant;
  if (!broadcaster_.IsMonitored(route) || !broadcaster_.Shape(route, request, grant)) return false;
  const Broadcaster::Pdus pdus = broadcaster_.Send(route, grant, kSiRnti);
  pdus.pdcch.fields.system_information_indicator = message > 0 ? 1 : 0;
  pdus.pdsch->si_message = message;
  pdus.pdsch->si_version = sizes_.version;
  Broadcaster::Pack(route, pdus.pdcch);
  return true;
}

void SystemInformation::SendSib1(BeamMask due, bool after_message) {
  const BeamMask last = due & ~Sib1BeamsIn(cell_.now + 1);
  // Those that are late go first, and then those that have no second slot.
  for (const BeamMask beams : {due & sib1_late_, last & ~sib1_late_, due & ~last & ~sib1_late_}) {
    for (BeamMask rest = beams; rest != 0; rest &= rest - 1) {
      const int beam = std::countr_zero(rest);
      const BeamMask bit = BeamMask{1} << beam;
      const bool gives_way = (sib1_late_ & bit) != 0 || after_message || PressingMessages() > 0;
      if (Send(tables_.sib1[beam], beam, 0, ((last | sib1_late_) & bit) != 0,
               gives_way ? 1 + PressingMessages() : 0)) {
        sib1_owed_ &= ~bit;
        sib1_late_ &= ~bit;
      } else if ((last & bit) != 0) {
        sib1_late_ |= bit;
        cell_.common_tallies.Add(CommonTally::kMissedSystemInformation);
      }
    }
  }
}

// Those that SIB1 may take do not count.
int SystemInformation::LaterOccasions(Time window_end) const {
  const auto beams = static_cast<Time>(cell_.tables.ssbs.size());
  const Time present = tables_.occasions.Before(cell_.now);
  int more = 0;
  for (Time slot = cell_.now + 1; slot < window_end && more < 2; ++slot) {
    const Time occasion = tables_.occasions.Before(slot);
    const bool own =
        tables_.occasions.Before(slot + 1) > occasion && (occasion - present) % beams == 0;
    more += own && Sib1BeamsIn(slot) == 0 ? 1 : 0;
  }
  return more;
}

// The occasions of a window stand for the beams in turn (TS 38.331 5.2.2.3.2).
std::optional<SystemInformation::DueMessage> SystemInformation::FollowWindows() {
  const int length = tables_.windows.front().length;
  if (message_owed_ != 0 && cell_.now >= window_start_ + length) {
    cell_.common_tallies.Add(CommonTally::kMissedSystemInformation, std::popcount(message_owed_));
    message_owed_ = 0;
  }
  for (size_t i = 0; i < tables_.windows.size(); ++i) {
    const std::optional<int> slot = phy::SlotInSiWindow(tables_.windows[i], cell_.slot);
    if (!slot) continue;
    if (std::exchange(window_start_, cell_.now - *slot) != cell_.now - *slot) {
      message_owed_ = AllBeams(cell_.tables);
    }
    const auto beams = static_cast<Time>(cell_.tables.ssbs.size());
    const Time occasion =
        tables_.occasions.Before(cell_.now) - tables_.occasions.Before(window_start_);
    const int beam = static_cast<int>(occasion % beams);
    if ((message_owed_ >> beam & 1) == 0 || !broadcaster_.IsMonitored(tables_.messages)) break;
    return DueMessage{static_cast<int>(i) + 1, beam, LaterOccasions(window_start_ + length)};
  }
  return std::nullopt;
}

bool SystemInformation::SendMessage(int later_dcis) {
  const bool pressing = PressingMessages() > 0;
  if (!due_ ||
      !Send(tables_.messages, due_->beam, due_->message, pressing, pressing ? 1 + later_dcis : 0)) {
    return false;
  }
  message_owed_ &= ~(BeamMask{1} << due_->beam);
  due_.reset();
  return true;
}

// Own choice: a message that has only the slots of SIB1 left goes first. SIB1 has another occasion
// in 20 ms, and then goes first itself.
void SystemInformation::Schedule() {
  if (cell_.now >= next_repetition_) {
    next_repetition_ = (cell_.now / tables_.sib1_repetition + 1) * tables_.sib1_repetition;
    sib1_owed_ = AllBeams(cell_.tables);
  }
  const BeamMask sib1s = sib1_owed_ == 0 ? 0 : sib1_owed_ & Sib1BeamsIn(cell_.now);
  if (sib1s != 0) {
    const bool goes_first = due_ && due_->later_occasions == 0 && (sib1s & sib1_late_) == 0;
    SendSib1(sib1s, goes_first && SendMessage(std::popcount(sib1s)));
  }
  SendMessage(0);
}

bool SystemInformation::Wants(Time slot) const {
  const BeamMask owed = slot >= next_repetition_ ? ~BeamMask{0} : sib1_owed_;
  if ((owed & Sib1BeamsIn(slot)) != 0) return true;
  const Slot on_air = cell_.slot + static_cast<int>(slot - cell_.now);
  return std::ranges::any_of(tables_.windows, [&](const phy::SiWindow& window) {
    const std::optional<int> place = phy::SlotInSiWindow(window, on_air);
    return place && (slot - *place != window_start_ || message_owed_ != 0);
  });
}

}  // namespace nrsched::mac
