// The PDSCHs and PUSCHs that are on air in one slot, which interfere where they overlap.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/radio/shared_signal.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

class Neighbours;  // neighbours.h

using PrbList = google::protobuf::RepeatedPtrField<v1::PrbInterval>;

int CountPrbs(const PrbList& prbs);

inline PrbRun RunOf(const v1::PrbInterval& prbs) {
  return {static_cast<int>(prbs.start()), static_cast<int>(prbs.start() + prbs.length())};
}
inline uint32_t MaskOf(uint32_t start, uint32_t length) { return ((1U << length) - 1) << start; }
inline uint32_t MaskOf(const v1::SymbolInterval& symbols) {
  return MaskOf(symbols.start(), symbols.length());
}

// Resource blocks in some symbols of a slot.
struct Footprint {
  std::vector<PrbRun> runs;
  uint32_t symbol_mask;
};

Footprint FootprintOf(const v1::PdschPdu& pdsch);
// One for each hop.
std::vector<Footprint> FootprintsOf(const v1::PuschPdu& pusch);
std::vector<Footprint> FootprintsOf(const v1::PucchPdu& pucch);

// The resource blocks of each TRP in FDM scheme A (TS 38.214 5.1.2.3). `bundle_size` is 2 or 4, or
// else the bundle is wideband.
std::array<std::vector<PrbRun>, 2> SplitIntoBundles(std::span<const PrbRun> runs, int bundle_size);

// Some columns of matrices that have `layers`.
std::vector<Gain> LayersOf(std::span<const Gain> precoder, int layers, int first, int count);

struct PdschSignal {
  // Without a whole precoder, layer n goes to port n.
  explicit PdschSignal(const v1::PdschPdu& pdsch);

  const v1::PdschPdu* pdu;
  // What the TRP of its ssb_index sends, and what that of a second beam does.
  Signal signal;
  std::optional<Signal> second;

 private:
  PdschSignal(const v1::PdschPdu& pdsch, std::vector<Signal> parts);
};

// One hop of what a UE sends to one TRP.
struct PuschSignal {
  const v1::PuschPdu* pdu;  // The UE's own.
  int hop;
  Signal signal;
  Channel* channel;
  double snr;
  int trp = 0;
  int first_layer = 0;
  // How it reaches the other TRP; as it does its own if the channel is null.
  Channel* leak_channel = nullptr;
  double leak_snr = 0;
};

// Of all hops of the PDU that are in `all`, with the others as interference. What two TRPs
// receive of the same layer is combined.
std::vector<SinrSample> PuschSinrsAmong(int64_t slot, const v1::PuschPdu& pusch,
                                        std::span<const PuschSignal> all,
                                        const Neighbours* neighbours = nullptr);

// An occasion of a broadcast session or a multicast group.
struct SessionPdsch {
  const v1::PdschPdu* pdu;
  int64_t block;  // Counts the session's transport blocks from 1.
  std::shared_ptr<const Payload> payload;
};

struct SharedAir {
  std::vector<PdschSignal> pdschs;
  // Those that the PHY listens for and that their UEs send.
  std::vector<PuschSignal> puschs;
  // Those of multicast groups and of DCI format 2_3.
  std::vector<const v1::PdcchPdu*> group_pdcchs;
};

}  // namespace nrsched::sim
