// A UE's configuration for one pair of BWPs, compiled. None of it changes while the slot path can
// see it.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "scheduler/decision.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/csi_tables.h"
#include "scheduler/tables/pucch_tables.h"
#include "scheduler/tables/route.h"
#include "scheduler/tables/srs_tables.h"
#include "scheduler/tables/standing_tables.h"

namespace nrsched::mac {

struct LinkTables {
  // The formats x_1 first, then x_2, and the common search spaces last. Never empty.
  std::vector<Route> routes;
  int harq_processes = 0;
  // Of those: the ones that are kept for standing grants, groups or the other CORESET pool; the
  // ones without HARQ-ACK; and the ones that groups go to first.
  uint32_t standing_processes = 0;
  uint32_t blind_processes = 0;
  uint32_t group_processes = 0;
  // Whether a grant has more to choose from than rows of one occasion, on one kind of route.
  bool has_schemes = false;
  // From a DCI to the next one for the same block, at best.
  int harq_round_trip = 1;
  // The SINRs between which link adaptation has a choice, with repetition and MCS-C-RNTI.
  float lowest_sinr_db = 0;
  float highest_sinr_db = 0;
  // DataRateCC of TS 38.214 5.1.3 and 6.1.4, in bits a symbol.
  uint32_t peak_bits_per_symbol = 0;
  // Downlink: at most TBS_LBRM / R_LBRM of TS 38.212 5.4.2.1.
  uint32_t soft_bits = 0;
};

// What UEs with equal settings have in common. Routes point into it, so it is never copied.
struct SharedTables {
  SharedTables() = default;
  SharedTables(const SharedTables&) = delete;
  SharedTables& operator=(const SharedTables&) = delete;

  ByDirection<LinkTables> links;
  // With the minimum scheduling offsets of index 1, if those are shorter; else without routes.
  ByDirection<LinkTables> hurried_links;
  // For each scheme of two TRPs that the UE has; that of kOne is for its second TRP.
  ByDirection<std::vector<LinkTables>> trp_links;
  // From a DCI that changes the offsets until they apply (TS 38.214 5.3.1).
  int offset_delay = 0;
  CoresetHole hole;
  // The Type-1 HARQ-ACK codebook by phase: bit k is set if K1 = k has a bit. Empty with Type 2.
  std::vector<uint32_t> type1_occasions;
  // What a DCI has in the first sub-codebook of Type 2: a bit for each transport block.
  uint8_t first_codebook_width = 1;
  // What a DCI has in the second sub-codebook of Type 2: a bit for each code block group, PDSCH or
  // cell. The codebook of a multicast group takes the place of that sub-codebook.
  uint8_t second_codebook_width = 0;
  ByDirection<std::vector<StandingConfig>> standing;
  // A PDCCH order takes the last downlink route's search space. Of size 0 if it has none.
  phy::DciLayout order_layout;
  // The common ones first, then in ascending order of ID.
  std::vector<SearchSpaceTables> spaces;

  bool has_mcs_c_rnti = false;
  int downlink_bwp_prbs = 0;
  int pdcch_end = 0;  // One past the last symbol of any search space.
  int lookahead = 0;

  phy::UciOnPuschConfig uci_on_pusch;
  // The indices that stand for those offsets.
  std::array<uint8_t, 3> harq_ack_beta_index{};
  std::array<uint8_t, 2> csi_part1_beta_index{};
  std::array<uint8_t, 2> csi_part2_beta_index{};

  // For aperiodic reports, and for the semi-persistent one on the PUSCH.
  std::vector<CsiRoute> aperiodic_csi_routes;
  std::vector<CsiRoute> recurring_csi_routes;
};

// Which of the cell's reserved REs a UE's PDSCH leaves out, and when.
struct RateMatchTables {
  struct Group {
    ReservedMask patterns = 0;
    uint8_t indicator = 0;
  };
  struct AperiodicSet {
    uint8_t trigger = 0;
    std::vector<ReservedMask> resources;  // For each, those of the cell that have its REs.
  };

  ReservedMask always = 0;
  // Once the UE has each of the MAC CEs.
  ReservedMask semi_persistent = 0;
  std::vector<uint16_t> activations;
  std::array<Group, 2> groups;
  std::vector<AperiodicSet> aperiodic_sets;
};

struct SpatialLink;
class SoundedChannel;
struct TrpState;

struct UeTables {
  Rnti rnti{};
  uint8_t beam = 0;
  int8_t power_offset_db = 0;
  std::shared_ptr<const SharedTables> shared;
  std::shared_ptr<const AckTables> acks;

  Periodic sr_occasions;
  PucchTables sr_resource;
  CsiTables csi;
  std::vector<SrsTables> srs;  // Set by set.
  ByDirection<SoundingTables> sounding;
  RateMatchTables rate_matching;
  std::vector<Type1Tables> type1_grants;
  // Null for a UE that needs none. The slot path writes to them.
  ByDirection<std::shared_ptr<SpatialLink>> spatial;
  ByDirection<std::shared_ptr<SoundedChannel>> sounded;
  std::shared_ptr<TrpState> trps;
};

}  // namespace nrsched::mac
