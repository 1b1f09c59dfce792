#include "scheduler/builder/presets.h"

#include <array>

#include "absl/functional/function_ref.h"
#include "scheduler/builder/ue_profile.h"

namespace nrsched::config {
namespace {

// Changes absent fields of a profile, and takes back each change that brings a refusal.
class Filler {
 public:
  Filler(v1::UeProfile& ue, const CellPlan& plan) : ue_(ue), plan_(plan), status_(Verdict()) {}

  // Returns whether the change stays.
  bool operator()(bool absent, absl::FunctionRef<void()> change) {
    if (!absent) return false;
    const v1::UeProfile before = ue_;
    change();
    // A fault that the profile had before may wait for a later change.
    if (absl::Status status = Verdict(); status.ok() || status == status_) {
      status_ = std::move(status);
      return true;
    }
    ue_ = before;
    return false;
  }

 private:
  absl::Status Verdict() const { return CheckUeProfile(WithDefaults(ue_, plan_), plan_); }

  v1::UeProfile& ue_;
  const CellPlan& plan_;
  absl::Status status_;
};

void FillCoverage(v1::UeProfile& ue, Filler& fill) {
  // K and N, by their product.
  constexpr std::array<std::pair<int, int>, 16> kSchemes = {{{1, 1},
                                                             {2, 1},
                                                             {1, 2},
                                                             {3, 1},
                                                             {4, 1},
                                                             {1, 4},
                                                             {3, 2},
                                                             {8, 1},
                                                             {1, 8},
                                                             {3, 4},
                                                             {16, 1},
                                                             {2, 8},
                                                             {20, 1},
                                                             {3, 8},
                                                             {32, 1},
                                                             {4, 8}}};
  const bool has_schemes = !ue.pusch_schemes().empty() || ue.max_pusch_repetitions() != 0 ||
                           ue.pusch_aggregation_factor() != 0;
  // The frame may be too sparse for the longest, and the UE unable to do TBoMS.
  fill(!ue.available_slot_counting(), [&] { ue.set_available_slot_counting(true); });
  for (const std::pair<int, int>& scheme : kSchemes) {
    fill(!has_schemes, [&] {
      v1::PuschScheme& added = *ue.add_pusch_schemes();
      added.set_repetitions(scheme.first);
      added.set_tboms_slots(scheme.second);
    });
  }
  fill(ue.ul_mcs_table() == 0, [&] { ue.set_ul_mcs_table(v1::MCS_TABLE_QAM64); });
  fill(!ue.dynamic_waveform(), [&] { ue.set_dynamic_waveform(true); });
  fill(ue.frequency_hopping() == 0,
       [&] { ue.set_frequency_hopping(v1::FREQUENCY_HOPPING_INTER_SLOT); });
  fill(ue.dmrs_bundling_slots() == 0, [&] { ue.set_dmrs_bundling_slots(4); });
  fill(ue.max_pdsch_repetitions() == 0, [&] { ue.set_max_pdsch_repetitions(4); });
}

void FillLowLatency(const CellPlan& plan, v1::UeProfile& ue, Filler& fill) {
  fill(!ue.processing_capability_2(), [&] { ue.set_processing_capability_2(true); });
  fill(!ue.mapping_type_b(), [&] { ue.set_mapping_type_b(true); });
  fill(ue.pdcch_occasions_per_slot() == 0, [&] { ue.set_pdcch_occasions_per_slot(2); });
  fill(ue.dl_mcs_table() == 0, [&] { ue.set_dl_mcs_table(v1::MCS_TABLE_QAM64_LOW_SE); });
  fill(ue.ul_mcs_table() == 0, [&] { ue.set_ul_mcs_table(v1::MCS_TABLE_QAM64_LOW_SE); });
  // Three UEs share the resource blocks of a slot, if the UE can have such rows.
  for (const int symbols : {4, 0}) {
    fill(ue.configured_grants().empty(), [&] {
      v1::ConfiguredGrantProfile& grant = *ue.add_configured_grants();
      grant.set_period_slots(plan.frame.period());
      grant.mutable_type1()->set_symbols(symbols);
      grant.mutable_type1()->set_mcs(8);
    });
  }
}

void FillVoice(v1::UeProfile& ue, Filler& fill) {
  fill(ue.sps().empty(), [&] { ue.add_sps(); });
  fill(ue.configured_grants().empty(), [&] { ue.add_configured_grants(); });
}

void FillSatellite(v1::UeProfile& ue, Filler& fill) {
  fill(ue.dl_harq_processes() == 0, [&] { ue.set_dl_harq_processes(32); });
  fill(ue.ul_harq_processes() == 0, [&] { ue.set_ul_harq_processes(32); });
  fill(!ue.has_dl_harq_processes_without_feedback() && ue.dl_harq_processes() == 32,
       [&] { ue.set_dl_harq_processes_without_feedback(16); });
}

// Twelve DM-RS ports, and PRBs that can follow the channel.
void FillMuMimo(v1::UeProfile& ue, Filler& fill) {
  const auto widen = [](v1::DmrsConfig& dmrs) {
    dmrs.set_dmrs_type(2);
    dmrs.set_max_length(2);
  };
  fill(!ue.has_dl_dmrs(), [&] { widen(*ue.mutable_dl_dmrs()); });
  fill(!ue.has_ul_dmrs(), [&] { widen(*ue.mutable_ul_dmrs()); });
  fill(ue.resource_allocation() == 0,
       [&] { ue.set_resource_allocation(v1::RESOURCE_ALLOCATION_DYNAMIC_SWITCH); });
}

void FillReciprocity(v1::UeProfile& ue, Filler& fill) {
  for (const v1::SrsType type : {v1::SRS_TYPE_APERIODIC, v1::SRS_TYPE_UNSPECIFIED}) {
    fill(!ue.has_antenna_switching(),
         [&] { ue.mutable_antenna_switching()->mutable_srs()->set_type(type); });
  }
  FillMuMimo(ue, fill);
}

void FillType2Reports(v1::UeProfile& ue, Filler& fill) {
  // Four ports have only two beams, and a narrow BWP no subbands.
  for (const auto& choice : {std::pair(4, true), {2, true}, {4, false}, {2, false}}) {
    fill(!ue.has_csi(), [&] {
      v1::CsiProfile& csi = *ue.mutable_csi();
      csi.set_subband_cqi(choice.second);
      csi.set_subband_pmi(choice.second);
      v1::CodebookConfig::TypeII& codebook = *csi.mutable_codebook()->mutable_type_ii();
      codebook.set_number_of_beams(choice.first);
      codebook.set_phase_alphabet_size(8);
      codebook.set_subband_amplitude(choice.second);
    });
  }
  FillMuMimo(ue, fill);
}

}  // namespace

v1::UeProfile Completed(v1::UeProfile ue, const CellPlan& plan) {
  if (ue.presets().empty()) return WithDefaults(std::move(ue), plan);
  const std::vector<int> presets(ue.presets().begin(), ue.presets().end());
  Filler fill(ue, plan);
  std::optional<v1::BearerQos> qos;
  for (const int preset : presets) {
    if (preset == v1::PRESET_COVERAGE) FillCoverage(ue, fill);
    if (preset == v1::PRESET_LOW_LATENCY) FillLowLatency(plan, ue, fill);
    if (preset == v1::PRESET_VOICE) FillVoice(ue, fill);
    if (preset == v1::PRESET_SATELLITE) FillSatellite(ue, fill);
    if (preset == v1::PRESET_RECIPROCITY) FillReciprocity(ue, fill);
    if (preset == v1::PRESET_TYPE_II) FillType2Reports(ue, fill);
    if (qos || (preset != v1::PRESET_VOICE && preset != v1::PRESET_LOW_LATENCY)) continue;
    qos.emplace().set_packet_delay_budget_ms(preset == v1::PRESET_VOICE ? 50 : 1);
    qos->set_packet_error_rate(preset == v1::PRESET_VOICE ? 0.01F : 0.00001F);
  }
  const bool default_bearer = ue.logical_channels().empty();
  ue = WithDefaults(std::move(ue), plan);
  if (qos && default_bearer) *ue.mutable_logical_channels(0)->mutable_qos() = *qos;
  return ue;
}

}  // namespace nrsched::config
