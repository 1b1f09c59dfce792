#include "scheduler/control/pucch_multiplexing.h"

#include <algorithm>

namespace nrsched::mac {
namespace {

using phy::PucchFormat;

bool Meet(const PucchTables* a, const PucchTables* b) {
  return a != nullptr && b != nullptr && (a->mask & b->mask) != 0;
}

// Whether the pseudo-code of 9.2.5 merges three resources in one step: the first in its order meets
// both of the others.
bool MergeAtOnce(const PucchTables* a, const PucchTables* b, const PucchTables* c) {
  std::array<const PucchTables*, 3> order = {a, b, c};
  const auto earlier = [](const PucchTables* x, const PucchTables* y) {
    return x->start() != y->start() ? x->start() < y->start() : x->mask > y->mask;
  };
  std::iter_swap(order.begin(), std::min_element(order.begin(), order.end(), earlier));
  return Meet(order[0], order[1]) && Meet(order[0], order[2]);
}

void Append(const PucchUse& use, Pucchs& pucchs) {
  pucchs.uses[pucchs.count++] = use;
  pucchs.first_symbol = std::min<int>(pucchs.first_symbol, use.resource->start());
}

// Up to two HARQ-ACK bits that meet an SR occasion (9.2.5.1).
void AppendShortAckWithSr(const PucchUse& ack, const PucchTables& sr, Pucchs& pucchs) {
  if (ack.resource->format() == PucchFormat::kFormat0) {
    return Append({ack.resource, ack.ack_bits, true}, pucchs);
  }
  Append(ack, pucchs);
  if (sr.format() != PucchFormat::kFormat1) return;
  Append({&sr, ack.ack_bits, true}, pucchs);
  pucchs.alternatives = true;
}

// Appends the PUCCH with HARQ-ACK, and sets to null what it has taken in or displaced.
bool AppendAck(const UeTables& ue, const UciDue& due, const PucchTables*& sr,
               const PucchTables*& csi, Pucchs& pucchs) {
  PucchUse use = {AckResource(*ue.acks, due, due.ack_bits), due.ack_bits};
  if (use.resource == nullptr) return false;
  pucchs.merged = Meet(use.resource, sr) || Meet(use.resource, csi);
  if (!pucchs.merged) {
    Append(use, pucchs);
    return true;
  }

  for (const PucchTables* resource : {use.resource, sr, csi}) {
    if (resource != nullptr) {
      pucchs.first_symbol = std::min<int>(pucchs.first_symbol, resource->start());
    }
  }
  if (!ue.acks->simultaneous_harq_ack_csi && Meet(use.resource, csi)) csi = nullptr;
  bool with_sr = Meet(use.resource, sr);
  bool with_csi = Meet(use.resource, csi);
  if ((with_sr && with_csi) || ((with_sr || with_csi) && Meet(sr, csi))) {
    if (!ue.acks->simultaneous_harq_ack_csi || !MergeAtOnce(use.resource, sr, csi)) return false;
    with_sr = with_csi = true;
  }

  if (with_sr && !with_csi && due.ack_bits <= 2) {
    AppendShortAckWithSr(use, *sr, pucchs);
    sr = nullptr;
    return true;
  }
  use.sr = with_sr;
  use.csi_bits = with_csi ? ue.csi.on_pucch[due.csi - 1].bits : 0;
  use.resource = AckResource(*ue.acks, due, use.bits());
  if (with_sr) sr = nullptr;
  if (with_csi) csi = nullptr;
  if (use.resource == nullptr || Meet(use.resource, sr) || Meet(use.resource, csi)) return false;
  Append(use, pucchs);
  return true;
}

}  // namespace

[[gnu::noinline]] bool MultiplexUci(const UeTables& ue, const UciDue& due, Pucchs& pucchs) {
  pucchs = {};
  const PucchTables* sr = due.sr ? &ue.sr_resource : nullptr;
  const PucchTables* csi = due.csi != 0 ? &ue.csi.on_pucch[due.csi - 1].resource : nullptr;
  if (due.ack_bits > 0 && !AppendAck(ue, due, sr, csi, pucchs)) return false;

  const bool sr_with_csi = Meet(sr, csi);
  if (sr_with_csi) pucchs.first_symbol = std::min<int>(pucchs.first_symbol, sr->start());
  if (csi != nullptr) {
    Append({csi, 0, sr_with_csi, ue.csi.on_pucch[due.csi - 1].bits}, pucchs);
  }
  if (sr != nullptr && !sr_with_csi) Append({sr, 0, true}, pucchs);

  if (pucchs.count < 2) return true;
  const auto is_long = [](const PucchUse& use) { return phy::IsLongPucch(use.resource->format()); };
  if (pucchs.alternatives) return pucchs.count == 2 || !is_long(pucchs.uses[2]);
  return pucchs.count == 2 && !(is_long(pucchs.uses[0]) && is_long(pucchs.uses[1]));
}

}  // namespace nrsched::mac
