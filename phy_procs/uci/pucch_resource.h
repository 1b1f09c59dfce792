// PUCCH resources of formats 0 to 4: what they occupy, and which can share it (TS 38.211 6.3.2,
// TS 38.213 9.2).
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

enum class PucchFormat : uint8_t { kFormat0, kFormat1, kFormat2, kFormat3, kFormat4 };

// Whether it has 4 to 14 symbols, rather than 1 or 2.
constexpr bool IsLongPucch(PucchFormat format) {
  return format != PucchFormat::kFormat0 && format != PucchFormat::kFormat2;
}

// Whether it is for more than 2 bits.
constexpr bool IsCodedPucch(PucchFormat format) { return format >= PucchFormat::kFormat2; }

struct PucchResource {
  PucchFormat format = PucchFormat::kFormat0;
  SymbolInterval symbols;
  PrbInterval prbs;  // Of the first hop.
  bool hopping = false;
  uint16_t second_hop_prb = 0;
  uint8_t initial_cyclic_shift = 0;  // Formats 0 and 1.
  uint8_t time_domain_occ = 0;       // Format 1.
  uint8_t occ_length = 0;            // Format 4: 2 or 4.
  uint8_t occ_index = 0;
  bool additional_dmrs = false;  // Formats 3 and 4.
  bool pi2_bpsk = false;

  friend constexpr bool operator==(const PucchResource&, const PucchResource&) = default;
};

struct PucchHop {
  SymbolInterval symbols;
  PrbInterval prbs;
};

// Without hopping, the second is empty.
constexpr std::array<PucchHop, 2> PucchHops(const PucchResource& resource) {
  if (!resource.hopping) return {{{resource.symbols, resource.prbs}, {}}};
  const uint8_t start = resource.symbols.start;
  const uint8_t first = resource.symbols.length / 2;
  const uint8_t second = resource.symbols.length - first;
  return {{{{start, first}, resource.prbs},
           {{static_cast<uint8_t>(start + first), second},
            {resource.second_hop_prb, resource.prbs.length}}}};
}

// How many values of timeDomainOCC format 1 has (TS 38.211 Table 6.3.2.4.1-1).
constexpr int NumFormat1Occs(int symbols, bool hopping) { return symbols / (hopping ? 4 : 2); }

// The most that a resource of format 0 may have to carry, which decides the cyclic shifts it takes.
struct PucchLoad {
  int harq_ack_bits = 2;  // 0 to 2.
  bool sr = true;
};

// Bit n: the UE may send cyclic shift n (TS 38.213 9.2.3 to 9.2.5.1). Fewer HARQ-ACK bits than the
// load's, as after a lost DCI, are included. Formats 2 and 3 have every bit, and format 4 the
// subcarriers onto which its OCC spreads it.
uint16_t PucchCyclicShifts(const PucchResource& resource, PucchLoad load);

// Whether two UEs may use these in one slot: they share no resource element, or differ in cyclic
// shift or OCC. Own choice: codes separate only resources of equal format, symbols, hopping and
// additionalDMRS.
bool AreOrthogonal(const PucchResource& a, PucchLoad load_a, const PucchResource& b,
                   PucchLoad load_b);

}  // namespace nrsched::phy
