// Cells in which a careless scheduler starves a UE or breaks a rule.
#include <filesystem>

#include "gtest/gtest.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/simulator.h"
#include "tools/soak/soak.h"

namespace nrsched::soak {
namespace {

TEST(StoredCells, RunWithoutAFault) {
  int cells = 0;
  for (const auto& file : std::filesystem::directory_iterator("tests/tools/soak/stored")) {
    if (file.path().filename().string().starts_with("refused_")) continue;
    SCOPED_TRACE(file.path().string());
    const absl::StatusOr<v1::Scenario> scenario = sim::LoadScenario(file.path().string());
    ASSERT_TRUE(scenario.ok()) << scenario.status();
    const absl::StatusOr<sim::Summary> summary = sim::Simulate(*scenario, {});
    ASSERT_TRUE(summary.ok()) << summary.status();
    EXPECT_EQ(FindFault(*scenario, *summary), "");
    ++cells;
  }
  EXPECT_GE(cells, 14);
}

TEST(StoredCells, ABeamThatCannotBePagedIsRefused) {
  const absl::StatusOr<v1::Scenario> scenario =
      sim::LoadScenario("tests/tools/soak/stored/refused_paging.txtpb");
  const std::string message(
      (scenario.ok() ? sim::Simulate(*scenario, {}).status() : scenario.status()).message());
  EXPECT_NE(message.find("without room for a page on the beam of SSB 3"), std::string::npos)
      << message;
}

}  // namespace
}  // namespace nrsched::soak
