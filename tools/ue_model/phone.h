// One UE on air: it acts on the PDCCHs that it decodes and knows nothing else of the schedule.
//
//   for (const PdschReception& rx : phone.Receive(slot, decoded_pdcchs)) {
//     phone.SetDecoded(rx.pdu.harq_id(), Decode(rx));
//   }
//   const Transmissions tx = phone.Transmit(slot);
//
// Slots are counted from slot 0 of an SFN 0, do not wrap and never go back. Transmit follows the
// Receive of its slot. Receive may be left out if there is no PDCCH and idle() holds.
//
// Each `pdu` is the UE's own derivation, in the terms that the PHY is told. It differs from the
// scheduler's if a DCI was wrong or lost. Fields that a UE cannot know (the PDSCH's precoder,
// logical channels and rate_matched_csi_rs) are empty.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tools/ue_model/csi_values.h"

namespace nrsched::ue_model {

struct PdschReception {
  // It has one codeword, whose new_data follows from the NDI as this UE has seen it.
  v1::PdschPdu pdu;
  // Of one layer, without DM-RS and the CSI-RS that the UE rate-matches around.
  int data_res = 0;
  // An earlier transmission of this transport block was decoded; the UE acknowledges it again.
  bool already_decoded = false;
};

struct Uci {
  // In the order of the codebook; true is ACK.
  std::vector<bool> harq_ack;
  // A positive SR.
  bool scheduling_request = false;
  // A string of 0 and 1, first bit first.
  std::string csi_part1;
};

struct PuschTransmission {
  // It has one codeword, whose new_data follows from the NDI as this UE has seen it.
  v1::PuschPdu pdu;
  // Of one layer, without DM-RS and UCI.
  int data_res = 0;
  Uci uci;
};

struct PucchTransmission {
  v1::PucchPdu pdu;
  Uci uci;
};

struct Transmissions {
  std::vector<PuschTransmission> puschs;
  // A negative SR alone is not transmitted.
  std::vector<PucchTransmission> pucchs;
  std::vector<v1::SrsPdu> srs;
};

class Phone {
 public:
  // Fails if the configuration is one that the model cannot make sense of. It keeps no reference.
  static absl::StatusOr<std::unique_ptr<Phone>> Create(const v1::CellConfig& cell,
                                                       const v1::UeConfig& ue);
  ~Phone();

  // Takes the PDCCHs of both directions that survived the channel, and returns the PDSCHs of this
  // slot, which with K0 > 0 were assigned earlier. A PDCCH that is on none of the UE's candidates,
  // has another RNTI or size, or makes no sense, is passed over.
  std::vector<PdschReception> Receive(int64_t slot, absl::Span<const v1::PdcchPdu* const> pdcchs);

  // The result for the PDSCH that Receive has just returned. Without it the UE reports NACK.
  void SetDecoded(int harq_id, bool decoded);

  // While pending, each SR occasion carries a positive SR. The caller clears it.
  void SetSchedulingRequest(bool pending);

  // For the reports from now on. Until the first call they carry CQI 0.
  void SetCsi(const CsiValues& csi);

  Transmissions Transmit(int64_t slot);

  // No assignment, grant or HARQ-ACK is outstanding.
  bool idle() const;

 private:
  struct State;
  explicit Phone(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace nrsched::ue_model
