// Applies downlink buffer states, of which a slot may bring one for every UE.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "scheduler/allocation/cell_state.h"
#include "scheduler/indications.h"
#include "scheduler/ue/prefetch.h"

namespace nrsched::mac {

template <class Member>
Member ReadMember(const std::byte* records, size_t index, size_t offset) {
  Member member;
  std::memcpy(&member, records + index * sizeof(DlBufferIndication) + offset, sizeof member);
  return member;
}

// Takes DlBufferIndications from the front, for as long as they only change the size of the one
// queue of a candidate of this cell. Returns how many it has taken. ApplyDlBuffer would do the same
// with them.
//
// A batch is looked up before any of it is written, as a processor may hold back every load until
// it knows the addresses of the stores before it.
[[gnu::noinline]] inline size_t ApplyPlainDlBuffers(CellState& cell, const std::byte* records,
                                                    size_t count) {
  using Record = DlBufferIndication;
  constexpr size_t kBatch = 64;
  const UeIndex* const ue_by_rnti = cell.ue_by_rnti.data();
  Ue* const ues = cell.ues.added().data();
  const CellId id = cell.tables.id;
  const bool later_pdschs = cell.summary.later_pdschs != 0;
  const CandidateSet::Queues candidates = cell.links.downlink.candidates.queues();
  const int64_t next_us = cell.links.downlink.candidates.next_us();
  for (size_t taken = 0;; taken += kBatch, records += kBatch * sizeof(Record)) {
    std::array<Queue*, kBatch> queues;
    std::array<uint16_t, kBatch> places;
    size_t size = 0;
    for (const size_t most = std::min(kBatch, count - taken); size < most; ++size) {
      const UeIndex index = ue_by_rnti[ReadMember<uint16_t>(records, size, offsetof(Record, rnti))];
      if (index >= kArriving || ReadMember<uint32_t>(records, size, offsetof(Record, bytes)) == 0)
        break;
      Ue& ue = ues[index];
      places[size] = ue.candidate_place.downlink;
      queues[size] =
          ue.dl_buffers.OnlyQueue(ReadMember<uint8_t>(records, size, offsetof(Record, lcid)));
      if (queues[size] == nullptr || places[size] == Ue::kNoPlace || ue.cell != id || !ue.ranked ||
          (ue.tied | ue.has_standing.downlink | ue.csi_on_demand | ue.metered.downlink) ||
          (later_pdschs && ue.links.downlink.last_occasion > cell.now)) {
        break;
      }
    }
    const size_t ahead = size == kBatch ? std::min(kBatch, count - taken - kBatch) : 0;
    for (size_t i = 0; i < size; ++i) {
      if (i < ahead) {
        const UeIndex next =
            ue_by_rnti[ReadMember<uint16_t>(records, kBatch + i, offsetof(Record, rnti))];
        if (next < kArriving) Prefetch<1>(ues[next]);
      }
      const Queue queue = {
          .oldest_us =
              next_us - ReadMember<uint32_t>(records, i, offsetof(Record, head_of_line_delay_us)),
          .bytes = ReadMember<uint32_t>(records, i, offsetof(Record, bytes))};
      Queue& own = *queues[i];
      candidates.Set(places[i], queue);
      own.bytes = queue.bytes;
      own.oldest_us = queue.oldest_us;
    }
    if (size < kBatch) return taken + size;
  }
}

}  // namespace nrsched::mac
