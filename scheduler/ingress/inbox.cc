#include "scheduler/ingress/inbox.h"

#include <algorithm>
#include <cstring>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/csi/bits.h"
#include "scheduler/ingress/checks.h"
#include "scheduler/link_adaptation/sounded_channel.h"

namespace nrsched::mac {
namespace {

constexpr size_t kAckMaskBits = 64;
// Those below are of signalling bearers (TS 38.331 9.2.1).
constexpr int kFirstDataLcid = 4;

template <class Indication>
Origin OriginOf(const Indication& indication) {
  return {indication.slot, indication.rnti, indication.cell_id};
}

CrcRecord Encode(const CrcIndication& crc) {
  CrcRecord record = {.origin = OriginOf(crc),
                      .harq_id = crc.harq_id,
                      .passed = crc.passed,
                      .second_passed = crc.second_passed,
                      .detected = crc.sinr_db.has_value(),
                      .failed_cbgs = crc.failed_cbgs,
                      .configured_grant_confirmation = crc.configured_grant_confirmation,
                      .sinr_db = crc.sinr_db.value_or(0),
                      .timing_offset_ns = crc.timing_offset_ns};
  for (const ReceivedSdu sdu : crc.sdus) {
    if (sdu.lcid < kFirstDataLcid || sdu.bytes == 0) continue;
    size_t place = 0;
    while (place < record.sdu_count && record.sdus[place].lcid != sdu.lcid) ++place;
    if (place == record.sdus.size()) continue;
    if (place == record.sdu_count) record.sdus[record.sdu_count++].lcid = sdu.lcid;
    record.sdus[place].bytes += sdu.bytes;
  }
  return record;
}

UciRecord Encode(const UciIndication& uci) {
  UciRecord record = {
      .origin = OriginOf(uci),
      .scheduling_request = uci.scheduling_request,
      .ack_bits = static_cast<uint8_t>(std::min(uci.harq_ack.size(), kAckMaskBits + 1)),
      .csi_part1_bits = static_cast<uint16_t>(uci.csi_part1.size()),
      .csi_part2_bits = static_cast<uint16_t>(uci.csi_part2.size()),
      .sinr_db = uci.sinr_db,
      .timing_offset_ns = uci.timing_offset_ns};
  uint64_t position = 1;
  for (const HarqAck value : uci.harq_ack) {
    record.acks |= value == HarqAck::kAck ? position : 0;
    record.dtxs |= value == HarqAck::kDtx ? position : 0;
    position <<= 1;
  }
  return record;
}

}  // namespace

Inbox::Inbox(size_t queue_bytes) : queue_(queue_bytes) {
  for (std::atomic<int8_t>& numerology : numerology_by_cell_) numerology = kNoCell;
}

template <class Indication, class Record>
[[gnu::always_inline]] inline Verdict Inbox::Enqueue(const Indication& indication, RecordKind kind,
                                                     const Record& record,
                                                     std::span<const std::byte> tail) {
  const bool queued =
      queue_.Push(static_cast<uint8_t>(kind), sizeof record + tail.size(), [&](std::byte* out) {
        std::memcpy(out, &record, sizeof record);
        std::copy(tail.begin(), tail.end(), out + sizeof record);
        if (tap_ != nullptr) tap_->Queued(out, &indication);
      });
  return queued ? Verdict() : Counted({.code = Verdict::Code::kQueueFull});
}

Verdict Inbox::Counted(const Verdict& verdict) {
  if (verdict.code == Verdict::Code::kQueueFull) Count(Fault::kQueueFull);
  if (verdict.code == Verdict::Code::kMalformed) Count(Fault::kMalformed);
  if (verdict.code == Verdict::Code::kNotFinite) Count(Fault::kNotFinite);
  return verdict;
}

Verdict Inbox::CheckCell(CellId cell_id, const char* field) {
  if (Of(cell_id) != kNoCell) return {};
  return Malformed(field, static_cast<int>(cell_id),
                   "a cell_id of SchedulerConfig.cells or AddCell");
}

[[gnu::always_inline]] inline Verdict Inbox::CheckOrigin(const Origin& origin,
                                                         const char* cell_field,
                                                         const char* slot_field) {
  if (Of(origin.cell_id) == origin.slot.numerology()) return {};
  const Verdict cell = CheckCell(origin.cell_id, cell_field);
  return cell.ok() ? Malformed(slot_field, origin.slot.numerology(), "that of the cell") : cell;
}

Verdict Inbox::Push(const DlBufferIndication& indication) {
  const Verdict verdict = Check(indication);
  return verdict.ok() ? Enqueue(indication, RecordKind::kDlBuffer, indication) : Counted(verdict);
}

Verdict Inbox::Push(const BsrIndication& indication) {
  const BsrRecord record = {OriginOf(indication), indication.reported_groups, indication.bytes};
  const Verdict verdict =
      CheckOrigin(record.origin, "BsrIndication.cell_id", "BsrIndication.slot.numerology()");
  return verdict.ok() ? Enqueue(indication, RecordKind::kBsr, record) : Counted(verdict);
}

Verdict Inbox::Push(const CrcIndication& indication) {
  if (const Verdict origin = CheckOrigin(OriginOf(indication), "CrcIndication.cell_id",
                                         "CrcIndication.slot.numerology()");
      !origin.ok())
    return Counted(origin);
  const Verdict verdict = Check(indication);
  return verdict.ok() ? Enqueue(indication, RecordKind::kCrc, Encode(indication))
                      : Counted(verdict);
}

Verdict Inbox::Push(const UciIndication& indication) {
  if (const Verdict origin = CheckOrigin(OriginOf(indication), "UciIndication.cell_id",
                                         "UciIndication.slot.numerology()");
      !origin.ok())
    return Counted(origin);
  const Verdict verdict = Check(indication);
  if (!verdict.ok()) return Counted(verdict);
  const UciRecord record = Encode(indication);
  std::array<uint8_t, (kMaxUciBits + kMaxCsiPart2Bits) / 8 + 2> storage;
  const std::span<uint8_t> csi = std::span(storage).first(record.csi_bytes());
  phy::PackBits(indication.csi_part1, csi);
  phy::PackBits(indication.csi_part2, csi.subspan(record.csi_part1_bytes()));
  return Enqueue(indication, RecordKind::kUci, record, std::as_bytes(csi));
}

Verdict Inbox::Push(const SrsIndication& indication) {
  const Origin origin = OriginOf(indication);
  Verdict verdict = CheckOrigin(origin, "SrsIndication.cell_id", "SrsIndication.slot.numerology()");
  const SrsIntake cell = srs_by_cell_[static_cast<size_t>(indication.cell_id)];
  if (verdict.ok()) verdict = Check(indication, cell.carrier_prbs, cell.dl_ports);
  if (!verdict.ok()) return Counted(verdict);

  const phy::SrsChannels channels = {indication.nrof_rx_ports,
                                     indication.nrof_srs_ports,
                                     indication.channel,
                                     {&indication.noise_variance, 1}};
  const size_t parts = channels.h.size() / channels.rx_ports / channels.srs_ports;
  std::array<phy::Gram, size_t{kMaxSrsSubbands} * phy::GramsPerMatrix(phy::kMaxSrsPorts)> storage;
  const std::span<phy::Gram> grams =
      std::span(storage).first(parts * phy::GramsPerMatrix(channels.srs_ports));
  // Where the matrices are passed on, this only checks them.
  if (!phy::ComputeGrams(channels, grams)) return Counted(BlameChannel(indication));
  const SrsRecord record = {.origin = origin,
                            .resource_id = indication.srs_resource_id,
                            .ports = indication.nrof_srs_ports,
                            .rx_ports = indication.nrof_rx_ports,
                            .usage = indication.usage,
                            .prbs = indication.prbs,
                            .parts = static_cast<uint8_t>(parts),
                            .has_matrices = NeedsSrsMatrices(indication.usage, cell.uplink_mu_mimo),
                            .noise_variance = indication.noise_variance,
                            .timing_offset_ns = indication.timing_offset_ns};
  return record.has_matrices
             ? EnqueueMatrices(record, indication, SubbandGrid::Of(cell.carrier_prbs))
             : Enqueue(indication, RecordKind::kSrs, record, std::as_bytes(grams));
}

// Own choice: a subband takes the matrix at its middle, as the phase turns within it.
Verdict Inbox::EnqueueMatrices(SrsRecord record, const SrsIndication& indication,
                               SubbandGrid grid) {
  const int given = record.parts;
  const SoundedBand band = {grid, record.prbs};
  const int most = record.prbs.length > 0 ? band.count() : grid.count;
  record.by_subband = record.prbs.length > 0 && given > most;
  record.parts = std::min(given, most);
  const std::span<const std::byte> values = std::as_bytes(indication.channel);
  const size_t bytes = values.size() / given;
  const auto fill = [&](std::byte* out) {
    std::memcpy(out, &record, sizeof record);
    for (int i = 0; i < record.parts; ++i) {
      const int part = record.by_subband ? band.PartOf(band.first() + i, given)
                                         : (2 * i + 1) * given / (2 * record.parts);
      std::memcpy(out + sizeof record + i * bytes, &values[part * bytes], bytes);
    }
    if (tap_ != nullptr) tap_->Queued(out, &indication);
  };
  const bool queued = queue_.Push(static_cast<uint8_t>(RecordKind::kSrs),
                                  sizeof record + record.parts * bytes, fill);
  return queued ? Verdict() : Counted({.code = Verdict::Code::kQueueFull});
}

Verdict Inbox::Push(const DroppedSlotIndication& indication) {
  const Origin origin = {.slot = indication.slot, .cell_id = indication.cell_id};
  const Verdict verdict = CheckOrigin(origin, "DroppedSlotIndication.cell_id",
                                      "DroppedSlotIndication.slot.numerology()");
  return verdict.ok() ? Enqueue(indication, RecordKind::kDroppedSlot, indication)
                      : Counted(verdict);
}

Verdict Inbox::Push(const PhrIndication& indication) {
  const PhrRecord record = {OriginOf(indication), indication.headroom_db};
  if (const Verdict origin =
          CheckOrigin(record.origin, "PhrIndication.cell_id", "PhrIndication.slot.numerology()");
      !origin.ok())
    return Counted(origin);
  const Verdict verdict = Check(indication);
  return verdict.ok() ? Enqueue(indication, RecordKind::kPhr, record) : Counted(verdict);
}

Verdict Inbox::Push(const MacCeIndication& indication) {
  for (const Ce ce : {Ce::kContentionResolution, Ce::kRecommendedBitRate, Ce::kDuplication}) {
    if (kMacCes[static_cast<size_t>(ce)].lcid != indication.lcid) continue;
    return Enqueue(indication, RecordKind::kMacCe, MacCeRecord{indication.rnti, ce});
  }
  return Counted(Malformed("MacCeIndication.lcid", indication.lcid, "47, 56 or 62"));
}

Verdict Inbox::Push(const RachIndication& indication) {
  if (const Verdict origin =
          CheckOrigin({.slot = indication.slot, .cell_id = indication.cell_id},
                      "RachIndication.cell_id", "RachIndication.slot.numerology()");
      !origin.ok())
    return Counted(origin);
  const Verdict verdict = Check(indication);
  return verdict.ok() ? Enqueue(indication, RecordKind::kRach, indication) : Counted(verdict);
}

Verdict Inbox::Push(const CrntiIndication& indication) {
  const Verdict verdict = CheckOrigin(OriginOf(indication), "CrntiIndication.cell_id",
                                      "CrntiIndication.slot.numerology()");
  return verdict.ok() ? Enqueue(indication, RecordKind::kCrnti, indication) : Counted(verdict);
}

Verdict Inbox::Push(const PagingIndication& indication) {
  Verdict verdict = CheckCell(indication.cell_id, "PagingIndication.cell_id");
  if (verdict.ok()) verdict = Check(indication);
  return verdict.ok() ? Enqueue(indication, RecordKind::kPaging, indication) : Counted(verdict);
}

Verdict Inbox::Push(const SystemInformationIndication& indication) {
  Verdict verdict = CheckCell(indication.cell_id, "SystemInformationIndication.cell_id");
  if (verdict.ok()) verdict = Check(indication);
  if (!verdict.ok()) return Counted(verdict);
  SystemInformationRecord record = {
      indication.cell_id, indication.warning, {indication.version, {indication.sib1_bytes}}};
  std::ranges::copy(indication.si_message_bytes, record.sizes.bytes.begin() + 1);
  return Enqueue(indication, RecordKind::kSystemInformation, record);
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
