// The members of decisions and indications that refer to storage outside their struct.
#pragma once

#include <concepts>
#include <type_traits>

#include "scheduler/decision.h"
#include "scheduler/indications.h"

namespace nrsched::codec {

// Calls `visit` with each span of `in`, which may be const. Their elements may have spans too.
template <class Struct, class Visit>
void ForEachSpan(Struct& in, const Visit& visit) {
  using Plain = std::remove_const_t<Struct>;
  [[maybe_unused]] const auto each = [&](auto&... spans) { (visit(spans), ...); };
  if constexpr (std::same_as<Plain, SlotDecision>) {
    each(in.ue_events, in.ssbs, in.csi_rs, in.dl_pdcchs, in.pdschs, in.broadcasts, in.ul_pdcchs,
         in.puschs, in.pucchs, in.srs, in.prachs, in.msg_a_puschs, in.unicast_copies);
  }
  if constexpr (std::same_as<Plain, PdcchPdu>) each(in.blocks);
  if constexpr (std::derived_from<Plain, PdschPdu>)
    each(in.precoder, in.logical_channels, in.mac_ces);
  if constexpr (std::same_as<Plain, BroadcastPdu>) each(in.paging_records, in.responses);
  if constexpr (std::same_as<Plain, PuschPdu>) each(in.uci.csi_part2);
  if constexpr (std::same_as<Plain, CsiPart2Sizes>) each(in.sizes);
  if constexpr (std::same_as<Plain, CrcIndication>) each(in.sdus);
  if constexpr (std::same_as<Plain, UciIndication>) each(in.harq_ack, in.csi_part1, in.csi_part2);
  if constexpr (std::same_as<Plain, SrsIndication>) each(in.channel);
  if constexpr (std::same_as<Plain, SystemInformationIndication>) each(in.si_message_bytes);
}

}  // namespace nrsched::codec
