#include <cmath>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "gtest/gtest.h"
#include "tools/simulator/loop/flow_meter.h"
#include "tools/simulator/loop/harq_link.h"
#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/traffic/flow_queue.h"
#include "tools/simulator/traffic/uplink_mac.h"

namespace nrsched::sim {
namespace {

using Kind = FlowParameters::Kind;

constexpr auto kUnobserved = [](const FlowQueue&, const FlowQueue::Arrivals&) {};

// One packet, which arrives in `slot`.
FlowQueue OnePacket(int bytes, int slot, int priority, int group) {
  return {{.priority = priority,
           .logical_channel_group = group,
           .kind = Kind::kPeriodic,
           .packet_bytes = bytes,
           .mean_interval_slots = 1,
           .start_slot = slot,
           .stop_slot = slot + 1},
          Random(1)};
}

TEST(FlowQueue, OffersItsMeanRateBetweenStartAndStop) {
  for (const auto& [kind, tolerance] : {std::pair(Kind::kPeriodic, 1), {Kind::kPoisson, 200}}) {
    FlowQueue flow({.kind = kind,
                    .packet_bytes = 1,
                    .mean_interval_slots = 2.5,
                    .start_slot = 100,
                    .stop_slot = 10100},
                   Random(3));
    for (int slot = 0; slot < 11000; ++slot) {
      flow.Advance(slot);
      ASSERT_TRUE(slot >= 100 || flow.bytes() == 0);
    }
    EXPECT_NEAR(flow.bytes(), 4000, tolerance);
  }
}

TEST(FlowQueue, DropsWhatFindsItFull) {
  FlowQueue flow({.kind = Kind::kPeriodic, .packet_bytes = 2, .mean_interval_slots = 1.0 / 16384},
                 Random(3));
  EXPECT_EQ(flow.Advance(0).dropped_bytes, 2 * (16384 - FlowQueue::kMaxPackets));
}

TEST(FlowQueue, APacketEndsWithItsLastByte) {
  FlowQueue flow = OnePacket(100, 7, 1, 0);
  flow.Advance(7);
  EXPECT_NEAR(flow.HeadOfLineSlots(10), 3.5, 0.5);
  Payload payload;
  flow.Take(99, payload);
  EXPECT_TRUE(payload.arrivals.empty());
  flow.Take(99, payload);
  EXPECT_EQ(payload.bytes, 100);
  ASSERT_EQ(payload.arrivals.size(), 1);
  EXPECT_NEAR(payload.arrivals[0], 6.5, 0.5);
}

TEST(FlowQueue, TalksInSpurtsOnTheGridOfItsPeriod) {
  FlowQueue flow({.kind = Kind::kPeriodic,
                  .packet_bytes = 1,
                  .mean_interval_slots = 20,
                  .mean_talk_slots = 1000,
                  .mean_silence_slots = 1500},
                 Random(3));
  const std::vector<double> times = flow.Advance(1e7).times;
  int spurts = 1;
  for (size_t i = 1; i < times.size(); ++i) {
    ASSERT_NEAR(std::remainder(times[i] - times[0], 20), 0, 1e-3);
    spurts += times[i] - times[i - 1] > 21;
  }
  EXPECT_NEAR(times.size(), 0.4 * 1e7 / 20, 10000);
  EXPECT_NEAR(spurts, 1e7 / 2500, 200);
}

TEST(FlowQueue, DiscardsWhatIsLeftOfALatePacket) {
  FlowParameters parameters = OnePacket(100, 0, 1, 0).parameters();
  parameters.discard_slots = 5;
  FlowQueue flow(parameters, Random(1));
  flow.Advance(0);
  Payload payload;
  flow.Take(30, payload);
  EXPECT_FALSE(flow.Advance(4).changed);
  EXPECT_EQ(flow.Advance(5).dropped_bytes, 70);
  EXPECT_EQ(flow.bytes(), 0);
}

TEST(UplinkMac, RequestsReportsAndFillsByPriority) {
  UplinkMac mac({OnePacket(1000, 0, 9, 2), OnePacket(50, 2, 1, 1)}, 0);
  mac.Advance(0, kUnobserved);
  EXPECT_TRUE(mac.scheduling_request_pending());
  UplinkPdu pdu = mac.BuildPdu(1, 104);  // A short BSR and a subheader take 2 bytes each.
  EXPECT_EQ(pdu.payload.bytes, 100);
  EXPECT_EQ(pdu.bsr, (BufferSizes{0, 0, 1038}));  // 900 bytes, by Table 6.1.3.1-1.
  EXPECT_FALSE(mac.scheduling_request_pending());

  mac.Advance(2, kUnobserved);  // Data of a higher priority.
  EXPECT_TRUE(mac.scheduling_request_pending());
  pdu = mac.BuildPdu(3, 27);  // A long BSR of two groups takes 5.
  EXPECT_EQ(pdu.payload.bytes, 20);
  EXPECT_EQ(pdu.bsr, (BufferSizes{0, 30, 926}));  // By Table 6.1.3.1-2.

  pdu = mac.BuildPdu(4, 335);
  EXPECT_EQ(pdu.payload.bytes, 330);
  EXPECT_FALSE(pdu.bsr.has_value());

  for (int slot = 5; slot <= 4 + UplinkMac::kRetxBsrMs; ++slot) {
    EXPECT_FALSE(mac.scheduling_request_pending());
    mac.Advance(slot, kUnobserved);
  }
  EXPECT_TRUE(mac.scheduling_request_pending());
  EXPECT_EQ(mac.BuildPdu(100, 2000).bsr, BufferSizes{});
}

TEST(UplinkMac, TheSecondOfTwoBlocksReportsWhatBothLeave) {
  UplinkMac mac({OnePacket(210, 1, 1, 0)}, 0);
  mac.Advance(1, kUnobserved);
  const UplinkPdu first = mac.BuildFirstOfTwo(102);
  EXPECT_EQ(first.payload.bytes, 100);
  EXPECT_FALSE(first.bsr.has_value());
  EXPECT_EQ(mac.BuildPdu(1, 104).bsr, BufferSizes{10});
}

TEST(UplinkMac, TakesInDataUpToASymbol) {
  const double arrival = OnePacket(10, 1, 1, 0).Advance(1).times.at(0);
  UplinkMac mac({OnePacket(10, 1, 1, 0)}, 0);
  mac.Advance(0, kUnobserved);
  mac.TakeIn(arrival - 0.001, kUnobserved);
  EXPECT_FALSE(mac.has_sdu());
  mac.TakeIn(arrival + 0.001, kUnobserved);
  EXPECT_TRUE(mac.has_sdu());
}

TEST(UplinkMac, AMaskedChannelTriggersABsrButNoSr) {
  FlowParameters voice = OnePacket(40, 0, 2, 1).parameters();
  voice.lcid = 4;
  UplinkMac mac({{voice, Random(1)}}, 0);
  mac.MaskChannels(1 << 4);
  mac.Advance(0, kUnobserved);
  EXPECT_FALSE(mac.scheduling_request_pending());
  UplinkMac released = mac;
  released.MaskChannels(0);
  EXPECT_TRUE(released.scheduling_request_pending());
  EXPECT_TRUE(released.BuildPdu(1, 20).bsr.has_value());
  mac.srb1().Send(RrcMessage::kSetupComplete);
  mac.Advance(1, kUnobserved);
  EXPECT_TRUE(mac.scheduling_request_pending());
}

// A subheader and a short BSR take 2 bytes each, and a confirmation 6.
TEST(UplinkMac, ABsrGivesWayToDataThatJustFits) {
  for (const auto& [tbs, confirms, bytes, bsr] : {std::tuple(44, false, 40, true),
                                                  {42, false, 40, false},
                                                  {41, false, 37, true},
                                                  {48, true, 40, false},
                                                  {44, true, 34, true}}) {
    UplinkMac mac({OnePacket(40, 0, 1, 0)}, 0);
    mac.Advance(0, kUnobserved);
    const UplinkPdu pdu = mac.BuildPdu(0, tbs, confirms);
    EXPECT_EQ(pdu.payload.bytes, bytes) << tbs;
    EXPECT_EQ(pdu.bsr.has_value(), bsr) << tbs;
    EXPECT_FALSE(mac.scheduling_request_pending());
  }
}

TEST(UplinkMac, ItsTimersAllowForKoffset) {
  UplinkMac mac({OnePacket(1000, 0, 1, 0)}, 0, 0, 30);
  mac.Advance(0, kUnobserved);
  mac.CountSchedulingRequest(0);
  EXPECT_TRUE(mac.scheduling_request_prohibited(29));
  EXPECT_FALSE(mac.scheduling_request_prohibited(30));
  mac.BuildPdu(35, 100);
  for (int slot = 36; slot <= 35 + UplinkMac::kRetxBsrMs + 30; ++slot) {
    EXPECT_FALSE(mac.scheduling_request_pending());
    mac.Advance(slot, kUnobserved);
  }
  EXPECT_TRUE(mac.scheduling_request_pending());
}

// 0.8 Mbit/s is 100 bytes a slot.
TEST(UplinkMac, ServesPrioritisedBitRatesFirstAndEqualsEqually) {
  UplinkMac mac({{{.lcid = 4, .priority = 1}, Random(1)},
                 {{.lcid = 5, .priority = 1}, Random(1)},
                 {{.lcid = 6, .priority = 2}, Random(1)},
                 {{.lcid = 7, .priority = 3, .guaranteed_mbps = 0.8}, Random(1)}},
                0);
  int slot = 0;
  const auto shares = [&](int slots, int tbs_bytes) {
    for (int i = 0; i < slots; ++i) mac.Advance(slot++, kUnobserved);
    std::map<int, int64_t> bytes;
    for (const Segment& s : mac.BuildPdu(slot, tbs_bytes).payload.segments) bytes[s.lcid] = s.bytes;
    return bytes;
  };
  using Shares = std::map<int, int64_t>;
  EXPECT_EQ(shares(2, 408), (Shares{{4, 100}, {5, 100}, {7, 200}}));  // With a BSR.
  EXPECT_EQ(shares(1, 62), (Shares{{7, 60}}));
  EXPECT_EQ(shares(0, 66), (Shares{{4, 10}, {5, 10}, {7, 40}}));
  EXPECT_EQ(shares(500, 20000).at(7), 100 * UplinkMac::kBucketMs);
}

TEST(FlowMeter, APacketIsInTimeOnlyIfAllOfItIs) {
  const FlowParameters parameters{
      .kind = Kind::kPeriodic, .packet_bytes = 2, .mean_interval_slots = 1, .delay_budget_ms = 5};
  FlowQueue flow(parameters, Random(1));
  FlowMeter meter(parameters, 1, 0, 10);
  for (const double time : flow.Advance(9).times) meter.CountArrival(time);
  // Packet n comes just before slot n. The slots at whose start each half of the packets 0 to 3 is
  // decoded. Packets 4 and 5 are overdue at the end.
  constexpr int kLost = -1;
  std::multimap<int, Segment> decoded;
  for (const int slot : {0, 4, 1, 6, 7, 3, kLost, 3}) {
    Payload payload;
    flow.Take(1, payload);
    if (slot != kLost) decoded.emplace(slot, payload.segments.at(0));
  }
  for (const auto& [slot, segment] : decoded) meter.CountDelivery({slot, 1.0 * slot}, segment);
  EXPECT_EQ(meter.summary().packets_due, 6);
  EXPECT_EQ(meter.summary().packets_in_time, 1);
}

TEST(FlowMeter, FindsTheExtremesOfASlidingWindow) {
  FlowMeter meter({}, 1, 100, 6100);
  for (int slot = 0; slot < 6100; ++slot) {
    if (slot < 2000 || slot >= 2500) meter.CountDelivery({slot}, {.bytes = slot < 100 ? 999 : 125});
    meter.EndSlot(slot);
    ASSERT_EQ(meter.summary().lowest_2s_mbps.has_value(), slot >= 2099);
  }
  EXPECT_DOUBLE_EQ(meter.summary().lowest_2s_mbps.value_or(0), 0.75);
  EXPECT_DOUBLE_EQ(meter.summary().highest_2s_mbps.value_or(0), 1);
  EXPECT_DOUBLE_EQ(meter.summary().mbps, 5.5 / 6);
}

TEST(HarqLink, SoftBitsOfAnotherBlockSpoilDecoding) {
  const Reception clear = {1000, 2, 0, 4000, {{1, {.mean = 0.99, .variance = 0.01}}}};
  LinkStatistics statistics;
  HarqLink link;
  link.Load({.bytes = 100}, statistics);
  link.Receive(clear);
  EXPECT_TRUE(link.Decodes());
  link.Load({.bytes = 50}, statistics);  // The receiver misses this.
  EXPECT_EQ(statistics.lost_bytes, 100);
  link.Receive(clear);
  EXPECT_FALSE(link.Decodes());
  link.Flush(0.5);
  link.Receive(clear);
  EXPECT_TRUE(link.Decodes());
  EXPECT_TRUE(link.Deliver({0}, statistics));
  EXPECT_FALSE(link.Deliver({1}, statistics));
  EXPECT_EQ(statistics.delivered_bytes, 50);
}

TEST(LinkStatistics, GivesRatesAndDelays) {
  LinkStatistics statistics;
  for (int slot = 0; slot < 100; ++slot) statistics.CountDelivery({slot, slot + 1.0}, {625, {0}});
  const LinkSummary summary = statistics.Summarize(1000, 0.5, 10000);
  EXPECT_DOUBLE_EQ(summary.mbps, 1);
  EXPECT_DOUBLE_EQ(summary.mean_delay_ms, 25.25);
  EXPECT_DOUBLE_EQ(summary.p95_delay_ms, 47.5);
  EXPECT_DOUBLE_EQ(summary.p99_delay_ms, 49.5);
  EXPECT_DOUBLE_EQ(summary.p99_999_delay_ms, 50);
  EXPECT_DOUBLE_EQ(summary.max_delay_ms, 50);
}

// Ten code blocks, in groups of 3, 3, 2 and 2.
TEST(LinkStatistics, CountsTheBitsOfTheGroupsThatAreSentAgain) {
  v1::Codeword codeword;
  codeword.set_tbs_bits(80000);
  codeword.set_ldpc_base_graph(1);
  LinkStatistics statistics;
  statistics.CountGrant(codeword, 1, false, 0, true);
  codeword.set_omitted_cbgs(0b1110);
  statistics.CountGrant(codeword, 1, false, 4, true);
  EXPECT_EQ(statistics.retransmitted_bits, 80000 + 24000);
}

TEST(MessageQueue, SendsAMessageAgainUntilOneCopyHasArrived) {
  MessageQueue queue(10);
  queue.Send(RrcMessage::kReconfiguration);
  const int64_t size = queue.bytes();
  Payload lost;
  Payload late;
  EXPECT_EQ(queue.Take(5, late), 5);
  EXPECT_EQ(queue.Take(1000, lost), size - 5);
  LinkStatistics statistics;
  statistics.CountDelivery({0}, late);
  for (int slot = 0; slot <= 10; ++slot) {
    EXPECT_EQ(queue.bytes(), 0);
    queue.Advance(slot);
  }
  EXPECT_FALSE(queue.Receive());
  Payload again;
  EXPECT_EQ(queue.Take(1000, again), size);
  statistics.CountDelivery({11}, again);
  EXPECT_EQ(queue.Receive(), RrcMessage::kReconfiguration);
  EXPECT_FALSE(queue.Receive());
  EXPECT_EQ(statistics.delivered_bytes, 0);
}

TEST(UplinkMac, ServesOnlySrb1UntilItsBearersResume) {
  UplinkMac mac({OnePacket(100, 0, 1, 3)}, 0, 10);
  mac.Reset();
  mac.Advance(0, kUnobserved);
  EXPECT_FALSE(mac.scheduling_request_pending());
  mac.srb1().Send(RrcMessage::kSetupComplete);
  mac.Advance(1, kUnobserved);
  EXPECT_TRUE(mac.scheduling_request_pending());
  const UplinkPdu first = mac.BuildPdu(1, 1000);
  EXPECT_EQ(first.payload.signalling.size(), 1);
  EXPECT_EQ(first.payload.bytes, 0);
  EXPECT_EQ(first.bsr, BufferSizes());

  mac.ResumeBearers();
  mac.Advance(2, kUnobserved);
  EXPECT_TRUE(mac.scheduling_request_pending());
  // A BSR of 2 bytes, a PHR of 3 and a subheader of 2.
  const UplinkPdu second = mac.BuildPdu(2, 50);
  EXPECT_TRUE(second.has_phr);
  EXPECT_EQ(second.payload.bytes, 43);
  EXPECT_FALSE(mac.BuildPdu(11, 20).has_phr);
  EXPECT_TRUE(mac.BuildPdu(12, 20).has_phr);
}

}  // namespace
}  // namespace nrsched::sim
