// One UE on air: it acts on the PDCCHs that it decodes and knows nothing else of the schedule.
//
//   for (const PdschReception& rx : phone.Receive(slot, decoded_pdcchs)) {
//     phone.SetDecoded(rx.pdu.harq_id(), Decode(rx));
//   }
//   const Transmissions tx = phone.Transmit(slot, [&](const CsiRequest& report) { return ...; });
//
// Slots are counted from slot 0 of an SFN 0, do not wrap and never go back. Transmit follows the
// Receive of its slot. Receive may be left out if there is no PDCCH and idle() holds: the timers
// run all the same.
//
// Each `pdu` is the UE's own derivation, in the terms that the PHY is told. It differs from the
// scheduler's if a DCI was wrong or lost. Fields that a UE cannot know (the PDSCH's precoder,
// logical channels, MAC CEs and rate_matched_csi_rs) are empty, as is a PUSCH's table of the sizes
// of CSI part 2.
//
// Each SCell is a Phone of its own, which secondary() gives. It counts that cell's slots and takes
// that cell's PDCCHs. Of the slots that start together, call Receive for the SpCell, then for the
// SCells, and then Transmit in any order. A PDSCH or PUSCH is on its own cell's Phone, wherever its
// DCI was, and all PUCCHs are on the SpCell's.
//
// With two TRPs, a PDU's beams are those that the UE believes in. A process may have two occasions
// in a slot. One of two linked PDCCHs is enough, and both count as one DCI. A group's PDSCH has its
// G-RNTI and RNTI_TYPE_MULTICAST, and is in one of the UE's own HARQ processes.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tools/ue_model/arrival.h"
#include "tools/ue_model/csi_values.h"

namespace nrsched::ue_model {

// How a transport block is divided (TS 38.214 5.1.7.1 and 6.1.5.1).
struct BlockParts {
  int code_blocks = 1;
  // 0 unless the DCI schedules by code block groups. The first `code_blocks % groups` groups have
  // one code block more than the others.
  int groups = 0;
};

// One occasion of a PDSCH. One of SPS comes whether or not anything is sent in it.
struct PdschReception {
  // The new_data of each codeword follows from the NDI as this UE has seen it. Of two codewords,
  // the first has half of the layers, rounded down.
  v1::PdschPdu pdu;
  // Of one layer, without DM-RS, PT-RS and what the UE rate-matches around.
  int data_res = 0;
  // By codeword. An earlier transmission of its block was decoded; the UE acknowledges it again.
  std::array<bool, 2> already_decoded{};
  std::array<BlockParts, 2> parts;
  // Bit n is set if group n was decoded earlier.
  uint8_t decoded_cbgs = 0;
  // What was received earlier of the groups of this transmission is not to be combined with it.
  bool flush = false;
};

struct Uci {
  // In the order of the codebook; true is ACK.
  std::vector<bool> harq_ack;
  // A positive SR.
  bool scheduling_request = false;
  // Strings of 0 and 1, first bit first. Part 2 is what omission has left.
  std::string csi_part1;
  std::string csi_part2;
};

// Q' of TS 38.212 6.3.2.4, in REs of each layer of one codeword.
struct UciPlace {
  int codeword = 0;
  int harq_ack_res = 0;
  int csi_part1_res = 0;
  int csi_part2_res = 0;
};

// One occasion of a PUSCH: a slot, or with repetition Type B an actual repetition.
struct PuschTransmission {
  // Its codewords are as in PdschReception. With CSI alone it has one, of size 0.
  v1::PuschPdu pdu;
  // By codeword: those of one layer, without DM-RS, PT-RS and UCI.
  std::array<int, 2> data_res{};
  Uci uci;
  UciPlace uci_place;
  // By port, then layer: W of TS 38.211 6.3.1.5, which for non-codebook transmission is the
  // identity. The UE sends power_scaling times the power of TS 38.213 7.1.1, whatever W's norm.
  // With a second beam, the ports of the first panel are followed by as many of the second.
  std::vector<std::complex<float>> precoder;
  double power_scaling = 1;
  // The sum of the TPC commands so far: f of TS 38.213 7.1.1.
  int closed_loop_db = 0;
  std::array<BlockParts, 2> parts;
  // In the first occasion of new data: the block holds a Configured Grant Confirmation MAC CE.
  bool confirms_configured_grant = false;
};

struct PucchTransmission {
  v1::PucchPdu pdu;
  Uci uci;
  // g of TS 38.213 7.2.1.
  int closed_loop_db = 0;
};

struct SrsTransmission {
  v1::SrsPdu pdu;
  // Port p sounds antenna first_antenna + p. With antenna switching those are the UE's receive
  // antennas. For non-codebook transmission it is the resource's place in its set, and else 0.
  int first_antenna = 0;
};

struct Transmissions {
  std::vector<PuschTransmission> puschs;
  // A negative SR alone is not transmitted.
  std::vector<PucchTransmission> pucchs;
  std::vector<SrsTransmission> srs;
  // The SRS follows the PUSCH's loop.
  int srs_closed_loop_db = 0;
  // By how much the timing advance commands since random access have brought the uplink forward.
  double timing_adjustment_ns = 0;
};

class Phone {
 public:
  // Fails if the configuration is one that the model cannot make sense of. It keeps no reference.
  // With starts_in_fallback the phone has only the cell's common configuration until Configure.
  // `other_cells` are those that this or a later configuration may have as SCells; any that is
  // `cell` or of another carrier group is passed over.
  static absl::StatusOr<std::unique_ptr<Phone>> Create(
      const v1::CellConfig& cell, const v1::UeConfig& ue, const Arrival& arrival = {},
      absl::Span<const v1::CellConfig* const> other_cells = {});
  ~Phone();

  // Null if the cell is none of the SCells in force. It is valid until Configure. Configure,
  // LoseSync, CompleteAccess and SetSchedulingRequest are for the SpCell's Phone alone.
  Phone* secondary(uint32_t cell_id);
  // The cell has been deactivated: until Configure, nothing more is received or sent on it.
  void LoseSecondary(uint32_t cell_id);

  // Its G-RNTIs, G-CS-RNTIs and TPC-SRS-RNTI: Receive also takes the PDCCHs of these.
  std::vector<uint32_t> shared_rntis() const;
  // ReconfigureUe has been called: the phone leaves its groups until Configure.
  void LeaveGroups();

  // These three come before the Receive of their slot. Configure fails as Create does, and then
  // changes nothing.
  absl::Status Configure(int64_t slot, const v1::UeConfig& ue);
  // The phone does the same by itself when its time alignment timer expires.
  void LoseSync(int64_t slot);
  // It has sent a Msg3 with its C-RNTI. It is time-aligned again, restarts its power control loops
  // and stays awake for an uplink grant. What it has released stays so until Configure.
  void CompleteAccess(int64_t slot, const AccessResult& access);

  // Takes the PDCCHs of both directions that survived the channel, and returns the PDSCHs of this
  // slot, which with K0 > 0 were assigned earlier. A PDCCH that is on none of the UE's candidates,
  // has another RNTI or size, or makes no sense, is passed over.
  std::vector<PdschReception> Receive(int64_t slot, absl::Span<const v1::PdcchPdu* const> pdcchs);

  // The result for a PDSCH that Receive has just returned, in any of its occasions. Without it the
  // UE reports NACK. `codeword` is a place in the PDU's list.
  void SetDecoded(int harq_id, bool decoded, int codeword = 0);
  // For a block that is not decoded yet: the groups that now are, besides those that were before.
  void SetDecodedCbgs(int harq_id, uint8_t cbgs);

  // For each MAC CE of a block that SetDecoded has just been told of. It acts on a timing advance
  // command and on the activation of TCI states, ZP CSI-RS, SRS and CSI reports on the PUCCH.
  void ApplyMacCe(const v1::MacCe& ce);

  // Whether the last Receive found a PDCCH order.
  bool ordered_to_access() const;

  // While pending, each SR occasion carries a positive SR. The caller clears it.
  void SetSchedulingRequest(bool pending);

  // Whether there is data for a configured grant. At the first occasion of a period, a phone that
  // has neither data nor a confirmation to send skips the whole period. Until the first call it has
  // none.
  void SetUplinkData(bool available);
  // While set, it skips each period that starts, whatever it has to send.
  void WithholdConfiguredGrants(bool withhold);

  // Calls `measure` for each CSI report that it sends in the slot. Without it they carry CQI 0.
  Transmissions Transmit(int64_t slot, absl::FunctionRef<CsiValues(const CsiRequest&)> measure);
  Transmissions Transmit(int64_t slot);

  // No assignment, grant, HARQ-ACK or aperiodic SRS is outstanding, and no SPS, configured grant or
  // CSI on the PUSCH is active.
  bool idle() const;
  // One is active, so a logical channel with logical_channel_sr_mask triggers no SR.
  bool has_configured_grant() const;
  // An activation or release of Type 2 waits for new data to confirm it (TS 38.321 5.8.2). A
  // released grant can be used until then.
  bool confirmation_pending() const;

  // These hold for the slot of the last call. An awake phone monitors the PDCCH: it is in Active
  // Time, and in neither a measurement gap nor a BWP switch.
  bool awake() const;
  bool time_aligned() const;
  // If not, only random access can ask for an uplink grant.
  bool has_scheduling_request() const;
  // The value by which DCI format 1_1 names the active downlink BWP.
  int bwp_indicator() const;

  // Whether the last PUSCH and PUCCH were at the highest power. A loop that is accumulates no
  // positive command (TS 38.213 7.1.1 and 7.2.1).
  void SetAtMaximumPower(bool pusch, bool pucch);

 private:
  struct State;
  // Makes those of the configuration in force.
  void SetUpSecondaries(int64_t slot);
  explicit Phone(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace nrsched::ue_model
