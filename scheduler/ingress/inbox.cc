#include "scheduler/ingress/inbox.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "phy_procs/codebook/gram.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {
namespace {

constexpr size_t kMaskBits = 32;

Verdict Malformed(const char* field, double value, const char* allowed) {
  return {Verdict::Code::kMalformed, field, value, allowed};
}

Verdict NotFinite(const char* field, double value) {
  return {Verdict::Code::kNotFinite, field, value, "a finite number"};
}

template <class Indication>
Origin OriginOf(const Indication& indication) {
  return {indication.slot, indication.rnti, indication.cell_id};
}

Verdict Encode(const UciIndication& uci, UciRecord& record) {
  if (uci.harq_ack.size() > kMaxUciBits) {
    return Malformed("UciIndication.harq_ack.size()", uci.harq_ack.size(), "up to 1706");
  }
  if (uci.csi_part1.size() > kMaxUciBits) {
    return Malformed("UciIndication.csi_part1.size()", uci.csi_part1.size(), "up to 1706");
  }
  record.scheduling_request = uci.scheduling_request;
  record.ack_bits = std::min(uci.harq_ack.size(), kMaskBits + 1);
  record.csi_bits = std::min(uci.csi_part1.size(), kMaskBits + 1);
  uint32_t position = 1;
  for (const HarqAck value : uci.harq_ack) {
    if (value > HarqAck::kDtx) {
      return Malformed("UciIndication.harq_ack[]", static_cast<int>(value), "kNack, kAck or kDtx");
    }
    record.acks |= value == HarqAck::kAck ? position : 0;
    record.dtxs |= value == HarqAck::kDtx ? position : 0;
    position <<= 1;
  }
  for (const uint8_t bit : uci.csi_part1) {
    if (bit > 1) return Malformed("UciIndication.csi_part1[]", bit, "0 or 1");
    record.csi = record.csi << 1 | bit;
  }
  return {};
}

Verdict CheckSrs(const SrsIndication& srs) {
  if (srs.nrof_rx_ports < 1 || srs.nrof_rx_ports > phy::kMaxSrsRxPorts) {
    return Malformed("SrsIndication.nrof_rx_ports", srs.nrof_rx_ports, "1 to 64");
  }
  if (srs.nrof_srs_ports != 1 && srs.nrof_srs_ports != 2 && srs.nrof_srs_ports != 4) {
    return Malformed("SrsIndication.nrof_srs_ports", srs.nrof_srs_ports, "1, 2 or 4");
  }
  const size_t matrix = size_t{srs.nrof_rx_ports} * srs.nrof_srs_ports;
  if (srs.channel.empty() || srs.channel.size() % matrix != 0 ||
      srs.channel.size() > matrix * kMaxSrsSubbands) {
    return Malformed("SrsIndication.channel.size()", srs.channel.size(),
                     "1 to 68 times nrof_rx_ports * nrof_srs_ports");
  }
  if (!std::isfinite(srs.noise_variance)) {
    return NotFinite("SrsIndication.noise_variance", srs.noise_variance);
  }
  if (srs.noise_variance <= 0) {
    return Malformed("SrsIndication.noise_variance", srs.noise_variance, "above 0");
  }
  return {};
}

// For a channel that the kernel has refused.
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

}  // namespace

Inbox::Inbox(size_t queue_bytes, std::span<const CellTables> cells) : queue_(queue_bytes) {
  numerology_by_cell_.fill(kNoCell);
  for (const CellTables& cell : cells) {
    numerology_by_cell_[static_cast<size_t>(cell.id)] = static_cast<int8_t>(cell.numerology);
  }
}

template <class Record>
Verdict Inbox::Enqueue(RecordKind kind, const Record& record, std::span<const std::byte> tail) {
  const bool queued =
      queue_.Push(static_cast<uint8_t>(kind), sizeof record + tail.size(), [&](std::byte* out) {
        std::memcpy(out, &record, sizeof record);
        std::copy(tail.begin(), tail.end(), out + sizeof record);
      });
  return queued ? Verdict() : Counted({.code = Verdict::Code::kQueueFull});
}

Verdict Inbox::Counted(Verdict verdict) {
  if (verdict.code == Verdict::Code::kQueueFull) Count(Fault::kQueueFull);
  if (verdict.code == Verdict::Code::kMalformed) Count(Fault::kMalformed);
  if (verdict.code == Verdict::Code::kNotFinite) Count(Fault::kNotFinite);
  return verdict;
}

Verdict Inbox::CheckOrigin(const Origin& origin, const char* cell_field,
                           const char* slot_field) const {
  const auto cell = static_cast<size_t>(origin.cell_id);
  if (numerology_by_cell_[cell] == kNoCell) {
    return Malformed(cell_field, cell, "a cell_id of SchedulerConfig.cells");
  }
  if (numerology_by_cell_[cell] != origin.slot.numerology()) {
    return Malformed(slot_field, origin.slot.numerology(), "that of the cell");
  }
  return {};
}

Verdict Inbox::Push(const DlBufferIndication& indication) {
  if (indication.lcid < 1 || indication.lcid > kMaxLogicalChannels) {
    return Counted(Malformed("DlBufferIndication.lcid", indication.lcid, "1 to 32"));
  }
  return Enqueue(RecordKind::kDlBuffer, indication);
}

Verdict Inbox::Push(const BsrIndication& indication) {
  const BsrRecord record = {OriginOf(indication), indication.reported_groups, indication.bytes};
  const Verdict verdict =
      CheckOrigin(record.origin, "BsrIndication.cell_id", "BsrIndication.slot.numerology()");
  return verdict.ok() ? Enqueue(RecordKind::kBsr, record) : Counted(verdict);
}

Verdict Inbox::Push(const CrcIndication& indication) {
  const CrcRecord record = {OriginOf(indication), indication.harq_id, indication.passed,
                            indication.sinr_db.has_value(), indication.sinr_db.value_or(0)};
  if (!std::isfinite(record.sinr_db)) {
    return Counted(NotFinite("CrcIndication.sinr_db", record.sinr_db));
  }
  if (record.harq_id >= kMaxHarqProcesses) {
    return Counted(Malformed("CrcIndication.harq_id", record.harq_id, "0 to 15"));
  }
  const Verdict verdict =
      CheckOrigin(record.origin, "CrcIndication.cell_id", "CrcIndication.slot.numerology()");
  return verdict.ok() ? Enqueue(RecordKind::kCrc, record) : Counted(verdict);
}

Verdict Inbox::Push(const UciIndication& indication) {
  UciRecord record = {OriginOf(indication)};
  Verdict verdict =
      CheckOrigin(record.origin, "UciIndication.cell_id", "UciIndication.slot.numerology()");
  if (verdict.ok()) verdict = Encode(indication, record);
  return verdict.ok() ? Enqueue(RecordKind::kUci, record) : Counted(verdict);
}

Verdict Inbox::Push(const SrsIndication& indication) {
  const Origin origin = OriginOf(indication);
  Verdict verdict = CheckOrigin(origin, "SrsIndication.cell_id", "SrsIndication.slot.numerology()");
  if (verdict.ok()) verdict = CheckSrs(indication);
  if (!verdict.ok()) return Counted(verdict);

  const phy::SrsChannels channels = {indication.nrof_rx_ports,
                                     indication.nrof_srs_ports,
                                     indication.channel,
                                     {&indication.noise_variance, 1}};
  std::array<phy::Gram, kMaxSrsSubbands> storage;
  const std::span<phy::Gram> grams =
      std::span(storage).first(channels.h.size() / channels.rx_ports / channels.srs_ports);
  if (!phy::ComputeGrams(channels, grams)) return Counted(BlameChannel(indication));
  const SrsRecord record = {origin, indication.srs_resource_id, indication.nrof_srs_ports,
                            static_cast<uint8_t>(grams.size())};
  return Enqueue(RecordKind::kSrs, record, std::as_bytes(grams));
}

Verdict Inbox::Push(const DroppedSlotIndication& indication) {
  const Origin origin = {.slot = indication.slot, .cell_id = indication.cell_id};
  const Verdict verdict = CheckOrigin(origin, "DroppedSlotIndication.cell_id",
                                      "DroppedSlotIndication.slot.numerology()");
  return verdict.ok() ? Enqueue(RecordKind::kDroppedSlot, origin) : Counted(verdict);
}

InputFaults Inbox::faults() const {
  const auto count = [&](Fault fault) {
    return faults_[static_cast<size_t>(fault)].load(std::memory_order_relaxed);
  };
  return {.queue_full = count(Fault::kQueueFull),
          .not_finite = count(Fault::kNotFinite),
          .malformed = count(Fault::kMalformed),
          .unknown_ue = count(Fault::kUnknownUe),
          .stale_slot = count(Fault::kStaleSlot),
          .idle_harq = count(Fault::kIdleHarq),
          .refused_slots = count(Fault::kRefusedSlot)};
}

}  // namespace nrsched::mac
