// The configurations of a 20 MHz cell at 30 kHz and its UEs, and how those UEs behave.
#pragma once

#include <cstdint>
#include <vector>

#include "bench/scripted_ues.h"
#include "scheduler/config_builder.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {

struct SmallCell {
  static constexpr int kFirstRnti = 100;
  static constexpr uint8_t kLcid = 4;

  explicit SmallCell(int count = 4) {
    ConfigBuilder builder = *ConfigBuilder::Create(ParseText<v1::CellProfile>(
        "bandwidth_mhz: 20 pattern: 'DDDSU' expected_ues: 16 system_information {}"));
    *config.add_cells() = builder.cell_config();
    config.set_max_ues(32);
    for (int i = 0; i < count; ++i) {
      v1::UeProfile profile;
      profile.set_rnti(kFirstRnti + i);
      ues.push_back(*builder.AddUe(profile));
    }
  }

  // Data both ways, with errors.
  static bench::UeScript Script(Rnti rnti) {
    const int n = static_cast<int>(rnti);
    return {.rank = 1 + n % 4,
            .cqi = 8 + n % 7,
            .nack_rate = 0.1,
            .crc_error_rate = 0.1,
            .ul_buffer_bytes = 5000};
  }

  v1::SchedulerConfig config;
  std::vector<v1::UeConfig> ues;
};

}  // namespace nrsched::test
