// Which PUCCH resource carries a UE's HARQ-ACK (TS 38.213 9.2.1 and 9.2.3).
#pragma once

#include <cstdint>
#include <span>

namespace nrsched::phy {

inline constexpr int kMaxUciBits = 1706;

// The resource set for a payload, or -1 if none holds it. `max_payload_sizes` has an entry for each
// set: 2 for set 0, then maxPayloadSize, or kMaxUciBits where that is absent.
constexpr int PucchResourceSetFor(int uci_bits, std::span<const uint16_t> max_payload_sizes) {
  for (int set = 0; set < static_cast<int>(max_payload_sizes.size()); ++set) {
    if (uci_bits <= max_payload_sizes[set]) return set;
  }
  return -1;
}

// The position in a resourceList of `resources` entries that the last DCI selects, by its PUCCH
// resource indicator and its first CCE among the `cces` of its CORESET. The CCE counts only with
// more than 8 entries; with fewer, the indicator must be below their number.
constexpr int PucchResourceIndex(int resources, int indicator, int first_cce, int cces) {
  if (resources <= 8) return indicator;
  const int share = resources >> 3;
  const int larger = resources & 7;
  const bool is_larger = indicator < larger;
  const int choices = is_larger ? share + 1 : share;
  // floor(first_cce * choices / cces), with at most 4 choices.
  const int scaled = first_cce * choices;
  const int within = (scaled >= cces) + (scaled >= 2 * cces) + (scaled >= 3 * cces);
  return within + indicator * choices + (is_larger ? 0 : larger);
}

}  // namespace nrsched::phy
