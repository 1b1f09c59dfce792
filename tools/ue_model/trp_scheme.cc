#include "tools/ue_model/trp_scheme.h"

#include <algorithm>
#include <bit>

#include "phy_procs/tables/dmrs_ports.h"

namespace nrsched::ue_model {
namespace {

TrpScheme ConfiguredScheme(const UeSetup& ue, const Allocation& allocation, const v1::Dmrs& dmrs) {
  if (allocation.row.repetitions > 1)
    return CdmGroups(dmrs) == 1 ? TrpScheme::kInterSlot : TrpScheme::kOneState;
  if (ue.tci.sfn_pdsch != v1::SFN_SCHEME_UNSPECIFIED) return TrpScheme::kSfn;
  if (CdmGroups(dmrs) > 1) return CdmGroups(dmrs) == 2 ? TrpScheme::kSdm : TrpScheme::kOneState;
  switch (ue.tci.repetition.fdm_tdm().repetition_scheme()) {
    case v1::REPETITION_SCHEME_FDM_A:
      return TrpScheme::kFdmA;
    case v1::REPETITION_SCHEME_FDM_B:
      return TrpScheme::kFdmB;
    case v1::REPETITION_SCHEME_TDM_A:
      return TrpScheme::kTdmA;
    default:
      return TrpScheme::kOneState;
  }
}

bool IsCapable(const UeSetup& ue, TrpScheme scheme) {
  const v1::MultiTrpCapability& capability = ue.capability.multi_trp();
  if (scheme == TrpScheme::kSdm) return capability.single_dci_sdm_scheme();
  if (scheme == TrpScheme::kInterSlot) return capability.support_inter_slot_tdm();
  if (scheme == TrpScheme::kSfn)
    return std::ranges::count(capability.sfn_schemes(), ue.tci.sfn_pdsch) > 0;
  return std::ranges::count(capability.repetition_schemes(),
                            ue.tci.repetition.fdm_tdm().repetition_scheme()) > 0;
}

const char* SchemeComplaint(const UeSetup& ue, TrpScheme scheme, const Allocation& allocation,
                            const v1::PdschPdu& pdu) {
  if (scheme == TrpScheme::kOneState)
    return "two states come with DM-RS ports and a row that suit no configured scheme";
  if (scheme == TrpScheme::kSfn) return nullptr;
  if (scheme == TrpScheme::kSdm) {
    const auto [first, second] = PortsByState(pdu.dmrs());
    return std::bit_width(first) <= std::bit_width(second & -second)
               ? nullptr
               : "the layers of the second state are not the last";
  }
  if (pdu.nrof_layers() > 2) return "an occasion of FDM or TDM has more than 2 layers";
  if (scheme == TrpScheme::kInterSlot) return nullptr;
  if (scheme != TrpScheme::kTdmA)
    return PrbsByState(allocation.frequency.prbs, static_cast<int>(pdu.prb_bundle_size()))[1].any()
               ? nullptr
               : "FDM leaves the second state no PRB";
  const TimeRow& row = allocation.row;
  if (!row.type_b) return "TDM scheme A needs mapping type B";
  return row.start + 2 * row.length + ue.tci.repetition.fdm_tdm().starting_symbol_offset_k() <=
                 kSymbols
             ? nullptr
             : "the second occasion leaves the slot";
}

}  // namespace

int CdmGroups(const v1::Dmrs& dmrs) {
  return static_cast<int>(
      std::ranges::count_if(phy::kDmrsTypePorts[dmrs.type2() ? 1 : 0].cdm_groups,
                            [&](uint32_t group) { return (group & dmrs.port_mask()) != 0; }));
}

std::array<uint32_t, 2> PortsByState(const v1::Dmrs& dmrs) {
  const uint32_t ports = dmrs.port_mask();
  for (const uint32_t group : phy::kDmrsTypePorts[dmrs.type2() ? 1 : 0].cdm_groups) {
    if ((group & ports & -ports) != 0) return {ports & group, ports & ~group};
  }
  return {};
}

std::array<Prbs, 2> PrbsByState(const Prbs& prbs, int bundle_size) {
  std::array<Prbs, 2> parts;
  const size_t half = (prbs.count() + 1) / 2;
  size_t passed = 0;
  int prgs = 0;
  for (int prb = 0, previous = -kMaxRbs; prb < kMaxRbs; ++prb) {
    if (!prbs[prb]) continue;
    if (bundle_size > 0 && prb / bundle_size != previous / bundle_size) ++prgs;
    previous = prb;
    parts[(bundle_size > 0 ? prgs % 2 == 0 : passed++ >= half) ? 1 : 0].set(prb);
  }
  return parts;
}

std::optional<TrpScheme> SchemeOf(const UeSetup& ue, const PdschStates& states,
                                  const Allocation& allocation, const v1::PdschPdu& pdu,
                                  Findings& findings) {
  if (!states.beams.two()) return TrpScheme::kOneState;
  const TrpScheme scheme = ConfiguredScheme(ue, allocation, pdu.dmrs());
  if (const char* complaint = SchemeComplaint(ue, scheme, allocation, pdu))
    return Discard(findings, Rule::kTrpScheme, complaint);
  if (!IsCapable(ue, scheme))
    return Discard(findings, Rule::kCapability, "the UE lacks this scheme for two TCI states");
  return scheme;
}

void SetBeams(TrpScheme scheme, Beams beams, int state, v1::PdschPdu& pdu) {
  pdu.set_ssb_index(state == 0 ? beams.first : beams.second);
  if (scheme != TrpScheme::kSdm && scheme != TrpScheme::kFdmA && scheme != TrpScheme::kSfn) return;
  v1::SecondBeam& second = *pdu.mutable_second_beam();
  second.set_ssb_index(beams.second);
  second.set_use(scheme == TrpScheme::kSdm    ? v1::SecondBeam::USE_LAYERS
                 : scheme == TrpScheme::kFdmA ? v1::SecondBeam::USE_BUNDLES
                                              : v1::SecondBeam::USE_SAME_SIGNAL);
  if (scheme == TrpScheme::kSdm) second.set_nrof_layers(std::popcount(PortsByState(pdu.dmrs())[1]));
}

}  // namespace nrsched::ue_model
