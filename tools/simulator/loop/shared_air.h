// The PDSCHs and PUSCHs that are on air in one slot, which interfere where they overlap.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/radio/shared_signal.h"

namespace nrsched::sim {

using PrbList = google::protobuf::RepeatedPtrField<v1::PrbInterval>;

int CountPrbs(const PrbList& prbs);

// Resource blocks in some symbols of a slot.
struct Footprint {
  std::vector<PrbRun> runs;
  uint32_t symbol_mask;
};

Footprint FootprintOf(const v1::PdschPdu& pdsch);
// One for each hop.
std::vector<Footprint> FootprintsOf(const v1::PuschPdu& pusch);

struct PdschSignal {
  // Without a whole precoder, layer n goes to port n.
  explicit PdschSignal(const v1::PdschPdu& pdsch);

  const v1::PdschPdu* pdu;
  Signal signal;
};

// One hop of what a UE sends.
struct PuschSignal {
  const v1::PuschPdu* pdu;  // The UE's own.
  int hop;
  Signal signal;
  Channel* channel;
  double snr;
};

// Of all hops of the PDU that are in `all`, with the others as interference.
std::vector<SinrSample> PuschSinrsAmong(int64_t slot, const v1::PuschPdu& pusch,
                                        std::span<const PuschSignal> all);

struct SharedAir {
  std::vector<PdschSignal> pdschs;
  // Those that the PHY listens for and that their UEs send.
  std::vector<PuschSignal> puschs;
};

}  // namespace nrsched::sim
