// What the DU tells the scheduler, shaped like FAPI's indications.
//
//   const Verdict verdict = scheduler->Push(CrcIndication{
//       .cell_id = cell, .slot = slot, .rnti = rnti, .harq_id = 3, .passed = true});
//
// `slot` is that of the decision which listed the transmission. An indication is stale if its slot
// has not been scheduled yet, lies before the UE's start, or lies more than
// SchedulingOptions.feedback_timeout_slots before the slot that is scheduled next. Push copies what
// the spans refer to.
//
// Later releases add members, so name members in initialisers.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/types/ids.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/slot.h"
#include "scheduler/decision.h"

namespace nrsched {

// The state of an RLC transmit buffer, after every decision so far has been served from it. The
// scheduler takes off what it grants, so only new data needs a new indication. One that is pushed
// while Schedule runs cannot know of that slot's grants, which may then be granted again as
// padding.
struct DlBufferIndication {
  Rnti rnti{};  // A C-RNTI, or the G-RNTI of a broadcast session or of a group that has members.
  // One of the UE's bearers, or 0 or 1 for those SRBs. SRB0 has one message of up to 1,000 bytes,
  // which is granted whole.
  uint8_t lcid = 0;
  uint32_t bytes = 0;  // With RLC headers, without MAC subheaders.
  uint32_t head_of_line_delay_us = 0;
};

inline constexpr int kNumLogicalChannelGroups = 8;

// A buffer status report from the PUSCH that ended in `slot`: what was left after that PUSCH. The
// scheduler takes off what it has granted since.
struct BsrIndication {
  CellId cell_id{};
  Slot slot;
  Rnti rnti{};
  // Bit n is set if bytes[n] is valid; the other groups keep their state. For a short or long BSR,
  // which is not truncated, set all bits.
  uint8_t reported_groups = 0xff;
  std::array<uint32_t, kNumLogicalChannelGroups> bytes{};
};

struct ReceivedSdu {
  uint8_t lcid = 0;
  uint32_t bytes = 0;
};

// The result of an uplink grant: one for each grant, with the slot of its last occasion. That of a
// Msg3 has the TC-RNTI. A configured grant that the UE has skipped needs none.
struct CrcIndication {
  CellId cell_id{};
  Slot slot;
  Rnti rnti{};
  uint8_t harq_id = 0;
  bool passed = false;
  // Per layer after equalisation, of one occasion. Absent if the PHY detected no transmission.
  std::optional<float> sinr_db;
  // By how much the transmission came late; negative if early.
  std::optional<float> timing_offset_ns;
  // Of a block that failed: bit n is set if code block group n is still wrong. 0 stands for all.
  uint8_t failed_cbgs = 0;
  // Of a block that passed: its bytes on each of up to 32 logical channels, from which the
  // scheduler learns of periodic traffic. Without them, no grant of Type 2 is activated.
  std::span<const ReceivedSdu> sdus;
  // Likewise: it held a (Multiple Entry) Configured Grant Confirmation MAC CE.
  bool configured_grant_confirmation = false;
  // Of the second codeword, if there are two. `sdus` are then those of all that passed.
  bool second_passed = false;
};

enum class HarqAck : uint8_t { kNack, kAck, kDtx };

inline constexpr int kMaxUciBits = 1706;  // TS 38.213 9.2.1

// What a PUCCH or PUSCH carried. The parts may come in one indication or in several.
struct UciIndication {
  CellId cell_id{};
  Slot slot;
  Rnti rnti{};
  bool scheduling_request = false;
  // Empty, or one for each of the PDU's harq_ack_bits: kDtx throughout if nothing was decoded.
  std::span<const HarqAck> harq_ack;
  // Empty, or a 0 or 1 for each of the PDU's csi_part1_bits, first bit first.
  std::span<const uint8_t> csi_part1;
  // Of a PUCCH that was detected. The offset is as in CrcIndication.
  std::optional<float> sinr_db;
  std::optional<float> timing_offset_ns;
  // With csi_part1: what is left of part 2 after omission. Empty too if it could not be decoded.
  std::span<const uint8_t> csi_part2;
};

inline constexpr int kMaxSrsSubbands = 68;

// The channel that an SrsPdu showed. Of those on the same resource blocks, one will do.
struct SrsIndication {
  CellId cell_id{};
  Slot slot;
  Rnti rnti{};
  uint8_t srs_resource_id = 0;
  uint8_t nrof_rx_ports = 0;   // 1 to 64.
  uint8_t nrof_srs_ports = 0;  // Those of the resource.
  // Noise and interference at one receive port, linear and above 0. It is on the scale of
  // `channel`: a PUSCH with the precoder W of TS 38.211 6.3.1.5 would be received as H W x plus
  // this noise; with non-codebook transmission, as H x over the root of its layers. The downlink's
  // channel is the transpose of H, up to a factor.
  float noise_variance = 0;
  // By subband, then receive port, then SRS port: one wideband matrix, or up to kMaxSrsSubbands.
  std::span<const std::complex<float>> channel;
  std::optional<float> timing_offset_ns;  // As in CrcIndication.
  SrsUsage usage = SrsUsage::kCodebook;   // The PDU's.
  // The PDU's, of which the subbands are equal parts; or empty for a resource that does not hop.
  PrbInterval prbs;
};

// The PHY did not carry out the decision of a slot: it sent and received nothing in it. Every
// transport block that this touches is sent again, and the attempt counts neither against
// max_harq_transmissions nor against the UE's link. Push it before any feedback on that slot's
// grants; that feedback is still due, but for the transmissions of the slot itself.
struct DroppedSlotIndication {
  CellId cell_id{};
  Slot slot;
};

// A Type 1 power headroom report from the PUSCH that ended in `slot` (TS 38.213 7.7.1).
struct PhrIndication {
  CellId cell_id{};
  Slot slot;
  Rnti rnti{};
  float headroom_db = 0;  // -32 to 38.
};

// Asks for room for a MAC CE of the DU's, before the UE's other data.
struct MacCeIndication {
  Rnti rnti{};
  // 47 (recommended bit rate), 56 (duplication) or 62 (contention resolution).
  uint8_t lcid = 0;
};

// One preamble that the PHY has detected. It is stale once its response window has passed. For
// two-step access, push it when the MsgA PUSCH has been tried.
struct RachIndication {
  CellId cell_id{};
  // Those of the PrachPdu and its decision.
  Slot slot;
  uint8_t prach_slot = 0;
  uint8_t first_symbol = 0;
  uint8_t frequency_index = 0;  // f_id, below its nrof_occasions.
  uint8_t preamble = 0;         // A contention-based one.
  uint16_t timing_advance = 0;  // T_A of TS 38.213 4.2: 0 to 3,846.
  // Picked by the DU, and no other UE's. It is in use until the DU removes the UE that it has added
  // with it, pushes a CrntiIndication for it, or sees UeEvent::kAccessFailed.
  Rnti tc_rnti{};
  // The MsgA PUSCH was decoded and held a CCCH SDU, so the response is a successRAR.
  bool msg_a_decoded = false;
  // What one resource block of PUSCH would have at the UE's full power. It sets the repetitions of
  // a Msg3 for which the preamble asks; without it, they are the most that are configured.
  std::optional<float> sinr_db;
};

// The Msg3 that ended in `slot` held a C-RNTI MAC CE. Push it after its CrcIndication. The UE then
// gets the uplink grant that resolves the contention. One that comes because its SRs went
// unanswered has released its SR, CSI and SRS (TS 38.321 5.4.4), so reconfigure it.
struct CrntiIndication {
  CellId cell_id{};
  Slot slot;
  Rnti tc_rnti{};
  Rnti rnti{};
};

// Pages a UE once, on every beam, in its next paging occasion that has room (TS 38.304 7.1).
struct PagingIndication {
  CellId cell_id{};
  uint16_t ue_id = 0;     // The 5G-S-TMSI modulo 1,024.
  uint64_t identity = 0;  // The 5G-S-TMSI, of 48 bits, or the I-RNTI, of 40.
  bool full_i_rnti = false;
  uint16_t paging_cycle = 0;  // The UE's own, in radio frames: 32, 64, 128 or 256; 0 for none.
};

inline constexpr int kMaxSiMessages = 32;

// New contents of the system information. Short messages announce them in every paging occasion of
// a default paging cycle, and they are sent from the next modification period after that
// (TS 38.331 5.2.2.2.2); in a cell without paging, at once. A later one replaces one that waits.
struct SystemInformationIndication {
  CellId cell_id{};
  uint32_t version = 0;  // Any number, which BroadcastPdu::si_version gives back.
  // As in CellConfig.system_information.
  uint16_t sib1_bytes = 0;
  std::span<const uint16_t> si_message_bytes;
  // For ETWS or CMAS: they are sent at once, and announced as a warning.
  bool warning = false;
};

}  // namespace nrsched
