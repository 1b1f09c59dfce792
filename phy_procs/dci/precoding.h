// The field "precoding information and number of layers" of DCI format 0_1 (TS 38.212 Tables
// 7.3.1.1.2-2 to -5), for codebook transmission without a full-power mode.
//
//   const PrecodingField field(config);  // Once.
//   fields.precoding_information_and_number_of_layers = field.Value(rank, tpmi);
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/tables/ul_codebook.h"

namespace nrsched::phy {

struct UlPrecodingConfig {
  int ports = 1;  // Of an SRS resource: 1, 2 or 4.
  int max_rank = 1;
  // Two ports have no partially coherent subset; it reads as the whole codebook.
  CodebookSubset subset = CodebookSubset::kNonCoherent;
  bool transform_precoding = false;
};

class PrecodingField {
 public:
  static constexpr uint8_t kNotAllowed = 0xff;

  PrecodingField() : PrecodingField(UlPrecodingConfig{}) {}
  explicit PrecodingField(const UlPrecodingConfig& config);

  int bits() const { return bits_; }

  // For ranks 1 to 4 and TPMIs 0 to 27; kNotAllowed if the configuration excludes the pair.
  uint8_t Value(int rank, int tpmi) const { return values_[rank - 1][tpmi]; }

  friend bool operator==(const PrecodingField&, const PrecodingField&) = default;

 private:
  std::array<std::array<uint8_t, 28>, 4> values_;
  uint8_t bits_ = 0;
};

}  // namespace nrsched::phy
