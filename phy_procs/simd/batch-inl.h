// Loops over arrays of any length that touch nothing outside them. For kernel files, which include
// this once for each Highway target.
#if defined(NRSCHED_SIMD_BATCH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_SIMD_BATCH_INL_H_
#undef NRSCHED_SIMD_BATCH_INL_H_
#else
#define NRSCHED_SIMD_BATCH_INL_H_
#endif

#include <hwy/highway.h>

#include <bit>
#include <cstddef>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Calls body(tag, first) for vectors of up to kMaxLanes T that cover [0, size). The last vector may
// overlap the one before it, so the body must not read what it writes. Short batches take vectors
// of four lanes. If even those are too long it calls nothing and returns false: the scalar form is
// faster.
template <typename T, size_t kMaxLanes, typename Body>
[[nodiscard]] HWY_INLINE bool CoverWithVectors(size_t size, const Body& body) {
  const auto cover = [&](auto d) HWY_ATTR {
    if (size < hn::Lanes(d)) return false;
    const size_t last = size - hn::Lanes(d);
    for (size_t first = 0; first < size; first += hn::Lanes(d)) body(d, HWY_MIN(first, last));
    return true;
  };
  if (cover(hn::CappedTag<T, kMaxLanes>())) return true;
  if constexpr (hn::MaxLanes(hn::CappedTag<T, kMaxLanes>()) > 4)
    return cover(hn::CappedTag<T, 4>());
  return false;
}

// Calls body(tag, first) so that it visits each element once, and may work in place.
template <typename T, typename Body>
HWY_INLINE void SplitIntoVectors(size_t size, const Body& body) {
  const hn::ScalableTag<T> d;
  const size_t lanes = hn::Lanes(d);
  size_t first = 0;
  for (; first + 4 * lanes <= size; first += 4 * lanes) {
    HWY_UNROLL(4)
    for (size_t i = 0; i < 4; ++i) body(d, first + i * lanes);
  }
  for (; first + lanes <= size; first += lanes) body(d, first);
  for (; first < size; ++first) body(hn::CappedTag<T, 1>(), first);
}

// Bit i of the result is lane i of the mask.
template <class D>
HWY_INLINE uint64_t MaskBits(D d, hn::Mask<D> mask) {
  static_assert(std::endian::native == std::endian::little);
  uint64_t bits = 0;
  hn::StoreMaskBits(d, mask, reinterpret_cast<uint8_t*>(&bits));
  return bits;
}

// Loads 8- or 16-bit fields into 32-bit lanes.
template <class D, typename Field>
HWY_INLINE hn::Vec<D> LoadWidened(D d, const Field* fields) {
  return hn::PromoteTo(d, hn::LoadU(hn::Rebind<Field, D>(), fields));
}

// Stores 32-bit lanes as 8- or 16-bit fields.
template <class D, typename Field>
HWY_INLINE void StoreNarrowed(hn::Vec<D> v, D /*d*/, Field* fields) {
  const hn::Rebind<Field, D> narrow;
  hn::StoreU(hn::DemoteTo(narrow, v), narrow, fields);
}

// Max and Min that give the bound for NaN. Highway's own leave that to the target; on x86 they are
// one instruction that does just this.
inline constexpr bool kMaxPrefersSecond = HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3;

template <class V>
HWY_INLINE V AtLeast(V v, V bound) {
  if constexpr (kMaxPrefersSecond) return hn::Max(v, bound);
  return hn::IfThenElse(hn::Gt(v, bound), v, bound);
}

template <class V>
HWY_INLINE V AtMost(V v, V bound) {
  if constexpr (kMaxPrefersSecond) return hn::Min(v, bound);
  return hn::IfThenElse(hn::Lt(v, bound), v, bound);
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
