#include "phy_procs/dmrs/port_choice.h"

#include <algorithm>
#include <bit>
#include <functional>

#include "phy_procs/dmrs/port_options.h"
#include "phy_procs/tables/two_trp_ports.h"

namespace nrsched::phy {
namespace {

using port_options::kOptions;
using port_options::Option;
using port_options::Range;
using port_options::RangeOf;
using port_rows::IndexOf;

constexpr const DmrsTypePorts& PortsOfShape(int shape) {
  return kDmrsTypePorts[port_options::ShapeAt(shape).type - 1];
}

// A claim has the ports of a UE in its low half, and in its high half those that others must leave.
// So two UEs clash if the claim of one meets that of the other with its halves swapped.
constexpr uint64_t kNoClaim = 0;

uint64_t ClaimOf(const Option& option, DmrsLink link, int shape, bool ptrs) {
  uint32_t closed = option.closed;
  if (ptrs) {
    const uint32_t time_covered = PortsOfShape(shape).time_covered;
    if ((option.ports & time_covered) != 0) return kNoClaim;
    if (link == DmrsLink::kDownlink) closed |= option.cdm_groups & time_covered;
  }
  return uint64_t{closed} << 32 | option.ports;
}

constexpr uint64_t Swapped(uint64_t claim) { return std::rotl(claim, 32); }

std::optional<AntennaPortsRow> FirstRowWithin(DmrsLink link, const DmrsUser& user,
                                              DmrsOverhead overhead, uint32_t ports) {
  const int shape = IndexOf(user.shape);
  const Range range = RangeOf(link, shape, overhead, user.rank);
  std::optional<AntennaPortsRow> row;
  for (int i = range.begin; i < range.end; ++i) {
    const Option& option = kOptions.options[i];
    if ((!row || option.value < row->value) && (option.ports & ~ports) == 0 &&
        ClaimOf(option, link, shape, user.ptrs) != kNoClaim) {
      row = {option.ports, option.value, overhead};
    }
  }
  return row;
}

}  // namespace

std::optional<uint8_t> AntennaPortsValue(DmrsLink link, DmrsShape shape, uint32_t ports,
                                         DmrsOverhead overhead) {
  const Range range = RangeOf(link, IndexOf(shape), overhead, std::popcount(ports));
  for (int i = range.begin; i < range.end; ++i) {
    if (kOptions.options[i].ports == ports) return kOptions.options[i].value;
  }
  return std::nullopt;
}

std::optional<AntennaPortsRow> SingleUserRow(DmrsLink link, const DmrsUser& user,
                                             DmrsOverhead overhead) {
  return FirstRowWithin(link, user, overhead, ~0U);
}

std::optional<AntennaPortsRow> RowInCdmGroup(DmrsLink link, const DmrsUser& user,
                                             DmrsOverhead overhead, int cdm_group) {
  return FirstRowWithin(link, user, overhead,
                        PortsOfShape(IndexOf(user.shape)).cdm_groups[cdm_group]);
}

std::optional<AntennaPortsRow> SdmRow(DmrsLink link, DmrsShape shape, int first_layers,
                                      int second_layers) {
  if (first_layers < 1 || first_layers > 2 || second_layers < 1 || second_layers > 2 ||
      link == DmrsLink::kUplinkTransformPrecoding) {
    return std::nullopt;
  }
  constexpr DmrsOverhead kOverhead = {.cdm_groups = 2, .front_load_symbols = 1};
  const uint32_t ports = ((1U << first_layers) - 1) | ((1U << second_layers) - 1) << 2;
  if (const std::optional<uint8_t> value = AntennaPortsValue(link, shape, ports, kOverhead)) {
    return AntennaPortsRow{ports, *value, kOverhead};
  }
  // The rows that only these tables have are their last.
  const AntennaPortsTable table =
      link == DmrsLink::kDownlink ? PdschTwoStatesAntennaPortsTable(shape, 1)
                                  : PuschSdmAntennaPortsTable(shape, first_layers + second_layers);
  for (size_t value = table.size(); value-- > 0;) {
    if (table[value].ports == ports &&
        table[value].cdm_groups_without_data == kOverhead.cdm_groups) {
      return AntennaPortsRow{ports, static_cast<uint8_t>(value), kOverhead};
    }
  }
  return std::nullopt;
}

std::optional<AntennaPortsRow> LeastOverheadRow(DmrsLink link, const DmrsUser& user,
                                                int least_cdm_groups, int most_front_load_symbols) {
  for (const DmrsOverhead overhead : kDmrsOverheads) {
    if (overhead.cdm_groups < least_cdm_groups ||
        overhead.front_load_symbols > most_front_load_symbols) {
      continue;
    }
    if (const std::optional<AntennaPortsRow> row = SingleUserRow(link, user, overhead)) return row;
  }
  return std::nullopt;
}

int MaxDmrsRank(DmrsLink link, DmrsShape shape, bool ptrs, int most_front_load_symbols) {
  int rank = 0;
  while (LeastOverheadRow(link, {shape, rank + 1, ptrs}, 1, most_front_load_symbols)) ++rank;
  return rank;
}

// Places all members anew, depth first, beginning with those that are hardest to place.
class DmrsPortGroup::Search {
 public:
  explicit Search(DmrsPortGroup& group) : group_(group) {
    for (int i = 0; i < group.size_; ++i) order_[i] = Hardness(group.members_[i]) << 4 | (15 - i);
    std::sort(order_.begin(), order_.begin() + group.size_, std::greater());
  }

  // `taken` are the swapped claims of those before `depth`, and `layers` those of the rest.
  bool Place(int depth, uint64_t taken, uint32_t ports, int layers, int previous_option) {
    if (depth == group_.size_) return true;
    if (std::popcount(ports & ~static_cast<uint32_t>(taken)) < layers) return false;
    Member& member = group_.members_[15 - order_[depth] % 16];
    const Range range = RangeOf(group_.link_, member.shape, group_.overhead_, member.rank);
    // Members that are alike take their rows in one order only.
    const bool alike = depth > 0 && order_[depth] / 16 == order_[depth - 1] / 16;
    for (int i = alike ? previous_option + 1 : range.begin; i < range.end; ++i) {
      const uint64_t claim = ClaimOf(kOptions.options[i], group_.link_, member.shape, member.ptrs);
      if (claim == kNoClaim || (claim & taken) != 0) continue;
      if (--steps_left_ < 0) return false;
      member.option = i;
      if (Place(depth + 1, taken | Swapped(claim), ports, layers - member.rank, i)) return true;
    }
    return false;
  }

 private:
  // Equal only for members that are alike.
  static int Hardness(Member member) {
    const DmrsShape shape = port_options::ShapeAt(member.shape);
    return !shape.enhanced << 6 | member.ptrs << 5 | member.rank << 1 | (shape.max_length == 1);
  }

  DmrsPortGroup& group_;
  std::array<uint16_t, kMaxUsers> order_{};  // The hardness above 15 less the index.
  int steps_left_ = 64;
};

bool DmrsPortGroup::Place(int index, Member member) {
  const Range range = RangeOf(link_, member.shape, overhead_, member.rank);
  if (range.begin == range.end) return false;
  uint64_t taken = 0;
  for (int i = 0; i < size_; ++i) {
    const Member other = members_[i];
    if (i != index)
      taken |= Swapped(ClaimOf(kOptions.options[other.option], link_, other.shape, other.ptrs));
  }
  const int size = std::max<int>(size_, index + 1);
  for (member.option = range.begin; member.option < range.end; ++member.option) {
    const uint64_t claim =
        ClaimOf(kOptions.options[member.option], link_, member.shape, member.ptrs);
    if (claim == kNoClaim || (claim & taken) != 0) continue;
    members_[index] = member;
    size_ = size;
    return true;
  }

  DmrsPortGroup trial = *this;
  trial.members_[index] = member;
  trial.size_ = size;
  uint32_t ports = 0;
  for (int i = 0; i < size; ++i) {
    const Member other = trial.members_[i];
    ports |= RangeOf(link_, other.shape, overhead_, other.rank).ports;
  }
  if (!Search(trial).Place(0, 0, ports, trial.layers(), 0)) return false;
  *this = trial;
  return true;
}

bool DmrsPortGroup::Add(const DmrsUser& user) {
  if (size_ == kMaxUsers || user.rank < 1 || user.rank > port_options::kMaxRank) return false;
  if (size_ > 0 && port_options::ShapeAt(members_[0].shape).type != user.shape.type) return false;
  return Place(size_, {.shape = static_cast<uint8_t>(IndexOf(user.shape)),
                       .rank = static_cast<uint8_t>(user.rank),
                       .ptrs = user.ptrs});
}

bool DmrsPortGroup::SetRank(int index, int rank) {
  if (rank < 1 || rank > port_options::kMaxRank) return false;
  Member member = members_[index];
  member.rank = rank;
  return Place(index, member);
}

void DmrsPortGroup::Remove(int index) {
  std::copy(members_.begin() + index + 1, members_.begin() + size_, members_.begin() + index);
  --size_;
}

int DmrsPortGroup::layers() const {
  int layers = 0;
  for (int i = 0; i < size_; ++i) layers += members_[i].rank;
  return layers;
}

AntennaPortsRow DmrsPortGroup::row(int index) const {
  const Option& option = kOptions.options[members_[index].option];
  return {option.ports, option.value, overhead_};
}

}  // namespace nrsched::phy
