#include "tools/ue_model/pusch_shape.h"

#include <span>

#include "phy_procs/tables/antenna_ports.h"
#include "tools/ue_model/transport_block.h"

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
  const FormatSetup& format = ue.ul.Of(*dci.layout);
  const auto& precoders = format.precoders[pdu.transform_precoding() ? 1 : 0].entries;
  if (precoders.empty()) return "DCI formats 0_1 and 0_2 need txConfig";
  if (values.sri >= std::ssize(ue.srs)) return "the SRI names no resource";
  if (values.precoding >= std::ssize(precoders)) return "the precoding information is reserved";
  const phy::PrecodingInformationEntry precoder = precoders[values.precoding];
  if (precoder.layers > format.max_rank) return "the rank is above maxRank";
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

// TS 38.214 6.1.3.
bool TransformPrecoding(const UeSetup& ue, const Grant& grant) {
  const DetectedDci& dci = grant.dci;
  if (grant.configured != nullptr) return ue.ul.full.transform_precoding;
  if (dci.layout->Bits(&DciValues::transform_precoder) > 0)
    return dci.values.transform_precoder == 0;
  return ue.ul.Of(*dci.layout).transform_precoding;
}

bool HasOneSlot(const Grant& grant) {
  return !grant.repetition.type_b && grant.repetition.count * grant.allocation.row.tboms_slots == 1;
}

// What TS 38.214 6.1.2.1, 6.1.2.2 and 6.3 rule out, if anything.
std::optional<Finding> RepetitionComplaint(const UeSetup& ue, const Grant& grant) {
  const Repetition& repetition = grant.repetition;
  const int n = grant.allocation.row.tboms_slots;
  const bool one_layer = repetition.type_b ? repetition.window > 0 : !HasOneSlot(grant);
  if (one_layer && grant.pdu.nrof_layers() > 1) {
    return Finding{Rule::kRepetitionLayers,
                   absl::StrCat(grant.pdu.nrof_layers(), " layers with K = ", repetition.count,
                                repetition.type_b ? " and DM-RS bundling"
                                : n > 1           ? absl::StrCat(", N = ", n)
                                                  : "")};
  }
  if (n * repetition.count > 32) {
    return Finding{Rule::kTbomsSize, absl::StrCat("N = ", n, " and K = ", repetition.count,
                                                  " take more than 32 slots")};
  }
  if (!grant.allocation.hop_offset) return std::nullopt;
  if (repetition.hopping == v1::FREQUENCY_HOPPING_UNSPECIFIED) {
    return Finding{Rule::kFrequencyHopping, "the configured grant has no frequency_hopping"};
  }
  if (repetition.hopping == v1::FREQUENCY_HOPPING_INTER_SLOT && HasOneSlot(grant)) {
    return Finding{Rule::kFrequencyHopping, "a PUSCH of one slot cannot hop between slots"};
  }
  const int first = HopPrb(ue, grant.allocation);
  if (std::cmp_less_equal(first + grant.allocation.frequency.prbs.count(),
                          ue.ul.bwp.start + ue.ul.bwp.size))
    return std::nullopt;
  return Finding{Rule::kFrequencyHopping,
                 absl::StrCat("the hop to PRB ", first, " leaves the active BWP")};
}

}  // namespace

std::optional<Grant> ShapeGrant(const UeSetup& ue, Grant grant,
                                const v1::ConfiguredGrantConfig* config, HarqProcess& process,
                                Findings& findings) {
  const DetectedDci& dci = grant.dci;
  Allocation& allocation = grant.allocation;
  v1::PuschPdu& pdu = grant.pdu;
  FillPdu(ue, dci, allocation, pdu);
  pdu.set_transform_precoding(TransformPrecoding(ue, grant));
  pdu.set_high_priority(grant.configured == nullptr && dci.values.priority == 1);
  if (allocation.row.tboms_slots > 1) pdu.set_tboms_slots(allocation.row.tboms_slots);
  const size_t prbs = allocation.frequency.prbs.count();
  if (pdu.transform_precoding() && (allocation.frequency.type_0 || !IsDftSize(prbs))) {
    return Discard(
        findings, Rule::kTransformPrecoding,
        absl::StrCat(prbs, " PRBs of allocation type ", allocation.frequency.type_0 ? 0 : 1,
                     "; allowed: type 1 and a product of 2, 3 and 5"));
  }
  if (const char* complaint = SetSpatialFields(ue, dci, pdu)) {
    return Discard(findings, Rule::kDciContent, complaint);
  }
  if (const std::optional<Finding> complaint = RepetitionComplaint(ue, grant)) {
    return Discard(findings, complaint->rule, complaint->detail);
  }

  if (grant.configured != nullptr) {
    const v1::DmrsConfig& own = config->cg_dmrs_configuration();
    allocation.dmrs.additional_position =
        own.has_dmrs_additional_position() ? own.dmrs_additional_position() : 2;
  }
  if (grant.repetition.type_b) {
    pdu.set_nominal_symbols(allocation.row.length);
    allocation.dmrs.start = 0;
  }
  const bool two_hops = grant.repetition.hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT;
  if (two_hops) pdu.set_second_hop_prb(HopPrb(ue, allocation));
  pdu.mutable_dmrs()->set_symbol_mask(two_hops ? HoppingDmrsSymbols(allocation.dmrs)
                                               : PuschDmrsSymbols(allocation.dmrs));
  if (pdu.dmrs().symbol_mask() == 0) {
    return Discard(findings, Rule::kDmrsPosition, "the PUSCH's symbols allow no DM-RS");
  }

  const v1::ConfiguredGrantConfig& own =
      config != nullptr ? *config : v1::ConfiguredGrantConfig::default_instance();
  const CodewordQuery query = {
      .table = SelectMcsTable(
          ue, dci, pdu.transform_precoding(),
          pdu.transform_precoding() ? own.mcs_table_transform_precoder() : own.mcs_table()),
      .pi2_bpsk = ue.pusch.tp_pi2_bpsk(),
      .layers = static_cast<int>(pdu.nrof_layers()),
      .x_overhead = ue.ul.x_overhead,
      .configured = config != nullptr};
  std::optional<v1::Codeword> codeword =
      DeriveCodeword(dci, allocation, pdu.dmrs(), query, process, findings);
  if (!codeword) return std::nullopt;
  // TS 38.212 6.2.3.
  if (pdu.tboms_slots() > 0 &&
      Segment(codeword->tbs_bits(), codeword->ldpc_base_graph()).count > 1) {
    return Discard(findings, Rule::kTbomsSize,
                   absl::StrCat(codeword->tbs_bits(),
                                " bits over several slots are more than one code block"));
  }
  if (grant.configured == nullptr) {
    grant.groups = ApplyCbgs(dci, dci.layout->Bits(&DciValues::cbgs), *codeword, findings);
  }
  *pdu.add_codewords() = std::move(*codeword);
  return grant;
}

}  // namespace nrsched::ue_model
