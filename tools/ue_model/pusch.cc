#include "tools/ue_model/pusch.h"

#include <algorithm>
#include <span>

#include "phy_procs/tables/antenna_ports.h"
#include "phy_procs/tables/resource_allocation.h"

namespace nrsched::ue_model {
namespace {

std::span<const phy::AntennaPortsEntry> PuschPortsTable(bool transform_precoding, int layers) {
  if (transform_precoding) return phy::kPuschAntennaPortsTransformPrecoding;
  if (layers == 1) return phy::kPuschAntennaPortsRank1;
  if (layers == 2) return phy::kPuschAntennaPortsRank2;
  if (layers == 3) return phy::kPuschAntennaPortsRank3;
  return phy::kPuschAntennaPortsRank4;
}

// Sets layers, precoder and DM-RS ports (TS 38.214 6.1.1.1 and 6.2.2). Returns a complaint, or
// null.
const char* SetSpatialFields(const UeSetup& ue, const DetectedDci& dci, v1::PuschPdu& pdu) {
  v1::Dmrs& dmrs = *pdu.mutable_dmrs();
  if (dci.layout->fallback) {
    pdu.set_nrof_layers(1);
    pdu.set_nrof_ports(1);
    dmrs.set_port_mask(1);
    dmrs.set_cdm_groups_without_data(pdu.symbols().length() <= 2 && !pdu.transform_precoding() ? 1
                                                                                               : 2);
    return nullptr;
  }
  const DciValues& values = dci.values;
  if (ue.precoders.empty()) return "DCI format 0_1 needs txConfig";
  if (values.sri >= std::ssize(ue.srs)) return "the SRI names no resource";
  if (values.precoding >= std::ssize(ue.precoders)) return "the precoding information is reserved";
  const phy::PrecodingInformationEntry precoder = ue.precoders[values.precoding];
  if (precoder.layers > std::max(1u, ue.pusch.max_rank())) return "the rank is above maxRank";
  const auto ports = PuschPortsTable(pdu.transform_precoding(), precoder.layers);
  if (values.antenna_ports >= std::ssize(ports)) return "the antenna ports value is reserved";
  pdu.set_nrof_layers(precoder.layers);
  pdu.set_nrof_ports(ue.srs[values.sri].pdu.nrof_ports());
  pdu.set_srs_resource_indicator(values.sri);
  pdu.set_tpmi(precoder.tpmi);
  dmrs.set_port_mask(ports[values.antenna_ports].ports);
  dmrs.set_cdm_groups_without_data(ports[values.antenna_ports].cdm_groups_without_data);
  return nullptr;
}

// K of TS 38.214 6.1.2.1.
int Repetitions(const UeSetup& ue, const DetectedDci& dci, const TimeRow& row) {
  if (dci.layout->fallback) return 1;
  return row.repetitions > 0 ? row.repetitions : std::max(1u, ue.pusch.pusch_aggregation_factor());
}

// Repetition Type A: consecutive slots, of which those that the slot format closes are omitted but
// keep their place in the RV cycle.
std::vector<Occasion> ExpandTypeA(const UeSetup& ue, const Grant& grant) {
  std::vector<Occasion> occasions;
  for (int n = 0; n < grant.repetitions; ++n) {
    const int64_t slot = grant.allocation.slot + n;
    if ((grant.allocation.symbols() & ue.NoTransmission(slot)) != 0) continue;
    occasions.push_back({slot, phy::kRepetitionRvCycle[grant.dci.values.rv][n % 4]});
  }
  return occasions;
}

}  // namespace

std::optional<Grant> DeriveGrant(const UeSetup& ue, const DetectedDci& dci, HarqProcess& process,
                                 Findings& findings) {
  const std::optional<Allocation> allocation = DecodeAllocation(ue, dci, findings);
  if (!allocation) return std::nullopt;
  Grant grant = {
      .dci = dci, .allocation = *allocation, .repetitions = Repetitions(ue, dci, allocation->row)};
  grant.occasions = ExpandTypeA(ue, grant);
  if (grant.occasions.empty()) {
    return Discard(
        findings, Rule::kSlotDirection,
        absl::StrCat("the PUSCH of slot ", allocation->slot, " meets downlink or SSB symbols"));
  }

  v1::PuschPdu& pdu = grant.pdu;
  FillPdu(ue, dci, *allocation, pdu);
  pdu.set_nrof_occasions(grant.occasions.size());
  pdu.set_transform_precoding(dci.layout->fallback ? ue.fallback_transform_precoding
                                                   : ue.transform_precoding);
  const size_t prbs = allocation->frequency.prbs.count();
  if (pdu.transform_precoding() && (allocation->frequency.type_0 || !IsDftSize(prbs))) {
    return Discard(
        findings, Rule::kTransformPrecoding,
        absl::StrCat(prbs, " PRBs of allocation type ", allocation->frequency.type_0 ? 0 : 1,
                     "; allowed: type 1 and a product of 2, 3 and 5"));
  }
  if (const char* complaint = SetSpatialFields(ue, dci, pdu)) {
    return Discard(findings, Rule::kDciContent, complaint);
  }
  if (grant.repetitions > 1 && pdu.nrof_layers() > 1) {
    return Discard(findings, Rule::kRepetitionLayers,
                   absl::StrCat(pdu.nrof_layers(), " layers with K = ", grant.repetitions));
  }
  pdu.mutable_dmrs()->set_symbol_mask(PuschDmrsSymbols(allocation->dmrs));
  if (pdu.dmrs().symbol_mask() == 0) {
    return Discard(findings, Rule::kDmrsPosition, "the PUSCH's symbols allow no DM-RS");
  }

  const CodewordQuery query = {.table = SelectMcsTable(ue, dci, pdu.transform_precoding()),
                               .pi2_bpsk = ue.pusch.tp_pi2_bpsk(),
                               .layers = static_cast<int>(pdu.nrof_layers()),
                               .x_overhead = ue.ul.x_overhead};
  std::optional<v1::Codeword> codeword =
      DeriveCodeword(dci, *allocation, pdu.dmrs(), query, process, findings);
  if (!codeword) return std::nullopt;
  *pdu.add_codewords() = std::move(*codeword);
  return grant;
}

}  // namespace nrsched::ue_model
