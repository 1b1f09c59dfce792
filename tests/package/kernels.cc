// Links the public kernels from the package.
#include <array>
#include <cstdint>

#include "phy_procs/codebook/ul_search.h"
#include "phy_procs/tbs/inverse.h"
#include "phy_procs/tbs/ldpc.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/codec.h"
#include "scheduler/recorder.h"

int main() {
  namespace phy = nrsched::phy;
  // TS 38.214 5.1.3.2: 120 REs of QPSK at 120/1024 carry 28 bits, which round down to 24.
  const bool tbs =
      phy::TransportBlockSize({phy::LookUpMcs(phy::McsTable::kQam64, 0), 1, 120}, 1) == 24;
  // TS 38.212 5.2.2: one bit more than a code block of graph 1 holds with its CRC.
  const bool segments = phy::Segment(8425, phy::BaseGraph::k1).code_blocks == 2;
  // TS 38.211 Table 6.3.1.5-1 has six precoders.
  const bool precoders =
      phy::HasUlPrecoder({.ports = 2}, 1, 0) && !phy::HasUlPrecoder({.ports = 2}, 1, 6);
  const bool encoder = !nrsched::DecisionEncoder().Encode({}).empty();
  const bool recorder = !nrsched::Recorder::Create({.path = "", .ring_bytes = 1}).ok();
  return tbs && segments && precoders && encoder && recorder ? 0 : 1;
}
