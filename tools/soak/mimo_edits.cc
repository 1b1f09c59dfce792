#include "tools/soak/mimo_edits.h"

#include <algorithm>
#include <array>
#include <string>

#include "phy_procs/codebook/dl_codebook.h"
#include "phy_procs/csi/subbands.h"
#include "phy_procs/srs/srs.h"

namespace nrsched::soak {
namespace {

using sim::Random;

// Other rows on the same resource elements, or on every second resource block of them.
void EditCsiRsRows(Random& random, v1::Scenario& scenario) {
  const bool other_cdm = random.Chance(0.7);
  const v1::CsiRsDensity density =
      random.Pick({v1::CSI_RS_DENSITY_ONE, v1::CSI_RS_DENSITY_DOT5_EVEN_PRBS,
                   v1::CSI_RS_DENSITY_DOT5_ODD_PRBS});
  ForEach<v1::CsiRsResourceMapping>(scenario, [&](v1::CsiRsResourceMapping& mapping) {
    if (mapping.nrof_ports() < 8) return;
    if (mapping.nrof_ports() >= 16) mapping.set_density(density);
    // Twelve ports have no other row of two symbols.
    if (other_cdm && mapping.nrof_ports() != 12) mapping.set_cdm_type(v1::CDM_TYPE_FD_CDM2);
  });
}

template <class Message>
void RestrictBeams(Random& random, phy::DlCodebookType type, uint32_t ports, Message& message) {
  const phy::DlCodebook codebook{
      .type = type,
      .ports = static_cast<uint8_t>(ports),
      .n1 = static_cast<uint8_t>(message.n1() == 0 ? ports / 2 : message.n1()),
      .n2 = static_cast<uint8_t>(std::max(message.n2(), 1U))};
  std::string bits =
      RandomBits(random, phy::SubsetRestrictionBits(codebook), random.Pick({0.5, 0.9}));
  // Every value of B1 then stands for some groups (TS 38.214 5.2.2.2.3).
  if (codebook.is_type2()) bits[0] = '0';
  message.set_codebook_subset_restriction(bits);
}

void EditSubsetRestrictions(Random& random, v1::Scenario& scenario) {
  using enum phy::DlCodebookType;
  ForEach<v1::CsiMeasConfig>(scenario, [&](v1::CsiMeasConfig& csi) {
    const uint32_t ports =
        csi.nzp_csi_rs_resource_to_add_mod_list(0).resource_mapping().nrof_ports();
    ForEach<v1::CodebookConfig>(csi, [&](v1::CodebookConfig& codebook) {
      if (codebook.has_type_i_single_panel()) {
        RestrictBeams(random, kSinglePanel, ports, *codebook.mutable_type_i_single_panel());
      } else if (codebook.has_type_i_multi_panel()) {
        RestrictBeams(random, kMultiPanel, ports, *codebook.mutable_type_i_multi_panel());
      } else if (codebook.has_type_ii()) {
        RestrictBeams(random, kType2, ports, *codebook.mutable_type_ii());
      }
    });
  });
}

void EditReportingBands(Random& random, v1::Scenario& scenario) {
  const v1::DownlinkConfigCommon& common =
      scenario.cells(0).config().serving_cell_config_common().downlink_config_common();
  ForEach<v1::ServingCellConfig>(scenario, [&](v1::ServingCellConfig& serving) {
    const auto& others = serving.downlink_bwp_to_add_mod_list();
    const v1::Bwp& bwp = (others.empty() ? common.initial_downlink_bwp() : others[0].bwp_common())
                             .generic_parameters();
    ForEach<v1::CsiReportConfig>(serving, [&](v1::CsiReportConfig& report) {
      const std::optional<phy::RbgGrid> grid = phy::CsiSubbandGrid(
          PrbInterval::Of(static_cast<int>(bwp.start_rb()), static_cast<int>(bwp.nrof_rbs())),
          std::max(static_cast<int>(report.subband_size()), 1));
      if (!grid || !report.has_report_freq_configuration()) return;
      std::string band = RandomBits(random, grid->count(), 0.6);
      band[random.Int(0, grid->count() - 1)] = '1';
      report.mutable_report_freq_configuration()->set_csi_reporting_band(band);
    });
  });
}

// Shorter periods, which the reports of several UEs then share.
void EditReportPeriods(Random& random, v1::Scenario& scenario) {
  const int period = random.Pick({5, 10, 20, 40});
  ForEach<v1::CsiReportConfig::SemiPersistentOnPusch>(
      scenario, [&](auto& timing) { timing.set_report_slot_config(period); });
}

void EditProcessingUnits(Random& random, v1::Scenario& scenario) {
  const int units = random.Pick({1, 2, 8});
  ForEach<v1::UeCapability>(
      scenario, [&](auto& capability) { capability.set_simultaneous_csi_reports_per_cc(units); });
}

// Without a list, a set is sent exactly slot_offset after its trigger.
void EditSrsTriggers(Random& random, v1::Scenario& scenario) {
  const int values = random.Pick({0, 0, 1, 2});
  const int later = random.Int(0, 2);
  const bool one_trigger = random.Chance(0.3);
  ForEach<v1::SrsResourceSet>(scenario, [&](v1::SrsResourceSet& set) {
    if (set.aperiodic_srs_resource_trigger() == 0) return;
    set.mutable_available_slot_offset_list()->Truncate(values);
    set.set_slot_offset(set.slot_offset() + later);
    if (one_trigger) set.set_aperiodic_srs_resource_trigger(3);
  });
}

// Alike for all UEs, which keeps them apart.
void EditSrsHops(Random& random, v1::Scenario& scenario) {
  const int position = random.Int(0, 67);
  const int start_rb_index = random.Int(0, 3);
  const std::string shifts = random.Pick({"", "11", "10101"});
  ForEach<v1::SrsResource>(scenario, [&](v1::SrsResource& resource) {
    if (resource.freq_hopping().b_srs() > 0) resource.set_freq_domain_position(position);
    if (resource.has_partial_freq_sounding()) {
      auto& partial = *resource.mutable_partial_freq_sounding();
      partial.set_start_rb_index(start_rb_index % partial.freq_scaling_factor());
    }
    if (!resource.has_cyclic_shift_hopping() || shifts.empty()) return;
    std::string& subset = *resource.mutable_cyclic_shift_hopping()->mutable_hopping_subset() =
        shifts;
    subset.resize(phy::NumSrsCyclicShifts(static_cast<int>(resource.transmission_comb().size())),
                  '0');
  });
}

void EditPtrsSamples(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PtrsConfig>(scenario, [&](v1::PtrsConfig& ptrs) {
    int rbs = 1;
    for (uint32_t& threshold : *ptrs.mutable_sample_density()) threshold = rbs += random.Int(0, 6);
    ptrs.set_time_density_transform_precoding(!ptrs.sample_density().empty() && random.Chance(0.5));
  });
}

}  // namespace

std::span<const Edit> MimoEdits() {
  static constexpr std::array<Edit, 8> kEdits = {
      EditCsiRsRows,       EditSubsetRestrictions, EditReportingBands, EditReportPeriods,
      EditProcessingUnits, EditSrsTriggers,        EditSrsHops,        EditPtrsSamples};
  return kEdits;
}

}  // namespace nrsched::soak
