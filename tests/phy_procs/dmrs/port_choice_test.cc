#include "phy_procs/dmrs/port_choice.h"

#include <bit>
#include <random>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/dmrs/ports.h"

namespace nrsched::phy {
namespace {

using enum DmrsLink;

AntennaPortsTable TableOf(DmrsLink link, const DmrsUser& user) {
  if (link == kDownlink) return PdschAntennaPortsTable(user.shape, user.rank > 4 ? 2 : 1);
  return PuschAntennaPortsTable(user.shape, user.rank, link == kUplinkTransformPrecoding);
}

// A row as TS 38.214 5.1.6.2 speaks of it.
struct Seat {
  DmrsUser user;
  int value = 0;
  uint32_t ports = 0;
  unsigned groups = 0;
  unsigned groups_with_enhanced_port = 0;
  bool time_covered = false;
  bool alone = false;
  bool alone_in_groups = false;
};

std::vector<Seat> SeatsOf(DmrsLink link, const DmrsUser& user, DmrsOverhead overhead) {
  static const std::set<int> kListed[2][2] = {
      {{2, 9, 10, 11, 30}, {9, 10, 11, 39, 40, 41, 42, 43, 44, 45}},
      {{2, 10, 23}, {9, 10, 20, 21, 22, 23, 72, 73, 74, 75, 76, 77}}};
  const AntennaPortsTable table = TableOf(link, user);
  const int basic = user.shape.type == 1 ? 8 : 12;
  std::vector<Seat> seats;
  for (int value = 0; value < std::ssize(table); ++value) {
    const AntennaPortsEntry& entry = table[value];
    if (std::popcount(entry.ports) != user.rank ||
        DmrsOverhead{entry.cdm_groups_without_data, entry.front_load_symbols} != overhead) {
      continue;
    }
    Seat seat = {user, value, entry.ports};
    for (int port = 0; port < 24; ++port) {
      if ((entry.ports >> port & 1) == 0) continue;
      const int group = 1 << port % (basic / 2) / 2;
      seat.groups |= group;
      if (port >= basic) seat.groups_with_enhanced_port |= group;
      seat.time_covered |= port % basic >= basic / 2;
    }
    const bool listed = kListed[user.shape.type - 1][user.shape.enhanced].contains(value);
    seat.alone = link == kDownlink && (user.rank > 4 || (listed && !user.shape.enhanced));
    seat.alone_in_groups = link == kDownlink && listed;
    if (!user.ptrs || !seat.time_covered) seats.push_back(seat);
  }
  return seats;
}

bool Tolerates(DmrsLink link, const Seat& own, const Seat& other) {
  if (own.alone || (own.ports & other.ports) != 0) return false;
  if ((own.groups & other.groups) == 0) return true;
  if (link == kDownlink && own.user.ptrs && other.time_covered) return false;
  return !own.alone_in_groups &&
         (own.user.shape.enhanced || (own.groups & other.groups_with_enhanced_port) == 0);
}

bool SuitsAll(DmrsLink link, const Seat& seat, const std::vector<Seat>& others) {
  for (const Seat& other : others) {
    if (!Tolerates(link, seat, other) || !Tolerates(link, other, seat)) return false;
  }
  return true;
}

bool CanSeat(DmrsLink link, const std::vector<std::vector<Seat>>& choices,
             std::vector<Seat>& taken) {
  if (taken.size() == choices.size()) return true;
  for (const Seat& seat : choices[taken.size()]) {
    if (!SuitsAll(link, seat, taken)) continue;
    taken.push_back(seat);
    if (CanSeat(link, choices, taken)) return true;
    taken.pop_back();
  }
  return false;
}

void ExpectLegal(DmrsLink link, const DmrsPortGroup& group, const std::vector<DmrsUser>& users) {
  ASSERT_EQ(group.size(), std::ssize(users));
  std::vector<Seat> taken;
  for (int i = 0; i < group.size(); ++i) {
    const AntennaPortsRow row = group.row(i);
    for (const Seat& seat : SeatsOf(link, users[i], group.overhead())) {
      if (seat.value == row.value && seat.ports == row.ports && SuitsAll(link, seat, taken))
        taken.push_back(seat);
    }
    ASSERT_EQ(std::ssize(taken), i + 1);
  }
}

TEST(DmrsPortGroup, IsAlwaysLegalAndRarelyRefusesWhatFits) {
  std::mt19937 random(1);
  int accepted = 0;
  int refused = 0;
  int missed = 0;
  for (int trial = 0; trial < 600; ++trial) {
    const DmrsLink link = trial % 2 == 0 ? kDownlink : kUplink;
    const int type = 1 + random() % 2;
    const DmrsOverhead overhead = kDmrsOverheads[random() % 6];
    DmrsPortGroup group(link, overhead);
    std::vector<DmrsUser> users;
    for (int step = 0; step < 10; ++step) {
      std::vector<DmrsUser> wanted = users;
      const int index = random() % (3 * users.size() + 1);
      bool fits = false;
      if (index < group.size() && random() % 4 == 0) {
        group.Remove(index);
        users.erase(users.begin() + index);
        continue;
      }
      if (index < group.size()) {
        fits = group.SetRank(index, ++wanted[index].rank);
      } else {
        wanted.push_back({{type, random() % 8 == 0 ? 1 : 2, random() % 3 != 0},
                          1 + static_cast<int>(random() % (1 + random() % 5)),
                          random() % 8 == 0});
        fits = group.Add(wanted.back());
      }
      if (fits) users = wanted;
      ++(fits ? accepted : refused);
      ASSERT_NO_FATAL_FAILURE(ExpectLegal(link, group, users)) << trial;
      if (fits || wanted.size() > 4) continue;
      std::vector<std::vector<Seat>> choices;
      choices.reserve(wanted.size());
      for (const DmrsUser& user : wanted) choices.push_back(SeatsOf(link, user, overhead));
      std::vector<Seat> taken;
      missed += CanSeat(link, choices, taken);
    }
  }
  EXPECT_GT(accepted, 1000);
  EXPECT_GT(refused, 1000);
  EXPECT_LE(missed, 2);
}

int LayersReached(DmrsLink link, DmrsShape shape, DmrsOverhead overhead, int rank) {
  DmrsPortGroup group(link, overhead);
  while (group.Add({shape, rank})) continue;
  return group.layers();
}

TEST(DmrsPortGroup, UsesEveryPort) {
  for (const int rank : {1, 2, 4}) {
    for (const DmrsLink link : {kDownlink, kUplink}) {
      EXPECT_EQ(LayersReached(link, {1, 2, true}, {2, 2}, rank), 16);
      EXPECT_EQ(LayersReached(link, {1, 1, true}, {2, 1}, rank), 8);
      EXPECT_EQ(LayersReached(link, {1, 2}, {2, 2}, rank), 8);
      EXPECT_EQ(LayersReached(link, {2, 2}, {3, 2}, rank), 12);
      EXPECT_EQ(LayersReached(link, {2, 2, true}, {3, 2}, rank), rank == 1 ? 16 : 24);
    }
  }
  EXPECT_EQ(LayersReached(kUplinkTransformPrecoding, {1, 2, true}, {2, 2}, 1), 8);
}

TEST(DmrsPortGroup, MovesEarlierUesForAnOlderOne) {
  DmrsPortGroup group(kDownlink, {2, 1});
  for (int i = 0; i < 4; ++i) ASSERT_TRUE(group.Add({{1, 1, true}}));
  ASSERT_TRUE(group.Add({{1, 1}, 2}));
  EXPECT_FALSE(group.Fits({{1, 1, true}}));
  EXPECT_FALSE(group.FitsRank(0, 2));
  EXPECT_EQ(group.layers(), 6);
}

TEST(DmrsPortGroup, RefusesAnotherTypeAndRanksThatDoNotExist) {
  DmrsPortGroup group(kDownlink, {2, 1});
  EXPECT_FALSE(group.Fits({{}, 0}) || group.Fits({{}, 257}));
  ASSERT_TRUE(group.Add({}));
  EXPECT_FALSE(group.Fits({{2, 1}}) || group.FitsRank(0, 258));
  EXPECT_FALSE(DmrsPortGroup(kDownlink, {0, 3}).Fits({}));
}

TEST(AntennaPorts, EveryRowIsFoundAndFitsItsField) {
  constexpr int kDownlinkBits[] = {4, 5, 5, 7, 5, 6, 6, 8};
  constexpr int kUplinkBits[] = {3, 4, 4, 5, 4, 5, 5, 6};
  for (int i = 0; i < 8; ++i) {
    const DmrsShape shape = {1 + i / 4, 1 + i % 2, i % 4 >= 2};
    EXPECT_EQ(PdschAntennaPortsBits(shape), kDownlinkBits[i]);
    EXPECT_EQ(PuschAntennaPortsBits(shape, false), kUplinkBits[i]);
    for (const DmrsLink link : {kDownlink, kUplink, kUplinkTransformPrecoding}) {
      for (int rank = 1; rank <= 8; ++rank) {
        const AntennaPortsTable table = TableOf(link, {shape, rank});
        for (int value = 0; value < std::ssize(table); ++value) {
          const AntennaPortsEntry& entry = table[value];
          EXPECT_EQ(AntennaPortsValue(link, shape, entry.ports,
                                      {entry.cdm_groups_without_data, entry.front_load_symbols}),
                    value);
        }
      }
    }
    for (int rank = 1; rank <= 4 && shape.type == 1; ++rank) {
      EXPECT_EQ(SingleUserRow(kDownlink, {shape, rank}, {})->value, PdschAntennaPortsField(rank));
      EXPECT_EQ(SingleUserRow(kUplink, {shape, rank}, {})->value,
                PuschAntennaPortsField(rank, false));
    }
  }
  EXPECT_FALSE(AntennaPortsValue(kDownlink, {}, 0b110, {}));
}

TEST(AntennaPorts, OfAUeAlone) {
  using Row = AntennaPortsRow;
  EXPECT_EQ(LeastOverheadRow(kDownlink, {{}, 2}), (Row{0x3, 2, {1, 1}}));
  EXPECT_EQ(LeastOverheadRow(kDownlink, {{}, 2}, 2), (Row{0x3, 7, {2, 1}}));
  EXPECT_EQ(LeastOverheadRow(kDownlink, {{1, 2, true}, 4}), (Row{0x303, 22, {1, 1}}));
  EXPECT_EQ(LeastOverheadRow(kDownlink, {{1, 2, true}, 8}), (Row{0xf0f, 3, {2, 1}}));
  EXPECT_EQ(LeastOverheadRow(kUplink, {{2, 2}, 6}), (Row{0x3f, 0, {3, 1}}));
  EXPECT_EQ(LeastOverheadRow(kUplink, {{2, 2}, 7}), (Row{0x1cf, 0, {2, 2}}));
  EXPECT_EQ(MaxDmrsRank(kDownlink, {1, 1}, false), 4);
  EXPECT_EQ(MaxDmrsRank(kDownlink, {1, 2}, false), 8);
  EXPECT_EQ(MaxDmrsRank(kDownlink, {1, 2}, true), 4);
  EXPECT_EQ(MaxDmrsRank(kUplink, {2, 2}, false, 1), 6);
  EXPECT_EQ(MaxDmrsRank(kUplink, {1, 1, true}, true), 8);
  EXPECT_EQ(MaxDmrsRank(kUplinkTransformPrecoding, {2, 1}, false), 0);
}

}  // namespace
}  // namespace nrsched::phy
