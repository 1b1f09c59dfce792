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
#include "phy_procs/types/slot.h"

namespace nrsched {

// The state of an RLC transmit buffer, after every decision so far has been served from it. The
// scheduler takes off what it grants, so only new data needs a new indication. One that is pushed
// while Schedule runs cannot know of that slot's grants, which may then be granted again as
// padding.
struct DlBufferIndication {
  Rnti rnti{};
  uint8_t lcid = 0;    // One of the UE's bearers.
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

// The result of an uplink grant: one for each grant, with the slot of its last occasion.
struct CrcIndication {
  CellId cell_id{};
  Slot slot;
  Rnti rnti{};
  uint8_t harq_id = 0;
  bool passed = false;
  // Per layer after equalisation, of one occasion. Absent if the PHY detected no transmission.
  std::optional<float> sinr_db;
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
};

inline constexpr int kMaxSrsSubbands = 68;

// The channel that an SRS resource showed.
struct SrsIndication {
  CellId cell_id{};
  Slot slot;
  Rnti rnti{};
  uint8_t srs_resource_id = 0;
  uint8_t nrof_rx_ports = 0;   // 1 to 64.
  uint8_t nrof_srs_ports = 0;  // Those of the resource.
  // Noise and interference at one receive port, linear and above 0. It is on the scale of
  // `channel`: a PUSCH with the precoder W of TS 38.211 6.3.1.5 would be received as H W x plus
  // this noise.
  float noise_variance = 0;
  // By subband, then receive port, then SRS port: one wideband matrix, or up to kMaxSrsSubbands.
  std::span<const std::complex<float>> channel;
};

// The PHY did not carry out the decision of a slot: it sent and received nothing in it. Every
// transport block that this touches is sent again, and the attempt counts neither against
// max_harq_transmissions nor against the UE's link. Push it before any feedback on that slot's
// grants; that feedback is still due, but for the transmissions of the slot itself.
struct DroppedSlotIndication {
  CellId cell_id{};
  Slot slot;
};

}  // namespace nrsched
