// Finds the DCI of each PDSCH and PUSCH. A trace does not link them, so they are matched by RNTI,
// HARQ process, MCS and order.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/digest/moment.h"

namespace nrsched::digest {

struct SentDci {
  Moment moment;
  uint32_t rnti = 0;
  uint32_t aggregation_level = 0;
  uint32_t cce_index = 0;
  uint32_t payload_bits = 0;
  int format = 0;  // The number of its field in v1::Dci; 0 if it has only a payload.
  // In the order of the format's message.
  std::vector<uint32_t> fields;
  std::vector<std::vector<uint32_t>> blocks;
};

// What matching needs of a PDSCH or a PUSCH.
struct Transmission {
  int direction = kDownlink;
  uint32_t rnti = 0;
  uint32_t scrambling_rnti = 0;
  uint32_t harq_id = 0;
  uint32_t mcs = 0;
  uint32_t occasion = 0;
  uint32_t ssb_index = 0;
  bool has_dci = true;
  bool csi_only = false;
};

Transmission TransmissionOf(const v1::PdschPdu& pdsch);
Transmission TransmissionOf(const v1::PuschPdu& pusch);

class DciMatcher {
 public:
  // A slot's PDCCHs come before its transmissions.
  std::shared_ptr<const SentDci> Send(const Moment& moment, int direction,
                                      const v1::PdcchPdu& pdcch);
  // Null if it has none.
  std::shared_ptr<const SentDci> Match(const Moment& moment, const Transmission& transmission);

 private:
  static constexpr int kAnyProcess = -1;

  struct Pending {
    // Takes the fields of the format, or of one of its blocks.
    void Read(const google::protobuf::Message& message, std::vector<uint32_t>& values);
    bool Fits(int cell, const Transmission& transmission, bool any_process) const;

    std::shared_ptr<const SentDci> dci;
    uint32_t scrambling_rnti = 0;
    uint32_t ssb_index = 0;
    bool other_carrier = false;
    std::vector<std::pair<int, uint32_t>> grants;  // A HARQ process and an MCS.
    std::vector<int> claimed_by;                   // Cells.
  };
  struct Claim {
    std::shared_ptr<const SentDci> dci;
    uint32_t mcs = 0;
    uint32_t harq_id = 0;
  };

  std::shared_ptr<const SentDci> MatchFirst(const Moment& moment, const Transmission& transmission);

  std::map<std::pair<int, uint32_t>, std::deque<Pending>> pending_;  // By direction and RNTI.
  std::map<std::tuple<int, int, uint32_t>, Claim> last_claims_;      // By cell and those.
  // By those and HARQ process, for later occasions.
  std::map<std::tuple<int, int, uint32_t, uint32_t>, std::shared_ptr<const SentDci>> running_;
};

}  // namespace nrsched::digest
