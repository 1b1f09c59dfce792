// What the decisions of a trace say by themselves: link adaptation, PDCCH use, and the times
// between grants.
#pragma once

#include <cstdint>
#include <map>
#include <tuple>
#include <utility>

#include "nrsched/v1/trace.pb.h"
#include "tools/digest/moment.h"
#include "tools/digest/sums.h"

namespace nrsched::digest {

class Activity {
 public:
  explicit Activity(double slot_ms) : blocks_(20 * slot_ms), control_(20 * slot_ms) {}

  void Add(const Moment& moment, const v1::SlotDecision& decision);
  void RemoveUe(uint32_t rnti);

  // Since the last call: as delivered bytes those of new blocks, and as failures the blocks that
  // were sent again.
  v1::Measurements TakeMeasurements();

  // Adds "blocks", "control", "levels", "grant_gaps" and "harq_delays".
  void Finish(Digest& digest);

 private:
  struct Block {
    double first_ms = 0;
    double last_ms = 0;
    bool sent_again = false;
  };
  // RNTI, direction, cell, HARQ process and transport block.
  using Process = std::tuple<uint32_t, int, int, uint32_t, uint32_t>;

  template <class Pdu>
  void AddData(const Moment& moment, int direction, const Pdu& pdu);
  void AddControl(const Moment& moment, const v1::SlotDecision& decision);
  void Close(const Process& process, const Block& block);

  FollowedUes followed_;
  Timeline<4> blocks_;
  Timeline<4> control_;
  std::map<uint32_t, double> dcis_by_level_;
  Distribution gaps_;
  Distribution harq_delays_;
  std::map<Process, Block> open_;
  std::map<std::pair<uint32_t, int>, double> last_grant_ms_;
  std::map<uint32_t, v1::UeMeasurements> measured_;
};

}  // namespace nrsched::digest
