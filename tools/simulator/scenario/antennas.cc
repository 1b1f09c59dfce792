#include "tools/simulator/scenario/antennas.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "tools/simulator/scenario/fields.h"

namespace nrsched::sim {
namespace {

// Keeps a configuration that the scheduler will refuse from doing harm before that.
int UpTo(uint32_t count, uint32_t most) { return static_cast<int>(std::clamp(count, 1U, most)); }

const v1::SrsConfig& ActiveSrsConfig(const v1::ServingCellConfig& cell) {
  const v1::UplinkConfig& uplink = cell.uplink_config();
  for (const v1::BwpUplink& bwp : uplink.uplink_bwp_to_add_mod_list()) {
    if (bwp.bwp_id() == uplink.first_active_uplink_bwp_id())
      return bwp.bwp_dedicated().srs_config();
  }
  return uplink.initial_uplink_bwp().srs_config();
}

void AddResources(const v1::SrsConfig& srs, const v1::SrsResourceSet& set,
                  std::vector<SoundingSetup::Resource>& resources) {
  for (const uint32_t id : set.srs_resource_id_list()) {
    for (const v1::SrsResource& resource : srs.srs_resource_to_add_mod_list()) {
      if (resource.srs_resource_id() == id)
        resources.push_back({id, UpTo(resource.nrof_srs_ports(), 8)});
    }
  }
}

int SwitchedAntennas(const v1::ServingCellConfig& cell) {
  const v1::SrsConfig& srs = ActiveSrsConfig(cell);
  std::vector<SoundingSetup::Resource> resources;
  for (const v1::SrsResourceSet& set : srs.srs_resource_set_to_add_mod_list()) {
    if (set.usage() == v1::SRS_USAGE_ANTENNA_SWITCHING) AddResources(srs, set, resources);
  }
  uint32_t antennas = 0;
  for (const SoundingSetup::Resource& resource : resources) antennas += resource.ports;
  return UpTo(antennas, 8);
}

void PlanUeAntennas(PlannedUe& ue, const Fields& group) {
  int sounded = 1;
  int layers = 4;
  for (int steps = 0; steps <= std::ssize(ue.reconfigurations); ++steps) {
    const v1::UeConfig& config = ue.ConfigAfter(steps);
    for (const v1::ServingCellConfig& cell : config.serving_cells()) {
      sounded = std::max(sounded, SwitchedAntennas(cell));
    }
    layers = std::max(layers, UpTo(config.capability().max_number_mimo_layers_pdsch(), 8));
  }
  ue.rx_antennas = ue.group->has_rx_antennas() ? static_cast<int>(ue.group->rx_antennas())
                                               : std::max(sounded, layers);
  group.Range("rx_antennas", ue.rx_antennas, sounded, 8, ", as its SRS sounds so many");
}

AntennaArray ArrayOf(uint32_t panels, uint32_t columns, uint32_t rows) {
  return {UpTo(panels, 4), UpTo(columns, 32), UpTo(rows, 32)};
}

AntennaArray ArrayOf(const v1::CodebookConfig& codebook) {
  const v1::CodebookConfig::TypeIMultiPanel& multi = codebook.type_i_multi_panel();
  if (codebook.has_type_i_multi_panel()) return ArrayOf(multi.ng(), multi.n1(), multi.n2());
  if (codebook.has_type_ii()) return ArrayOf(1, codebook.type_ii().n1(), codebook.type_ii().n2());
  return ArrayOf(1, codebook.type_i_single_panel().n1(), codebook.type_i_single_panel().n2());
}

AntennaArray DefaultArray(const Plan& run, const CellPlan& plan, int antennas) {
  std::optional<AntennaArray> best;
  const auto offer = [&](const AntennaArray& array) {
    const auto key = [](const AntennaArray& a) { return std::tuple(a.antennas(), a.panels); };
    const bool spans = array.antennas() == antennas || 2 * array.antennas() == antennas;
    if (spans && array.antennas() >= 8 && (!best || key(array) > key(*best))) best = array;
  };
  const auto& fixed = plan.config.scheduling_options().precoding_codebook();
  offer(ArrayOf(1, fixed.n1(), fixed.n2()));
  for (const PlannedUe& ue : run.ues) {
    const v1::ServingCellConfig& cell = ServingCellOf(ue.config, plan.cell_id());
    if (!cell.has_csi_meas_config()) continue;
    const v1::CsiMeasConfig& csi = ue.config.serving_cells(0).csi_meas_config();
    for (const auto& report : csi.csi_report_config_to_add_mod_list()) {
      if (report.carrier() == cell.serv_cell_index()) offer(ArrayOf(report.codebook_config()));
    }
  }
  if (best) return {best->panels, best->columns, best->rows * antennas / best->antennas()};
  const int rows = antennas == 64 ? 4 : antennas >= 16 && antennas % 4 == 0 ? 2 : 1;
  return {1, antennas / 2 / rows, rows};
}

void PlanCellAntennas(const v1::SimulatedCell& cell, const Plan& run, const Fields& f,
                      CellPlan& plan) {
  plan.dl_ports = UpTo(plan.config.nrof_dl_ports(), 64);
  plan.rx_antennas =
      cell.has_rx_antennas() ? static_cast<int>(cell.rx_antennas()) : std::max(plan.dl_ports, 4);
  const int antennas = (std::max(plan.dl_ports, plan.rx_antennas) + 1) / 2 * 2;
  const v1::AntennaArray& given = cell.antenna_array();
  plan.array = given.panels() + given.columns() + given.rows() == 0
                   ? DefaultArray(run, plan, antennas)
                   : ArrayOf(given.panels(), given.columns(), given.rows());
  plan.array.beamformed_ports = given.beamformed_ports();
  f.Require(plan.array.antennas() == antennas, "antenna_array",
            absl::StrCat(" has ", plan.array.antennas(), " antennas; allowed: ", antennas,
                         ", for the cell's ports and rx_antennas"));
}

}  // namespace

SoundingSetup FindSoundingSetup(const v1::ServingCellConfig& cell) {
  SoundingSetup setup;
  const v1::SrsConfig& srs = ActiveSrsConfig(cell);
  for (const v1::SrsResourceSet& set : srs.srs_resource_set_to_add_mod_list()) {
    if (set.usage() == v1::SRS_USAGE_ANTENNA_SWITCHING) continue;
    setup.second_set = setup.resources.size();
    AddResources(srs, set, setup.resources);
    setup.non_codebook = set.usage() == v1::SRS_USAGE_NON_CODEBOOK;
    for (const v1::NzpCsiRsResource& csi_rs :
         cell.csi_meas_config().nzp_csi_rs_resource_to_add_mod_list()) {
      if (set.has_associated_csi_rs() &&
          set.associated_csi_rs() == csi_rs.nzp_csi_rs_resource_id()) {
        setup.associated_csi_rs = csi_rs;
      }
    }
  }
  if (setup.resources.size() > 8) setup.resources.resize(8);
  return setup;
}

absl::Status PlanAntennas(Plan& plan) {
  absl::Status status;
  const Fields f("", status);
  for (PlannedUe& ue : plan.ues) PlanUeAntennas(ue, f.In("ue_groups", ue.group_index));
  for (CellPlan& cell : plan.cells) {
    PlanCellAntennas(*cell.given, plan, f.In("cells", cell.given_index), cell);
  }
  return status;
}

}  // namespace nrsched::sim
