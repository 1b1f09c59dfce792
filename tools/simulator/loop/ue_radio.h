// The air between one cell and one UE: what each physical channel would be received with.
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
#include "tools/simulator/loop/neighbours.h"
#include "tools/simulator/loop/shared_air.h"
#include "tools/simulator/loop/trp_link.h"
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
  UeRadio(const CellPlan& plan, const PlannedUe& ue);
  UeRadio(const UeRadio&) = delete;
  UeRadio& operator=(const UeRadio&) = delete;

  // What the UE measures and sounds from now on, and the beam that it is served on.
  void Configure(const v1::UeConfig& config);

  // In a layout: from now on the UE and the other cells interfere.
  void Meet(NeighbourAir& air);
  const Neighbours& neighbours() const { return neighbours_; }

  // By how much the uplink comes late, which costs SINR beyond half the cyclic prefix.
  void set_timing_offset_ns(double ns) { timing_offset_ns_ = ns; }
  double timing_offset_ns() const { return timing_offset_ns_; }

  // Towards the TRP of its own beam.
  const LinkBudget& budget() const { return trps_[plan_.TrpOf(beam_)].budget; }
  const Demodulator& demodulator() const { return demodulator_; }

  // Whether anything passes between the UE and a base station that is on this beam.
  bool Hears(uint32_t ssb_index) const;
  // Likewise for a PDU of the PHY, if the UE turns to the beams of its own.
  template <typename Pdu>
  bool Meets(const Pdu& listed, const Pdu& own) const {
    if (!Hears(listed.ssb_index())) return false;
    if (!other_beam_) return true;
    if constexpr (requires { own.second_beam(); }) {
      if (listed.second_beam().use() != own.second_beam().use()) return false;
    }
    return plan_.TrpOf(listed.ssb_index()) == plan_.TrpOf(own.ssb_index());
  }
  int beam() const { return beam_; }

  // Each draws its luck. A PDCCH is combined with the one that is linked to it.
  bool ReceivesPdcch(int64_t slot, const v1::PdcchPdu& pdcch, const v1::PdcchPdu* linked = nullptr);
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

  // Appends the hops, which point to the transmission. They go to the TRPs of `listed`. The UE's
  // other panel sends `other_prbs` at the same time, within the same limit of power.
  void Emit(int64_t slot, const ue_model::PuschTransmission& pusch, const v1::PuschPdu& listed,
            std::vector<PuschSignal>& air, int other_prbs = 0);
  // Of one that has a single port, and is alone.
  std::vector<SinrSample> PuschSinrs(int64_t slot, const v1::PuschPdu& pusch, double boost_db);

  // Fills in the usage, the ports, the band, the noise and a noisy estimate of the channel.
  void Sound(int64_t slot, const ue_model::SrsTransmission& sent, double boost_db,
             v1::SrsIndication& indication);

  ue_model::CsiValues MeasureCsi(const ue_model::CsiRequest& request) {
    return csi_.Measure(request);
  }

 private:
  // What one of the UE's panels sends of a PUSCH.
  struct Panel {
    uint32_t ssb_index;
    size_t resource;  // As UeChannels::Uplink takes it.
    std::vector<Gain> precoder;
    int first_layer;
    int layers;
  };

  TrpLink& LinkOf(uint32_t ssb_index) { return trps_[plan_.TrpOf(ssb_index)]; }
  // What the beams leave of a signal on the other TRP's link.
  double Leakage() const;
  // Of both beams that send it, as far as the UE hears them.
  std::vector<SinrSample> PdcchSinrs(int64_t slot, const v1::PdcchPdu& pdcch);
  void EmitPanel(int64_t slot, const ue_model::PuschTransmission& pusch, const Panel& panel,
                 int all_prbs, std::vector<PuschSignal>& air);
  // From the first port, without precoding.
  void AddControlSinrs(TrpLink& trp, int64_t slot, PrbRun run, uint32_t symbol_mask, double snr,
                       std::vector<SinrSample>& samples) const;
  std::vector<SinrSample> PucchSinrs(TrpLink& trp, int64_t slot, const v1::PucchPdu& pucch,
                                     double boost_db) const;
  double UlSnr(const TrpLink& trp, int64_t slot, int prbs, double boost_db,
               double back_off_db = 0) const;

  const CellPlan& plan_;
  const PlannedUe& ue_;
  const v1::UeFaults& faults_;
  std::vector<TrpLink> trps_;
  int beam_;
  std::optional<int> other_beam_;  // In FR2, of a UE with TCI states.
  Demodulator demodulator_;
  Neighbours neighbours_;
  CsiReporter csi_;
  Random random_;
  double timing_offset_ns_ = 0;
};

// The bits of the CRC that UCI of this size has (TS 38.212 6.3.1.2).
constexpr int UciCrcBits(int bits) { return bits <= 11 ? 0 : bits <= 19 ? 6 : 11; }

}  // namespace nrsched::sim
