// What an SRS resource of 1, 2 or 4 ports occupies, without frequency hopping (TS 38.211 6.4.1.4).
#pragma once

#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// The functions below expect each member within its range in TS 38.331.
struct SrsResource {
  int ports = 1;
  int comb_size = 2;  // K_TC: 2, 4 or 8.
  int comb_offset = 0;
  int cyclic_shift = 0;
  int start_position = 0;  // l_offset, counted back from the last symbol; at least symbols - 1.
  int symbols = 1;
  int c_srs = 0;
  int b_srs = 0;                 // b_hop is at least this.
  int freq_domain_position = 0;  // n_RRC
  int freq_domain_shift = 0;     // n_shift
  int bwp_start = 0;             // A common resource block.
  CyclicPrefix cp = CyclicPrefix::kNormal;
};

// n_SRS^cs,max; 0 if there is no such comb.
int NumSrsCyclicShifts(int comb_size);

// The C_SRS of the widest sounding bandwidth within `prbs`; -1 if they are fewer than 4.
int WidestSrsBandwidth(int prbs);

SymbolInterval SrsSymbols(const SrsResource& resource);

// In common resource blocks.
PrbInterval SrsPrbs(const SrsResource& resource);

struct SrsPort {
  int comb_offset = 0;
  int cyclic_shift = 0;

  friend constexpr bool operator==(SrsPort, SrsPort) = default;
};

// For antenna port 1000 + `port`.
SrsPort SrsPortOf(const SrsResource& resource, int port);

// Whether two resources in one slot disturb each other. Cyclic shifts separate only sequences of
// the same comb and resource blocks, which are taken to have the same sequenceId.
bool SrsCollide(const SrsResource& a, const SrsResource& b);

}  // namespace nrsched::phy
