// A cell's common channels, compiled.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "phy_procs/broadcast/paging.h"
#include "phy_procs/broadcast/si_window.h"
#include "phy_procs/prach/association.h"
#include "scheduler/indications.h"
#include "scheduler/tables/ue_setup.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

// Bit n stands for CellTables::ssbs[n].
using BeamMask = uint64_t;

inline BeamMask AllBeams(const CellTables& cell) {
  return cell.ssbs.empty() ? 0 : ~BeamMask{0} >> (64 - cell.ssbs.size());
}

// TS 38.214 5.1.3.1: broadcasts use QPSK.
inline constexpr phy::McsTable kBroadcastTable = phy::McsTable::kQam64;
inline constexpr int kLastQpskMcs = 9;

// A route without HARQ, all of whose rows have one K0.
struct BroadcastRoute {
  Route route;
  int lead = 0;
};

// The monitoring occasions of a search space that are not in uplink symbols.
struct OccasionCounts {
  // By slot of a period, with one entry more: those before it.
  std::vector<int> before;

  Time Before(Time slot) const {
    const auto period = static_cast<Time>(before.size() - 1);
    return slot / period * before.back() + before[slot % period];
  }
};

struct SiSizes {
  uint32_t version = 0;
  // SIB1, and then the messages.
  std::array<uint16_t, 1 + kMaxSiMessages> bytes{};
};

struct SystemInformationTables {
  SiSizes sizes;  // At creation.
  // What SIB1, and each message in each of its windows, can have on every beam.
  std::array<int, 1 + kMaxSiMessages> most_bytes{};
  int sib1_repetition = 0;
  std::vector<BroadcastRoute> sib1;  // By beam.
  std::vector<BeamMask> sib1_beams;  // By slot: those that have a monitoring occasion.

  std::vector<phy::SiWindow> windows;
  BroadcastRoute messages;
  OccasionCounts occasions;  // Of `messages`.

  // The first of the sizes that no slot has room for.
  std::optional<size_t> FirstTooLarge(const SiSizes& wanted) const {
    for (size_t i = 0; i < wanted.bytes.size(); ++i) {
      if (wanted.bytes[i] > most_bytes[i]) return i;
    }
    return std::nullopt;
  }
};

struct PagingTables {
  // A monitoring occasion.
  struct Occasion {
    int frames_back = 0;  // To its paging frame.
    uint8_t i_s = 0;
    uint8_t beam = 0;  // In CellTables::ssbs.
  };

  phy::PagingConfig config;
  int modification_period = 0;
  BroadcastRoute route;
  BySlot<Occasion> occasions;  // In order of beam. Only those in downlink symbols.
};

struct RandomAccessTables {
  struct Prach {
    const phy::MappedOccasion* occasion = nullptr;  // In `plan`.
    // From this slot to the first of the response window, for four and for two steps.
    std::array<int, 2> window_lead{};
  };
  // What PRACH and MsgA occasions take of a slot.
  struct Block {
    SymbolMask symbols = 0;
    PrbSet prbs;
    uint8_t beam = 0;
    SymbolMask no_downlink = 0;  // TS 38.213 11.1.
  };
  // From the slot of the response's PDSCH.
  struct Msg3 {
    struct Size {
      uint8_t mcs = 0;
      uint16_t prbs = 0;  // 0 if the timing has none.
    };

    int lead = 0;
    Timing timing;
    // After a RAR, and after a fallbackRAR, which keeps the size of MsgA (TS 38.214 6.1.4.2).
    std::array<Size, 2> sizes;
  };
  struct MsgBAck {
    int lead = 0;
    uint8_t indicator = 0;
  };

  phy::PrachPlan plan;
  BySlot<Prach> prachs;
  BySlot<PrachPdu> prach_pdus;
  BySlot<PuschPdu> msg_a_puschs;
  BySlot<Block> blocks;
  // For four and for two steps.
  std::array<int, 2> window{};
  std::array<BroadcastRoute, 2> responses;
  int contention_timer = 0;
  bool has_sfn_bits = false;         // In the DCI of MsgB.
  std::vector<Rnti> response_rntis;  // In ascending order.

  // That of the RAR's grant, which has no search space; and that of its retransmissions.
  Route msg3_route;
  const Route* msg3_retransmission = nullptr;
  // In order of time, and then the longest first.
  BySlot<Msg3> msg3s;
  // The same for a UE that asks for repetition. Its Msg3s are in order of gain first.
  Route repeated_msg3_route;
  Route repeated_msg3_retransmission;
  BySlot<Msg3> repeated_msg3s;
  BySlot<MsgBAck> msg_b_acks;
};

struct MbsBroadcastTables {
  struct Channel {
    BroadcastRoute route;
    UeTables tables;  // With its rate matching alone.
    OccasionCounts occasions;
    int prbs = 0;
    // For a block that must have a given size.
    int highest_mcs = 0;
  };
  struct Session {
    Rnti rnti{};
    uint8_t lcid = 0;
  };

  Channel mcch;
  Channel mtch;
  uint32_t mcch_bytes = 0;
  Windows mcch_windows;
  Windows mtch_windows;  // In which occasions are mapped to beams.
  std::vector<Session> sessions;
};

// Routes point into it, so it is never copied.
struct CommonTables {
  CommonTables() = default;
  CommonTables(const CommonTables&) = delete;
  CommonTables& operator=(const CommonTables&) = delete;

  // Those of a UE that has no dedicated configuration. `shared` is null if there can be none.
  UeTables fallback;
  // The common search spaces, and then search space 0 of each beam.
  std::vector<SearchSpaceTables> spaces;
  // What a PDSCH with K0 > 0 leaves free in a slot that a common channel may need.
  PrbSet band;
  int lookahead = 0;
  int alignment_timer = 0;  // As in UeSetup, for a UE in fallback.

  std::optional<SystemInformationTables> system_information;
  std::optional<PagingTables> paging;
  std::optional<RandomAccessTables> random_access;
  std::optional<MbsBroadcastTables> mbs_broadcast;
};

}  // namespace nrsched::mac
