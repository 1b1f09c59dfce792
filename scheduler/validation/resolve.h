// What applies to a UE on a serving cell, gathered from the common and dedicated parts of its
// active BWPs. For configurations that have passed validation; a view points into them.
//
//   const UeView view(ue, cell);
//   const phy::DciLayouts layouts = phy::AlignDciSizes(view.DciConfig());
//   for (const SearchSpace& space : view.SearchSpaces()) Use(space, view.PdschRows(space));
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "phy_procs/dci/formats.h"
#include "phy_procs/dci/group_formats.h"
#include "phy_procs/dci/multi_cell.h"
#include "phy_procs/srs/timing.h"
#include "phy_procs/types/dci.h"
#include "scheduler/validation/convert.h"
#include "scheduler/validation/measurements.h"

namespace nrsched::config {

// The first entry of `list` whose `id` member is `value`, or null.
template <class List, class Id>
const typename List::value_type* FindById(const List& list, Id id, uint32_t value) {
  for (const auto& entry : list) {
    if ((entry.*id)() == value) return &entry;
  }
  return nullptr;
}

inline constexpr int kMaxUeCells = 4;

using CellList = std::span<const v1::CellConfig* const>;

// Null if there is none with this ID.
const v1::CellConfig* FindCell(CellList cells, uint32_t cell_id);
// The place in serving_cells of the one with this serv_cell_index; -1 if there is none.
int PlaceOfServingCell(const v1::UeConfig& ue, uint32_t serv_cell_index);
// 0 or 1.
int TrpOf(const v1::CellConfig& cell, int ssb_index);
// Among the beams of its TRP, from 0.
int PlaceOnTrp(const v1::CellConfig& cell, int beam);

template <class Common, class Dedicated>
struct BwpView {
  int id = 0;
  // Among the UE's BWPs in ascending order of ID, with 0 for the initial one.
  int position = 0;
  // n_BWP,RRC.
  int dedicated_bwps = 0;
  PrbInterval prbs;
  const Common* common = nullptr;
  const Dedicated* dedicated = nullptr;
};

using DownlinkBwp = BwpView<v1::BwpDownlinkCommon, v1::BwpDownlinkDedicated>;
using UplinkBwp = BwpView<v1::BwpUplinkCommon, v1::BwpUplinkDedicated>;

// A search space set with its CORESET.
struct SearchSpace {
  int id = 0;
  v1::SearchSpaceType type = v1::SEARCH_SPACE_TYPE_COMMON;
  int coreset_id = 0;
  phy::Coreset coreset;
  // Of its one monitoring occasion in a slot.
  SymbolInterval symbols;
  // For phy::IsMonitoringSlot(). With slot groups, these are of the one slot that is monitored.
  int period = 1;
  int offset = 0;
  int duration = 1;
  // By aggregation level: 1, 2, 4, 8, 16.
  std::array<int, 5> candidates{};
  // Whether the UE monitors its C-RNTI here in every occasion (TS 38.213 10.1). In the spaces of
  // PDCCH-ConfigCommon it does so only while it has none of its own.
  bool c_rnti = true;
  // The CORESET's tci-PresentInDCI.
  bool tci_present = false;
  // X_s at 480 and 960 kHz. All of a UE's search spaces lie in the same slot of such a group.
  int slot_group = 1;
  // Null unless the CORESET is a dedicated one.
  const v1::ControlResourceSet* own_coreset = nullptr;
  int coreset_pool = 0;
  std::optional<int> linking_id{};
  // It schedules an SCell from the SpCell, whose CORESET, symbols and slots these are.
  bool cross_carrier = false;
  // The carrier indicator, or nCI-Value.
  int n_ci = 0;
  // The cell has no PUSCH, or the set of cells has no list for format 0_3.
  bool downlink_only = false;

  // Of format 2_3, 4_0, 4_1 or 4_2.
  bool of_group() const { return type >= v1::SEARCH_SPACE_TYPE_SRS_SWITCHING; }
  bool common() const { return type == v1::SEARCH_SPACE_TYPE_COMMON || of_group(); }
  bool fallback() const {
    return type == v1::SEARCH_SPACE_TYPE_COMMON ||
           type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK;
  }
  // The downlink before the uplink and x_1 before x_2.
  std::vector<DciFormat> formats() const;
  bool Has(DciFormat format) const;
};

constexpr bool IsUplinkFormat(DciFormat format) {
  return format == DciFormat::kFormat0_0 || format == DciFormat::kFormat0_1 ||
         format == DciFormat::kFormat0_2 || format == DciFormat::kFormat0_3;
}

// What PDSCH-Config, PUSCH-Config and PUCCH-Config say for one DCI format with the C-RNTI.
struct FormatParameters {
  phy::ResourceAllocation resource_allocation = phy::ResourceAllocation::kType1;
  // The resource blocks in a unit of type 1.
  int granularity = 1;
  // As configured. A fallback format has those of x_1, of which only the table of low spectral
  // efficiency applies to it, in a UE-specific search space (TS 38.214 5.1.3.1, 6.1.4.1).
  v1::McsTable mcs_table = v1::MCS_TABLE_UNSPECIFIED;
  v1::McsTable mcs_table_transform_precoder = v1::MCS_TABLE_UNSPECIFIED;
  // By mapping type. Null if absent, and for a fallback format.
  const v1::DmrsConfig* dmrs_a = nullptr;
  const v1::DmrsConfig* dmrs_b = nullptr;
  int harq_bits = 4;
  int rv_bits = 2;
  // Whether the format has that field.
  bool antenna_ports = false;

  // Downlink formats. K1 is without Koffset.
  int pri_bits = 3;
  std::vector<int> k1{};

  // Uplink formats. With non-codebook transmission the rank is L_max.
  int max_rank = 1;
  phy::CodebookSubset codebook_subset = phy::CodebookSubset::kNonCoherent;
  bool type_b = false;
  v1::FrequencyHopping hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
  // Empty without hopping.
  std::vector<int> hopping_offsets{};
  bool priority_indicator = false;
  bool dynamic_waveform = false;
};

// The occasions of a configured grant of Type 1 (TS 38.214 6.1.2.3, TS 38.321 5.8.2).
struct Type1Grant {
  // Its repetitions are repK, and its K2 is 0.
  TimeRow row;
  // In slots from slot 0 of SFN 0. The offset is below the period.
  int period = 1;
  int offset = 0;
  // In common resource blocks, and of the first hop. Validation demands that they are one run.
  PrbSet prbs;
  PrbInterval run;
  v1::FrequencyHopping hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
  // The other hop's; `run` without hopping.
  PrbInterval second_hop;
  bool transform_precoding = false;
  // 0 if precoding_and_number_of_layers is reserved.
  int layers = 0;
  int tpmi = 0;
  int sri = 0;
  // Bit p: port p. 0 if antenna_port is reserved.
  uint16_t dmrs_ports = 0;
  int cdm_groups = 0;
  int dmrs_additional_position = 2;
  // The one for its waveform.
  v1::McsTable mcs_table = v1::MCS_TABLE_UNSPECIFIED;
  int mcs = 0;
};

// CORESET `id` as a BWP sees it; empty if it has none.
std::optional<phy::Coreset> FindCoreset(const v1::CellConfig& cell,
                                        const v1::BwpDownlinkCommon& common,
                                        const v1::PdcchConfig& dedicated, uint32_t id);

// The common and dedicated search spaces of a BWP, in the order in which TS 38.213 10.1 gives them
// the blind decodes of a slot: common ones first, then by ID. A dedicated one stands for one of the
// common list that has the same candidates, as those count once.
std::vector<SearchSpace> AllSearchSpacesOf(const v1::CellConfig& cell,
                                           const v1::BwpDownlinkCommon& common,
                                           const v1::PdcchConfig& dedicated);
// Those of them that are not of a group.
std::vector<SearchSpace> SearchSpacesOf(const v1::CellConfig& cell,
                                        const v1::BwpDownlinkCommon& common,
                                        const v1::PdcchConfig& dedicated);

// The waveform of a PUSCH that format 0_1 schedules (TS 38.214 6.1.3).
bool UsesTransformPrecoding(const v1::PuschConfig& pusch, const v1::CellConfig& cell);

// The IDs of two BWPs that are active together.
struct BwpPair {
  int downlink = 0;
  int uplink = 0;

  friend bool operator==(BwpPair, BwpPair) = default;
};

// Here and below, `place` is that in serving_cells.
BwpPair FirstActiveBwps(const v1::UeConfig& ue, int place = 0);

// Those that the UE can be on: its first active BWPs or, with bwp_inactivity_timer, the default and
// then the widest. Among equally wide ones that is the first active, or else the lowest ID.
std::vector<BwpPair> ActiveBwps(const v1::UeConfig& ue, const v1::CellConfig& cell, int place = 0);

// The timeAlignmentTimer that applies; 0 for infinity.
int TimeAlignmentMs(const v1::UeConfig& ue, const v1::CellConfig& cell);

struct SchedulingRequest {
  const v1::PeriodicityAndOffset* timing = nullptr;
  phy::PucchResource resource;
};

// An entry of tci_states_to_add_mod_list or dl_or_joint_tci_state_list.
struct TciBeam {
  int id = 0;
  int ssb_index = 0;
};

class UeView {
 public:
  // The UE's first serving cell, which must be `cell`, on its first active BWPs or on `bwps`. Such
  // a view does not know the UE's other cells.
  UeView(const v1::UeConfig& ue, const v1::CellConfig& cell);
  UeView(const v1::UeConfig& ue, const v1::CellConfig& cell, BwpPair bwps);
  // Any serving cell. `cells` has all of the UE's, and need not outlive the view.
  UeView(const v1::UeConfig& ue, CellList cells, int place);
  UeView(const v1::UeConfig& ue, CellList cells, int place, BwpPair bwps);

  int place() const { return place_; }
  bool secondary() const { return place_ > 0; }
  // The view of one of the UE's serving cells, which this view must know.
  UeView Serving(int place) const;

  const v1::UeConfig& ue() const { return *ue_; }
  const v1::CellConfig& cell() const { return *cell_; }
  const v1::ServingCellConfig& serving_cell() const { return ue_->serving_cells(place_); }
  const DownlinkBwp& downlink() const { return downlink_; }
  const UplinkBwp& uplink() const { return uplink_; }
  const v1::PdschConfig& pdsch() const { return downlink_.dedicated->pdsch_config(); }
  const v1::PuschConfig& pusch() const { return uplink_.dedicated->pusch_config(); }
  // That of the SpCell, like everything about the PUCCH.
  const v1::PucchConfig& pucch() const { return pucch_bwp_.dedicated->pucch_config(); }
  const v1::CfrConfigMulticast& cfr() const { return downlink_.dedicated->cfr_config_multicast(); }
  // The UE's set for formats 0_3 and 1_3; its lists are empty without one.
  const v1::McDciSetOfCells& set_of_cells() const {
    return ue_->serving_cells(0).mc_dci_set_of_cells();
  }
  // An SCell without one has empty uplink messages, on the cell's initial BWP.
  bool HasPusch() const { return !secondary() || uplink_.dedicated->has_pusch_config(); }

  // Those whose DCIs with the C-RNTI schedule this cell. An SCell has no common ones. It has those
  // of the SpCell that it gives candidates for, and that of a set of cells that it is in.
  std::vector<SearchSpace> SearchSpaces() const;
  // Those of formats 2_3, 4_1 and 4_2 that the UE monitors; none on an SCell.
  std::vector<SearchSpace> GroupSearchSpaces() const;
  // The common frequency resource for multicast, in common resource blocks.
  PrbInterval MulticastPrbs() const;

  // The rows that a DCI with the C-RNTI selects from, by the value of its field (TS 38.214 Tables
  // 5.1.2.1.1-1, -1A and 6.1.2.1.1-1 to -1B). Repetitions include the aggregation factors. Formats
  // x_3 have the rows and parameters of x_1, and 4_1 and 4_2 those of pdsch_config_multicast.
  std::vector<TimeRow> Rows(const SearchSpace& space, DciFormat format) const;
  // Those of the first of the space's formats in that direction; none without one.
  std::vector<TimeRow> PdschRows(const SearchSpace& space) const;
  std::vector<TimeRow> PuschRows(const SearchSpace& space) const;
  FormatParameters Parameters(DciFormat format) const;
  // Whether any search space has the format.
  bool Monitors(DciFormat format) const;
  // For one with rrc_configured_uplink_grant.
  Type1Grant ConfiguredGrant(const v1::ConfiguredGrantConfig& config) const;

  // The waveform of a PUSCH that format 0_0, or else 0_1, schedules (TS 38.214 6.1.3).
  bool TransformPrecoding(bool fallback) const;
  // What the capability, maxMIMO-Layers, the codewords and the DM-RS ports of format 1_1 allow,
  // beside any PT-RS. The cell's ports are not counted.
  int MaxDownlinkLayers() const;
  // Likewise of format 0_1 with its configured waveform, by the ranks of UplinkCodebooks().
  int MaxUplinkLayers() const;
  // 1 or 2, for formats 1_1 and 0_1.
  int DownlinkCodewords() const;
  int UplinkCodewords() const;
  int DownlinkHarqProcesses() const;
  int UplinkHarqProcesses() const;
  // Bit i: downlink process i has no HARQ-ACK.
  uint32_t DisabledFeedback() const;
  // Of a unicast PDSCH or a PUSCH (TS 38.213 17.1A); kMaxPrbs but for an eRedCap UE.
  int MaxPrbs() const;
  // ssb_index, or else the first block that is transmitted.
  int Beam() const;
  // In the order of their list, so the first is on Beam(); none without TCI states.
  std::vector<TciBeam> TciStates() const;
  // The beam of the other TRP, if a TCI state of either direction is on one.
  std::optional<int> OtherBeam() const;

  // These two are for phy::DmrsConfig.
  bool AvoidsLteCrs() const;
  SymbolMask LteCrsSymbols() const;

  // What both mapping types of a format have: all but dmrs_additional_position. A fallback format
  // has that of x_1, of which only the PT-RS applies to it.
  const v1::DmrsConfig& Dmrs(DciFormat format) const;
  phy::PtrsConfig Ptrs(DciFormat format) const;

  // Those of format 0_1, by SRI. Non-codebook transmission has one, whose ports are its resources,
  // and a UE without txConfig has none.
  std::vector<phy::UlCodebook> UplinkCodebooks() const;
  // Without txConfig, format 0_1 is sized as for one port, though it is never sent.
  phy::DciConfig DciConfig() const;
  // Of format 0_3 or 1_3, before size alignment. Of size 0 if the UE has no list for the format, or
  // the view does not know its cells.
  phy::MultiCellLayout MultiCellDci(DciFormat format) const;
  // Of format 4_2.
  phy::MulticastDciConfig MulticastDci() const;

  // The ZP CSI-RS of the periodic set, or of another.
  std::vector<const v1::ZpCsiRsResource*> ZpCsiRs() const;
  std::vector<const v1::ZpCsiRsResource*> ZpCsiRs(
      const v1::PdschConfig::ZpCsiRsResourceSet& set) const;
  // In common resource blocks.
  phy::PucchResource PucchResource(uint32_t id) const;
  // Of pucch() or of pucch_config_multicast1.
  phy::PucchResource PucchResource(const v1::PucchConfig& own, uint32_t id) const;
  std::optional<SchedulingRequest> Sr() const;

  // Those of the SpCell's csi_report_config_to_add_mod_list that are on this cell, in its order.
  // Their slots and PUCCH resources are the SpCell's.
  std::vector<ReportSetting> CsiReports() const;
  // Those on all cells that the view knows.
  std::vector<ReportSetting> AllCsiReports() const;
  // The one on the PUCCH that is not of L1-RSRP; of two, that on Beam().
  std::optional<ReportSetting> CsiReport() const;
  // Entry i is for an aperiodic CSI request of i + 1: positions in CsiReports(), by priority.
  std::vector<std::vector<int>> CsiTriggerStates() const;
  std::vector<TrsBurst> Trs() const;

  std::vector<SrsSet> SrsSets() const;
  // Those for codebook or non-codebook transmission, by rising ID (TS 38.212 7.3.1.1.2).
  std::vector<SrsSet> PuschSrsSets() const;
  // Those of the first or second of them, by SRI.
  std::vector<const v1::SrsResource*> SrsResources(int set = 0) const;
  // With unified states, the second set is given OtherBeam().
  int SrsBeam(const SrsSet& set) const;
  // For an aperiodic set.
  phy::AperiodicSrsSet AperiodicSrs(const SrsSet& set) const;
  // The longest availableSlotOffsetList in any BWP: the values of the SRS offset indicator.
  int AvailableSlotOffsets() const;
  // Empty without a set for it.
  std::optional<AntennaSwitching> Switching() const;
  // In common resource blocks, with the cell's cyclic prefix.
  phy::SrsResource Srs(const v1::SrsResource& resource) const;

 private:
  using Cells = std::array<const v1::CellConfig*, kMaxUeCells>;

  UeView(const v1::UeConfig& ue, int place, BwpPair bwps, const Cells& cells);

  // All but the sizes of formats x_3.
  phy::DciConfig SingleCellDciConfig() const;

  const v1::UeConfig* ue_;
  // By place; null if unknown.
  Cells cells_;
  int place_;
  const v1::CellConfig* cell_;
  DownlinkBwp downlink_;
  UplinkBwp uplink_;
  UplinkBwp pucch_bwp_;
};

}  // namespace nrsched::config
