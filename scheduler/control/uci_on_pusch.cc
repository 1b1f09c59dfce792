#include "scheduler/control/uci_on_pusch.h"

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "phy_procs/uci/dai.h"
#include "scheduler/control/pucch_multiplexing.h"

namespace nrsched::mac {
namespace {

// The symbols of the occasions before this one in its slot.
SymbolMask EarlierSymbols(const Timing& timing, const Occasion& occasion) {
  SymbolMask symbols = 0;
  for (const Occasion* other = timing.occasions.data(); other != &occasion; ++other) {
    if (other->slot_offset == occasion.slot_offset) symbols |= other->mask;
  }
  return symbols;
}

phy::UciBits BitsMeeting(const Pucchs& pucchs, SymbolMask symbols, SymbolMask earlier) {
  phy::UciBits bits;
  for (const PucchUse& use : pucchs) {
    if ((use.resource->mask & symbols) == 0 || (use.resource->mask & earlier) != 0) continue;
    bits.harq_ack = std::max<int>(bits.harq_ack, use.ack_bits);
    bits.csi_part1 += use.csi_bits;
  }
  return bits;
}

// What the occasions of one slot carry together. Empty if the UE cannot send them.
std::optional<phy::UciBits> UciInSlot(const Ue& ue, const UplinkPlan& plan, const Timing& timing,
                                      std::span<const Occasion> occasions) {
  if (occasions.back().symbols.end() > std::countr_zero(plan.srs_symbols)) return std::nullopt;
  // Without a dedicated configuration there are no beta offsets.
  if (plan.uci.ack_bits > 0 && ue.connection.applied == nullptr) return std::nullopt;

  Pucchs pucchs;
  MultiplexUci(*ue.tables, plan.uci, pucchs);
  const int ready =
      std::max<int>(plan.ack_ready.multiplexed,
                    timing.ready.multiplexed - occasions.front().slot_offset * kSymbolsPerSlot);
  SymbolMask symbols = 0;
  for (const Occasion& occasion : occasions) {
    const auto meets = [&](const PucchUse& use) {
      return (use.resource->mask & occasion.mask) != 0;
    };
    // Where the HARQ-ACK goes must not depend on the SR.
    if (pucchs.alternatives && meets(pucchs.uses[0]) != meets(pucchs.uses[1])) return std::nullopt;
    if (std::any_of(pucchs.begin(), pucchs.end(), meets) &&
        (std::min(pucchs.first_symbol, occasion.symbols.start) < ready ||
         (timing.type_b && occasion.symbols.length == 1))) {
      return std::nullopt;
    }
    symbols |= occasion.mask;
  }
  return BitsMeeting(pucchs, symbols, 0);
}

// Own choice: a grant overrides a bundle from its first occasion, and so all of it, or keeps out of
// its slots (TS 38.321 5.4.1, TS 38.214 6.1). `overridden` tells of the slots so far.
bool Overrides(const UplinkPlan& plan, const Timing& timing, std::span<const Occasion> occasions,
               bool& overridden) {
  if (!plan.starts_bundle) return overridden;
  const bool in_time = occasions.front().slot_offset > 0 ||
                       std::countr_zero(plan.configured_symbols) >= timing.ready.alone;
  overridden = in_time && std::ranges::any_of(occasions, [&](const Occasion& occasion) {
                 return (occasion.mask & plan.configured_symbols) != 0;
               });
  return overridden;
}

// The occasions in the slot of the first.
std::span<const Occasion> FirstSlotOf(std::span<const Occasion> occasions) {
  size_t count = 1;
  while (count < occasions.size() && occasions[count].slot_offset == occasions[0].slot_offset) {
    ++count;
  }
  return occasions.first(count);
}

// The count of DCIs that all slots share; else 0.
class CommonCount {
 public:
  void Add(int count) { count_ = count_ == kNone || count_ == count ? count : 0; }
  int get() const { return count_; }

 private:
  static constexpr int kNone = -1;
  int count_ = kNone;
};

// Own choice: urgent data does not share its PUSCH with a periodic report.
bool DeservesPriority(const Ue& ue, const Route& route, const Timing& timing, const PuschUci& uci) {
  return uci.most.harq_ack == 0 && !timing.standing &&
         route.layout.bits(phy::DciField::kPriorityIndicator) > 0 &&
         ue.setup->needs.uplink.budget_slots > 0;
}

}  // namespace

phy::UciBits UciOnOccasion(const Ue& ue, const UciDue& due, const Timing& timing,
                           const Occasion& occasion) {
  Pucchs pucchs;
  MultiplexUci(*ue.tables, due, pucchs);
  return BitsMeeting(pucchs, occasion.mask, EarlierSymbols(timing, occasion));
}

int AckBitsMeeting(const Ue& ue, const UciDue& due, SymbolMask symbols) {
  Pucchs pucchs;
  MultiplexUci(*ue.tables, due, pucchs);
  return BitsMeeting(pucchs, symbols, 0).harq_ack;
}

PuschUci::Padding PuschUci::PaddingOf(const UplinkPlan& plan) const {
  if (!pads) return {};
  const UciDue& due = plan.uci;
  const auto missing = [](int dcis, int field) { return dcis == 0 ? 0 : (field + 1 - dcis) & 3; };
  // With the bit of SPS, the DAI does not stand for none (TS 38.213 9.1.3.2).
  return {static_cast<uint8_t>(due.dcis == 0 && due.sps != 0
                                   ? dai + 1
                                   : missing(due.dcis, dai) * plan.first_codebook_width),
          static_cast<uint8_t>(missing(due.second_dcis, second_dai) * plan.second_codebook_width)};
}

std::optional<PuschUci> UciOnPusch(const Ue& ue, const Route& route, const Timing& timing,
                                   Time first_slot, const SlotRing& ring) {
  PuschUci uci;
  CommonCount dcis;
  CommonCount second_dcis;
  int slots = 0;
  int whole_codebooks = 0;
  std::array<const UplinkPlan*, kMaxOccasions> acks;
  size_t ack_count = 0;
  bool overridden = false;
  for (std::span<const Occasion> rest = timing.occasions; !rest.empty(); ++slots) {
    const std::span<const Occasion> occasions = FirstSlotOf(rest);
    rest = rest.subspan(occasions.size());
    const UplinkPlan* plan = ring[first_slot + occasions[0].slot_offset].plans.Find(ue.index);
    phy::UciBits bits;
    if (plan != nullptr) {
      const std::optional<phy::UciBits> due = UciInSlot(ue, *plan, timing, occasions);
      if (!due ||
          (plan->configured_symbols != 0 && !Overrides(*plan, timing, occasions, overridden))) {
        return std::nullopt;
      }
      bits = *due;
    }
    if (bits.harq_ack > 0) acks[ack_count++] = plan;
    dcis.Add(bits.harq_ack > 0 ? plan->uci.dcis : 0);
    second_dcis.Add(bits.harq_ack > 0 ? plan->uci.second_dcis : 0);
    whole_codebooks += bits.harq_ack > 0 && !plan->uci.lone_ack ? 1 : 0;
    uci.occasions += bits.harq_ack + bits.csi_part1 > 0 ? 1 : 0;
    uci.most.csi_part1 = std::max(uci.most.csi_part1, bits.csi_part1);
  }
  if (ue.shared->type1_occasions.empty()) {
    uci.dai = phy::UplinkDai(dcis.get());
    uci.second_dai = phy::UplinkDai(second_dcis.get());
    uci.pads = !route.fallback;
  } else {
    // Its one bit asks for a whole codebook in every slot, or in none.
    if (whole_codebooks != 0 && whole_codebooks != slots) return std::nullopt;
    uci.dai = whole_codebooks > 0 ? 1 : 0;
  }
  for (const UplinkPlan* plan : std::span(acks).first(ack_count)) {
    const PuschUci::Padding padding = uci.PaddingOf(*plan);
    uci.most.harq_ack =
        std::max(uci.most.harq_ack, plan->uci.ack_bits + padding.first + padding.second);
  }
  if (uci.any() && DeservesPriority(ue, route, timing, uci)) {
    uci = {.dai = uci.dai, .second_dai = uci.second_dai, .high_priority = true};
  }
  return uci;
}

UciOnPuschPdu UciPdu(const SharedTables& shared, const phy::UciBits& bits) {
  UciOnPuschPdu pdu;
  if (bits.harq_ack + bits.csi_part1 == 0) return pdu;
  pdu.harq_ack_bits = bits.harq_ack;
  pdu.csi_part1_bits = bits.csi_part1;
  pdu.scaling_percent = shared.uci_on_pusch.scaling_x100;
  // CSI is mapped around the REs of two HARQ-ACK bits even if there are none (TS 38.212 6.2.7).
  pdu.beta_offset_harq_ack =
      shared.harq_ack_beta_index[bits.harq_ack <= 2 ? 0 : (bits.harq_ack <= 11 ? 1 : 2)];
  if (bits.csi_part1 > 0) {
    pdu.beta_offset_csi_part1 = shared.csi_part1_beta_index[bits.csi_part1 <= 11 ? 0 : 1];
  }
  return pdu;
}

}  // namespace nrsched::mac
