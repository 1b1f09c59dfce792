// A point in time on the air interface: a system frame number and a slot in that frame.
//
//   Slot slot(/*numerology=*/1, /*sfn=*/1023, /*index=*/18);
//   slot + 4;          // SFN 0, slot 2
//   (slot + 4) - slot  // 4
#pragma once

#include <cstdint>

namespace nrsched {

inline constexpr int kFramesPerHyperframe = 1024;

constexpr int SlotsPerFrame(int numerology) { return 10 << numerology; }

// Slots wrap every 1024 frames, so they have differences but no order.
class Slot {
 public:
  constexpr Slot() = default;

  // `numerology` is mu of TS 38.211 4.2, from 0 to 6. Values of `sfn` and `index` outside their
  // range wrap around.
  constexpr Slot(int numerology, int sfn, int index)
      : Slot(FromCount(numerology, int64_t{sfn} * SlotsPerFrame(numerology & 7) + index)) {}

  // The slot that lies `count` slots after slot 0 of SFN 0.
  static constexpr Slot FromCount(int numerology, int64_t count) {
    constexpr int64_t kSubframes = int64_t{10} * kFramesPerHyperframe;
    const int mu = numerology & 7;
    const int64_t subframe = (((count >> mu) % kSubframes) + kSubframes) % kSubframes;
    Slot slot;
    slot.bits_ = static_cast<uint32_t>((((subframe << mu) | (count & ((1 << mu) - 1))) << 3) | mu);
    return slot;
  }

  constexpr int numerology() const { return static_cast<int>(bits_ & 7); }
  constexpr int sfn() const { return (count() >> numerology()) / 10; }
  constexpr int index() const { return count() - sfn() * SlotsPerFrame(numerology()); }

  // Slots since slot 0 of SFN 0.
  constexpr int count() const { return static_cast<int>(bits_ >> 3); }

  friend constexpr bool operator==(Slot, Slot) = default;

  friend constexpr Slot operator+(Slot slot, int slots) {
    return FromCount(slot.numerology(), int64_t{slot.count()} + slots);
  }

  // The shortest signed distance from `from` to `to`, which must have the same numerology.
  friend constexpr int operator-(Slot to, Slot from) {
    const int period = kFramesPerHyperframe * SlotsPerFrame(to.numerology());
    const int distance = to.count() - from.count();
    if (distance >= period / 2) return distance - period;
    return distance < -period / 2 ? distance + period : distance;
  }

 private:
  uint32_t bits_ = 0;  // The count above three bits of numerology.
};

}  // namespace nrsched
