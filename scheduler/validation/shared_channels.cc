// PDSCH and PUSCH.

#include "phy_procs/tables/uci_rates.h"
#include "scheduler/validation/rules.h"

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

void CheckUplinkCodebook(const Check& outer, const v1::PuschConfig& pusch, const v1::SrsConfig& srs,
                         const v1::UeCapability& capability) {
  outer.Enum("tx_config", pusch.tx_config(), v1::TX_CONFIG_UNSPECIFIED, v1::TX_CONFIG_CODEBOOK);
  if (pusch.tx_config() != v1::TX_CONFIG_CODEBOOK) {
    outer.Absent("codebook_subset", pusch.codebook_subset() != 0, "without tx_config");
    outer.Absent("max_rank", pusch.max_rank() != 0, "without tx_config");
    outer.Absent("codebook_subset_dci_0_2", pusch.codebook_subset_dci_0_2() != 0,
                 "without tx_config");
    outer.Absent("max_rank_dci_0_2", pusch.max_rank_dci_0_2() != 0, "without tx_config");
    return;
  }
  const Check check = outer.In("", "TS 38.214 6.1.1.1");
  if (srs.srs_resource_set_to_add_mod_list().empty()) {
    check.Fail("tx_config", "TX_CONFIG_CODEBOOK", "absent in a BWP without an SRS resource set");
    return;
  }
  const uint32_t ports =
      FindById(srs.srs_resource_to_add_mod_list(), &v1::SrsResource::srs_resource_id,
               srs.srs_resource_set_to_add_mod_list(0).srs_resource_id_list(0))
          ->nrof_srs_ports();
  const uint32_t layers = std::min(ports, capability.max_number_mimo_layers_cb_pusch());
  const char* clause = "the SRS ports and the UE's capability; TS 38.214 6.1.1.1";
  check.Range("max_rank", pusch.max_rank(), 1, layers, clause);
  if (pusch.max_rank_dci_0_2() != 0) {
    check.Range("max_rank_dci_0_2", pusch.max_rank_dci_0_2(), 1, layers, clause);
  }
  const v1::CodebookSubset widest =
      ports == 1 ? v1::CodebookSubset_MAX
                 : std::max(capability.pusch_trans_coherence(), v1::CODEBOOK_SUBSET_NON_COHERENT);
  check.In("", "the UE's capability; TS 38.214 6.1.1.1")
      .Enum("codebook_subset", pusch.codebook_subset(), v1::CODEBOOK_SUBSET_NON_COHERENT, widest);
  if (ports == 2 && pusch.codebook_subset() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT) {
    check.Fail("codebook_subset", "CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT",
               "non-coherent or fully coherent with two SRS ports");
  }
  const char* field = "codebook_subset_dci_0_2";
  const v1::CodebookSubset compact = pusch.codebook_subset_dci_0_2();
  if (compact != 0 && compact != pusch.codebook_subset() &&
      check.Enum(field, compact, v1::CODEBOOK_SUBSET_NON_COHERENT, widest)) {
    check.Unimplemented(field, v1::CodebookSubset_Name(compact), "that of codebook_subset");
  }
}

}  // namespace

void CheckDmrs(const Check& check, const v1::DmrsConfig& dmrs, MappingType type,
               const v1::CellConfig& cell) {
  const uint32_t position = dmrs.dmrs_additional_position();
  check.Range("dmrs_additional_position", position, 0, 3);
  if (position == 3 && type == MappingType::kTypeA &&
      cell.serving_cell_config_common().dmrs_type_a_position() == 3) {
    check.Fail("dmrs_additional_position", position, "0 to 2 with dmrs_type_a_position 3");
  }
}

void CheckPdsch(const Check& check, const v1::PdschConfig& pdsch, PrbInterval bwp,
                const v1::CellConfig& cell) {
  const char* clause = "TS 38.211 7.4.1.1.2";
  CheckDmrs(check.In("dmrs_downlink_for_pdsch_mapping_type_a", clause),
            pdsch.dmrs_downlink_for_pdsch_mapping_type_a(), MappingType::kTypeA, cell);
  CheckDmrs(check.In("dmrs_downlink_for_pdsch_mapping_type_b", clause),
            pdsch.dmrs_downlink_for_pdsch_mapping_type_b(), MappingType::kTypeB, cell);
  CheckDmrs(check.In("dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2", clause),
            pdsch.dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2(), MappingType::kTypeA, cell);
  CheckDmrs(check.In("dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2", clause),
            pdsch.dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2(), MappingType::kTypeB, cell);
  CheckFrequencyAllocation(check, pdsch);
  CheckRows(check, pdsch, cell);
  CheckPdschRepetition(check, pdsch);
  CheckDciFields(check, pdsch);
  check.Enum("mcs_table", pdsch.mcs_table(), v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM1024);
  CheckBundling(check, pdsch, bwp);
  CheckMinimumOffsets(check, "minimum_scheduling_offset_k0", pdsch.minimum_scheduling_offset_k0());
  CheckZpCsiRs(check, pdsch, bwp, cell);
}

void CheckPusch(const Check& check, const v1::BwpUplinkDedicated& bwp, PrbInterval prbs,
                const v1::UeCapability& capability, const v1::CellConfig& cell) {
  const v1::PuschConfig& pusch = bwp.pusch_config();
  const char* clause = "TS 38.211 6.4.1.1.3";
  CheckDmrs(check.In("dmrs_uplink_for_pusch_mapping_type_a", clause),
            pusch.dmrs_uplink_for_pusch_mapping_type_a(), MappingType::kTypeA, cell);
  CheckDmrs(check.In("dmrs_uplink_for_pusch_mapping_type_b", clause),
            pusch.dmrs_uplink_for_pusch_mapping_type_b(), MappingType::kTypeB, cell);
  CheckDmrs(check.In("dmrs_uplink_for_pusch_mapping_type_a_dci_0_2", clause),
            pusch.dmrs_uplink_for_pusch_mapping_type_a_dci_0_2(), MappingType::kTypeA, cell);
  CheckDmrs(check.In("dmrs_uplink_for_pusch_mapping_type_b_dci_0_2", clause),
            pusch.dmrs_uplink_for_pusch_mapping_type_b_dci_0_2(), MappingType::kTypeB, cell);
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
  CheckUplinkCodebook(check, pusch, bwp.srs_config(), capability);
}

}  // namespace nrsched::config
