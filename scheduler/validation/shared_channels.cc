// PDSCH and PUSCH.

#include "phy_procs/tables/uci_rates.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

template <class Channel>
void CheckFrequencyAllocation(const Check& check, const Channel& channel) {
  check.Enum("resource_allocation", channel.resource_allocation(), v1::RESOURCE_ALLOCATION_TYPE0,
             v1::ResourceAllocation_MAX);
  check.Enum("rbg_size", channel.rbg_size(), v1::RBG_SIZE_UNSPECIFIED, v1::RbgSize_MAX);
}

void CheckBundling(const Check& check, const v1::PdschConfig& pdsch, PrbInterval bwp) {
  const uint32_t interleaver = pdsch.vrb_to_prb_interleaver();
  if (interleaver != 0) check.OneOf("vrb_to_prb_interleaver", interleaver, {2, 4});
  const char* in_twos = nullptr;
  if (phy::NominalRbgSize(bwp.length, RbgConfiguration(pdsch.rbg_size())) == 2) {
    in_twos = "where rbg_size gives groups of 2";
  }
  if (interleaver == 2) in_twos = "with a vrb_to_prb_interleaver of 2";
  const auto check_size = [&](const char* field, v1::PrbBundleSize size, v1::PrbBundleSize last) {
    check.Enum(field, size, v1::PRB_BUNDLE_SIZE_UNSPECIFIED, last);
    if (in_twos != nullptr &&
        (size == v1::PRB_BUNDLE_SIZE_N4 || size == v1::PRB_BUNDLE_SIZE_N4_WIDEBAND)) {
      check.Fail(field, v1::PrbBundleSize_Name(size), absl::StrCat("one without 4 RBs ", in_twos),
                 "TS 38.214 5.1.2.3");
    }
  };
  check_size("static_bundling.bundle_size", pdsch.static_bundling().bundle_size(),
             v1::PRB_BUNDLE_SIZE_WIDEBAND);
  check_size("dynamic_bundling.bundle_size_set1", pdsch.dynamic_bundling().bundle_size_set1(),
             v1::PrbBundleSize_MAX);
  check_size("dynamic_bundling.bundle_size_set2", pdsch.dynamic_bundling().bundle_size_set2(),
             v1::PRB_BUNDLE_SIZE_WIDEBAND);
}

void CheckMinimumOffsets(const Check& check, const char* field,
                         absl::Span<const uint32_t> offsets) {
  const int size = static_cast<int>(offsets.size());
  check.Size(field, size, 0, 2);
  for (int i = 0; i < size && check.ok(); ++i) check.At(field, i).Range("", offsets[i], 0, 16);
}

void CheckUciOnPusch(const Check& check, const v1::UciOnPusch& uci) {
  const v1::BetaOffsets& beta = uci.semi_static();
  const Check ack = check.In("semi_static", "TS 38.213 Table 9.3-1");
  const int last_ack = phy::kHarqAckBetaOffsetsX1000.size() - 1;
  ack.Range("beta_offset_ack_index1", beta.beta_offset_ack_index1(), 0, last_ack);
  ack.Range("beta_offset_ack_index2", beta.beta_offset_ack_index2(), 0, last_ack);
  ack.Range("beta_offset_ack_index3", beta.beta_offset_ack_index3(), 0, last_ack);
  const Check csi = check.In("semi_static", "TS 38.213 Table 9.3-2");
  const int last_csi = phy::kCsiBetaOffsetsX1000.size() - 1;
  csi.Range("beta_offset_csi_part1_index1", beta.beta_offset_csi_part1_index1(), 0, last_csi);
  csi.Range("beta_offset_csi_part1_index2", beta.beta_offset_csi_part1_index2(), 0, last_csi);
  csi.Range("beta_offset_csi_part2_index1", beta.beta_offset_csi_part2_index1(), 0, last_csi);
  csi.Range("beta_offset_csi_part2_index2", beta.beta_offset_csi_part2_index2(), 0, last_csi);
  if (uci.scaling() != 0) check.OneOfReals("scaling", uci.scaling(), {0.5F, 0.65F, 0.8F, 1.0F});
}

}  // namespace

void CheckPdsch(const Check& check, const v1::PdschConfig& pdsch, PrbInterval bwp,
                const v1::CellConfig& cell) {
  CheckDmrs(check, pdsch, cell);
  check.Range("max_nrof_code_words_scheduled_by_dci", pdsch.max_nrof_code_words_scheduled_by_dci(),
              0, 2);
  CheckFrequencyAllocation(check, pdsch);
  CheckRows(check, pdsch, cell);
  CheckPdschRepetition(check, pdsch);
  CheckDciFields(check, pdsch);
  check.Enum("mcs_table", pdsch.mcs_table(), v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM1024);
  CheckBundling(check, pdsch, bwp);
  CheckMinimumOffsets(check, "minimum_scheduling_offset_k0", pdsch.minimum_scheduling_offset_k0());
  if (pdsch.beam_app_time() != 0) {
    check.OneOf("beam_app_time", pdsch.beam_app_time(),
                {1, 2, 4, 7, 14, 28, 42, 56, 70, 84, 98, 112, 224, 336});
  }
  check.Absent("size_dci_4_2", pdsch.size_dci_4_2() != 0, "outside pdsch_config_multicast");
  CheckZpCsiRs(check, pdsch, bwp, cell);
}

void CheckPusch(const Check& check, const v1::BwpUplinkDedicated& bwp, PrbInterval prbs,
                const v1::UeCapability& capability, const v1::CellConfig& cell) {
  const v1::PuschConfig& pusch = bwp.pusch_config();
  CheckDmrs(check, pusch, cell);
  CheckFrequencyAllocation(check, pusch);
  if (UsesTransformPrecoding(pusch, cell) &&
      pusch.resource_allocation() == v1::RESOURCE_ALLOCATION_TYPE0) {
    check.Fail("resource_allocation", "RESOURCE_ALLOCATION_TYPE0",
               "one that allows type 1 with transform precoding", "TS 38.214 6.1.2.2");
  }
  CheckRows(check, pusch, cell);
  CheckPuschRepetition(check, pusch, cell);
  CheckDciFields(check, pusch);
  CheckHopping(check, bwp, prbs, cell);
  check.Enum("mcs_table", pusch.mcs_table(), v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM64_LOW_SE);
  check.Enum("mcs_table_transform_precoder", pusch.mcs_table_transform_precoder(),
             v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM64_LOW_SE);
  CheckMinimumOffsets(check, "minimum_scheduling_offset_k2", pusch.minimum_scheduling_offset_k2());
  CheckUciOnPusch(check.In("uci_on_pusch"), pusch.uci_on_pusch());
  check.Enum("mapping_pattern", pusch.mapping_pattern(), v1::BEAM_MAPPING_UNSPECIFIED,
             v1::BeamMapping_MAX);
  check.Range("sequence_offset_for_rv", pusch.sequence_offset_for_rv(), 0, 3);
  check.Range("max_rank_sdm", pusch.max_rank_sdm(), 0, 2);
  check.Range("max_rank_sfn", pusch.max_rank_sfn(), 0, 2);
  CheckTxConfig(check, bwp, capability);
}

}  // namespace nrsched::config
