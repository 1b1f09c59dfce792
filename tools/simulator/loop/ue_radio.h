// The air between the cell and one UE: what each physical channel would be received with.
// Slots are those of the run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "tools/simulator/loop/demodulator.h"
#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/radio/csi_search.h"
#include "tools/simulator/radio/error_model.h"
#include "tools/simulator/radio/fading_channel.h"
#include "tools/simulator/scenario/csi_setup.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/ue_model/csi_values.h"

namespace nrsched::sim {

using PrbList = google::protobuf::RepeatedPtrField<v1::PrbInterval>;

int CountPrbs(const PrbList& prbs);

// Calls visit(subband, prbs) for each part of the run that lies on the carrier.
template <typename Visit>
void ForEachSubband(const FadingChannel& channel, int64_t start, int64_t length, Visit visit) {
  const int end = static_cast<int>(std::min<int64_t>(start + length, channel.prbs()));
  for (int prb = static_cast<int>(std::min<int64_t>(start, end)); prb < end;) {
    const int subband = channel.SubbandOf(prb);
    const int next = std::min(end, (subband + 1) * channel.subband_prbs());
    visit(subband, next - prb);
    prb = next;
  }
}

// The mean of log2(1 + SINR).
double MeanCapacity(std::span<const SinrSample> samples);
// Own choice: the PHY reports the flat SINR that has the same capacity.
float FlatSinrDb(double capacity);

// `boost_db` is what the UE adds to the power of its open loop.
class UeRadio {
 public:
  UeRadio(const Plan& plan, const PlannedUe& ue);

  // What the UE measures and sounds from now on.
  void Configure(const v1::UeConfig& config);

  // By how much the uplink comes late, which costs SINR beyond half the cyclic prefix.
  void set_timing_offset_ns(double ns) { timing_offset_ns_ = ns; }
  double timing_offset_ns() const { return timing_offset_ns_; }

  const LinkBudget& budget() const { return budget_; }
  const Demodulator& demodulator() const { return demodulator_; }

  // Whether anything passes between the UE and a base station that is on this beam.
  bool Hears(uint32_t ssb_index) const {
    return !plan_.fr2() || std::cmp_equal(ssb_index, ue_.ssb_index);
  }

  // Each draws its luck.
  bool ReceivesPdcch(int64_t slot, const v1::PdcchPdu& pdcch);
  bool ReceivesUci(int bits, double coded_bits, BitInformation information);
  // RachIndication::sinr_db, if it is received.
  std::optional<float> ReceivePreamble(int64_t slot, const v1::PrachPdu& prach, int occasion,
                                       double boost_db);
  // The SINR in dB, if it is received.
  std::optional<float> ReceivePucch(int64_t slot, const v1::PucchPdu& pucch, double boost_db);
  double DrawLuck() { return random_.Uniform(); }

  // With the precoder that the PDU names.
  std::vector<SinrSample> PdschSinrs(int64_t slot, const v1::PdschPdu& pdsch);
  std::vector<SinrSample> PuschSinrs(int64_t slot, const v1::PuschPdu& pusch, double boost_db);

  // Fills in the ports, the noise and a noisy estimate of the channel.
  void Sound(int64_t slot, const v1::SrsPdu& srs, double boost_db, v1::SrsIndication& indication);

  // Absent unless a report is due in the slot.
  std::optional<ue_model::CsiValues> MeasureCsi(int64_t slot);

 private:
  struct Panel {
    uint32_t srs_resource_id;
    FadingChannel channel;
  };

  static std::vector<SinrSample> SinrsOn(FadingChannel& channel, int64_t slot, const PrbList& prbs,
                                         const Precoder& precoder, double snr);
  double UlSnr(int64_t slot, int prbs, double boost_db, double back_off_db = 0) const;

  const Plan& plan_;
  const PlannedUe& ue_;
  const v1::UeFaults& faults_;
  LinkBudget budget_;
  Demodulator demodulator_;
  Random random_;
  FadingChannel downlink_;
  // One for each SRS resource, in the order of the SRI. What has no precoder uses the first port of
  // the first.
  std::vector<Panel> uplinks_;
  std::optional<CsiSetup> csi_;
  std::optional<CsiSearch> csi_search_;
  double timing_offset_ns_ = 0;
};

// The bits of the CRC that UCI of this size has (TS 38.212 6.3.1.2).
constexpr int UciCrcBits(int bits) { return bits <= 11 ? 0 : bits <= 19 ? 6 : 11; }

}  // namespace nrsched::sim
