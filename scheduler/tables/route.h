// A route is one way to grant something to a UE: a search space, a DCI format that it carries, a
// waveform, hopping or none, and all that follows from those. Whatever differs between the formats
// is settled here, so the slot path has no branch for it.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phy_procs/allocation/prb_bundling.h"
#include "phy_procs/allocation/rbg.h"
#include "phy_procs/allocation/vrb.h"
#include "phy_procs/dci/layout.h"
#include "phy_procs/dci/precoding.h"
#include "phy_procs/dmrs/port_choice.h"
#include "phy_procs/pdcch/candidates.h"
#include "phy_procs/ptrs/ptrs.h"
#include "phy_procs/tables/mcs.h"
#include "scheduler/decision.h"
#include "scheduler/tables/basics.h"
#include "scheduler/tables/timing.h"
#include "scheduler/tables/trp_tables.h"

namespace nrsched::mac {

// 0 dB in Tables 7.1.1-1 and 7.2.1-1 of TS 38.213.
inline constexpr uint8_t kNoPowerChange = 1;

// A CORESET has at most 45 groups of resource blocks on 3 symbols.
using CceSet = std::bitset<135>;

// All CCEs of the candidates, for the value Y of the hashing function.
inline CceSet CcesOf(const phy::CandidateSet& set, uint32_t y) {
  CceSet cces;
  for (int m = 0; m < set.count(); ++m) {
    cces |= CceSet((1U << set.level()) - 1) << set.FirstCce(set.Base(y), m);
  }
  return cces;
}

struct SearchSpaceTables {
  struct Level {
    phy::CandidateSet candidates;
    std::vector<PrbSet> prbs;  // By first CCE, divided by the aggregation level.
  };

  uint8_t id = 0;
  uint8_t coreset_id = 0;
  bool common = false;
  SymbolInterval symbols;
  // With those of a linked search space (TS 38.213 10).
  SymbolInterval occasion;
  CoresetStates states = CoresetStates::kNone;
  bool c_rnti = true;  // Whether a connected UE monitors it in every occasion.
  // Of two that are linked, the one with the lower ID has the routes, and the other `repeats`.
  bool repeats = false;
  const SearchSpaceTables* linked = nullptr;
  Periodic slots;
  int duration = 1;
  int cces = 0;
  int dci_sizes = 1;
  // Whether it and those before it can exceed what a UE monitors in a slot.
  bool overbooked = false;
  // Whether they do so in every slot, by their number of candidates alone.
  bool always_dropped = false;
  PrbSet coreset_prbs;
  std::vector<Level> levels;  // Those with candidates, in ascending order.

  // For an aggregation level that has candidates.
  const Level& At(int level) const {
    return *std::ranges::find(levels, level,
                              [](const Level& one) { return one.candidates.level(); });
  }
  const PrbSet& PrbsOf(int level, int first_cce) const { return At(level).prbs[first_cce / level]; }
};

// Which resource blocks the frequency domain resource assignment can name, and how.
struct FrequencyRule {
  phy::ResourceAllocation configured = phy::ResourceAllocation::kType1;
  bool type0 = false;
  bool type1 = true;
  // With transform precoding: only 2^a * 3^b * 5^c resource blocks.
  bool smooth_lengths = false;
  // The uplink has no gaps (TS 38.214 6.1.2.2), nor has a PDSCH with wideband bundling (5.1.2.3).
  bool contiguous = false;
  bool pairs = false;  // Only whole pairs of common resource blocks (TS 38.214 5.1.6.2).
  uint8_t grain = 2;   // Or whole blocks of so many, with `pairs`.
  phy::RbgGrid groups;
  bool group_riv = false;  // Type 1 counts in those groups.
  int riv_origin = 0;      // The common resource block that a RIV counts from.
  int riv_size = 0;
  int riv_shift = 0;  // log2 of K, the step of a scaled RIV.
  // K of formats 4_0 and 4_1 where it is no power of two, and else 0. It goes with `pairs`.
  int uneven_scale = 0;
  int longest_run = 0;
  uint32_t type1_marker = 0;  // With the hopping bits.
  phy::VrbInterleaver interleaver;
  int hop_offset = 0;  // 0 without hopping.
  PrbInterval bwp;
};

// How a route reaches one slot.
struct Reach {
  static constexpr int kNever = -1;

  // K0, or K2 and Koffset. Each slot is granted from one other: the latest that offers its best
  // rows, so that decisions are fresh and HARQ-ACK can still join a PUSCH.
  int lead = kNever;
  // Those that are alike stand together, by falling number of REs. Single blocks come first, and
  // among them those with the least gain.
  std::vector<Timing> timings;
};

// The DM-RS ports, PT-RS and codewords of a route.
struct Layering {
  phy::DmrsLink link = phy::DmrsLink::kDownlink;
  phy::DmrsShape shape;
  bool two_blocks = false;  // The DCI has fields for two transport blocks.
  // By rank less 1, for a UE alone.
  std::array<phy::AntennaPortsRow, 8> rows;
  phy::PtrsConfig ptrs;
  std::vector<phy::UlCodebook> codebooks;  // Uplink, by SRI.
};

struct Route {
  const SearchSpaceTables* space = nullptr;
  std::span<const SearchSpaceTables> monitored;  // All that the UE monitors with it.

  bool fallback = true;
  bool transform_precoding = false;
  // Routes of one kind differ only in their search space.
  uint8_t kind = 0;
  TrpScheme scheme = TrpScheme::kOne;
  bool has_antenna_ports = false;
  // Whether `layering` holds more than DM-RS type 1, one codeword and no PT-RS.
  bool layered = false;
  bool has_ptrs = false;
  bool pairable = false;  // Its grants may share their resources with other UEs.
  // Its DCI is sent on the SpCell for another cell, or is of format x_3. The grant of the latter is
  // made as one of format x_1.
  bool joint = false;
  bool multi_cell = false;
  uint8_t pucch_indicators = 8;
  uint8_t code_block_groups = 0;  // The most that a block has; 0 without their fields.
  uint32_t processes = ~0U;       // Those that the DCI can name.
  // The values of the DCI's field, in the order in which they are sent, and the versions.
  std::array<uint8_t, 4> rv_fields = {0, 2, 3, 1};
  std::array<uint8_t, 4> rvs = {0, 2, 3, 1};
  uint8_t max_layers = 1;
  uint8_t x_overhead = 0;
  phy::McsTable table = phy::McsTable::kQam64;
  phy::McsTable mcs_c_rnti_table = phy::McsTable::kQam64LowSe;
  // The least SINR for the DCI, by the index of space->levels; infinite where it does not fit.
  std::array<float, 5> pdcch_sinr_db{};
  // By the same index, the first CCEs at which the UE would take the DCI for one of a common search
  // space (TS 38.213 10.1).
  bool any_shadowed = false;
  std::array<CceSet, 5> shadowed;
  FrequencyRule frequency;
  // By the PRB bundling size indicator. Empty for bundles of two.
  std::vector<phy::PrbBundle> bundles;
  // By slot, over a common period of the TDD pattern and the search space.
  std::vector<Reach> reaches;
  bool by_phase = false;  // That period is the pattern's.
  int longest_lead = 0;
  float best_gain_db = 0;
  int longest_occasion = 0;  // In symbols.
  int res_per_slot = 0;      // With the best row on every resource block.
  // All that the PDUs of the route have in common. A copy is also faster than clearing one.
  PdcchPdu pdcch;
  PdschPdu pdsch;
  PuschPdu pusch;
  phy::DciLayout layout;
  phy::DciLayout multi_layout;  // For a row with several allocations.
  phy::PrecodingField precoding_field;
  // By SRI: the ports of the SRS resource. Non-codebook transmission has a count of resources.
  std::array<uint8_t, 4> srs_ports = {1, 1, 1, 1};
  uint8_t non_codebook_resources = 0;
  Layering layering;
  // Of a repeated Msg3: the MCS indices that its field can name.
  std::vector<uint8_t> listed_mcs;
  // With standing grants, by the slot of a DCI that releases one: its row and its HARQ-ACKs.
  std::vector<std::optional<Timing>> releases;

  // What the highest aggregation level needs.
  float pdcch_reach_db() const { return pdcch_sinr_db[space->levels.size() - 1]; }
};

}  // namespace nrsched::mac
