#include "tools/ue_model/tci_setup.h"

#include <algorithm>

#include "tools/ue_model/link_setup.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {
namespace {

// A resource that names no SSB is on the cell's first.
int BeamOfState(const Cell& cell, const v1::CsiMeasConfig& csi, const v1::TciState& state,
                Requirements& require) {
  constexpr auto kId = &v1::NzpCsiRsResource::nzp_csi_rs_resource_id;
  const v1::NzpCsiRsResource* own =
      FindById(csi.nzp_csi_rs_resource_to_add_mod_list(), kId, state.csi_rs());
  if (!require.That(own != nullptr,
                    absl::StrCat("a TCI state's csi_rs ", state.csi_rs(), " names no resource")))
    return 0;
  for (const auto* resource :
       {own, FindById(cell.config.nzp_csi_rs_resources(), kId, state.csi_rs())}) {
    if (resource != nullptr && resource->has_ssb_index())
      return static_cast<int>(resource->ssb_index() % 64);
  }
  return cell.beams.empty() ? 0 : cell.beams.front();
}

// TS 38.213 10.1.
void RequireLinks(const UeSetup& ue, Requirements& require) {
  for (const SearchSpace& space : ue.search_spaces) {
    if (!space.linking_id) continue;
    const SearchSpace* other = ue.LinkedTo(space);
    require.That(
        other != nullptr && space.full() && other->type == space.type &&
            other->slots == space.slots && other->duration == space.duration &&
            other->candidates == space.candidates && other->tci == space.tci &&
            other->pool == space.pool && std::has_single_bit(space.first_symbols),
        "search_space_linking_id does not link two UE-specific search spaces that are alike");
  }
}

}  // namespace

void SetUpTci(const v1::UeConfig& config, const v1::BwpDownlinkDedicated& downlink,
              const v1::BwpUplinkDedicated& uplink, UeSetup& ue, Requirements& require) {
  const v1::ServingCellConfig& serving = config.serving_cells(ue.place);
  const v1::PdschConfig& pdsch = downlink.pdsch_config();
  TciSetup& tci = ue.tci;
  tci.unified = !pdsch.dl_or_joint_tci_state_list().empty();
  tci.separate =
      serving.mimo_param().unified_tci_state_type() == v1::UNIFIED_TCI_STATE_TYPE_SEPARATE;
  for (const v1::TciState& state :
       tci.unified ? pdsch.dl_or_joint_tci_state_list() : pdsch.tci_states_to_add_mod_list()) {
    require.InRange("tci_state_id", state.tci_state_id(), 0, 127);
    tci.beams[static_cast<int>(state.tci_state_id())] =
        BeamOfState(*ue.cell, serving.csi_meas_config(), state, require);
    tci.type_d |= state.qcl_type_d();
  }
  for (const v1::TciUlState& state : uplink.ul_tci_state_list())
    tci.uplink_beams[static_cast<int>(state.tci_ul_state_id())] =
        AtMost("ssb_index", state.ssb_index(), 63, require);
  tci.time_duration = AtMost("time_duration_for_qcl",
                             ue.capability.multi_trp().time_duration_for_qcl(), 224, require);
  tci.beam_app_time = AtMost("beam_app_time", pdsch.beam_app_time(), 336, require);
  tci.two_defaults = serving.enable_two_default_tci_states();
  tci.default_per_pool = serving.enable_default_tci_state_per_coreset_pool_index();
  tci.monitors_linked = config.physical_cell_group_config().two_qcl_type_d_for_pdcch_repetition();
  tci.monitors_pools = config.physical_cell_group_config().two_qcl_type_d_for_multi_dci();
  tci.sfn_pdcch = serving.mimo_param().sfn_scheme_pdcch();
  tci.sfn_pdsch = serving.mimo_param().sfn_scheme_pdsch();
  tci.repetition = pdsch.repetition_scheme_config();
  require.InRange("starting_symbol_offset_k", tci.repetition.fdm_tdm().starting_symbol_offset_k(),
                  0, 7);
  require.InRange("sequence_offset_for_rv", tci.repetition.slot_based().sequence_offset_for_rv(), 0,
                  3);
  for (const SearchSpace& space : ue.search_spaces) {
    tci.two_pools |= space.pool == 1;
    require.That(
        std::ranges::all_of(space.tci_states, [&](int id) { return tci.beams.contains(id); }),
        "tci_states_pdcch_to_add_list names no state");
  }
  require.That(!tci.two_pools ||
                   (!tci.unified && config.physical_cell_group_config().ack_nack_feedback_mode() ==
                                        v1::ACK_NACK_FEEDBACK_MODE_JOINT),
               "two CORESET pools come with unified states, or without joint feedback");
  require.That((!tci.configured() && !tci.two_pools) ||
                   (!ue.type_1_codebook && !ue.dl.two_blocks && ue.second_codebook_bits == 0 &&
                    ue.sps.empty() && config.serving_cells_size() == 1),
               "TCI states come with the semi-static codebook, two codewords, CBGs, several "
               "PDSCHs, SPS or SCells");
  // TS 38.214 5.1.
  require.That(ue.dl_bwp_id > 0 || serving.first_active_downlink_bwp_id() > 0 ||
                   (tci.sfn_pdcch == v1::SFN_SCHEME_UNSPECIFIED &&
                    tci.sfn_pdsch == v1::SFN_SCHEME_UNSPECIFIED),
               "SFN is configured, and the initial BWP is active");
  RequireLinks(ue, require);
  ue.dci.total_dai |= tci.two_pools;
  ue.dci.tci_selection_bits = downlink.tci_selection_present_in_dci() ? 2 : 0;
}

}  // namespace nrsched::ue_model
