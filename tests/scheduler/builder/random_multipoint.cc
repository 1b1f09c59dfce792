#include "tests/scheduler/builder/random_multipoint.h"

#include "tests/scheduler/builder/random_features.h"
#include "tests/scheduler/builder/random_mimo.h"

namespace nrsched::test {
namespace {

bool OneOutOf(std::mt19937& random, unsigned n) { return random() % n == 0; }

void DrawGroups(std::mt19937& random, v1::CellProfile& cell) {
  uint32_t rnti = 50000 + 100 * cell.cell_id();
  if (cell.has_system_information() && OneOutOf(random, 2)) {
    v1::MbsBroadcastProfile& broadcast = *cell.mutable_mbs_broadcast();
    for (int i = 1 + random() % 3; i > 0; --i) broadcast.add_g_rntis(rnti++);
    broadcast.set_mcch_repetition_period(1 << random() % 5);
    broadcast.set_mcch_bytes(random() % 150);
    broadcast.set_rate_match_patterns(random() % (cell.rate_match_patterns() + 1));
  }
  if (OneOutOf(random, 2)) return;
  v1::MulticastProfile& multicast = *cell.mutable_multicast();
  multicast.set_fallback_format(OneOutOf(random, 3));
  if (OneOutOf(random, 4)) multicast.set_cfr_rbs(20 + random() % 40);
  for (int i = 1 + random() % 3; i > 0; --i) {
    v1::MulticastGroupProfile& group = *multicast.add_groups();
    group.set_g_rnti(rnti++);
    group.set_members_with_feedback(OneOutOf(random, 2) ? 1 + random() % 12 : 0);
    group.set_pdsch_aggregation_factor(OneOutOf(random, 4) ? 2 << random() % 3 : 0);
    group.set_ptm_only(OneOutOf(random, 3));
    if (!OneOutOf(random, 3)) continue;
    group.set_g_cs_rnti(rnti++);
    group.set_sps_period_slots(20 << random() % 3);
  }
}

void DrawTrps(std::mt19937& random, bool fr2, v1::MultiTrpProfile& trps) {
  trps.Clear();
  if (OneOutOf(random, 3))
    trps.set_unified_tci(static_cast<v1::UnifiedTciStateType>(1 + random() % 2));
  trps.set_tci_selection(trps.unified_tci() != 0 && OneOutOf(random, 3));
  if (!OneOutOf(random, 4)) trps.set_downlink(static_cast<v1::DownlinkTrpScheme>(random() % 8));
  if (OneOutOf(random, 2))
    trps.set_uplink(static_cast<v1::UplinkTrpScheme>(random() % (fr2 ? 5 : 2)));
  trps.set_sdm(OneOutOf(random, 4));
  trps.set_pdcch_repetition(OneOutOf(random, 4));
  trps.set_in_order(OneOutOf(random, 10));
  if (OneOutOf(random, 8)) {
    trps.set_mapping(v1::BEAM_MAPPING_SEQUENTIAL);
    trps.set_sequence_offset_for_rv(random() % 4);
  }
  if (!fr2) return;
  trps.set_time_duration_for_qcl(14 * (random() % 3));
  trps.set_one_default_beam(OneOutOf(random, 3));
}

void DrawCarriers(std::mt19937& random, size_t cells, v1::UeProfile& ue) {
  ue.clear_secondary_cells();
  ue.clear_srs_switching_time_us();
  for (uint32_t id = 0; id < cells; ++id) {
    if (id == ue.cell_id() || OneOutOf(random, 4)) continue;
    v1::SecondaryCellProfile& cell = *ue.add_secondary_cells();
    cell.set_cell_id(id);
    cell.set_uplink(OneOutOf(random, 2));
    cell.set_cross_carrier(OneOutOf(random, 3));
    cell.set_srs_carrier_switching(!cell.uplink() && OneOutOf(random, 3));
    if (cell.srs_carrier_switching() && OneOutOf(random, 3)) ue.set_srs_switching_time_us(200);
  }
  ue.set_multi_cell_dci(!ue.secondary_cells().empty() && OneOutOf(random, 3));
  ue.set_scaling_factor(OneOutOf(random, 4) ? 0.4F : 0);
}

}  // namespace

std::vector<v1::CellProfile> RandomMultipointCells(std::mt19937& random) {
  std::vector<v1::CellProfile> cells;
  for (uint32_t id = 0, count = 1 + random() % 4; id < count; ++id) {
    v1::CellProfile cell = OneOutOf(random, 3) ? RandomMimoCell(random) : RandomFeatureCell(random);
    if (id > 0 && OneOutOf(random, 2)) {
      cell = cells.front();
      cell.clear_multicast();
      cell.clear_mbs_broadcast();
    }
    cell.set_cell_id(id);
    cell.clear_time_alignment_timer();
    if (OneOutOf(random, 3) && !cell.no_srs()) cell.mutable_srs_pool()->set_aperiodic(true);
    cell.set_two_trps(cell.scs_khz() != 60 && cell.ssb_beams() % 2 == 0 && !OneOutOf(random, 3));
    if (count > 1) cell.mutable_carrier_group()->set_carrier_group_id(1);
    if (count > 1 && OneOutOf(random, 4)) {
      const int slots_in_ms = static_cast<int>(cell.scs_khz()) / 15;
      cell.mutable_carrier_group()->set_frame_offset_slots((static_cast<int>(random() % 5) - 2) *
                                                           slots_in_ms);
    }
    DrawGroups(random, cell);
    cells.push_back(cell);
  }
  return cells;
}

void DrawMultipointSetting(std::mt19937& random, const std::vector<v1::CellProfile>& cells,
                           v1::UeProfile& ue) {
  const v1::CellProfile& cell = cells[ue.cell_id()];
  const unsigned feature = random() % 3;
  if (feature == 0 && cell.two_trps()) {
    DrawTrps(random, cell.scs_khz() == 120, *ue.mutable_multi_trp());
    ue.clear_secondary_cells();
    ue.clear_srs_switching_time_us();
    ue.clear_multi_cell_dci();
    ue.clear_g_rntis();
    ue.clear_fdm_multicast_unicast();
    return;
  }
  ue.clear_multi_trp();
  if (feature != 1 || !cell.has_multicast()) return DrawCarriers(random, cells.size(), ue);
  ue.clear_g_rntis();
  for (const v1::MulticastGroupProfile& group : cell.multicast().groups()) {
    if (!OneOutOf(random, 3)) ue.add_g_rntis(group.g_rnti());
  }
  ue.set_fdm_multicast_unicast(!ue.g_rntis().empty() && OneOutOf(random, 2));
}

}  // namespace nrsched::test
