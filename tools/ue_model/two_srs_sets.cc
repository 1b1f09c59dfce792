#include "tools/ue_model/two_srs_sets.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace nrsched::ue_model {
namespace {

// Tables 7.3.1.1.2-2C and -4B list a rank's TPMIs in order.
int TpmisOfRank(const std::vector<Precoders::Entry>& entries, int layers) {
  return static_cast<int>(std::ranges::count(entries, layers, &Precoders::Entry::layers));
}

// Sets the second SRI and TPMI, and gives the layers that go with them.
std::optional<Finding> ReadSecondFields(const UeSetup& ue, const DetectedDci& dci,
                                        v1::PuschPdu& pdu, int& layers) {
  const DciValues& values = dci.values;
  const auto& by_sri = ue.ul.full.second_precoders.entries;
  if (values.second_sri >= std::ssize(by_sri))
    return Finding{Rule::kDciContent, "the second SRI names no resource"};
  const std::vector<Precoders::Entry>& entries = by_sri[values.second_sri];
  const bool own_rank = ue.pusch.max_rank_sdm() > 0;
  layers = static_cast<int>(pdu.nrof_layers());
  if (values.second_precoding >= (own_rank ? std::ssize(entries) : TpmisOfRank(entries, layers)))
    return Finding{Rule::kDciContent, "the second precoding information is reserved"};
  if (own_rank) layers = entries[values.second_precoding].layers;
  pdu.set_second_srs_resource_indicator(values.second_sri);
  pdu.set_second_tpmi(own_rank ? entries[values.second_precoding].tpmi : values.second_precoding);
  return std::nullopt;
}

}  // namespace

void SetUpSecondSrsSet(UeSetup& ue, Requirements& require) {
  const v1::PuschConfig& pusch = ue.pusch;
  const std::span<const SrsResource> first = ue.srs.ForPusch();
  const std::vector<SrsResource>& second = ue.srs.PuschSet(1)->resources;
  const auto ports = [](const SrsResource& resource) { return resource.config.nrof_srs_ports(); };
  const auto alike = [&](const SrsResource& resource) {
    return ports(resource) == ports(first.front());
  };
  require.InRange("max_rank_sdm", pusch.max_rank_sdm(), 0, 2);
  require.InRange("max_rank_sfn", pusch.max_rank_sfn(), 0, pusch.max_rank_sdm() > 0 ? 0 : 2);
  require.InRange("sequence_offset_for_rv", pusch.sequence_offset_for_rv(), 0, 3);
  if (!require.That(
          first.size() == second.size() && std::ranges::all_of(first, alike) &&
              std::ranges::all_of(second, alike) && ports(first.front()) < 8 &&
              pusch.tx_config() == v1::TX_CONFIG_CODEBOOK &&
              pusch.ul_full_power_transmission() == v1::UL_FULL_POWER_TRANSMISSION_UNSPECIFIED &&
              !ue.dci.dynamic_waveform && ue.dci.puschs == 1 &&
              ue.tci.two_pools == pusch.stx_2_panel(),
          "two SRS sets differ in their resources or ports, or come with 8 ports, a full-power "
          "mode, a dynamic waveform, "
          "several PUSCHs a row, or only one of two CORESET pools and stx_2_panel") ||
      ue.tci.two_pools)
    return;

  FormatSetup& format = ue.ul.full;
  const int rank = HasTwoPanels(ue) ? static_cast<int>(pusch.max_rank_sdm() + pusch.max_rank_sfn())
                                    : format.max_rank;
  format.second_precoders =
      MakePrecoders(ue, pusch.codebook_subset(), rank, format.transform_precoding, require);
  if (!require.ok()) return;
  int most = 0;
  for (int layers = 1; layers <= rank; ++layers)
    most = std::max(most, TpmisOfRank(format.second_precoders.entries.front(), layers));
  DciParameters& dci = ue.dci;
  dci.two_srs_sets = true;
  dci.second_precoding_bits =
      pusch.max_rank_sdm() > 0 ? format.second_precoders.bits : CeilLog2(most);
  if (!ue.ul.ptrs || format.transform_precoding) return;
  if (rank > 1 || (pusch.max_rank_sdm() > 0 && ue.ul.ptrs->max_nrof_ports() < 2)) dci.ptrs_bits = 2;
  if (!HasTwoPanels(ue) && format.max_rank > 2) dci.second_ptrs_bits = 2;
}

int FirstSrsSet(const UeSetup& ue, const DetectedDci& dci) {
  if (dci.layout->fallback || ue.srs.PuschSet(1) == nullptr) return 0;
  return ue.tci.two_pools && dci.space != nullptr ? dci.space->pool : dci.values.srs_set % 2;
}

std::optional<Finding> AddSecondPanel(const UeSetup& ue, const DetectedDci& dci,
                                      v1::PuschPdu& pdu) {
  const bool sdm = ue.pusch.max_rank_sdm() > 0;
  const uint32_t most = ue.pusch.max_rank_sdm() + ue.pusch.max_rank_sfn();
  if (dci.values.srs_set == 3)
    return Finding{Rule::kDciContent, "SRS resource set indicator 3 is reserved with two panels"};
  if (!(sdm ? ue.capability.multi_trp().stx2p_sdm() : ue.capability.multi_trp().stx2p_sfn()))
    return Finding{Rule::kCapability, "the UE lacks this scheme for two panels"};
  if (sdm && pdu.transform_precoding())
    return Finding{Rule::kSrsResourceSets, "SDM comes with transform precoding"};
  if (pdu.nrof_layers() > most)
    return Finding{Rule::kSrsResourceSets, absl::StrCat("a panel has ", pdu.nrof_layers(),
                                                        " layers; allowed with two: ", most)};
  int layers = 0;
  if (std::optional<Finding> complaint = ReadSecondFields(ue, dci, pdu, layers)) return complaint;
  if (std::cmp_greater(layers, most))
    return Finding{Rule::kSrsResourceSets,
                   absl::StrCat("a panel has ", layers, " layers; allowed with two: ", most)};
  pdu.mutable_second_beam()->set_use(sdm ? v1::SecondBeam::USE_LAYERS
                                         : v1::SecondBeam::USE_SAME_SIGNAL);
  if (!sdm) return std::nullopt;
  pdu.mutable_second_beam()->set_nrof_layers(layers);
  pdu.set_nrof_layers(pdu.nrof_layers() + layers);
  return std::nullopt;
}

std::optional<Finding> UseSecondSet(const UeSetup& ue, const DetectedDci& dci, v1::PuschPdu& pdu) {
  if (!ue.capability.multi_trp().mtrp_pusch_repetition())
    return Finding{Rule::kCapability, "the UE cannot repeat a PUSCH with two SRS sets"};
  int layers = 0;
  if (std::optional<Finding> complaint = ReadSecondFields(ue, dci, pdu, layers)) return complaint;
  pdu = PanelOf(pdu, 1);
  pdu.set_srs_resource_set(1);
  return std::nullopt;
}

v1::PuschPdu PanelOf(const v1::PuschPdu& pdu, int panel) {
  v1::PuschPdu own = pdu;
  const uint32_t second = pdu.second_beam().nrof_layers();
  if (second > 0) own.set_nrof_layers(panel == 0 ? pdu.nrof_layers() - second : second);
  if (panel == 1) {
    own.set_srs_resource_indicator(pdu.second_srs_resource_indicator());
    own.set_tpmi(pdu.second_tpmi());
  }
  own.clear_second_beam();
  own.clear_second_srs_resource_indicator();
  own.clear_second_tpmi();
  return own;
}

}  // namespace nrsched::ue_model
