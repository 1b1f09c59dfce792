#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "scheduler/link_adaptation/measurements.h"
#include "scheduler/ue/candidate_set.h"
#include "scheduler/ue/downlink_buffers.h"
#include "scheduler/ue/uplink_buffers.h"

namespace nrsched::mac {
namespace {

const std::vector<FlowTables> kChannels = {{1, 1}, {5, 2}, {4, 3}};
const std::vector<FlowTables> kGroups = {{0}, {2}, {1}, {3}, {4}, {5}, {6}, {7}};

TEST(DownlinkBuffers, FillABlockInOrderOfPriorityWithSubheaders) {
  std::mt19937 random(5);
  for (int i = 0; i < 3000; ++i) {
    DownlinkBuffers buffers(kChannels);
    std::vector<uint32_t> bytes;
    for (const FlowTables& channel : kChannels) {
      ASSERT_TRUE(buffers.Set(channel.id, bytes.emplace_back(1 + random() % 400), 0));
    }
    const Backlog before = BacklogOf(buffers.queues());
    const uint32_t room = i % 3 == 0 ? before.payload_bytes : random() % 1000;
    std::vector<LogicalChannelGrant> grants;
    buffers.Serve(room, 8, nullptr, grants);

    uint32_t used = 0;
    uint32_t served = 0;
    for (size_t n = 0; n < grants.size(); ++n) {
      EXPECT_EQ(grants[n].lcid, kChannels[n].id);
      EXPECT_TRUE(grants[n].bytes == bytes[n] || n + 1 == grants.size());
      used += grants[n].bytes + (grants[n].bytes < 256 ? 2 : 3);
      served += grants[n].bytes;
    }
    EXPECT_LE(used, room);
    EXPECT_EQ(BacklogOf(buffers.queues()).bytes, before.bytes - served);
    EXPECT_EQ(served == before.bytes, room >= before.payload_bytes);
    EXPECT_TRUE(served == before.bytes || used + 2 >= room);
  }
}

TEST(UplinkBuffers, TakeLaterGrantsOffAReportAndIgnoreAnOvertakenOne) {
  constexpr uint32_t kOverhead = UplinkBuffers::kOverheadBytes;
  UplinkBuffers buffers(kGroups);
  buffers.Serve(100 + kOverhead, nullptr);
  const uint32_t first = buffers.mark();
  buffers.Serve(300 + kOverhead, nullptr);
  const uint32_t second = buffers.mark();
  buffers.Serve(50 + kOverhead, nullptr);

  buffers.Report(0xff, {20, 1000}, second, 0);
  EXPECT_EQ(BacklogOf(buffers.queues()).bytes, 970);
  buffers.Report(0xff, {0, 5000}, first, 0);
  EXPECT_EQ(BacklogOf(buffers.queues()).bytes, 970);
  // A truncated report leaves group 1 as it is.
  buffers.Report(1 << 2, {0, 0, 200}, buffers.mark(), 0);
  EXPECT_EQ(BacklogOf(buffers.queues()).bytes, 1170);
}

TEST(FlowMeters, KeepSaturatedFlowsBetweenTheirRates) {
  // In order of priority: at most 2 bytes a microsecond; no QoS; at least 1.
  const std::vector<FlowTables> flows = {
      {.id = 1, .maximum = 2}, {.id = 2}, {.id = 3, .guaranteed = 1}};
  DownlinkBuffers buffers(flows);
  FlowMeters meters(flows);
  std::array<double, 4> served{};
  constexpr int64_t kRunUs = 2'000'000;
  for (int64_t now_us = 500; now_us <= kRunUs; now_us += 500) {
    for (const FlowTables& flow : flows) ASSERT_TRUE(buffers.Set(flow.id, 1'000'000, now_us));
    meters.Update(buffers.queues(), now_us);
    std::vector<LogicalChannelGrant> grants;
    buffers.Serve(5000, 8, &meters, grants);
    for (const LogicalChannelGrant& grant : grants) served[grant.lcid] += grant.bytes;
  }
  EXPECT_LE(served[1] / kRunUs, 2);
  EXPECT_GE(served[1] / kRunUs, 1.9);
  EXPECT_GE(served[3] / kRunUs, 1);
  EXPECT_LE(served[3] / kRunUs, 1.02);
  // All the rest of 10 bytes a microsecond.
  EXPECT_NEAR(served[2] / kRunUs, 7, 0.1);
}

TEST(OuterLoop, HoldsEachTargetOnAChannelThatItMisjudges) {
  for (const float target : {0.01F, 0.1F, 0.3F}) {
    std::mt19937 random(6);
    OuterLoop loop;
    int failures = 0;
    constexpr int kTransmissions = 20000;
    for (int i = 0; i < kTransmissions; ++i) {
      const double bler = 1 / (1 + std::exp(-2 * (loop.offset_db() + 12)));
      const bool passed = static_cast<double>(random()) / std::mt19937::max() > bler;
      failures += passed ? 0 : 1;
      loop.Update({passed, loop.offset_db()}, target);
    }
    EXPECT_NEAR(failures, target * kTransmissions, 0.1 * target * kTransmissions);
  }
}

TEST(ApplyPuschSinr, NarrowsOnlyAUeThatCannotReachTheFloor) {
  // 10 dB on one resource block reaches -7 dB on 10^1.7 = 50.1 of them.
  LinkState limited = UnmeasuredUplink();
  ApplyPuschSinr({.sinr_db = -10, .prbs = 100, .floor_db = -7}, limited);
  EXPECT_EQ(limited.max_prbs, 50);

  LinkState strong = UnmeasuredUplink();
  ApplyPuschSinr({.sinr_db = 20, .prbs = 1, .floor_db = -7}, strong);
  EXPECT_EQ(strong.max_prbs, kMaxPrbs);
}

TEST(CandidateSet, AgesAUeAlikeWhetherOrNotItHasData) {
  SharedTables shared;
  shared.links.downlink.routes.resize(1);
  const CellTables cell = {.numerology = 1, .rate_averaging_slots = 50};
  std::vector<Ue> ues(2);
  Tallies tallies(ues.size());
  CandidateSet set(cell, Direction::kDownlink, ues, tallies);
  for (UeIndex i = 0; i < 2; ++i) {
    ues[i].index = ues[i].account = i;
    ues[i].ranked = true;
    ues[i].shared = &shared;
    ues[i].links.downlink.tables = &shared.links.downlink;
    set.SetBacklog(ues[i], {.bytes = 10, .oldest_us = 0});
    set.CountGrant(ues[i], 5000);
  }
  set.SetBacklog(ues[0], {});
  EXPECT_EQ(set.size(), 1);
  for (int slot = 0; slot < 77; ++slot) set.Tick(true);
  set.SetBacklog(ues[0], {.bytes = 10, .oldest_us = 0});

  const Candidates view = set.View(Slot());
  ASSERT_EQ(view.size(), 2);
  for (size_t i = 0; i < view.size(); ++i) {
    EXPECT_NEAR(view.average_rate[i], 100 * std::pow(0.98, 77), 1e-3);
    EXPECT_EQ(view.slots_since_grant[i], 77);
    EXPECT_FLOAT_EQ(view.head_of_line_delay_ms[i], 38.5F);
  }
}

}  // namespace
}  // namespace nrsched::mac
