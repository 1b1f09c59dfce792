// A struct and all that its spans refer to, as one run of bytes that only this process can read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

#include "scheduler/codec/spans.h"

namespace nrsched::recording {

constexpr size_t PaddedToWords(size_t bytes) {
  return (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
}

// The arrays follow each other depth first.
template <class Struct>
size_t FlatBytes(std::span<const Struct> array) {
  size_t bytes = PaddedToWords(array.size_bytes());
  for (const Struct& element : array) {
    codec::ForEachSpan(element, [&](auto inner) { bytes += FlatBytes(inner); });
  }
  return bytes;
}

// `out` need not be aligned, and is moved on.
template <class Struct>
void Flatten(std::span<const Struct> array, std::byte*& out) {
  static_assert(std::is_trivially_copyable_v<Struct> && alignof(Struct) <= sizeof(uint64_t));
  if (array.empty()) return;
  std::memcpy(out, array.data(), array.size_bytes());
  out += PaddedToWords(array.size_bytes());
  for (const Struct& element : array) {
    codec::ForEachSpan(element, [&](auto inner) { Flatten(inner, out); });
  }
}

// Points the spans at their copies, in place. `in` is aligned, and is moved on.
template <class Struct>
std::span<const Struct> Unflatten(size_t count, std::byte*& in) {
  const std::span array(reinterpret_cast<Struct*>(in), count);
  in += PaddedToWords(array.size_bytes());
  for (Struct& element : array) {
    codec::ForEachSpan(element, [&]<class Inner>(std::span<const Inner>& inner) {
      inner = Unflatten<Inner>(inner.size(), in);
    });
  }
  return array;
}

}  // namespace nrsched::recording
