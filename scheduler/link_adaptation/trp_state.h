// What the scheduler knows of a UE's two TRPs, and of the TCI states that it is on. Only a UE with
// TCI states or two SRS resource sets has one: it is made with the UE's tables, and from then on
// only the slot path touches it.
#pragma once

#include <array>
#include <bitset>
#include <complex>
#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/codebook/ul_search.h"
#include "scheduler/link_adaptation/reported_channel.h"
#include "scheduler/link_adaptation/trp_choice.h"

namespace nrsched::mac {

// The columns that one TRP precodes a PDSCH with. Those beyond the rank keep what they had, for
// retransmissions.
class TrpPrecoder {
 public:
  TrpPrecoder() : TrpPrecoder(1) {}
  explicit TrpPrecoder(int ports);

  int ports() const { return ports_; }

  // From a matrix of power 1, by port and then layer.
  void Set(std::span<const std::complex<float>> matrix, int ports, int layers);

  // Writes `layers` of them, with a power of 1 together, into a matrix of `width` layers from its
  // layer `first` on.
  void Write(int layers, int first, int width, std::span<std::complex<float>> matrix) const;

 private:
  int ports_;
  std::array<std::array<std::complex<float>, phy::kMaxCsiRsPorts>, 4> columns_{};
};

struct TrpLink {
  TrpChannels channels;
  TrpChoice choice;
  // The last slot in which neither TRP seemed blocked.
  Time both_clear = kLongAgo;
  // The outer loop of SDM while another scheme is in use, or else theirs; and since when.
  OuterLoop resting_loop;
  Time resting_since = kLongAgo;
};

// One indicated state (TS 38.214 5.1.5), as the TRP of each direction.
struct IndicatedState {
  using Trps = std::array<uint8_t, 2>;  // Downlink, uplink.

  Trps present{};
  Trps wanted{};
  Time since = kLongAgo;
  // The latest indication: its HARQ process until that has an outcome, when it would apply, and
  // whether it will.
  Trps sent{};
  std::optional<uint8_t> process;
  Time applies = kFarAhead;
  bool acknowledged = false;
  // By downlink and twice the uplink TRP: where the UE may be, once an ACK may have been lost; and
  // the DCIs in a row that have gone unanswered.
  std::bitset<4> possible;
  int unanswered = 0;
  // With separate states: the uplink's SINR over the downlink's, for each TRP that it has been on.
  std::array<std::optional<float>, 2> uplink_excess_db;

  bool is_due() const { return wanted != present || possible.any(); }
};

struct TrpState {
  TrpTables tables;
  ByDirection<TrpLink> links;
  std::array<TrpPrecoder, 2> precoders;
  // With two sets, what the sounding writes to in place of the UE's link.
  LinkState sounded;

  // The slot from which the activation applies, or will if its HARQ-ACK turns out positive.
  Time active_from = kFarAhead;
  bool acknowledged = false;
  IndicatedState indicated;
  Time next_poll = kLongAgo;

  bool IsActiveIn(Time slot) const { return acknowledged && slot >= active_from; }

  // For a usable report.
  void ApplyReport(const ChannelReport& report, std::span<std::complex<float>> scratch);

  // From the searches of all resources, by SrsTables::place.
  void ApplySoundings(std::span<const phy::UlSearchResult> results);
};

}  // namespace nrsched::mac
