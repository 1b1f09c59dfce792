#include "scheduler/common_channels/paging.h"

#include <algorithm>
#include <bit>

namespace nrsched::mac {
namespace {

// maxNrofPageRec of TS 38.331.
constexpr size_t kMaxRecordsPerMessage = 32;
// Own choices, the first two from the size of a PCCH message.
constexpr uint32_t kMessageBytes = 2;
constexpr uint32_t kRecordBytes = 7;
constexpr size_t kMaxPages = 1024;
constexpr int kMaxSweeps = 4;

// TS 38.331 Table 6.5-1, and TS 38.212 Table 7.3.1.2.1-1.
constexpr uint8_t kSystemInfoModification = 0x80;
constexpr uint8_t kEtwsAndCmasIndication = 0x40;
constexpr uint8_t kHasPdsch = 1;
constexpr uint8_t kHasShortMessage = 2;

}  // namespace

Paging::Paging(CellState& cell, Broadcaster& broadcaster)
    : cell_(cell),
      tables_(*cell.common.paging),
      broadcaster_(broadcaster),
      cycle_(tables_.config.default_cycle * SlotsPerFrame(cell.tables.numerology)),
      pages_(WithCapacity<Page>(kMaxPages)),
      due_(WithCapacity<Page*>(kMaxRecordsPerMessage)) {}

void Paging::Add(const PagingIndication& indication) {
  if (pages_.size() == kMaxPages) return cell_.common_tallies.Add(CommonTally::kDroppedPages);
  const std::optional<int> cycle =
      indication.paging_cycle != 0 ? std::optional<int>(indication.paging_cycle) : std::nullopt;
  const std::optional<phy::PagingOccasion> occasion =
      phy::PagingOccasionOf(tables_.config, indication.ue_id, cycle);
  if (occasion) pages_.push_back({{indication.identity, indication.full_i_rnti}, *occasion});
}

void Paging::Restart() {
  pages_.clear();
  change_end_ = warning_end_ = kLongAgo;
}

Time Paging::AnnounceChange() {
  change_missed_ = false;
  return change_end_ = Periodic{tables_.modification_period, 0}.FirstFrom(cell_.now + cycle_);
}

void Paging::AnnounceWarning() { warning_end_ = cell_.now + cycle_; }

uint8_t Paging::ShortMessages() const {
  const bool change = cell_.now < change_end_ && cell_.now >= change_end_ - cycle_;
  return (change ? kSystemInfoModification : 0) |
         (cell_.now < warning_end_ ? kEtwsAndCmasIndication : 0);
}

Time Paging::FrameOf(const PagingTables::Occasion& occasion) const {
  return cell_.now / SlotsPerFrame(cell_.tables.numerology) - occasion.frames_back;
}

bool Paging::IsOccasionOf(const Page& page, const PagingTables::Occasion& occasion) const {
  return page.occasion.i_s == occasion.i_s &&
         FrameOf(occasion) % page.occasion.cycle == page.occasion.frame;
}

BeamMask Paging::BeamsToServe(Occasions occasions) const {
  BeamMask beams = 0;
  for (const PagingTables::Occasion& occasion : occasions) {
    const auto is_due = [&](const Page& page) {
      return (occasion.beam == 0 || page.beams_sent > 0) && IsOccasionOf(page, occasion);
    };
    if (ShortMessages() != 0 || std::ranges::any_of(pages_, is_due)) {
      beams |= BeamMask{1} << occasion.beam;
    }
  }
  return beams;
}

void Paging::Gather(Occasions occasions) {
  due_.clear();
  for (Page& page : pages_) {
    for (const PagingTables::Occasion& occasion : occasions) {
      if (!IsOccasionOf(page, occasion)) continue;
      const Time frame = FrameOf(occasion);
      // A page joins a sweep at its first beam, and stays in it while every beam has had it.
      const bool joins = occasion.beam == 0 && due_.size() < kMaxRecordsPerMessage;
      if (occasion.beam == 0) {
        ++page.sweeps;
        page.beams_sent = 0;
        page.frame = joins ? frame : kLongAgo;
      }
      if (page.frame == frame && (occasion.beam == 0 || page.beams_sent > 0) &&
          due_.size() < kMaxRecordsPerMessage) {
        due_.push_back(&page);
      }
    }
  }
}

void Paging::SendOn(int beam, BeamMask& waiting) {
  waiting &= ~(BeamMask{1} << beam);
  const uint8_t short_messages = ShortMessages();
  const BroadcastRoute& route = tables_.route;
  std::vector<PagingRecord>& records = broadcaster_.TargetOf(route).slot.paging_records;
  const bool first_beam = beam == 0;
  Broadcaster::Request request = {.beam = cell_.tables.ssbs[beam].pdu.ssb_index,
                                  .pressing_dcis = 1 + std::popcount(waiting) + later_dcis_};
  Grant grant;
  // The first beam settles how many go into the sweep, and the others make room as they can.
  size_t count = std::min(due_.size(), kMaxPagingRecords - records.size());
  for (; count > 0; count = count * 3 / 4) {
    request.bytes = kMessageBytes + kRecordBytes * count;
    request.last_chance = count == 1 || !first_beam;
    if (broadcaster_.Shape(route, request, grant)) break;
  }
  if (count == 0) {
    request.bytes = 0;
    if (short_messages == 0) return;
    if (!broadcaster_.Shape(route, request, grant)) {
      change_missed_ |= (short_messages & kSystemInfoModification) != 0;
      return;
    }
  }

  const Broadcaster::Pdus pdus = broadcaster_.Send(route, grant, kPagingRnti);
  pdus.pdcch.fields.short_messages = short_messages;
  pdus.pdcch.fields.short_messages_indicator =
      (count > 0 ? kHasPdsch : 0) | (short_messages != 0 ? kHasShortMessage : 0);
  Broadcaster::Pack(route, pdus.pdcch);
  if (count == 0) return;
  for (Page* page : std::span(due_).first(count)) {
    records.push_back(page->record);
    ++page->beams_sent;
    if (!std::exchange(page->counted, true)) cell_.common_tallies.Add(CommonTally::kPages);
  }
  pdus.pdsch->paging_records = std::span(records).last(count);
}

void Paging::Schedule() {
  if (pages_.empty() && ShortMessages() == 0) return;
  const Occasions all = tables_.occasions[cell_.now];
  if (all.empty()) return;
  BeamMask waiting = BeamsToServe(all);
  // Beams that have only short messages go last.
  BeamMask unpaged = 0;
  for (auto first = all.begin(); first != all.end();) {
    const auto end = std::find_if(first, all.end(), [&](const PagingTables::Occasion& occasion) {
      return occasion.beam != first->beam;
    });
    Gather({first, end});
    if (due_.empty()) {
      unpaged |= BeamMask{1} << first->beam;
    } else {
      SendOn(first->beam, waiting);
    }
    first = end;
  }
  due_.clear();
  for (; unpaged != 0; unpaged &= unpaged - 1) SendOn(std::countr_zero(unpaged), waiting);
  std::erase_if(pages_, [&](const Page& page) {
    const bool given_up =
        page.sweeps >= kMaxSweeps && (page.beams_sent == 0 || page.sweeps > kMaxSweeps);
    if (given_up && !page.counted) cell_.common_tallies.Add(CommonTally::kDroppedPages);
    return given_up || page.beams_sent == cell_.tables.ssbs.size();
  });
}

}  // namespace nrsched::mac
