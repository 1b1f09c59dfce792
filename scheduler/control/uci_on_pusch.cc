#include "scheduler/control/uci_on_pusch.h"

#include <algorithm>
#include <bit>

#include "phy_procs/uci/dai.h"
#include "scheduler/control/pucch_multiplexing.h"

namespace nrsched::mac {

std::optional<phy::UciBits> UciOnOccasion(const Ue& ue, const Timing& timing, int slot_offset,
                                          const SlotState& slot) {
  phy::UciBits bits;
  const UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr) return bits;
  if (timing.symbols.end() > std::countr_zero(plan->srs_symbols)) return std::nullopt;

  // Without a dedicated configuration there are no beta offsets.
  if (plan->uci.ack_bits > 0 && ue.connection.applied == nullptr) return std::nullopt;

  Pucchs pucchs;
  MultiplexUci(*ue.tables, plan->uci, pucchs);
  const auto meets = [&](const PucchUse& use) { return (use.resource->mask & timing.mask) != 0; };
  // Where the HARQ-ACK goes must not depend on the SR.
  if (pucchs.alternatives && meets(pucchs.uses[0]) != meets(pucchs.uses[1])) return std::nullopt;
  if (std::none_of(pucchs.begin(), pucchs.end(), meets)) return bits;

  const int ready = std::max<int>(plan->ack_ready.multiplexed,
                                  timing.ready.multiplexed - slot_offset * kSymbolsPerSlot);
  if (std::min(pucchs.first_symbol, timing.symbols.start) < ready) return std::nullopt;
  for (const PucchUse& use : pucchs) {
    if (!meets(use)) continue;
    bits.harq_ack = std::max<int>(bits.harq_ack, use.ack_bits);
    bits.csi_part1 += use.csi_bits;
  }
  return bits;
}

std::optional<PuschUci> UciOnPusch(const Ue& ue, const Timing& timing, bool has_dai,
                                   Time first_slot, const SlotRing& ring) {
  PuschUci uci;
  int fewest_acks = kMaxHarqProcesses;
  int whole_codebooks = 0;
  for (const phy::Occasion& occasion : timing.occasions) {
    const SlotState& slot = ring[first_slot + occasion.slot_offset];
    const std::optional<phy::UciBits> bits = UciOnOccasion(ue, timing, occasion.slot_offset, slot);
    if (!bits) return std::nullopt;
    whole_codebooks += bits->harq_ack > 0 && !slot.plans.Find(ue.index)->uci.lone_ack ? 1 : 0;
    fewest_acks = std::min(fewest_acks, bits->harq_ack);
    uci.most.harq_ack = std::max(uci.most.harq_ack, bits->harq_ack);
    uci.most.csi_part1 = std::max(uci.most.csi_part1, bits->csi_part1);
  }
  if (!ue.shared->type1_occasions.empty()) {
    // Its one bit asks for a whole codebook in every occasion, or in none.
    if (whole_codebooks != 0 && whole_codebooks != timing.occasions.size()) return std::nullopt;
    uci.dai = whole_codebooks > 0 ? 1 : 0;
    uci.pads = false;
    return uci;
  }
  uci.dai = phy::UplinkDai(fewest_acks == uci.most.harq_ack ? fewest_acks : 0);
  if (has_dai) uci.most.harq_ack = uci.Padded(uci.most.harq_ack);
  return uci;
}

UciOnPuschPdu UciPdu(const SharedTables& shared, const phy::UciBits& bits) {
  UciOnPuschPdu pdu;
  if (bits.harq_ack + bits.csi_part1 == 0) return pdu;
  pdu.harq_ack_bits = bits.harq_ack;
  pdu.csi_part1_bits = bits.csi_part1;
  pdu.scaling_percent = shared.uci_on_pusch.scaling_x100;
  if (bits.harq_ack > 0) {
    pdu.beta_offset_harq_ack =
        shared.harq_ack_beta_index[bits.harq_ack <= 2 ? 0 : (bits.harq_ack <= 11 ? 1 : 2)];
  }
  if (bits.csi_part1 > 0) {
    pdu.beta_offset_csi_part1 = shared.csi_part1_beta_index[bits.csi_part1 <= 11 ? 0 : 1];
  }
  return pdu;
}

}  // namespace nrsched::mac
