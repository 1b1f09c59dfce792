#include "tests/scheduler/builder/random_mimo.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "tests/scheduler/builder/random_features.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

std::string AnyText(std::mt19937& random, std::initializer_list<const char*> texts) {
  return texts.begin()[random() % texts.size()];
}

std::string AnySrsSetting(std::mt19937& random) {
  return AnyText(
      random,
      {"type: SRS_TYPE_SEMI_PERSISTENT", "type: SRS_TYPE_APERIODIC", "type: SRS_TYPE_APERIODIC",
       "comb: 2", "comb: 8", "repetition_factor: 2", "repetition_factor: 4", "frequency_hops: 2",
       "frequency_hops: 4", "frequency_hops: 2 intra_slot_hopping: true", "freq_scaling_factor: 2",
       "freq_scaling_factor: 4 start_rb_hopping: true", "comb_offset_hopping: true",
       "cyclic_shift_hopping: true", "ports8_tdm: true"});
}

std::string AnyCsiSetting(std::mt19937& random) {
  return AnyText(
      random,
      {"codebook { type_i_single_panel { codebook_mode: 2 } }",
       "codebook { type_i_multi_panel {} }", "codebook { type_i_multi_panel { codebook_mode: 2 } }",
       "codebook { type_ii {} }",
       "codebook { type_ii { number_of_beams: 4 phase_alphabet_size: 8 } }",
       "codebook { type_ii_port_selection { port_selection_sampling_size: 2 } }",
       "subband_cqi: true", "subband_pmi: true subband_size: 2", "layer_indicator: true",
       "with_periodic_report: true", "reporting: CSI_REPORTING_SEMI_PERSISTENT_ON_PUCCH",
       "reporting: CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH", "reporting: CSI_REPORTING_APERIODIC"});
}

std::string AnyMimoSetting(std::mt19937& random) {
  const auto below = [&random](unsigned count) { return random() % count; };
  switch (below(10)) {
    case 0:
    case 1:
      return "csi { " + AnyCsiSetting(random) + " }";
    case 2:
      return "srs { " + AnySrsSetting(random) + " }";
    case 3:
      return "antenna_switching { srs { " + AnySrsSetting(random) + " } }";
    case 4:
      return "antenna_switching { " +
             AnyText(random,
                     {"", "tx: 1", "tx: 1 rx: 6", "rx: 6", "rx: 8", "tx: 1 rx: 8", "rx: 2"}) +
             " }";
    case 5:
      return (below(2) == 0 ? "dl_dmrs { " : "ul_dmrs { ") +
             AnyText(random,
                     {"dmrs_type: 2", "max_length: 1", "max_length: 2", "dmrs_type_enh: true",
                      "phase_tracking_rs {}", "phase_tracking_rs { max_nrof_ports: 2 }",
                      "phase_tracking_rs { time_density: [2, 9, 29] }"}) +
             " }";
    case 6:
      return absl::StrCat("beam_report: ", 1 + below(4));
    case 7:
      return absl::StrCat("ul_full_power_transmission: ", 1 + below(3), " coherence: ", below(4));
    default:
      return AnyText(random,
                     {"dl_layers: 5", "dl_layers: 8", "srs_ports: 8", "srs_ports: 8 ul_layers: 8",
                      "srs_ports: 4", "srs_ports: 8 codebook_type_ul: 2", "codebook_type_ul: 3",
                      "non_codebook: true", "non_codebook: true srs_ports: 8", "srs_resources: 2",
                      "srs_resources: 4", "full_power_tpmi_group: 1", "full_power_tpmi_group: 5",
                      "presets: PRESET_RECIPROCITY", "presets: PRESET_TYPE_II"});
  }
}

}  // namespace

v1::CellProfile RandomMimoCell(std::mt19937& random) {
  v1::CellProfile cell = RandomRepetitionCell(random);
  cell.clear_dl_ports();
  const auto merge = [&](std::initializer_list<const char*> texts) {
    cell.MergeFrom(ParseText<v1::CellProfile>(AnyText(random, texts)));
  };
  merge({"dl_ports: 1", "dl_ports: 2", "dl_ports: 4", "dl_ports: 8", "dl_ports: 12", "dl_ports: 16",
         "dl_ports: 24", "dl_ports: 32", "massive_mimo: true", "dl_ports: 64 panel { n1: 2 }",
         "dl_ports: 8 panel { ng: 2 n1: 2 }", "dl_ports: 32 panel { ng: 4 n1: 2 n2: 2 }"});
  merge({"", "srs_pool {}", "srs_pool { aperiodic: true }",
         "srs_pool { symbols: 6 aperiodic: true }", "srs_pool { symbols: 1 aperiodic: true }",
         "srs_pool { symbols: 3 ports_per_ue: 20 }"});
  merge({"", "", "trs: true"});
  merge({"", "", "", "mobility_csi_rs: true"});
  merge({"", "", "", "scheduling_options { downlink { max_mu_mimo_layers: 4 } }"});
  if (cell.ssb_beams() > 1) {
    merge({"", "beam_management {}", "beam_management { csi_rs: true nrof_reported_rs: 4 }",
           "beam_management { csi_rs: true nrof_reported_rs: 1 }"});
  }
  return cell;
}

void DrawMimoSetting(std::mt19937& random, v1::UeProfile& ue) {
  ue.MergeFrom(ParseText<v1::UeProfile>(AnyMimoSetting(random)));
}

}  // namespace nrsched::test
