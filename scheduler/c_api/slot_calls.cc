// The functions of the C API that are in the slot path.
#include <array>
#include <optional>
#include <span>
#include <type_traits>

#include "scheduler/c_api/handle.h"
#include "scheduler/codec/spans.h"

namespace nrsched::c {
namespace {

constexpr int kHighestNumerology = 6;

constexpr nrsched_verdict kAccepted = {NRSCHED_ACCEPTED, "", 0, ""};

nrsched_verdict Null(const char* field) {
  return {NRSCHED_MALFORMED, field, 0, "a pointer that is not null"};
}

nrsched_verdict CheckSlot(nrsched_slot slot) {
  const auto refuse = [](const char* field, double value, const char* allowed) {
    return nrsched_verdict{NRSCHED_MALFORMED, field, value, allowed};
  };
  if (slot.numerology > kHighestNumerology)
    return refuse("slot.numerology", slot.numerology, "0 to 6");
  if (slot.sfn >= kFramesPerHyperframe) return refuse("slot.sfn", slot.sfn, "0 to 1023");
  if (slot.index >= SlotsPerFrame(slot.numerology))
    return refuse("slot.index", slot.index, "below 10 << slot.numerology");
  return kAccepted;
}

Slot SlotOf(nrsched_slot slot) { return {slot.numerology, slot.sfn, slot.index}; }

template <class Element, class CSpan>
std::span<const Element> SpanOf(const CSpan& in) {
  static_assert(sizeof(Element) == sizeof *in.data);
  return {reinterpret_cast<const Element*>(in.data), in.size};
}

template <class COptional>
auto OptionalOf(const COptional& in) {
  return in.present ? std::optional(in.value) : std::nullopt;
}

DlBufferIndication FromC(const nrsched_dl_buffer_indication& in) {
  return {.rnti = Rnti{in.rnti},
          .lcid = in.lcid,
          .bytes = in.bytes,
          .head_of_line_delay_us = in.head_of_line_delay_us};
}

BsrIndication FromC(const nrsched_bsr_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .slot = SlotOf(in.slot),
          .rnti = Rnti{in.rnti},
          .reported_groups = in.reported_groups,
          .bytes = std::to_array(in.bytes)};
}

CrcIndication FromC(const nrsched_crc_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .slot = SlotOf(in.slot),
          .rnti = Rnti{in.rnti},
          .harq_id = in.harq_id,
          .passed = in.passed,
          .sinr_db = OptionalOf(in.sinr_db),
          .timing_offset_ns = OptionalOf(in.timing_offset_ns),
          .failed_cbgs = in.failed_cbgs,
          .sdus = SpanOf<ReceivedSdu>(in.sdus),
          .configured_grant_confirmation = in.configured_grant_confirmation,
          .second_passed = in.second_passed};
}

UciIndication FromC(const nrsched_uci_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .slot = SlotOf(in.slot),
          .rnti = Rnti{in.rnti},
          .scheduling_request = in.scheduling_request,
          .harq_ack = SpanOf<HarqAck>(in.harq_ack),
          .csi_part1 = SpanOf<uint8_t>(in.csi_part1),
          .sinr_db = OptionalOf(in.sinr_db),
          .timing_offset_ns = OptionalOf(in.timing_offset_ns),
          .csi_part2 = SpanOf<uint8_t>(in.csi_part2)};
}

SrsIndication FromC(const nrsched_srs_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .slot = SlotOf(in.slot),
          .rnti = Rnti{in.rnti},
          .srs_resource_id = in.srs_resource_id,
          .nrof_rx_ports = in.nrof_rx_ports,
          .nrof_srs_ports = in.nrof_srs_ports,
          .noise_variance = in.noise_variance,
          .channel = SpanOf<std::complex<float>>(in.channel),
          .timing_offset_ns = OptionalOf(in.timing_offset_ns),
          .usage = static_cast<SrsUsage>(in.usage),
          .prbs = {in.prbs.start, in.prbs.length}};
}

DroppedSlotIndication FromC(const nrsched_dropped_slot_indication& in) {
  return {.cell_id = CellId{in.cell_id}, .slot = SlotOf(in.slot)};
}

PhrIndication FromC(const nrsched_phr_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .slot = SlotOf(in.slot),
          .rnti = Rnti{in.rnti},
          .headroom_db = in.headroom_db};
}

MacCeIndication FromC(const nrsched_mac_ce_indication& in) {
  return {.rnti = Rnti{in.rnti}, .lcid = in.lcid};
}

RachIndication FromC(const nrsched_rach_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .slot = SlotOf(in.slot),
          .prach_slot = in.prach_slot,
          .first_symbol = in.first_symbol,
          .frequency_index = in.frequency_index,
          .preamble = in.preamble,
          .timing_advance = in.timing_advance,
          .tc_rnti = Rnti{in.tc_rnti},
          .msg_a_decoded = in.msg_a_decoded,
          .sinr_db = OptionalOf(in.sinr_db)};
}

CrntiIndication FromC(const nrsched_crnti_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .slot = SlotOf(in.slot),
          .tc_rnti = Rnti{in.tc_rnti},
          .rnti = Rnti{in.rnti}};
}

PagingIndication FromC(const nrsched_paging_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .ue_id = in.ue_id,
          .identity = in.identity,
          .full_i_rnti = in.full_i_rnti,
          .paging_cycle = in.paging_cycle};
}

SystemInformationIndication FromC(const nrsched_system_information_indication& in) {
  return {.cell_id = CellId{in.cell_id},
          .version = in.version,
          .sib1_bytes = in.sib1_bytes,
          .si_message_bytes = SpanOf<uint16_t>(in.si_message_bytes),
          .warning = in.warning};
}

template <class CIndication>
nrsched_verdict Push(nrsched_scheduler* scheduler, const CIndication* in) {
  if (scheduler == nullptr) return Null("scheduler");
  if (in == nullptr) return Null("indication");
  if constexpr (requires { in->slot; }) {
    if (const nrsched_verdict slot = CheckSlot(in->slot); slot.code != NRSCHED_ACCEPTED)
      return slot;
  }
  const auto indication = FromC(*in);
  bool dangles = false;
  codec::ForEachSpan(indication,
                     [&](auto span) { dangles |= span.data() == nullptr && !span.empty(); });
  if (dangles) return Null("the data of a span with a size");
  const Verdict verdict = scheduler->scheduler->Push(indication);
  static_assert(NRSCHED_NOT_FINITE == static_cast<int>(Verdict::Code::kNotFinite));
  return {static_cast<nrsched_verdict_code>(verdict.code), verdict.field, verdict.value,
          verdict.allowed};
}

// layouts.cc shows that this is sound.
template <class Element, class CSpan>
void PointAt(std::span<const Element> in, CSpan& out) {
  static_assert(sizeof(Element) == sizeof *out.data);
  out = {reinterpret_cast<decltype(out.data)>(in.data()), in.size()};
}

void PointAtLists(const SlotDecision& in, nrsched_slot_decision& out) {
  PointAt(in.ue_events, out.ue_events);
  PointAt(in.ssbs, out.ssbs);
  PointAt(in.csi_rs, out.csi_rs);
  PointAt(in.dl_pdcchs, out.dl_pdcchs);
  PointAt(in.pdschs, out.pdschs);
  PointAt(in.broadcasts, out.broadcasts);
  PointAt(in.ul_pdcchs, out.ul_pdcchs);
  PointAt(in.puschs, out.puschs);
  PointAt(in.pucchs, out.pucchs);
  PointAt(in.srs, out.srs);
  PointAt(in.prachs, out.prachs);
  PointAt(in.msg_a_puschs, out.msg_a_puschs);
  PointAt(in.unicast_copies, out.unicast_copies);
}

}  // namespace
}  // namespace nrsched::c

nrsched_verdict nrsched_push_dl_buffer(nrsched_scheduler* scheduler,
                                       const nrsched_dl_buffer_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_bsr(nrsched_scheduler* scheduler,
                                 const nrsched_bsr_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_crc(nrsched_scheduler* scheduler,
                                 const nrsched_crc_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_uci(nrsched_scheduler* scheduler,
                                 const nrsched_uci_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_srs(nrsched_scheduler* scheduler,
                                 const nrsched_srs_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_dropped_slot(nrsched_scheduler* scheduler,
                                          const nrsched_dropped_slot_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_phr(nrsched_scheduler* scheduler,
                                 const nrsched_phr_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_mac_ce(nrsched_scheduler* scheduler,
                                    const nrsched_mac_ce_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_rach(nrsched_scheduler* scheduler,
                                  const nrsched_rach_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_crnti(nrsched_scheduler* scheduler,
                                   const nrsched_crnti_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_paging(nrsched_scheduler* scheduler,
                                    const nrsched_paging_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_push_system_information(
    nrsched_scheduler* scheduler, const nrsched_system_information_indication* indication) {
  return nrsched::c::Push(scheduler, indication);
}

nrsched_verdict nrsched_schedule(nrsched_scheduler* scheduler, uint8_t cell_id, nrsched_slot slot,
                                 nrsched_slot_decision* decision) {
  namespace c = nrsched::c;
  if (decision == nullptr) return c::Null("decision");
  *decision = {.cell_id = cell_id, .slot = slot};
  const nrsched_verdict verdict = scheduler != nullptr ? c::CheckSlot(slot) : c::Null("scheduler");
  if (verdict.code == NRSCHED_ACCEPTED) {
    c::PointAtLists(scheduler->scheduler->Schedule(nrsched::CellId{cell_id}, c::SlotOf(slot)),
                    *decision);
  }
  return verdict;
}

nrsched_slot nrsched_slot_after(nrsched_slot slot, int slots) {
  const nrsched::Slot after = nrsched::c::SlotOf(slot) + slots;
  return {slot.numerology, static_cast<uint16_t>(after.sfn()),
          static_cast<uint16_t>(after.index())};
}
