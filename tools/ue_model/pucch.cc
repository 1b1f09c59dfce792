#include "tools/ue_model/pucch.h"

#include <algorithm>
#include <span>

#include "tools/ue_model/common_pucch.h"
#include "tools/ue_model/uci_size.h"

namespace nrsched::ue_model {
namespace {

bool Overlap(const Pucch& a, const Pucch& b) {
  return (a.resource->symbols() & b.resource->symbols()) != 0;
}

int UciBits(const Pucch& pucch) { return pucch.harq_ack_bits + pucch.sr_bits + pucch.csi_bits(); }

int PrbsNeeded(const Pucch& pucch) {
  const PucchResource& resource = *pucch.resource;
  if (resource.format == 2)
    return Format2Prbs(UciBits(pucch), resource.length, resource.max_code_rate_x100);
  return LongPucchPrbs(UciBits(pucch), {.symbols = resource.length,
                                        .hopping = resource.second_hop_prb.has_value(),
                                        .additional_dmrs = resource.additional_dmrs,
                                        .pi2_bpsk = resource.pi2_bpsk,
                                        .occ_length = resource.occ_length,
                                        .max_code_rate_x100 = resource.max_code_rate_x100});
}

Finding NoResource(const HarqAckSlot& due, int bits) {
  const Assignment& last = due.Last();
  if (!last.dynamic())
    return {Rule::kPucchResource, absl::StrCat("n1PUCCH-AN cannot carry ", bits, " bits")};
  return {Rule::kPucchResource, absl::StrCat("indicator ", last.dci.values.pucch_resource,
                                             " names no PUCCH resource for ", bits, " bits")};
}

// The one PUCCH that replaces overlapping ones (9.2.5.1 and 9.2.5.2). Without a resource, nothing.
std::optional<Pucch> Merge(const HarqAckSlot& due, std::span<const Pucch> group, bool positive_sr,
                           Findings& findings) {
  const PucchSetup& setup = due.ue->pucch;
  Pucch one = {.merged = true};
  for (const Pucch& part : group) {
    one.harq_ack_bits += part.harq_ack_bits;
    if (part.report != nullptr) one.report = part.report;
    one.sr_occasion |= part.sr_occasion;
    one.group_symbols |= part.group_symbols;
  }
  one.sr_bits = one.sr_occasion ? 1 : 0;
  if (one.harq_ack_bits == 0) {
    one.resource = &one.report->resource;
    return one;
  }

  if (!setup.simultaneous_harq_ack_csi) one.report = nullptr;
  if (one.report != nullptr && !due.assignments.back()->dynamic()) {
    one.resource = &one.report->resource;
    one.beside_csi = true;
    return one;
  }
  // An SR beside one or two HARQ-ACK bits stays in the first set (9.2.1).
  const int bits =
      one.report == nullptr && one.harq_ack_bits <= 2 ? one.harq_ack_bits : UciBits(one);
  one.resource = HarqAckResource(due, bits);
  if (one.resource == nullptr) {
    findings.push_back(NoResource(due, bits));
    return std::nullopt;
  }
  if (one.resource->format == 1 && one.sr_occasion) {
    if (positive_sr && setup.sr_resource.format == 1) {
      one.resource = &setup.sr_resource;
    } else {
      one.sr_bits = 0;
    }
  }
  if (one.report != nullptr && PrbsNeeded(one) > one.resource->prbs) {
    one.report = nullptr;
    if (UciBits(one) <= 2) {
      findings.push_back({Rule::kPucchResource,
                          absl::StrCat("the CSI does not fit, and format ", one.resource->format,
                                       " cannot carry the bits that remain")});
    }
  }
  one.group_symbols |= one.resource->symbols();
  return one;
}

// The set Q of 9.2.5.
std::vector<Pucch> SeparatePucchs(const HarqAckSlot& due, PeriodicUci periodic,
                                  Findings& findings) {
  const PucchSetup& setup = due.ue->pucch;
  std::vector<Pucch> q;
  const auto overlaps_any = [&](const Pucch& pucch) {
    return std::any_of(q.begin(), q.end(), [&](const Pucch& in) { return Overlap(in, pucch); });
  };

  if (const int bits = due.MakeCodebook().size(); bits > 0) {
    if (const PucchResource* resource = HarqAckResource(due, bits)) {
      q.push_back({.resource = resource, .harq_ack_bits = bits});
    } else {
      findings.push_back(NoResource(due, bits));
    }
  }
  if (periodic.report != nullptr) {
    const Pucch csi = {.resource = &periodic.report->resource, .report = periodic.report};
    const bool both_long = !q.empty() && q.front().resource->is_long() && csi.resource->is_long();
    if (setup.simultaneous_harq_ack_csi || !(both_long || overlaps_any(csi))) {
      q.push_back(csi);
    } else if (overlaps_any(csi)) {
      // The timeline holds for a report that is dropped too.
      q.front().merged = true;
      q.front().group_symbols = csi.resource->symbols();
    }
  }
  const Pucch sr = {.resource = &setup.sr_resource, .sr_bits = 1, .sr_occasion = true};
  if (periodic.sr_occasion && (periodic.positive_sr || overlaps_any(sr))) q.push_back(sr);
  for (Pucch& pucch : q) pucch.group_symbols |= pucch.resource->symbols();
  return q;
}

}  // namespace

const PucchResource* HarqAckResource(const HarqAckSlot& due, int bits) {
  // Own choice: of several SPS configurations, that of the lowest index gives the resource.
  if (!due.assignments.back()->dynamic())
    return bits <= 2 ? &due.assignments.front()->sps->n1_pucch_an : nullptr;
  const DetectedDci& last = due.Last().dci;
  const PucchSetup& setup = last.layout->multicast ? due.ue->multicast_pucch : due.ue->pucch;
  if (!setup.common.empty()) {
    return &setup.common[CommonPucchIndex(last.first_cce, last.space->coreset.nrof_cces(),
                                          last.values.pucch_resource)];
  }
  for (const auto& [id, set] : setup.sets) {
    if (bits > set.max_bits || (bits <= 2 && id != 0)) continue;
    const int size = static_cast<int>(set.resources.size());
    const int indicator = last.values.pucch_resource;
    if (size <= 8) return indicator < size ? &set.resources[indicator] : nullptr;
    // The indicator names a subset, and the first CCE a resource within it.
    const int subset = indicator < size % 8 ? CeilDiv(size, 8) : size / 8;
    const int first = indicator * subset + (indicator < size % 8 ? 0 : size % 8);
    return &set.resources[first + last.first_cce * subset / last.space->coreset.nrof_cces()];
  }
  return nullptr;
}

std::vector<Pucch> ResolvePucchs(const HarqAckSlot& due, PeriodicUci periodic, Findings& findings) {
  std::vector<Pucch> q = SeparatePucchs(due, periodic, findings);
  const auto order = [&] {
    std::stable_sort(q.begin(), q.end(), [](const Pucch& a, const Pucch& b) {
      return std::pair(a.resource->start, -a.resource->length) <
             std::pair(b.resource->start, -b.resource->length);
    });
  };
  order();
  for (size_t first = 0; first < q.size();) {
    size_t end = first + 1;
    while (end < q.size() && Overlap(q[first], q[end])) ++end;
    if (end == first + 1) {
      ++first;
      continue;
    }
    const std::optional<Pucch> one =
        Merge(due, std::span(q).subspan(first, end - first), periodic.positive_sr, findings);
    q.erase(q.begin() + first, q.begin() + end);
    if (one) q.push_back(*one);
    order();
    first = 0;
  }
  return q;
}

v1::PucchPdu ToPdu(const UeSetup& ue, int ssb_index, const Pucch& pucch) {
  const PucchResource& resource = *pucch.resource;
  // Only a resource that a DCI indicated shrinks to its payload (9.2.3, 9.2.5.1 and 9.2.5.2).
  const bool shrinks = resource.format >= 2 && pucch.harq_ack_bits > 0 && !pucch.beside_csi;
  v1::PucchPdu pdu;
  pdu.set_rnti(ue.rnti);
  pdu.set_format(resource.format);
  SetInterval(pdu.mutable_symbols(), resource.start, resource.length);
  SetInterval(pdu.mutable_prbs(), resource.first_prb,
              shrinks ? std::min(resource.prbs, PrbsNeeded(pucch)) : resource.prbs);
  if (resource.second_hop_prb) pdu.set_second_hop_prb(*resource.second_hop_prb);
  pdu.set_initial_cyclic_shift(resource.cyclic_shift);
  if (resource.format == 4) {
    pdu.set_occ_length(resource.occ_length);
    pdu.set_occ_index(resource.occ);
  } else {
    pdu.set_time_domain_occ(resource.occ);
  }
  pdu.set_additional_dmrs(resource.additional_dmrs);
  pdu.set_pi2_bpsk(resource.pi2_bpsk);
  pdu.set_ssb_index(ssb_index);
  pdu.set_harq_ack_bits(pucch.harq_ack_bits);
  pdu.set_sr_bits(pucch.sr_bits);
  pdu.set_csi_part1_bits(pucch.csi_bits());
  return pdu;
}

}  // namespace nrsched::ue_model
