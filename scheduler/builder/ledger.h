// Which UE has which of the numbered resources of the builder's cells.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"

namespace nrsched::config {

// Resources of one kind, numbered from 0.
struct Shelf {
  enum class Kind : uint8_t { kSr, kReport, kSounding, kMember, kSwitchingBlock };

  uint32_t cell_id = 0;
  Kind kind = Kind::kSr;
  // Among the cell's analogue beams.
  int beam = 0;

  friend auto operator<=>(const Shelf&, const Shelf&) = default;
};

class Ledger {
 public:
  struct Claim {
    Shelf shelf;
    int index = 0;

    friend bool operator==(const Claim&, const Claim&) = default;
  };

  // What one configuration of a UE will have. It changes nothing until it is committed.
  class Draft {
   public:
    using Suits = absl::FunctionRef<bool(int)>;

    Draft(const Ledger& ledger, uint32_t rnti) : ledger_(ledger), rnti_(rnti) {}

    // Whether no other UE has it, nor this draft.
    bool IsFree(const Claim& claim) const;
    void Take(const Claim& claim) { claims_.push_back(claim); }

    // Each takes a free one that suits: one that the UE has, or else the lowest, or the highest
    // below `count`. Some index must suit the first.
    int TakeLowest(Shelf shelf, Suits suits);
    std::optional<int> TakeHighest(Shelf shelf, int count, Suits suits);

   private:
    friend class Ledger;

    std::optional<int> TakeOwn(Shelf shelf, Suits suits);

    const Ledger& ledger_;
    uint32_t rnti_;
    std::vector<Claim> claims_;
  };

  // What the UE gives up stays its own until its next draft, as it uses it for a while yet.
  void Commit(const Draft& draft);
  void Release(uint32_t rnti);

  // By index: the C-RNTI, or 0. All past the end are free.
  const std::vector<uint32_t>& Owners(Shelf shelf) const;

 private:
  struct Account {
    std::vector<Claim> now;
    std::vector<Claim> before;
  };

  void SetOwner(const std::vector<Claim>& claims, uint32_t rnti);

  std::map<Shelf, std::vector<uint32_t>> owners_;
  std::map<uint32_t, Account> accounts_;
  std::vector<uint32_t> no_owners_;
};

}  // namespace nrsched::config
