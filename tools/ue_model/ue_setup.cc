#include "tools/ue_model/ue_setup.h"

#include <algorithm>

#include "tools/ue_model/common_pucch.h"
#include "tools/ue_model/group_dci.h"
#include "tools/ue_model/link_setup.h"

namespace nrsched::ue_model {
namespace {

int HighestQm(const v1::PdschConfig& pdsch) {
  const auto has = [&](v1::McsTable table) {
    return pdsch.mcs_table() == table || pdsch.mcs_table_dci_1_2() == table;
  };
  return has(v1::MCS_TABLE_QAM1024) ? 10 : has(v1::MCS_TABLE_QAM256) ? 8 : 6;
}

int HighestQm(const v1::PuschConfig& pusch) {
  for (const v1::McsTable table :
       {pusch.mcs_table(), pusch.mcs_table_transform_precoder(), pusch.mcs_table_dci_0_2(),
        pusch.mcs_table_transform_precoder_dci_0_2()}) {
    if (table == v1::MCS_TABLE_QAM256) return 8;
  }
  return 6;
}

// What TS 38.212 5.4.2.1 and TS 38.213 9.1.3.1 take from all BWPs. Own choice: the initial one
// always counts.
void SurveyBwps(const v1::ServingCellConfig& serving, UeSetup& ue, Requirements& require) {
  const auto add_downlink = [&](const v1::BwpDownlinkCommon& common,
                                const v1::BwpDownlinkDedicated& dedicated) {
    const Band bwp = require.Bwp(common.generic_parameters(), ue.cell->dl_rbs);
    ue.widest_dl_bwp = std::max(ue.widest_dl_bwp, bwp.size);
    ue.dl.max_qm = std::max(ue.dl.max_qm, HighestQm(dedicated.pdsch_config()));
    if (dedicated.pdsch_config().max_nrof_code_words_scheduled_by_dci() == 2)
      ue.first_codebook_bits = 2;
  };
  add_downlink(ue.cell->common().downlink_config_common().initial_downlink_bwp(),
               serving.initial_downlink_bwp());
  for (const v1::BwpDownlink& bwp : serving.downlink_bwp_to_add_mod_list()) {
    add_downlink(bwp.bwp_common(), bwp.bwp_dedicated());
  }
  ue.ul.max_qm = HighestQm(serving.uplink_config().initial_uplink_bwp().pusch_config());
  for (const v1::BwpUplink& bwp : serving.uplink_config().uplink_bwp_to_add_mod_list()) {
    ue.ul.max_qm = std::max(ue.ul.max_qm, HighestQm(bwp.bwp_dedicated().pusch_config()));
  }
}

// The model's Type-1 codebook has one bit for a slot, and takes K1 from format 1_1 alone.
void RequireCodebook(const UeSetup& ue, const DciParameters& dci, Requirements& require) {
  const FormatSetup& full = ue.dl.full;
  const bool repeats = full.aggregation_factor > 1 || std::ranges::any_of(full.rows, [](auto& row) {
                         return row.repetitions > 1;
                       });
  require.That(
      !ue.type_1_codebook ||
          (ue.sps.empty() && ue.second_codebook_bits == 0 && !repeats && !dci.ue_compact &&
           !ue.cell->fr2_2() && ue.cell->koffset == 0 && ue.disabled_feedback == 0),
      "the semi-static codebook comes with SPS, downlink CBGs, several or repeated PDSCHs, "
      "format 1_2, 480 or 960 kHz, or a satellite");
  require.That(ue.first_codebook_bits == 1 ||
                   (!ue.type_1_codebook && ue.second_codebook_bits == 0 && ue.sps.empty()),
               "two codewords come with the semi-static codebook, CBGs, several PDSCHs or SPS");
}

// TS 38.213 10. At 960 kHz it is 8 if the monitored slots are that far apart.
int MonitoringGroup(const UeSetup& ue) {
  if (!ue.cell->fr2_2()) return 1;
  uint32_t places = 0;
  for (const SearchSpace& space : ue.search_spaces) {
    for (int n = 0; n < 2 * std::max(8, space.slots.period) && space.dedicated; ++n) {
      if (space.MonitoredIn(n)) places |= 1u << n % 8;
    }
  }
  return ue.cell->mu == 6 && std::popcount(places) <= 1 ? 8 : 4;
}

}  // namespace

absl::StatusOr<std::unique_ptr<UeSetup>> UeSetup::Create(const Cell& cell,
                                                         const v1::UeConfig& config,
                                                         std::optional<uint32_t> dl_bwp_id,
                                                         const Serving& among) {
  Requirements require;
  require.InRange("rnti", config.rnti(), 1, 65519);
  require.InRange("mcs_c_rnti", config.physical_cell_group_config().mcs_c_rnti(), 0, 65519);
  require.InRange("cs_rnti", config.physical_cell_group_config().cs_rnti(), 0, 65519);
  require.InRange("sp_csi_rnti", config.physical_cell_group_config().sp_csi_rnti(), 0, 65519);
  require.InRange("max_number_mimo_layers_pdsch",
                  config.capability().max_number_mimo_layers_pdsch(), 1, 8);
  if (!require.InRange("the number of serving_cells", config.serving_cells_size(), 1,
                       std::max<int>(1, among.cells.size()))) {
    return require.status();
  }
  const v1::ServingCellConfig& serving = config.serving_cells(among.place);
  require.InRange("cell_id", serving.cell_id(), cell.config.cell_id(), cell.config.cell_id());

  auto ue = std::make_unique<UeSetup>();
  ue->cell = &cell;
  ue->place = among.place;
  ue->cells = among.cells.empty() ? std::vector{&cell} : among.cells;
  ue->tpc_srs_rnti =
      AtMost("tpc_srs_rnti", config.physical_cell_group_config().tpc_srs_rnti(), 65519, require);
  ue->rnti = config.rnti();
  ue->mcs_c_rnti = config.physical_cell_group_config().mcs_c_rnti();
  ue->cs_rnti = config.physical_cell_group_config().cs_rnti();
  ue->sp_csi_rnti = config.physical_cell_group_config().sp_csi_rnti();
  ue->capability = config.capability();
  ue->dl_bwp_id = dl_bwp_id.value_or(serving.first_active_downlink_bwp_id());
  ue->type_1_codebook = config.physical_cell_group_config().pdsch_harq_ack_codebook() ==
                        v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC;
  // In unpaired spectrum the BWPs of one ID are switched together (TS 38.213 12).
  const uint32_t ul_bwp_id =
      cell.tdd() && dl_bwp_id ? *dl_bwp_id : serving.uplink_config().first_active_uplink_bwp_id();
  DciParameters& dci = ue->dci;
  dci.type_1_codebook = ue->type_1_codebook;
  dci.total_dai = ue->cells.size() > 1;
  const v1::CrossCarrierSchedulingConfig& cross = serving.cross_carrier_scheduling_config();
  dci.carrier_bits = cross.has_other() || cross.own().cif_presence() ? 3 : 0;
  const v1::BwpDownlinkDedicated& downlink = DownlinkBwp(cell, serving, ue->dl_bwp_id).second;
  const v1::BwpUplinkDedicated& uplink = UplinkBwp(cell, serving, ul_bwp_id).second;
  SetUpDownlink(among.primary, serving, *ue, dci, require);
  SetUpTci(config, downlink, uplink, *ue, require);
  SetUpUplink(config, ul_bwp_id, *ue, dci, require);
  SurveyBwps(serving, *ue, require);
  if (!require.ok()) return require.status();
  if (among.primary != nullptr) {
    ue->has_pusch = uplink.has_pusch_config();
    SetUpSecondary(config, *among.primary, *ue, require);
  } else {
    SetUpGroups(config, downlink, uplink, *ue, require);
  }
  for (const SearchSpace& space : ue->search_spaces) {
    dci.common |= space.common();
    dci.ue_fallback |= space.type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK;
    dci.ue_non_fallback |= space.full();
    dci.ue_compact |= space.compact();
    dci.two_sub_codebooks |= space.multi_cell();
    dci.tci |= space.full() && space.tci;
  }
  RequireCodebook(*ue, dci, require);
  if (!require.ok()) return require.status();
  ue->monitoring_group = MonitoringGroup(*ue);
  ue->dcis = AlignDcis(dci);
  const DciLayout format_2_3 = Format23(ue->dcis.common.downlink.size());
  ue->dcis.srs_switching = {format_2_3, format_2_3};
  return ue;
}

absl::StatusOr<std::unique_ptr<UeSetup>> UeSetup::CreateFallback(const Cell& cell,
                                                                 const v1::UeConfig& config) {
  v1::UeConfig bare;
  bare.set_rnti(config.rnti());
  *bare.mutable_capability() = config.capability();
  bare.add_serving_cells()->set_cell_id(cell.config.cell_id());
  absl::StatusOr<std::unique_ptr<UeSetup>> ue = Create(cell, bare);
  if (!ue.ok()) return ue;
  Requirements require;
  (*ue)->fallback = true;
  (*ue)->pucch.common = CommonPucchResources(cell, require);
  if (!require.ok()) return require.status();
  return ue;
}

Symbols UeSetup::NoTransmission(int64_t slot) const {
  if (!half_duplex()) return cell->NoTransmission(slot);
  Symbols symbols = 0;
  for (const Ssb& ssb : cell->Ssbs(slot)) {
    if ((ssb.band.prbs() & ~dl.bwp.prbs()).none()) symbols |= ssb.res().symbols();
  }
  return symbols;
}

// TS 38.213 10.1. The clause adds the other search spaces of PDCCH-ConfigCommon in a slot in which
// the UE monitors an SI-, RA-, MsgB- or P-RNTI. The network cannot tell when a connected UE does
// that, so no DCI may rely on it. The Type1 search space has only a C-RNTI or TC-RNTI.
bool UeSetup::Listens(const SearchSpace& space, int64_t own_rnti) const {
  if (space.multicast()) return GroupOf(own_rnti) != nullptr;
  if (space.for_groups())
    return space.type == v1::SEARCH_SPACE_TYPE_SRS_SWITCHING && own_rnti == tpc_srs_rnti;
  if (own_rnti == tpc_srs_rnti || GroupOf(own_rnti) != nullptr) return false;
  return space.dedicated || (space.stands_in && own_rnti == rnti);
}

const SearchSpace* UeSetup::LinkedTo(const SearchSpace& space) const {
  for (const SearchSpace& other : search_spaces) {
    if (&other != &space && other.linking_id && other.linking_id == space.linking_id) return &other;
  }
  return nullptr;
}

const UeSetup* UeSetup::GroupOf(int64_t group_rnti) const {
  for (const std::unique_ptr<const UeSetup>& group : groups) {
    if (group_rnti != 0 && (group_rnti == group->rnti || group_rnti == group->cs_rnti))
      return group.get();
  }
  return nullptr;
}

std::array<const DciPair*, 2> UeSetup::Formats(const SearchSpace& space) const {
  if (space.common() || space.type == v1::SEARCH_SPACE_TYPE_BROADCAST) return {&dcis.common};
  if (space.multicast()) return {&(groups.empty() ? *this : *groups.front()).dcis.multicast};
  if (space.for_groups()) return {&dcis.srs_switching};
  if (space.multi_cell()) return {&dcis.multi_cell};
  if (space.scheduled_place > 0) {
    const DciLayouts& other = secondaries[space.scheduled_place - 1]->dcis;
    return {space.tci ? &other.ue_with_tci : &other.ue_non_fallback};
  }
  if (!space.full()) return {space.compact() ? &dcis.ue_compact : &dcis.ue_fallback};
  return {space.tci ? &dcis.ue_with_tci : &dcis.ue_non_fallback,
          space.compact() ? &dcis.ue_compact : nullptr};
}

}  // namespace nrsched::ue_model
