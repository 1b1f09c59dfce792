// Chooses rows of the antenna-port tables, for one UE or for those that share a resource (TS 38.214
// 5.1.6.2 and 6.2.2). All of it is for the slot path.
//
//   DmrsPortGroup group(DmrsLink::kDownlink, {.cdm_groups = 2, .front_load_symbols = 1});
//   for (const DmrsUser& user : candidates) if (group.Add(user)) ...
//   fields.antenna_ports = group.row(0).value;
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "phy_procs/tables/dmrs_ports.h"

namespace nrsched::phy {

enum class DmrsLink : uint8_t { kDownlink, kUplink, kUplinkTransformPrecoding };

// What the DM-RS of a grant take from the data. UEs that share a resource have the same.
struct DmrsOverhead {
  uint8_t cdm_groups = 2;          // Those without data: 1, 2 or, with type 2, 3.
  uint8_t front_load_symbols = 1;  // 1 or 2.

  friend constexpr bool operator==(DmrsOverhead, DmrsOverhead) = default;
};

// All of them by rising cost; of two that cost the same, single symbols come first.
inline constexpr std::array<DmrsOverhead, 6> kDmrsOverheads = {
    {{1, 1}, {2, 1}, {1, 2}, {3, 1}, {2, 2}, {3, 2}}};

// The orthogonal ports that there are. The tables may not let a group use them all.
constexpr int NumDmrsPorts(DmrsOverhead overhead, bool enhanced) {
  return overhead.cdm_groups * overhead.front_load_symbols * (enhanced ? 4 : 2);
}

struct DmrsUser {
  DmrsShape shape;
  int rank = 1;       // 1 to 8.
  bool ptrs = false;  // The grant has PT-RS, or may turn out to.
};

struct AntennaPortsRow {
  uint32_t ports = 0;  // Bit p is DM-RS port p.
  uint8_t value = 0;   // Of the field.
  DmrsOverhead overhead;

  friend constexpr bool operator==(AntennaPortsRow, AntennaPortsRow) = default;
};

// The value of the field; nothing if no row has these ports.
std::optional<uint8_t> AntennaPortsValue(DmrsLink link, DmrsShape shape, uint32_t ports,
                                         DmrsOverhead overhead);

// For a UE alone: the first row of its table with this overhead, if there is one.
std::optional<AntennaPortsRow> SingleUserRow(DmrsLink link, const DmrsUser& user,
                                             DmrsOverhead overhead);

// The same with the first of kDmrsOverheads that has a row within the limits.
std::optional<AntennaPortsRow> LeastOverheadRow(DmrsLink link, const DmrsUser& user,
                                                int least_cdm_groups = 1,
                                                int most_front_load_symbols = 2);

// The first row whose ports are all in this CDM group. The FDM and TDM schemes of two TRPs need one
// group, and PDSCHs of two CORESET pools that overlap need one each (TS 38.214 5.1 and 5.1.6.2).
std::optional<AntennaPortsRow> RowInCdmGroup(DmrsLink link, const DmrsUser& user,
                                             DmrsOverhead overhead, int cdm_group);

// For SDM of two TCI states or two panels, with the tables of two_trp_ports.h. The first has CDM
// group 0 and the second group 1, on single symbols. Nothing unless each has 1 or 2 layers.
// Every other row has the same value in those tables as in the plain ones.
std::optional<AntennaPortsRow> SdmRow(DmrsLink link, DmrsShape shape, int first_layers,
                                      int second_layers);

// The highest rank that a UE has a row for, as it has for each lower one; 0 if it has none.
int MaxDmrsRank(DmrsLink link, DmrsShape shape, bool ptrs, int most_front_load_symbols = 2);

// UEs on one resource, each with ports of its own. It keeps these rules:
// - All have the configuration type of the first, enhanced or not.
// - A downlink row that closes the resource or its CDM groups to others does so.
// - No enhanced port is in a CDM group of a UE without dmrs-TypeEnh. In the uplink this is an own
//   choice, which lets the PHY use the short cover code on such a group.
// - A UE with PT-RS has no port with a cover code in time; nor, in the downlink, has any UE in its
//   CDM groups.
//
// A UE takes the first free row. If there is none, a search of bounded length moves the others, so
// read the rows when the group is complete. It is small enough to copy for a trial.
class DmrsPortGroup {
 public:
  static constexpr int kMaxUsers = 16;

  DmrsPortGroup() = default;
  DmrsPortGroup(DmrsLink link, DmrsOverhead overhead) : link_(link), overhead_(overhead) {}

  // These two return false, and change nothing, if the UE does not fit.
  [[nodiscard]] bool Add(const DmrsUser& user);
  [[nodiscard]] bool SetRank(int index, int rank);

  bool Fits(const DmrsUser& user) const { return DmrsPortGroup(*this).Add(user); }
  bool FitsRank(int index, int rank) const { return DmrsPortGroup(*this).SetRank(index, rank); }

  // Those after it move up by one.
  void Remove(int index);

  int size() const { return size_; }
  int layers() const;
  DmrsOverhead overhead() const { return overhead_; }
  // In the order in which the UEs were added.
  AntennaPortsRow row(int index) const;

 private:
  struct Member {
    uint16_t option = 0;  // Its row, among those of all tables.
    uint8_t shape = 0;
    uint8_t rank = 0;
    bool ptrs = false;
  };
  class Search;

  bool Place(int index, Member member);

  DmrsLink link_ = DmrsLink::kDownlink;
  DmrsOverhead overhead_;
  uint8_t size_ = 0;
  std::array<Member, kMaxUsers> members_;
};

}  // namespace nrsched::phy
