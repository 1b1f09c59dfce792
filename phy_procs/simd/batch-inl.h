// Loops over arrays of any length that touch nothing outside them. For kernel files, which include
// this once for each Highway target.
#if defined(NRSCHED_SIMD_BATCH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_SIMD_BATCH_INL_H_
#undef NRSCHED_SIMD_BATCH_INL_H_
#else
#define NRSCHED_SIMD_BATCH_INL_H_
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Calls body(tag, first) for vectors of T that cover [0, size). The last vector may overlap the one
// before it, so the body must not read what it writes. Short batches take narrow vectors, which
// waste fewer lanes.
template <typename T, typename Body>
HWY_INLINE void CoverWithVectors(size_t size, const Body& body) {
  const auto cover = [&](auto d) HWY_ATTR {
    const size_t last = size - hn::Lanes(d);
    for (size_t first = 0; first < size; first += hn::Lanes(d)) body(d, HWY_MIN(first, last));
  };
  constexpr hn::ScalableTag<T> kWide;
  constexpr hn::CappedTag<T, 4> kNarrow;
  if (size >= hn::Lanes(kWide)) {
    cover(kWide);
  } else if (size >= hn::Lanes(kNarrow)) {
    cover(kNarrow);
  } else {
    cover(hn::CappedTag<T, 1>());
  }
}

// Likewise, but visits each element once, so the body may work in place.
template <typename T, typename Body>
HWY_INLINE void SplitIntoVectors(size_t size, const Body& body) {
  size_t first = 0;
  const auto split = [&](auto d) HWY_ATTR {
    for (; size - first >= hn::Lanes(d); first += hn::Lanes(d)) body(d, first);
  };
  split(hn::ScalableTag<T>());
  split(hn::CappedTag<T, 4>());
  split(hn::CappedTag<T, 1>());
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

// Max and Min that give the bound for NaN. Highway's own leave that to the target.
template <class V>
HWY_INLINE V AtLeast(V v, V bound) {
  return hn::IfThenElse(hn::Gt(v, bound), v, bound);
}

template <class V>
HWY_INLINE V AtMost(V v, V bound) {
  return hn::IfThenElse(hn::Lt(v, bound), v, bound);
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
