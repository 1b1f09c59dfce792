// The field "precoding information and number of layers" of DCI formats 0_1 and 0_2, for one SRS
// resource set (TS 38.212 Tables 7.3.1.1.2-2 to -5S).
//
//   const PrecodingField field(config);  // Once.
//   fields.precoding_information_and_number_of_layers = field.Value(rank, tpmi);
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "phy_procs/codebook/ul_precoders.h"

namespace nrsched::phy {

// What a UE reports to reach full power in mode 2 (TS 38.306: ul-FullPwrMode2-TPMIGroup and
// tpmi-FullPwrCodebook2), by the ports of the SRS resource. See UlCodebook::full_power_groups.
struct FullPowerGroups {
  uint8_t two_ports = 0;
  uint8_t four_ports = 0;
  uint8_t eight_ports = 0;
};

// Codebook transmission as PUSCH-Config and the UE's capability set it up.
struct UlPrecodingConfig {
  int ports = 1;  // Of the SRS resource that has the most: 1, 2, 4 or 8.
  int max_rank = 1;
  // Two ports have no partially coherent subset; it reads as the whole codebook.
  CodebookSubset subset = CodebookSubset::kNonCoherent;
  bool transform_precoding = false;
  CodebookTypeUl type = CodebookTypeUl::kCodebook1N4N1;  // For 8 ports.
  FullPowerMode full_power = FullPowerMode::kOff;
  // These two change the power, not the field.
  FullPowerGroups full_power_groups;
  int ue_ports = 0;  // The most that the UE supports in one SRS resource, if more than `ports`.
};

// The precoders of an SRS resource with `ports` ports. Only in mode 2 may that be fewer than
// config.ports, and then TS 38.214 6.1.1.1 narrows the subset. Where it is silent, as for
// codebook4, the subset is nonCoherent, whose values mean the same in every subset.
UlCodebook CodebookOfResource(const UlPrecodingConfig& config, int ports);

struct RankAndTpmi {
  int rank = 1;
  int tpmi = 0;

  friend bool operator==(RankAndTpmi, RankAndTpmi) = default;
};

class PrecodingField {
 public:
  static constexpr uint16_t kNotAllowed = 0xffff;

  PrecodingField() : PrecodingField(UlPrecodingConfig{}) {}
  explicit PrecodingField(const UlPrecodingConfig& config);

  // The same for all SRS resources of the set: at most 10.
  int bits() const { return bits_; }

  // kNotAllowed if the configuration excludes the pair. `ports` are those of the resource that the
  // SRI names, config.ports unless given. A configuration of one port, which non-codebook
  // transmission is, has no field, and gives 0 for every pair.
  uint16_t Value(int rank, int tpmi) const { return Value(rank, tpmi, ports_); }
  uint16_t Value(int rank, int tpmi, int ports) const {
    if (ports_ == 1) return 0;
    if (ports == 8) return EightPortValue(rank, tpmi);
    if (ports == 1) return mode2_ && rank == 1 && tpmi == 0 ? 0 : kNotAllowed;
    if ((ports != 2 && ports != 4) || rank < 1 || rank > ports || tpmi < 0 || tpmi >= kTpmis) {
      return kNotAllowed;
    }
    const uint8_t value = values_[RowOf(ports, rank)][tpmi];
    return value == kNoValue ? kNotAllowed : value;
  }

  // Nothing if the value is reserved or its rank is above maxRank. Not for the slot path.
  std::optional<RankAndTpmi> Choice(uint32_t value) const { return Choice(value, ports_); }
  std::optional<RankAndTpmi> Choice(uint32_t value, int ports) const;

  friend bool operator==(const PrecodingField&, const PrecodingField&) = default;

 private:
  static constexpr int kTpmis = 28;
  static constexpr uint8_t kNoValue = 0xff;
  static constexpr int RowOf(int ports, int rank) { return ports - 2 + rank - 1; }

  uint16_t EightPortValue(int rank, int tpmi) const;

  std::array<std::array<uint8_t, kTpmis>, 2 + 4> values_;  // Of 2 and of 4 ports.
  uint8_t bits_ = 0;
  uint8_t ports_ = 1;
  uint8_t eight_port_ranks_ = 0;
  CodebookTypeUl type_ = {};
  bool mode1_ = false;
  bool mode2_ = false;
};

}  // namespace nrsched::phy
