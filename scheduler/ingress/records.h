// Indications as they wait in the queue: checked, self-contained and compact.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "scheduler/indications.h"
#include "scheduler/tables/common_tables.h"
#include "scheduler/ue/signalling.h"

namespace nrsched::mac {

enum class RecordKind : uint8_t {
  kDlBuffer,
  kBsr,
  kCrc,
  kUci,
  kSrs,
  kPhr,
  kMacCe,
  kChange,
  // These begin with their CellId.
  kDroppedSlot,
  kRach,
  kCrnti,
  kPaging,
  kSystemInformation,
};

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
  bool second_passed = false;
  bool detected = false;
  uint8_t failed_cbgs = 0;
  bool configured_grant_confirmation = false;
  uint8_t sdu_count = 0;
  float sinr_db = 0;
  std::optional<float> timing_offset_ns;
  // The bytes on each of the first four data bearers that have any.
  std::array<ReceivedSdu, 4> sdus{};
};

struct PhrRecord {
  Origin origin;
  float headroom_db = 0;
};

struct MacCeRecord {
  Rnti rnti{};
  Ce ce = Ce::kContentionResolution;
};

struct SystemInformationRecord {
  CellId cell_id{};
  bool warning = false;
  SiSizes sizes;
};

// Own choice: more than three reports of the largest kind have.
inline constexpr int kMaxCsiPart2Bits = 8192;

// No codebook that the scheduler asks for has more than 64 bits. A longer one keeps a length above
// that, by which it is refused. The parts of the CSI follow the record, each packed into whole
// bytes.
struct UciRecord {
  Origin origin;
  bool scheduling_request = false;
  uint8_t ack_bits = 0;
  uint16_t csi_part1_bits = 0;
  uint16_t csi_part2_bits = 0;
  uint64_t acks = 0;  // Bit n stands for position n.
  uint64_t dtxs = 0;
  std::optional<float> sinr_db;
  std::optional<float> timing_offset_ns;

  int csi_part1_bytes() const { return (csi_part1_bits + 7) / 8; }
  size_t csi_bytes() const { return csi_part1_bytes() + (csi_part2_bits + 7) / 8; }
};

// The matrices of its parts follow it, or else their phy::Grams.
struct SrsRecord {
  Origin origin;
  uint8_t resource_id = 0;
  uint8_t ports = 0;
  uint8_t rx_ports = 0;
  SrsUsage usage = SrsUsage::kCodebook;
  PrbInterval prbs;
  // As in SrsEstimate.
  uint8_t parts = 0;
  bool by_subband = false;
  bool has_matrices = false;
  float noise_variance = 1;
  std::optional<float> timing_offset_ns;
};

}  // namespace nrsched::mac
