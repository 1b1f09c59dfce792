// What the parts of the module nrsched._native share. The module is private to the Python package,
// whose _native.pyi describes it.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace nrsched::python {

namespace nb = nanobind;

template <class T>
using Input = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T>
using Output = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

// An array that owns its memory, so that Python may keep it.
template <class T>
Output<T> NewArray(size_t size) {
  auto values = std::make_unique<T[]>(size);
  const nb::capsule owner(values.get(),
                          [](void* data) noexcept { delete[] static_cast<T*>(data); });
  return Output<T>(values.release(), {size}, owner);
}

template <class T, class Range>
Output<T> CopyArray(const Range& values) {
  Output<T> array = NewArray<T>(values.size());
  std::ranges::transform(values, array.data(), [](auto value) { return static_cast<T>(value); });
  return array;
}

inline std::string StringOf(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
inline nb::bytes BytesOf(const std::string& text) { return nb::bytes(text.data(), text.size()); }
// Messages may quote bytes that are not UTF-8.
nb::str TextOf(const std::string& text);

// Raises OSError for a file that could not be written, and else ValueError. Needs the GIL.
void RaiseIfError(const absl::Status& status);

template <class T>
T ValueOrRaise(absl::StatusOr<T> result) {
  RaiseIfError(result.status());
  return *std::move(result);
}

void BindKernels(nb::module_& module);
void BindRuns(nb::module_& module);
void BindScenarios(nb::module_& module);
void BindTraces(nb::module_& module);

}  // namespace nrsched::python
