// A route is one way to grant something to a UE: a search space, the DCI format that it carries in
// one direction, and all that follows from the two. Whatever differs between fallback and other
// formats is settled here, so the slot path has no branch for it.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "phy_procs/allocation/prb_bundling.h"
#include "phy_procs/allocation/rbg.h"
#include "phy_procs/allocation/vrb.h"
#include "phy_procs/dci/layout.h"
#include "phy_procs/pdcch/candidates.h"
#include "phy_procs/repetition/occasion.h"
#include "phy_procs/tables/mcs.h"
#include "phy_procs/uci/on_pusch.h"
#include "scheduler/decision.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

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
};

// Which resource blocks the frequency domain resource assignment can name, and how.
struct FrequencyRule {
  bool type0 = false;
  bool type1 = true;
  // With transform precoding: only 2^a * 3^b * 5^c resource blocks.
  bool smooth_lengths = false;
  // The uplink has no gaps (TS 38.214 6.1.2.2), nor has a PDSCH with wideband bundling (5.1.2.3).
  bool contiguous = false;
  phy::RbgGrid groups;
  int riv_origin = 0;  // The common resource block that a RIV counts from.
  int riv_size = 0;
  int riv_shift = 0;  // log2 of K, the step of a scaled RIV.
  int longest_run = 0;
  uint32_t type1_marker = 0;
  phy::VrbInterleaver interleaver;
};

// A CORESET that a PDSCH may span and is rate-matched around (TS 38.214 5.1.4.1).
struct CoresetHole {
  PrbSet prbs;
  SymbolMask symbols = 0;  // 0 if there is none.
  uint8_t coreset_id = 0;
  uint8_t indicator = 0;  // The bit of its group in the DCI; 0 if it is in none.
};

// The earliest uplink symbols of a slot at which a UE is ready.
struct ReadyFrom {
  uint8_t alone = 0;        // TS 38.214 5.3 and 6.4.
  uint8_t multiplexed = 0;  // TS 38.213 9.2.5.
};

struct AckTiming {
  uint8_t k1 = 0;
  uint8_t field = 0;  // The PDSCH-to-HARQ_feedback timing indicator.
  ReadyFrom ready;
};

// A row of the time-domain allocation table, in a slot where it is legal.
struct Timing {
  uint8_t row = 0;
  MappingType mapping_type = MappingType::kTypeA;
  SymbolInterval symbols;
  SymbolMask mask = 0;
  SymbolMask dmrs_symbols = 0;
  uint8_t cdm_groups = 2;
  uint8_t tbs_res = 0;   // N'_RE of a resource block.
  uint8_t data_res = 0;  // The same without xOverhead.
  uint8_t repetitions = 1;
  // Whether the DCI can switch on groups of patterns and aperiodic ZP CSI-RS.
  bool dynamic_rate_matching = false;
  const CoresetHole* hole = nullptr;
  float gain_db = 0;  // Of combining the occasions.
  PrbSet usable;      // What the route can name, without the UE's CORESETs.

  // Downlink: in ascending order of K1.
  uint8_t ack_count = 0;
  std::array<AckTiming, 8> acks;
  // Uplink.
  ReadyFrom ready;
  phy::UciSymbols uci_symbols;

  phy::OccasionList occasions;  // With redundancy version 0. The first is in the slot itself.
};

// How a route reaches one slot.
struct Reach {
  static constexpr int kNever = -1;

  // K0 or K2. Each slot is granted from one other: the latest that offers its best rows, so that
  // decisions are fresh and HARQ-ACK can still join a PUSCH.
  int lead = kNever;
  // By number of occasions, then the unrepeated first, then by falling number of REs.
  std::vector<Timing> timings;
};

struct Route {
  const SearchSpaceTables* space = nullptr;
  std::span<const SearchSpaceTables> monitored;  // All that the UE monitors with it.

  bool fallback = true;
  bool transform_precoding = false;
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
  int longest_lead = 0;
  float best_gain_db = 0;
  int res_per_slot = 0;  // With the best row on every resource block.
  // All that the PDUs of the route have in common. A copy is also faster than clearing one.
  PdcchPdu pdcch;
  PdschPdu pdsch;
  PuschPdu pusch;
  phy::DciLayout layout;

  // What the highest aggregation level needs.
  float pdcch_reach_db() const { return pdcch_sinr_db[space->levels.size() - 1]; }
};

}  // namespace nrsched::mac
