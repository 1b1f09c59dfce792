// The search spaces in which a UE hears its own RNTIs, and what they cost it (TS 38.213 10.1).

#include <string>
#include <vector>

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/legal_trace.h"
#include "tools/ue_model/judge.h"

namespace nrsched::ue_model {
namespace {

// The later violations follow from the first.
std::string FirstViolationOf(const LegalTrace& trace) {
  Judge judge;
  for (const v1::TraceRecord& record : trace.Records()) judge.Observe(record);
  if (judge.violations().empty()) return "";
  const Violation& first = judge.violations().front();
  return absl::Substitute("$0 $1 $2: $3", first.slot, first.rnti, first.rule, first.detail);
}

std::string UnheardByB(int rnti) {
  return absl::Substitute(
      "1 17922 pdcch_candidate: the PDCCH on CORESET 1, symbol 0, level 4, CCE 4 is in search "
      "space 1, where the UE need not monitor RNTI $0",
      rnti);
}

auto* DedicatedSpaces(v1::UeConfig& ue) {
  return Downlink(ue)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list();
}

// UE B's PDCCHs name the common search space. The cell has a second one, on level 8.
LegalTrace InCommonSpace(int ra_search_space) {
  LegalTrace trace;
  v1::PdcchConfigCommon& common = *trace.cell.mutable_serving_cell_config_common()
                                       ->mutable_downlink_config_common()
                                       ->mutable_initial_downlink_bwp()
                                       ->mutable_pdcch_config_common();
  v1::SearchSpace other = common.common_search_space_list(0);
  Set(&other, "search_space_id: 3 nrof_candidates { aggregation_level4: 0 aggregation_level8: 1 }");
  *common.add_common_search_space_list() = other;
  common.set_ra_search_space(ra_search_space);
  trace.dl(1, 1)->set_search_space_id(1);
  trace.ul(6)->set_search_space_id(1);
  return trace;
}

TEST(SearchSpaces, AUeSpecificOneEndsListeningInTheCommonOnes) {
  for (const int ra_search_space : {0, 1, 3}) {
    LegalTrace trace = InCommonSpace(ra_search_space);
    DedicatedSpaces(trace.b)->RemoveLast();
    EXPECT_EQ(FirstViolationOf(trace), UnheardByB(kRntiB)) << ra_search_space;
  }
}

TEST(SearchSpaces, AType3OneEndsListeningInTheCommonOnes) {
  LegalTrace trace = InCommonSpace(1);
  DedicatedSpaces(trace.b)->DeleteSubrange(0, 1);
  // Its only candidate is on CCE 0.
  Set(DedicatedSpaces(trace.b)->Mutable(0), "nrof_candidates { aggregation_level4: 1 }");
  EXPECT_EQ(FirstViolationOf(trace), UnheardByB(kRntiB));
}

TEST(SearchSpaces, APduNamesTheTwin) {
  EXPECT_EQ(FirstViolationOf(InCommonSpace(1)),
            "1 17922 pdcch_candidate: the PDU names RNTI 17922 and search space 1, but is found "
            "in 11");
}

TEST(SearchSpaces, WithoutDedicatedOnesAUeListensInThatOfRandomAccess) {
  for (const int ra_search_space : {0, 1, 3}) {
    LegalTrace trace = InCommonSpace(ra_search_space);
    DedicatedSpaces(trace.b)->Clear();
    EXPECT_EQ(FirstViolationOf(trace), ra_search_space == 3 ? UnheardByB(kRntiB) : "");
  }
}

TEST(SearchSpaces, ThatOfRandomAccessHasNoMcsCRnti) {
  LegalTrace trace = InCommonSpace(1);
  DedicatedSpaces(trace.b)->Clear();
  trace.b.mutable_physical_cell_group_config()->set_mcs_c_rnti(100);
  trace.dl(1, 1)->set_scrambling_rnti(100);
  EXPECT_EQ(FirstViolationOf(trace), UnheardByB(100));
}

// Of UE A's 36 candidates, the common search space takes 2 and the UE-specific one 2 x 4. That
// leaves room for 13 x 2 more, but not for 9 x 3.
TEST(SearchSpaces, ACommonOneCountsOnceWithOrWithoutItsTwin) {
  for (const bool twin : {false, true}) {
    for (const int per_symbol : {2, 3}) {
      LegalTrace trace;
      if (!twin) DedicatedSpaces(trace.a)->RemoveLast();
      Set(DedicatedSpaces(trace.a)->Add(),
          absl::Substitute(
              "search_space_id: 3 control_resource_set_id: 1 "
              "search_space_type: SEARCH_SPACE_TYPE_COMMON "
              "monitoring_slot_periodicity_and_offset { periodicity: 1 } "
              "monitoring_symbols_within_slot: '$0' nrof_candidates { aggregation_level1: $1 }",
              std::string(per_symbol == 2 ? 13 : 9, '1'), per_symbol));
      const std::string first = FirstViolationOf(trace);
      EXPECT_EQ(first.substr(0, first.find(':')),
                per_symbol == 2 ? "" : "0 17921 pdcch_overbooking")
          << twin << " " << first;
    }
  }
}

}  // namespace
}  // namespace nrsched::ue_model
