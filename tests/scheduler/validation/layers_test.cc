// The rules of uplink codebooks, codewords, DM-RS and PT-RS.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kEightPortFaults[] = {
    {"capability.max_number_mimo_layers_pdsch=9", kIllegal, "1 to 8"},
    {"capability.codebook_types_ul=CODEBOOK_TYPE_UL_CODEBOOK2", kIllegal, "listed only once"},
    {"capability.ul_full_power_modes=0", kIllegal,
     "must be UL_FULL_POWER_TRANSMISSION_FULLPOWER, "},
    {"capability.ul_full_power_modes=", kIllegal, "absent without mode 2 in ul_full_power_modes"},
    {"capability.pusch_trans_coherence=", kIllegal,
     "is 4, but must be 0 to 3 (with its pusch_trans_coherence"},
    {"capability.full_power_tpmis_two_ports='1'", kIllegal, "2 bits"},
    {"capability.full_power_tpmi_group_eight_ports=2", kIllegal, "0 to 1"},
    {"capability.simultaneous_csi_reports_per_cc=9", kIllegal, "0 to 8"},
    {"capability.srs_tx_port_switch_tx=8", kIllegal, "a multiple of srs_tx_port_switch_tx, 8"},
    {"capability.srs_tx_port_switch_tx=", kIllegal, "absent without srs_tx_port_switch_tx"},

    {"capability.max_number_mimo_layers_cb_pusch=4", kIllegal, "max_rank is 8, but must be 1 to 4"},
    {"$PUSCH.codebook_type_ul=", kIllegal, "present (with an nrof_srs_ports of 8"},
    {"$PUSCH.codebook_type_ul=CODEBOOK_TYPE_UL_CODEBOOK3", kIllegal,
     "one of capability.codebook_types_ul"},
    {"$PUSCH.codebook_subset=1", kIllegal, "absent with an nrof_srs_ports of 8"},
    {"$SRS[1].nrof_srs_ports=8; $SRS[0].ports8_tdm=; $PUSCH.ul_full_power_transmission=1", kIllegal,
     "one of capability.ul_full_power_modes"},
    {"$SRS[1].nrof_srs_ports=8; $SRS[0].ports8_tdm=; $PUSCH.ul_full_power_transmission=2; "
     "$PUSCH.codebook_type_ul=1; capability.codebook_types_ul=1",
     kIllegal, "another with codebook 1 in codebook_type_ul"},
    {"$SRS[1].nrof_srs_ports=8; $SRS[0].ports8_tdm=; $PUSCH=; "
     "$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK",
     kIllegal, "resources of 8 ports, but must be ones of fewer without pusch_config.tx_config"},
    {"$PUSCH.tx_config=TX_CONFIG_NON_CODEBOOK", kIllegal,
     "set whose usage is SRS_USAGE_NON_CODEBOOK"},
    {"$HARQUL.max_mimo_layers=8", kIllegal, "absent without a tx_config of non-codebook"},
    {"$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK", kIllegal,
     "codebook_type_ul is present, but must be absent without a search_space_type for DCI format "
     "0_1"},
    {"$UPDMRS.max_length=1", kIllegal, "max_rank is 8, but must be at most the 4 ports"},
    {"$UPDMRS={dmrs_type: 2}", kIllegal, "at most the 6 ports"},
    {"$UPDMRS.phase_tracking_rs.max_nrof_ports=2; capability.codebook_types_ul=2", kIllegal,
     "1 with full coherence"},
    {"$PUSCH.transform_precoder=true", kNotDone, "max_rank is above 4 with transform_precoder"},
};

constexpr BadField kNonCodebookFaults[] = {
    {"capability.max_number_mimo_layers_non_cb_pusch=", kIllegal,
     "without capability.max_number_mimo_layers_non"},
    {"$HARQUL.max_mimo_layers=5", kIllegal,
     "0 to 4 (capability.max_number_mimo_layers_non_cb_pusch"},
    {"$HARQUL=; capability.max_number_mimo_layers_non_cb_pusch=8", kNotDone,
     "max_mimo_layers is absent"},
    {"$PUSCH.max_rank=1", kIllegal, "absent with a tx_config of non-codebook"},
    {"$PUSCH.ul_full_power_transmission=1", kIllegal, "absent with a tx_config of non-codebook"},
    {"$PUSCH.tx_config=TX_CONFIG_CODEBOOK", kIllegal, "set whose usage is SRS_USAGE_CODEBOOK"},
    {"$CSI=; $USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK", kIllegal,
     "TX_CONFIG_NON_CODEBOOK, but must be another without a search_space_type"},
    {"$PUSCH.transform_precoder=true", kIllegal,
     "dmrs_type is present, but must be absent with transform_precoder"},
    {"$PUSCH.transform_precoder=true; $UPDMRS.dmrs_type=1", kIllegal, "dmrs_type_enh is present"},
    {"$UPDMRS.max_length=2", kIllegal,
     "position is absent, but must be 0 or 1 with a max_length of 2"},
    {"$UPDMRS.phase_tracking_rs.epre_ratio=1", kIllegal, "absent in the uplink"},
    {"$UPDMRS.phase_tracking_rs.ptrs_power=2", kIllegal, "0 to 1"},
    {"$UPDMRS.phase_tracking_rs.max_nrof_ports=3", kIllegal, "0 to 2"},
    {"$PUSCH.mcs_table=MCS_TABLE_QAM256", kIllegal,
     "time_density[2] is 29, but must be 0 to 28 (with its mcs_table"},
    {"capability.pusch_trans_coherence=3", kIllegal,
     "max_nrof_ports is 2, but must be 1 with full coherence"},
    {"$UPDMRS.phase_tracking_rs.sample_density=1", kIllegal,
     "a list of 1, but must be a list of 5"},
    {"$UPDMRS.phase_tracking_rs.time_density_transform_precoding=true", kIllegal,
     "absent without sample_density"},
    {"$UPDMRS.phase_tracking_rs={sample_density: [1, 2, 3, 4, 5]}", kIllegal,
     "where neither transform_precoder"},
};

constexpr BadField kDownlinkDmrsFaults[] = {
    {"$CSI=; $DOWN=; $USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK; "
     "capability.ul_full_power_modes=1; $PUSCH.ul_full_power_transmission=1",
     kIllegal,
     "ul_full_power_transmission is present, but must be absent without a search_space_type"},
    {"$DOWN.max_nrof_code_words_scheduled_by_dci=3", kIllegal, "0 to 2"},
    {"$DOWNDMRS.dmrs_type=3", kIllegal, "0 to 2"},
    {"$DOWNDMRS.dmrs_additional_position=2", kIllegal,
     "0 or 1 with a max_length of 2 (TS 38.214 5.1.6.2)"},
    {"$DOWNDMRS.phase_tracking_rs.frequency_density=30", kIllegal,
     "a list of 3, but must be a list of 2"},
    {"$DOWNDMRS.phase_tracking_rs.frequency_density[0]=0", kIllegal, "1 to 276"},
    {"$DOWNDMRS.phase_tracking_rs.time_density[1]=9", kIllegal,
     "at least the threshold before it, 10"},
    {"$DOWNDMRS.phase_tracking_rs.time_density[2]=28; $DOWN.mcs_table=MCS_TABLE_QAM1024", kIllegal,
     "0 to 27"},
    {"$DOWNDMRS.phase_tracking_rs.epre_ratio=2", kIllegal, "0 to 1"},
    {"$DOWNDMRS.phase_tracking_rs.resource_element_offset=4", kIllegal, "0 to 3"},
    {"$DOWNDMRS.phase_tracking_rs.max_nrof_ports=3", kIllegal, "must be 0 to 2"},
    {"$DOWNDMRS.phase_tracking_rs.ptrs_power=1", kIllegal, "absent in the downlink"},
    {"$DOWNDMRS.phase_tracking_rs.sample_density=1", kIllegal, "absent in the downlink"},
    {"$DOWNDMRS.phase_tracking_rs.time_density_transform_precoding=true", kIllegal,
     "absent in the downlink"},
    {"$DOWN.dmrs_downlink_for_pdsch_mapping_type_b={}", kIllegal,
     "type_b.phase_tracking_rs is absent, but must be that of "
     "dmrs_downlink_for_pdsch_mapping_type_a"},
    {"$DOWN.dmrs_downlink_for_pdsch_mapping_type_b={dmrs_type_enh: true}", kIllegal,
     "dmrs_type_enh is true"},
    {"$DOWNDMRS.phase_tracking_rs=; $DOWN.dmrs_downlink_for_pdsch_mapping_type_b={}", kNotDone,
     "dmrs_type is 1"},
    {"$DOWNDMRS.phase_tracking_rs=; $DOWN.dmrs_downlink_for_pdsch_mapping_type_b={dmrs_type: 2}",
     kNotDone, "max_length is 1"},
    {"$ALLOCATIONS={mapping_type: MAPPING_TYPE_B start_symbol: 2 length: 4}", kNotDone,
     "mapping_type_b is absent, but only one with the dmrs_type of the other"},
    {"$DOWN.dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2={dmrs_type: 2}", kNotDone,
     "only that of DCI formats 0_1 and 1_1"},
    {"$CSI=; $USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK", kIllegal,
     "max_nrof_code_words_scheduled_by_dci is present, but must be absent without a "
     "search_space_type"},
    {"$CSI=; $USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK; "
     "$DOWN.max_nrof_code_words_scheduled_by_dci=",
     kIllegal,
     "dmrs_type is present, but must be absent without a search_space_type for DCI format 1_1"},
    {"$PUSCH.uci_on_pusch.semi_static.beta_offset_csi_part2_index2=19", kIllegal, "0 to 18"},
    {"$PUSCH.codebook_type_ul=3", kIllegal, "absent without an nrof_srs_ports of 8"},
    {"capability.ul_full_power_modes=1; $PUSCH.ul_full_power_transmission=1; $PUSCH.max_rank=1; "
     "$SRS[0].nrof_srs_ports=1",
     kIllegal, "absent with an nrof_srs_ports of 1"},
    {"capability.ul_full_power_modes=2; $PUSCH.ul_full_power_transmission=2; "
     "$PUSCH.codebook_subset=3; "
     "capability.pusch_trans_coherence=3",
     kIllegal, "another with a fully coherent codebook_subset"},
};

// Both formats of this UE's PUSCH are transform-precoded.
constexpr BadField kSingleCarrierPtrsFaults[] = {
    {"$UPDMRS.phase_tracking_rs={time_density: [1, 2, 3] sample_density: [1, 2, 3, 4, 5]}",
     kIllegal, "time_density is present"},
    {"$UPDMRS.phase_tracking_rs={}", kIllegal, "sample_density is absent, but must be present"},
    {"$UPDMRS.phase_tracking_rs.sample_density[4]=3", kIllegal,
     "at least the threshold before it, 32"},
    {"$UPDMRS.phase_tracking_rs.frequency_density=1; $UPDMRS.phase_tracking_rs.frequency_density=2",
     kIllegal, "leave no CP-OFDM"},
    {"$UPDMRS.phase_tracking_rs.resource_element_offset=1", kIllegal, "leave no CP-OFDM"},
    {"$UPDMRS.phase_tracking_rs.max_nrof_ports=2", kIllegal, "leave no CP-OFDM"},
    {"$UPDMRS.phase_tracking_rs.ptrs_power=1", kIllegal, "leave no CP-OFDM"},
};

constexpr BadField kRedCapMimoFaults[] = {
    {"capability.max_number_mimo_layers_non_cb_pusch=2", kIllegal,
     "0 to 1 (with capability.red_cap"},
    {"capability.srs_tx_port_switch_tx=2; capability.srs_tx_port_switch_rx=2", kIllegal,
     "_tx is 2"},
    {"capability.srs_tx_port_switch_tx=1; capability.srs_tx_port_switch_rx=4", kIllegal,
     "_rx is 4"},
    {"$UPDMRS.dmrs_type=2; $PUSCH.dmrs_uplink_for_pusch_mapping_type_b.dmrs_type=2", kIllegal,
     "dmrs_type is present, but must be absent without pusch_config.tx_config"},
};

TEST(ValidateLayersTest, NamesWhatIsWrongWithLayersDmrsAndPtrs) {
  ExpectRefusals(EightPortCell(), kEightPortFaults);
  ExpectRefusals(NonCodebookCell(), kNonCodebookFaults);
  ExpectRefusals(CsiReportsCell(), kDownlinkDmrsFaults);
  ExpectRefusals(SharedSpectrumCell(), kRedCapMimoFaults);
  ExpectRefusals(SingleCarrierPtrsCell(), kSingleCarrierPtrsFaults);
  ExpectAccepted(SingleCarrierPtrsCell(),
                 {"$PUSCH.transform_precoder=false; $UPDMRS.phase_tracking_rs.ptrs_power=1"});
}

}  // namespace
}  // namespace nrsched::test
