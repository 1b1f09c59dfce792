#include "tools/digest/dci_matcher.h"

#include <algorithm>

#include "absl/strings/match.h"

namespace nrsched::digest {
namespace {

// A UE has at most 32 HARQ processes on each of 4 carriers.
constexpr size_t kMostPendingDcis = 128;

template <class Pdu>
Transmission SharedFields(const Pdu& pdu, int direction) {
  return {.direction = direction,
          .rnti = pdu.rnti(),
          .scrambling_rnti = pdu.scrambling_rnti(),
          .harq_id = pdu.harq_id(),
          .mcs = pdu.codewords().empty() ? 0 : pdu.codewords(0).mcs_index(),
          .occasion = pdu.occasion(),
          .ssb_index = pdu.ssb_index(),
          .has_dci = !pdu.configured(),
          .csi_only = pdu.codewords().empty() || pdu.codewords(0).tbs_bits() == 0};
}

}  // namespace

Transmission TransmissionOf(const v1::PdschPdu& pdsch) { return SharedFields(pdsch, kDownlink); }

Transmission TransmissionOf(const v1::PuschPdu& pusch) {
  Transmission transmission = SharedFields(pusch, kUplink);
  // A random access response grants the first Msg3.
  if (pusch.rnti_type() == v1::RNTI_TYPE_TC && !pusch.codewords().empty() &&
      pusch.codewords(0).new_data()) {
    transmission.has_dci = false;
  }
  return transmission;
}

void DciMatcher::Pending::Read(const google::protobuf::Message& message,
                               std::vector<uint32_t>& values) {
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const size_t first = grants.size();
  int process = kAnyProcess;
  values.reserve(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) {
    const google::protobuf::FieldDescriptor* field = type.field(i);
    if (field->is_repeated()) continue;
    const uint32_t value = values.emplace_back(reflection.GetUInt32(message, field));
    const std::string& name = field->name();
    if (name == "harq_process_number") process = static_cast<int>(value);
    if (name == "carrier_indicator") other_carrier = value != 0;
    if (absl::EndsWith(name, "modulation_and_coding_scheme")) grants.emplace_back(0, value);
  }
  for (size_t i = first; i < grants.size(); ++i) grants[i].first = process;
}

bool DciMatcher::Pending::Fits(int cell, const Transmission& transmission, bool any_process) const {
  if (scrambling_rnti != transmission.scrambling_rnti) return false;
  if (dci->blocks.empty() && other_carrier == (cell == dci->moment.cell)) return false;
  if (std::ranges::count(claimed_by, cell) > 0) return false;
  return std::ranges::any_of(grants, [&](const auto& grant) {
    return grant.second == transmission.mcs &&
           (any_process || grant.first == kAnyProcess
                ? ssb_index == transmission.ssb_index
                : grant.first == static_cast<int>(transmission.harq_id));
  });
}

std::shared_ptr<const SentDci> DciMatcher::Send(const Moment& moment, int direction,
                                                const v1::PdcchPdu& pdcch) {
  const v1::Dci& message = pdcch.dci();
  auto dci = std::make_shared<SentDci>(SentDci{.moment = moment,
                                               .rnti = pdcch.rnti(),
                                               .aggregation_level = pdcch.aggregation_level(),
                                               .cce_index = pdcch.cce_index(),
                                               .payload_bits = message.payload_bits(),
                                               .format = message.format_case()});
  if (dci->format == 0) return dci;
  Pending pending{
      .dci = dci, .scrambling_rnti = pdcch.scrambling_rnti(), .ssb_index = pdcch.ssb_index()};
  const google::protobuf::Message& format = v1::Dci::GetReflection()->GetMessage(
      message, v1::Dci::descriptor()->FindFieldByNumber(dci->format));
  pending.Read(format, dci->fields);
  if (const auto* blocks = format.GetDescriptor()->FindFieldByName("blocks")) {
    for (int i = 0; i < format.GetReflection()->FieldSize(format, blocks); ++i) {
      pending.Read(format.GetReflection()->GetRepeatedMessage(format, blocks, i),
                   dci->blocks.emplace_back());
    }
  }
  // The DCI of a group without feedback does not name the process that its PDU has.
  if (pdcch.rnti_type() == v1::RNTI_TYPE_MULTICAST) {
    for (auto& grant : pending.grants) grant.first = kAnyProcess;
  }
  std::deque<Pending>& queue = pending_[{direction, pdcch.rnti()}];
  const bool twin = pdcch.linked() && !queue.empty() && queue.front().dci->moment.ms == moment.ms &&
                    queue.front().dci->fields == dci->fields;
  if (!twin) queue.push_front(std::move(pending));
  if (queue.size() > kMostPendingDcis) queue.pop_back();
  return dci;
}

std::shared_ptr<const SentDci> DciMatcher::Match(const Moment& moment,
                                                 const Transmission& transmission) {
  std::shared_ptr<const SentDci>& running =
      running_[{moment.cell, transmission.direction, transmission.rnti, transmission.harq_id}];
  if (transmission.occasion == 0) {
    running = transmission.has_dci ? MatchFirst(moment, transmission) : nullptr;
  }
  return running;
}

std::shared_ptr<const SentDci> DciMatcher::MatchFirst(const Moment& moment,
                                                      const Transmission& transmission) {
  std::deque<Pending>& queue = pending_[{transmission.direction, transmission.rnti}];
  Claim& last = last_claims_[{moment.cell, transmission.direction, transmission.rnti}];
  const auto newest = [&](bool any_process) {
    return std::ranges::find_if(queue, [&](const Pending& pending) {
      return pending.Fits(moment.cell, transmission, any_process);
    });
  };
  auto found = newest(/*any_process=*/false);
  // A DCI that activates SPS or a configured grant does not name the process (TS 38.213 10.2).
  if (found == queue.end() && transmission.scrambling_rnti != transmission.rnti) {
    found = newest(/*any_process=*/true);
  }
  // A DCI of several blocks names the process of the first only, and gives all of them its MCS.
  const bool may_continue = last.dci != nullptr && last.mcs == transmission.mcs &&
                            last.harq_id != transmission.harq_id && !transmission.csi_only;
  if (found == queue.end() || (may_continue && found->dci->moment.ms < last.dci->moment.ms)) {
    return may_continue ? last.dci : nullptr;
  }
  last = {found->dci, transmission.mcs, transmission.harq_id};
  found->claimed_by.push_back(moment.cell);
  if (found->dci->blocks.empty()) queue.erase(found);
  return last.dci;
}

}  // namespace nrsched::digest
