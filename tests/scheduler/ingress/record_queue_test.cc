#include "scheduler/ingress/record_queue.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <functional>
#include <random>
#include <thread>
#include <vector>

#include "gtest/gtest.h"

namespace nrsched {
namespace {

using Kinds = std::vector<int>;

// The payload repeats the kind. `meanwhile` runs while the record is unfinished.
bool PushKind(
    RecordQueue& queue, int kind, size_t bytes, const std::function<void()>& meanwhile = [] {}) {
  return queue.Push(kind, bytes, [&](std::byte* out) {
    EXPECT_EQ(reinterpret_cast<uintptr_t>(out) % 4, 0U);
    std::memset(out, kind, bytes);
    meanwhile();
  });
}

bool Repeats(const std::byte* payload, size_t bytes, uint8_t value) {
  return std::all_of(payload, payload + bytes, [&](std::byte b) { return b == std::byte{value}; });
}

Kinds DrainKinds(RecordQueue& queue) {
  Kinds kinds;
  queue.Drain([&](uint8_t kind, const std::byte* payload, size_t bytes) {
    EXPECT_TRUE(Repeats(payload, bytes, kind));
    kinds.push_back(kind);
  });
  return kinds;
}

TEST(RecordQueue, HoldsTwelveBytesACellAndRefusesMore) {
  RecordQueue queue(64);
  EXPECT_TRUE(PushKind(queue, 1, 12));
  EXPECT_TRUE(PushKind(queue, 255, 13));
  EXPECT_FALSE(PushKind(queue, 3, 13));
  EXPECT_TRUE(PushKind(queue, 0, 0));
  EXPECT_FALSE(PushKind(queue, 5, 0));
  EXPECT_EQ(DrainKinds(queue), (Kinds{1, 255, 0}));
  EXPECT_EQ(DrainKinds(queue), Kinds{});
  EXPECT_FALSE(PushKind(queue, 6, 49));
  EXPECT_FALSE(queue.Push(6, ~size_t{0}, [](std::byte*) { FAIL(); }));
  EXPECT_TRUE(PushKind(queue, 7, 48));
  EXPECT_EQ(DrainKinds(queue), Kinds{7});
}

TEST(RecordQueue, WithoutStorageIsAlwaysFull) {
  RecordQueue queue(15);
  EXPECT_FALSE(PushKind(queue, 1, 0));
  EXPECT_EQ(DrainKinds(queue), Kinds{});
}

TEST(RecordQueue, StartsOverWhenDrainedEmpty) {
  RecordQueue queue(4096);
  std::array<std::byte*, 2> places{};
  for (std::byte*& place : places) {
    ASSERT_TRUE(queue.Push(0, 0, [&](std::byte* out) { place = out; }));
    ASSERT_TRUE(PushKind(queue, 1, 100));
    DrainKinds(queue);
  }
  EXPECT_EQ(places[0], places[1]);
}

TEST(RecordQueue, PassesOverAStalledProducer) {
  RecordQueue queue(1024);
  ASSERT_TRUE(PushKind(queue, 1, 4));
  ASSERT_TRUE(PushKind(queue, 255, 40, [&] {
    ASSERT_TRUE(PushKind(queue, 3, 30));
    ASSERT_TRUE(PushKind(queue, 4, 4));
    EXPECT_EQ(DrainKinds(queue), (Kinds{1, 3, 4}));
    ASSERT_TRUE(PushKind(queue, 5, 4));
    EXPECT_EQ(DrainKinds(queue), Kinds{5});
  }));
  EXPECT_EQ(DrainKinds(queue), Kinds{255});
  EXPECT_TRUE(PushKind(queue, 6, 768));
}

TEST(RecordQueue, WrapsAroundWhenNeverEmpty) {
  std::mt19937 random(1);
  RecordQueue queue(400);
  ASSERT_TRUE(PushKind(queue, 0, 1));
  for (int round = 0; round < 3000; ++round) {
    int visits = 0;
    queue.Drain([&](uint8_t kind, const std::byte* payload, size_t bytes) {
      ++visits;
      EXPECT_TRUE(PushKind(queue, (round + 1) % 256, random() % 90));
      EXPECT_EQ(kind, round % 256);
      EXPECT_TRUE(Repeats(payload, bytes, kind));
    });
    ASSERT_EQ(visits, 1) << "a record pushed during a drain waits for the next";
  }
}

TEST(RecordQueue, KeepsEachThreadsRecordsWholeAndInOrder) {
  constexpr int kThreads = 4;
  constexpr uint32_t kRecords = 10000;
  RecordQueue queue(8192);
  std::vector<std::jthread> producers;
  producers.reserve(kThreads);
  for (int thread = 0; thread < kThreads; ++thread) {
    producers.emplace_back([&queue, thread] {
      for (uint32_t number = 0; number < kRecords; ++number) {
        const auto fill = [number](std::byte* out) {
          std::memcpy(out, &number, 4);
          if (number % 257 == 0) std::this_thread::yield();
          std::memset(out + 4, static_cast<uint8_t>(number), number % 41);
        };
        while (!queue.Push(thread, 4 + number % 41, fill)) std::this_thread::yield();
      }
    });
  }
  std::array<uint32_t, kThreads> next{};
  int faults = 0;
  for (uint32_t received = 0; received < kThreads * kRecords; std::this_thread::yield()) {
    queue.Drain([&](uint8_t thread, const std::byte* payload, size_t bytes) {
      uint32_t number = 0;
      std::memcpy(&number, payload, 4);
      faults += number != next[thread]++ || bytes != 4 + number % 41 ||
                !Repeats(payload + 4, bytes - 4, number);
      ++received;
    });
  }
  EXPECT_EQ(faults, 0);
  EXPECT_EQ(DrainKinds(queue), Kinds{});
}

}  // namespace
}  // namespace nrsched
