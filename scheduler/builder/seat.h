// A UE's share of the periodic uplink resources of a cell.
#pragma once

namespace nrsched::config {

// It stands for an SR, a CSI and an SRS occasion of the UE's own, and for its part of the HARQ-ACK
// resources that all UEs share.
struct Seat {
  // Among the cell's analogue beams, each of which has its own seats; 0 in FR1.
  int beam = 0;
  int index = 0;
};

}  // namespace nrsched::config
