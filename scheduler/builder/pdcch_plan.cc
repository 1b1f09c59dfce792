#include "scheduler/builder/pdcch_plan.h"

#include <algorithm>
#include <array>
#include <bit>
#include <string>

#include "phy_procs/pdcch/coreset.h"
#include "phy_procs/pdcch/monitoring.h"

namespace nrsched::config {
namespace {

// IDs are unique among the BWPs of a serving cell (TS 38.331).
constexpr int kInitialBwpId = 1;
constexpr int kDedicatedBwpId = 2;
constexpr int kUeId = 3;
constexpr int kSecondUeId = 4;

constexpr int kCoresetGroupRbs = 6;

// By aggregation level: 1, 2, 4, 8, 16.
using Candidates = std::array<int, 5>;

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

// Few, because they count against the limits of every UE.
Candidates CommonCandidates(int cces) {
  if (cces < 4) return {cces == 1 ? 1 : 0, cces / 2, 0, 0, 0};
  return {0, 0, std::min(cces / 4, 2), std::min(cces / 8, 1), 0};
}

// Adds candidates in order of worth while the limits hold whatever the hashing function gives.
Candidates UeCandidates(int coreset_cces, int decodes_each, int decodes_left, int cces_left) {
  Candidates candidates{};
  int cces = 0;
  for (const int level : {2, 4, 8, 1, 16, 2, 4, 1, 2, 1, 2, 1, 4, 8, 2, 1, 4, 2, 1, 8}) {
    int& count = candidates[std::countr_zero(static_cast<unsigned>(level))];
    if (decodes_left < decodes_each || (count + 1) * level > coreset_cces ||
        std::min(cces + level, coreset_cces) > cces_left) {
      continue;
    }
    ++count;
    cces += level;
    decodes_left -= decodes_each;
  }
  return candidates;
}

v1::SearchSpace MakeSearchSpace(int id, uint32_t coreset_id, v1::SearchSpaceType type,
                                const Candidates& candidates) {
  v1::SearchSpace space;
  space.set_search_space_id(id);
  space.set_control_resource_set_id(coreset_id);
  space.mutable_monitoring_slot_periodicity_and_offset()->set_periodicity(1);
  space.set_monitoring_symbols_within_slot("1");
  space.set_search_space_type(type);
  v1::SearchSpace::NrofCandidates& counts = *space.mutable_nrof_candidates();
  counts.set_aggregation_level1(candidates[0]);
  counts.set_aggregation_level2(candidates[1]);
  counts.set_aggregation_level4(candidates[2]);
  counts.set_aggregation_level8(candidates[3]);
  counts.set_aggregation_level16(candidates[4]);
  return space;
}

// With the common search space in `coreset`, or in CORESET 0 if that is null.
v1::PdcchConfigCommon MakeCommonPdcch(int id, const v1::ControlResourceSet* coreset, int cces) {
  v1::PdcchConfigCommon common;
  if (coreset != nullptr) {
    *common.mutable_common_control_resource_set() = *coreset;
    common.mutable_common_control_resource_set()->set_control_resource_set_id(id);
  }
  *common.add_common_search_space_list() = MakeSearchSpace(
      id, coreset != nullptr ? id : 0, v1::SEARCH_SPACE_TYPE_COMMON, CommonCandidates(cces));
  return common;
}

// TS 38.213 Tables 13-1 and 13-4.
void PlanCoresetZero(const Check& check, uint32_t rbs, PrbInterval initial_bwp, PdcchPlan& plan) {
  const char* field = "coreset_zero_rbs";
  if (plan.numerology == 0) check.OneOf(field, rbs, {24, 48, 96}, "TS 38.213 Table 13-1");
  if (plan.numerology == 1) check.OneOf(field, rbs, {24, 48}, "TS 38.213 Table 13-4");
  if (plan.numerology == 2) check.Fail(field, rbs, "absent at 60 kHz", "TS 38.213 13");
  if (rbs > initial_bwp.length) {
    check.Fail(field, rbs, absl::StrCat("within the initial BWP of ", initial_bwp.length, " RBs"),
               "TS 38.331 DownlinkConfigCommon");
  }
  if (rbs == 24 && plan.symbols == 1) {
    check.Fail("coreset_symbols", 1, "2 or 3 with a CORESET 0 of 24 RBs", "TS 38.213 13");
  }
  if (!check.ok()) return;
  const int duration = plan.numerology == 1 && rbs == 48 ? std::min(plan.symbols, 2) : plan.symbols;
  plan.common_cces = static_cast<int>(rbs) / kCoresetGroupRbs * duration;
  plan.initial_bwp = MakeCommonPdcch(kInitialBwpId, nullptr, plan.common_cces);
  plan.dedicated_bwp = MakeCommonPdcch(kDedicatedBwpId, nullptr, plan.common_cces);
  v1::ControlResourceSetZero& zero = *plan.initial_bwp.mutable_control_resource_set_zero();
  zero.set_start_rb(initial_bwp.start);
  zero.set_nrof_rbs(rbs);
  zero.set_duration(duration);
}

}  // namespace

PdcchPlan PlanPdcch(const Check& check, const v1::CellProfile& profile, int numerology,
                    PrbInterval initial_bwp, PrbInterval active_bwp) {
  PdcchPlan plan{.numerology = numerology};
  // Three symbols need dmrs-TypeA-Position 3, which rules out pos3 (TS 38.211 7.3.2.2, 7.4.1.1.2).
  const bool three_allowed = profile.dmrs_additional_position() != 3;
  plan.symbols = active_bwp.length < 24 && three_allowed ? 3 : 2;
  if (profile.coreset_symbols() != 0 &&
      check.Range("coreset_symbols", profile.coreset_symbols(), 1, 3, "TS 38.211 7.3.2.2")) {
    plan.symbols = static_cast<int>(profile.coreset_symbols());
  }
  if (plan.symbols == 3 && !three_allowed) {
    check.Fail("coreset_symbols", 3, "1 or 2 with dmrs_additional_position 3",
               "TS 38.211 7.4.1.1.2");
  }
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
  plan.wide = MakeCoreset(groups, plan.symbols, profile.coreset_interleaved());
  plan.common_cces = plan.wide_cces = groups * plan.symbols;

  if (profile.coreset_zero_rbs() != 0) {
    PlanCoresetZero(check, profile.coreset_zero_rbs(), initial_bwp, plan);
    return plan;
  }
  const int initial_groups = std::min(groups, GroupsIn(initial_bwp));
  const v1::ControlResourceSet narrow =
      MakeCoreset(initial_groups, plan.symbols, profile.coreset_interleaved());
  plan.initial_bwp = MakeCommonPdcch(kInitialBwpId, &narrow, initial_groups * plan.symbols);
  plan.dedicated_bwp = MakeCommonPdcch(kDedicatedBwpId, &plan.wide, plan.wide_cces);
  return plan;
}

v1::PdcchConfig PdcchOfUe(const PdcchPlan& plan, v1::DciFormats formats, bool dedicated_bwp) {
  const v1::PdcchConfigCommon& common = dedicated_bwp ? plan.dedicated_bwp : plan.initial_bwp;
  v1::PdcchConfig config;
  uint32_t coreset_id = common.common_control_resource_set().control_resource_set_id();
  const bool common_only = formats == v1::DCI_FORMATS_FALLBACK_COMMON;
  const bool own_coreset = coreset_id == 0 && !common_only;
  if (own_coreset) {
    coreset_id = kUeId;
    *config.add_control_resource_set_to_add_mod_list() = plan.wide;
    config.mutable_control_resource_set_to_add_mod_list(0)->set_control_resource_set_id(kUeId);
  }

  // The first common candidate of level 4 lies within that of level 8, and the second may not.
  const Candidates shared = CommonCandidates(plan.common_cces);
  const int shared_decodes = shared[0] + shared[1] + shared[2] + shared[3];
  const int shared_cces = std::min(plan.common_cces, 12);
  const int cces = own_coreset ? plan.wide_cces : plan.common_cces;
  const int limit = phy::MaxMonitoredCces(plan.numerology);
  // Formats 0_1 and 1_1 differ in size. Two search spaces with equal candidates share their CCEs.
  const int decodes_each = formats == v1::DCI_FORMATS_ALL            ? 3
                           : formats == v1::DCI_FORMATS_NON_FALLBACK ? 2
                                                                     : 1;
  const Candidates candidates =
      UeCandidates(cces, decodes_each, phy::MaxBlindDecodes(plan.numerology) - shared_decodes,
                   !own_coreset && cces <= limit ? limit : limit - shared_cces);

  const auto add = [&](int id, v1::SearchSpaceType type) {
    *config.add_search_spaces_to_add_mod_list() = MakeSearchSpace(id, coreset_id, type, candidates);
  };
  if (decodes_each > 1) add(kUeId, v1::SEARCH_SPACE_TYPE_UE_SPECIFIC);
  if (formats != v1::DCI_FORMATS_NON_FALLBACK) {
    add(kSecondUeId,
        common_only ? v1::SEARCH_SPACE_TYPE_COMMON : v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK);
  }
  return config;
}

}  // namespace nrsched::config
