#include "tests/scheduler/builder/built_cell.h"

#include <algorithm>
#include <initializer_list>

#include "phy_procs/tables/transmission_bandwidths.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

template <class T>
T Pick(std::mt19937& random, std::initializer_list<T> values) {
  return values.begin()[random() % values.size()];
}

bool OneIn(std::mt19937& random, unsigned n) { return random() % n == 0; }

const char* RandomPattern(std::mt19937& random, int scs_khz) {
  if (scs_khz == 60) {
    return Pick(random, {"fdd", "DDDSU", "DDDDDDDSUU", "DDDSUDDSUU", "DSUUU", "DDDS", "DDSU",
                         "DDDDDDDDDDDDDSUUUUUU"});
  }
  return Pick(random, {"fdd", "DDDSU", "DDDDDDDSUU", "DDDSUDDSUU", "DSUUU", "DDDS", "DDSU", "DSUU",
                       scs_khz == 30 ? "DDDSUUDDDD" : "DDSUUDDDDD", "DSUUUUUUUU", "DDDU", "SU",
                       scs_khz == 30 ? "DDDSDDSU" : "DSDU"});
}

}  // namespace

BuiltCell Build(const std::string& cell_profile, int ues, const std::string& ue_profile) {
  BuiltCell built;
  v1::CellConfig& cell = *built.scheduler.add_cells();
  absl::StatusOr<ConfigBuilder> builder =
      ConfigBuilder::Create(ParseText<v1::CellProfile>(cell_profile));
  EXPECT_TRUE(builder.ok()) << builder.status();
  if (!builder.ok()) return built;
  cell = builder->cell_config();
  auto profile = ParseText<v1::UeProfile>(ue_profile);
  for (int rnti = 1; rnti <= ues; ++rnti) {
    profile.set_rnti(rnti);
    absl::StatusOr<v1::UeConfig> ue = builder->AddUe(profile);
    EXPECT_TRUE(ue.ok()) << ue.status();
    if (!ue.ok()) break;
    built.ues.push_back(*std::move(ue));
  }
  return built;
}

v1::CellProfile RandomCellProfile(std::mt19937& random) {
  const auto& channels = phy::kFr1TransmissionBandwidths;
  const phy::TransmissionBandwidthEntry channel = channels[random() % channels.size()];
  v1::CellProfile cell;
  cell.set_cell_id(random() % 32);
  cell.set_phys_cell_id(random() % 1008);
  cell.set_scs_khz(channel.scs_khz);
  cell.set_bandwidth_mhz(channel.bandwidth_mhz);
  cell.set_pattern(RandomPattern(random, channel.scs_khz));
  // Without a D the special slot holds the SSB, and without a U the PUCCH and the SRS.
  const bool special_matters = cell.pattern() == "DDDS" || cell.pattern() == "SU";
  cell.set_special_slot(
      special_matters ? Pick(random, {"6:4:4", "6:2:6"})
                      : Pick(random, {"6:4:4", "10:2:2", "8:6:0", "3:8:3", "4:2:8", "12:1:1"}));
  cell.set_dl_ports(Pick(random, {1, 2, 4}));
  cell.set_expected_ues(Pick(random, {1, 4, 12, 24}));
  cell.set_no_srs(OneIn(random, 5));
  cell.set_pucch_format0(OneIn(random, 4));
  cell.set_msg3_transform_precoder(OneIn(random, 3));
  cell.set_coreset_interleaved(OneIn(random, 2));
  cell.set_dmrs_additional_position(random() % 4);
  const bool three_symbols = cell.dmrs_additional_position() < 3 && cell.pattern() != "SU";
  cell.set_coreset_symbols(1 + random() % (three_symbols ? 3 : 2));
  cell.set_max_timing_advance_us(Pick(random, {0, 20, 100}));
  if (OneIn(random, 3)) {
    cell.set_sr_period_slots(Pick(random, {40, 80}));
    cell.set_csi_report_period_slots(Pick(random, {40, 80, 320}));
    cell.set_csi_rs_period_slots(Pick(random, {40, 160, 640}));
    if (!cell.no_srs()) cell.set_srs_period_slots(Pick(random, {40, 320}));
  }
  int rbs = channel.n_rb;
  if (rbs > 30 && OneIn(random, 3)) {
    cell.mutable_active_bwp()->set_start_rb(random() % (rbs - 24));
    rbs = 24 + random() % (rbs - 23 - cell.active_bwp().start_rb());
    cell.mutable_active_bwp()->set_nrof_rbs(rbs);
    if (OneIn(random, 2)) cell.set_coreset_rbs(Pick(random, {6, 12, 18}));
  }
  if (OneIn(random, 3)) {
    rbs = 11 + random() % (rbs - 10);
    cell.set_initial_bwp_rbs(rbs);
  }
  const int zero = Pick(random, {24, 48, 96});
  if (zero <= std::min(rbs, channel.scs_khz == 15 ? 96 : 48) && channel.scs_khz < 60 &&
      (zero > 24 || cell.coreset_symbols() > 1)) {
    cell.set_coreset_zero_rbs(zero);
  }
  return cell;
}

v1::UeProfile RandomUeProfile(std::mt19937& random, const v1::CellProfile& cell, int rnti) {
  v1::UeProfile ue;
  ue.set_rnti(rnti);
  ue.set_dl_layers(random() % 5);
  ue.set_srs_ports(Pick(random, {1, 2, 4}));
  ue.set_ul_layers(random() % (ue.srs_ports() + 1));
  ue.set_srs_resources(random() % 3);
  ue.set_coherence(static_cast<v1::CodebookSubset>(random() % 4));
  ue.set_dl_mcs_table(static_cast<v1::McsTable>(random() % 5));
  ue.set_ul_mcs_table(static_cast<v1::McsTable>(random() % 4));
  if (OneIn(random, 3)) ue.set_mcs_c_rnti(rnti + 30000);
  ue.set_resource_allocation(static_cast<v1::ResourceAllocation>(random() % 4));
  ue.set_rbg_size(static_cast<v1::RbgSize>(random() % 3));
  ue.set_dci_formats(static_cast<v1::DciFormats>(random() % 5));
  ue.set_mapping_type_b(OneIn(random, 2));
  const bool format_0_1 = !cell.no_srs() && ue.dci_formats() != v1::DCI_FORMATS_FALLBACK_COMMON &&
                          ue.dci_formats() != v1::DCI_FORMATS_FALLBACK_UE_SPECIFIC;
  ue.set_transform_precoding(format_0_1 && OneIn(random, 3));
  ue.set_pi2_bpsk((ue.transform_precoding() || cell.msg3_transform_precoder()) && OneIn(random, 2));
  if (format_0_1 && OneIn(random, 3)) {
    ue.set_max_pusch_repetitions(Pick(random, {2, 3, 4, 7, 8, 12, 16}));
  } else {
    if (format_0_1) ue.set_pusch_aggregation_factor(Pick(random, {0, 0, 0, 2, 4, 8}));
    ue.set_default_tdra_tables(OneIn(random, 4));
  }
  ue.set_x_overhead(Pick(random, {0, 6, 12, 18}));
  ue.set_dl_harq_processes(Pick(random, {0, 2, 4, 6, 8, 10, 12, 16}));
  ue.set_dedicated_bwp(OneIn(random, 3));
  return ue;
}

testing::AssertionResult Refused(const absl::Status& status, absl::StatusCode code,
                                 const std::string& text) {
  if (status.code() == code && status.ToString().find(text) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "wanted " << code << " with: " << text << "\ngot " << status;
}

}  // namespace nrsched::test
