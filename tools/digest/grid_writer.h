// Packs what each slot carries into chunks that compress well, for the report's chunks.js.
//
// A chunk is a list of streams, each as its ID, its length in bytes and its numbers, all varints.
// The ID is 128 * group + field, so that like numbers lie together.
//
//   Group 0           For each item: its group, and its slot less that of the item before.
//   Groups of items   RNTI (exclusive-or its DCI's), first symbol, symbols, runs of PRBs, each
//   run's
//                     gap and length, a DCI reference, and from 7 on GridGroup::fields.
//   Group 31          For each DCI: RNTI, format, CCE, cell, slot, aggregation level, bits and
//                     blocks. In the item's cell the slot is how many before the item's.
//   32 + format       Its fields, and from 64 on those of its blocks.
//
// Most numbers are changes: 0 for the stream's last value in the same context, such as the same UE,
// and else 1 more than the value.
//
// A DCI reference is 0 for none, 1 for the next DCI of the streams, and else 1 more than how many
// DCIs back it is.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/digest/dci_matcher.h"
#include "tools/digest/digest.h"

namespace nrsched::digest {

class GridWriter {
 public:
  explicit GridWriter(std::function<void(const GridChunk&)> take) : take_(std::move(take)) {}

  static std::map<int, GridGroup> Groups();

  // The slots of a cell do not go back.
  void Add(const Moment& moment, const v1::SlotDecision& decision);
  // Gives out the chunks that are open.
  void Finish();

 private:
  class Chunk {
   public:
    using Runs = std::vector<std::pair<uint32_t, uint32_t>>;

    Chunk(int cell, int64_t slot) : cell_(cell), first_slot_(slot), slot_(slot), item_slot_(slot) {}

    int64_t first_slot() const { return first_slot_; }
    void set_slot(int64_t slot) { slot_ = slot; }
    void PutItem(int group, uint32_t rnti, const v1::SymbolInterval& symbols, const Runs& prbs,
                 const std::shared_ptr<const SentDci>& dci, std::initializer_list<uint64_t> fields);
    GridChunk Pack() const;

   private:
    void Put(int group, size_t field, uint64_t value);
    void PutChange(int group, size_t field, uint64_t context, uint64_t value);
    void PutDci(const SentDci& dci);
    void PutDciReference(int group, const std::shared_ptr<const SentDci>& dci);

    int cell_;
    int64_t first_slot_;
    int64_t slot_;
    int64_t item_slot_;
    std::vector<std::string> streams_;
    std::unordered_map<uint64_t, uint64_t> last_values_;               // By context and stream.
    std::unordered_map<std::shared_ptr<const SentDci>, size_t> dcis_;  // Their places.
  };

  Chunk& ChunkOf(const Moment& moment);
  template <class Pdu>
  void PutData(Chunk& chunk, int group, const Pdu& pdu, const std::shared_ptr<const SentDci>& dci);

  std::function<void(const GridChunk&)> take_;
  DciMatcher matcher_;
  std::map<int, Chunk> chunks_;  // By cell.
};

}  // namespace nrsched::digest
