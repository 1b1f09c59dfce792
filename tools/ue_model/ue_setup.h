// What a UE derives once from its configuration, for its active BWPs.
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
#include "phy_procs/tables/precoding_information.h"
#include "tools/ue_model/cell.h"
#include "tools/ue_model/coreset.h"
#include "tools/ue_model/csi_report.h"
#include "tools/ue_model/dci.h"
#include "tools/ue_model/frequency_allocation.h"

namespace nrsched::ue_model {

struct SearchSpace {
  int id = 0;
  v1::SearchSpaceType type = v1::SEARCH_SPACE_TYPE_COMMON;
  Coreset coreset;
  Periodic slots;
  int duration = 1;
  Symbols first_symbols = 0;
  // By the logarithm of the aggregation level.
  std::array<int, 5> candidates{};

  bool common() const { return type == v1::SEARCH_SPACE_TYPE_COMMON; }
  bool MonitoredIn(int64_t slot) const {
    return (slot + slots.period - slots.offset) % slots.period < duration;
  }
};

// A row of a time domain resource allocation table, whose symbols lie within a slot.
struct TimeRow {
  // K0 or K2.
  int slot_offset = 0;
  bool type_b = false;
  int start = 0;
  int length = 0;
  // 0 if the row does not say.
  int repetitions = 0;
};

// What the two directions have alike.
struct LinkSetup {
  FrequencyConfig frequency;
  // The value of the bandwidth part indicator that names the active BWP.
  int bwp_indicator = 0;
  // For a common search space in CORESET 0, for other fallback DCIs, and for format 0_1 or 1_1.
  std::vector<TimeRow> coreset_0_rows;
  std::vector<TimeRow> fallback_rows;
  std::vector<TimeRow> rows;
  // dmrs-AdditionalPosition of mapping types A and B.
  std::array<int, 2> additional_position = {2, 2};
  int x_overhead = 0;
  // The highest modulation order of the MCS tables of all BWPs, active or not.
  int max_qm = 6;
};

struct PucchResource {
  int format = 0;
  int start = 0;
  int length = 0;
  // Common resource blocks.
  int first_prb = 0;
  std::optional<int> second_hop_prb;
  int prbs = 1;
  int cyclic_shift = 0;
  int occ = 0;

  Symbols symbols() const { return SymbolRange(start, length); }
};

struct PucchSetup {
  struct Set {
    int max_bits = 0;
    std::vector<PucchResource> resources;
  };

  // By pucch-ResourceSetId.
  std::map<int, Set> sets;
  int max_code_rate_x100 = 0;
  bool simultaneous_harq_ack_csi = false;
  std::vector<int> k1;
  Periodic sr_slots;
  PucchResource sr_resource;
  Periodic csi_slots;
  PucchResource csi_resource;
  CsiFormat csi_format;
  int csi_bits = 0;
};

struct PeriodicSrs {
  Periodic slots;
  v1::SrsPdu pdu;
};

struct UeSetup {
  // The cell must outlive the result.
  static absl::StatusOr<std::unique_ptr<UeSetup>> Create(const Cell& cell,
                                                         const v1::UeConfig& config);

  const DciPair& Formats(const SearchSpace& space) const;

  const Cell* cell = nullptr;
  int rnti = 0;
  int mcs_c_rnti = 0;
  v1::UeCapability capability;
  std::vector<uint32_t> lcids;

  // Common ones first, then by ascending ID.
  std::vector<SearchSpace> search_spaces;
  DciLayouts dcis;

  LinkSetup dl;
  v1::McsTable dl_mcs_table = v1::MCS_TABLE_QAM64;
  int dl_harq_processes = 8;
  int dl_max_layers = 1;
  // In PRBs, active or not.
  int widest_dl_bwp = 0;
  // Whether N1 is that for front-loaded DM-RS only.
  bool front_loaded_dmrs = false;
  // Those that its PDSCH is rate-matched around.
  std::vector<CsiRs> csi_rs;

  LinkSetup ul;
  v1::PuschConfig pusch;
  // For DCI formats 0_0 and 0_1.
  bool fallback_transform_precoding = false;
  bool transform_precoding = false;
  // By the value of the precoding information; empty without txConfig.
  std::span<const phy::PrecodingInformationEntry> precoders;
  // The codebook set, by SRI.
  std::vector<PeriodicSrs> srs;
  PucchSetup pucch;
};

// The parts of Create, each in the file of its topic.
std::vector<SearchSpace> MakeSearchSpaces(const Cell& cell, const v1::PdcchConfigCommon& common,
                                          const v1::PdcchConfig& dedicated, Band bwp,
                                          Requirements& require);
PucchSetup MakePucchSetup(const v1::PucchConfig& config, const v1::CsiMeasConfig& csi, Band bwp,
                          Requirements& require);
std::vector<PeriodicSrs> MakeSrs(const v1::SrsConfig& config, int rnti, Band bwp,
                                 Requirements& require);

}  // namespace nrsched::ue_model
