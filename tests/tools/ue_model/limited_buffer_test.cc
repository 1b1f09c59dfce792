#include "tools/ue_model/limited_buffer.h"

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/legal_trace.h"

namespace nrsched::ue_model {
namespace {

// The active BWP has 51 PRBs and 64QAM; the case describes a second one. The sizes are those of
// TS 38.214 5.1.3.2 for 156 REs a PRB at a rate of 948/1024.
TEST(LimitedBuffer, TbsLbrmFollowsBwpsThatAreNotActive) {
  const struct {
    int prbs;
    const char* table;
    int layers;
    int tbs;
  } cases[] = {
      {24, "QAM64", 2, 114776},  {66, "QAM64", 2, 114776},   {67, "QAM64", 2, 184424},
      {107, "QAM64", 2, 184424}, {108, "QAM64", 2, 233608},  {135, "QAM64", 2, 233608},
      {136, "QAM64", 2, 278776}, {162, "QAM64", 2, 278776},  {163, "QAM64", 2, 376896},
      {217, "QAM64", 2, 376896}, {218, "QAM64", 2, 475584},  {24, "QAM64_LOW_SE", 1, 57376},
      {24, "QAM256", 2, 151608}, {24, "QAM1024", 2, 192624}, {273, "QAM256", 4, 1277992},
  };
  for (const auto& one : cases) {
    LegalTrace trace;
    Set(&trace.cell, R"pb(
      serving_cell_config_common {
        downlink_config_common {
          frequency_info_dl { scs_specific_carrier { carrier_bandwidth: 273 } }
        }
      })pb");
    trace.a.mutable_capability()->set_max_number_mimo_layers_pdsch(one.layers);
    Set(trace.a.mutable_serving_cells(0)->add_downlink_bwp_to_add_mod_list(),
        absl::Substitute("bwp_id: 1 bwp_common { generic_parameters { nrof_rbs: $0 } } "
                         "bwp_dedicated { pdsch_config { mcs_table: MCS_TABLE_$1 } }",
                         one.prbs, one.table));
    const Cell cell = Cell::Create(trace.cell).value();
    EXPECT_EQ(TbsLbrm(*UeSetup::Create(cell, trace.a).value()), one.tbs)
        << one.prbs << " PRBs, " << one.table;
  }
}

}  // namespace
}  // namespace nrsched::ue_model
