// One C-RNTI in one cell: the base station's PHY and HARQ buffers for it, and the phone of the UE
// that uses it. What the UE receives and sends is what the UE model's phone derives from the PDCCHs
// that reached it. Without a phone, nothing is received at either end.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "tools/simulator/loop/device.h"
#include "tools/simulator/loop/harq_link.h"
#include "tools/simulator/scenario/link_settings.h"
#include "tools/ue_model/access_types.h"
#include "tools/ue_model/phone.h"

namespace nrsched::sim {

// The PDUs of a decision that have one UE's RNTI.
struct UeSchedule {
  std::vector<const v1::PdcchPdu*> dl_pdcchs;
  std::vector<const v1::PdcchPdu*> ul_pdcchs;
  std::vector<const v1::PdschPdu*> pdschs;
  std::vector<const v1::PuschPdu*> puschs;
  std::vector<const v1::PucchPdu*> pucchs;
  std::vector<const v1::SrsPdu*> srs;
  std::vector<SessionPdsch> group_pdschs;  // Of the groups that it is a member of.
};

// Not a PUSCH of CSI alone.
inline bool HasBlock(const v1::PuschPdu& pusch) {
  return !pusch.codewords().empty() && pusch.codewords(0).tbs_bits() > 0;
}

// What the UE learnt in a slot.
struct LinkNews {
  bool contention_resolved = false;  // By a Msg4.
  bool granted = false;              // It has decoded an uplink DCI with its C-RNTI or MCS-C-RNTI.
  bool ordered_to_access = false;
  bool sr_failed = false;  // It has an SR occasion, and has sent sr-TransMax of them.
};

// Slots are the cell's. What the constructor is given must outlive it.
class RadioLink {
 public:
  // In the SpCell, and in an SCell.
  RadioLink(Device& device, uint32_t rnti)
      : device_(device), plan_(device.plan), radio_(device.radio), rnti_(rnti), primary_(*this) {}
  RadioLink(RadioLink& primary, const CellPlan& cell)
      : device_(primary.device_),
        plan_(cell),
        radio_(device_.RadioOn(cell)),
        rnti_(primary.rnti_),
        primary_(primary) {}
  RadioLink(const RadioLink&) = delete;
  RadioLink& operator=(const RadioLink&) = delete;

  uint32_t rnti() const { return rnti_; }

  // Both ends have this configuration from the slot on.
  void Configure(int64_t slot, const v1::UeConfig& config);

  // Null while no UE uses the RNTI in the cell.
  ue_model::Phone* phone() const { return phone_; }
  void Attach(ue_model::Phone* phone) { phone_ = phone; }
  // The UE gives the RNTI or the cell up. The blocks that are under way are lost.
  void Detach();

  // From this slot on, the UE's timing drifts from this offset.
  void AlignTime(int64_t slot, double offset_ns);
  // The UE acknowledges a successRAR.
  void SendAck(const ue_model::SuccessAck& ack) { success_ack_ = ack; }
  void set_sr_allowed(bool allowed) { sr_allowed_ = allowed; }

  // Before the slot is scheduled: hands over the feedback that is due.
  void Indicate(int64_t slot, IndicationSink push);

  // To be filled in before each slot, whose end empties it.
  UeSchedule& schedule() { return schedule_; }

  // The UE receives; and once it has in all its cells that start a slot, it puts its PUSCHs on air.
  // In a `dropped` slot the base station sends, receives and reports nothing.
  void Listen(int64_t slot, bool dropped, const SharedAir& air);
  void Send(SharedAir& air);
  // Once all UEs have: the base station receives.
  LinkNews FinishSlot(const SharedAir& air);

  // The last slot in which data of a flow was on air.
  int64_t last_data_slot() const { return last_data_slot_; }

 private:
  struct DownlinkBlock {
    HarqLink link;
    std::vector<v1::MacCe> mac_ces;  // In the base station's block.
    bool decoded = false;            // In an occasion of the current grant.
    // The G-RNTI and SessionPdsch::block, if the block is a group's.
    std::pair<uint32_t, int64_t> of_group;
  };

  // An occasion that waits for the DM-RS of those that continue its phase.
  struct BundledOccasion {
    int64_t slot;
    v1::PuschPdu pdu;
    int codeword;
    int data_res;
    std::vector<SinrSample> sinrs;
  };

  struct UplinkBlock {
    HarqLink link;
    // In the UE's block.
    std::optional<BufferSizes> bsr;
    std::optional<float> headroom_db;
    bool confirms_configured_grant = false;
    int groups = 0;  // Of its code blocks, in the last transmission.
  };

  struct UplinkProcess {
    UplinkBlock& BlockOf(const v1::Codeword& codeword) {
      return blocks[codeword.transport_block() % 2];
    }

    std::array<UplinkBlock, 2> blocks;
    std::vector<BundledOccasion> window;
    // Over the occasions of the grant that the PHY detected.
    double capacity_sum = 0;
    int detected_occasions = 0;
    // The first slot of the last grant, and the last in which the UE transmitted.
    int64_t grant_slot = 0;
    int64_t sent_slot = -1;
  };

  struct Feedback {
    int64_t due_slot;
    v1::Indication indication;
  };

  // In radio_link_downlink.cc.
  std::vector<const v1::PdcchPdu*> DecodePdcchs(const SharedAir& air);
  bool SwitchesBwp(const v1::PdcchPdu& pdcch) const;
  bool Decodes(const v1::PdcchPdu& pdcch, const v1::PdcchPdu* linked = nullptr);
  void RunDownlink(const SharedAir& air);
  DownlinkBlock& BlockOf(const v1::PdschPdu& pdsch, int codeword);
  void LoadBlocks(const v1::PdschPdu& pdsch);
  void LoadBlock(const SessionPdsch& pdsch);
  void SendPdsch(const PdschSignal& sent, const SharedAir& air,
                 const std::vector<ue_model::PdschReception>& expected);
  void ReceiveCodeword(const v1::PdschPdu& pdsch, const ue_model::PdschReception& expected,
                       int codeword, std::span<const SinrSample> sinrs);

  bool is_primary() const { return &primary_ == this; }
  // At the start of a symbol of this slot, in slots of the SpCell.
  double PrimaryTime(uint32_t symbol) const {
    return plan_.TimeIn(device_.plan, plan_.TimeOf(slot_, symbol));
  }
  // For a block that is decoded after these symbols of this slot.
  Delivery DeliveryAfter(const v1::SymbolInterval& symbols,
                         const LinkSettings::Direction& direction) const;
  void CountWaits();
  void NoteData() { primary_.last_data_slot_ = primary_.slot_; }

  // In radio_link_uplink.cc.
  void Transmit();
  void OfferSchedulingRequest();
  void OfferUplinkData();
  void LoadBlocks(const ue_model::PuschTransmission& pusch);
  void CountCsiPayloads();

  // In radio_link_receiver.cc.
  bool Matches(const v1::PuschPdu& listed, const ue_model::PuschTransmission& sent) const;
  void ReceiveUplink(const SharedAir& air);
  void ReceiveSrs(const v1::SrsPdu& srs);
  void ReceivePusch(const v1::PuschPdu& pusch, const SharedAir& air);
  void ReceiveCsiAlone(const v1::PuschPdu& pusch, const SharedAir& air);
  // Returns whether the PHY finds the data.
  bool ReceiveUci(const v1::PuschPdu& pusch, const ue_model::PuschTransmission& sent,
                  std::span<const SinrSample> sinrs);
  void StartGrant(const v1::PuschPdu& pusch, UplinkProcess& process);
  void CloseWindow(UplinkProcess& process);
  void FinishGrant(const v1::PuschPdu& pusch, UplinkProcess& process);
  void ReportContents(std::span<const UplinkBlock* const> blocks, v1::CrcIndication& crc);
  void ReceivePucch(const v1::PucchPdu& pucch);
  void ReportUci(ue_model::Uci uci, std::optional<float> pucch_sinr_db);

  // Queues an indication about this UE and slot. `kind` is its member of v1::Indication.
  template <typename Message>
  Message& Report(Message* (v1::Indication::*kind)());
  template <typename Message>
  void AddTimingOffset(Message& message) const;

  Device& device_;
  const CellPlan& plan_;
  UeRadio& radio_;
  uint32_t rnti_;
  RadioLink& primary_;
  LinkSettings settings_;
  int64_t configured_slot_ = 0;
  ue_model::Phone* phone_ = nullptr;
  std::map<std::pair<uint32_t, uint32_t>, DownlinkBlock> dl_blocks_;  // By process and block.
  std::map<uint32_t, UplinkProcess> ul_processes_;
  std::deque<Feedback> feedback_;
  std::optional<ue_model::SuccessAck> success_ack_;
  bool sr_allowed_ = true;
  bool pusch_at_maximum_ = false;
  bool pucch_at_maximum_ = false;
  int64_t aligned_slot_ = 0;
  double aligned_offset_ns_ = 0;
  // In the SpCell's link, these are for all cells. The last two are since it has counted a wait.
  int64_t last_data_slot_ = 0;
  bool assigned_ = false;
  bool granted_ = false;

  // Of the slot that is running.
  int64_t slot_ = 0;
  bool dropped_ = false;
  UeSchedule schedule_;
  ue_model::Transmissions sent_;
  LinkNews news_;
  bool harq_ack_reported_ = false;
};

}  // namespace nrsched::sim
