#include "phy_procs/dci/two_srs_sets.h"

#include <algorithm>

#include "phy_procs/dci/shared_widths.h"
#include "phy_procs/tables/precoding_information.h"

namespace nrsched::phy {
namespace {

UlPrecodingConfig WithMaxRank(UlPrecodingConfig config, int max_rank) {
  config.max_rank = max_rank;
  return config;
}

// Tables 7.3.1.1.2-2C and -4B.
int SameRankBits(const UlPrecodingConfig& config) {
  const SecondPrecodingColumns& columns =
      config.ports == 4 ? kSecondPrecoding4Ports : kSecondPrecoding2Ports;
  if (config.subset == CodebookSubset::kNonCoherent) return columns.non_coherent.bits;
  const bool partial =
      config.subset == CodebookSubset::kPartialAndNonCoherent && columns.partial_coherent.bits > 0;
  return partial ? columns.partial_coherent.bits : columns.fully_coherent.bits;
}

}  // namespace

TwoSetFields::TwoSetFields(const UplinkDciConfig& uplink)
    : first_(WithMaxRank(uplink.precoding, FirstFieldRank(uplink))),
      resources_(static_cast<uint8_t>(uplink.srs_resources)),
      ports_(static_cast<uint8_t>(uplink.precoding.ports)),
      max_rank_(static_cast<uint8_t>(uplink.precoding.max_rank)),
      sdm_(uplink.max_rank_sdm > 0),
      sfn_(uplink.max_rank_sfn > 0) {
  const UlPrecodingConfig second =
      WithMaxRank(uplink.precoding,
                  sdm_ || sfn_ ? std::max(uplink.max_rank_sdm, uplink.max_rank_sfn) : max_rank_);
  second_ = PrecodingField(second);
  const bool one_layer = CodebookOfResource(second, second.ports).ranks() <= 1;
  second_bits_ = static_cast<uint8_t>(sdm_ || one_layer ? second_.bits() : SameRankBits(second));
}

bool TwoSetFields::Allows(const PrecodingField& field, SetChoice choice) const {
  if (choice.sri < 0 || choice.sri >= resources_) return false;
  if (ports_ == 1) return choice.rank == 1 && choice.tpmi == 0;
  return field.Value(choice.rank, choice.tpmi) != PrecodingField::kNotAllowed;
}

bool TwoSetFields::SetOne(int set, SetChoice choice, DciFields& fields) const {
  if (choice.rank > max_rank_ || !Allows(first_, choice)) return false;
  fields.srs_resource_set_indicator = set;
  fields.srs_resource_indicator = choice.sri;
  fields.precoding_information_and_number_of_layers = first_.Value(choice.rank, choice.tpmi);
  fields.second_srs_resource_indicator = 0;
  fields.second_precoding_information = 0;
  return true;
}

// Table 7.3.1.1.2-36: the first fields are of the first set, whichever leads.
bool TwoSetFields::SetBoth(SetChoice first, SetChoice second, int leading_set,
                           DciFields& fields) const {
  if (!Allows(second_, first) || !Allows(second_, second)) return false;
  if ((!sdm_ && first.rank != second.rank) || ((sdm_ || sfn_) && leading_set != 0)) return false;
  fields.srs_resource_set_indicator = 2 + leading_set;
  fields.srs_resource_indicator = first.sri;
  fields.precoding_information_and_number_of_layers = first_.Value(first.rank, first.tpmi);
  fields.second_srs_resource_indicator = second.sri;
  fields.second_precoding_information =
      sdm_ ? second_.Value(second.rank, second.tpmi) : second.tpmi;
  return true;
}

}  // namespace nrsched::phy
