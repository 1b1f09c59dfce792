// The air between the cell and one UE: what each physical channel would be received with.
// Slots are those of the run.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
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

class UeRadio {
 public:
  UeRadio(const Plan& plan, const PlannedUe& ue);

  // Each draws its luck.
  bool ReceivesPdcch(int64_t slot, const v1::PdcchPdu& pdcch);
  bool ReceivesPucch(int64_t slot, const v1::PucchPdu& pucch);
  bool ReceivesUci(int bits, double coded_bits, BitInformation information);
  double DrawLuck() { return random_.Uniform(); }

  // With the precoder that the PDU names.
  std::vector<SinrSample> PdschSinrs(int64_t slot, const v1::PdschPdu& pdsch);
  std::vector<SinrSample> PuschSinrs(int64_t slot, const v1::PuschPdu& pusch);

  // Fills in the ports, the noise and a noisy estimate of the channel.
  void Sound(int64_t slot, const v1::SrsPdu& srs, v1::SrsIndication& indication);

  // Absent unless a report is due in the slot.
  std::optional<ue_model::CsiValues> MeasureCsi(int64_t slot);

 private:
  struct Panel {
    uint32_t srs_resource_id;
    FadingChannel channel;
  };

  const Plan& plan_;
  const v1::UeFaults& faults_;
  LinkBudget budget_;
  Random random_;
  FadingChannel downlink_;
  // One for each SRS resource, in the order of the SRI. What has no precoder uses the first port of
  // the first.
  std::vector<Panel> uplinks_;
  std::optional<CsiSetup> csi_;
  std::optional<CsiSearch> csi_search_;
};

// The bits of the CRC that UCI of this size has (TS 38.212 6.3.1.2).
constexpr int UciCrcBits(int bits) { return bits <= 11 ? 0 : bits <= 19 ? 6 : 11; }

}  // namespace nrsched::sim
