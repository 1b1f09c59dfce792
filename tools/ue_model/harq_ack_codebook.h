// The HARQ-ACK codebook of a slot (TS 38.213 9.1.2 and 9.1.3).
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/pdsch.h"

namespace nrsched::ue_model {

// Those of SPS by index and slot, then the others in the order of their PDCCH monitoring occasions,
// cells and CORESET pools.
using Acknowledged = std::vector<const Assignment*>;

struct Codebook {
  int size() const { return static_cast<int>(bits.size()); }

  // True is ACK.
  std::vector<bool> bits;
  // The first bit of each assignment; -1 if it has none.
  std::vector<int> places;
};

// The sub-codebooks are unicast's first and second, and then that of a group.
inline constexpr int kGroupCodebook = 2;

// The DAI fields of an uplink DCI, by sub-codebook.
using UplinkDai = std::array<int, 3>;

// What a UE has to acknowledge in a slot.
struct HarqAckSlot {
  // `uplink_dai` is of the DCI whose PUSCH carries it.
  Codebook MakeCodebook(std::optional<UplinkDai> uplink_dai = std::nullopt) const;
  // The first assignment of each DCI that counts in the DAI of a sub-codebook.
  Acknowledged Counted(int codebook) const;
  // The bits of a DCI in it; 0 if the UE has no such sub-codebook.
  int Width(int codebook) const;
  // That of the DCI which names the PUCCH resource: the last of unicast, if there is one (18).
  const Assignment& Last() const;
  // The slots that a Type-1 codebook has a bit for, ascending.
  std::vector<int64_t> Occasions() const;

  // That of the SpCell.
  const UeSetup* ue = nullptr;
  int64_t slot = 0;
  // The first slot on the active BWP, if the UE has switched to it.
  std::optional<int64_t> bwp_change;
  // With any whose process has no feedback.
  Acknowledged assignments;
};

}  // namespace nrsched::ue_model
