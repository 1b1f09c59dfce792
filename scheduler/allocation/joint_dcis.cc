#include "scheduler/allocation/joint_dcis.h"

#include <algorithm>
#include <bit>
#include <span>

#include "phy_procs/dci/field_values.h"
#include "phy_procs/uci/dai.h"
#include "scheduler/allocation/reservation.h"

namespace nrsched::mac {
namespace {

const MultiCellTables& MultiCellOf(const Ue& head, Direction direction) {
  return *head.connection.applied->ties.multi_cell[direction];
}

uint64_t EntriesFor(const Ue& ue, Direction direction, const Timing& timing) {
  const MultiCellTables& tables = MultiCellOf(*ue.leg.head, direction);
  return tables.entries[tables.blocks[ue.leg.place]][timing.row];
}

bool IsMultiCellDci(const OpenDci& dci, const Ue& head, Direction direction) {
  return dci.head == &head && dci.direction == direction && dci.route->multi_cell;
}

bool MayBeginMultiCellDci(const Ue& head, Direction direction) {
  CellState& sp_cell = *head.leg.cell;
  return std::ranges::count_if(sp_cell.open_dcis(), [&](const OpenDci& dci) {
           return IsMultiCellDci(dci, head, direction);
         }) < sp_cell.tables.MaxDcisPerSlot(direction);
}

// Whether both count in one sub-codebook of one HARQ-ACK.
bool CountTogether(const OpenDci& a, const OpenDci& b) {
  return a.head == b.head && a.direction == b.direction && a.ack_slot == b.ack_slot &&
         a.several() == b.several();
}

// In the second sub-codebook a DCI has the bits of its cells in order, and then padding.
void PlaceAnswers(const OpenDci& dci, int counter, UplinkPlan& plan) {
  int position = (counter - 1) * (dci.several() ? plan.second_codebook_width : 1);
  for (unsigned rest = dci.places; rest != 0; rest &= rest - 1, ++position) {
    const int place = std::countr_zero(rest);
    for (AckBit& bit : std::span(plan.acks).first(plan.answers)) {
      if (bit.leg != place || bit.foreign != (place > 0) || bit.process != dci.processes[place]) {
        continue;
      }
      bit.kind = dci.several() ? AckBit::kSecond : AckBit::kFirst;
      bit.position = position;
    }
  }
}

// TS 38.213 9.1.3.1.
void CountDownlinkDci(CellState& cell, const OpenDci& dci) {
  UplinkPlan& plan = *cell.ring[dci.ack_slot].plans.Find(dci.head->index);
  int counter = dci.several() ? plan.uci.second_dcis : plan.uci.dcis;
  int total = counter;
  for (const OpenDci& other : cell.open_dcis()) {
    if (!CountTogether(dci, other)) continue;
    counter -= other.order() > dci.order() ? 1 : 0;
    total -= other.occasion > dci.occasion ? 1 : 0;
  }
  const phy::DciLayout& layout = dci.route->multi_cell
                                     ? MultiCellOf(*dci.head, dci.direction).layout.common()
                                     : dci.route->layout;
  DciFields& fields = dci.pdu->fields;
  fields.downlink_assignment_index =
      phy::DownlinkDai(layout, phy::DownlinkDai(counter), phy::DownlinkDai(total));
  fields.pucch_resource_indicator = plan.uci.indicator;
  PlaceAnswers(dci, counter, plan);
}

// Parts the fields of format x_1 into those of one cell, which it returns, and those of all.
DciFields SplitFields(Direction direction, const DciFields& fields, DciFields& common) {
  const bool downlink = direction == Direction::kDownlink;
  // Only the head has a loop for the PUCCH, and only its PUSCH may have the DAIs of a codebook.
  if (downlink && fields.tpc_command != kNoPowerChange) common.tpc_command = fields.tpc_command;
  if (!downlink) {
    common.downlink_assignment_index =
        std::min(common.downlink_assignment_index, fields.downlink_assignment_index);
    common.second_downlink_assignment_index =
        std::min(common.second_downlink_assignment_index, fields.second_downlink_assignment_index);
  }
  return {.frequency_domain_resource_assignment = fields.frequency_domain_resource_assignment,
          .modulation_and_coding_scheme = fields.modulation_and_coding_scheme,
          .new_data_indicator = fields.new_data_indicator,
          .redundancy_version = fields.redundancy_version,
          .harq_process_number = fields.harq_process_number,
          .tpc_command = downlink ? uint8_t{0} : fields.tpc_command,
          .antenna_ports = fields.antenna_ports,
          .srs_resource_indicator = fields.srs_resource_indicator,
          .precoding_information_and_number_of_layers =
              fields.precoding_information_and_number_of_layers};
}

void BeginMultiCellPdu(OpenDci& dci) {
  PdcchPdu& pdu = *dci.pdu;
  const MultiCellTables& tables = MultiCellOf(*dci.head, dci.direction);
  const bool downlink = dci.direction == Direction::kDownlink;
  const DciFields first = pdu.fields;
  pdu.format = downlink ? DciFormat::kFormat1_3 : DciFormat::kFormat0_3;
  pdu.fields = {
      .identifier_for_dci_formats = first.identifier_for_dci_formats,
      .bandwidth_part_indicator = tables.bwp_indicator,
      .downlink_assignment_index = first.downlink_assignment_index,
      .tpc_command = downlink ? kNoPowerChange : uint8_t{0},
      .pdsch_to_harq_feedback_timing_indicator = first.pdsch_to_harq_feedback_timing_indicator,
      .ul_sch_indicator = first.ul_sch_indicator,
      .second_downlink_assignment_index = first.second_downlink_assignment_index};
  dci.blocks = tables.unscheduled;
  pdu.blocks = std::span(dci.blocks).first(tables.layout.cells());
}

}  // namespace

OpenDci* FindJoinable(Target target, const Ue& ue, const Timing& timing) {
  const Ue& head = *ue.leg.head;
  for (OpenDci& dci : head.leg.cell->open_dcis()) {
    if (IsMultiCellDci(dci, head, target.direction) && dci.lead == target.lead &&
        (dci.places >> ue.leg.place & 1) == 0 &&
        (dci.entries & EntriesFor(ue, target.direction, timing)) != 0) {
      return &dci;
    }
  }
  return nullptr;
}

bool HasJointRow(Target target, const Ue& ue, const Timing& timing) {
  return FindJoinable(target, ue, timing) != nullptr ||
         (EntriesFor(ue, target.direction, timing) != 0 &&
          MayBeginMultiCellDci(*ue.leg.head, target.direction));
}

[[gnu::noinline]] PdcchChoice FindJointPdcch(Target target, const Grant& grant) {
  const Ue& ue = *grant.ue;
  const Ue& head = *ue.leg.head;
  const CellState& sp_cell = *head.leg.cell;
  if (grant.route->multi_cell) {
    if (const OpenDci* dci = FindJoinable(target, ue, *grant.timing)) return dci->pdcch;
    if (!HasJointRow(target, ue, *grant.timing) || !sp_cell.HasRoomForDci()) return {};
  } else if (ue.links[target.direction].last_dci == target.cell.now) {
    return {};
  }
  const SlotState& now = sp_cell.ring[sp_cell.now];
  if (sp_cell.TickOf(sp_cell.now) != target.cell.TickOf(target.cell.now) ||
      sp_cell.links[target.direction].pdcchs.size() + kMaxGrantsPerSlot >= CellLink::kMaxDcis ||
      !now.beams.Admits(grant.route->space->symbols.mask(), head.beam)) {
    return {};
  }
  return FindPdcchUnlike(*grant.route, head.links.downlink.tables->routes,
                         {.slot = sp_cell.slot,
                          .slot_in_frame = sp_cell.slot_in_frame,
                          .rnti = ue.rnti,
                          .sinr_db = PdcchSinrDb(head) + ImpatienceDb(ue.links[target.direction]),
                          .max_cces = grant.route->space->cces},
                         now.grid.downlink);
}

[[gnu::noinline]] void TakeJointPdcch(Target target, const Grant& grant) {
  Ue& ue = *grant.ue;
  const Ue& head = *ue.leg.head;
  if (grant.route->multi_cell && !target.downlink()) {
    EnterInDci(target, grant, FindJoinable(target, ue, *grant.timing));
  }
  OpenDci* dci = ue.leg.dcis[target.direction];
  if (dci != nullptr && std::exchange(dci->has_pdcch, true)) return;
  TakeCces(*head.leg.cell, target.direction, *grant.route->space, grant.pdcch, head.beam);
}

OpenDci& EnterInDci(Target target, const Grant& grant, OpenDci* joined) {
  Ue& ue = *grant.ue;
  CellState& sp_cell = *ue.leg.head->leg.cell;
  OpenDci& dci = joined != nullptr
                     ? *joined
                     : sp_cell.dcis_of_heads.emplace_back(OpenDci{.head = ue.leg.head,
                                                                  .route = grant.route,
                                                                  .direction = target.direction,
                                                                  .pdcch = grant.pdcch,
                                                                  .lead = target.lead});
  dci.places |= 1 << ue.leg.place;
  dci.processes[ue.leg.place] = grant.harq_id;
  if (grant.route->multi_cell) dci.entries &= EntriesFor(ue, target.direction, *grant.timing);
  return *(ue.leg.dcis[target.direction] = &dci);
}

void HandOverDci(Target target, const Grant& grant) {
  Ue& ue = *grant.ue;
  const Ue& head = *ue.leg.head;
  OpenDci* dci = std::exchange(ue.leg.dcis[target.direction], nullptr);
  std::vector<PdcchPdu>& own = target.link().pdcchs;
  if (!grant.route->joint) {
    if (dci != nullptr) dci->pdu = &own.back();
    return;
  }
  PdcchPdu pdu = own.back();
  own.pop_back();
  pdu.ssb_index = head.beam;
  if (dci == nullptr || dci->pdu == nullptr) {
    PdcchPdu& sent = head.leg.cell->links[target.direction].pdcchs.emplace_back(pdu);
    if (dci == nullptr) return;
    dci->pdu = &sent;
    if (grant.route->multi_cell) BeginMultiCellPdu(*dci);
  }
  if (!grant.route->multi_cell) return;
  dci->blocks[MultiCellOf(head, target.direction).blocks[ue.leg.place]] =
      SplitFields(target.direction, pdu.fields, dci->pdu->fields);
}

void CloseDcis(CellState& cell) {
  for (const OpenDci& dci : cell.open_dcis()) {
    PdcchPdu& pdu = *dci.pdu;
    if (dci.direction == Direction::kDownlink) CountDownlinkDci(cell, dci);
    if (!dci.route->multi_cell) {
      pdu.payload = phy::Pack(dci.route->layout, pdu.fields);
      continue;
    }
    pdu.fields.time_domain_resource_assignment = std::countr_zero(dci.entries);
    pdu.payload = phy::Pack(MultiCellOf(*dci.head, dci.direction).layout, pdu.fields, pdu.blocks);
  }
  cell.closed_dcis = cell.dcis_of_heads.size();
}

}  // namespace nrsched::mac
