// From the SINRs of a PDSCH or PUSCH to what its decoder gets, symbol by symbol: with its hops, the
// slot's interference and the loss from estimating the channel. Slots are those of the run.
#pragma once

#include <cstdint>
#include <span>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/radio/block_decoder.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// The symbols from `start` on that interference hits in a slot.
struct Burst {
  int start = 0;
  int length = 0;
};

Burst BurstIn(const CellPlan& plan, int64_t slot, bool downlink);

// `data_res` are those of one layer, and `sinrs` those of all codewords. The plan must outlive it.
class Demodulator {
 public:
  Demodulator(const CellPlan& plan, int ue_antennas, double doppler_hz)
      : plan_(plan), ue_antennas_(ue_antennas), doppler_hz_(doppler_hz) {}

  Reception Demodulate(int64_t slot, const v1::PdschPdu& pdsch, int data_res,
                       std::span<const SinrSample> sinrs, int codeword = 0) const;
  // The channel is estimated from the DM-RS of `bundled` occasions.
  Reception Demodulate(int64_t slot, const v1::PuschPdu& pusch, int data_res,
                       std::span<const SinrSample> sinrs, int bundled = 1, int codeword = 0) const;

 private:
  const CellPlan& plan_;
  int ue_antennas_;
  double doppler_hz_;
};

}  // namespace nrsched::sim
