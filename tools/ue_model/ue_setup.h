// What a UE derives once from its configuration, for one pair of active BWPs.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "phy_procs/tables/dmrs_ports.h"
#include "tools/ue_model/cell.h"
#include "tools/ue_model/coreset.h"
#include "tools/ue_model/csi_setup.h"
#include "tools/ue_model/dci.h"
#include "tools/ue_model/frequency_allocation.h"
#include "tools/ue_model/pucch_resource.h"
#include "tools/ue_model/srs.h"
#include "tools/ue_model/tci_setup.h"
#include "tools/ue_model/time_rows.h"
#include "tools/ue_model/ul_precoding.h"

namespace nrsched::ue_model {

struct SearchSpace {
  int id = 0;
  v1::SearchSpaceType type = v1::SEARCH_SPACE_TYPE_COMMON;
  Coreset coreset;
  Periodic slots;
  int duration = 1;
  // The slots of each group that are monitored, and how many a group has.
  uint32_t group_slots = 1;
  int group_size = 1;
  Symbols first_symbols = 0;
  // By the logarithm of the aggregation level.
  std::array<int, 5> candidates{};
  // Whether it is from PDCCH-Config: a Type3 or a UE-specific one.
  bool dedicated = false;
  // Whether it is the Type1 one of a BWP that has no dedicated one.
  bool stands_in = false;
  // Whether its CORESET has tci-PresentInDCI.
  bool tci = false;
  // The other settings of its CORESET: coresetPoolIndex, and the IDs of the listed states.
  int pool = 0;
  std::vector<int> tci_states;
  v1::ApplyIndicatedTciState follows = v1::APPLY_INDICATED_TCI_STATE_UNSPECIFIED;
  std::optional<int> linking_id;
  // The place among the serving cells of the one that its candidates are for or count on, if that
  // is not the cell of the setup; and of TS 38.213 10.1, n_CI and M_max.
  int scheduled_place = 0;
  int n_ci = 0;
  std::array<int, 5> most_candidates{};

  bool common() const { return type == v1::SEARCH_SPACE_TYPE_COMMON; }
  bool multi_cell() const { return type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL; }
  bool multicast() const { return type >= v1::SEARCH_SPACE_TYPE_MULTICAST_FALLBACK; }
  // Whether it is a common one of a format for groups of UEs: 2_3, or 4_0 to 4_2.
  bool for_groups() const { return type >= v1::SEARCH_SPACE_TYPE_SRS_SWITCHING; }
  // Whether it has formats 0_1 and 1_1, and whether 0_2 and 1_2.
  bool full() const {
    return type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC ||
           type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT;
  }
  bool compact() const {
    return type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_COMPACT ||
           type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT;
  }
  bool MonitoredIn(int64_t slot) const {
    const int64_t place = (slot + slots.period - slots.offset) % slots.period;
    return place < duration && (group_slots >> place % group_size & 1) != 0;
  }
};

// What the configuration says of the channels of one DCI format.
struct FormatSetup {
  // A fallback format has only its BWP.
  FrequencyConfig frequency;
  TimeRows rows;
  // dmrs-AdditionalPosition of mapping types A and B.
  std::array<int, 2> additional_position = {2, 2};
  phy::DmrsShape dmrs;
  // Without and with transform precoding.
  std::array<v1::McsTable, 2> mcs_tables{};
  // K, unless the row says otherwise.
  int aggregation_factor = 1;

  // Downlink: K1, by the value of the indicator.
  std::vector<int> k1;

  // Uplink.
  bool repetition_b = false;
  v1::FrequencyHopping hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
  std::vector<int> hopping_offsets;
  bool transform_precoding = false;
  // Or L_max of non-codebook transmission.
  int max_rank = 1;
  // Without and with transform precoding.
  std::array<Precoders, 2> precoders;
  // With two SRS sets, for the second field.
  Precoders second_precoders;
};

// What the two directions have alike.
struct LinkSetup {
  const FormatSetup& Of(const DciLayout& layout) const {
    return layout.fallback ? fallback : layout.compact ? compact : full;
  }

  Band bwp;
  // The value of the bandwidth part indicator that names the active BWP.
  int bwp_indicator = 0;
  // With the initial one.
  int bwps = 1;
  // For a common search space in CORESET 0.
  TimeRows coreset_0_rows;
  // Formats x_0, x_1 and x_2.
  FormatSetup fallback;
  FormatSetup full;
  FormatSetup compact;
  int harq_processes = 0;
  // maxCodeBlockGroupsPerTransportBlock, or 0.
  int cbgs = 0;
  bool capability_2 = false;
  // Whether format 0_1 or 1_1 has a second transport block.
  bool two_blocks = false;
  // For the formats other than 0_2 and 1_2.
  std::optional<v1::PtrsConfig> ptrs;
  int x_overhead = 0;
  // The highest modulation order of the MCS tables of all BWPs, active or not.
  int max_qm = 6;
  // K0min or K2min, by the value of the DCI's indicator.
  std::array<int, 2> minimum_offsets{};
};

// What a PDSCH may leave out besides periodic CSI-RS (TS 38.214 5.1.4.1 and 5.1.4.2).
struct RateMatchingSetup {
  struct Pattern {
    // One of the two: a pattern of the cell's, or the ID of a CORESET.
    const ReservedPattern* bitmaps = nullptr;
    int coreset_id = 0;
    // The bits of the rate matching indicator that stand for its groups.
    int groups = 0;
  };

  std::vector<Pattern> patterns;
  int indicator_bits = 0;
  bool lte_crs = false;
  // Sets of ZP CSI-RS, by their ID.
  std::map<int, std::vector<CsiRs>> aperiodic;
  std::map<int, std::vector<CsiRs>> semi_persistent;
};

struct PucchSetup {
  struct Set {
    int max_bits = 0;
    std::vector<PucchResource> resources;
  };

  // By pucch-ResourceSetId.
  std::map<int, Set> sets;
  // The 16 of pucch-ResourceCommon, which a UE in the fallback state has in place of sets.
  std::vector<PucchResource> common;
  bool simultaneous_harq_ack_csi = false;
  Periodic sr_slots;
  PucchResource sr_resource;
};

struct UeSetup;

struct SpsSetup {
  v1::SpsConfig config;
  PucchResource n1_pucch_an;
};

// Formats 0_3 and 1_3: of one direction, the places of the cells, and for each value of the time
// assignment their rows.
struct CellSet {
  std::vector<int> places;
  std::vector<std::vector<int>> rows;
};

// The serving cells of a configuration, and which of them a setup is for.
struct Serving {
  // In the order of the configuration; none but the first is needed without SCells.
  std::vector<const Cell*> cells;
  int place = 0;
  // With an SCell, the SpCell's.
  const UeSetup* primary = nullptr;
};

// A multicast group has a setup of its own, with the G-RNTI, G-CS-RNTI and common frequency
// resource in place of the UE's RNTIs and BWP, and without an uplink.
struct UeSetup {
  // The cell must outlive the result. Without an ID, it is for the first active BWPs.
  static absl::StatusOr<std::unique_ptr<UeSetup>> Create(const Cell& cell,
                                                         const v1::UeConfig& config,
                                                         std::optional<uint32_t> dl_bwp_id = {},
                                                         const Serving& serving = {});
  // From the cell's common configuration, and the UE's RNTI and capability alone.
  static absl::StatusOr<std::unique_ptr<UeSetup>> CreateFallback(const Cell& cell,
                                                                 const v1::UeConfig& config);

  // One or two pairs; the second may be null.
  std::array<const DciPair*, 2> Formats(const SearchSpace& space) const;
  // Whether it looks in the search space for that RNTI, which must be one of its own.
  bool Listens(const SearchSpace& space, int64_t own_rnti) const;
  // The other search space with its searchSpaceLinkingId, or null.
  const SearchSpace* LinkedTo(const SearchSpace& space) const;
  // The group with that G-RNTI or G-CS-RNTI, or null.
  const UeSetup* GroupOf(int64_t group_rnti) const;
  bool half_duplex() const { return !cell->tdd() && capability.half_duplex_fdd_type_a_red_cap(); }
  // As the cell's, and for a half-duplex UE the symbols of SSBs in its BWP (TS 38.213 17.2).
  Symbols NoTransmission(int64_t slot) const;

  const Cell* cell = nullptr;
  int rnti = 0;
  int mcs_c_rnti = 0;
  int cs_rnti = 0;
  int sp_csi_rnti = 0;
  v1::UeCapability capability;
  // Whether it is that of the fallback state.
  bool fallback = false;
  uint32_t dl_bwp_id = 0;
  // Its place among the serving cells, which is 0 for the SpCell, and the cells of all.
  int place = 0;
  std::vector<const Cell*> cells;
  // In the SpCell's: the setups of the SCells, from place 1 on, and the cells of formats 0_3 and
  // 1_3.
  std::vector<const UeSetup*> secondaries;
  std::array<CellSet, 2> cell_sets;
  int tpc_srs_rnti = 0;
  // Of an SCell.
  bool has_pusch = true;
  std::optional<v1::SrsCarrierSwitching> carrier_switching;
  // The place of the cell whose uplink that interrupts.
  int switches_from = 0;
  // Whether it is a group's; and in the SpCell's, those of its groups.
  bool multicast = false;
  std::vector<std::unique_ptr<const UeSetup>> groups;
  TciSetup tci;
  bool type_1_codebook = false;
  // The bits of a DCI in the first HARQ-ACK sub-codebook, and in the second; 0 if there is none.
  int first_codebook_bits = 1;
  int second_codebook_bits = 0;

  // Common ones first, then by ascending ID.
  std::vector<SearchSpace> search_spaces;
  // X_s of TS 38.213 10: the slots that the limits on candidates and CCEs hold for.
  int monitoring_group = 1;
  DciParameters dci;
  DciLayouts dcis;

  LinkSetup dl;
  // Bit n is set if process n has no HARQ-ACK.
  uint32_t disabled_feedback = 0;
  int dl_max_layers = 1;
  // In PRBs, active or not.
  int widest_dl_bwp = 0;
  // Whether N1 is that for front-loaded DM-RS only.
  bool front_loaded_dmrs = false;
  // Whether TS 38.214 5.1.2.1.1 leaves coreset_0_rows to the default table.
  bool default_coreset_0_rows = false;
  // 0 if no interleaver is configured.
  int vrb_bundle_size = 0;
  // By the value of the PRB bundling size indicator.
  std::array<v1::PrbBundleSize, 2> prb_bundling{};
  // The periodic ones that its PDSCH is rate-matched around.
  std::vector<CsiRs> csi_rs;
  RateMatchingSetup rate_matching;
  std::vector<SpsSetup> sps;
  // Whether the resource of a group has more of them than its own.
  bool other_sps = false;

  LinkSetup ul;
  v1::PuschConfig pusch;
  std::vector<v1::ConfiguredGrantConfig> configured_grants;
  // With repetition Type B, by the slot of 40 ms: its invalid symbols besides NoTransmission.
  std::vector<Symbols> invalid_symbols;
  SrsSetup srs;
  PucchSetup pucch;
  // For the HARQ-ACK of a group alone.
  PucchSetup multicast_pucch;
  CsiSetup csi;
};

// The parts of Create, each in the file of its topic.
std::vector<SearchSpace> MakeSearchSpaces(const Cell& cell, const v1::PdcchConfigCommon& common,
                                          const v1::PdcchConfig& dedicated, Band bwp,
                                          Requirements& require);
std::array<int, 5> CandidatesOf(const v1::SearchSpace& config, Requirements& require);
void SortSearchSpaces(std::vector<SearchSpace>& spaces);
// The formats of a PDSCH-Config, on the link's BWP and with its coreset_0_rows.
void SetUpPdschFormats(const Cell& cell, const v1::PdschConfig& pdsch, LinkSetup& link,
                       Requirements& require);
// The condition of the first column of TS 38.214 Table 5.3-1.
bool OnlyFrontLoaded(const v1::PdschConfig& pdsch, const LinkSetup& link);
// The parts of the BWP of that ID, or of the initial one if there is none.
std::pair<const v1::BwpDownlinkCommon&, const v1::BwpDownlinkDedicated&> DownlinkBwp(
    const Cell& cell, const v1::ServingCellConfig& serving, uint32_t id);
std::pair<const v1::BwpUplinkCommon&, const v1::BwpUplinkDedicated&> UplinkBwp(
    const Cell& cell, const v1::ServingCellConfig& serving, uint32_t id);
// `primary` is null for the SpCell.
void SetUpDownlink(const UeSetup* primary, const v1::ServingCellConfig& serving, UeSetup& ue,
                   DciParameters& dci, Requirements& require);
void SetUpRateMatching(const v1::ServingCellConfig& serving, const v1::PdschConfig& pdsch,
                       UeSetup& ue, Requirements& require);
void SetUpUplink(const v1::UeConfig& config, uint32_t bwp_id, UeSetup& ue, DciParameters& dci,
                 Requirements& require);
PucchSetup MakePucchSetup(const Cell& cell, const v1::PucchConfig& config, Band bwp,
                          Requirements& require);
PucchResource MakePucchResource(const Cell& cell, const v1::PucchConfig& config, uint32_t id,
                                Band bwp, Requirements& require);
std::vector<Symbols> MakeInvalidSymbols(const Cell& cell, const v1::PuschConfig& pusch,
                                        Requirements& require);
// After both directions.
void SetUpConfigured(const v1::BwpUplinkDedicated& uplink, UeSetup& ue, Requirements& require);
void SetUpCsi(const v1::UeConfig& ue_config, const v1::PucchConfig& pucch, UeSetup& ue,
              Requirements& require);

// After the downlink.
void SetUpTci(const v1::UeConfig& config, const v1::BwpDownlinkDedicated& downlink,
              const v1::BwpUplinkDedicated& uplink, UeSetup& ue, Requirements& require);
// These three come after both directions.
void SetUpGroups(const v1::UeConfig& config, const v1::BwpDownlinkDedicated& downlink,
                 const v1::BwpUplinkDedicated& uplink, UeSetup& ue, Requirements& require);
void SetUpSecondary(const v1::UeConfig& config, const UeSetup& primary, UeSetup& ue,
                    Requirements& require);
// Gives the SpCell's setup its SCells, with the search spaces and formats that schedule them.
void JoinSecondaries(const v1::UeConfig& config, std::vector<const UeSetup*> secondaries,
                     UeSetup& ue, Requirements& require);

}  // namespace nrsched::ue_model
