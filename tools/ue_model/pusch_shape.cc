#include "tools/ue_model/pusch_shape.h"

#include <span>

#include "phy_procs/tables/antenna_ports.h"
#include "phy_procs/tables/two_trp_ports.h"
#include "tools/ue_model/link_setup.h"
#include "tools/ue_model/ptrs.h"
#include "tools/ue_model/transport_block.h"
#include "tools/ue_model/two_srs_sets.h"

namespace nrsched::ue_model {
namespace {

// TS 38.214 6.2.2.
phy::DmrsShape PuschDmrsShape(const UeSetup& ue, const Grant& grant) {
  const DciLayout& layout = *grant.dci.layout;
  const phy::DmrsShape shape = grant.configured != nullptr
                                   ? DmrsShapeOf(grant.configured->cg_dmrs_configuration())
                                   : ue.ul.Of(layout).dmrs;
  if (grant.pdu.transform_precoding()) return {.max_length = shape.max_length};
  return layout.fallback ? phy::DmrsShape{.type = shape.type} : shape;
}

// Sets layers, precoder and DM-RS ports (TS 38.214 6.1.1 and 6.2.2).
std::optional<Finding> SetSpatialFields(const UeSetup& ue, const DetectedDci& dci,
                                        phy::DmrsShape shape, v1::PuschPdu& pdu) {
  const auto complaint = [](const char* detail) { return Finding{Rule::kDciContent, detail}; };
  if (dci.layout->fallback) {
    pdu.set_nrof_layers(1);
    pdu.set_nrof_ports(1);
    const bool with_data = pdu.symbols().length() <= 2 && !pdu.transform_precoding();
    SetDmrsPorts(shape, {static_cast<uint8_t>(with_data ? 1 : shape.type + 1), 1},
                 *pdu.mutable_dmrs());
    return std::nullopt;
  }
  const DciValues& values = dci.values;
  const FormatSetup& format = ue.ul.Of(*dci.layout);
  const auto& by_sri = format.precoders[pdu.transform_precoding() ? 1 : 0].entries;
  if (by_sri.empty()) return complaint("DCI formats 0_1 and 0_2 need txConfig");
  if (values.sri >= std::ssize(by_sri)) return complaint("the SRI names no resource");
  if (values.precoding >= std::ssize(by_sri[values.sri]))
    return complaint("the precoding information is reserved");
  const Precoders::Entry precoder = by_sri[values.sri][values.precoding];
  pdu.set_nrof_layers(precoder.layers);
  if (precoder.resource_mask != 0) {
    pdu.set_nrof_ports(precoder.layers);
    pdu.set_srs_resource_mask(precoder.resource_mask);
  } else {
    pdu.set_nrof_ports(ue.srs.ForPusch()[values.sri].config.nrof_srs_ports());
    pdu.set_srs_resource_indicator(values.sri);
    pdu.set_tpmi(precoder.tpmi);
  }
  if (values.srs_set >= 2 && HasTwoPanels(ue)) {
    if (std::optional<Finding> found = AddSecondPanel(ue, dci, pdu)) return found;
  } else if (precoder.layers > format.max_rank) {
    return complaint("the rank is above maxRank");
  }
  if (values.srs_set < 2) pdu.set_srs_resource_set(FirstSrsSet(ue, dci));

  const int rank = static_cast<int>(pdu.nrof_layers());
  const phy::AntennaPortsTable ports =
      ue.pusch.max_rank_sdm() > 0 && !pdu.transform_precoding()
          ? phy::PuschSdmAntennaPortsTable(shape, rank)
          : phy::PuschAntennaPortsTable(shape, rank, pdu.transform_precoding());
  if (values.antenna_ports >= std::ssize(ports))
    return complaint("the antenna ports value is reserved");
  SetDmrsPorts(shape, ports[values.antenna_ports], *pdu.mutable_dmrs());
  return std::nullopt;
}

// TS 38.214 6.1.3.
bool TransformPrecoding(const UeSetup& ue, const Grant& grant) {
  const DetectedDci& dci = grant.dci;
  if (grant.configured != nullptr || dci.scrambling_rnti == ue.sp_csi_rnti)
    return ue.ul.full.transform_precoding;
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

// False if the UE discards the DCI.
bool SetPuschCodewords(const UeSetup& ue, const v1::ConfiguredGrantConfig* config,
                       HarqProcess& process, Grant& grant, Findings& findings) {
  const DetectedDci& dci = grant.dci;
  v1::PuschPdu& pdu = grant.pdu;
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
  Codewords& codewords = *pdu.mutable_codewords();
  if (!grant.ul_sch) return DeriveEmptyCodeword(grant.allocation, query, codewords, findings);
  if (!DeriveCodewords(dci, grant.allocation, pdu.dmrs(), query, process, codewords, findings))
    return false;
  v1::Codeword& first = codewords[0];
  // TS 38.212 6.2.3.
  if (pdu.tboms_slots() > 0 && Segment(first.tbs_bits(), first.ldpc_base_graph()).count > 1) {
    findings.push_back(
        {Rule::kTbomsSize,
         absl::StrCat(first.tbs_bits(), " bits over several slots are more than one code block")});
    return false;
  }
  if (grant.configured == nullptr)
    grant.groups = ApplyCbgs(dci, dci.layout->Bits(&DciValues::cbgs), first, findings);
  return true;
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
  if (const std::optional<Finding> complaint =
          SetSpatialFields(ue, dci, PuschDmrsShape(ue, grant), pdu)) {
    return Discard(findings, complaint->rule, complaint->detail);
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
  allocation.dmrs.double_symbol = pdu.dmrs().double_symbol();
  const bool two_hops = grant.repetition.hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT;
  if (two_hops) pdu.set_second_hop_prb(HopPrb(ue, allocation));
  pdu.mutable_dmrs()->set_symbol_mask(two_hops ? HoppingDmrsSymbols(allocation.dmrs)
                                               : PuschDmrsSymbols(allocation.dmrs));
  if (pdu.dmrs().symbol_mask() == 0 ||
      std::ranges::any_of(grant.occasions,
                          [&](const Occasion& one) { return grant.DmrsSymbols(one) == 0; })) {
    return Discard(findings, Rule::kDmrsPosition, "the PUSCH's symbols allow no DM-RS");
  }

  if (!SetPuschCodewords(ue, config, process, grant, findings)) return std::nullopt;
  const InitialMcs initial = grant.ul_sch ? InitialMcsOf(pdu.codewords(), process) : InitialMcs();
  grant.uci_codeword = pdu.codewords_size() == 2 && initial[1] > initial[0] ? 1 : 0;
  if (grant.repetition.two_sets) {
    v1::PuschPdu& second = grant.second_set_pdu.emplace(pdu);
    if (const std::optional<Finding> complaint = UseSecondSet(ue, dci, second))
      return Discard(findings, complaint->rule, complaint->detail);
    if (const char* complaint = SetPtrs(ue, dci, initial, second))
      return Discard(findings, Rule::kDciContent, complaint);
  }
  if (const char* complaint = SetPtrs(ue, dci, initial, pdu))
    return Discard(findings, Rule::kDciContent, complaint);
  if (grant.second_csi_occasion > 0 &&
      std::popcount(pdu.ptrs().dmrs_port_mask()) !=
          std::popcount(grant.second_set_pdu->ptrs().dmrs_port_mask()))
    return Discard(findings, Rule::kSrsResourceSets,
                   "the two repetitions with the CSI differ in their number of PT-RS ports");
  return grant;
}

}  // namespace nrsched::ue_model
