// The round trips notice a forgotten field of a message. This notices a member that has no field.
#include <set>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "scheduler/decision.h"
#include "scheduler/indications.h"

namespace nrsched {
namespace {

struct AnyMember {
  template <class T>
  operator T() const;  // NOLINT(google-explicit-constructor)
};

// A base counts as one.
template <class Struct, class... Members>
constexpr int CountMembers() {
  if constexpr (requires { Struct{Members()..., AnyMember()}; }) {
    return CountMembers<Struct, Members..., AnyMember>();
  } else {
    return sizeof...(Members);
  }
}

#define NRSCHED_EXPECT_FIELDS(name, more) \
  EXPECT_EQ(v1::name::descriptor()->field_count(), CountMembers<name>() + (more)) << #name

TEST(Members, OfADecisionHaveFields) {
  NRSCHED_EXPECT_FIELDS(SsbPdu, 0);
  NRSCHED_EXPECT_FIELDS(CsiRsPdu, 0);
  NRSCHED_EXPECT_FIELDS(Dmrs, 0);
  NRSCHED_EXPECT_FIELDS(Ptrs, 0);
  NRSCHED_EXPECT_FIELDS(CsiPart2Sizes, 0);
  NRSCHED_EXPECT_FIELDS(Codeword, 0);
  NRSCHED_EXPECT_FIELDS(LogicalChannelGrant, 0);
  NRSCHED_EXPECT_FIELDS(MacCe, 0);
  NRSCHED_EXPECT_FIELDS(RandomAccessResponse, 0);
  NRSCHED_EXPECT_FIELDS(PagingRecord, 0);
  NRSCHED_EXPECT_FIELDS(BroadcastPdu, 0);
  NRSCHED_EXPECT_FIELDS(UciOnPuschPdu, 0);
  NRSCHED_EXPECT_FIELDS(PucchPdu, 0);
  NRSCHED_EXPECT_FIELDS(SrsPdu, 0);
  NRSCHED_EXPECT_FIELDS(PrachPdu, 0);
  NRSCHED_EXPECT_FIELDS(UeEvent, 0);
  NRSCHED_EXPECT_FIELDS(SecondBeam, 0);
  NRSCHED_EXPECT_FIELDS(UnicastCopy, 0);
  NRSCHED_EXPECT_FIELDS(SlotDecision, 0);
  // The field dci holds pdcch_order, format, fields, payload and blocks.
  NRSCHED_EXPECT_FIELDS(PdcchPdu, 1 - 5);
  // The base is spelt out, and nrof_codewords is the length of a list.
  NRSCHED_EXPECT_FIELDS(PdschPdu, CountMembers<SharedChannelPdu>() - 2);
  NRSCHED_EXPECT_FIELDS(PuschPdu, CountMembers<SharedChannelPdu>() - 2);
}

TEST(Members, OfAnIndicationHaveFields) {
  NRSCHED_EXPECT_FIELDS(DlBufferIndication, 0);
  NRSCHED_EXPECT_FIELDS(BsrIndication, 0);
  NRSCHED_EXPECT_FIELDS(ReceivedSdu, 0);
  NRSCHED_EXPECT_FIELDS(CrcIndication, 0);
  NRSCHED_EXPECT_FIELDS(UciIndication, 0);
  NRSCHED_EXPECT_FIELDS(SrsIndication, 0);
  NRSCHED_EXPECT_FIELDS(DroppedSlotIndication, 0);
  NRSCHED_EXPECT_FIELDS(PhrIndication, 0);
  NRSCHED_EXPECT_FIELDS(MacCeIndication, 0);
  NRSCHED_EXPECT_FIELDS(RachIndication, 0);
  NRSCHED_EXPECT_FIELDS(CrntiIndication, 0);
  NRSCHED_EXPECT_FIELDS(PagingIndication, 0);
  NRSCHED_EXPECT_FIELDS(SystemInformationIndication, 0);
}

#undef NRSCHED_EXPECT_FIELDS

TEST(Members, OfADciHaveAFieldInSomeFormat) {
  std::set<std::string> names;
  const auto* formats = v1::Dci::descriptor()->FindOneofByName("format");
  std::vector<const google::protobuf::Descriptor*> messages;
  for (int i = 0; i < formats->field_count(); ++i) {
    messages.push_back(formats->field(i)->message_type());
    if (const auto* block = messages.back()->FindNestedTypeByName("Block"))
      messages.push_back(block);
  }
  for (const auto* format : messages) {
    for (int j = 0; j < format->field_count(); ++j) {
      if (format->field(j)->is_repeated()) continue;
      std::string name = format->field(j)->name();
      if (name.starts_with("tb1_") || name.starts_with("first_")) name.erase(0, name.find('_') + 1);
      names.insert(name.substr(0, name.find("_for_scheduled")));
    }
  }
  EXPECT_EQ(std::ssize(names), CountMembers<DciFields>());
}

}  // namespace
}  // namespace nrsched
