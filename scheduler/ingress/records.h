// Indications as they wait in the queue: checked, self-contained and compact.
#pragma once

#include <array>
#include <cstdint>

#include "scheduler/indications.h"

namespace nrsched::mac {

enum class RecordKind : uint8_t { kDlBuffer, kBsr, kCrc, kUci, kSrs, kDroppedSlot, kChange };

// Who transmitted, where and when.
struct Origin {
  Slot slot;
  Rnti rnti{};
  CellId cell_id{};
};

struct BsrRecord {
  Origin origin;
  uint8_t groups = 0;
  std::array<uint32_t, kNumLogicalChannelGroups> bytes{};
};

struct CrcRecord {
  Origin origin;
  uint8_t harq_id = 0;
  bool passed = false;
  bool detected = false;
  float sinr_db = 0;
};

// No codebook or report that the scheduler asks for has more than 32 bits. Longer ones keep their
// length, by which they are refused.
struct UciRecord {
  Origin origin;
  bool scheduling_request = false;
  uint8_t ack_bits = 0;
  uint8_t csi_bits = 0;
  uint32_t acks = 0;  // Bit n stands for position n.
  uint32_t dtxs = 0;
  uint32_t csi = 0;  // The first bit is the most significant of csi_bits.
};

// A phy::Gram for each subband follows it.
struct SrsRecord {
  Origin origin;
  uint8_t resource_id = 0;
  uint8_t ports = 0;
  uint8_t subbands = 0;
};

}  // namespace nrsched::mac
