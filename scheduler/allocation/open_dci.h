// A DCI of the present slot that is not final until all legs of its UE have been served.
#pragma once

#include <array>
#include <cstdint>

#include "scheduler/control/pdcch.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

struct OpenDci {
  Ue* head = nullptr;
  const Route* route = nullptr;  // Of its first grant.
  Direction direction = Direction::kDownlink;
  PdcchChoice pdcch;
  bool has_pdcch = false;   // Its CCEs are taken.
  PdcchPdu* pdu = nullptr;  // Once a grant has been issued.
  uint8_t places = 0;       // Bit n: it schedules the leg of that place.
  // Downlink: when its PDCCH starts, in symbols of 120 kHz; its HARQ-ACK; its processes by place.
  uint8_t occasion = 0;
  Time ack_slot = kLongAgo;
  std::array<uint8_t, kMaxLegs> processes{};
  // Formats x_3: the lead of its channels, the entries of the joint table that suit them all, and
  // the fields of each cell.
  int lead = 0;
  uint64_t entries = ~uint64_t{0};
  std::array<DciFields, kMaxLegs> blocks;

  bool several() const { return (places & (places - 1)) != 0; }
  // In which the counter DAI and the last DCI go (TS 38.213 9.1.3.1 and 9.2.3).
  int order() const { return occasion * kMaxLegs + std::countr_zero(places); }
};

}  // namespace nrsched::mac
