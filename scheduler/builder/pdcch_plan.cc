#include "scheduler/builder/pdcch_plan.h"

#include <algorithm>
#include <string>

#include "phy_procs/pdcch/coreset.h"
#include "scheduler/builder/array_plan.h"
#include "scheduler/validation/convert.h"

namespace nrsched::config {
namespace {

// IDs are unique among the BWPs of a serving cell (TS 38.331).
constexpr int kDedicatedBwpId = 2;
constexpr int kUeId = 3;
constexpr int kNarrowUeId = 5;
// For 12 DCIs of level 2.
constexpr int kMuMimoCces = 24;

int GroupsIn(PrbInterval bwp) {
  return (bwp.end() - phy::FirstCoresetCrb(bwp.start)) / kCoresetGroupRbs;
}

v1::ControlResourceSet MakeCoreset(int groups, int symbols, bool interleaved) {
  v1::ControlResourceSet coreset;
  coreset.set_frequency_domain_resources(std::string(groups, '1'));
  coreset.set_duration(symbols);
  if (interleaved) {
    // The bundles must fill the interleaver's rows (TS 38.211 7.3.2.2); small ones always fill
    // three.
    const bool even = groups * symbols % 2 == 0;
    coreset.mutable_interleaved()->set_reg_bundle_size(even ? 6 : std::max(symbols, 2));
    coreset.mutable_interleaved()->set_interleaver_size(even ? 2 : 3);
  }
  return coreset;
}

// Few, because they count against the limits of every UE. Paging and random access get those of
// TS 38.213 Table 10.1-1, as far as they share 16 CCEs.
Candidates CommonCandidates(int cces, bool common_channels) {
  if (cces < 4) return {cces == 1 ? 1 : 0, cces / 2, 0, 0, 0};
  if (common_channels && cces <= 16) return {0, 0, cces / 4, cces / 8, cces / 16};
  return {0, 0, std::min(cces / 4, 2), std::min(cces / 8, 1), 0};
}

// With the common search space in CORESET 0 if that has CCEs, and else in the BWP's CORESET.
BwpPdcch MakeBwpPdcch(int id, int groups, const PdcchPlan& plan, bool interleaved, int zero_cces,
                      bool common_channels) {
  const SymbolInterval symbols = plan.symbols;
  BwpPdcch bwp{.coreset = MakeCoreset(groups, symbols.length, interleaved),
               .cces = groups * symbols.length,
               .first_ue_id = kUeId};
  bwp.common_cces = zero_cces != 0 ? zero_cces : bwp.cces;
  if (zero_cces == 0) {
    *bwp.common.mutable_common_control_resource_set() = bwp.coreset;
    bwp.common.mutable_common_control_resource_set()->set_control_resource_set_id(id);
  }
  *bwp.common.add_common_search_space_list() =
      MakeSearchSpace(id, zero_cces != 0 ? 0 : id, symbols.start, v1::SEARCH_SPACE_TYPE_COMMON,
                      CommonCandidates(bwp.common_cces, common_channels), plan.slot_group);
  return bwp;
}

// The widest up to 48 that leaves some resource blocks to what must keep clear of it; 0 if none
// fits.
int DefaultZeroRbs(const v1::CellProfile& profile, int symbols, PrbInterval initial_bwp,
                   PrbInterval active_bwp) {
  int beside = profile.rate_match_patterns() != 0 ? 12 : 0;
  if (profile.has_lte_crs()) {
    beside = std::max<int>(std::min(profile.lte_crs().carrier_bandwidth_dl(), 100U), 25) + 1;
  }
  if (initial_bwp.length >= 48 && (symbols == 1 || active_bwp.length >= 48 + beside)) return 48;
  return initial_bwp.length >= 24 && symbols > 1 ? 24 : 0;
}

// TS 38.213 Tables 13-1, 13-4 and 13-8. Empty if the cell has none.
v1::ControlResourceSetZero PlanCoresetZero(const Check& check, const v1::CellProfile& profile,
                                           const PdcchPlan& plan, PrbInterval initial_bwp,
                                           PrbInterval active_bwp) {
  // It lies beside an LTE carrier, so the CRS do not shorten it.
  const int symbols = profile.has_lte_crs() ? 2 : plan.symbols.length;
  uint32_t rbs = profile.coreset_zero_rbs();
  if (rbs == 0 && (profile.has_system_information() || profile.has_random_access())) {
    rbs = DefaultZeroRbs(profile, symbols, initial_bwp, active_bwp);
  }
  if (rbs == 0) {
    check.Absent(
        "system_information", profile.has_system_information(),
        "without room for CORESET 0, which needs 24 RBs of the initial BWP, or 48 with one "
        "CORESET symbol",
        "TS 38.213 13");
    return {};
  }
  const char* field = "coreset_zero_rbs";
  if (plan.numerology == 0) check.OneOf(field, rbs, {24, 48, 96}, "TS 38.213 Table 13-1");
  if (plan.numerology == 1) check.OneOf(field, rbs, {24, 48}, "TS 38.213 Table 13-4");
  if (plan.numerology == 2) check.Fail(field, rbs, "absent at 60 kHz", "TS 38.213 13");
  if (plan.numerology == 3) check.OneOf(field, rbs, {24, 48}, "TS 38.213 Table 13-8");
  if (rbs > initial_bwp.length) {
    check.Fail(field, rbs, absl::StrCat("within the initial BWP of ", initial_bwp.length, " RBs"),
               "TS 38.331 DownlinkConfigCommon");
  }
  if (rbs == 24 && symbols == 1) {
    check.Fail("coreset_symbols", 1, "2 or 3 with a CORESET 0 of 24 RBs", "TS 38.213 13");
  }
  const bool has_three = plan.numerology == 0 || (plan.numerology == 1 && rbs == 24);
  v1::ControlResourceSetZero zero;
  zero.set_start_rb(initial_bwp.start);
  zero.set_nrof_rbs(rbs);
  zero.set_duration(has_three ? symbols : std::min(symbols, 2));
  return zero;
}

SymbolInterval CoresetSymbolsOf(const Check& check, const v1::CellProfile& profile,
                                PrbInterval bwp) {
  // Three symbols need dmrs-TypeA-Position 3, which rules out pos3 (TS 38.211 7.3.2.2, 7.4.1.1.2).
  const bool three_allowed = profile.dmrs_additional_position() != 3;
  int start = 0;
  const bool narrow =
      HasMuMimo(profile.scheduling_options()) ? 2 * GroupsIn(bwp) < kMuMimoCces : bwp.length < 24;
  int symbols = narrow && three_allowed ? 3 : 2;
  const char* clause = "TS 38.211 7.3.2.2";
  if (profile.has_lte_crs()) {
    start = profile.lte_crs().nrof_crs_ports() == 4 ? 2 : 1;
    symbols = 3 - start;
    clause = "the first three symbols, less those of the LTE CRS";
  }
  if (profile.coreset_symbols() != 0 &&
      check.Range("coreset_symbols", profile.coreset_symbols(), 1, 3 - start, clause)) {
    symbols = static_cast<int>(profile.coreset_symbols());
  }
  if (symbols == 3 && !three_allowed) {
    check.Fail("coreset_symbols", 3, "1 or 2 with dmrs_additional_position 3",
               "TS 38.211 7.4.1.1.2");
  }
  return SymbolsBetween(start, start + symbols);
}

}  // namespace

PdcchPlan PlanPdcch(const Check& check, const v1::CellProfile& profile, const Frame& frame,
                    PrbInterval initial_bwp, PrbInterval active_bwp) {
  PdcchPlan plan{.numerology = frame.numerology,
                 .slot_group = frame.SlotGroup(),
                 .symbols = CoresetSymbolsOf(check, profile, active_bwp)};
  plan.end = plan.symbols.end();
  int groups = GroupsIn(active_bwp);
  if (const uint32_t rbs = profile.coreset_rbs(); rbs != 0) {
    if (rbs % kCoresetGroupRbs != 0 || rbs > static_cast<uint32_t>(kCoresetGroupRbs * groups)) {
      check.Fail("coreset_rbs", rbs,
                 absl::StrCat("a multiple of 6 up to ", kCoresetGroupRbs * groups),
                 "TS 38.213 10.1");
      return plan;
    }
    groups = static_cast<int>(rbs) / kCoresetGroupRbs;
  }
  const v1::ControlResourceSetZero zero =
      PlanCoresetZero(check, profile, plan, initial_bwp, active_bwp);
  if (!check.ok()) return plan;

  // The CORESET of the common search space serves multicast too.
  if (const int cfr = static_cast<int>(profile.multicast().cfr_rbs()); cfr != 0) {
    const int inside = GroupsIn(PrbInterval::Of(active_bwp.start, cfr));
    if (profile.coreset_rbs() == 0 && zero.nrof_rbs() == 0) groups = inside;
    if (zero.nrof_rbs() != 0 ? static_cast<int>(zero.nrof_rbs()) > cfr : groups > inside) {
      check.Fail("multicast.cfr_rbs", cfr,
                 "enough to hold coreset_rbs, or CORESET 0 if there is one", "TS 38.213 18");
    }
  }
  const int zero_cces = static_cast<int>(zero.nrof_rbs() * zero.duration()) / kCoresetGroupRbs;
  plan.initial_bwp = MakeBwpPdcch(kCommonSearchSpaceId, std::min(groups, GroupsIn(initial_bwp)),
                                  plan, profile.coreset_interleaved(), zero_cces,
                                  profile.has_random_access() || profile.has_paging());
  plan.dedicated_bwp =
      MakeBwpPdcch(kDedicatedBwpId, groups, plan, profile.coreset_interleaved(), zero_cces, false);
  if (zero_cces != 0) *plan.initial_bwp.common.mutable_control_resource_set_zero() = zero;
  if (profile.narrow_bwp()) plan.initial_bwp.first_ue_id = kNarrowUeId;
  return plan;
}

v1::ControlResourceSet HalfOfCoreset(const BwpPdcch& bwp, bool upper) {
  const size_t half = bwp.coreset.frequency_domain_resources().size() / 2;
  v1::ControlResourceSet coreset =
      MakeCoreset(static_cast<int>(half), static_cast<int>(bwp.coreset.duration()),
                  bwp.coreset.has_interleaved());
  if (upper) coreset.mutable_frequency_domain_resources()->insert(0, half, '0');
  return coreset;
}

v1::SearchSpace TwinOfCommonSpace(const BwpPdcch& bwp, int id, v1::SearchSpaceType type) {
  v1::SearchSpace twin = bwp.common.common_search_space_list(0);
  twin.set_search_space_id(id);
  twin.set_search_space_type(type);
  return twin;
}

v1::SearchSpace MakeSearchSpace(int id, uint32_t coreset_id, int first_symbol,
                                v1::SearchSpaceType type, const Candidates& candidates,
                                int slot_group) {
  v1::SearchSpace space;
  space.set_search_space_id(id);
  space.set_control_resource_set_id(coreset_id);
  space.mutable_monitoring_slot_periodicity_and_offset()->set_periodicity(slot_group);
  if (slot_group > 1) {
    space.set_monitoring_slots_within_slot_group("1" + std::string(slot_group - 1, '0'));
  }
  space.set_monitoring_symbols_within_slot(std::string(coreset_id == 0 ? 0 : first_symbol, '0') +
                                           "1");
  space.set_search_space_type(type);
  v1::SearchSpace::NrofCandidates& counts = *space.mutable_nrof_candidates();
  counts.set_aggregation_level1(candidates[0]);
  counts.set_aggregation_level2(candidates[1]);
  counts.set_aggregation_level4(candidates[2]);
  counts.set_aggregation_level8(candidates[3]);
  counts.set_aggregation_level16(candidates[4]);
  return space;
}

}  // namespace nrsched::config
