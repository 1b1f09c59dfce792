// Frequency hopping and DM-RS bundling of the PUSCH.

#include <algorithm>

#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

void CheckHoppingOffsets(const Check& check, const char* field, absl::Span<const uint32_t> offsets,
                         bool hopping, const char* hopping_field, PrbInterval bwp,
                         int granularity) {
  const int size = static_cast<int>(offsets.size());
  if (!hopping) {
    check.Absent(field, size > 0, absl::StrCat("without ", hopping_field));
    return;
  }
  const int wanted = bwp.length < 50 ? 2 : 4;
  const std::string clause =
      absl::StrCat("with ", hopping_field, " in a BWP of ", bwp.length, " RBs; TS 38.214 6.3.1");
  check.Size(field, size, wanted, wanted, clause.c_str());
  for (int i = 0; i < size && check.ok(); ++i) {
    check.At(field, i).Range("", offsets[i], 1, kMaxPrbs - 1);
  }
  const int units = (bwp.start % granularity + bwp.length + granularity - 1) / granularity;
  check.Absent(field, phy::RivBits(units) < wanted / 2,
               "where the frequency domain resource assignment has too few bits to select one",
               "TS 38.212 7.3.1.1");
}

void CheckBundlingWindow(const Check& check, const v1::BwpUplinkDedicated& bwp,
                         const v1::CellConfig& cell) {
  const v1::PuschConfig& pusch = bwp.pusch_config();
  const v1::DmrsBundlingPuschConfig& bundling = pusch.dmrs_bundling_pusch_config();
  check.Absent("", IsFr2Part2(cell), "with a subcarrier_spacing of 480 or 960",
               "TS 38.331 PUSCH-Config");
  check.Range("pusch_time_domain_window_length", bundling.pusch_time_domain_window_length(), 2, 32);
  const char* field = "pusch_frequency_hopping_interval";
  const uint32_t interval = bundling.pusch_frequency_hopping_interval();
  if (interval == 0) return;
  check.OneOf(field, interval, {2, 4, 5, 6, 8, 10, 12, 14, 16, 20});
  if (IsUnpaired(cell)) {
    check.OneOf(field, interval, {2, 4, 5, 10, 20},
                "with tdd_ul_dl_configuration_common; TS 38.331 DMRS-BundlingPUSCH-Config");
  }
  std::vector<v1::FrequencyHopping> modes = {pusch.frequency_hopping(),
                                             pusch.frequency_hopping_dci_0_1(),
                                             pusch.frequency_hopping_dci_0_2()};
  for (const auto& grant : bwp.configured_grant_config_to_add_mod_list()) {
    modes.push_back(grant.frequency_hopping());
  }
  check.Absent(field, std::ranges::count(modes, v1::FREQUENCY_HOPPING_INTER_SLOT) == 0,
               "without an inter-slot frequency_hopping", "TS 38.214 6.3.1");
}

}  // namespace

void CheckHoppingMode(const Check& check, const char* field, v1::FrequencyHopping mode,
                      const char* indicator, bool type_b) {
  if (!check.Enum(field, mode, v1::FREQUENCY_HOPPING_UNSPECIFIED, v1::FrequencyHopping_MAX) ||
      mode !=
          (type_b ? v1::FREQUENCY_HOPPING_INTRA_SLOT : v1::FREQUENCY_HOPPING_INTER_REPETITION)) {
    return;
  }
  check.Fail(field, v1::FrequencyHopping_Name(mode),
             absl::StrCat(type_b ? "inter-repetition" : "intra-slot", " or inter-slot with Type ",
                          type_b ? "B" : "A", indicator != nullptr ? " in " : "",
                          indicator != nullptr ? indicator : ""),
             "TS 38.214 6.3");
}

void CheckHopping(const Check& check, const v1::BwpUplinkDedicated& bwp, PrbInterval prbs,
                  const v1::CellConfig& cell) {
  const v1::PuschConfig& pusch = bwp.pusch_config();
  CheckHoppingMode(check, "frequency_hopping", pusch.frequency_hopping(), nullptr, false);
  const char* field = "frequency_hopping_dci_0_1";
  const bool hops_0_1 = pusch.frequency_hopping_dci_0_1() != 0;
  check.Absent(field, hops_0_1 && pusch.pusch_rep_type_indicator_dci_0_1() != v1::PUSCH_REP_TYPE_B,
               absl::StrCat("without Type B in ", kRepType01));
  CheckHoppingMode(check, field, pusch.frequency_hopping_dci_0_1(), kRepType01, true);
  check.Absent(field, hops_0_1 && pusch.resource_allocation() == v1::RESOURCE_ALLOCATION_TYPE0,
               "with a resource_allocation of type 0", "TS 38.214 6.3.2");
  CheckHoppingMode(check, "frequency_hopping_dci_0_2", pusch.frequency_hopping_dci_0_2(),
                   kRepType02, pusch.pusch_rep_type_indicator_dci_0_2() == v1::PUSCH_REP_TYPE_B);
  if (!check.ok()) return;
  CheckHoppingOffsets(
      check, "frequency_hopping_offset_lists", pusch.frequency_hopping_offset_lists(),
      hops_0_1 || pusch.frequency_hopping() != 0, hops_0_1 ? field : "frequency_hopping", prbs, 1);
  CheckHoppingOffsets(check, "frequency_hopping_offset_lists_dci_0_2",
                      pusch.frequency_hopping_offset_lists_dci_0_2(),
                      pusch.frequency_hopping_dci_0_2() != 0, "frequency_hopping_dci_0_2", prbs,
                      std::max<int>(pusch.resource_allocation_type1_granularity_dci_0_2(), 1));
  if (pusch.has_dmrs_bundling_pusch_config()) {
    CheckBundlingWindow(
        check.In("dmrs_bundling_pusch_config", "TS 38.331 DMRS-BundlingPUSCH-Config"), bwp, cell);
  }
}

}  // namespace nrsched::config
