#include "tools/digest/grid_writer.h"

#include <algorithm>

namespace nrsched::digest {
namespace {

constexpr int64_t kChunkSlots = 1000;
constexpr size_t kFieldsPerGroup = 128;
constexpr size_t kFirstBlockField = 64;
constexpr size_t kMcsField = 12;  // The layers and the size follow it.

enum Group {
  kOrder,
  kPdsch,
  kPusch,
  kPdcch,
  kPucch,
  kSrs,
  kSsb,
  kPrach,
  kMsgA,
  kDciHead = 31,
  kFirstFormat,
};

void AppendVarint(uint64_t value, std::string& bytes) {
  for (; value >= 128; value >>= 7) bytes.push_back(static_cast<char>(value | 128));
  bytes.push_back(static_cast<char>(value));
}

using PrbRuns = std::vector<std::pair<uint32_t, uint32_t>>;

PrbRuns RunsOf(const v1::PrbInterval& prbs) { return {{prbs.start(), prbs.length()}}; }

PrbRuns RunsOf(const google::protobuf::RepeatedPtrField<v1::PrbInterval>& intervals) {
  PrbRuns runs;
  for (const v1::PrbInterval& prbs : intervals) runs.emplace_back(prbs.start(), prbs.length());
  std::ranges::sort(runs);
  return runs;
}

// 0 without hopping, and else 1 more than where the second hop starts.
template <class Pdu>
uint64_t HopOf(const Pdu& pdu) {
  if constexpr (requires { pdu.second_hop_prb(); }) {
    if (pdu.has_second_hop_prb()) return uint64_t{1} + pdu.second_hop_prb();
  }
  return 0;
}

std::vector<std::string> ScalarNames(const google::protobuf::Descriptor& type) {
  std::vector<std::string> names;
  for (int i = 0; i < type.field_count(); ++i) {
    if (!type.field(i)->is_repeated()) names.push_back(type.field(i)->name());
  }
  return names;
}

}  // namespace

std::map<int, GridGroup> GridWriter::Groups() {
  const std::vector<std::string> data = {"hop",      "rnti_type", "harq_id",   "new_data",
                                         "rv",       "mcs",       "layers",    "tbs_bytes",
                                         "occasion", "occasions", "configured"};
  std::map<int, GridGroup> groups = {
      {kPdsch, {"PDSCH", data}},
      {kPusch, {"PUSCH", data}},
      {kPdcch, {"PDCCH", {"rnti_type", "coreset"}}},
      {kPucch, {"PUCCH", {"hop", "format", "harq_ack_bits", "sr_bits", "csi_bits"}}},
      {kSrs, {"SRS", {"ports"}}},
      {kSsb, {"SSB", {"ssb_index"}}},
      {kPrach, {"PRACH", {}}},
      {kMsgA, {"MsgA", data}}};
  const google::protobuf::OneofDescriptor& formats = *v1::Dci::descriptor()->oneof_decl(0);
  for (int i = 0; i < formats.field_count(); ++i) {
    const google::protobuf::Descriptor& type = *formats.field(i)->message_type();
    const google::protobuf::FieldDescriptor* blocks = type.FindFieldByName("blocks");
    groups[kFirstFormat + formats.field(i)->number()] = {
        formats.field(i)->name(), ScalarNames(type),
        blocks != nullptr ? ScalarNames(*blocks->message_type()) : std::vector<std::string>()};
  }
  return groups;
}

void GridWriter::Chunk::Put(int group, size_t field, uint64_t value) {
  const size_t id = group * kFieldsPerGroup + field;
  if (streams_.size() <= id) streams_.resize(id + 1);
  AppendVarint(value, streams_[id]);
}

void GridWriter::Chunk::PutChange(int group, size_t field, uint64_t context, uint64_t value) {
  uint64_t& last = last_values_[context << 16 | (group * kFieldsPerGroup + field)];
  Put(group, field, std::exchange(last, value) == value ? 0 : value + 1);
}

void GridWriter::Chunk::PutDci(const SentDci& dci) {
  const int64_t slot = dci.moment.cell == cell_ ? slot_ - dci.moment.slot : dci.moment.slot;
  Put(kDciHead, 0, dci.rnti);
  Put(kDciHead, 1, dci.format);
  Put(kDciHead, 2, dci.cce_index);
  size_t field = 3;
  for (const int64_t value : {int64_t{dci.moment.cell}, slot, int64_t{dci.aggregation_level},
                              int64_t{dci.payload_bits}, std::ssize(dci.blocks)}) {
    PutChange(kDciHead, field++, 32 * dci.rnti + dci.format, value);
  }
  const int group = kFirstFormat + dci.format;
  for (size_t i = 0; i < dci.fields.size(); ++i) PutChange(group, i, dci.rnti, dci.fields[i]);
  for (const std::vector<uint32_t>& block : dci.blocks) {
    for (size_t i = 0; i < block.size(); ++i) {
      PutChange(group, kFirstBlockField + i, dci.rnti, block[i]);
    }
  }
}

void GridWriter::Chunk::PutDciReference(int group, const std::shared_ptr<const SentDci>& dci) {
  if (dci == nullptr) return Put(group, 6, 0);
  const auto [known, is_new] = dcis_.try_emplace(dci, dcis_.size());
  Put(group, 6, is_new ? 1 : 1 + dcis_.size() - known->second);
  if (is_new) PutDci(*dci);
}

void GridWriter::Chunk::PutItem(int group, uint32_t rnti, const v1::SymbolInterval& symbols,
                                const Runs& prbs, const std::shared_ptr<const SentDci>& dci,
                                std::initializer_list<uint64_t> fields) {
  Put(kOrder, 0, group);
  Put(kOrder, 1, slot_ - std::exchange(item_slot_, slot_));
  PutDciReference(group, dci);
  Put(group, 0, dci != nullptr ? rnti ^ dci->rnti : rnti);
  Put(group, 1, symbols.start());
  Put(group, 2, symbols.length());
  Put(group, 3, prbs.size());
  uint64_t context = group == kPdcch ? 64 * (256 * dci->aggregation_level + dci->cce_index) : 0;
  uint32_t end = 0;
  uint64_t width = 0;
  for (const auto& [start, length] : prbs) {
    const uint32_t from = std::max(start, end);
    const uint32_t to = std::max(start + length, from);
    PutChange(group, 4, context, from - std::exchange(end, to));
    PutChange(group, 5, context++, to - from);
    width += to - from;
  }
  size_t field = 7;
  context = 16 * width + symbols.length();
  for (const uint64_t value : fields) {
    if (field == kMcsField || field == kMcsField + 1) context = 32 * context + value;
    PutChange(group, field, field == kMcsField + 2 ? context : rnti, value);
    ++field;
  }
}

GridChunk GridWriter::Chunk::Pack() const {
  GridChunk chunk{.cell = cell_, .first_slot = first_slot_, .slots = slot_ + 1 - first_slot_};
  for (size_t id = 0; id < streams_.size(); ++id) {
    // A stream that is left out is all zeros.
    if (streams_[id].find_first_not_of('\0') == std::string::npos) continue;
    AppendVarint(id, chunk.bytes);
    AppendVarint(streams_[id].size(), chunk.bytes);
    chunk.bytes += streams_[id];
  }
  return chunk;
}

GridWriter::Chunk& GridWriter::ChunkOf(const Moment& moment) {
  Chunk& chunk = chunks_.try_emplace(moment.cell, moment.cell, moment.slot).first->second;
  if (moment.slot / kChunkSlots != chunk.first_slot() / kChunkSlots) {
    take_(chunk.Pack());
    chunk = Chunk(moment.cell, moment.slot);
  }
  chunk.set_slot(moment.slot);
  return chunk;
}

template <class Pdu>
void GridWriter::PutData(Chunk& chunk, int group, const Pdu& pdu,
                         const std::shared_ptr<const SentDci>& dci) {
  const v1::Codeword& first =
      pdu.codewords().empty() ? v1::Codeword::default_instance() : pdu.codewords(0);
  uint64_t bits = 0;
  for (const v1::Codeword& codeword : pdu.codewords()) bits += codeword.tbs_bits();
  chunk.PutItem(group, pdu.rnti(), pdu.symbols(), RunsOf(pdu.prbs()), dci,
                {HopOf(pdu), static_cast<uint64_t>(pdu.rnti_type()), pdu.harq_id(),
                 first.new_data(), first.redundancy_version(), first.mcs_index(), pdu.nrof_layers(),
                 bits / 8, pdu.occasion(), std::max(pdu.nrof_occasions(), 1U), pdu.configured()});
}

void GridWriter::Add(const Moment& moment, const v1::SlotDecision& decision) {
  Chunk& chunk = ChunkOf(moment);
  for (const int direction : {kDownlink, kUplink}) {
    for (const v1::PdcchPdu& pdcch :
         direction == kDownlink ? decision.dl_pdcchs() : decision.ul_pdcchs()) {
      chunk.PutItem(kPdcch, pdcch.rnti(), pdcch.symbols(), RunsOf(pdcch.prbs()),
                    matcher_.Send(moment, direction, pdcch),
                    {static_cast<uint64_t>(pdcch.rnti_type()), pdcch.coreset_id()});
    }
  }
  const auto put_granted = [&](int group, const auto& pdu) {
    PutData(chunk, group, pdu, matcher_.Match(moment, TransmissionOf(pdu)));
  };
  for (const v1::BroadcastPdu& broadcast : decision.broadcasts()) {
    put_granted(kPdsch, broadcast.pdsch());
  }
  for (const v1::PdschPdu& pdsch : decision.pdschs()) put_granted(kPdsch, pdsch);
  for (const v1::PuschPdu& pusch : decision.puschs()) put_granted(kPusch, pusch);
  for (const v1::PuschPdu& pusch : decision.msg_a_puschs()) PutData(chunk, kMsgA, pusch, nullptr);
  for (const v1::PucchPdu& pucch : decision.pucchs()) {
    chunk.PutItem(kPucch, pucch.rnti(), pucch.symbols(), RunsOf(pucch.prbs()), nullptr,
                  {HopOf(pucch), pucch.format(), pucch.harq_ack_bits(), pucch.sr_bits(),
                   pucch.csi_part1_bits()});
  }
  for (const v1::SrsPdu& srs : decision.srs()) {
    chunk.PutItem(kSrs, srs.rnti(), srs.symbols(), RunsOf(srs.prbs()), nullptr, {srs.nrof_ports()});
  }
  for (const v1::SsbPdu& ssb : decision.ssbs()) {
    chunk.PutItem(kSsb, 0, ssb.symbols(), RunsOf(ssb.prbs()), nullptr, {ssb.ssb_index()});
  }
  for (const v1::PrachPdu& prach : decision.prachs()) {
    // A preamble has a numerology of its own, so only its start is marked.
    v1::SymbolInterval start;
    start.set_start(prach.first_symbol());
    start.set_length(1);
    chunk.PutItem(kPrach, 0, start, RunsOf(prach.prbs()), nullptr, {});
  }
}

void GridWriter::Finish() {
  for (const auto& [cell, chunk] : chunks_) take_(chunk.Pack());
  chunks_.clear();
}

}  // namespace nrsched::digest
