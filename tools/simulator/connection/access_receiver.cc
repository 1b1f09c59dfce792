#include "tools/simulator/connection/access_receiver.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "tools/simulator/loop/agreement.h"

namespace nrsched::sim {
namespace {

// Own choice, which leaves most of a response window to the scheduler.
constexpr int kLongestPreambleDelay = 2;

// No group of UEs has this index, so the stream is the flood's alone.
constexpr uint64_t kFloodStream = ~uint64_t{1};

bool SamePreamble(const ue_model::Attempt& a, const ue_model::Attempt& b) {
  return a.occasion == b.occasion && a.preamble == b.preamble;
}

// Null if the PHY was not told to listen.
const v1::PrachPdu* ListedPrach(const AirSlot& air, const ue_model::PrachOccasion& occasion) {
  for (const v1::PrachPdu& prach : air.decision.prachs()) {
    if (std::cmp_equal(prach.prach_slot(), occasion.prach_slot) &&
        std::cmp_equal(prach.first_symbol(), occasion.first_symbol) &&
        std::cmp_greater(prach.nrof_occasions(), occasion.frequency_index)) {
      return &prach;
    }
  }
  return nullptr;
}

// The listed occasion has the DM-RS ports of all its preambles.
bool IsListed(const AirSlot& air, const ue_model::MsgAPusch& msg_a, const UeRadio& radio) {
  if (msg_a.frequency_index >= air.decision.msg_a_puschs_size()) return false;
  v1::PuschPdu listed = air.decision.msg_a_puschs(msg_a.frequency_index);
  listed.mutable_dmrs()->set_port_mask(listed.dmrs().port_mask() & msg_a.pdu.dmrs().port_mask());
  return SameSignal(listed, msg_a.pdu) && SameCoding(listed.codewords(0), msg_a.pdu.codewords(0)) &&
         radio.Hears(listed.ssb_index());
}

template <typename Report, typename IsDue>
std::vector<Report> TakeDue(std::vector<Report>& reports, IsDue is_due) {
  std::vector<Report> due;
  std::ranges::copy_if(reports, std::back_inserter(due), is_due);
  std::erase_if(reports, is_due);
  return due;
}

}  // namespace

AccessReceiver::AccessReceiver(const CellPlan& plan, const v1::SimulatedCell& cell,
                               const ue_model::AccessPhone& phone)
    : plan_(plan), cell_(cell), phone_(phone), random_(Random(plan.seed).Fork(kFloodStream)) {}

void AccessReceiver::SendPreamble(Device& sender, const ue_model::Attempt& attempt,
                                  double boost_db) {
  preambles_.push_back({&sender, attempt, boost_db});
}

void AccessReceiver::SendMsgA(Device& sender, const ue_model::Attempt& attempt, double boost_db) {
  if (!attempt.msg_a || sender.faults.LosesMsgA()) return;
  msg_as_.push_back({&sender, attempt.msg_a->pdu, attempt.msg_a->data_res, boost_db, 0, attempt});
}

void AccessReceiver::SendMsg3(Device& sender, const v1::PuschPdu& pdu, int data_res,
                              double boost_db, uint32_t c_rnti) {
  msg3s_.push_back({&sender, pdu, data_res, boost_db, c_rnti});
}

void AccessReceiver::Receive(const AirSlot& air) {
  if (!air.dropped) {
    DetectPreambles(air);
    ReceiveMsgAs(air);
    for (const v1::PuschPdu& pusch : air.decision.puschs()) {
      if (pusch.rnti_type() == v1::RNTI_TYPE_TC) ReceiveMsg3(air, pusch);
    }
  }
  preambles_.clear();
  msg_as_.clear();
  msg3s_.clear();
}

void AccessReceiver::DetectPreambles(const AirSlot& air) {
  for (const auto& [sender, attempt, boost_db] : preambles_) {
    const v1::PrachPdu* prach = ListedPrach(air, attempt.occasion);
    if (prach == nullptr) continue;
    const std::optional<float> sinr_db =
        sender->radio.ReceivePreamble(air.slot, *prach, attempt.occasion.frequency_index, boost_db);
    if (sinr_db) Detect(attempt, sender->radio.budget().round_trip_ns(), sinr_db);
  }
  if (air.decision.prachs().empty()) return;
  for (const v1::PreambleFlood& flood : cell_.preamble_floods()) {
    const int64_t slot = plan_.ScenarioSlot(air.slot);
    if (slot >= flood.start_slot() && slot < flood.stop_slot()) {
      DetectFalsePreambles(air, static_cast<int>(flood.preambles_per_occasion()));
    }
  }
}

void AccessReceiver::DetectFalsePreambles(const AirSlot& air, int per_occasion) {
  std::vector<std::pair<ue_model::PrachOccasion, std::vector<int>>> occasions;
  for (const int beam : plan_.beams) {
    for (const ue_model::Preambles& offer : phone_.PreamblesIn(air.count, beam, false)) {
      auto known =
          std::ranges::find(occasions, offer.occasion, [](const auto& o) { return o.first; });
      if (known == occasions.end()) known = occasions.insert(known, {offer.occasion, {}});
      for (int i = 0; i < offer.count; ++i) known->second.push_back(offer.first + i);
    }
  }
  for (auto& [occasion, preambles] : occasions) {
    if (ListedPrach(air, occasion) == nullptr) continue;
    const int count = static_cast<int>(preambles.size());
    for (int i = 0; i < std::min(per_occasion, count); ++i) {
      std::swap(preambles[i], preambles[random_.Int(i, count - 1)]);
      if (const auto attempt = phone_.Send(occasion, preambles[i]))
        Detect(*attempt, 0, std::nullopt);
    }
  }
}

void AccessReceiver::Detect(const ue_model::Attempt& attempt, double round_trip_ns,
                            std::optional<float> sinr_db) {
  if (std::ranges::any_of(preamble_reports_, [&](const auto& known) {
        return SamePreamble(known.attempt, attempt);
      })) {
    return;
  }
  const int64_t due = (attempt.msg_a ? attempt.msg_a->slot : attempt.end_slot) +
                      std::min(plan_.feedback_delay_slots, kLongestPreambleDelay);
  if (due > attempt.last_window_slot) return;
  // TS 38.213 4.2: a step is 16 * 64 Tc over 2^mu.
  const double step_ns = 1e6 * plan_.slot_ms() / 1920;
  preamble_reports_.push_back(
      {.due_slot = due - plan_.first_slot,
       .attempt = attempt,
       .timing_advance = static_cast<int>(std::lround(round_trip_ns / step_ns)),
       .sinr_db = sinr_db});
}

std::vector<std::vector<SinrSample>> AccessReceiver::SinrsOf(int64_t slot,
                                                             std::span<const Pusch* const> all) {
  std::vector<std::vector<SinrSample>> sinrs;
  std::vector<double> powers;
  double sum = 0;
  for (const Pusch* pusch : all) {
    sinrs.push_back(pusch->sender->radio.PuschSinrs(slot, pusch->pdu, pusch->boost_db));
    powers.push_back(std::exp2(MeanCapacity(sinrs.back())) - 1);
    sum += powers.back();
  }
  for (size_t i = 0; i < all.size(); ++i) {
    for (SinrSample& sample : sinrs[i]) sample.sinr /= 1 + std::max(sum - powers[i], 0.0);
  }
  return sinrs;
}

// Own choice: the receiver separates the UEs of an occasion that have different DM-RS ports.
void AccessReceiver::ReceiveMsgAs(const AirSlot& air) {
  for (PreambleReport& report : preamble_reports_) {
    const std::optional<ue_model::MsgAPusch>& expected = report.attempt.msg_a;
    if (!expected || expected->slot != air.count) continue;
    std::vector<const Pusch*> heard;
    for (const Pusch& pusch : msg_as_) {
      if (SameSignal(pusch.pdu, expected->pdu) && IsListed(air, *expected, pusch.sender->radio)) {
        heard.push_back(&pusch);
      }
    }
    const std::vector<std::vector<SinrSample>> sinrs = SinrsOf(air.slot, heard);
    for (size_t i = 0; i < heard.size() && !report.msg_a_sender; ++i) {
      const Pusch& pusch = *heard[i];
      if (!pusch.attempt || !SamePreamble(*pusch.attempt, report.attempt)) continue;
      HarqLink link;
      link.Flush(pusch.sender->radio.DrawLuck());
      link.Receive(pusch.sender->radio.demodulator().Demodulate(air.slot, pusch.pdu, pusch.data_res,
                                                                sinrs[i]));
      if (link.Decodes()) report.msg_a_sender = pusch.sender->index;
    }
  }
}

void AccessReceiver::ReceiveMsg3(const AirSlot& air, const v1::PuschPdu& listed) {
  std::vector<const Pusch*> heard;
  for (const Pusch& pusch : msg3s_) {
    if (SameSignal(listed, pusch.pdu) && SameCoding(listed.codewords(0), pusch.pdu.codewords(0)) &&
        pusch.sender->radio.Hears(listed.ssb_index())) {
      heard.push_back(&pusch);
    }
  }
  const std::vector<std::vector<SinrSample>> sinrs = SinrsOf(air.slot, heard);
  std::map<int, Contender>& contenders = contenders_[listed.rnti()];
  if (listed.occasion() == 0) {
    for (auto& [index, contender] : contenders) {
      contender.capacity_sum = 0;
      contender.detected_occasions = 0;
    }
  }
  for (size_t i = 0; i < heard.size(); ++i) {
    UeRadio& radio = heard[i]->sender->radio;
    const auto [entry, fresh] = contenders.try_emplace(heard[i]->sender->index);
    Contender& contender = entry->second;
    if (fresh) contender.link.Flush(radio.DrawLuck());
    contender.link.Receive(
        radio.demodulator().Demodulate(air.slot, listed, heard[i]->data_res, sinrs[i]));
    contender.capacity_sum += MeanCapacity(sinrs[i]);
    ++contender.detected_occasions;
  }
  if (listed.occasion() + 1 >= listed.nrof_occasions()) FinishMsg3(air.slot, listed.rnti(), heard);
}

void AccessReceiver::FinishMsg3(int64_t slot, uint32_t tc_rnti,
                                std::span<const Pusch* const> heard) {
  Msg3Report report{.slot = slot, .tc_rnti = tc_rnti};
  Device* strongest = nullptr;
  for (const Pusch* pusch : heard) {
    const Contender& contender = contenders_[tc_rnti].at(pusch->sender->index);
    const bool decodes = contender.link.Decodes();
    const float sinr_db = FlatSinrDb(contender.capacity_sum / contender.detected_occasions);
    if (std::pair(decodes, std::optional(sinr_db)) <
        std::pair(report.sender.has_value(), report.sinr_db)) {
      continue;
    }
    strongest = pusch->sender;
    report.sinr_db = sinr_db;
    report.c_rnti = pusch->c_rnti;
    if (decodes) report.sender = strongest->index;
  }
  if (strongest == nullptr || !strongest->faults.LosesReport(slot)) msg3_reports_.push_back(report);
}

std::vector<PreambleReport> AccessReceiver::TakePreambles(int64_t slot) {
  return TakeDue(preamble_reports_, [&](const PreambleReport& r) { return r.due_slot <= slot; });
}

std::vector<Msg3Report> AccessReceiver::TakeMsg3s(int64_t slot) {
  return TakeDue(msg3_reports_,
                 [&](const Msg3Report& r) { return r.slot + plan_.feedback_delay_slots <= slot; });
}

}  // namespace nrsched::sim
