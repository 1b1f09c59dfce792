// The air between the cell and one UE: what each physical channel would be received with.
// Slots are those of the run.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "tools/simulator/loop/csi_reporter.h"
#include "tools/simulator/loop/demodulator.h"
#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/loop/shared_air.h"
#include "tools/simulator/loop/ue_channels.h"
#include "tools/simulator/radio/error_model.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/ue_model/phone.h"

namespace nrsched::sim {

// The mean of log2(1 + SINR).
double MeanCapacity(std::span<const SinrSample> samples);
// Own choice: the PHY reports the flat SINR that has the same capacity.
float FlatSinrDb(double capacity);

// `boost_db` is what the UE adds to the power of its open loop.
class UeRadio {
 public:
  UeRadio(const Plan& plan, const PlannedUe& ue);
  UeRadio(const UeRadio&) = delete;
  UeRadio& operator=(const UeRadio&) = delete;

  // What the UE measures and sounds from now on, and the beam that it is served on.
  void Configure(const v1::UeConfig& config);

  // By how much the uplink comes late, which costs SINR beyond half the cyclic prefix.
  void set_timing_offset_ns(double ns) { timing_offset_ns_ = ns; }
  double timing_offset_ns() const { return timing_offset_ns_; }

  const LinkBudget& budget() const { return budget_; }
  const Demodulator& demodulator() const { return demodulator_; }

  // Whether anything passes between the UE and a base station that is on this beam.
  bool Hears(uint32_t ssb_index) const;
  int beam() const { return budget_.beam(); }

  // Each draws its luck.
  bool ReceivesPdcch(int64_t slot, const v1::PdcchPdu& pdcch);
  bool ReceivesUci(int bits, double coded_bits, BitInformation information);
  // RachIndication::sinr_db, if it is received.
  std::optional<float> ReceivePreamble(int64_t slot, const v1::PrachPdu& prach, int occasion,
                                       double boost_db);
  // The SINR in dB, if it is received.
  std::optional<float> ReceivePucch(int64_t slot, const v1::PucchPdu& pucch, double boost_db);
  double DrawLuck() { return random_.Uniform(); }

  // With the precoder that the PDU names. Those of `all` that overlap it interfere.
  std::vector<SinrSample> PdschSinrs(int64_t slot, const PdschSignal& pdsch,
                                     std::span<const PdschSignal> all = {});

  // Appends the hops, which point to the transmission.
  void Emit(int64_t slot, const ue_model::PuschTransmission& pusch, std::vector<PuschSignal>& air);
  // Of one that has a single port, and is alone.
  std::vector<SinrSample> PuschSinrs(int64_t slot, const v1::PuschPdu& pusch, double boost_db);

  // Fills in the usage, the ports, the band, the noise and a noisy estimate of the channel.
  void Sound(int64_t slot, const ue_model::SrsTransmission& sent, double boost_db,
             v1::SrsIndication& indication);

  ue_model::CsiValues MeasureCsi(const ue_model::CsiRequest& request) {
    return csi_.Measure(request);
  }

 private:
  // From the first port, without precoding.
  void AddControlSinrs(int64_t slot, uint32_t start, uint32_t length, double snr,
                       std::vector<SinrSample>& samples);
  double UlSnr(int64_t slot, int prbs, double boost_db, double back_off_db = 0) const;

  const Plan& plan_;
  const PlannedUe& ue_;
  const v1::UeFaults& faults_;
  LinkBudget budget_;
  UeChannels channels_;
  Demodulator demodulator_;
  CsiReporter csi_;
  Random random_;
  double timing_offset_ns_ = 0;
};

// The bits of the CRC that UCI of this size has (TS 38.212 6.3.1.2).
constexpr int UciCrcBits(int bits) { return bits <= 11 ? 0 : bits <= 19 ? 6 : 11; }

}  // namespace nrsched::sim
