#include "scheduler/ingress/checks.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "phy_procs/codebook/gram.h"
#include "scheduler/ingress/records.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {
namespace {

// Own choice: more than any CCCH message has.
constexpr uint32_t kMaxSrb0Bytes = 1000;
// 2976 bits (TS 38.214 5.1.3.2).
constexpr int kMaxSiBytes = 372;
// Own choice: more than any transport block has.
constexpr uint32_t kMaxSduBytes = 1 << 20;

Verdict NotFinite(const char* field, double value) {
  return {Verdict::Code::kNotFinite, field, value, "a finite number"};
}

Verdict Finite(const char* field, std::optional<float> value) {
  return !value || std::isfinite(*value) ? Verdict() : NotFinite(field, *value);
}

Verdict CheckContents(const CrcIndication& crc) {
  if (crc.passed && crc.failed_cbgs != 0) {
    return Malformed("CrcIndication.failed_cbgs", crc.failed_cbgs, "0 if the block passed");
  }
  if (!crc.passed && crc.configured_grant_confirmation) {
    return Malformed("CrcIndication.configured_grant_confirmation", 1, "false if the block failed");
  }
  if (crc.sdus.size() > (crc.passed || crc.second_passed ? kMaxLogicalChannels : 0)) {
    return Malformed("CrcIndication.sdus.size()", crc.sdus.size(),
                     "up to 32, and 0 if the block failed");
  }
  for (const ReceivedSdu sdu : crc.sdus) {
    if (sdu.lcid > kMaxLogicalChannels)
      return Malformed("CrcIndication.sdus[].lcid", sdu.lcid, "0 to 32");
    if (sdu.bytes > kMaxSduBytes)
      return Malformed("CrcIndication.sdus[].bytes", sdu.bytes, "up to 1048576");
  }
  return {};
}

}  // namespace

Verdict Check(const DlBufferIndication& indication) {
  if (indication.lcid > kMaxLogicalChannels) {
    return Malformed("DlBufferIndication.lcid", indication.lcid, "0 to 32");
  }
  if (indication.lcid == 0 && indication.bytes > kMaxSrb0Bytes) {
    return Malformed("DlBufferIndication.bytes", indication.bytes, "up to 1000 with lcid 0");
  }
  return {};
}

Verdict Check(const CrcIndication& indication) {
  if (indication.harq_id >= kMaxHarqProcesses) {
    return Malformed("CrcIndication.harq_id", indication.harq_id, "0 to 31");
  }
  if (const Verdict contents = CheckContents(indication); !contents.ok()) return contents;
  const Verdict sinr = Finite("CrcIndication.sinr_db", indication.sinr_db);
  return sinr.ok() ? Finite("CrcIndication.timing_offset_ns", indication.timing_offset_ns) : sinr;
}

Verdict Check(const UciIndication& indication) {
  if (indication.harq_ack.size() > kMaxUciBits) {
    return Malformed("UciIndication.harq_ack.size()", indication.harq_ack.size(), "up to 1706");
  }
  if (indication.csi_part1.size() > kMaxUciBits) {
    return Malformed("UciIndication.csi_part1.size()", indication.csi_part1.size(), "up to 1706");
  }
  for (const HarqAck value : indication.harq_ack) {
    if (value <= HarqAck::kDtx) continue;
    return Malformed("UciIndication.harq_ack[]", static_cast<int>(value), "kNack, kAck or kDtx");
  }
  for (const uint8_t bit : indication.csi_part1) {
    if (bit > 1) return Malformed("UciIndication.csi_part1[]", bit, "0 or 1");
  }
  if (indication.csi_part2.size() > kMaxCsiPart2Bits) {
    return Malformed("UciIndication.csi_part2.size()", indication.csi_part2.size(), "up to 8192");
  }
  for (const uint8_t bit : indication.csi_part2) {
    if (bit > 1) return Malformed("UciIndication.csi_part2[]", bit, "0 or 1");
  }
  const Verdict sinr = Finite("UciIndication.sinr_db", indication.sinr_db);
  return sinr.ok() ? Finite("UciIndication.timing_offset_ns", indication.timing_offset_ns) : sinr;
}

Verdict Check(const SrsIndication& indication, int carrier_prbs, int dl_ports) {
  if (indication.nrof_rx_ports < 1 || indication.nrof_rx_ports > phy::kMaxSrsRxPorts) {
    return Malformed("SrsIndication.nrof_rx_ports", indication.nrof_rx_ports, "1 to 64");
  }
  if (!std::has_single_bit(indication.nrof_srs_ports) ||
      indication.nrof_srs_ports > phy::kMaxSrsPorts) {
    return Malformed("SrsIndication.nrof_srs_ports", indication.nrof_srs_ports, "1, 2, 4 or 8");
  }
  if (indication.usage > SrsUsage::kAntennaSwitching) {
    return Malformed("SrsIndication.usage", static_cast<int>(indication.usage),
                     "kCodebook, kNonCodebook or kAntennaSwitching");
  }
  if (indication.usage == SrsUsage::kNonCodebook && indication.nrof_srs_ports != 1) {
    return Malformed("SrsIndication.nrof_srs_ports", indication.nrof_srs_ports,
                     "1 with usage kNonCodebook");
  }
  if (indication.usage == SrsUsage::kAntennaSwitching && indication.nrof_rx_ports != dl_ports) {
    return Malformed("SrsIndication.nrof_rx_ports", indication.nrof_rx_ports,
                     "the cell's nrof_dl_ports with usage kAntennaSwitching");
  }
  if (indication.prbs.end() > carrier_prbs) {
    return Malformed("SrsIndication.prbs.end()", indication.prbs.end(),
                     "up to the resource blocks of the uplink carrier");
  }
  const size_t matrix = size_t{indication.nrof_rx_ports} * indication.nrof_srs_ports;
  if (indication.channel.empty() || indication.channel.size() % matrix != 0 ||
      indication.channel.size() > matrix * kMaxSrsSubbands) {
    return Malformed("SrsIndication.channel.size()", indication.channel.size(),
                     "1 to 68 times nrof_rx_ports * nrof_srs_ports");
  }
  if (!std::isfinite(indication.noise_variance)) {
    return NotFinite("SrsIndication.noise_variance", indication.noise_variance);
  }
  if (indication.noise_variance <= 0) {
    return Malformed("SrsIndication.noise_variance", indication.noise_variance, "above 0");
  }
  return Finite("SrsIndication.timing_offset_ns", indication.timing_offset_ns);
}

Verdict Check(const PhrIndication& indication) {
  const float db = indication.headroom_db;
  if (db < -32 || db > 38) return Malformed("PhrIndication.headroom_db", db, "-32 to 38");
  return Finite("PhrIndication.headroom_db", db);
}

Verdict Check(const RachIndication& indication) {
  if (indication.preamble > 63) {
    return Malformed("RachIndication.preamble", indication.preamble, "0 to 63");
  }
  if (indication.timing_advance > 3846) {
    return Malformed("RachIndication.timing_advance", indication.timing_advance, "0 to 3846");
  }
  const auto rnti = static_cast<int>(indication.tc_rnti);
  if (rnti < 1 || rnti > 65519) return Malformed("RachIndication.tc_rnti", rnti, "1 to 65519");
  return Finite("RachIndication.sinr_db", indication.sinr_db);
}

Verdict Check(const PagingIndication& indication) {
  if (indication.ue_id > 1023) {
    return Malformed("PagingIndication.ue_id", indication.ue_id, "0 to 1023");
  }
  if (indication.identity >> (indication.full_i_rnti ? 40 : 48) != 0) {
    return Malformed("PagingIndication.identity", static_cast<double>(indication.identity),
                     "48 bits, or 40 with full_i_rnti");
  }
  const uint16_t cycle = indication.paging_cycle;
  if (cycle != 0 && (cycle < 32 || cycle > 256 || !std::has_single_bit(cycle))) {
    return Malformed("PagingIndication.paging_cycle", cycle, "0, 32, 64, 128 or 256");
  }
  return {};
}

Verdict Check(const SystemInformationIndication& indication) {
  if (indication.sib1_bytes < 1 || indication.sib1_bytes > kMaxSiBytes) {
    return Malformed("SystemInformationIndication.sib1_bytes", indication.sib1_bytes, "1 to 372");
  }
  if (indication.si_message_bytes.size() > kMaxSiMessages) {
    return Malformed("SystemInformationIndication.si_message_bytes.size()",
                     indication.si_message_bytes.size(), "up to 32");
  }
  for (const uint16_t bytes : indication.si_message_bytes) {
    if (bytes >= 1 && bytes <= kMaxSiBytes) continue;
    return Malformed("SystemInformationIndication.si_message_bytes[]", bytes, "1 to 372");
  }
  return {};
}

Verdict BlameChannel(const SrsIndication& srs) {
  float largest = 0;
  for (const std::complex<float> h : srs.channel) {
    for (const float part : {h.real(), h.imag()}) {
      if (!std::isfinite(part)) return NotFinite("SrsIndication.channel[]", part);
      largest = std::max(largest, std::abs(part));
    }
  }
  return {Verdict::Code::kNotFinite, "SrsIndication.channel[]", largest,
          "a number whose power over the noise variance is finite"};
}

}  // namespace nrsched::mac
