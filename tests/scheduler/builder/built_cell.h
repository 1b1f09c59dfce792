// Cells and UEs from the builder, for tests.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "scheduler/config_builder.h"

namespace nrsched::test {

struct BuiltCell {
  v1::SchedulerConfig scheduler;
  std::vector<v1::UeConfig> ues;

  const v1::CellConfig& cell() const { return scheduler.cells(0); }
};

// From profiles in the text format; the UEs get the RNTIs 1, 2, 3 ... A refusal fails the test.
BuiltCell Build(const std::string& cell_profile, int ues = 1, const std::string& ue_profile = "");

// Profiles that the builder must accept, with every field varied.
v1::CellProfile RandomCellProfile(std::mt19937& random);
v1::UeProfile RandomUeProfile(std::mt19937& random, const v1::CellProfile& cell, int rnti);

// Whether the status has this code, and its message this text.
testing::AssertionResult Refused(const absl::Status& status, absl::StatusCode code,
                                 const std::string& text);

}  // namespace nrsched::test
