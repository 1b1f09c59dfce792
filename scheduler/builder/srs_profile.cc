// The fields of a UE's profile for SRS.

#include <algorithm>

#include "phy_procs/srs/srs.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/settings.h"
#include "scheduler/builder/srs_shapes.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

constexpr uint32_t kUsualComb = 4;
// TS 38.331 SRS-ResourceSet.
constexpr int kLongestSrsSlotOffset = 32;

void FillSrsProfile(v1::SrsProfile& srs) {
  if (srs.comb() == 0) srs.set_comb(kUsualComb);
  if (srs.repetition_factor() == 0) srs.set_repetition_factor(1);
}

void CheckSrsFields(const Check& check, const v1::SrsProfile& srs, uint32_t ports) {
  const char* clause = "TS 38.331 SRS-Config";
  check.Enum("type", srs.type(), v1::SRS_TYPE_UNSPECIFIED, v1::SrsType_MAX);
  check.OneOf("comb", srs.comb(), {2, 4, 8}, clause);
  check.OneOf("repetition_factor", srs.repetition_factor(), {1, 2, 4}, clause);
  OneOfIfGiven(check, "frequency_hops", srs.frequency_hops(), {2, 4}, nullptr);
  OneOfIfGiven(check, "freq_scaling_factor", srs.freq_scaling_factor(), {2, 4}, clause);
  check.Absent("intra_slot_hopping", srs.intra_slot_hopping() && srs.frequency_hops() == 0,
               "without frequency_hops");
  check.Absent("start_rb_hopping", srs.start_rb_hopping() && srs.freq_scaling_factor() == 0,
               "without freq_scaling_factor");
  clause = "TS 38.214 6.2.1";
  check.Absent("ports8_tdm", srs.ports8_tdm() && ports != 8, "with fewer than 8 ports", clause);
  RefuseWith(check, {"ports8_tdm", srs.ports8_tdm()},
             {{"comb_offset_hopping", srs.comb_offset_hopping()},
              {"cyclic_shift_hopping", srs.cyclic_shift_hopping()}},
             clause);
}

void CheckSrsProfile(const Check& check, const v1::SrsProfile& srs, uint32_t ports,
                     const v1::UeProfile& ue, const CellPlan& plan) {
  CheckSrsFields(check, srs, ports);
  if (!check.ok()) return;
  if (srs.type() == v1::SRS_TYPE_APERIODIC && !plan.srs.pool->aperiodic) {
    check.Fail("type", "SRS_TYPE_APERIODIC", "another unless the cell's srs_pool is aperiodic");
  }
  if (const int most = std::min(plan.srs.symbols, phy::kMaxSrsSymbols); SrsSymbolsOf(srs) > most) {
    check.Fail("",
               absl::StrCat("one whose repetition_factor, ports8_tdm and frequency_hops take ",
                            SrsSymbolsOf(srs), " symbols"),
               absl::StrCat("within ", most, ": 4, and the symbols of the cell's srs_pool"));
  }
  const int rbs = plan.Bwp(!UsesInitialBwp(ue)).length - 2 * plan.srs.margin;
  if (SrsBandOf(srs, rbs)) return;
  check.Fail(srs.freq_scaling_factor() != 0 ? "freq_scaling_factor" : "frequency_hops",
             srs.freq_scaling_factor() != 0 ? srs.freq_scaling_factor() : srs.frequency_hops(),
             absl::StrCat("few enough for a bandwidth within ", rbs, " RBs"),
             "TS 38.211 6.4.1.4.3");
}

void CheckSwitchingOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const v1::AntennaSwitchingProfile& switching = ue.antenna_switching();
  const char* clause = "TS 38.214 6.2.1.2";
  const Check inner = check.In("antenna_switching");
  inner.Absent("", plan.frame.paired, "with pattern \"fdd\"");
  if (!inner.OneOf("rx", switching.rx(), {1, 2, 4, 6, 8}, clause)) return;
  inner.Range("rx", switching.rx(), ue.dl_layers(), ue.red_cap() != 0 ? 2 : 8,
              "at least dl_layers, and up to 2 with red_cap");
  if (!IsSwitchingScheme(switching.tx(), switching.rx()) || switching.tx() > ue.srs_ports()) {
    inner.Fail("tx", switching.tx(), "1, 2, 4 or 8, a divisor of rx, and up to srs_ports", clause);
  }
  if (check.ok()) CheckSrsProfile(inner.In("srs"), switching.srs(), switching.tx(), ue, plan);
  if (!check.ok() || switching.srs().type() != v1::SRS_TYPE_APERIODIC) return;
  const int sets = AperiodicSwitchingSets(switching, plan);
  const int reach = kLongestSrsSlotOffset - LeastSrsSlotOffset(v1::SRS_USAGE_CODEBOOK, plan);
  const int most = std::min(switching.rx() == 6 ? 3 : 4, 1 + reach / plan.frame.period());
  if (sets <= most) return;
  inner.Fail("rx", absl::StrCat(switching.rx(), ", which takes ", sets, " slots of the srs_pool"),
             absl::StrCat("within ", most, " if aperiodic"), clause);
}

}  // namespace

void FillSrsDefaults(const CellPlan& plan, v1::UeProfile& ue) {
  if (plan.srs.pool) FillSrsProfile(*ue.mutable_srs());
  if (ue.srs_ports() == 8 && !ue.non_codebook() && ue.codebook_type_ul() == 0) {
    ue.set_codebook_type_ul(ue.coherence() == v1::CODEBOOK_SUBSET_NON_COHERENT
                                ? v1::CODEBOOK_TYPE_UL_CODEBOOK4
                            : ue.coherence() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT
                                ? v1::CODEBOOK_TYPE_UL_CODEBOOK2
                                : v1::CODEBOOK_TYPE_UL_CODEBOOK1_N4_N1);
  }
  if (!ue.has_antenna_switching()) return;
  v1::AntennaSwitchingProfile& switching = *ue.mutable_antenna_switching();
  FillSrsProfile(*switching.mutable_srs());
  for (const uint32_t rx : {1, 2, 4, 6, 8}) {
    const bool enough = rx >= ue.dl_layers() && rx % std::max(switching.tx(), 1U) == 0;
    if (switching.rx() == 0 && (enough || rx == 8)) switching.set_rx(rx);
  }
  for (const uint32_t tx : {8, 4, 2, 1}) {
    if (switching.tx() == 0 && tx <= ue.srs_ports() && switching.rx() % tx == 0) {
      switching.set_tx(tx);
    }
  }
}

void CheckSrsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  RefuseWith(check, {"a cell that has no srs_pool", !plan.srs.pool},
             {{"srs_ports of 8", ue.srs_ports() == 8},
              {"non_codebook", ue.non_codebook()},
              {"srs_resources above 2", ue.srs_resources() > 2},
              {"srs", ue.has_srs()},
              {"antenna_switching", ue.has_antenna_switching()}});
  if (!check.ok() || !plan.srs.pool) return;
  const v1::SrsProfile& srs = ue.srs();
  CheckSrsProfile(check.In("srs"), srs, ue.non_codebook() ? 1 : ue.srs_ports(), ue, plan);
  RefuseWith(check, {"non_codebook", ue.non_codebook()},
             {{"srs.comb_offset_hopping", srs.comb_offset_hopping()},
              {"srs.cyclic_shift_hopping", srs.cyclic_shift_hopping()}},
             "TS 38.214 6.2.1");
  if (check.ok() && srs.type() == v1::SRS_TYPE_APERIODIC && !ue.non_codebook()) {
    check.Range("srs_resources", ue.srs_resources(), 1, plan.srs.symbols / SrsSymbolsOf(srs),
                "as aperiodic ones share the symbols of the cell's srs_pool in one slot");
  }
  if (check.ok() && ue.has_antenna_switching()) CheckSwitchingOfUe(check, ue, plan);
}

std::vector<int> PortsOfSrsResources(const v1::UeProfile& ue) {
  const bool halves = ue.ul_full_power_transmission() == v1::UL_FULL_POWER_TRANSMISSION_MODE2;
  std::vector<int> ports(ue.srs_resources(),
                         ue.non_codebook() ? 1 : static_cast<int>(ue.srs_ports()));
  for (size_t i = 1; halves && i < ports.size(); ++i) ports[i] = std::max(ports[i - 1] / 2, 1);
  return ports;
}

}  // namespace nrsched::config
