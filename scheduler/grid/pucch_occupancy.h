// The PUCCH resources of one slot that are taken, down to cyclic shift and cover code.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "scheduler/tables/pucch_tables.h"

namespace nrsched::mac {

// A resource with the cyclic shifts that its payload needs.
struct PucchHold {
  const PucchTables* resource = nullptr;
  uint16_t shifts = 0;

  static PucchHold Of(const PucchTables& resource, int ack_bits, bool sr) {
    return {&resource,
            resource.shape == 0 ? uint16_t{0} : resource.shifts[std::min(ack_bits, 2)][sr]};
  }

  friend bool operator==(PucchHold, PucchHold) = default;
};

class PucchOccupancy {
 public:
  PucchOccupancy();

  void Clear();
  bool IsFree(PucchHold hold) const;
  // For one that is free.
  void Take(PucchHold hold);
  // For a periodic one, which may lie on others that are not in use: those of a UE's other BWP or
  // configuration, or of a UE that has left.
  void Keep(PucchHold hold);
  void Release(PucchHold hold);

  // What a PUSCH on these symbols stays clear of. It includes released resources, because a UE that
  // misses a DCI still transmits on the one before.
  PrbSet EverTaken(SymbolMask symbols) const {
    return (symbols & ever_symbols_) != 0 ? ever_prbs_ : PrbSet();
  }

 private:
  // The resources of one shape, which codes separate.
  struct Group {
    uint64_t shape = 0;
    std::array<uint16_t, 8> shifts_by_occ{};

    bool empty() const {
      const auto words = std::bit_cast<std::array<uint64_t, 2>>(shifts_by_occ);
      return (words[0] | words[1]) == 0;
    }
  };

  // A shape that finds no place is treated as if no code could share it.
  static constexpr size_t kMaxGroups = 256;

  // The group's index, or groups_.size().
  size_t Find(uint64_t shape) const;
  bool Overlaps(const phy::PucchResource& resource) const;
  bool HasGroup(uint64_t shape) const;
  void Mark(const phy::PucchResource& resource, bool taken);

  SymbolMask ever_symbols_ = 0;
  PrbSet ever_prbs_;
  // Where resources of different shapes overlap, so that no code makes one free.
  PrbSet contested_;
  bool any_contested_ = false;
  std::vector<Group> groups_;
  std::array<SymbolMask, kMaxPrbs> symbols_by_prb_{};
};

}  // namespace nrsched::mac
