#include "tools/ue_model/terminal.h"

#include <algorithm>
#include <cmath>

namespace nrsched::ue_model {
namespace {

// TS 38.213 9.3, with the defaults of TS 38.331.
void SetUci(const v1::UciOnPusch& config, int harq_ack_bits, int csi_bits, v1::UciOnPuschPdu& uci) {
  const v1::BetaOffsets& beta = config.semi_static();
  const auto index = [](bool present, uint32_t value, uint32_t otherwise) {
    return present ? value : otherwise;
  };
  if (harq_ack_bits > 0) {
    uci.set_harq_ack_bits(harq_ack_bits);
    uci.set_beta_offset_harq_ack(
        harq_ack_bits <= 2
            ? index(beta.has_beta_offset_ack_index1(), beta.beta_offset_ack_index1(), 11)
        : harq_ack_bits <= 11
            ? index(beta.has_beta_offset_ack_index2(), beta.beta_offset_ack_index2(), 11)
            : index(beta.has_beta_offset_ack_index3(), beta.beta_offset_ack_index3(), 11));
  }
  if (csi_bits > 0) {
    uci.set_csi_part1_bits(csi_bits);
    uci.set_beta_offset_csi_part1(csi_bits <= 11 ? index(beta.has_beta_offset_csi_part1_index1(),
                                                         beta.beta_offset_csi_part1_index1(), 13)
                                                 : index(beta.has_beta_offset_csi_part1_index2(),
                                                         beta.beta_offset_csi_part1_index2(), 13));
  }
  if (harq_ack_bits + csi_bits > 0) {
    uci.set_scaling_percent(config.scaling() == 0 ? 100 : std::lround(config.scaling() * 100));
  }
}

std::vector<PuschOccasion> PuschsOf(const std::vector<Grant>& grants, int64_t slot) {
  std::vector<PuschOccasion> puschs;
  for (const Grant& grant : grants) {
    for (size_t n = 0; n < grant.occasions.size(); ++n) {
      if (grant.occasions[n].slot != slot) continue;
      v1::PuschPdu& pdu = puschs.emplace_back(&grant, grant.pdu).pdu;
      pdu.set_occasion(n);
      pdu.mutable_codewords(0)->set_redundancy_version(grant.occasions[n].rv);
      pdu.mutable_uci();
    }
  }
  std::stable_sort(puschs.begin(), puschs.end(), [](const auto& a, const auto& b) {
    return a.pdu.symbols().start() < b.pdu.symbols().start();
  });
  return puschs;
}

std::optional<int> UplinkDai(const Grant& grant) {
  if (grant.dci.layout->fallback) return std::nullopt;
  return grant.dci.values.dai;
}

// Moves the UCI of a PUCCH onto the earliest PUSCH that it overlaps, if any. An SR is not sent.
bool MoveToPusch(const UeSetup& ue, const Pucch& pucch, UplinkSlot& uplink) {
  for (PuschOccasion& pusch : uplink.puschs) {
    if ((pusch.grant->allocation.symbols() & pucch.resource->symbols()) == 0) continue;
    if (pucch.harq_ack_bits > 0) {
      uplink.harq_ack = HarqAckCodebook(uplink.assignments, UplinkDai(*pusch.grant));
      pusch.took_harq_ack = true;
    }
    if (pucch.harq_ack_bits + pucch.csi_bits > 0) pusch.group_symbols |= pucch.group_symbols;
    SetUci(ue.pusch.uci_on_pusch(), pucch.harq_ack_bits > 0 ? uplink.harq_ack.size() : 0,
           pucch.csi_bits, *pusch.pdu.mutable_uci());
    return true;
  }
  return false;
}

// A PUCCH or an SSB takes away single symbols; a downlink symbol cancels the whole resource.
void AddSrs(const UeSetup& ue, int64_t slot, UplinkSlot& uplink) {
  for (const PeriodicSrs& srs : ue.srs) {
    if (!srs.slots.Occurs(slot)) continue;
    const Cell& cell = *ue.cell;
    Symbols left = ToSymbols(srs.pdu.symbols());
    if (cell.tdd() && (left & cell.formats[slot % cell.formats.size()].downlink) != 0) continue;
    left &= ~cell.NoTransmission(slot);
    for (const Pucch& pucch : uplink.pucchs) left &= ~pucch.resource->symbols();
    while (left != 0) {
      const int start = FirstSymbol(left);
      const int length = std::countr_one(left >> start);
      SetInterval(uplink.srs.emplace_back(srs.pdu).mutable_symbols(), start, length);
      left &= ~SymbolRange(start, length);
    }
  }
}

}  // namespace

bool Terminal::Accept(const DetectedDci& dci, Findings& findings) {
  const int harq_id = dci.values.harq_id;
  if (dci.layout->downlink) {
    std::optional<Assignment> assignment =
        DeriveAssignment(*setup, dci, dl_harq[harq_id], findings);
    if (assignment) assignments.push_back(std::move(*assignment));
    return assignment.has_value();
  }
  std::optional<Grant> grant = DeriveGrant(*setup, dci, ul_harq[harq_id], findings);
  if (grant) grants.push_back(std::move(*grant));
  return grant.has_value();
}

void Terminal::AdvanceTo(int64_t slot) {
  std::erase_if(assignments, [&](const Assignment& past) { return past.ack_slot < slot; });
  std::erase_if(grants, [&](const Grant& past) { return past.occasions.back().slot < slot; });
}

bool Terminal::HasPeriodicUplink(int64_t slot) const {
  return setup->pucch.sr_slots.Occurs(slot) || setup->pucch.csi_slots.Occurs(slot) ||
         std::any_of(setup->srs.begin(), setup->srs.end(),
                     [&](const PeriodicSrs& srs) { return srs.slots.Occurs(slot); });
}

UplinkSlot Terminal::Uplink(int64_t slot, bool positive_sr, Findings& findings) const {
  const UeSetup& ue = *setup;
  UplinkSlot uplink;
  for (const Assignment& assignment : assignments) {
    if (assignment.ack_slot == slot) uplink.assignments.push_back(&assignment);
  }
  std::stable_sort(uplink.assignments.begin(), uplink.assignments.end(),
                   [](const auto* a, const auto* b) { return a->dci.start() < b->dci.start(); });
  uplink.harq_ack = HarqAckCodebook(uplink.assignments, std::nullopt);
  uplink.puschs = PuschsOf(grants, slot);

  for (const Pucch& pucch : ResolvePucchs(ue, slot, uplink.assignments, positive_sr, findings)) {
    if (MoveToPusch(ue, pucch, uplink)) continue;
    if ((pucch.resource->symbols() & ue.cell->NoTransmission(slot)) != 0) {
      findings.push_back({Rule::kSlotDirection, "the PUCCH meets downlink or SSB symbols"});
      continue;
    }
    uplink.pucchs.push_back(pucch);
  }
  // With no assignment detected, the DAI of a lone PUSCH tells how many were missed.
  if (uplink.assignments.empty() && uplink.puschs.size() == 1) {
    PuschOccasion& pusch = uplink.puschs.front();
    uplink.harq_ack = HarqAckCodebook({}, UplinkDai(*pusch.grant));
    SetUci(ue.pusch.uci_on_pusch(), uplink.harq_ack.size(), 0, *pusch.pdu.mutable_uci());
  }
  AddSrs(ue, slot, uplink);
  return uplink;
}

}  // namespace nrsched::ue_model
